//! The rule language: its syntax, the engine that runs it, and checks on rule sets.

mod actions;
mod chart;
mod compile;
mod examples;
mod graph;
mod lint;
mod load;
mod meaning;
mod numerals;
mod parse;
mod print;
mod recut;
mod requirements;
mod run;
mod seen;
mod set;
mod spacy_token;
pub(crate) mod syntax;
mod terms;
mod text_regex;

#[cfg(test)]
mod arbitrary;
#[cfg(test)]
mod interpret;
#[cfg(test)]
mod tests;

pub(crate) use actions::{Actions, Match, moved};
pub(crate) use chart::{Cause, Chart, Phrase, PhraseId};
pub(crate) use compile::Program;
pub(crate) use examples::{Appearance, Classifier};
pub(crate) use graph::FeedGraph;
pub(crate) use lint::Surroundings;
pub(crate) use load::doubt_about_word_list;
pub(crate) use meaning::{Evidence, Site, anchored, is_name_like};
pub(crate) use print::{expectation_form, format_source};
pub(crate) use recut::Recutter;
pub(crate) use run::Runner;
pub(crate) use seen::{DocumentLexicon, SeenKey};
pub use set::RuleSet;
pub(crate) use set::{Expectation, LearnedOn, List, Place, Step};
pub(crate) use syntax::Support;
