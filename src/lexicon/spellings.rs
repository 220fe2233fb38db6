//! Numbers distinct spellings, in a table whose cells can be fetched before they are read.

use std::hash::{BuildHasher, RandomState};

use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::kernel::prefetch;

const PACKED_BYTES: usize = 11;
const SIGNATURE_BITS: u32 = 96;
const EMPTY: u128 = 0;
const FIRST_CELLS: usize = 64;

/// A spelling of up to 11 bytes and its length, or 88 bits of a longer one's hash. The hash has a
/// random seed, and among a million long words the chance that two share it is under 1 in 10¹⁴.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Signature(u128);

#[derive(Clone, Debug)]
pub(super) struct Spellings {
    /// A power of two, of which at most half are full. A cell has a number above its signature.
    cells: Vec<u128>,
    count: usize,
    seeds: [u64; 2],
}

impl Default for Spellings {
    fn default() -> Self {
        let random = RandomState::new();
        let seeds = [0, 1].map(|index: u8| random.hash_one(index));
        Self { cells: vec![EMPTY; FIRST_CELLS], count: 0, seeds }
    }
}

fn signature_in(cell: u128) -> Signature {
    Signature(cell & ((1 << SIGNATURE_BITS) - 1))
}

impl Spellings {
    pub(super) fn len(&self) -> usize {
        self.count
    }

    /// The signature of the first `length` of `bytes`. It starts to fetch the cell.
    #[inline(always)]
    pub(super) fn signature(&self, bytes: &[u8], length: usize) -> Signature {
        let content = match bytes.first_chunk() {
            _ if length > PACKED_BYTES => xxh3_128_with_seed(&bytes[..length], self.seeds[0]),
            Some(window) => u128::from_le_bytes(*window),
            None => bytes[..length].iter().rfold(0, |packed, &byte| packed << 8 | u128::from(byte)),
        };
        let kept = content & ((1 << (8 * length.min(PACKED_BYTES))) - 1);
        // No signature is `EMPTY`, and no hash is that of a short spelling.
        let mark = 1 + length.min(PACKED_BYTES + 1) as u128;
        let signature = Signature(kept | mark << (8 * PACKED_BYTES));
        prefetch(&self.cells, self.first_cell(signature));
        signature
    }

    /// It depends on a hash's top bits, so that a growing table is filled in order.
    #[inline(always)]
    fn first_cell(&self, Signature(bits): Signature) -> usize {
        let low = bits as u64 ^ self.seeds[0];
        let high = (bits >> 64) as u64 ^ self.seeds[1];
        let product = u128::from(low) * u128::from(high);
        let hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash >> (u64::BITS - self.cells.len().trailing_zeros())) as usize
    }

    /// The cell that holds `signature`, or else the empty one where it belongs.
    #[inline(always)]
    fn cell_for(&self, signature: Signature) -> usize {
        let mut index = self.first_cell(signature);
        while signature_in(self.cells[index]) != signature && self.cells[index] != EMPTY {
            index = (index + 1) & (self.cells.len() - 1);
        }
        index
    }

    /// Numbers count up from 0, in the order in which the spellings were first met.
    #[inline(always)]
    pub(super) fn number(&mut self, signature: Signature) -> usize {
        let index = self.cell_for(signature);
        match self.cells[index] {
            EMPTY => self.insert(index, signature),
            cell => (cell >> SIGNATURE_BITS) as usize,
        }
    }

    #[inline(never)]
    fn insert(&mut self, index: usize, signature: Signature) -> usize {
        self.cells[index] = signature.0 | (self.count as u128) << SIGNATURE_BITS;
        self.count += 1;
        if 2 * self.count > self.cells.len() {
            let larger = vec![EMPTY; 2 * self.cells.len()];
            let cells = std::mem::replace(&mut self.cells, larger);
            for cell in cells.into_iter().filter(|&cell| cell != EMPTY) {
                let index = self.cell_for(signature_in(cell));
                self.cells[index] = cell;
            }
        }
        self.count - 1
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;

    use super::*;
    use crate::text::seeded;

    proptest! {
        #![proptest_config(seeded(128))]

        #[test]
        fn spellings_share_a_number_exactly_when_they_are_alike(
            text in "[ab\0]{0,12}a{0,30}[ab\0]{1,12}",
            cuts in prop::collection::vec((0..60usize, 0..20usize), 2..300),
        ) {
            let mut spellings = Spellings::default();
            let mut plain = HashMap::new();
            for (start, length) in cuts {
                let rest = &text.as_bytes()[start % text.len()..];
                let length = length.min(rest.len());
                let next = plain.len();
                let expected = *plain.entry(&rest[..length]).or_insert(next);
                prop_assert_eq!(spellings.number(spellings.signature(rest, length)), expected);
            }
        }
    }
}
