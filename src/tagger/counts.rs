//! The counts behind the generative taggers, and Witten-Bell smoothing.

use hashbrown::HashMap;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::lexicon::{Packed, SortedHashes};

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
        let (mut keys, mut starts, mut cells) = (Vec::new(), Vec::new(), Vec::new());
        for ((key, column), count) in self.0.into_iter().sorted_unstable() {
            if keys.last() != Some(&key) {
                keys.push(key);
                starts.push(cells.len() as u32);
            }
            cells.extend([column, count]);
        }
        starts.push(cells.len() as u32);
        Counts { keys: SortedHashes::new(keys), starts: Packed(starts), cells: Packed(cells) }
    }
}

/// For each hashed key, a sparse row of counts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Counts {
    keys: SortedHashes,
    starts: Packed<u32>,
    /// A column, then its count.
    cells: Packed<u32>,
}

impl Counts {
    /// The columns and counts of `key`. Every access is checked, so a damaged table cannot panic.
    #[inline]
    pub(super) fn row(&self, key: u64) -> &[[u32; 2]] {
        let cells = self.keys.position(key).and_then(|index| {
            self.cells.get(*self.starts.get(index)? as usize..*self.starts.get(index + 1)? as usize)
        });
        cells.unwrap_or_default().as_chunks().0
    }

    pub(super) fn has(&self, key: u64) -> bool {
        self.keys.position(key).is_some()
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
