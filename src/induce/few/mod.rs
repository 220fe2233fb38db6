//! The search for little text. It learns few and plain rules, in fixed steps, and reaches new words
//! through their vectors: a seed, bounds, sure labels, examples for the rest, and patches.

mod examples;
mod goal;
mod search;
mod state;

use std::collections::BTreeMap;

use itertools::Itertools;

use super::features::{FeatureExtractor, SearchKind};
use super::lists::InducedLists;
use super::training_set::with_charts;
use super::{Settings, TrainingDocument, TrainingSet, seeds, words};
use crate::error::Result;
use crate::lexicon::{LabelId, WordVectors};
use crate::rules::syntax::{Phraser, Rule};
use crate::rules::{List, Step};
use crate::text::Label;
use goal::{Edit, Goal, Valuer};
use search::{Candidate, EditSearch};
use state::State;

/// Below this many sentences, what is learned must fit on a page.
const FEW_SENTENCES: usize = 300;

/// The rules with a `def-examples`, and those without.
pub(super) struct Sequences {
    pub(super) with_examples: Vec<Step>,
    pub(super) without_examples: Vec<Step>,
}

pub(super) fn learn(
    training: &TrainingSet<'_>,
    table: &WordVectors,
    user_lists: &BTreeMap<String, List>,
    settings: &Settings,
) -> Result<Sequences> {
    let lists = &InducedLists::new(training, user_lists, false);
    let mut extractor = FeatureExtractor::new(SearchKind::Few, training, lists);
    extractor.tests_posteriors = settings.tests_posteriors;
    let charts = training.train.iter().map(TrainingDocument::chart).collect();
    let heading = Some(seeds::HEADING);
    let mut state =
        State { training, extractor: &extractor, lists, charts, steps: Vec::new(), heading };
    if training.corrects {
        state.heading = Some(words::HEADING);
        for rule in words::seeds(training, settings)? {
            state.apply(rule)?;
        }
        state.heading = heading;
    }
    for rule in seeds::choose(training, &with_charts(training.train, &state.charts), table)? {
        state.apply(rule)?;
    }
    pursue(&mut state, Goal::Bounds, settings)?;
    pursue(&mut state, Goal::SureLabels, settings)?;

    let mut plain = state.clone();
    pursue(&mut plain, Goal::Patches { may_unlabel: true }, settings)?;
    if settings.induces_lists {
        state.heading = Some("The rest, by the examples that they are nearest to");
        release_foreign_labels(&mut state, settings)?;
        examples::add(&mut state);
    }
    pursue(&mut state, Goal::Patches { may_unlabel: false }, settings)?;
    Ok(Sequences { with_examples: state.steps, without_examples: plain.steps })
}

/// Adds the best rule for `goal` for as long as one gains enough.
fn pursue(state: &mut State<'_>, goal: Goal, settings: &Settings) -> Result<()> {
    let (heading, most) = match goal {
        Goal::Bounds => ("Where names start and end", 4),
        Goal::SureLabels => ("Labels that one test settles", 5),
        Goal::Patches { .. } => ("Corrections", 3),
    };
    state.heading = Some(heading);
    let valuer = &Valuer { goal, training: state.training, settings };
    // A page of rules for a few hundred sentences, and no more than in proportion beyond.
    let most = most * (1 + state.training.sentence_count() / FEW_SENTENCES);
    // What each edit was worth when it was last searched. Only the best is searched again.
    let mut ranks: BTreeMap<Edit, f32> = BTreeMap::new();
    for _ in 0..most.min(settings.max_rules.saturating_sub(state.phraser_count())) {
        let lexicons = state.lexicons();
        let subjects = state.subjects(&lexicons);
        let least_gain =
            valuer.least_gain(subjects.iter().map(|subject| subject.origin.name).unique().count());
        for edit in subjects.iter().flat_map(|subject| valuer.remedies(subject)) {
            ranks.entry(edit).or_insert(f32::INFINITY);
        }
        let mut best: Option<Candidate> = None;
        for (&edit, rank) in ranks.iter_mut().sorted_by(|a, b| b.1.total_cmp(a.1)) {
            if best.as_ref().is_some_and(|best| best.rank >= *rank) {
                break;
            }
            let found = EditSearch::best(valuer, state.extractor, &subjects, edit, least_gain);
            *rank = found.as_ref().map_or(f32::NEG_INFINITY, |found| found.rank);
            if found
                .as_ref()
                .is_some_and(|found| best.as_ref().is_none_or(|best| found.rank > best.rank))
            {
                best = found;
            }
        }
        let Some(best) = best else { break };
        state.apply(Rule::Phraser(best.rule))?;
    }
    Ok(())
}

/// Takes off each label that the corpus never uses and that mostly lies on its phrases, so that the
/// examples can give them their own.
fn release_foreign_labels(state: &mut State<'_>, settings: &Settings) -> Result<()> {
    let mut balances: BTreeMap<LabelId, i32> = BTreeMap::new();
    for (document, chart) in state.training.train.iter().zip(&state.charts) {
        for phrase in chart.live().map(|id| &chart[id]) {
            *balances.entry(phrase.label).or_default() +=
                if document.gold_over(phrase.span).is_empty() { -1 } else { 1 };
        }
    }
    balances.retain(|&label, balance| {
        *balance > 0 && label != LabelId::NONE && !state.training.is_gold_label(label)
    });
    let labels =
        balances.into_keys().map(|label| state.training.labels[label].clone()).collect_vec();
    if labels.is_empty() || state.phraser_count() >= settings.max_rules {
        return Ok(());
    }
    state.apply(Rule::Phraser(Phraser { labels, relabel: Some(Label::NONE), ..Phraser::default() }))
}
