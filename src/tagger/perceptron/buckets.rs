//! A table from hashes to small numbers, made to look many up at once.
//!
//! Whether a feature has weights cannot be predicted, and a wrong guess by the processor would wait for
//! memory. So a look-up has no branch on the answer.

use hashbrown::HashMap;

use super::kernel::prefetch;
use crate::lexicon::bucket_of;

const VALUE_BITS: u32 = 28;

/// A hash's top bits choose a bucket of two cells. A cell holds its low bits, and its value.
#[derive(Clone, Debug)]
pub(super) struct Buckets {
    pairs: Vec<[u64; 2]>,
    /// What did not fit.
    overflow: HashMap<u64, u64>,
}

impl Buckets {
    /// Every value is below this.
    pub(super) const ABSENT: u64 = (1 << VALUE_BITS) - 2;
    /// In the second cell: the bucket has more in `overflow`.
    const FULL: u64 = Self::ABSENT + 1;

    pub(super) fn new(entries: Vec<(u64, u64)>) -> Self {
        let pairs = vec![[Self::ABSENT; 2]; 2 * entries.len() + 1];
        let mut buckets = Self { pairs, overflow: HashMap::new() };
        let mut counts = vec![0_u8; buckets.pairs.len()];
        for &(hash, _) in &entries {
            let count = &mut counts[buckets.index(hash)];
            *count = count.saturating_add(1);
        }
        for (hash, value) in entries {
            let index = buckets.index(hash);
            let pair = &mut buckets.pairs[index];
            if counts[index] > 2 {
                pair[1] = Self::FULL;
                buckets.overflow.insert(hash, value);
            } else {
                pair[usize::from(pair[0] != Self::ABSENT)] = hash << VALUE_BITS | value;
            }
        }
        buckets
    }

    #[inline(always)]
    fn index(&self, hash: u64) -> usize {
        bucket_of(hash, self.pairs.len())
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, hash: u64) {
        prefetch(&self.pairs, self.index(hash));
    }

    /// Replaces each hash with its value, and drops those that have none.
    #[inline(always)]
    pub(super) fn find_all<T: Copy>(&self, hashes: &mut Vec<(u64, T)>) {
        let mut found = 0;
        for index in 0..hashes.len() {
            let (hash, beside) = hashes[index];
            let [first, second] = self.pairs[self.index(hash)];
            let wanted = hash << VALUE_BITS;
            let mut value = (first ^ wanted).min(second ^ wanted);
            if second == Self::FULL {
                value = self.overflow.get(&hash).copied().unwrap_or(Self::ABSENT);
            }
            hashes[found] = (value, beside);
            found += usize::from(value < Self::ABSENT);
        }
        hashes.truncate(found);
    }
}
