//! What the features of a token can see of its sentence.

use super::word::Traits;
use crate::lexicon::Passage;
use crate::tagger::lists::{Clue, Clues};
use crate::text::Span;

/// A sentence, with the traits of every word type and the hash of every token's part of speech.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub(super) passage: &'a Passage<'a>,
    pub(super) traits: &'a [Traits],
    pub(super) parts_of_speech: &'a [u64],
    /// For each token, whether a word starts there; empty unless the model has a segmenter.
    pub(super) word_starts: &'a [bool],
    /// The same for the pieces of a network's vectors; empty in text with no unspaced script.
    pub(super) piece_starts: &'a [bool],
    /// For each token; empty unless the model has a gazetteer.
    pub(super) clues: &'a [Clues],
    /// The same for the unspaced entries of the user's lists.
    pub(super) listed: &'a [Clues],
    pub(super) sentence: Span,
}

impl Window<'_> {
    /// The token at `offset` from `token`, if it is in the sentence.
    #[inline(always)]
    pub(super) fn index(&self, token: usize, offset: isize) -> Option<usize> {
        let index = token.wrapping_add_signed(offset);
        self.sentence.range().contains(&index).then_some(index)
    }

    /// What `clues` say of the token before `token`, of itself, and of the one after.
    pub(super) fn clues_around(&self, clues: &[Clues], token: usize) -> [u64; 3] {
        [-1, 0, 1].map(|offset| match self.index(token, offset) {
            Some(index) => clues[index][Clue::Gazetteer as usize].into(),
            None => 0,
        })
    }

    #[inline(always)]
    pub(super) fn traits(&self, token: usize, offset: isize) -> &Traits {
        match self.index(token, offset) {
            Some(index) => &self.traits[self.passage.words[index].index()],
            None => &Traits::PADDING,
        }
    }
}
