//! A document as taggers and rules see it: tokens, each with its word type.

use std::ops::Range;

use super::{AtomHash, Case, Lexicon, Word, WordId};
use crate::text::{Span, Token, Tokens};

/// A document's tokens and their types. It is reused from one document to the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scan {
    pub(crate) tokens: Tokens,
    words: Vec<WordId>,
}

impl Scan {
    /// Finds the word types of `self.tokens`, which were cut from `text`.
    pub(crate) fn look_up(&mut self, text: &str, lexicon: &mut Lexicon) {
        let Tokens { list, sentences } = &mut self.tokens;
        self.words.clear();
        lexicon.look_up(text, list, &mut self.words);
        for sentence in sentences {
            // The text is at hand, and a rare word's type is not.
            let is_plainly_lower =
                |token: &Token| text.as_bytes()[token.range()].iter().all(u8::is_ascii_lowercase);
            let has_lower = list[sentence.range()].iter().any(is_plainly_lower)
                || self.words[sentence.range()]
                    .iter()
                    .any(|&word| lexicon[word].case == Case::Lower);
            if !has_lower {
                for token in &mut list[sentence.range()] {
                    token.mark_headline();
                }
            }
        }
    }

    /// These sentences as a document of their own.
    pub(crate) fn part(&self, sentences: &[Span]) -> Self {
        let first = sentences.first().map_or(0, |sentence| sentence.start);
        let tokens = first..sentences.last().map_or(0, |sentence| sentence.end);
        let sentences =
            sentences.iter().map(|span| Span::new(span.start - first, span.end - first)).collect();
        Self {
            tokens: Tokens { list: self.tokens.list[tokens.clone()].to_vec(), sentences },
            words: self.words[tokens].to_vec(),
        }
    }

    pub(crate) fn passage<'a>(&'a self, text: &'a str, lexicon: &'a Lexicon) -> Passage<'a> {
        let Tokens { list, sentences } = &self.tokens;
        Passage { text, tokens: list, sentences, words: &self.words, lexicon }
    }

    /// The scan of raw `text`, with no known abbreviations.
    #[cfg(test)]
    pub(crate) fn of(text: &str, lexicon: &mut Lexicon) -> Self {
        let mut scan = Self::default();
        scan.tokens.fill_raw(text, &Default::default());
        scan.look_up(text, lexicon);
        scan
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Passage<'a> {
    pub(crate) text: &'a str,
    pub(crate) tokens: &'a [Token],
    pub(crate) sentences: &'a [Span],
    /// The type of each token.
    pub(crate) words: &'a [WordId],
    pub(crate) lexicon: &'a Lexicon,
}

impl<'a> Passage<'a> {
    pub(crate) fn len(&self) -> usize {
        self.tokens.len()
    }

    pub(crate) fn word(&self, token: usize) -> &'a Word {
        &self.lexicon[self.words[token]]
    }

    pub(crate) fn bytes(&self, span: Span) -> Range<usize> {
        self.tokens[span.start].start()..self.tokens[span.end - 1].end()
    }

    /// The tokens that overlap the bytes `range`, if any do.
    pub(crate) fn covering(&self, range: &Range<usize>) -> Option<Span> {
        Span::covering(self.tokens, range)
    }

    /// Whether there is a token at `index`, in the same sentence as the one before it.
    pub(crate) fn continues_at(&self, index: usize) -> bool {
        self.tokens.get(index).is_some_and(|token| !token.starts_sentence())
    }

    /// Whether a phrase may start at the token `index`, or end just before it.
    pub(crate) fn is_boundary(&self, index: usize) -> bool {
        self.tokens.get(index).is_none_or(|token| !token.is_glued())
    }

    /// Whether `token` is a hyphen between two words, with no space on either side.
    pub(crate) fn is_tight_hyphen(&self, token: usize) -> bool {
        let is_tight = |index: usize| self.continues_at(index) && !self.tokens[index].is_spaced();
        is_tight(token) && is_tight(token + 1) && self.word(token).text == "-"
    }

    /// `span`, grown to the boundaries of the tokens that a corpus gave.
    pub(crate) fn widen(&self, mut span: Span) -> Span {
        while !self.is_boundary(span.start) {
            span.start -= 1;
        }
        while !self.is_boundary(span.end) {
            span.end += 1;
        }
        span
    }

    /// The index in `sentences` of the one that holds `token`.
    pub(crate) fn sentence_index(&self, token: usize) -> usize {
        self.sentences.partition_point(|sentence| sentence.end <= token)
    }

    /// The normalised words of `span`, with one space wherever the text has white space.
    pub(crate) fn spelling(&self, span: Span) -> String {
        let mut spelling = String::new();
        for token in span.range() {
            if token > span.start && self.tokens[token].is_spaced() {
                spelling.push(' ');
            }
            spelling.push_str(&self.word(token).text);
        }
        spelling
    }

    /// Equal for spans whose atoms are equal but for case.
    pub(crate) fn hash(&self, span: Span) -> AtomHash {
        span.range().map(|token| self.word(token).hash).fold(AtomHash::EMPTY, AtomHash::then)
    }

    /// Equal for spans that the same string matches in any case.
    pub(crate) fn folded_hash(&self, span: Span) -> AtomHash {
        let hashes = span.range().map(|token| self.word(token).folded_hash());
        hashes.fold(AtomHash::EMPTY, AtomHash::then)
    }
}
