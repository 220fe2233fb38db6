//! Mends what Python's `json` writes and JSON does not allow.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};

pub(super) const WARNING: &str =
    "took NaN or Infinity for null, or half a surrogate pair for U+FFFD, which JSON does not allow";

/// `source` without them, if it had any.
pub(super) fn repaired(source: &str) -> Option<String> {
    static VALUE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#""(?:[^"\\]|\\.)*"|(NaN|-?Infinity)"#).expect("the pattern is valid")
    });
    static ESCAPE: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"\\u(?i:d[89ab]..)\\u(?i:d[c-f]..)|(\\u(?i:d[89a-f]..))|\\.";
        Regex::new(pattern).expect("the pattern is valid")
    });
    let mend_escape =
        |found: &Captures<'_>| found.get(1).map_or(&found[0], |_| "\u{FFFD}").to_owned();
    let mend_value = |found: &Captures<'_>| match found.get(1) {
        Some(_) => "null".into(),
        None => ESCAPE.replace_all(&found[0], mend_escape).into_owned(),
    };
    Some(VALUE.replace_all(source, mend_value))
        .filter(|mended| mended != source)
        .map(Cow::into_owned)
}
