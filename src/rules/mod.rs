//! The rule language: its syntax, the engine that runs it, and checks on rule sets.

mod chart;
#[cfg(feature = "cli")]
mod check;
mod compile;
mod load;
mod meaning;
mod parse;
mod print;
mod run;
mod set;
mod steps;
pub(crate) mod syntax;

#[cfg(test)]
mod interpret;
#[cfg(test)]
mod tests;

pub(crate) use chart::{Cause, Chart, Phrase, PhraseId};
#[cfg(feature = "cli")]
pub(crate) use check::graph::FeedGraph;
#[cfg(feature = "cli")]
pub(crate) use check::lint::Surroundings;
pub(crate) use compile::Program;
pub(crate) use load::doubt_about_word_list;
pub(crate) use meaning::seen::{DocumentLexicon, SeenKey};
pub(crate) use meaning::{Evidence, Site, anchored, has_anchor, is_name_like, scope_around};
pub(crate) use print::{expectation_form, format_source};
pub(crate) use run::Runner;
pub(crate) use run::recut::Recutter;
pub use set::RuleSet;
pub(crate) use set::{Expectation, LearnedOn, List, Place, Step};
pub(crate) use steps::actions::{Actions, Match, moved};
pub(crate) use steps::examples::{Appearance, Classifier};
pub(crate) use syntax::Support;
