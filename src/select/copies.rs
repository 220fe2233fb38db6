//! Finds near copies: texts that share most of their pairs of neighbouring words.
//!
//! MinHash, in bands, proposes the texts to compare (Broder, "On the resemblance and containment of
//! documents", 1997), and their sets of pairs are then compared exactly.

use hashbrown::HashMap;

use crate::lexicon::{Case, Passage, mix};
use crate::text::Span;

/// Near copies share at least this part of all the pairs that either has.
const LEAST_RESEMBLANCE: f32 = 0.6;
/// With these, 98% of the texts at that limit are compared, and nearly all closer ones.
const BANDS: usize = 16;
const ROWS: usize = 3;
/// A band that more texts share comes of a stock phrase. Comparing them all would take quadratic time.
const MAX_TEXTS_IN_BAND: usize = 16;

/// Stand for the two ends of a text, and for any number.
const EDGE: u64 = 0;
const NUMBER: u64 = 1;

/// The pairs of neighbouring words in a text. Case, punctuation and the values of numbers are set aside.
#[derive(Clone, Debug)]
pub(super) struct Shingles {
    /// In order, without repeats.
    pairs: Box<[u32]>,
    bands: [u32; BANDS],
}

impl Shingles {
    /// Nothing, if `span` has no letter or digit.
    pub(super) fn of(passage: &Passage<'_>, span: Span) -> Option<Self> {
        let mut words = Vec::with_capacity(span.len());
        for word in span.range().map(|token| passage.word(token)) {
            if word.case != Case::Other {
                words.push(word.folded_hash().value());
            } else if word.text.contains(char::is_numeric) {
                words.push(NUMBER);
            }
        }
        (!words.is_empty()).then(|| Self::of_words(&words))
    }

    fn of_words(words: &[u64]) -> Self {
        let mut pairs = Vec::with_capacity(words.len() + 1);
        let mut before = EDGE;
        for &word in words.iter().chain(&[EDGE]) {
            pairs.push(mix([before, word]) as u32);
            before = word;
        }
        pairs.sort_unstable();
        pairs.dedup();
        let least = |seed: usize| {
            let hashes = pairs.iter().map(|&pair| mix([seed as u64, pair.into()]));
            hashes.min().unwrap_or_default()
        };
        let bands = std::array::from_fn(|band| {
            mix::<ROWS>(std::array::from_fn(|row| least(band * ROWS + row))) as u32
        });
        Self { pairs: pairs.into(), bands }
    }

    /// Jaccard's measure.
    fn resemblance(&self, other: &Self) -> f32 {
        let shared = self.pairs.iter().filter(|pair| other.pairs.binary_search(pair).is_ok());
        let shared = shared.count();
        shared as f32 / (self.pairs.len() + other.pairs.len() - shared) as f32
    }
}

/// Texts whose near copies are to be avoided.
#[derive(Clone, Debug, Default)]
pub(super) struct CopyIndex {
    texts: Vec<Shingles>,
    by_band: HashMap<u32, Vec<usize>>,
}

impl CopyIndex {
    pub(super) fn insert(&mut self, text: Shingles) {
        if self.proposals(&text).any(|known| known.pairs == text.pairs) {
            return;
        }
        for band in text.bands {
            let texts = self.by_band.entry(band).or_default();
            if texts.len() < MAX_TEXTS_IN_BAND {
                texts.push(self.texts.len());
            }
        }
        // Even if all its bands are full, the text itself must be found.
        self.by_band.entry(whole(&text)).or_default().push(self.texts.len());
        self.texts.push(text);
    }

    pub(super) fn has_near_copy(&self, text: &Shingles) -> bool {
        self.proposals(text).any(|known| known.resemblance(text) >= LEAST_RESEMBLANCE)
    }

    fn proposals<'a>(&'a self, text: &'a Shingles) -> impl Iterator<Item = &'a Shingles> {
        let keys = std::iter::once(whole(text)).chain(text.bands);
        keys.filter_map(|key| self.by_band.get(&key)).flatten().map(|&index| &self.texts[index])
    }
}

fn whole(text: &Shingles) -> u32 {
    mix(text.bands.map(u64::from)) as u32
}
