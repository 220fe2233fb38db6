//! Training: a `Trainer` makes a model, and a `Learner` writes rules for one.

mod calibrate;
mod estimate;
mod fit;
mod folds;
mod heritage;
mod idle;
mod learner;
mod name_list;
mod options;
mod parts_of_speech;
mod progress;
mod reminders;
mod start;
mod taggers;
mod tokenized;
mod trainer;
mod trial;

pub(crate) use fit::TrainingReport;
pub(crate) use heritage::KeptLabels;
pub use learner::Learner;
pub use options::TaggerKind;
pub(crate) use tokenized::{CostlyTests, TokenizedCorpus};
pub use trainer::Trainer;
