//! What the writer of each format implements, and what it writes into.

use std::fmt;

use crate::corpus::Warnings;
use crate::text::{Document, Entity, Passthrough, with_descendants};

/// Output is handed on once there is this much, since it can be thousands of times its input.
pub(super) const MOST_HELD: usize = 8 << 20;

pub(crate) trait Writer: Send + Sync {
    fn header(&self) -> String {
        String::new()
    }

    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written);

    /// Writes a document's own entities, so that a text with none stays apart from one not annotated.
    fn write_annotations(&self, document: &Document, out: &mut Written) {
        if document.annotated {
            self.write(document, &document.entities, out);
        } else {
            self.write_unannotated(document, out);
        }
    }

    /// Writes a text that nobody has annotated. Most formats would say that it has no entities.
    fn write_unannotated(&self, document: &Document, out: &mut Written) {
        let what = "left out a text that is not annotated, which this format cannot say";
        out.warnings.add(what, document.id().unwrap_or("output"));
    }

    /// What stands between two documents. `write` puts it before each, and the first is left out.
    fn separator(&self) -> &'static str {
        ""
    }

    fn footer(&self) -> &'static str {
        ""
    }
}

/// Some documents, written out.
#[derive(Default)]
pub(crate) struct Written<'a> {
    pub(crate) bytes: Vec<u8>,
    /// The places in `bytes` that each get the next number of the whole output.
    pub(super) serial_places: Vec<usize>,
    /// For a format that is a folder.
    pub(super) files: Vec<FilePair>,
    pub(crate) warnings: Warnings,
    /// Of the annotations in `files`.
    file_bytes: usize,
    outlet: Option<&'a Outlet<'a>>,
}

/// Takes what has been written so far, even in the middle of a document.
type Outlet<'a> = dyn Fn(Written<'static>) + Sync + 'a;

/// The two files of one document.
pub(super) struct FilePair {
    pub(super) stem: String,
    /// With none, these are more annotations of the pair before.
    pub(super) text: Option<String>,
    pub(super) annotations: String,
}

impl fmt::Write for Written<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push(text);
        Ok(())
    }
}

impl<'a> Written<'a> {
    pub(crate) fn with_outlet(outlet: &'a Outlet<'a>) -> Self {
        Self { outlet: Some(outlet), ..Self::default() }
    }

    /// Takes out all that it holds.
    pub(crate) fn take(&mut self) -> Written<'static> {
        let empty = Self { outlet: self.outlet, ..Self::default() };
        Written { outlet: None, ..std::mem::replace(self, empty) }
    }

    pub(crate) fn push(&mut self, text: &str) {
        self.bytes.extend_from_slice(text.as_bytes());
        self.make_room();
    }

    pub(super) fn push_files(&mut self, pair: FilePair) {
        self.file_bytes += pair.annotations.len();
        self.files.push(pair);
        self.make_room();
    }

    #[inline]
    pub(super) fn make_room(&mut self) {
        if self.bytes.len() + self.file_bytes > MOST_HELD
            && let Some(outlet) = self.outlet
        {
            outlet(self.take());
        }
    }

    /// Leaves a place for a number, which only the sink can know.
    pub(super) fn push_serial_number(&mut self) {
        self.serial_places.push(self.bytes.len());
    }

    /// Counts something that the format cannot hold.
    pub(super) fn lose(&mut self, what: &str, count: usize, document: &Document) {
        if count > 0 {
            let what = format!("this format cannot hold {what}");
            self.warnings.add_many(&what, document.id().unwrap_or("output"), count);
        }
    }

    pub(super) fn lose_optional(&mut self, document: &Document) {
        self.lose("optional phrases", document.optional_phrases().count(), document);
        self.lose("stretches that are not annotated", document.unknown().count(), document);
    }

    pub(super) fn lose_links(&mut self, document: &Document, entities: &[Entity]) {
        let links = with_descendants(entities).map(|entity| entity.links.len());
        self.lose("links", links.sum(), document);
    }

    pub(super) fn lose_span_fields(&mut self, document: &Document, entities: &[Entity]) {
        let with_fields = with_descendants(entities).filter(|entity| entity.others.is_some());
        self.lose("a span's other fields", with_fields.count(), document);
        let grouped = with_descendants(entities).filter(|entity| entity.group.is_some());
        self.lose("groups", grouped.count(), document);
    }

    /// Counts what only JSONL has room for.
    pub(super) fn lose_extras(&mut self, document: &Document, entities: &[Entity]) {
        let has_fields = matches!(&document.passthrough, Passthrough::Fields { others, .. } if !others.is_empty());
        self.lose("a record's other fields", usize::from(has_fields), document);
        self.lose_span_fields(document, entities);
        let confident = entities.iter().filter(|entity| entity.confidence.is_some());
        self.lose("confidences", confident.count(), document);
        self.lose_values(document, entities);
    }

    pub(super) fn lose_values(&mut self, document: &Document, entities: &[Entity]) {
        self.lose("values", with_descendants(entities).filter_map(Entity::value).count(), document);
    }
}
