//! A mistake in a rule file: its place, its cause and its cure.

use std::ops::Range;

use itertools::Itertools;

use crate::error::{Error, nearest};

/// The most mistakes that one error shows. Reading stops once one more has been found.
pub(crate) const MAX_MISTAKES: usize = 20;

/// Bytes of a rule file.
pub(crate) type ByteRange = Range<usize>;

/// An [`Error`] that does not know its file yet. None can be made without a place and a cure.
#[derive(Clone, Debug)]
pub(crate) struct Mistake {
    span: ByteRange,
    cause: String,
    cure: String,
}

impl Mistake {
    pub(crate) fn new(span: &ByteRange, cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self { span: span.clone(), cause: cause.into(), cure: cure.into() }
    }

    /// `word` is none of `known`, which are all that may stand there: each is `kind`, as in "a test".
    pub(super) fn unknown(span: &ByteRange, word: &str, kind: &str, known: &[&str]) -> Self {
        let cure = match nearest(word, known.iter().copied()) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("write one of {}", known.iter().join(", ")),
        };
        Self::new(span, format!("`{}` is not {kind}", shown(word)), cure)
    }

    /// The offset of the first byte at fault.
    pub(crate) fn start(&self) -> usize {
        self.span.start
    }

    pub(crate) fn into_error(self, source: &str) -> Error {
        Error::rules(self.cause).pointing_at(source, self.span).with_cure(self.cure)
    }
}

/// Fails with one error that shows `errors` in order, if there are any.
pub(crate) fn fail_on_any(errors: impl IntoIterator<Item = Error>) -> Result<(), Error> {
    let mut errors = errors.into_iter();
    let Some(first) = errors.next() else { return Ok(()) };
    let mut later: Vec<Error> = errors.by_ref().take(MAX_MISTAKES - 1).collect();
    if errors.next().is_some() {
        let cause = format!("there are more mistakes than these {MAX_MISTAKES}");
        later.push(Error::rules(cause).with_cure("mend these to see the rest"));
    }
    Err(first.followed_by(later))
}

/// `text`, made short and safe enough to repeat in a message.
pub(crate) fn shown(text: &str) -> String {
    let mut chars = text.chars().map(|c| if c.is_control() { '\u{FFFD}' } else { c });
    let start: String = chars.by_ref().take(60).collect();
    if chars.next().is_some() { start + "…" } else { start }
}
