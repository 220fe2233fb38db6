//! An error, as a client gets it.

use std::io;

use axum::Json;
use axum::http::header::{CONNECTION, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use crate::commands::terminal::as_flag;
use crate::error::{Error, ErrorKind};

/// It is answered as `{error, file, line}`.
#[derive(Serialize)]
pub(crate) struct Refusal {
    #[serde(skip)]
    status: StatusCode,
    error: String,
    file: Option<String>,
    line: Option<usize>,
}

impl Refusal {
    pub(crate) fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, error: message.into(), file: None, line: None }
    }

    pub(crate) fn too_large(max_bytes: usize) -> Self {
        let message = format!("a request may have at most {max_bytes} bytes; send less at a time");
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    }
}

/// The status is 409 if a file has changed on disk, and else 422.
impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Io(io::ErrorKind::AlreadyExists) => StatusCode::CONFLICT,
            _ => StatusCode::UNPROCESSABLE_ENTITY,
        };
        let file = error.file().map(String::from);
        Self { status, error: error.spelled(as_flag), file, line: error.line() }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut response = (self.status, Json(&self)).into_response();
        let (name, value) = match self.status {
            StatusCode::UNAUTHORIZED => (WWW_AUTHENTICATE, "Bearer"),
            StatusCode::PAYLOAD_TOO_LARGE => (CONNECTION, "close"),
            StatusCode::SERVICE_UNAVAILABLE => (RETRY_AFTER, "1"),
            _ => return response,
        };
        response.headers_mut().insert(name, HeaderValue::from_static(value));
        response
    }
}
