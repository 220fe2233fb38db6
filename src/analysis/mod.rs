//! Works out explanations, differences, errors, checks and suggestions, as plain data. `render` prints them.

mod check;
mod correction;
mod curve;
mod diff;
mod doubtful_terms;
mod errors;
mod excerpt;
mod expectation;
mod explain;
mod info;
mod learning;
mod near_miss;
mod reason;
mod rule_source;
mod suggest;
mod tagged;
mod why_not;

pub(crate) use check::{CheckReport, FailedExpectation, feed_graph};
pub(crate) use correction::Correction;
pub(crate) use curve::rule_curve;
pub(crate) use diff::{Diff, Difference, Effect, Tally};
pub(crate) use errors::{MistakeInContext, TaggingMistake, mistakes};
pub(crate) use excerpt::one_line;
pub use explain::Explanation;
pub(crate) use explain::{PhraseAction, PhraseEvent, PhraseHistory};
pub(crate) use info::{describe_corpus, describe_model};
pub(crate) use learning::{LearningReport, Point, ScoredText};
pub(crate) use reason::Reason;
pub(crate) use rule_source::RuleSource;
pub(crate) use suggest::{Advice, Suggestion, advise, suggest};
pub(crate) use tagged::{TaggedCorpus, evaluate_named};
pub(crate) use why_not::WhyNot;
