//! Training: a `Trainer` makes a model, and a `Learner` writes rules for one.

mod calibrate;
mod learner;
mod tokenized;
mod trainer;

pub use learner::Learner;
pub(crate) use tokenized::{TokenizedCorpus, Wants};
pub use trainer::{TaggerKind, Trainer};
