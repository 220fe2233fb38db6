//! What a thread remembers of costly comparisons, so that a mention's cost does not grow with the
//! number of names that are like it, or that lie inside it.

use std::sync::Arc;

use hashbrown::HashMap;

use super::compare::{Likeness, spelling_hash};
use super::index::Index;
use super::marks::ends_with_sign;
use super::matching::as_compared;
use super::namesakes::Namesakes;
use super::postings::{Postings, short};
use super::table::Table;

/// No more names than this are simply compared each time.
pub(super) const FEW_NAMES: usize = 8;
/// Links that have no more bytes than this are simply made for each mention.
const SMALL_LINKS: usize = 256;
/// When it has more spans than this, or more names than this beyond twice the table's, it forgets them.
const MOST_REMEMBERED: usize = 400_000;
/// The key of the names that end with a sign, which win over any that is spelt more closely.
const SIGNED: u32 = 0;

#[derive(Default)]
pub(super) struct Memory {
    /// By their `Fingerprints`.
    spans: HashMap<u64, Option<Arc<Namesakes>>>,
    namesakes: HashMap<(Likeness, Vec<usize>), Arc<Namesakes>>,
    /// How many names the `namesakes` have in all.
    names: usize,
    /// For each key of the index that many names have, those names by their spelling.
    spellings: HashMap<u32, Postings>,
}

impl Memory {
    /// The answer of `compare` for the first span that had this `fingerprint`.
    pub(super) fn of_span(
        &mut self,
        fingerprint: u64,
        compare: impl FnOnce(&mut Self) -> Option<Arc<Namesakes>>,
    ) -> Option<Arc<Namesakes>> {
        if let Some(known) = self.spans.get(&fingerprint) {
            return known.clone();
        }
        if self.spans.len() > MOST_REMEMBERED {
            self.spans.clear();
        }
        let found = compare(self);
        self.spans.insert(fingerprint, found.clone());
        found
    }

    pub(super) fn namesakes(
        &mut self,
        table: &Table,
        likeness: Likeness,
        names: Vec<usize>,
    ) -> Arc<Namesakes> {
        let bytes: usize = names.iter().map(|&name| table.link_bytes(table.row_of(name))).sum();
        if names.len() <= FEW_NAMES && bytes <= SMALL_LINKS {
            return Namesakes::new(table, likeness, names).into();
        }
        if self.names > MOST_REMEMBERED + 2 * table.name_count() {
            *self = Self::default();
        }
        let entry = self.namesakes.entry((likeness, names));
        Arc::clone(entry.or_insert_with_key(|(_, names)| {
            self.names += names.len();
            Namesakes::new(table, likeness, names.clone()).into()
        }))
    }

    /// Of the names that `index` has under `key`, those that are at least as close to a text as one
    /// that it spells. `spelling` is the text's `spelling_hash`.
    pub(super) fn closest(
        &mut self,
        table: &Table,
        index: &Index,
        key: u32,
        spelling: u64,
    ) -> impl Iterator<Item = usize> {
        let by_spelling = self.spellings.entry(key).or_insert_with(|| {
            let mut pairs = Vec::new();
            for name in index.names(key) {
                let own = as_compared(table.name(name));
                let key = if ends_with_sign(&own) { SIGNED } else { short(spelling_hash(&own)) };
                pairs.push((key, name as u32));
            }
            Postings::new(pairs)
        });
        by_spelling.get(SIGNED).chain(by_spelling.get(short(spelling)))
    }
}
