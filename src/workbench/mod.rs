//! The rule writer's page, served on loopback. This file has its routes.

pub(crate) mod annotate;
mod rule_file;
mod server;
mod session;
mod view;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::Router;

pub(crate) use rule_file::EditedFile;
pub(crate) use session::Session;

use crate::error::Result;
use server::{Client, action, file, listen};
use session::Query;

/// Serves until the process ends. `ready` is given the page's address. With `port` 0, any free one is taken.
pub(crate) fn serve(
    session: Session,
    port: u16,
    ready: impl FnOnce(&str) -> Result<()>,
) -> Result<()> {
    let routes = Router::new()
        .route("/", file("text/html", include_str!("page/index.html")))
        .route("/app.js", file("text/javascript", include_str!("page/app.js")))
        .route("/editor.js", file("text/javascript", include_str!("page/editor.js")))
        .route("/api/open", action(|session, _: Query, client| turn(session, client)?.open()))
        .route(
            "/api/analyze",
            action(|session, query, client| turn(session, client)?.analyze(&query)),
        )
        .route(
            "/api/explain",
            action(|session, query, client| turn(session, client)?.explain(&query)),
        )
        .route(
            "/api/suggest",
            action(|session, query, client| turn(session, client)?.suggest(&query)),
        )
        .route("/api/learn", action(|session, query, client| turn(session, client)?.learn(&query)))
        .route("/api/save", action(|session, query, client| turn(session, client)?.save(&query)))
        .with_state(Arc::new(Mutex::new(session)));
    listen(routes, port, ready)
}

/// Waits for the session, unless the request is dropped meanwhile.
fn turn<'a>(session: &'a Mutex<Session>, client: &Client) -> Result<MutexGuard<'a, Session>> {
    let session = session.lock().unwrap_or_else(PoisonError::into_inner);
    client.check()?;
    Ok(session)
}
