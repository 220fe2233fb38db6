//! The rule writer's page, served on loopback. This file has its routes.

mod additions;
pub(crate) mod annotate;
mod expects;
mod query;
mod revision;
mod rule_file;
mod scorer;
mod server;
mod session;
mod view;

use std::sync::Arc;

use axum::Router;

pub(crate) use rule_file::EditedFile;
pub(crate) use session::Session;

use crate::error::Result;
use query::Query;
use server::{action, file, listen};

const CODEMIRROR: &str = include_str!("../../vendor/codemirror/codemirror.js");

/// Serves until the process ends. `ready` is given the page's address. With `port` 0, any free one is taken.
pub(crate) fn serve(
    session: Session,
    port: u16,
    ready: impl FnOnce(&str) -> Result<()>,
) -> Result<()> {
    let routes = Router::new()
        .route("/", file("text/html", include_str!("page/index.html")))
        .route("/app.js", file("text/javascript", include_str!("page/app.js")))
        .route("/codemirror.js", file("text/javascript", CODEMIRROR))
        .route("/drafts.js", file("text/javascript", include_str!("page/drafts.js")))
        .route("/file.js", file("text/javascript", include_str!("page/file.js")))
        .route("/server.js", file("text/javascript", include_str!("page/server.js")))
        .route("/editor.js", file("text/javascript", include_str!("page/editor.js")))
        .route("/panel.js", file("text/javascript", include_str!("page/panel.js")))
        .route("/results.js", file("text/javascript", include_str!("page/results.js")))
        .route("/syntax.js", file("text/javascript", include_str!("page/syntax.js")))
        .route("/api/open", action(|session: &Session, _: Query, _| session.open()))
        .route("/api/save", action(|session: &Session, query, _| session.save(&query)))
        .route("/api/watch", action(|session: &Session, _: Query, _| Ok(session.watch())))
        .route("/api/analyze", action(Session::analyze))
        .route("/api/interval", action(Session::interval))
        .route("/api/explain", action(Session::explain))
        .route("/api/suggest", action(Session::suggest))
        .route("/api/sequence", action(Session::learn))
        .route("/api/measure", action(Session::measure))
        .with_state(Arc::new(session));
    listen(routes, port, ready)
}
