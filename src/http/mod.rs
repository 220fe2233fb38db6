//! What both servers need: connections with limits, errors as JSON, telling other sites' requests
//! apart, and noticing that nobody waits for an answer any more.

mod body;
mod client;
mod listener;
mod refusal;
mod site;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use client::{Client, on_thread};
pub(crate) use listener::{Limits, Listener};
pub(crate) use refusal::Refusal;
pub(crate) use site::local_host;

/// A request that panics leaves nothing half done, so the others may go on.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
