//! The rule writer's page, served on loopback. This file has the routes and their guards.

mod rule_file;
mod session;
mod view;

use std::net::{Ipv4Addr, TcpListener};
use std::sync::{Arc, Mutex, PoisonError};

use axum::extract::{DefaultBodyLimit, Request, State};
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, HOST, ORIGIN, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Json, Router};
use serde_json::{Value, json};

pub(crate) use rule_file::EditedFile;
pub(crate) use session::Session;

use crate::error::{Error, ErrorKind, Result};
use session::Query;

const MAX_REQUEST_BYTES: usize = 8 << 20;
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; frame-ancestors 'none'; form-action 'none'; base-uri 'none'";

type Shared = Arc<Mutex<Session>>;

/// Serves until the process ends. `ready` is given the page's address. With `port` 0, any free one is taken.
pub(crate) fn serve(
    session: Session,
    port: u16,
    ready: impl FnOnce(&str) -> Result<()>,
) -> Result<()> {
    let failed = |error| {
        Error::io("listen", &error)
            .with_cure("choose another port with --port; 0 takes any that is free")
    };
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(failed)?;
    let port = listener.local_addr().map_err(failed)?.port();
    let file = |kind: &'static str, text: &'static str| {
        get(async move || ([(CONTENT_TYPE, format!("{kind}; charset=utf-8"))], text))
    };
    let routes = Router::new()
        .route("/", file("text/html", include_str!("page/index.html")))
        .route("/page.css", file("text/css", crate::render::html::STYLE))
        .route("/workbench.css", file("text/css", include_str!("page/workbench.css")))
        .route("/app.js", file("text/javascript", include_str!("page/app.js")))
        .route("/editor.js", file("text/javascript", include_str!("page/editor.js")))
        .route("/render.js", file("text/javascript", include_str!("page/render.js")))
        .route("/api/open", action(|session, _| session.open()))
        .route("/api/analyze", action(Session::analyze))
        .route("/api/explain", action(Session::explain))
        .route("/api/suggest", action(Session::suggest))
        .route("/api/learn", action(Session::learn))
        .route("/api/save", action(Session::save))
        .layer(DefaultBodyLimit::max(MAX_REQUEST_BYTES))
        .layer(middleware::from_fn_with_state(port, guard))
        .with_state(Arc::new(Mutex::new(session)));
    ready(&format!("http://127.0.0.1:{port}/"))?;
    let server = async {
        listener.set_nonblocking(true)?;
        axum::serve(tokio::net::TcpListener::from_std(listener)?, routes).await
    };
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .and_then(|runtime| runtime.block_on(server))
        .map_err(failed)
}

fn action(work: fn(&mut Session, &Query) -> Result<Value>) -> MethodRouter<Shared> {
    post(async move |State(shared): State<Shared>, Json(query): Json<Query>| {
        let job = tokio::task::spawn_blocking(move || {
            work(&mut shared.lock().unwrap_or_else(PoisonError::into_inner), &query)
        });
        match job.await {
            Ok(Ok(answer)) => Json(answer).into_response(),
            Ok(Err(error)) => {
                let is_conflict = error.kind() == ErrorKind::Io(std::io::ErrorKind::AlreadyExists);
                let status = if is_conflict {
                    StatusCode::CONFLICT
                } else {
                    StatusCode::UNPROCESSABLE_ENTITY
                };
                let body =
                    json!({"error": error.to_string(), "file": error.file(), "line": error.line()});
                (status, Json(body)).into_response()
            }
            Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
        }
    })
}

/// Another site's page can send requests here, and can have its own name resolve to this machine.
/// Its origin or that name gives it away.
async fn guard(State(port): State<u16>, request: Request, next: Next) -> Response {
    let headers = request.headers();
    let header = move |name| headers.get(name).map(HeaderValue::as_bytes);
    let is_own = |host: &str| {
        let host = format!("{host}:{port}");
        header(HOST) == Some(host.as_bytes())
            && header(ORIGIN).is_none_or(|origin| origin == format!("http://{host}").as_bytes())
    };
    if !is_own("127.0.0.1") && !is_own("localhost") {
        return (StatusCode::FORBIDDEN, "the workbench answers only its own page").into_response();
    }
    let mut response = next.run(request).await;
    for (name, value) in [
        (CONTENT_SECURITY_POLICY, POLICY),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
