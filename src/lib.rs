//! Phraser finds names, dates and amounts in text, in any language.

mod corpus;
mod error;
mod lexicon;
mod rules;
mod tagger;
mod text;

pub use corpus::{Corpus, ReadOptions};
pub use error::{Error, ErrorKind, Result};
pub use rules::set::RuleSet;
pub use text::{Document, Entity};
