//! The sums of each word type's weights. Nearly every feature depends on one word, so a token then
//! costs five vector additions.

use super::lanes::{Block, LANES};
use super::weights::Weights;
use crate::kernel::with_wide_vectors;
use crate::lexicon::Word;
use crate::tagger::features::{FeatureCache, SLOTS, SpellingHashes, WordFeatures};

/// The features of so many new words are fetched from memory together.
const BATCH_WORDS: usize = 16;

#[derive(Default)]
pub(super) struct TypeSums {
    /// The padding word and then each word type, with a row of blocks for each slot.
    pub(super) blocks: Vec<Block>,
    hashes: Vec<SpellingHashes>,
    noted: Vec<(u64, (u32, u8))>,
}

impl TypeSums {
    /// Works out the sums and the traits of those `words` that are new. A row has `blocks` blocks.
    pub(super) fn catch_up(
        &mut self,
        words: &[Word],
        features: &WordFeatures,
        weights: &Weights,
        blocks: usize,
        cache: &mut FeatureCache,
    ) {
        let size = SLOTS * blocks;
        if self.blocks.is_empty() {
            self.blocks.resize(size, [0; LANES]);
            WordFeatures::of_padding(|feature, slots| self.noted.push((feature, (0, slots))));
            weights.add_of_words(&mut self.noted, blocks, &mut self.blocks);
        }
        for batch in words[cache.traits.len()..].chunks(BATCH_WORDS) {
            features.fetch(batch, &mut self.hashes);
            let start = self.blocks.len();
            self.blocks.resize(start + batch.len() * size, [0; LANES]);
            for (index, (word, &hashes)) in batch.iter().zip(&self.hashes).enumerate() {
                let place = (index * size) as u32;
                let emit = |feature, slots| self.noted.push((feature, (place, slots)));
                cache.traits.push(features.of(word, hashes, emit));
            }
            weights.fetch_of_words(&self.noted);
            let sums = &mut self.blocks[start..];
            with_wide_vectors(
                #[inline(always)]
                || match blocks {
                    1 => weights.add_of_words(&mut self.noted, 1, sums),
                    _ => weights.add_of_words(&mut self.noted, blocks, sums),
                },
            );
        }
    }
}
