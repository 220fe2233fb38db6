//! The `like` tests that the search for much text may use: one for each label and place.

use hashbrown::HashSet;
use rayon::prelude::*;

use super::TrainingSet;
use super::likeness::{Likeness, Observation, Origin, PLACES};
use crate::lexicon::LabelId;
use crate::rules::Chart;
use crate::rules::syntax::Locus;

/// No more phrases than this are looked at.
const MOST_PHRASES: usize = 6000;
const MOST_EXAMPLES: usize = 12;
const LIMITS: &[f32] = &[0.1, 0.2, 0.3, 0.45];
/// After a tagger, and for single characters, a looser likeness fits only by chance.
const CLOSE_LIMITS: &[f32] = &[0.45];

/// What sets one label's phrases apart from the others, at one place.
pub(super) struct Prototype {
    pub(super) label: LabelId,
    pub(super) locus: Locus,
    pub(super) examples: Vec<String>,
    /// Of the examples' mean.
    pub(super) direction: Vec<f32>,
    /// The least cosines that its tests may have.
    pub(super) limits: &'static [f32],
}

/// `NONE` stands for the phrases of `charts` that touch no gold phrase.
pub(super) fn fit(
    training: &TrainingSet<'_>,
    charts: &[Chart],
    is_after_tagger: bool,
) -> Vec<Prototype> {
    let Some(table) = training.table else { return Vec::new() };
    let limits =
        if is_after_tagger || training.is_mostly_unspaced() { CLOSE_LIMITS } else { LIMITS };
    let mut names = HashSet::new();
    let mut phrases = Vec::new();
    for (document, chart) in training.train.iter().zip(charts) {
        let strays = chart
            .live()
            .map(|id| chart[id].span)
            .filter(|&span| document.gold_over(span).is_empty());
        let gold = document.gold.iter().map(|gold| (gold.span, gold.label));
        for (span, label) in gold.chain(strays.map(|span| (span, LabelId::NONE))) {
            if names.insert((document.name(span), label)) {
                phrases.push((document, span, label));
            }
        }
    }
    let stride = phrases.len().div_ceil(MOST_PHRASES).max(1);
    let phrases: Vec<_> = phrases.into_iter().step_by(stride).collect();
    let means: Vec<Vec<f32>> =
        phrases.iter().map(|(document, span, _)| document.vectors.of_span(*span)).collect();
    let fit_at = |locus: Locus| {
        let mut labels = Vec::new();
        let mut observations = Vec::new();
        for (number, (&(document, span, label), mean)) in phrases.iter().zip(&means).enumerate() {
            let origin = Origin { name: number as u64, sentence: (number, 0) };
            if let Some(observation) = Observation::at(locus, document, span, mean, origin) {
                observations.push(observation);
                labels.push(label);
            }
        }
        let mut prototypes = Vec::new();
        for wanted in training.gold_labels().chain([LabelId::NONE]) {
            for (observation, &label) in observations.iter_mut().zip(&labels) {
                observation.value = if label == wanted { 1.0 } else { -1.0 };
            }
            let is_common = labels.iter().filter(|&&label| label == wanted).count() * 50
                >= labels.len().max(1000);
            if is_common
                && let Some(likeness) = Likeness::fit(training, &observations, MOST_EXAMPLES)
            {
                let direction = table.direction_of(&likeness.examples);
                prototypes.push(Prototype {
                    label: wanted,
                    locus,
                    examples: likeness.examples,
                    direction,
                    limits,
                });
            }
        }
        prototypes
    };
    PLACES.into_par_iter().flat_map_iter(fit_at).collect()
}
