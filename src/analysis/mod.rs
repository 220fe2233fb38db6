//! What Phraser tells people: explanations, differences and checks.

mod check;
mod correction;
mod diff;
mod errors;
mod explain;
mod html;
mod info;
mod suggest;
mod why_not;

pub(crate) use check::{Check, feed_graph};
pub(crate) use correction::Correction;
pub(crate) use diff::{Diff, Tagged};
pub(crate) use errors::{Mistake, list_errors, mistakes, rule_curve};
pub use explain::Explanation;
pub(crate) use html::{Html, STYLE, evaluation_page};
pub(crate) use info::{describe_corpus, describe_model};
pub(crate) use suggest::{corrections, suggest};

use std::ops::Range;

use crate::corpus::write::printable;

/// The words on either side of the bytes `range`, up to about `reach` bytes, on one line.
pub(crate) fn context(text: &str, range: &Range<usize>, reach: usize) -> [String; 2] {
    let (start, end) = (
        text.floor_char_boundary(range.start.saturating_sub(reach)),
        text.ceil_char_boundary(range.end + reach),
    );
    let (before, after) = (&text[start..range.start], &text[range.end..end]);
    let before = if start > 0 {
        format!("…{}", &before[before.find(' ').unwrap_or(0)..])
    } else {
        before.into()
    };
    let after = if end < text.len() {
        format!("{}…", &after[..after.rfind(' ').map_or(after.len(), |at| at + 1)])
    } else {
        after.into()
    };
    [one_line(&before), one_line(&after)]
}

pub(crate) fn one_line(text: &str) -> String {
    printable(text).replace(['\n', '\t'], " ")
}
