//! The rule language: its syntax, the engine that runs it, and checks on rule sets.

mod chart;
#[cfg(feature = "cli")]
mod check;
mod compile;
mod load;
mod meaning;
#[cfg(any(feature = "cli", fuzzing))]
mod outline;
mod parse;
mod print;
#[cfg(any(feature = "cli", fuzzing))]
mod reference;
mod run;
mod set;
mod steps;
pub(crate) mod syntax;
mod tags;

#[cfg(test)]
mod interpret;
#[cfg(test)]
mod tests;

pub(crate) use chart::{Cause, Chart, Phrase, PhraseId};
#[cfg(feature = "cli")]
pub(crate) use check::graph::FeedGraph;
#[cfg(feature = "cli")]
pub(crate) use check::lint::{NEVER_FIRES, Surroundings};
pub(crate) use compile::Program;
pub(crate) use load::doubt_about_word_list;
#[cfg(feature = "cli")]
pub(crate) use load::{FileRole, Location, Unsaved, built_in_files};
pub(crate) use meaning::built_in_words::BUILT_IN_WORDS;
pub(crate) use meaning::seen::{DocumentLexicon, SeenKey};
pub(crate) use meaning::{Evidence, Site, anchored, has_anchor, is_name_like};
#[cfg(any(feature = "cli", fuzzing))]
pub(crate) use outline::{Outline, Role, Slot, Thing, Word};
pub(crate) use parse::{has_too_many_classes, is_symbol};
pub(crate) use print::{expectation_form, format_source};
#[cfg(feature = "cli")]
pub(crate) use reference::{Entry, Kind};
pub(crate) use run::Runner;
pub(crate) use run::recut::Recutter;
pub use set::RuleSet;
pub(crate) use set::{Expectation, LearnedOn, List, Place, Step};
pub(crate) use steps::actions::{Actions, Match, moved};
pub(crate) use steps::examples::{Appearance, Classifier};
pub(crate) use syntax::{PinnedValues, Support};
pub(crate) use tags::penn_tags;
