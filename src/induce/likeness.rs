//! Fits a `like` test: a few examples whose mean vector points from what an action harms to what it helps.

use super::{TrainingDocument, TrainingSet};
use crate::lexicon::{Case, Passage, add_scaled, dot};
use crate::rules::syntax::{Locus, Test};
use crate::text::Span;

/// Where `like` tests are fitted.
pub(super) const PLACES: [Locus; 5] =
    [Locus::Span, Locus::RightWord1, Locus::LeftWord1, Locus::LeftContext1, Locus::RightContext1];
/// The least cosines that are tried, in twentieths.
const THRESHOLDS: std::ops::RangeInclusive<u8> = 4..=16;

/// The least cosine in a rule that corrects a model. A looser one reaches words that no reader would expect.
pub(super) const CLOSE: f32 = 0.4;
/// Below this cosine with the other examples, a word is of another kind.
const AKIN: f32 = 0.3;

pub(super) fn thresholds() -> impl Iterator<Item = f32> {
    THRESHOLDS.map(|twentieths| f32::from(twentieths) / 20.0)
}

/// A word or a phrase that the test would look at.
#[derive(Clone)]
pub(super) struct Observation<'a> {
    passage: &'a Passage<'a>,
    span: Span,
    /// Of length 1.
    vector: &'a [f32],
    /// Above 0 if the test should hold of it, and below if not.
    pub(super) value: f32,
    pub(super) origin: Origin,
}

impl<'a> Observation<'a> {
    /// The word that `token` is part of.
    pub(super) fn of_word(
        document: &'a TrainingDocument<'a>,
        token: usize,
        origin: Origin,
    ) -> Self {
        let TrainingDocument { passage, vectors, .. } = document;
        let span = vectors.word_around(passage, token);
        Self { passage, span, vector: vectors.of_token(token), value: 0.0, origin }
    }

    fn is_little_word(&self) -> bool {
        let word = self.passage.word(self.span.start);
        self.span.len() == 1 && word.case == Case::Lower && word.text.chars().count() <= 3
    }

    /// What lies at `locus` for the phrase over `span`, whose own vector is `mean`.
    pub(super) fn at(
        locus: Locus,
        document: &'a TrainingDocument<'a>,
        span: Span,
        mean: &'a [f32],
        origin: Origin,
    ) -> Option<Self> {
        let passage = &document.passage;
        match locus {
            Locus::Span => Some(Self { passage, span, vector: mean, value: 0.0, origin }),
            _ => Some(Self::of_word(document, locus.site(passage, span)?.token, origin)),
        }
    }
}

/// An example says nothing new of its own name, and little of its own sentence.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Origin {
    pub(super) name: u64,
    /// The document's number, and the sentence's in it.
    pub(super) sentence: (usize, usize),
}

impl Origin {
    /// `number` is the document's.
    pub(super) fn of(number: usize, document: &TrainingDocument<'_>, span: Span) -> Self {
        let sentence = (number, document.passage.sentence_index(span.start));
        Self { name: document.name(span), sentence }
    }

    fn overlaps(self, other: Self) -> bool {
        self.name == other.name || self.sentence == other.sentence
    }
}

pub(super) struct Likeness {
    pub(super) examples: Vec<String>,
    /// For each observation, its cosine with the mean of the examples that are not from its own origin.
    pub(super) cosines: Vec<f32>,
}

impl Likeness {
    /// Rules that correct a model must show at a glance what they reach. So for them it is fitted again,
    /// without the words that are unlike the rest, and the little ones that are like any other.
    pub(super) fn fit(
        training: &TrainingSet<'_>,
        observations: &[Observation<'_>],
        most: usize,
    ) -> Option<Self> {
        let first = Self::fit_to(training, observations, most)?;
        if !training.corrects {
            return Some(first);
        }
        let mut alike = observations.to_vec();
        for (one, cosine) in alike.iter_mut().zip(first.cosines) {
            if one.value > 0.0 && (cosine < AKIN || one.is_little_word()) {
                one.value = 0.0;
            }
        }
        Self::fit_to(training, &alike, most)
    }

    /// Up to `most` times, adds the helped word that most raises the cosine between the examples' sum
    /// and the target: the mean of the helped, less that of the harmed.
    fn fit_to(
        training: &TrainingSet<'_>,
        observations: &[Observation<'_>],
        most: usize,
    ) -> Option<Self> {
        let target = target(observations)?;
        let is_word = |observation: &&Observation<'_>| {
            let text = &observation.passage.text[observation.passage.bytes(observation.span)];
            text.starts_with(char::is_alphanumeric)
                && text.ends_with(char::is_alphanumeric)
                && training.may_quote(observation.passage, observation.span)
        };
        let helped =
            observations.iter().filter(|observation| observation.value > 0.0).filter(is_word);
        let mut candidates: Vec<_> = helped.map(|one| (one, dot(one.vector, &target))).collect();
        let mut chosen: Vec<&Observation<'_>> = Vec::new();
        let mut sum = vec![0.0; target.len()];
        let mut best_cosine = 0.0;
        while chosen.len() < most {
            let along = dot(&sum, &target);
            let squared = dot(&sum, &sum);
            let mut best = None;
            for &(one, own_along) in &candidates {
                let cosine = (along + own_along)
                    / (squared + 2.0 * dot(&sum, one.vector) + 1.0).max(1e-6).sqrt();
                if cosine > best_cosine && own_along > 0.0 {
                    best_cosine = cosine;
                    best = Some(one);
                }
            }
            let Some(best) = best else { break };
            add_scaled(&mut sum, 1.0, best.vector);
            candidates.retain(|(one, _)| one.vector != best.vector);
            chosen.push(best);
        }
        let examples: Vec<String> =
            chosen.iter().map(|one| one.passage.spelling(one.span)).collect();
        let length = dot(&sum, &sum).sqrt();
        let cosine = |one: &Observation<'_>| {
            let mut related =
                chosen.iter().filter(|example| example.origin.overlaps(one.origin)).peekable();
            if related.peek().is_none() {
                return dot(&sum, one.vector) / length;
            }
            let mut others = sum.clone();
            for example in related {
                add_scaled(&mut others, -1.0, example.vector);
            }
            dot(&others, one.vector) / dot(&others, &others).sqrt().max(1e-2)
        };
        (!examples.is_empty())
            .then(|| Self { examples, cosines: observations.iter().map(cosine).collect() })
    }

    pub(super) fn test(&self, least: f32) -> Test {
        Test::Like { examples: self.examples.clone(), least }
    }
}

fn target(observations: &[Observation<'_>]) -> Option<Vec<f32>> {
    let helped: f32 = observations.iter().map(|one| one.value.max(0.0)).sum();
    let harmed: f32 = observations.iter().map(|one| (-one.value).max(0.0)).sum();
    let mut target = vec![0.0; observations.first().filter(|_| helped > 0.0)?.vector.len()];
    for one in observations.iter().filter(|one| one.value != 0.0) {
        add_scaled(
            &mut target,
            one.value / if one.value > 0.0 { helped } else { harmed },
            one.vector,
        );
    }
    Some(target)
}
