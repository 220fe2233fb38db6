//! `def-examples`: labels a phrase as the examples that are nearest to it are labelled.
//!
//! Each label's score is a weighted sum of the phrase's likeness to every example. The weights are
//! those of ridge regression, (K + λI)⁻¹y for the examples' likenesses K, so that what all the
//! examples share counts for little, and what sets one label's apart counts for much. The sum is
//! linear, so it is kept as one vector for each label. That vector is also (XᵀX + λI)⁻¹Xᵀy for the
//! examples' appearances X, which is the quicker way to it when they are many.

use std::sync::Arc;

use itertools::Itertools;

use crate::lexicon::{
    Case, LabelId, Labels, Passage, PassageVectors, WordVectors, add_scaled, dot,
};
use crate::rules::chart::Chart;
use crate::text::{Document, Entity, Span, marked};

// What each part of a phrase's appearance adds to a likeness, at most. Stored rules depend on these.
const MEAN: f32 = 1.0;
const FIRST_WORD: f32 = 0.3;
const LAST_WORD: f32 = 0.5;
const BEFORE: f32 = 0.6;
const AFTER: f32 = 0.5;
const CASE: f32 = 0.1;
const LENGTH: f32 = 0.2;
const EDGES: f32 = 0.1;
/// The λ of the regression.
const RIDGE: f32 = 1.5;

/// How a phrase looks, as one vector: its words, the tokens beside it, its length and its capitals.
/// The product of two is their likeness.
#[derive(Clone, Debug)]
pub(crate) struct Appearance(Vec<f32>);

impl Appearance {
    pub(crate) fn of(passage: &Passage<'_>, vectors: PassageVectors<'_>, span: Span) -> Self {
        let mut numbers = Vec::with_capacity(6 * vectors.columns());
        let mut push = |weight: f32, vector: &[f32]| {
            numbers.extend(vector.iter().map(|number| weight.sqrt() * number))
        };
        let last = span.end - 1;
        let nothing = vec![0.0; vectors.columns()];
        let before = passage.continues_at(span.start).then(|| vectors.of_token(span.start - 1));
        let after = passage.continues_at(span.end).then(|| vectors.of_token(span.end));
        push(MEAN, &vectors.of_span(span));
        push(FIRST_WORD, vectors.of_token(span.start));
        push(LAST_WORD, vectors.of_token(last));
        push(BEFORE, before.unwrap_or(&nothing));
        push(AFTER, after.unwrap_or(&nothing));
        let cases = [Case::Upper, Case::Title, Case::Lower, Case::Caseless, Case::Other];
        for token in [span.start, last] {
            push(CASE, &cases.map(|case| f32::from(passage.word(token).case == case)));
        }
        let has_lower_case = span.range().any(|token| passage.word(token).case == Case::Lower);
        push(LENGTH, &[1, 2, 3, 4].map(|length| f32::from(span.len().min(4) == length)));
        push(EDGES, &[has_lower_case, before.is_none(), after.is_none()].map(f32::from));
        Self(numbers)
    }
}

/// One vector for each label, whose product with an appearance is that label's score.
#[derive(Clone, Debug)]
pub(crate) struct Classifier(Vec<(LabelId, Vec<f32>)>);

impl Classifier {
    pub(crate) fn fit(examples: &[(LabelId, &Appearance)]) -> Self {
        let width = examples.first().map_or(0, |(_, appearance)| appearance.0.len());
        if examples.len() > width {
            Self::fit_many(examples, width)
        } else {
            Self::fit_few(examples)
        }
    }

    /// In time that is linear in the examples.
    fn fit_many(examples: &[(LabelId, &Appearance)], width: usize) -> Self {
        let column = |index: usize| examples.iter().map(|(_, own)| own.0[index]).collect_vec();
        let columns = (0..width).map(column).collect_vec();
        let factor = cholesky_factor(&columns.iter().map(Vec::as_slice).collect_vec());
        let mut weights = Vec::new();
        for label in examples.iter().map(|&(label, _)| label).unique() {
            let mut sum = vec![0.0; width];
            for (_, appearance) in examples.iter().filter(|&&(own, _)| own == label) {
                add_scaled(&mut sum, 1.0, &appearance.0);
            }
            solve(&factor, &mut sum);
            weights.push((label, sum));
        }
        Self(weights)
    }

    fn fit_few(examples: &[(LabelId, &Appearance)]) -> Self {
        let factor = cholesky_factor(&examples.iter().map(|(_, own)| &own.0[..]).collect_vec());
        let mut weights = Vec::new();
        for label in examples.iter().map(|&(label, _)| label).unique() {
            let mut shares = examples.iter().map(|&(own, _)| f32::from(own == label)).collect_vec();
            solve(&factor, &mut shares);
            let mut sum = vec![0.0; examples[0].1.0.len()];
            for (share, (_, appearance)) in shares.into_iter().zip(examples) {
                add_scaled(&mut sum, share, &appearance.0);
            }
            weights.push((label, sum));
        }
        Self(weights)
    }

    /// The label with the highest score, if that is above 0.
    pub(crate) fn label_of(&self, phrase: &Appearance) -> Option<LabelId> {
        let scored = self.0.iter().map(|(label, weights)| (dot(weights, &phrase.0), *label));
        let best = scored.min_by(|a, b| b.0.total_cmp(&a.0));
        best.filter(|&(score, _)| score > 0.0).map(|(_, label)| label)
    }
}

/// The rows of the lower triangular L for which L·Lᵀ = K + λI, where K has the products of `vectors`.
fn cholesky_factor(vectors: &[&[f32]]) -> Vec<Vec<f32>> {
    let mut rows: Vec<Vec<f32>> = Vec::with_capacity(vectors.len());
    for own in vectors {
        let mut row = Vec::with_capacity(rows.len() + 1);
        for (column, earlier) in rows.iter().enumerate() {
            let likeness = dot(own, vectors[column]);
            row.push((likeness - dot(&row, &earlier[..column])) / earlier[column]);
        }
        row.push((dot(own, own) + RIDGE - dot(&row, &row)).sqrt());
        rows.push(row);
    }
    rows
}

/// Replaces y with the x for which L·Lᵀ·x = y.
fn solve(factor: &[Vec<f32>], numbers: &mut [f32]) {
    for (index, row) in factor.iter().enumerate() {
        numbers[index] = (numbers[index] - dot(&row[..index], &numbers[..index])) / row[index];
    }
    for (index, row) in factor.iter().enumerate().rev() {
        numbers[index] /= row[index];
        let solved = numbers[index];
        add_scaled(&mut numbers[..index], -solved, &row[..index]);
    }
}

#[derive(Clone, Debug)]
struct Example {
    label: LabelId,
    appearance: Appearance,
    /// The form's string that it is in, and its mark there.
    text: Arc<str>,
    entity: Entity,
}

#[derive(Clone, Debug)]
pub(in crate::rules) struct Examples {
    examples: Vec<Example>,
    classifier: Classifier,
}

impl Examples {
    pub(in crate::rules) fn new(
        documents: &[Document],
        table: &WordVectors,
        labels: &mut Labels,
    ) -> Self {
        let mut examples = Vec::new();
        for Document { text, entities, .. } in documents {
            let cuts = entities
                .iter()
                .flat_map(|entity| [entity.range.start, entity.range.end])
                .collect_vec();
            let shared: Arc<str> = text.as_str().into();
            table.with_text(text, &cuts, |passage, vectors| {
                for entity in entities {
                    let Some(span) = passage.covering(&entity.range) else { continue };
                    examples.push(Example {
                        label: labels.intern(&entity.label),
                        appearance: Appearance::of(passage, vectors, span),
                        text: Arc::clone(&shared),
                        entity: entity.clone(),
                    });
                }
            });
        }
        let labelled =
            examples.iter().map(|example| (example.label, &example.appearance)).collect_vec();
        Self { classifier: Classifier::fit(&labelled), examples }
    }

    /// Of the examples with the label that `phrase` gets, the one most like it, as marked text.
    pub(in crate::rules) fn nearest(&self, phrase: &Appearance) -> Option<String> {
        let label = self.classifier.label_of(phrase)?;
        let own = self.examples.iter().filter(|example| example.label == label);
        let scored = own.map(|example| (dot(&example.appearance.0, &phrase.0), example));
        let (_, nearest) = scored.min_by(|a, b| b.0.total_cmp(&a.0))?;
        Some(marked::write(&nearest.text, std::slice::from_ref(&nearest.entity)))
    }

    /// Runs the form as the rule at `step`.
    pub(in crate::rules) fn run(
        &self,
        step: usize,
        passage: &Passage<'_>,
        vectors: PassageVectors<'_>,
        chart: &mut Chart,
    ) {
        for id in chart.live().filter(|&id| chart[id].label == LabelId::NONE).collect_vec() {
            if let Some(label) =
                self.classifier.label_of(&Appearance::of(passage, vectors, chart[id].span))
            {
                chart.relabel(step, id, label);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::text::seeded;

    proptest! {
        #![proptest_config(seeded(32))]

        /// At the least of |Xw − y|² + λ|w|², the gradient Xᵀ(Xw − y) + λw is zero.
        #[test]
        fn the_weights_are_those_of_ridge_regression(rows in vec((0..3_usize, vec(-1.0..1.0_f32, 5)), 1..12)) {
            let appearances = rows.iter().map(|(_, numbers)| Appearance(numbers.clone())).collect_vec();
            let examples = rows.iter().map(|(label, _)| LabelId::new(*label)).zip(&appearances).collect_vec();
            for (label, weights) in Classifier::fit(&examples).0 {
                let mut gradient = weights.iter().map(|weight| RIDGE * weight).collect_vec();
                for &(own, Appearance(numbers)) in &examples {
                    add_scaled(&mut gradient, dot(&weights, numbers) - f32::from(own == label), numbers);
                }
                prop_assert!(dot(&gradient, &gradient) < 1e-6);
            }
        }
    }
}
