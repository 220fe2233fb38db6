//! Keeps the sparse rows that matter most, in eight bits.

use super::weights::{WeightRow, Weights};

/// The value of a feature in its table has 20 bits for a row.
pub(crate) const MAX_ROWS: usize = 1_000_000;

/// How far a row's weights, and the zero of `O`, lie from their mean.
pub(in crate::tagger) fn strength(weights: &[f32]) -> f32 {
    let mean = weights.iter().sum::<f32>() / (weights.len() + 1) as f32;
    weights.iter().chain(&[0.0]).map(|weight| (weight - mean).powi(2)).sum()
}

pub(in crate::tagger) struct StrongestRows {
    rows: Vec<(f32, WeightRow)>,
    limit: usize,
    scale: f32,
}

impl StrongestRows {
    /// Weights are to be stored times `scale`.
    pub(in crate::tagger) fn new(limit: usize, scale: f32) -> Self {
        Self { rows: Vec::new(), limit: limit.min(MAX_ROWS), scale }
    }

    pub(in crate::tagger) fn offer(&mut self, feature: u64, slot: usize, weights: &[f32]) {
        let strength = strength(weights);
        let rounded = |weight: &f32| (weight * self.scale + 0.5_f32.copysign(*weight)) as i8;
        let weights: Vec<i8> = weights.iter().map(rounded).collect();
        if weights.iter().any(|&weight| weight != 0) {
            self.rows.push((strength, WeightRow { feature, slot, weights }));
        }
        if self.rows.len() > 2 * self.limit {
            self.drop_weakest();
        }
    }

    fn drop_weakest(&mut self) {
        if self.rows.len() > self.limit {
            self.rows.select_nth_unstable_by(self.limit, |(a, first), (b, second)| {
                b.total_cmp(a).then((first.feature, first.slot).cmp(&(second.feature, second.slot)))
            });
            self.rows.truncate(self.limit);
        }
    }

    pub(in crate::tagger) fn into_weights(mut self) -> Weights {
        self.drop_weakest();
        Weights::new(self.rows.into_iter().map(|(_, row)| row).collect())
    }
}
