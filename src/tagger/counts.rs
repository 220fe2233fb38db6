//! The counts behind the generative taggers, and Witten-Bell smoothing.

use std::sync::OnceLock;

use hashbrown::HashMap;
use itertools::Itertools;

use crate::lexicon::{SortedHashes, bucket_of};
use crate::sections::{Array, stored_fields};

/// `(count + k·u·fallback) / (n + k·u)`, for a context seen `n` times with `u` distinct outcomes.
pub(super) fn witten_bell(k: f32, count: f32, seen: Seen, fallback: f32) -> f32 {
    let weight = k * seen.distinct;
    if seen.total == 0.0 { fallback } else { (count + weight * fallback) / (seen.total + weight) }
}

/// How often a context was seen, and with how many distinct outcomes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Seen {
    pub(super) total: f32,
    pub(super) distinct: f32,
}

/// A `Counts` being gathered.
#[derive(Default)]
pub(super) struct Counter(HashMap<(u64, u32), u32>);

impl Counter {
    /// Returns whether this is the first time.
    pub(super) fn add(&mut self, key: u64, column: usize) -> bool {
        let count = self.0.entry((key, column as u32)).or_default();
        *count = count.saturating_add(1);
        *count == 1
    }

    /// Counts an outcome at `event`, and what `Counts::seen` needs at `context`.
    pub(super) fn observe(&mut self, event: (u64, usize), context: (u64, usize)) {
        if self.add(event.0, event.1) {
            self.add(context.0, 2 * context.1 + 1);
        }
        self.add(context.0, 2 * context.1);
    }

    pub(super) fn finish(self) -> Counts {
        let mut keys = Vec::new();
        let mut starts = Vec::new();
        let mut cells = Vec::new();
        for ((key, column), count) in self.0.into_iter().sorted_unstable() {
            if keys.last() != Some(&key) {
                keys.push(key);
                starts.push(cells.len() as u32);
            }
            cells.extend([column, count]);
        }
        starts.push(cells.len() as u32);
        Counts {
            keys: SortedHashes::new(keys),
            starts: starts.into(),
            cells: cells.into(),
            table: OnceLock::new(),
        }
    }
}

/// For each hashed key, a sparse row of counts.
#[derive(Clone, Debug, Default)]
pub(super) struct Counts {
    keys: SortedHashes,
    starts: Array<u32>,
    /// A column, then its count.
    cells: Array<u32>,
    /// The keys again, in order but spread out, so that each is at or soon after its `home`.
    table: OnceLock<Vec<Slot>>,
}

stored_fields!(Counts { keys: "keys", starts: "starts", cells: "cells" } derived { table });

/// Most rows have one cell, which is kept beside the key: then a look-up waits for memory only once.
#[derive(Clone, Copy, Debug)]
struct Slot {
    key: u64,
    /// The cell; or `ELSEWHERE` and the key's index.
    cell: [u32; 2],
}

const ELSEWHERE: u32 = u32::MAX;

impl Counts {
    /// Every access is checked, so a damaged table cannot panic.
    fn stored_row(&self, index: usize) -> Option<&[[u32; 2]]> {
        let cells = *self.starts.get(index)? as usize..*self.starts.get(index + 1)? as usize;
        Some(self.cells.get(cells)?.as_chunks().0)
    }

    #[inline]
    fn home(&self, key: u64) -> usize {
        bucket_of(key, 3 * self.keys.all().len() / 2)
    }

    #[cold]
    fn spread(&self) -> Vec<Slot> {
        let gap = Slot { key: u64::MAX, cell: [ELSEWHERE; 2] };
        let mut table = Vec::with_capacity(self.home(u64::MAX) + 64);
        for (index, &key) in self.keys.all().iter().enumerate() {
            table.resize(table.len().max(self.home(key)), gap);
            let cell = match self.stored_row(index) {
                Some(&[cell]) => cell,
                _ => [ELSEWHERE, index as u32],
            };
            table.push(Slot { key, cell });
        }
        table
    }

    /// The columns and counts of `key`.
    #[inline]
    pub(super) fn row(&self, key: u64) -> &[[u32; 2]] {
        let onward = self.table.get_or_init(|| self.spread()).get(self.home(key)..);
        match onward.into_iter().flatten().find(|slot| slot.key >= key) {
            Some(slot) if slot.key == key => match slot.cell {
                [ELSEWHERE, index] => self.stored_row(index as usize).unwrap_or_default(),
                _ => std::slice::from_ref(&slot.cell),
            },
            _ => &[],
        }
    }

    pub(super) fn has(&self, key: u64) -> bool {
        !self.row(key).is_empty()
    }

    #[inline]
    pub(super) fn fill(&self, key: u64, dense: &mut [f32]) {
        dense.fill(0.0);
        for &[column, count] in self.row(key) {
            if let Some(cell) = dense.get_mut(column as usize) {
                *cell = count as f32;
            }
        }
    }

    /// Returns whether the context was seen in any column.
    pub(super) fn seen(&self, context: u64, dense: &mut [Seen]) -> bool {
        dense.fill(Seen::default());
        let row = self.row(context);
        for &[column, count] in row {
            match (dense.get_mut(column as usize / 2), column % 2) {
                (Some(seen), 0) => seen.total = count as f32,
                (Some(seen), _) => seen.distinct = count as f32,
                (None, _) => {}
            }
        }
        !row.is_empty()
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
        fn rows_agree_with_a_plain_map(held in prop::collection::btree_map(any::<u64>(), 1..4u32, 0..80), absent: u64) {
            let mut counter = Counter::default();
            for (&key, &columns) in &held {
                for column in 0..columns {
                    counter.add(key, column as usize);
                }
            }
            let counts = counter.finish();
            for &key in held.keys().chain(&[absent, 0, u64::MAX]) {
                let expected = (0..held.get(&key).copied().unwrap_or(0)).map(|column| [column, 1]);
                prop_assert_eq!(counts.row(key), expected.collect_vec());
            }
        }
    }
}
