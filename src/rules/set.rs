//! A loaded sequence of rules, with includes in place and list names resolved.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::syntax::Rule;
use crate::text::Document;

/// An ordered sequence of rules, with the word lists that they use.
#[derive(Clone, Debug, Default)]
pub struct RuleSet {
    pub(crate) steps: Vec<Step>,
    /// Every list that a step names. Lists that shared a name in different files are renamed apart.
    pub(crate) lists: BTreeMap<String, List>,
    /// From `def-abbreviation`, each with its full stop.
    pub(crate) abbreviations: Vec<String>,
    /// From `def-sentence-opener`: words that start a sentence even after an abbreviation or an initial.
    pub(crate) sentence_openers: Vec<String>,
    pub(crate) expectations: Vec<Expectation>,
    pub(crate) learned_on: Vec<LearnedOn>,
}

/// Where a form was written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) file: Arc<str>,
    pub(crate) line: usize,
}

/// One rule in a sequence.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) rule: Rule,
    pub(crate) name: Option<String>,
    /// The comment on the form's first line, such as what a learned rule fixed and broke.
    pub(crate) remark: Option<String>,
    pub(crate) place: Place,
}

#[derive(Clone, Debug)]
pub(crate) struct List {
    pub(crate) entries: Arc<Vec<String>>,
    pub(crate) place: Place,
}

/// `(expect "…")`: the text without its marks, and the entities that they marked.
#[derive(Clone, Debug)]
pub(crate) struct Expectation {
    pub(crate) document: Document,
    pub(crate) place: Place,
}

/// `(learned-on "en" "3f9c1a7e")`: the model that these rules were learned after.
#[derive(Clone, Debug)]
pub(crate) struct LearnedOn {
    pub(crate) model: String,
    pub(crate) fingerprint: String,
    pub(crate) place: Place,
}
