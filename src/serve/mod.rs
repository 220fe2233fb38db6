//! Tagging and redacting over HTTP.
//!
//! ```text
//! request ─ access ─ its body, within the budget ─ queue ─ a thread, with the current service ─ answer
//! ```
//!
//! One thread has all the connections and does no tagging, so a refusal never waits for an answer.

mod access;
mod budget;
mod description;
mod payload;
mod reload;
mod routes;
mod service;

use std::net::SocketAddr;
use std::panic;
use std::time::Duration;

pub(crate) use access::Access;
pub(crate) use routes::Capacity;
pub(crate) use service::{Service, as_redact_flag};

use crate::commands::terminal::say;
use crate::error::Result;
use crate::http::{Limits, Listener};
use reload::Reloading;

/// How long a client has to read an answer that took all the time allowed.
const TIME_TO_READ: Duration = Duration::from_secs(5);

/// Serves what `load` gives, and calls it again when its files change. `ready` is given the address.
/// Once `stop` is ready, the requests that have begun are finished.
pub(crate) fn serve(
    load: impl FnMut() -> Result<Service> + Send + 'static,
    address: SocketAddr,
    access: Access,
    capacity: Capacity,
    ready: impl FnOnce(SocketAddr) -> Result<()>,
    stop: impl Future,
) -> Result<()> {
    let Capacity { max_bytes, threads, timeout, .. } = capacity;
    let service = Reloading::start(load)?;
    let listener =
        Listener::bind(address, Limits { max_bytes, threads, patience: timeout + TIME_TO_READ })?;
    // A panic's message may quote the text that caused it.
    panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        say(format!("error: there is a fault in Phraser at {place}; please report it"));
    }));
    ready(listener.address())?;
    listener.serve(routes::routes(service, access, capacity), stop);
    Ok(())
}
