//! A request's body, and its media type.

use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderMap, StatusCode};
use serde::de::IgnoredAny;

use crate::corpus::Format;
use crate::http::Refusal;

/// A form can send none of these, and a script of another site may not without asking first.
const MEDIA_TYPES: [(&str, Format); 3] = [
    ("application/json", Format::Json),
    ("application/jsonl", Format::Jsonl),
    ("application/x-ndjson", Format::Jsonl),
];

/// The media type that a request names, which is that of its answer too, and the format that it stands for.
pub(super) fn media_type(headers: &HeaderMap) -> Result<(&'static str, Format), Refusal> {
    let header = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    let named = header.and_then(|value| value.split(';').next()).unwrap_or_default().trim();
    let known = MEDIA_TYPES.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(named));
    known.ok_or_else(|| {
        let message =
            "give `Content-Type: application/json`, or application/jsonl for a record a line";
        Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, message)
    })
}

pub(super) struct Payload {
    pub(super) text: String,
    pub(super) format: Format,
    /// In bytes.
    pub(super) longest_answer: usize,
}

impl Payload {
    pub(super) fn new(
        body: Vec<u8>,
        format: Format,
        longest_answer: usize,
    ) -> Result<Self, Refusal> {
        let bad = |message| Refusal::new(StatusCode::BAD_REQUEST, message);
        let mut text = String::from_utf8(body).map_err(|error| {
            bad(format!("the body is not UTF-8, at byte {}", error.utf8_error().valid_up_to()))
        })?;
        if text.starts_with('\u{FEFF}') {
            text.remove(0);
        }
        // A file may hold several values, but their answers would not be one document of JSON.
        if format == Format::Json {
            serde_json::from_str::<IgnoredAny>(&text).map_err(|error| {
                let cure = "send one value, or a record a line as application/jsonl";
                bad(format!("the body is not valid JSON: {error}; {cure}"))
            })?;
        }
        Ok(Self { text, format, longest_answer })
    }

    pub(super) fn is_one_record(&self) -> bool {
        self.format == Format::Json && !self.text.trim_ascii_start().starts_with('[')
    }
}
