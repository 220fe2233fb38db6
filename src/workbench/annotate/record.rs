//! One line of the annotations. It is read by the reader that `train` uses, so both see the same.

use std::collections::BTreeMap;

use serde_json::json;
use serde_json::value::RawValue;

use crate::corpus::write::{Jsonl, Writer, Written, push_field};
use crate::corpus::{DocumentReader, DocumentSource, Format, Purpose, ReadOptions};
use crate::error::{Error, Result};
use crate::text::{Document, Passthrough};

type Fields<'a> = BTreeMap<String, &'a RawValue>;

#[derive(Clone)]
pub(super) struct Record {
    /// As it is in the file, with its line break.
    pub(super) line: String,
    /// Absent for a blank line, or for a task that another tool cancelled.
    pub(super) document: Option<Document>,
    pub(super) is_skipped: bool,
}

impl Record {
    pub(super) fn parse(line: String) -> Result<Self> {
        let content = line.trim_start_matches('\u{feff}');
        if content.trim().contains('\r') {
            return Err(Error::input("this line ends in a carriage return alone"));
        }
        let mut document = read(content)?;
        let is_skipped = document.is_none();
        // The reader leaves a skipped sentence out, but the user may go back to it.
        if is_skipped && let Ok(mut fields) = serde_json::from_str::<Fields<'_>>(content) {
            fields.remove("answer");
            let unanswered = serde_json::to_string(&fields).unwrap_or_default();
            document = read(&unanswered).ok().flatten();
        }
        Ok(Self { line, document, is_skipped })
    }

    /// Marks a skip as Prodigy does. Any other fields that `document` came with are kept.
    pub(super) fn answered(mut document: Document, is_skipped: bool) -> Result<Self> {
        let (id, old) = match std::mem::take(&mut document.passthrough) {
            Passthrough::Fields { id, others } => (id, others),
            _ => (None, String::new()),
        };
        let mut others = String::new();
        let object = format!("{{{}}}", old.trim_start_matches(','));
        for (name, value) in serde_json::from_str::<Fields<'_>>(&object).unwrap_or_default() {
            if name != "answer" {
                push_field(&mut others, &name, value.get());
            }
        }
        let answer = if is_skipped { "ignore" } else { "accept" };
        push_field(&mut others, "answer", &json!(answer).to_string());
        document.passthrough = Passthrough::Fields { id, others };
        let mut written = Written::default();
        Jsonl.write(&document, &document.entities, &mut written);
        Self::parse(String::from_utf8_lossy(&written.bytes).into_owned())
    }

    pub(super) fn text(&self) -> Option<&str> {
        self.document.as_ref().map(Document::text)
    }
}

fn read(line: &str) -> Result<Option<Document>> {
    let options = ReadOptions { format: Some(Format::Jsonl), ..ReadOptions::default() };
    let sources = vec![DocumentSource::Text(line.into())];
    let first = DocumentReader::new(sources, &options, Purpose::Annotations)
        .and_then(|mut reader| reader.next().transpose());
    // The reader's place is that of a file of one line.
    let mut document = first.map_err(|error| Error::input(error.cause()))?;
    if let Some(document) = &mut document
        && matches!(document.passthrough, Passthrough::Fields { id: None, .. })
    {
        document.id = None;
    }
    Ok(document)
}
