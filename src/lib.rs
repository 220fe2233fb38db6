//! Phraser finds names, dates and amounts in text, in any language.

mod error;

mod text;

mod rules;

pub use error::{Error, ErrorKind, Result};
pub use rules::set::RuleSet;
pub use text::{Document, Entity};
