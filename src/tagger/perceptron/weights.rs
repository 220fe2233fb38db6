//! The trained weights, in eight bits each.

use std::sync::OnceLock;

use hashbrown::HashTable;
use serde::{Deserialize, Serialize};

use super::kernel::{Block, LANES, add_blocks};
use super::word::SLOTS;
use crate::lexicon::Packed;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Weights {
    features: Packed<u64>,
    /// For each feature, the slots in which it has a row.
    slots: Packed<u8>,
    rows: Packed<i8>,
    #[serde(skip)]
    index: OnceLock<HashTable<Entry>>,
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
        self.features.len() == self.slots.len() && self.rows.len() == rows * blocks * LANES
    }

    #[inline]
    fn entry(&self, feature: u64) -> Option<&Entry> {
        let index = self.index.get_or_init(|| {
            let (mut index, mut first_row) = (HashTable::with_capacity(self.features.len()), 0);
            for (&feature, &slots) in self.features.iter().zip(self.slots.iter()) {
                index.insert_unique(feature, Entry { feature, first_row, slots }, |entry| {
                    entry.feature
                });
                first_row += slots.count_ones();
            }
            index
        });
        index.find(feature, |entry| entry.feature == feature)
    }

    #[inline]
    fn add_row(&self, entry: &Entry, slot: usize, sums: &mut [Block]) {
        let row = entry.first_row + (entry.slots & ((1 << slot) - 1)).count_ones();
        let blocks = &self.rows.as_chunks::<LANES>().0[row as usize * sums.len()..];
        for (sum, block) in sums.iter_mut().zip(blocks) {
            add_blocks(std::slice::from_mut(sum), &[block.map(i16::from)]);
        }
    }

    /// Adds the weights of `feature` in each of `slots` to that slot's row of `sums`.
    #[inline]
    pub(super) fn add(&self, feature: u64, slots: u8, sums: &mut [Block]) {
        let Some(entry) = self.entry(feature) else { return };
        let (blocks, mut slots) = (sums.len() / SLOTS, slots & entry.slots);
        while slots != 0 {
            let slot = slots.trailing_zeros() as usize;
            self.add_row(entry, slot, &mut sums[slot * blocks..][..blocks]);
            slots &= slots - 1;
        }
    }

    #[inline]
    pub(super) fn add_one(&self, feature: u64, slot: usize, row: &mut [Block]) {
        if let Some(entry) = self.entry(feature).filter(|entry| entry.slots >> slot & 1 == 1) {
            self.add_row(entry, slot, row);
        }
    }
}
