//! What the inputs turned out to hold, so that an option which met nothing can be reported.

use std::collections::BTreeSet;

use crate::corpus::Format;
use crate::text::{Document, Label, with_descendants};

#[derive(Debug, Default)]
pub(crate) struct Seen {
    pub(crate) has_input: bool,
    /// Whether any input is in a format that can hold parts of speech.
    pub(crate) may_have_pos: bool,
    /// By the names that the inputs gave them.
    pub(crate) labels: BTreeSet<Label>,
}

impl Seen {
    pub(super) fn note_format(&mut self, format: Format) {
        use Format::{Brat, Html, Lines, Marked, Muc, Text, Webanno};

        self.has_input = true;
        self.may_have_pos |= !matches!(format, Text | Lines | Brat | Muc | Marked | Html | Webanno);
    }

    pub(super) fn note_labels(&mut self, document: &Document) {
        let all = with_descendants(&document.entities).chain(&document.optional);
        self.labels.extend(all.map(|entity| entity.label.clone()));
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.has_input |= other.has_input;
        self.may_have_pos |= other.may_have_pos;
        self.labels.extend(other.labels.iter().cloned());
    }
}
