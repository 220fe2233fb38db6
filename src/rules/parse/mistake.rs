//! A mistake in a rule file: its place, its cause and its cure.

use itertools::Itertools;

use super::Span;
use crate::error::{Error, nearest};

/// An [`Error`] that does not know its file yet. None can be made without a place and a cure.
#[derive(Debug)]
pub(crate) struct Mistake {
    span: Span,
    cause: String,
    cure: String,
}

impl Mistake {
    pub(crate) fn new(span: &Span, cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self { span: span.clone(), cause: cause.into(), cure: cure.into() }
    }

    /// `word` is none of `known`, which are all that may stand there: each is `kind`, as in "a test".
    pub(super) fn unknown(span: &Span, word: &str, kind: &str, known: &[&str]) -> Self {
        let cure = match nearest(word, known.iter().copied()) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("write one of {}", known.iter().join(", ")),
        };
        Self::new(span, format!("`{}` is not {kind}", shown(word)), cure)
    }

    pub(crate) fn into_error(self, source: &str) -> Error {
        Error::rules(self.cause).pointing_at(source, self.span).with_cure(self.cure)
    }
}

/// `text`, made short and safe enough to repeat in a message.
pub(crate) fn shown(text: &str) -> String {
    let mut chars = text.chars().map(|c| if c.is_control() { '\u{FFFD}' } else { c });
    let start: String = chars.by_ref().take(60).collect();
    if chars.next().is_some() { start + "…" } else { start }
}
