//! The ways to learn a sequence of rules, each from the text to the rules that are written.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::features::{FeatureExtractor, SearchKind};
use super::lists::InducedLists;
use super::training_set::with_charts;
use super::{
    Destination, FOLDS, Settings, TrainingSet, consistency, few, initial_labelling, names,
    patterns, prototypes, replay, report, seeds, sequence, sparing, words,
};
use crate::error::Result;
use crate::rules::syntax::Rule;
use crate::rules::{List, RuleSet, Step};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Approach {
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
    pub(super) approach: Approach,
    pub(super) steps: Vec<Step>,
    pub(super) induced: InducedLists<'a>,
    /// Rules left out because they did not help on the dev text.
    pub(super) cut: usize,
}

impl Draft<'_> {
    pub(super) fn rule_set(&self) -> RuleSet {
        replay::rule_set(&self.steps, &self.induced, FOLDS)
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
    /// A draft by each of `approaches`, in order. They all start with the same patterns.
    pub(super) fn drafts(
        &self,
        training: &TrainingSet<'_>,
        approaches: &[Approach],
    ) -> Result<Vec<Draft<'a>>> {
        let mut first = patterns::learn(training, self.settings, &|| (self.progress)(0))?;
        let no_lists = InducedLists::new(training, self.user_lists, false);
        let cut = report::cut(training, &mut first, &no_lists)?;
        let mut drafts =
            patterns::with_found(training, &first, |rest| self.later_drafts(rest, approaches))?;
        for draft in &mut drafts {
            draft.steps.splice(..0, first.iter().cloned());
            draft.cut += cut;
        }
        Ok(drafts)
    }

    fn later_drafts(
        &self,
        training: &TrainingSet<'_>,
        approaches: &[Approach],
    ) -> Result<Vec<Draft<'a>>> {
        let needs_few = approaches
            .iter()
            .any(|approach| matches!(approach, Approach::Examples | Approach::PlainRules));
        let table = training.table.filter(|_| needs_few);
        let few = table
            .map(|table| few::learn(training, table, self.user_lists, self.settings))
            .transpose()?;
        let mut drafts = Vec::new();
        for &approach in approaches {
            (self.progress)(0)?;
            let is_indexed = approach == Approach::Indexed;
            let draws_lists = is_indexed && self.settings.induces_lists;
            let mut induced = InducedLists::new(training, self.user_lists, draws_lists);
            induced.lists_vocabulary =
                matches!(self.settings.destination, Destination::Model | Destination::AfterTagger);
            let mut steps = match (approach, &few) {
                (Approach::Indexed, _) => self.indexed_search(training, &induced)?,
                (Approach::Examples, Some(few)) => few.with_examples.clone(),
                (Approach::PlainRules, Some(few)) => few.without_examples.clone(),
                _ => Vec::new(),
            };
            if training.corrects {
                report::remove_unused_seeds(&mut steps);
            }
            let has_rules = is_indexed || (training.corrects && approach != Approach::Names);
            if has_rules && self.settings.destination != Destination::AfterTagger {
                steps.extend(consistency::steps(training, &steps, &induced)?);
            }
            sparing::spare_sure_phrases(training, &mut steps);
            let cut = report::cut(training, &mut steps, &induced)?;
            report::remove_idle_seeds(&mut steps);
            let mut draft = Draft { approach, steps, induced, cut };
            if self.settings.induces_lists && self.settings.destination != Destination::AfterTagger
            {
                // The search for much text has lists of the names already, so it needs only those that they miss.
                let before = if is_indexed { draft.rule_set() } else { RuleSet::default() };
                let charts = replay::run(training, training.train, &before)?;
                let is_cautious = !is_indexed || training.corrects;
                draft.steps.extend(names::steps(training, &charts, is_cautious)?);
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
        let mut words = Vec::new();
        if training.corrects {
            words.extend(words::seeds(training, self.settings)?.into_iter().map(Step::bare));
        }
        let charts = replay::charts_after(training, training.train, &words, induced)?;
        let train = with_charts(training.train, &charts);
        let mut initial = initial_labelling::choose(&training.with_documents(&train), induced)?;
        report::head(&mut words, words::HEADING);
        report::head(&mut initial, seeds::HEADING);
        let initial = [words, initial].concat();
        let is_after_tagger = self.settings.destination == Destination::AfterTagger;
        let charts = replay::charts_after(training, training.train, &initial, induced)?;
        let search = if training.corrects { SearchKind::Corrections } else { SearchKind::Indexed };
        let mut extractor = FeatureExtractor::new(search, training, induced);
        extractor.prototypes =
            prototypes::fit(training, &charts, is_after_tagger || training.corrects);
        extractor.tests_posteriors = self.settings.tests_posteriors;
        let patches = sequence::learn(training, &extractor, charts, self.settings, self.progress)?;
        let mut patches = patches.into_iter().map(Rule::Phraser).map(Step::bare).collect_vec();
        report::head(&mut patches, "Labels and bounds, the most useful first");
        Ok([initial, patches].concat())
    }
}
