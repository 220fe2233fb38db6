//! The ways to learn a sequence of rules, each from the text to the rules that are written.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::features::{CLOSE_LIKENESS_LIMITS, FeatureExtractor};
use super::lists::InducedLists;
use super::{
    FOLDS, Purpose, Settings, TrainingSet, few, initial_labelling, names, prototypes, replay,
    report, sequence, sparing,
};
use crate::error::Result;
use crate::rules::syntax::Rule;
use crate::rules::{List, RuleSet, Step};

const RULES_ON_A_PAGE: usize = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Method {
    /// Only the annotated names.
    Names,
    /// The search for little text.
    Examples,
    /// The same, with no `def-examples`.
    PlainRules,
    /// The search for much text.
    #[default]
    Indexed,
}

/// A sequence of rules, with the lists that they may use.
pub(super) struct Draft<'a> {
    pub(super) method: Method,
    pub(super) steps: Vec<Step>,
    pub(super) induced: InducedLists<'a>,
    /// Rules left out because they did not help on the dev text.
    pub(super) cut: usize,
}

impl Draft<'_> {
    pub(super) fn rule_set(&self) -> RuleSet {
        replay::rule_set(self.steps.clone(), &self.induced, FOLDS)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) user_lists: &'a BTreeMap<String, List>,
    pub(super) settings: &'a Settings,
    /// Is told the number of rules so far, and may end the learning with an error.
    pub(super) progress: &'a (dyn Fn(usize) -> Result<()> + Sync),
}

impl<'a> Job<'a> {
    /// A draft by each of `methods`, in order.
    pub(super) fn drafts(
        &self,
        training: &TrainingSet<'_>,
        methods: &[Method],
    ) -> Result<Vec<Draft<'a>>> {
        let needs_few =
            methods.iter().any(|method| matches!(method, Method::Examples | Method::PlainRules));
        let table = training.table.filter(|_| needs_few);
        let few = table
            .map(|table| few::learn(training, table, self.user_lists, self.settings))
            .transpose()?;
        let mut drafts = Vec::new();
        for &method in methods {
            (self.progress)(0)?;
            let draws_lists = method == Method::Indexed && self.settings.induces_lists;
            let mut induced = InducedLists::new(training, self.user_lists, draws_lists);
            induced.lists_vocabulary = self.settings.purpose != Purpose::File;
            let mut steps = match (method, &few) {
                (Method::Indexed, _) => self.indexed_search(training, &induced)?,
                (Method::Examples, Some(few)) => few.with_examples.clone(),
                (Method::PlainRules, Some(few)) => few.without_examples.clone(),
                _ => Vec::new(),
            };
            sparing::spare_sure_phrases(training, &mut steps);
            let cut = report::cut(training, &mut steps, &induced)?;
            report::remove_idle_seeds(&mut steps);
            let mut draft = Draft { method, steps, induced, cut };
            if self.settings.induces_lists && self.settings.purpose != Purpose::AfterTagger {
                // The search for much text has lists of the names already, so it needs only those that they miss.
                let before =
                    if method == Method::Indexed { draft.rule_set() } else { RuleSet::default() };
                draft.steps.extend(names::steps(
                    training,
                    &replay::run(training, training.train, &before)?,
                    method != Method::Indexed,
                )?);
            }
            drafts.push(draft);
        }
        Ok(drafts)
    }

    fn indexed_search(
        &self,
        training: &TrainingSet<'_>,
        induced: &InducedLists<'_>,
    ) -> Result<Vec<Step>> {
        let initial = initial_labelling::choose(training, induced)?;
        let charts = replay::charts_after(training, training.train, &initial, induced)?;
        let prototypes =
            training.table.map_or(Vec::new(), |table| prototypes::fit(training, &charts, table));
        let mut extractor = FeatureExtractor::new(training, induced, self.user_lists, prototypes);
        let mut settings = self.settings.clone();
        extractor.tests_posteriors = settings.tests_posteriors;
        if settings.purpose == Purpose::AfterTagger || training.is_mostly_unspaced() {
            extractor.likeness_limits = CLOSE_LIKENESS_LIMITS;
        }
        if settings.purpose == Purpose::File && training.sentence_count() < few::FEW_SENTENCES {
            extractor.is_plain = true;
            settings.max_rules = settings.max_rules.min(RULES_ON_A_PAGE);
        }
        let patches = sequence::learn(training, &extractor, charts, &settings, self.progress)?;
        let under = |heading: &str, rules: Vec<Rule>| {
            let mut steps = rules.into_iter().map(Step::bare).collect_vec();
            if let Some(first) = steps.first_mut() {
                first.heading = Some(heading.to_owned());
            }
            steps
        };
        let patches = patches.into_iter().map(Rule::Phraser).collect();
        Ok([
            under("What might be a name", initial),
            under("Labels and bounds, the most useful first", patches),
        ]
        .concat())
    }
}
