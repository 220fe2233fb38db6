//! The sparse features' weights as they are trained, by AdaGrad (Duchi, Hazan and Singer, 2011).

use crate::tagger::linear::lanes::{LANES, label_and_role};
use crate::tagger::linear::strength;

/// Keeps the first step of a row small if its gradient is.
const FIRST_SQUARE: f32 = 0.1;
/// How much of what a tag learns goes to the others of its label, and of its role.
const SHARE: f32 = 0.5;

pub(super) type Lanes = [f32; LANES];

/// A feature gets its row when it first has something to learn.
pub(super) struct SparseWeights {
    blocks: usize,
    labels: usize,
    /// Each feature's row. Row 0 stays zero, and stands for a feature that has none.
    row_of: Vec<u32>,
    rows: Vec<Lanes>,
    /// For each row, the sum of its squared gradients.
    squares: Vec<f32>,
    /// Once rows have been dropped for want of room, no more are made.
    is_full: bool,
}

impl SparseWeights {
    pub(super) fn new(features: usize, labels: usize, blocks: usize) -> Self {
        Self {
            blocks,
            labels,
            row_of: vec![0; features],
            rows: vec![[0.0; LANES]; blocks],
            squares: vec![0.0],
            is_full: false,
        }
    }

    pub(super) fn row(&self, feature: u32) -> Option<&[Lanes]> {
        let row = self.row_of[feature as usize] as usize;
        (row > 0).then(|| &self.rows[row * self.blocks..][..self.blocks])
    }

    /// Makes the row if there is none.
    pub(super) fn row_mut(&mut self, feature: u32) -> &mut [Lanes] {
        let row = &mut self.row_of[feature as usize];
        if *row == 0 {
            *row = self.squares.len() as u32;
            self.squares.push(FIRST_SQUARE);
            self.rows.resize(self.rows.len() + self.blocks, [0.0; LANES]);
        }
        &mut self.rows[*row as usize * self.blocks..][..self.blocks]
    }

    /// Drops all but the strongest `limit` rows, so that the rest can learn to do without them.
    pub(super) fn prune(&mut self, limit: usize) {
        let mut ranked: Vec<(f32, u32)> = (0..self.row_of.len() as u32)
            .filter_map(|feature| Some((strength(self.row(feature)?.as_flattened()), feature)))
            .collect();
        if ranked.len() > limit {
            ranked.select_nth_unstable_by(limit, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            for &(_, feature) in &ranked[limit..] {
                self.row_of[feature as usize] = 0;
            }
            self.is_full = true;
        }
    }

    /// Writes the sum of the rows of `features`, times `scale`.
    pub(super) fn sum(&self, features: &[u32], scale: f32, sums: &mut [Lanes]) {
        for (block, sum) in sums.iter_mut().enumerate() {
            let mut held = [0.0; LANES];
            for &feature in features {
                let row = &self.rows[self.row_of[feature as usize] as usize * self.blocks + block];
                for lane in 0..LANES {
                    held[lane] += row[lane];
                }
            }
            *sum = held.map(|weight| weight * scale);
        }
    }

    /// What is learned of a tag is in part learned of the others with its label, and with its role.
    /// What is learned of `O`, which has no lane, moves them all the other way. Returns the
    /// squared length of the gradient, with that of `O`.
    fn share(&self, gradient: &[f32], shared: &mut Vec<f32>) -> f32 {
        let mut by_role = [0.0; 4];
        let mut by_label = vec![0.0; 4 * self.blocks];
        for (lane, &slope) in gradient.iter().enumerate() {
            let (label, role) = label_and_role(lane);
            by_label[label] += slope;
            by_role[role] += slope;
        }
        let total: f32 = by_role.iter().sum();
        shared.clear();
        for (lane, &slope) in gradient.iter().enumerate() {
            let (label, role) = label_and_role(lane);
            let others = SHARE * by_label[label] + SHARE * by_role[role] + total;
            shared.push(if label < self.labels { slope + others } else { 0.0 });
        }
        gradient.iter().map(|slope| slope * slope).sum::<f32>() + total * total
    }

    /// Moves the rows of one token's `features` against the `gradient` of its scores.
    pub(super) fn step(&mut self, features: &[u32], gradient: &[f32], makes_rows: bool, rate: f32) {
        let mut shared = Vec::with_capacity(gradient.len());
        let square = self.share(gradient, &mut shared);
        for &feature in features {
            if makes_rows && !self.is_full {
                self.row_mut(feature);
            }
            let row = self.row_of[feature as usize] as usize;
            if row == 0 {
                continue;
            }
            self.squares[row] += square;
            let step = rate / self.squares[row].sqrt();
            let weights = self.rows[row * self.blocks..][..self.blocks].as_flattened_mut();
            for (weight, slope) in weights.iter_mut().zip(&shared) {
                *weight -= step * slope;
            }
        }
    }
}
