//! The trained weights, in eight bits each.

use std::sync::OnceLock;

use hashbrown::HashTable;
use serde::{Deserialize, Serialize};

use super::kernel::{Block, LANES, add_blocks};
use super::word::{JOINT, SLOTS};
use crate::lexicon::Packed;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Weights {
    features: Packed<u64>,
    /// For each feature, the slots in which it has a row.
    slots: Packed<u8>,
    rows: Packed<i8>,
    #[serde(skip)]
    of_words: OnceLock<HashTable<Entry>>,
    #[serde(skip)]
    joint: OnceLock<Buckets>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    feature: u64,
    first_row: u32,
    slots: u8,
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
            && (rows as u64) < NO_ROW
            && self.rows.len() == rows * blocks * LANES
    }

    /// Each feature with its first row.
    fn entries(&self) -> impl Iterator<Item = Entry> {
        self.features.iter().zip(self.slots.iter()).scan(0, |next_row, (&feature, &slots)| {
            Some(Entry {
                feature,
                slots,
                first_row: std::mem::replace(next_row, *next_row + slots.count_ones()),
            })
        })
    }

    /// The features that join words, or those that do not.
    fn table(&self, joint: bool) -> HashTable<Entry> {
        let wanted = || self.entries().filter(|entry| (entry.slots >> JOINT == 1) == joint);
        let mut table = HashTable::with_capacity(wanted().count());
        wanted()
            .for_each(|entry| _ = table.insert_unique(entry.feature, entry, |entry| entry.feature));
        table
    }

    #[inline]
    fn add_row(&self, row: u32, sums: &mut [Block]) {
        let blocks = &self.rows.as_chunks::<LANES>().0[row as usize * sums.len()..];
        for (sum, block) in sums.iter_mut().zip(blocks) {
            add_blocks(std::slice::from_mut(sum), &[block.map(i16::from)]);
        }
    }

    /// Adds the weights of `feature` in each of `slots` to that slot's row of `sums`.
    #[inline]
    pub(super) fn add(&self, feature: u64, slots: u8, sums: &mut [Block]) {
        let table = self.of_words.get_or_init(|| self.table(false));
        let Some(entry) = table.find(feature, |entry| entry.feature == feature) else { return };
        let (blocks, mut slots) = (sums.len() / SLOTS, slots & entry.slots);
        while slots != 0 {
            let slot = slots.trailing_zeros() as usize;
            let row = entry.first_row + (entry.slots & ((1 << slot) - 1)).count_ones();
            self.add_row(row, &mut sums[slot * blocks..][..blocks]);
            slots &= slots - 1;
        }
    }

    /// Adds the weights of each feature to the row of `scores` at its place. It uses `features` up.
    ///
    /// Whether a feature has weights cannot be predicted, and a wrong guess by the processor would wait
    /// for memory. So all are looked up first, with no branch on the answer.
    #[inline(always)]
    pub(super) fn add_joint(
        &self,
        features: &mut [(u64, usize)],
        blocks: usize,
        scores: &mut [Block],
    ) {
        let Buckets { pairs, overflow } = self.joint.get_or_init(|| Buckets::new(self.table(true)));
        let mut found = 0;
        for index in 0..features.len() {
            let (feature, place) = features[index];
            let [first, second] = pairs[Buckets::index(feature, pairs.len())];
            let wanted = feature << ROW_BITS;
            let mut row = (first ^ wanted).min(second ^ wanted);
            if second == Buckets::FULL {
                row = overflow
                    .find(feature, |entry| entry.feature == feature)
                    .map_or(row, |entry| entry.first_row.into());
            }
            features[found] = (row, place);
            found += usize::from(row < NO_ROW);
        }
        for &(row, place) in &features[..found] {
            self.add_row(row as u32, &mut scores[place..][..blocks]);
        }
    }
}

const ROW_BITS: u32 = 20;
const NO_ROW: u64 = (1 << ROW_BITS) - 2;

/// A table with two cells in each bucket. A hash's top bits choose the bucket, and a cell holds the
/// rest of it and a row.
#[derive(Clone, Debug)]
struct Buckets {
    pairs: Vec<[u64; 2]>,
    /// What did not fit.
    overflow: HashTable<Entry>,
}

impl Buckets {
    const EMPTY: u64 = NO_ROW;
    /// In the second cell: the bucket has more in `overflow`.
    const FULL: u64 = NO_ROW + 1;

    fn index(feature: u64, buckets: usize) -> usize {
        (((feature >> 32) * buckets as u64) >> 32) as usize
    }

    fn new(mut entries: HashTable<Entry>) -> Self {
        let mut pairs = vec![[Self::EMPTY; 2]; 2 * entries.len() + 1];
        let (buckets, mut counts) = (pairs.len(), vec![0_u8; pairs.len()]);
        for entry in &entries {
            let count = &mut counts[Self::index(entry.feature, buckets)];
            *count = count.saturating_add(1);
        }
        entries.retain(|entry| {
            let bucket = Self::index(entry.feature, buckets);
            let (pair, is_crowded) = (&mut pairs[bucket], counts[bucket] > 2);
            let cell = usize::from(is_crowded || pair[0] != Self::EMPTY);
            pair[cell] = if is_crowded {
                Self::FULL
            } else {
                entry.feature << ROW_BITS | u64::from(entry.first_row)
            };
            is_crowded
        });
        entries.shrink_to_fit(|entry| entry.feature);
        Self { pairs, overflow: entries }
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
