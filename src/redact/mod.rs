//! Takes the personal data out of a file, and gives the same file back.
//!
//! ```text
//! file ─ records ─ parts, decoded ─ items ─ their other uses ─ placeholders ─ edits to the record
//! ```
//!
//! A record is never written anew, only edited, so all that is not hidden stays as it was.

mod decoded;
mod find;
mod formats;
mod grouping;
mod mapping;
mod mention;
mod options;
mod output;
mod part;
mod placeholder;
mod redactor;
mod restore;
mod rewrite;
mod room;
mod run;
mod spread;
mod summary;
#[cfg(all(test, feature = "english", feature = "multilingual"))]
mod tests;
mod words;

pub use mapping::Mapping;
pub use options::{Redaction, Way};
pub use redactor::Redactor;
pub use summary::{RedactionSummary, RestorationSummary};
