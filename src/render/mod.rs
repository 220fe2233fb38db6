//! Prints what `eval` and `analysis` work out: for a terminal, as JSON, or as HTML.

mod check;
mod diff;
mod evaluation;
mod explanation;
mod facts;
#[cfg(feature = "cli")]
pub(crate) mod html;
mod learning;
mod suggestion;

pub(crate) use check::{check_summary, check_warnings};
pub(crate) use evaluation::{error_list, percent, score_rows};
pub(crate) use facts::{facts_json, facts_text};
pub(crate) use learning::{no_estimate_note, with_interval};
pub(crate) use suggestion::advice_text;
