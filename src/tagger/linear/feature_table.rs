//! A table from hashes to small numbers, made to look many up at once.
//!
//! Whether a feature has weights cannot be predicted, and a wrong guess by the processor would wait for
//! memory. So a look-up has no branch on the answer.

use crate::kernel::prefetch;
use crate::lexicon::bucket_of;
use crate::sections::{Array, stored_fields};

const VALUE_BITS: u32 = 28;
/// Every value is below this.
pub(super) const ABSENT: u64 = (1 << VALUE_BITS) - 1;
const EMPTY: u64 = u64::MAX;
const BUCKET_CELLS: usize = 4;

/// The part of a hash that the table keeps. Hashes that share it are one feature.
pub(in crate::tagger) fn key_of(hash: u64) -> u64 {
    hash & !ABSENT
}

/// A cell holds a key and its value. Cells are in order, each in its key's bucket or, if that is full,
/// as soon after it as there is room.
#[derive(Clone, Debug)]
pub(super) struct FeatureTable {
    buckets: usize,
    cells: Array<u64>,
}

stored_fields!(FeatureTable { buckets: "buckets", cells: "cells" });

impl FeatureTable {
    /// `entries` are hashes and their values, in order of hash.
    pub(super) fn new(entries: &[(u64, u64)]) -> Self {
        let buckets = entries.len() / 2 + 1;
        let mut cells = Vec::with_capacity(BUCKET_CELLS * (buckets + 1));
        for &(hash, value) in entries {
            cells.resize(cells.len().max(BUCKET_CELLS * bucket_of(hash, buckets)), EMPTY);
            cells.push(key_of(hash) | value.min(ABSENT));
        }
        cells.resize(cells.len().next_multiple_of(BUCKET_CELLS), EMPTY);
        Self { buckets, cells: cells.into() }
    }

    pub(super) fn is_sound(&self) -> bool {
        u32::try_from(self.buckets).is_ok()
    }

    /// Each key with its value.
    pub(super) fn entries(&self) -> impl Iterator<Item = (u64, u64)> {
        let held = self.cells.iter().filter(|&&cell| cell != EMPTY);
        held.map(|&cell| (key_of(cell), cell & ABSENT))
    }

    /// Starts to fetch the bucket of each hash.
    pub(super) fn fetch<T>(&self, hashes: &[(u64, T)]) {
        let cells = &*self.cells;
        for &(hash, _) in hashes {
            prefetch(cells, BUCKET_CELLS * bucket_of(hash, self.buckets));
        }
    }

    /// Replaces each hash with its value, and drops those that have none.
    #[inline(always)]
    pub(super) fn find_all<T: Copy>(&self, hashes: &mut Vec<(u64, T)>) {
        let buckets = self.cells.as_chunks::<BUCKET_CELLS>().0;
        let mut found = 0;
        for index in 0..hashes.len() {
            let (hash, beside) = hashes[index];
            let key = key_of(hash);
            let mut bucket = bucket_of(hash, self.buckets);
            let mut value = ABSENT;
            while let Some(&[a, b, c, last]) = buckets.get(bucket) {
                value = (a ^ key).min(b ^ key).min((c ^ key).min(last ^ key));
                if last >= key {
                    break;
                }
                bucket += 1;
            }
            hashes[found] = (value, beside);
            found += usize::from(value < ABSENT);
        }
        hashes.truncate(found);
    }
}
