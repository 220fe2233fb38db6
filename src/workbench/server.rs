//! What every page needs of a server: listening on loopback, refusing other sites and other users,
//! and answering in JSON.

use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;
use std::{future, io};

use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Request, State};
use axum::http::StatusCode;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS,
};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Json, Router};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::corpus::write::COLOURS;
use crate::error::{Error, Result};
pub(super) use crate::http::{Client, lock};
use crate::http::{Limits, Listener, Refusal, local_host, on_thread};
use crate::render::html::StyleSheet;

/// Training may take any time, and no request should wait for another's thread.
const LIMITS: Limits = Limits { max_bytes: 8 << 20, threads: 512, patience: Duration::MAX };
const POLICY: &str = "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self'; frame-ancestors 'none'; form-action 'none'; base-uri 'none'";

/// What a request must name.
#[derive(Clone, Copy)]
struct Address {
    port: u16,
    /// A secret, since every user of the machine can reach the port. It is a part of each path: a
    /// cookie would also be sent to their servers, on other ports.
    token: u128,
}

/// Serves `routes`, and the files that the pages share, until the process ends. `ready` is given the
/// address. With `port` 0, any free one is taken.
pub(super) fn listen(
    routes: Router,
    port: u16,
    ready: impl FnOnce(&str) -> Result<()>,
) -> Result<()> {
    let listener = Listener::bind((Ipv4Addr::LOCALHOST, port).into(), LIMITS)?;
    let port = listener.address().port();
    let colours = format!("export const COLOUR_LABELS = {};", json!(COLOURS.map(|one| one.label)));
    let routes = routes
        .route("/page.css", file("text/css", StyleSheet.to_string()))
        .route("/colours.js", file("text/javascript", colours))
        .route("/workbench.css", file("text/css", include_str!("page/workbench.css")))
        .route("/render.js", file("text/javascript", include_str!("page/render.js")));
    let token = random_token()?;
    let root = format!("/{token:032x}/");
    let routes = Router::new()
        .nest(&root, routes)
        .layer(DefaultBodyLimit::max(LIMITS.max_bytes))
        .layer(middleware::from_fn_with_state(Address { port, token }, guard));
    ready(&format!("http://127.0.0.1:{port}{root}"))?;
    listener.serve(routes, future::pending::<()>());
    Ok(())
}

fn random_token() -> Result<u128> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes)
        .map_err(|error| Error::io("make a token", &io::Error::other(error.to_string())))?;
    Ok(u128::from_le_bytes(bytes))
}

/// A route that gives `text`, whose media type is `kind`.
pub(super) fn file<S>(kind: &'static str, text: impl Into<Bytes>) -> MethodRouter<S>
where
    S: Clone + Send + Sync + 'static,
{
    let text = text.into();
    get(async move || ([(CONTENT_TYPE, format!("{kind}; charset=utf-8"))], text))
}

/// A route that takes JSON and runs `work` on a thread of its own, beside other requests.
pub(super) fn action<S, Q>(work: fn(&S, Q, &Client) -> Result<Value>) -> MethodRouter<Arc<S>>
where
    S: Send + Sync + 'static,
    Q: DeserializeOwned + Send + 'static,
{
    post(async move |State(state): State<Arc<S>>, Json(query): Json<Q>| {
        on_thread(move |client| Ok(Json(work(&state, query, client)?))).await
    })
}

async fn guard(State(address): State<Address>, request: Request, next: Next) -> Response {
    let Address { port, token } = address;
    if local_host(request.headers()).is_none_or(|host| host.port_u16() != Some(port)) {
        return (StatusCode::FORBIDDEN, "the workbench answers only its own page").into_response();
    }
    if !request.uri().path().split('/').any(|part| u128::from_str_radix(part, 16) == Ok(token)) {
        let error = "Open the whole address that the workbench printed. It is new at each start.";
        return Refusal::new(StatusCode::FORBIDDEN, error).into_response();
    }
    let mut response = next.run(request).await;
    // The editor makes a style sheet of its own, and gives the token as its nonce.
    let policy = format!("{POLICY}; style-src 'self' 'nonce-{token:032x}'");
    for (name, value) in [
        (CONTENT_SECURITY_POLICY, policy.as_str()),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().insert(name, value.parse().expect("each is ASCII"));
    }
    response
}
