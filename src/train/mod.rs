//! Training: a `Trainer` makes a model, and a `Learner` writes rules for one.

mod calibrate;
mod fit;
mod folds;
mod learner;
mod options;
mod parts_of_speech;
mod progress;
mod taggers;
mod tokenized;
mod trainer;

pub use learner::Learner;
pub use options::TaggerKind;
pub(crate) use tokenized::{CostlyTests, TokenizedCorpus};
pub use trainer::Trainer;
