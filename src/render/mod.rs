//! Prints what `eval` and `reports` work out: for a terminal, as JSON, or as HTML.

#[cfg(feature = "cli")]
mod check;
mod diff;
mod evaluation;
#[cfg(feature = "cli")]
mod facts;
pub(crate) mod html;
mod learning;
#[cfg(feature = "cli")]
mod reference;
mod report;
mod suggestion;

#[cfg(feature = "cli")]
pub(crate) use check::{check_summary, check_warnings};
#[cfg(feature = "cli")]
pub(crate) use evaluation::model_name;
pub(crate) use evaluation::{percent, score_rows};
#[cfg(feature = "cli")]
pub(crate) use facts::{facts_json, facts_text};
pub(crate) use learning::{name_of_figure, with_interval};
#[cfg(feature = "cli")]
pub(crate) use reference::{entry_text, language_summary};
pub use report::Report;
