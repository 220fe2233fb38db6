//! Phraser finds names, dates and amounts in text, in any language.

#[cfg(feature = "cli")]
mod cli;
mod corpus;
mod error;
mod eval;
mod learn;
mod lexicon;
mod model;
mod pipeline;
mod pos;
mod report;
mod rules;
mod tagger;
mod text;
#[cfg(feature = "cli")]
mod workbench;

#[cfg(feature = "cli")]
pub use cli::run_command_line;
pub use corpus::{Corpus, ReadOptions};
pub use error::{Error, ErrorKind, Result};
pub use eval::{Evaluation, Score, Scoring};
pub use learn::Objective;
pub use pipeline::{Learner, Recognizer, TaggerKind, Trainer};
pub use report::Explanation;
pub use rules::RuleSet;
pub use text::{Document, Entity};
