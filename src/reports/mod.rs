//! Works out differences, errors, checks and suggestions, as plain data. `render` prints them.

#[cfg(feature = "cli")]
mod check;
mod correction;
mod curve;
mod diff;
#[cfg(feature = "cli")]
mod doubtful_terms;
mod effect;
mod errors;
mod evaluator;
mod expectation;
#[cfg(feature = "cli")]
mod info;
mod learning;
mod parts_of_speech;
mod suggest;
mod tagged;

#[cfg(feature = "cli")]
pub(crate) use check::{CheckReport, FailedExpectation, feed_graph};
pub(crate) use correction::Correction;
pub use diff::Diff;
pub(crate) use diff::Difference;
pub(crate) use effect::{Effect, Tally};
pub(crate) use errors::{MistakeInContext, TaggingMistake, commonest_first, mistakes};
pub use evaluator::{EvaluatedCorpus, Evaluator};
#[cfg(feature = "cli")]
pub(crate) use info::{describe_corpus, describe_model};
pub(crate) use learning::{LearningReport, Point};
pub use suggest::Suggestions;
#[cfg(feature = "cli")]
pub(crate) use suggest::with_more;
pub(crate) use suggest::{Advice, Suggestion, suggest};
pub(crate) use tagged::TaggedCorpus;
