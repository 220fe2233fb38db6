//! Two packed tables keyed by hashes. Both are built once, and may answer for a key that they lack.

use crate::lexicon::{bucket_starts, mix};

/// So many are quick to search, and make the list of buckets small beside the pairs.
const PAIRS_IN_BUCKET: usize = 16;

/// A hash cut to the 32 bits that the tables keep.
pub(super) fn short(hash: u64) -> u32 {
    (mix([hash]) >> 32) as u32
}

/// One of `count` places.
fn place(key: u32, count: usize) -> usize {
    ((u64::from(key) * count as u64) >> 32) as usize
}

/// Any number of values for each key, the least first.
#[derive(Debug)]
pub(super) struct Postings {
    /// Where each bucket starts in `pairs`, and where the last ends.
    starts: Vec<u32>,
    pairs: Vec<(u32, u32)>,
}

impl Postings {
    /// Sorts keys and values where they lie, since a copy would be a large table's peak of memory.
    pub(super) fn new(mut pairs: Vec<(u32, u32)>) -> Self {
        pairs.sort_unstable_by_key(|&(key, value)| u64::from(key) << 32 | u64::from(value));
        let buckets = pairs.len() / PAIRS_IN_BUCKET + 1;
        let starts = bucket_starts(pairs.iter().map(|&(key, _)| place(key, buckets)), buckets);
        Self { starts, pairs }
    }

    pub(super) fn get(&self, key: u32) -> impl ExactSizeIterator<Item = usize> {
        let bucket = place(key, self.starts.len() - 1);
        let pairs = &self.pairs[self.starts[bucket] as usize..self.starts[bucket + 1] as usize];
        let rest = &pairs[pairs.partition_point(|pair| pair.0 < key)..];
        let is_held = rest.first().is_some_and(|pair| pair.0 == key);
        let count = if is_held { rest.partition_point(|pair| pair.0 == key) } else { 0 };
        rest[..count].iter().map(|pair| pair.1 as usize)
    }
}

/// A Bloom filter with 16 bits for each key, of which a key sets two in one word.
#[derive(Debug)]
pub(super) struct KeyFilter(Vec<u64>);

impl KeyFilter {
    pub(super) fn new(keys: &[u32]) -> Self {
        let mut words = vec![0; keys.len() / 4 + 1];
        let count = words.len();
        for &key in keys {
            words[place(key, count)] |= Self::bits(key);
        }
        Self(words)
    }

    fn bits(key: u32) -> u64 {
        1 << (key % 64) | 1 << (key / 64 % 64)
    }

    pub(super) fn may_hold(&self, key: u32) -> bool {
        self.0[place(key, self.0.len())] & Self::bits(key) == Self::bits(key)
    }
}
