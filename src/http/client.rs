//! Runs a request's work beside the connections, for as long as somebody waits for it.

use std::sync::{Arc, Weak};

use axum::http::StatusCode;

use super::refusal::Refusal;
use crate::error::{Error, Result};

/// Whoever sent a request. Long work asks now and then whether they are still there.
#[derive(Clone)]
pub(crate) struct Client(Weak<()>);

impl Client {
    pub(crate) fn is_waiting(&self) -> bool {
        self.0.strong_count() > 0
    }

    /// Fails if the request was dropped.
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_waiting() { Ok(()) } else { Err(Error::cancelled()) }
    }
}

/// Runs `work` on the next thread that is free. If it panics, only this request fails.
pub(crate) async fn on_thread<T: Send + 'static>(
    work: impl FnOnce(&Client) -> Result<T, Refusal> + Send + 'static,
) -> Result<T, Refusal> {
    // When the connection closes, this future is dropped, and `connection` with it.
    let connection = Arc::new(());
    let client = Client(Arc::downgrade(&connection));
    let outcome = tokio::task::spawn_blocking(move || work(&client)).await;
    outcome.unwrap_or_else(|_| {
        let message = "this request met a fault in Phraser; the server's log says where";
        Err(Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, message))
    })
}
