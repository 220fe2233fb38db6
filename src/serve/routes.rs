//! The routes, and the limits that a request meets on its way to a thread.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::{Request, State};
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderName, HeaderValue, StatusCode};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Json, Router};
use http_body_util::BodyExt;
use serde_json::{Value, json};
use tokio::sync::Semaphore;

use super::access::Access;
use super::budget::{Budget, Held};
use super::description::description;
use super::payload::{Payload, media_type};
use super::reload::Reloading;
use super::service::{Answer, Service};
use crate::commands::terminal::as_flag;
use crate::error::{Result, Warning};
use crate::http::{Client, Refusal, on_thread};

const HEALTH: &str = "/health";
/// The budget is that of so many bodies of the greatest size.
const BODIES_IN_BUDGET: usize = 64;
/// A warning may quote the request, so it goes to the client and not to the log.
const WARNING: HeaderName = HeaderName::from_static("phraser-warning");
/// These keep the headers within what a proxy takes.
const MOST_WARNINGS: usize = 8;
const WARNING_BYTES: usize = 400;

#[derive(Clone, Copy)]
pub(crate) struct Capacity {
    pub(crate) max_bytes: usize,
    pub(crate) threads: usize,
    /// How many whole requests may wait for a thread.
    pub(crate) queue: usize,
    /// From a request's headers to its answer.
    pub(crate) timeout: Duration,
}

struct Server {
    service: Reloading,
    capacity: Capacity,
    budget: Budget,
    /// One for each thread, and for each place in the queue.
    places: Arc<Semaphore>,
}

type Job = fn(&Service, Payload, &Client) -> Result<Answer, Refusal>;

pub(super) fn routes(service: Reloading, access: Access, capacity: Capacity) -> Router {
    let description = description(&service.current().service.read, access);
    let server = Server {
        service,
        capacity,
        budget: Budget::new(capacity.max_bytes.saturating_mul(BODIES_IN_BUDGET)),
        places: Arc::new(Semaphore::new(capacity.threads + capacity.queue)),
    };
    let misdirected = |status| {
        async move || {
            Refusal::new(status, "use POST /tag, POST /redact, GET /health or GET /openapi.json")
        }
    };
    Router::new()
        .route("/tag", route(Service::tag))
        .route("/redact", route(Service::redact))
        .route(HEALTH, get(health))
        .route("/openapi.json", get(([(CONTENT_TYPE, "application/json")], description)))
        .fallback(misdirected(StatusCode::NOT_FOUND))
        .method_not_allowed_fallback(misdirected(StatusCode::METHOD_NOT_ALLOWED))
        .layer(middleware::from_fn_with_state(access, guard))
        .with_state(Arc::new(server))
}

async fn guard(State(access): State<Access>, request: Request, next: Next) -> Response {
    // Whatever watches over the server need not be trusted with its token.
    let is_open = access.needs_token() && request.uri().path() == HEALTH;
    if !is_open && let Err(refusal) = access.check(request.headers()) {
        return refusal.into_response();
    }
    next.run(request).await
}

async fn health(State(server): State<Arc<Server>>) -> Json<Value> {
    let current = server.service.current();
    Json(json!({"status": "ok", "reloads": current.reloads, "stale": current.is_stale}))
}

fn route(job: Job) -> MethodRouter<Arc<Server>> {
    post(async move |State(server): State<Arc<Server>>, request: Request| {
        let limit = server.capacity.timeout;
        tokio::time::timeout(limit, server.answer(job, request)).await.unwrap_or_else(|_| {
            let message = format!("this request took over {limit:?}; send less, or try later");
            Err(Refusal::new(StatusCode::SERVICE_UNAVAILABLE, message))
        })
    })
}

impl Server {
    async fn answer(&self, job: Job, request: Request) -> Result<Response, Refusal> {
        if request.uri().query().is_some_and(|query| !query.is_empty()) {
            let message = "a request has no parameters; give flags to `phraser serve`";
            return Err(Refusal::new(StatusCode::BAD_REQUEST, message));
        }
        let (media_type, format) = media_type(request.headers())?;
        if self.places.available_permits() == 0 {
            return Err(busy());
        }
        let mut body = self.receive(request.into_body()).await?;
        let place = Arc::clone(&self.places).try_acquire_owned().map_err(|_| busy())?;
        let service = self.service.current().service;
        let longest_answer = self.budget.limit;
        let Answer { body, warnings } = on_thread(move |client| {
            // It is given up when the work ends, which may be after the client has gone.
            let _place = place;
            client.check()?;
            job(&service, Payload::new(body.take(), format, longest_answer)?, client)
        })
        .await?;
        let mut response = Response::new(Bytes::from_owner(self.budget.hold(body)).into());
        let headers = response.headers_mut();
        headers.insert(CONTENT_TYPE, HeaderValue::from_static(media_type));
        for warning in warnings.iter().take(MOST_WARNINGS) {
            headers.append(WARNING, as_header(warning));
        }
        Ok(response)
    }

    async fn receive(&self, mut body: Body) -> Result<Held, Refusal> {
        let mut received = self.budget.hold(Vec::new());
        while let Some(frame) = body.frame().await {
            let frame = frame.map_err(|_| {
                Refusal::new(StatusCode::BAD_REQUEST, "the body is cut short, or badly chunked")
            })?;
            let Some(bytes) = frame.data_ref() else { continue };
            if received.as_ref().len() + bytes.len() > self.capacity.max_bytes {
                return Err(Refusal::too_large(self.capacity.max_bytes));
            }
            if !self.budget.has_room_for(bytes.len()) {
                return Err(busy());
            }
            received.extend(bytes);
        }
        Ok(received)
    }
}

fn busy() -> Refusal {
    Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "the server has all that it can take; try later")
}

fn as_header(warning: &Warning) -> HeaderValue {
    let mut text = String::new();
    for character in warning.spelled(as_flag).chars() {
        if matches!(character, ' '..='~') {
            text.push(character);
        } else {
            text.extend(character.escape_default());
        }
    }
    text.truncate(WARNING_BYTES);
    HeaderValue::try_from(text).expect("it is printable ASCII")
}
