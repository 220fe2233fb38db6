//! A loaded sequence of rules, with includes in place and list names resolved.

mod requirements;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::error::Warning;
use crate::rules::syntax::{PinnedValues, Rule, Support};
use crate::text::Document;
use crate::vocabulary::Wording;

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
    /// The expressions of `def-token-split`.
    pub(crate) token_splits: Vec<String>,
    /// Each `def-item` that nothing uses, with its name.
    pub(crate) unused_items: Vec<(Place, String)>,
    pub(crate) expectations: Vec<Expectation>,
    pub(crate) learned_on: Vec<LearnedOn>,
    pub(crate) warnings: Vec<Warning>,
    /// Every file on disk that was read.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) used_encoding: bool,
    /// Whether it is more than built-in sets that were named directly.
    pub(crate) has_own_file: bool,
}

impl RuleSet {
    /// The number of rules. Lists, abbreviations and `expect` forms do not count.
    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// Whether there are no rules.
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// What was doubtful, though no error, in the files that the rules came from.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Every file on disk that the rules came from.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Whether some table or list was not UTF-8, and was read in the encoding that was named.
    pub fn used_encoding(&self) -> bool {
        self.used_encoding
    }

    /// Whether some of the rules were learned from annotated text.
    pub(crate) fn has_learned_rules(&self) -> bool {
        !self.learned_on.is_empty() || self.steps.iter().any(|step| step.support.is_some())
    }

    /// The values that its lists give, but for those that are built in.
    pub(crate) fn own_values(&self) -> impl Iterator<Item = &Wording> {
        self.lists.values().filter(|list| list.has_own_values()).flat_map(|list| list.values.iter())
    }

    /// Whether it has no rule, no value, and no form that changes how text is cut.
    pub(crate) fn does_nothing(&self) -> bool {
        let words = [&self.abbreviations, &self.sentence_openers, &self.token_splits];
        self.is_empty()
            && words.iter().all(|words| words.is_empty())
            && self.own_values().next().is_none()
    }

    /// Adds the rules of `other` after these. Each rule keeps the lists that it had.
    pub fn append(&mut self, other: &Self) {
        let new_names: BTreeMap<&String, String> =
            other.lists.iter().map(|(name, list)| (name, self.add_list(name, list))).collect();
        for mut step in other.steps.iter().cloned() {
            step.rule.visit_list_names_mut(&mut |name| {
                if let Some(new_name) = new_names.get(name) {
                    name.clone_from(new_name);
                }
            });
            self.steps.push(step);
        }
        add_missing(&mut self.abbreviations, &other.abbreviations);
        add_missing(&mut self.sentence_openers, &other.sentence_openers);
        add_missing(&mut self.token_splits, &other.token_splits);
        self.unused_items.extend_from_slice(&other.unused_items);
        self.expectations.extend_from_slice(&other.expectations);
        self.learned_on.extend_from_slice(&other.learned_on);
        self.warnings.extend_from_slice(&other.warnings);
        self.files.extend_from_slice(&other.files);
        self.used_encoding |= other.used_encoding;
        self.has_own_file |= other.has_own_file;
    }

    /// Stores `list` as `name`, or as `name-2` and so on if a different list has that name.
    /// Returns the name that it got.
    pub(crate) fn add_list(&mut self, name: &str, list: &List) -> String {
        let mut candidate = name.to_owned();
        let mut number = 1;
        while self.lists.get(&candidate).is_some_and(|held| !held.is_like(list)) {
            // The leap keeps thousands of namesakes from each trying all the names before them.
            number = if number < 16 { number + 1 } else { self.lists.len().max(number + 1) };
            candidate = format!("{name}-{number}");
        }
        self.lists.entry(candidate.clone()).or_insert_with(|| list.clone());
        candidate
    }
}

fn add_missing(words: &mut Vec<String>, more: &[String]) {
    let held: BTreeSet<&String> = words.iter().collect();
    let missing: Vec<String> = more.iter().filter(|word| !held.contains(word)).cloned().collect();
    words.extend(missing);
}

/// Where a form was written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) file: Arc<str>,
    pub(crate) line: usize,
}

impl Place {
    pub(crate) fn is_built_in(&self) -> bool {
        self.file.starts_with("<built-in>")
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// One rule in a sequence.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) rule: Rule,
    pub(crate) name: Option<String>,
    /// From the `support` clause, or else from a remark that gives the counts.
    pub(crate) support: Option<Support>,
    /// The comment on the form's first line.
    pub(crate) remark: Option<String>,
    /// A comment to print above it, which starts a group of rules.
    pub(crate) heading: Option<String>,
    pub(crate) place: Place,
}

impl Step {
    /// A rule that was written nowhere.
    pub(crate) fn bare(rule: Rule) -> Self {
        Self {
            rule,
            name: None,
            support: None,
            remark: None,
            heading: None,
            place: Place::default(),
        }
    }

    /// How far the phrases that it makes can be trusted. A rule with no support is taken at its word.
    pub(crate) fn reliability(&self) -> f32 {
        self.support.map_or(1.0, Support::reliability)
    }

    /// Its place, and its name if it has one.
    pub(in crate::rules) fn title(&self) -> String {
        self.name.as_ref().map_or(self.place.to_string(), |name| format!("{} ({name})", self.place))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct List {
    pub(crate) entries: Arc<Vec<String>>,
    /// What some of the entries mean in a date or an amount.
    pub(crate) values: Arc<Vec<Wording>>,
    pub(crate) place: Place,
}

impl List {
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.entries == other.entries && self.values == other.values
    }

    /// Whether it gives values that are not built in.
    pub(crate) fn has_own_values(&self) -> bool {
        !self.values.is_empty() && !self.place.is_built_in()
    }
}

/// `(expect "…")`: the text without its marks, and the entities that they marked.
#[derive(Clone, Debug)]
pub(crate) struct Expectation {
    pub(crate) document: Document,
    pub(crate) pinned: PinnedValues,
    pub(crate) place: Place,
}

/// `(learned-on "en" "3f9c1a7e")`: the model that these rules were learned after.
#[derive(Clone, Debug)]
pub(crate) struct LearnedOn {
    pub(crate) model: String,
    pub(crate) fingerprint: String,
    pub(crate) place: Place,
}
