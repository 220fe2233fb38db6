//! Posteriors, by the forward-backward algorithm scaled at each token (Rabiner, "A tutorial on hidden
//! Markov models", 1989).

use super::{Lattice, Tag};
use crate::lexicon::{LabelId, Mention};
use crate::text::Span;

/// The probabilities of labels and phrases in one sentence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Posteriors {
    /// The lattice, with each score `s` turned into `exp(s / temperature)`, up to a factor.
    weights: Lattice,
    forward: Vec<f64>,
    backward: Vec<f64>,
    /// What each position's forward values were divided by.
    scales: Vec<f64>,
    /// For each tag, the indices of those that may come before it.
    predecessors: Vec<Vec<usize>>,
    /// The scores and the temperature that the weights of transitions were made from. Most taggers have
    /// the same for every sentence.
    transitions_of: (Vec<f32>, f32),
}

impl Posteriors {
    pub(crate) fn fill(&mut self, lattice: &Lattice, temperature: f32) {
        let tags = lattice.tags();
        let length = lattice.sentence.len();
        let classes = lattice.classes;
        if self.predecessors.len() != tags {
            let indices = |to: Tag| to.predecessors(classes).map(Tag::index).collect();
            self.predecessors = Tag::all(classes).map(indices).collect();
            self.transitions_of.0.clear();
        }
        let Self { weights, predecessors, transitions_of, .. } = self;
        weights.sentence = lattice.sentence;
        weights.classes = classes;
        weights.emissions.clone_from(&lattice.emissions);
        for row in weights.emissions.chunks_mut(tags) {
            exponentiate(row, temperature);
        }
        if transitions_of.0 != lattice.transitions || transitions_of.1 != temperature {
            transitions_of.0.clone_from(&lattice.transitions);
            transitions_of.1 = temperature;
            weights.transitions.clone_from(&lattice.transitions);
            for matrix in weights.transitions.chunks_mut(tags * tags) {
                exponentiate_legal(matrix, predecessors, temperature);
            }
        }
        // For each tag at `position`, the tags that may come before it, and the weights from all.
        let arrivals = |position: usize| {
            let start = weights.transition_index(position, Tag::OUTSIDE, Tag::OUTSIDE);
            predecessors.iter().zip(weights.transitions[start..].chunks_exact(tags)).enumerate()
        };
        // Row 0 is the `O` before the sentence, and the last row the `O` after it.
        for table in [&mut self.forward, &mut self.backward] {
            table.clear();
            table.resize((length + 2) * tags, 0.0);
        }
        self.scales.clear();
        self.forward[0] = 1.0;
        for position in 0..=length {
            let (before, row) = self.forward[position * tags..][..2 * tags].split_at_mut(tags);
            for (to, (froms, transitions)) in arrivals(position) {
                let arriving = |&from: &usize| before[from] * f64::from(transitions[from]);
                let sum: f64 = froms.iter().map(arriving).sum();
                row[to] = sum * weights.emission(position, Tag::from_index(to));
            }
            let scale = row.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            for value in row {
                *value /= scale;
            }
            self.scales.push(scale);
        }
        self.backward[(length + 1) * tags] = 1.0;
        for position in (0..=length).rev() {
            let (row, after) = self.backward[position * tags..][..2 * tags].split_at_mut(tags);
            for (to, (froms, transitions)) in arrivals(position) {
                let emission = weights.emission(position, Tag::from_index(to));
                let onward = after[to] * emission / self.scales[position];
                for &from in froms {
                    row[from] += onward * f64::from(transitions[from]);
                }
            }
        }
    }

    /// The probability that `token` has `label`, in any role.
    pub(crate) fn of_label(&self, token: usize, label: LabelId) -> f32 {
        if label.index() >= self.weights.classes {
            return 0.0;
        }
        let row = (token - self.weights.sentence.start + 1) * self.weights.tags();
        let tags = (4 * label.index()).saturating_sub(3)..=4 * label.index();
        tags.map(|tag| self.forward[row + tag] * self.backward[row + tag]).sum::<f64>() as f32
    }

    /// The probability that the likeliest tag of `token` is wrong, in its label or in its role.
    pub(crate) fn doubt(&self, token: usize) -> f32 {
        let tags = self.weights.tags();
        let row = (token - self.weights.sentence.start + 1) * tags;
        let chances = (row..row + tags).map(|cell| self.forward[cell] * self.backward[cell]);
        (1.0 - chances.fold(0.0, f64::max)).max(0.0) as f32
    }

    /// The probability that exactly these tokens are a phrase with this label.
    pub(crate) fn of_mention(&self, mention: Mention) -> f32 {
        let weights = &self.weights;
        if !(1..weights.classes).contains(&mention.label.index())
            || !weights.sentence.contains(mention.span)
        {
            return 0.0;
        }
        let position = |token: usize| token - weights.sentence.start;
        let cell = |token: usize| {
            (position(token) + 1) * weights.tags() + Tag::within(mention, token).index()
        };
        let step = |token: usize| {
            let from = Tag::within(mention, token - 1);
            let to = Tag::within(mention, token);
            let transition =
                weights.transitions[weights.transition_index(position(token), from, to)];
            f64::from(transition) * weights.emission(position(token), to)
                / self.scales[position(token)]
        };
        let Span { start, end } = mention.span;
        let inner: f64 = (start + 1..end).map(step).product();
        (self.forward[cell(start)] * inner * self.backward[cell(end - 1)]).min(1.0) as f32
    }
}

impl Lattice {
    /// After the last token only `O` has weight.
    fn emission(&self, position: usize, tag: Tag) -> f64 {
        match self.emissions.get(position * self.tags() + tag.index()) {
            Some(&weight) => f64::from(weight),
            None => f64::from(tag == Tag::OUTSIDE),
        }
    }
}

/// The least weight of anything allowed, so that some path always survives rounding.
const LEAST_EXPONENT: f32 = -60.0;

fn exponentiate(scores: &mut [f32], temperature: f32) {
    let best = scores.iter().copied().fold(f32::NEG_INFINITY, f32::max);
    for score in scores {
        let exponent = ((*score - best) / temperature).max(LEAST_EXPONENT);
        *score = if score.is_finite() { exponent.exp() } else { 0.0 };
    }
}

fn exponentiate_legal(matrix: &mut [f32], predecessors: &[Vec<usize>], temperature: f32) {
    let mut best = f32::NEG_INFINITY;
    for (row, froms) in matrix.chunks_exact(predecessors.len()).zip(predecessors) {
        best = froms.iter().fold(best, |best, &from| best.max(row[from]));
    }
    for (row, froms) in matrix.chunks_exact_mut(predecessors.len()).zip(predecessors) {
        for &from in froms {
            row[from] = ((row[from] - best) / temperature).max(LEAST_EXPONENT).exp();
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use proptest::prelude::*;

    use super::*;
    use crate::tagger::push_mentions;
    use crate::text::seeded;

    const CLASSES: usize = 3;

    /// Every legal tagging of the lattice's sentence, with its score.
    fn all_paths(lattice: &Lattice) -> Vec<(Vec<Mention>, f32)> {
        let is_legal = |path: &Vec<Tag>| {
            let padded = [&[Tag::OUTSIDE], &path[..], &[Tag::OUTSIDE]].concat();
            padded.windows(2).all(|pair| {
                if pair[0].is_open() {
                    pair[1].continues() && pair[1].label() == pair[0].label()
                } else {
                    !pair[1].continues()
                }
            })
        };
        let paths = lattice.sentence.range().map(|_| Tag::all(CLASSES)).multi_cartesian_product();
        let scored = paths.filter(is_legal).map(|path| {
            let mut mentions = Vec::new();
            push_mentions(path, lattice.sentence.start, &mut mentions);
            let score = lattice.score_of(&mentions);
            (mentions, score)
        });
        scored.collect()
    }

    proptest! {
        #![proptest_config(seeded(24))]

        #[test]
        fn viterbi_and_posteriors_agree_with_listing_every_path(
            length in 1..5usize,
            varying: bool,
            scores in prop::collection::vec(-3.0..3.0f32, 500),
        ) {
            let mut lattice = Lattice::default();
            lattice.reset(Span::new(2, 2 + length), CLASSES, varying);
            let cells = lattice.emissions.iter_mut().chain(&mut lattice.transitions);
            for (cell, score) in cells.zip(scores) {
                *cell = score;
            }
            let paths = all_paths(&lattice);
            let best = paths.iter().map(|path| path.1).fold(f32::MIN, f32::max);
            prop_assert!((lattice.best_path().0 - best).abs() < 1e-4);

            let mut posteriors = Posteriors::default();
            posteriors.fill(&lattice, 2.0);
            let mass = |test: &dyn Fn(&[Mention]) -> bool| -> f32 {
                paths.iter().filter(|path| test(&path.0)).map(|path| (path.1 / 2.0).exp()).sum()
            };
            for &mention in paths.iter().flat_map(|path| &path.0).unique() {
                let expected = mass(&|path| path.contains(&mention)) / mass(&|_| true);
                prop_assert!((posteriors.of_mention(mention) - expected).abs() < 1e-4);
                let token = Span::at(mention.span.start);
                let holds = |other: &Mention| other.label == mention.label && other.span.contains(token);
                let expected = mass(&|path| path.iter().any(holds)) / mass(&|_| true);
                prop_assert!((posteriors.of_label(token.start, mention.label) - expected).abs() < 1e-4);
            }
        }
    }
}
