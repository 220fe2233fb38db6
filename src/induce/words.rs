//! Seeds that label the single words that a model passes over, such as "police" and "parliament".

use itertools::Itertools;

use super::held_out::{self, Outcome};
use super::likeness::{CLOSE, Likeness, Observation, Origin, thresholds};
use super::{Settings, TrainingDocument, TrainingSet, replay};
use crate::error::Result;
use crate::lexicon::LabelId;
use crate::rules::syntax::{Rule, Seed};
use crate::rules::{Chart, RuleSet, Step};
use crate::text::Span;

pub(super) const HEADING: &str = "Words that the model passes over";
const MOST_EXAMPLES: usize = 10;
/// Against 1 for a word that is rightly labelled. F1 rises even if somewhat under half are right.
const WRONG_COST: f32 = 0.5;

/// A seed for each label that has such words.
pub(super) fn seeds(training: &TrainingSet<'_>, settings: &Settings) -> Result<Vec<Rule>> {
    let mut charts = training.train.iter().map(TrainingDocument::chart).collect_vec();
    let mut rules = Vec::new();
    for label in training.gold_labels().filter(|_| training.table.is_some()) {
        let Some(seed) = best_seed(training, &charts, label, settings) else { continue };
        let rule = Rule::Seed(seed);
        let alone = RuleSet { steps: vec![Step::bare(rule.clone())], ..RuleSet::default() };
        replay::run_on(training, training.train, &alone, &mut charts)?;
        rules.push(rule);
    }
    Ok(rules)
}

/// The words that are in no phrase, each with its document and that one's number.
fn free_words<'a>(
    training: &TrainingSet<'a>,
    charts: &[Chart],
) -> Vec<(usize, &'a TrainingDocument<'a>, Span)> {
    let mut words = Vec::new();
    for (number, (document, chart)) in training.train.iter().zip(charts).enumerate() {
        let free = document.pieces().filter(|&piece| chart.within(piece).next().is_none());
        words.extend(free.map(|piece| (number, document, piece)));
    }
    words
}

fn best_seed(
    training: &TrainingSet<'_>,
    charts: &[Chart],
    label: LabelId,
    settings: &Settings,
) -> Option<Seed> {
    let words = free_words(training, charts);
    let mut observations = Vec::new();
    for &(number, document, span) in &words {
        let mut one =
            Observation::of_word(document, span.start, Origin::of(number, document, span));
        one.value = if document.gold_label(document.passage.widen(span)) == label {
            1.0
        } else {
            -WRONG_COST
        };
        observations.push(one);
    }
    // A capitalised word is seldom a whole name, and a seed of capitals will propose it.
    let mut plain = observations.clone();
    for (one, &(_, document, span)) in plain.iter_mut().zip(&words) {
        if one.value > 0.0 && document.passage.word(span.start).is_capitalized() {
            one.value = 0.0;
        }
    }
    let likeness = Likeness::fit(training, &plain, MOST_EXAMPLES)?;
    let mut best = None;
    let mut best_gain = 0.0;
    for least in thresholds().filter(|&least| least >= CLOSE) {
        let matches = likeness.cosines.iter().positions(|&cosine| cosine >= least).collect_vec();
        let gain: f32 = matches.iter().map(|&index| observations[index].value).sum();
        let outcome = |&index: &usize| {
            let (_, document, span) = words[index];
            Outcome::new(document, span, observations[index].value)
        };
        let least_gain = settings.min_gain as f32 / 4.0;
        if gain > best_gain && held_out::helps(matches.iter().map(outcome), least_gain) {
            best = Some(likeness.test(least));
            best_gain = gain;
        }
    }
    let label = training.labels[label].clone();
    Some(Seed { label, tests: vec![best?], across: Vec::new() })
}
