//! A hash of all that a `Comparison` reads of a span and of what lies around it.

use super::capitals::opens_sentence;
use super::marks::is_mark;
use super::matching::Matching;
use crate::lexicon::{Passage, hash_text, mix};
use crate::text::Span;

/// No name has more marks than this at one end, even once they are normalised.
const MOST_MARKS: usize = 4000;

/// Those of the spans from one start, so that each takes constant time.
#[derive(Default)]
pub(super) struct Fingerprints {
    /// Of what comes before the start, and then of that with each further token.
    prefixes: Vec<u64>,
}

impl Fingerprints {
    /// Must be called before it is asked about another start.
    pub(super) fn clear(&mut self) {
        self.prefixes.clear();
    }

    /// It leaves out whether the span `has_sound_ends`.
    pub(super) fn of(&mut self, matching: &Matching, passage: &Passage<'_>, span: Span) -> u64 {
        let bytes = passage.bytes(span);
        if self.prefixes.is_empty() {
            let before = marks_hash(passage.text[..bytes.start].chars().rev());
            self.prefixes.push(mix([before, opens_sentence(passage, span.start).into()]));
        }
        for length in self.prefixes.len()..=span.len() {
            let index = span.start + length - 1;
            let token = passage.tokens[index];
            let from = if length == 1 { token.start() } else { passage.tokens[index - 1].end() };
            let flags = [
                token.is_spaced(),
                token.starts_line(),
                token.starts_cell(),
                token.follows_certain_break(),
                token.starts_sentence() && matching.folds_punctuation,
            ];
            let flags = flags.into_iter().fold(0, |bits, flag| bits << 1 | u64::from(flag));
            let text = hash_text(&passage.text[from..token.end()]);
            let word = passage.words[index].index() as u64;
            self.prefixes.push(mix([self.prefixes[length - 1], text, word, flags]));
        }
        mix([self.prefixes[span.len()], marks_hash(passage.text[bytes.end..].chars())])
    }
}

/// Of the marks that `characters` open with, and of whether a word comes straight after them.
fn marks_hash(characters: impl Iterator<Item = char>) -> u64 {
    let mut hash = 0;
    for c in characters.take(MOST_MARKS) {
        if !is_mark(c) {
            return mix([hash, c.is_alphanumeric().into()]);
        }
        hash = mix([hash, c.into()]);
    }
    hash
}
