//! The model and rules as they were loaded once, and the two jobs that they do.

use std::path::PathBuf;
use std::sync::Mutex;

use axum::http::StatusCode;

use super::payload::Payload;
use crate::commands::terminal::as_flag;
use crate::corpus::write::{JsonArray, Jsonl, Writer, Written};
use crate::corpus::{DocumentReader, DocumentSource, Format, ReadOptions};
use crate::error::{Error, Result, Warning};
use crate::http::{Client, Refusal, lock};
use crate::pipeline::Tagging;
use crate::recognize::Recognizer;
use crate::redact::Redactor;

/// The recognizer and the redactor keep their workers, so each request finds the words of earlier ones.
pub(crate) struct Service {
    pub(crate) recognizer: Recognizer,
    pub(crate) keep_spans: bool,
    pub(crate) read: ReadOptions,
    pub(crate) redactor: Redactor,
    /// All that went into them.
    pub(crate) files: Vec<PathBuf>,
}

pub(super) struct Answer {
    pub(super) body: Vec<u8>,
    pub(super) warnings: Vec<Warning>,
}

impl Service {
    pub(super) fn tag(&self, payload: Payload, client: &Client) -> Result<Answer, Refusal> {
        let is_one_record = payload.is_one_record();
        let is_array = payload.format == Format::Json && !is_one_record;
        let writer: &dyn Writer = if is_array { &JsonArray } else { &Jsonl };
        let skips_bad = self.read.skip_bad && !is_one_record;
        let options = self.read.clone().format(payload.format).skip_bad(skips_bad);
        let sources = [DocumentSource::Text(payload.text)];
        let mut reader = if self.keep_spans {
            DocumentReader::spans(sources, &options)?
        } else {
            DocumentReader::texts(sources, &options)?
        };
        // A name with many ids makes a long answer of a short text, so even one record may not fit.
        let gathered = Mutex::new(Some(Vec::new()));
        let gather = |part: Written<'static>| {
            let gathered = &mut *lock(&gathered);
            match gathered {
                Some(bytes) if bytes.len() + part.bytes.len() <= payload.longest_answer => {
                    bytes.extend_from_slice(&part.bytes);
                }
                _ => *gathered = None,
            }
        };
        let mut written = Written::with_outlet(&gather);
        let tagging = Tagging::new(&self.recognizer).keep_spans(self.keep_spans);
        let outcome = tagging.for_each(&mut reader, |document| {
            writer.write_annotations(document, &mut written);
            if lock(&gathered).is_none() { Err(Error::cancelled()) } else { client.check() }
        });
        gather(written.take());
        let Some(mut body) = lock(&gathered).take() else {
            let most = payload.longest_answer;
            let message = format!("the answer would have over {most} bytes; send less at a time");
            return Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, message));
        };
        outcome?;
        if is_array {
            let first_separator = ..writer.separator().len().min(body.len());
            body.splice(first_separator, writer.header().into_bytes());
            body.extend(writer.footer().as_bytes());
        }
        if is_one_record && body.is_empty() {
            let message = "this record is marked as rejected or ignored, so it is not tagged";
            return Err(Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, message));
        }
        Ok(Answer { body, warnings: reader.warnings() })
    }

    pub(super) fn redact(&self, payload: Payload, client: &Client) -> Result<Answer, Refusal> {
        let redacted =
            self.redactor.redact_records(payload.text, payload.format, || client.check());
        let redacted = redacted.map_err(|error| error.respelled(as_redact_flag))?;
        Ok(Answer { body: redacted.into_bytes(), warnings: Vec::new() })
    }
}

/// Where `tag` has a flag of the same name, that of `redact` has a prefix. Were they one, narrowing what
/// is tagged would let personal data through.
pub(crate) fn as_redact_flag(name: &str, value: Option<&str>) -> String {
    match name {
        "field" | "labels" | "min_confidence" => as_flag(&format!("redact_{name}"), value),
        _ => as_flag(name, value),
    }
}
