//! What a rule set asks of the rest of the pipeline, and what it gives.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;

use crate::rules::set::{List, RuleSet};
use crate::rules::syntax::{
    Bounds, Clause, Item, Locus, Pattern, PatternBody, Phraser, Rule, Support, Test,
};
use crate::text::{Abbreviations, Label, Stop};

impl Test {
    /// The test under any `not`.
    pub(crate) fn core(&self) -> &Self {
        match self {
            Self::Not(test) => test.core(),
            _ => self,
        }
    }

    pub(crate) fn needs_parts_of_speech(&self) -> bool {
        matches!(self.core(), Self::Pos(_))
    }

    pub(crate) fn needs_posteriors(&self) -> bool {
        matches!(self.core(), Self::ConfidenceBelow(_) | Self::TaggerGives(..) | Self::RunnerUp(_))
    }
}

impl Phraser {
    /// Whether it looks at phrases with this label.
    pub(crate) fn accepts(&self, label: &Label) -> bool {
        self.labels.is_empty() || self.labels.contains(label)
    }

    /// Whether a clause at a locus that `is_wanted` holds only of a word that is there.
    pub(in crate::rules) fn finds_word_at(&self, is_wanted: fn(Locus) -> bool) -> bool {
        let is_positive = |test: &Test| !matches!(test, Test::Not(_) | Test::Edge);
        self.clauses.iter().any(|clause| is_wanted(clause.locus) && is_positive(&clause.test))
    }

    /// Whether its actions cover what its contexts match. Beside a `-ctxt-` locus, they are only conditions.
    pub(in crate::rules) fn takes_in_contexts(&self) -> bool {
        (self.bounds == Some(Bounds::Merge) || self.embed.is_some())
            && self.contexts.iter().any(|context| !context.is_negated)
            && !self.finds_word_at(Locus::is_context)
    }

    /// Whether the words that `clause` matches are cut out.
    pub(in crate::rules) fn cuts_at(&self, clause: &Clause) -> bool {
        self.bounds == Some(Bounds::Split)
            && clause.locus == Locus::AnyWord
            && !matches!(clause.test, Test::Not(_))
    }
}

impl Rule {
    pub(crate) fn tests(&self) -> Vec<&Test> {
        let mut all = self.clauses().iter().map(|clause| &clause.test).collect_vec();
        if let Self::Seed(seed) = self {
            all.extend(&seed.tests);
        }
        for item in self.items() {
            item.visit(&mut |item| {
                if let Item::Tests(tests) = item {
                    all.extend(tests);
                }
            });
        }
        all
    }

    /// The labels that it can give to a phrase.
    pub(crate) fn gives(&self) -> impl Iterator<Item = &Label> {
        let labels = match self {
            Self::Phraser(phraser) => [phraser.relabel.as_ref(), phraser.embed.as_ref()],
            Self::Seed(seed) => [Some(&seed.label), None],
            Self::Name(name) => [Some(&name.label), None],
            Self::Pattern(pattern) => [Some(&pattern.label), None],
            Self::Terms(_) | Self::Examples(_) | Self::Propagate { .. } | Self::Vote(_) => {
                [None, None]
            }
        };
        let of_table = match self {
            Self::Terms(terms) if !terms.link_only => Some(terms.labels()),
            _ => None,
        };
        let examples = if let Self::Examples(examples) = self { examples.as_slice() } else { &[] };
        let marks =
            examples.iter().flat_map(|example| &example.entities).map(|entity| &entity.label);
        let of_examples = marks.filter(|&label| *label != Label::NONE).unique();
        labels.into_iter().flatten().chain(of_table.into_iter().flatten()).chain(of_examples)
    }

    pub(crate) fn gives_children_or_links(&self) -> bool {
        match self {
            Self::Phraser(phraser) => phraser.embed.is_some(),
            Self::Terms(_) => true,
            _ => {
                !self.roles().is_empty()
                    || self.match_options().is_some_and(|options| options.link.is_some())
            }
        }
    }

    /// The labels of its parts, which no later rule sees.
    pub(crate) fn roles(&self) -> Vec<&Label> {
        let mut roles = Vec::new();
        if let Self::Pattern(Pattern { body: PatternBody::Text(text), .. }) = self {
            roles.extend(text.parts.iter().map(|(_, role)| role));
        }
        for item in self.items_and_contexts().0 {
            item.visit(&mut |item| {
                if let Item::Part(role, _) = item {
                    roles.push(role);
                }
            });
        }
        roles
    }

    pub(crate) fn list_names(&self) -> Vec<&String> {
        match self {
            Self::Name(name) => name.lists.iter().collect(),
            _ => self
                .tests()
                .into_iter()
                .filter_map(
                    |test| if let Test::List(name) = test.core() { Some(name) } else { None },
                )
                .collect(),
        }
    }
}

impl RuleSet {
    /// The index of the first rule with a test of this kind.
    pub(crate) fn first_with(&self, kind: impl Fn(&Test) -> bool) -> Option<usize> {
        self.steps.iter().position(|step| step.rule.tests().into_iter().any(&kind))
    }

    /// For the rules of a model of format 1, which have their counts in comments.
    pub(crate) fn read_counts_in_remarks(&mut self) {
        for step in &mut self.steps {
            step.support = step.support.or_else(|| Support::from_remark(step.remark.as_deref()?));
        }
    }

    /// The text that a model keeps: the rules, and the lists that they use or that give values.
    pub(crate) fn to_stored(&self) -> String {
        let used: BTreeSet<&String> =
            self.steps.iter().flat_map(|step| step.rule.list_names()).collect();
        let mut stored = Self { learned_on: Vec::new(), ..self.clone() };
        stored.lists.retain(|name, list| used.contains(name) || list.has_own_values());
        for list in stored.lists.values_mut().filter(|list| !list.has_own_values()) {
            list.values = Arc::default();
        }
        stored.to_string()
    }

    /// The lists that a person wrote. A learned file's lists may hold the very text that is now being
    /// learned from, and would look perfect.
    pub(crate) fn written_lists(&self) -> BTreeMap<String, List> {
        let is_induced = |name: &str, list: &List| {
            let noun =
                name.trim_end_matches(|c: char| c == '-' || c.is_ascii_digit()).rsplit('-').next();
            matches!(noun, Some("word" | "name" | "term" | "piece"))
                && self.learned_on.iter().any(|learned| learned.place.file == list.place.file)
        };
        self.lists
            .iter()
            .filter(|(name, list)| !is_induced(name, list))
            .map(|(name, list)| (name.clone(), list.clone()))
            .collect()
    }

    /// A word that a rule spells with a full stop is an abbreviation, or the rule could not see past it.
    pub(crate) fn add_abbreviations(&self, abbreviations: &mut Abbreviations) {
        for word in &self.abbreviations {
            abbreviations.add(word, Stop::Declared);
        }
        for word in &self.sentence_openers {
            abbreviations.add_opener(word);
        }
        let mut lists_done = BTreeSet::new();
        for step in &self.steps {
            let ends_names = |test: &Test| {
                let mut clauses = step.rule.clauses().iter();
                clauses.any(|clause| clause.locus == Locus::RightWord1 && clause.test == *test)
            };
            for test in step.rule.tests() {
                let stop = if ends_names(test) { Stop::Closing } else { Stop::Usual };
                let strings = match test.core() {
                    Test::Lexeme(strings) | Test::Exact(strings) => strings.as_slice(),
                    Test::List(name) if lists_done.insert((name, stop)) => {
                        self.lists.get(name).map_or(&[][..], |list| &list.entries)
                    }
                    _ => continue,
                };
                let is_word = |stem: &str| {
                    stem.ends_with(char::is_alphabetic) && !stem.contains(char::is_whitespace)
                };
                let stopped =
                    strings.iter().filter(|string| string.strip_suffix('.').is_some_and(is_word));
                for word in stopped {
                    abbreviations.add(word, stop);
                }
            }
        }
    }
}
