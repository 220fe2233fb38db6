//! Hashes that models store, and flat arrays that load by a plain copy.

use std::fmt;
use std::ops::Deref;
use std::sync::OnceLock;

use serde::de::{self, Deserializer};
use serde::{Deserialize, Serialize, Serializer};
use xxhash_rust::xxh3::xxh3_64;

/// Models depend on these two functions, so they can never change.
pub(crate) fn hash_text(text: &str) -> u64 {
    xxh3_64(text.as_bytes())
}

#[inline]
pub(crate) fn mix<const N: usize>(parts: [u64; N]) -> u64 {
    parts.into_iter().fold(0x243F_6A88_85A3_08D3, |state, part| {
        let product = u128::from(state ^ part) * 0x9E37_79B9_7F4A_7C15_u128;
        (product as u64 ^ (product >> 64) as u64).wrapping_add(0x1319_8A2E_0370_7344)
    })
}

/// Which of `count` buckets `hash` falls in. A greater hash never falls in an earlier one.
#[inline(always)]
pub(crate) fn bucket_of(hash: u64, count: usize) -> usize {
    (((hash >> 32) * count as u64) >> 32) as usize
}

/// Numbers that are stored as one string of little-endian bytes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Packed<T>(pub(crate) Vec<T>);

impl<T> Deref for Packed<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

macro_rules! packable {
    ($($number:ty),*) => {$(
        impl Serialize for Packed<$number> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let bytes: Vec<u8> = self.iter().flat_map(|number| number.to_le_bytes()).collect();
                serializer.serialize_bytes(&bytes)
            }
        }

        impl<'de> Deserialize<'de> for Packed<$number> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                match <&[u8]>::deserialize(deserializer)?.as_chunks() {
                    (whole, []) => Ok(Self(whole.iter().map(|&bytes| <$number>::from_le_bytes(bytes)).collect())),
                    _ => Err(de::Error::custom("an array ends inside a number")),
                }
            }
        }
    )*};
}

packable!(i8, u8, u32, u64);

/// Evenly spread numbers in order, found in about one step through a table of their top bits.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct SortedHashes {
    hashes: Packed<u64>,
    #[serde(skip)]
    directory: OnceLock<Vec<u32>>,
}

impl SortedHashes {
    pub(crate) fn new(sorted: Vec<u64>) -> Self {
        Self { hashes: Packed(sorted), directory: OnceLock::new() }
    }

    pub(crate) fn all(&self) -> &[u64] {
        &self.hashes
    }

    fn bucket(&self, hash: u64) -> usize {
        bucket_of(hash, self.hashes.len() / 2 + 1)
    }

    /// The index and value of the first number that is `hash` or more, within the bucket of `hash`.
    #[inline]
    pub(crate) fn at_least(&self, hash: u64) -> Option<(usize, u64)> {
        let directory = self.directory.get_or_init(|| {
            let mut starts = vec![0; self.bucket(u64::MAX) + 2];
            self.hashes.iter().for_each(|&hash| starts[self.bucket(hash) + 1] += 1);
            (1..starts.len()).for_each(|bucket| starts[bucket] += starts[bucket - 1]);
            starts
        });
        let bucket = self.bucket(hash);
        let (start, end) = (directory[bucket] as usize, directory[bucket + 1] as usize);
        (start..).zip(self.hashes[start..end].iter().copied()).find(|&(_, held)| held >= hash)
    }

    #[inline]
    pub(crate) fn position(&self, hash: u64) -> Option<usize> {
        self.at_least(hash).filter(|&(_, held)| held == hash).map(|(index, _)| index)
    }
}

impl fmt::Debug for SortedHashes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} hashes", self.hashes.len())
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
        fn the_directory_agrees_with_binary_search(held in prop::collection::btree_set(any::<u64>(), 0..60), other: u64) {
            let sorted = Vec::from_iter(held);
            let hashes = SortedHashes::new(sorted.clone());
            for &hash in sorted.iter().chain(&[other, 0, u64::MAX]) {
                prop_assert_eq!(hashes.position(hash), sorted.binary_search(&hash).ok());
            }
        }
    }
}
