//! The weights of the sparse features, in eight bits each.

use super::feature_table::{FeatureTable, key_of};
use super::lanes::{Block, LANES, add_blocks};
use crate::kernel::prefetch;
use crate::sections::{Array, stored_fields};
use crate::tagger::features::JOINT;

/// The weights of one feature in one slot, a lane for each tag.
pub(in crate::tagger) struct WeightRow {
    pub(in crate::tagger) feature: u64,
    pub(in crate::tagger) slot: usize,
    pub(in crate::tagger) weights: Vec<i8>,
}

/// A feature's value is the number of its first row, and then a bit for each slot in which it has one.
#[derive(Clone, Debug)]
pub(crate) struct FeatureIndex {
    of_words: FeatureTable,
    /// These are looked up for each token, and so are kept close together.
    joint: FeatureTable,
}

stored_fields!(FeatureIndex { of_words: "words", joint: "joint" });

/// `features` are in order, each with the slots of its rows, which lie in the same order.
pub(crate) fn index_features(features: impl Iterator<Item = (u64, u8)>) -> FeatureIndex {
    let mut of_words = Vec::new();
    let mut joint = Vec::new();
    let mut first_row = 0;
    for (feature, slots) in features {
        let table = if slots >> JOINT == 1 { &mut joint } else { &mut of_words };
        table.push((feature, first_row << 8 | u64::from(slots)));
        first_row += u64::from(slots.count_ones());
    }
    FeatureIndex { of_words: FeatureTable::new(&of_words), joint: FeatureTable::new(&joint) }
}

#[derive(Clone, Debug)]
pub(in crate::tagger) struct Weights {
    index: FeatureIndex,
    rows: Array<i8>,
}

stored_fields!(Weights { index: "index", rows: "rows" });

/// A row that a damaged file lacks adds nothing.
#[inline(always)]
fn add_row(rows: &[[i8; LANES]], row: u64, sums: &mut [Block]) {
    let blocks = rows.get(row as usize * sums.len()..).unwrap_or_default();
    for (sum, block) in sums.iter_mut().zip(blocks) {
        add_blocks(std::slice::from_mut(sum), &[block.map(i16::from)]);
    }
}

impl Weights {
    pub(in crate::tagger) fn new(mut rows: Vec<WeightRow>) -> Self {
        rows.sort_by_key(|row| (key_of(row.feature), row.slot));
        rows.dedup_by_key(|row| (key_of(row.feature), row.slot));
        let is_same_feature = |a: &WeightRow, b: &WeightRow| {
            key_of(a.feature) == key_of(b.feature) && b.slot != JOINT
        };
        let features = rows
            .chunk_by(is_same_feature)
            .map(|rows| (rows[0].feature, rows.iter().fold(0, |slots, row| slots | 1 << row.slot)));
        Self {
            index: index_features(features),
            rows: rows.iter().flat_map(|row| row.weights.iter().copied()).collect(),
        }
    }

    pub(super) fn is_sound(&self) -> bool {
        self.index.of_words.is_sound() && self.index.joint.is_sound()
    }

    /// Each row of `lanes` weights, with its feature's key and its slot.
    pub(super) fn rows(&self, lanes: usize) -> impl Iterator<Item = (u64, usize, &[i8])> {
        let features = self.index.of_words.entries().chain(self.index.joint.entries());
        features.flat_map(move |(key, value)| {
            let slots = (0..=JOINT).filter(move |slot| value >> slot & 1 == 1);
            let rows = self.rows.chunks_exact(lanes).skip((value >> 8) as usize);
            slots.zip(rows).map(move |(slot, weights)| (key, slot, weights))
        })
    }

    /// Keeps the `features` that have weights, each hash replaced by its value, and fetches their rows.
    #[inline(always)]
    fn find<T: Copy>(
        &self,
        table: &FeatureTable,
        features: &mut Vec<(u64, T)>,
        blocks: usize,
    ) -> &[[i8; LANES]] {
        let rows = self.rows.as_chunks().0;
        table.find_all(features);
        for &(value, _) in features.iter() {
            prefetch(rows, (value >> 8) as usize * blocks);
        }
        rows
    }

    /// Starts to fetch what `add_of_words` will look up.
    pub(super) fn fetch_of_words(&self, features: &[(u64, (u32, u8))]) {
        self.index.of_words.fetch(features);
    }

    /// Adds each feature's weights in each of its slots to that slot's row of `sums`. It uses `features` up,
    /// each of which has its word's place in the sums and its slots.
    #[inline(always)]
    pub(super) fn add_of_words(
        &self,
        features: &mut Vec<(u64, (u32, u8))>,
        blocks: usize,
        sums: &mut [Block],
    ) {
        let rows = self.find(&self.index.of_words, features, blocks);
        // Most features have one row, and a branch on which have more could not be predicted. So each
        // pass adds one row of each, and keeps those that have another.
        while !features.is_empty() {
            let mut kept = 0;
            for index in 0..features.len() {
                let (value, (place, wanted)) = features[index];
                let held = value as u8;
                let slots = wanted & held;
                if slots != 0 {
                    let slot = slots.trailing_zeros() as usize;
                    let row = (value >> 8) + u64::from((held & ((1 << slot) - 1)).count_ones());
                    add_row(rows, row, &mut sums[place as usize + slot * blocks..][..blocks]);
                }
                let left = slots & slots.wrapping_sub(1);
                features[kept] = (value, (place, left));
                kept += usize::from(left != 0);
            }
            features.truncate(kept);
        }
    }

    /// Starts to fetch what `add_joint` will look up.
    pub(super) fn fetch_joint(&self, features: &[(u64, usize)]) {
        self.index.joint.fetch(features);
    }

    /// Adds the weights of each feature to the row of `scores` at its place. It uses `features` up.
    #[inline(always)]
    pub(super) fn add_joint(
        &self,
        features: &mut Vec<(u64, usize)>,
        blocks: usize,
        scores: &mut [Block],
    ) {
        let rows = self.find(&self.index.joint, features, blocks);
        for (value, place) in features.drain(..) {
            add_row(rows, value >> 8, &mut scores[place..][..blocks]);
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
        fn the_table_agrees_with_a_plain_map(held in prop::collection::btree_map(any::<u64>(), any::<i8>(), 0..200), absent: u64) {
            let row = |(&feature, &weight): (&u64, &i8)| WeightRow { feature, slot: JOINT, weights: vec![weight; LANES] };
            let weights = Weights::new(held.iter().map(row).collect());
            let mut features: Vec<(u64, usize)> = held.keys().copied().chain([absent]).zip(0..).collect();
            let mut scores = vec![[0; LANES]; features.len()];
            weights.add_joint(&mut features, 1, &mut scores);
            prop_assert!(scores.into_iter().eq(held.values().chain([&0]).map(|&weight| [i16::from(weight); LANES])));
        }
    }
}
