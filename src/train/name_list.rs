//! A corpus that is only a list of names. A tagger would learn from it that every word is a name.

use itertools::Itertools;

use crate::rules::syntax::{MatchOptions, Name, Rule};
use crate::rules::{RuleSet, Step};
use crate::text::Document;

/// A `def-name` for each label of `documents`.
pub(super) fn name_rules(documents: &[Document]) -> RuleSet {
    let entities = documents.iter().flat_map(|document| &document.entities);
    let names = entities.map(|entity| (&entity.label, entity.text().to_owned()));
    let mut steps = Vec::new();
    for (label, names) in &names.sorted().dedup().chunk_by(|&(label, _)| label) {
        steps.push(Step::bare(Rule::Name(Name {
            label: label.clone(),
            any_case: false,
            options: MatchOptions::default(),
            strings: names.map(|(_, name)| name).collect(),
            lists: Vec::new(),
        })));
    }
    RuleSet { steps, ..RuleSet::default() }
}
