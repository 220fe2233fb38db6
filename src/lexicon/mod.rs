//! Word types: all that depends on a word alone is worked out once, and kept under a `WordId`.

mod classes;
mod hashes;
pub(crate) mod korean;
mod labels;
mod look_alikes;
mod matching;
mod normal;
mod passage;
mod vectors;
mod word;

use compact_str::CompactString;
use hashbrown::HashMap;

pub(crate) use classes::WordClasses;
pub(crate) use hashes::{SortedHashes, bucket_of, hash_text, mix};
pub(crate) use labels::{LabelId, Labels, Mention};
pub(crate) use matching::{broken_spellings, comparable, fold};
pub(crate) use normal::{AtomHash, atoms, lower_case, normalize};
pub(crate) use passage::{Passage, Scan};
pub(crate) use vectors::{
    PassageVectors, Piece, PieceId, UnitVectors, WordVectors, add_scaled, dot, read_vectors,
};
pub(crate) use word::{Case, KeyId, Word, WordId, character_class, shape};

/// The word types met so far. Ids count up from 0, so others can keep tables beside it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lexicon {
    words: Vec<Word>,
    /// Spellings of up to 15 bytes, packed with their length, which spares a look-up any pointer.
    short: HashMap<(u64, u64), WordId>,
    long: HashMap<Box<str>, WordId>,
    keys: HashMap<CompactString, KeyId>,
    long_bytes: usize,
}

impl Lexicon {
    /// The type of the token at the bytes `start..end` of `text`.
    #[inline]
    pub(crate) fn intern(&mut self, text: &str, start: usize, end: usize) -> WordId {
        let length = end - start;
        if length >= 16 {
            return self.intern_long(&text[start..end]);
        }
        let packed = pack(&text.as_bytes()[start..], length);
        match self.short.get(&packed) {
            Some(&id) => id,
            None => {
                let id = self.add(&text[start..end]);
                self.short.insert(packed, id);
                id
            }
        }
    }

    #[cold]
    fn intern_long(&mut self, spelling: &str) -> WordId {
        if let Some(&id) = self.long.get(spelling) {
            return id;
        }
        let id = self.add(spelling);
        self.long.insert(spelling.into(), id);
        self.long_bytes += spelling.len();
        id
    }

    #[cold]
    fn add(&mut self, spelling: &str) -> WordId {
        let word = Word::new(spelling, |key| {
            let next = KeyId::new(self.keys.len());
            *self.keys.entry(key.clone()).or_insert(next)
        });
        self.words.push(word);
        WordId::new(self.words.len() - 1)
    }

    /// Every type, in the order of their ids.
    pub(crate) fn words(&self) -> &[Word] {
        &self.words
    }

    /// One more than the greatest `KeyId`.
    pub(crate) fn key_count(&self) -> usize {
        self.keys.len()
    }

    /// A measure of the memory held, in ordinary word types.
    pub(crate) fn load(&self) -> usize {
        self.words.len() + self.long_bytes / 64
    }
}

impl std::ops::Index<WordId> for Lexicon {
    type Output = Word;

    fn index(&self, id: WordId) -> &Word {
        &self.words[id.index()]
    }
}

/// The first `length` of `bytes`, below 16, with the length in the last byte.
#[inline]
fn pack(bytes: &[u8], length: usize) -> (u64, u64) {
    let window = bytes.first_chunk::<16>().copied().unwrap_or_else(|| {
        let mut padded = [0; 16];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    });
    let packed =
        (u128::from_le_bytes(window) & ((1 << (8 * length)) - 1)) | (length as u128) << 120;
    (packed as u64, (packed >> 64) as u64)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::text::seeded;

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn tokens_share_an_id_exactly_when_they_are_spelt_alike(
            text in "[ab\0]{0,12}a{0,30}[ab\0]{1,12}",
            cuts in prop::collection::vec((0..60usize, 1..20usize), 2..20),
        ) {
            let mut lexicon = Lexicon::default();
            let mut plain = HashMap::new();
            for (start, length) in cuts {
                let start = start % text.len();
                let end = text.len().min(start + length);
                let next = plain.len();
                let expected = *plain.entry(&text[start..end]).or_insert(next);
                prop_assert_eq!(lexicon.intern(&text, start, end).index(), expected);
            }
        }
    }
}
