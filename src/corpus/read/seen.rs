//! What the inputs turned out to hold, so that an option which met nothing can be reported.

use std::collections::BTreeSet;

use crate::corpus::{Format, ReadOptions};
use crate::error::{Warning, without_effect};
use crate::text::{Document, Label, with_descendants};

/// What some readers have met.
#[derive(Clone, Debug, Default)]
pub struct Seen {
    has_input: bool,
    /// Whether any input is in a format that can hold parts of speech.
    may_have_pos: bool,
    /// By the names that the inputs gave them.
    labels: BTreeSet<Label>,
}

impl Seen {
    pub(super) fn note_format(&mut self, format: Format) {
        use Format::{Brat, Html, Lines, Mail, Marked, Muc, Text, Webanno};

        self.has_input = true;
        self.may_have_pos |=
            !matches!(format, Text | Lines | Brat | Muc | Marked | Html | Webanno | Mail);
    }

    pub(super) fn note_labels(&mut self, document: &Document) {
        let all = with_descendants(&document.entities).chain(document.optional_phrases());
        self.labels.extend(all.map(|entity| entity.label.clone()));
    }

    /// The labels of the annotations, before any were renamed.
    pub fn labels(&self) -> Vec<&str> {
        self.labels.iter().map(Label::as_str).collect()
    }

    /// A warning for each of `options` that was idle in all the reading. A reader warns of the others.
    pub fn idle_settings(&self, options: &ReadOptions) -> Vec<Warning> {
        if self.has_input {
            let given = [("ignore_pos", options.ignore_pos && !self.may_have_pos)];
            return without_effect(given, "the input's format has no parts of speech");
        }
        let given = [
            ("format", options.format.is_some()),
            ("include", !options.include.is_empty()),
            ("encoding", options.encoding.is_some() && !options.prefers_utf8),
            ("field", options.field.is_some()),
            ("tag_column", options.tag_column.is_some()),
            ("label_names", !options.label_names.is_empty()),
            ("offsets", !options.offsets.is_empty()),
            ("ignore_pos", options.ignore_pos),
            ("skip_bad", options.skip_bad),
        ];
        without_effect(given, "no corpus is read")
    }

    /// Adds what another reader has met.
    pub fn add(&mut self, other: &Self) {
        self.has_input |= other.has_input;
        self.may_have_pos |= other.may_have_pos;
        self.labels.extend(other.labels.iter().cloned());
    }
}
