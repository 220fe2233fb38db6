//! The trained weights, in eight bits each.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::buckets::Buckets;
use super::kernel::{Block, LANES, add_blocks, prefetch};
use super::word::{JOINT, SLOTS};
use crate::lexicon::Packed;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Weights {
    features: Packed<u64>,
    /// For each feature, the slots in which it has a row.
    slots: Packed<u8>,
    rows: Packed<i8>,
    #[serde(skip)]
    buckets: [OnceLock<Buckets>; 2],
}

impl Weights {
    /// Rows must come in order of feature, and then of slot.
    pub(super) fn push(&mut self, feature: u64, slot: usize, row: impl Iterator<Item = i8>) {
        if self.features.last() != Some(&feature) {
            self.features.0.push(feature);
            self.slots.0.push(0);
        }
        if let Some(slots) = self.slots.0.last_mut() {
            *slots |= 1 << slot;
        }
        self.rows.0.extend(row);
    }

    pub(super) fn is_sound(&self, blocks: usize) -> bool {
        let rows: usize = self.slots.iter().map(|slots| slots.count_ones() as usize).sum();
        self.features.len() == self.slots.len()
            && (rows as u64) < Buckets::ABSENT >> 8
            && self.rows.len() == rows * blocks * LANES
    }

    /// The features that join words, or those that do not.
    fn buckets(&self, joint: bool) -> &Buckets {
        self.buckets[usize::from(joint)].get_or_init(|| {
            let mut next_row = 0;
            let entries =
                self.features.iter().zip(self.slots.iter()).filter_map(|(&hash, &slots)| {
                    let first_row = next_row;
                    next_row += u64::from(slots.count_ones());
                    ((slots >> JOINT == 1) == joint)
                        .then_some((hash, first_row << 8 | u64::from(slots)))
                });
            Buckets::new(entries.collect())
        })
    }

    /// Keeps the `features` that have weights, each hash replaced by its first row and its slots.
    #[inline(always)]
    fn find<T: Copy>(&self, joint: bool, features: &mut Vec<(u64, T)>, blocks: usize) {
        self.buckets(joint).find_all(features);
        for &(entry, _) in features.iter() {
            prefetch(&self.rows, (entry >> 8) as usize * blocks * LANES);
        }
    }

    #[inline]
    fn add_row(&self, row: u64, sums: &mut [Block]) {
        let blocks = &self.rows.as_chunks::<LANES>().0[row as usize * sums.len()..];
        for (sum, block) in sums.iter_mut().zip(blocks) {
            add_blocks(std::slice::from_mut(sum), &[block.map(i16::from)]);
        }
    }

    /// Adds each feature's weights in each of its slots to that slot's row of `sums`. It uses `features` up.
    pub(super) fn add_of_word(&self, features: &mut Vec<(u64, u8)>, sums: &mut [Block]) {
        let blocks = sums.len() / SLOTS;
        self.find(false, features, blocks);
        for (entry, wanted) in features.drain(..) {
            let (first_row, held) = (entry >> 8, entry as u8);
            let mut slots = wanted & held;
            while slots != 0 {
                let slot = slots.trailing_zeros() as usize;
                let row = first_row + u64::from((held & ((1 << slot) - 1)).count_ones());
                self.add_row(row, &mut sums[slot * blocks..][..blocks]);
                slots &= slots - 1;
            }
        }
    }

    /// Adds the weights of each feature to the row of `scores` at its place. It uses `features` up.
    #[inline(always)]
    pub(super) fn add_joint(
        &self,
        features: &mut Vec<(u64, usize)>,
        blocks: usize,
        scores: &mut [Block],
    ) {
        self.find(true, features, blocks);
        for (entry, place) in features.drain(..) {
            self.add_row(entry >> 8, &mut scores[place..][..blocks]);
        }
    }

    /// Notes a feature for `add_of_word` or `add_joint`, and starts to fetch its bucket meanwhile.
    #[inline(always)]
    pub(super) fn noter<'a, T>(
        &'a self,
        joint: bool,
        features: &'a mut Vec<(u64, T)>,
    ) -> impl FnMut(u64, T) {
        let buckets = self.buckets(joint);
        move |feature, beside| {
            buckets.prefetch(feature);
            features.push((feature, beside));
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::text::seeded;

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn the_buckets_agree_with_a_plain_map(held in prop::collection::btree_map(any::<u64>(), any::<i8>(), 0..200), absent: u64) {
            let mut weights = Weights::default();
            held.iter().for_each(|(&feature, &weight)| weights.push(feature, JOINT, [weight; LANES].into_iter()));
            let mut features: Vec<(u64, usize)> = held.keys().copied().chain([absent]).zip(0..).collect();
            let mut scores = vec![[0; LANES]; features.len()];
            weights.add_joint(&mut features, 1, &mut scores);
            prop_assert!(scores.into_iter().eq(held.values().chain([&0]).map(|&weight| [i16::from(weight); LANES])));
        }
    }
}
