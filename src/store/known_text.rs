//! Which sentences a model has learned from, so that none of them is ever scored as new text.

use std::ops::Range;

use itertools::Itertools;

use crate::lexicon::{hash_text, mix};
use crate::sections::{Array, stored_fields};
use crate::text::{Abbreviations, Document, Tokens, disjoint};

/// A sentence of fewer tokens, such as a greeting, may recur in any new text.
const TELLING_TOKENS: usize = 6;
/// A sentence's sketch is its least prints. One that has most of them is a near copy.
const SKETCH_PRINTS: usize = 3;

/// Sorted hashes of some sentences. The sentences cannot be read back from them.
#[derive(Clone, Debug, Default)]
pub(crate) struct KnownText {
    keys: Array<u32>,
    sketches: Array<u32>,
}

stored_fields!(KnownText { keys: "keys", sketches: "sketches" });

pub(crate) struct KeyedSentence {
    pub(crate) bytes: Range<usize>,
    /// The same for sentences that differ only in case, spaces and punctuation.
    pub(crate) key: u32,
    /// Whether a second one like it must be a copy.
    pub(crate) is_telling: bool,
    /// Sorted hashes of each three words outside its phrases, together with all those phrases. So a
    /// retweet shares most of them, and the same wording around other names shares none.
    pub(crate) prints: Vec<u32>,
}

impl KeyedSentence {
    pub(crate) fn all_of(document: &Document) -> Vec<Self> {
        let mut tokens = Tokens::default();
        tokens.fill(document, &Abbreviations::default());
        let mut in_phrase = vec![false; tokens.list.len()];
        for entity in disjoint(&document.entities) {
            in_phrase[tokens.covering(&entity.range).unwrap_or_default().range()].fill(true);
        }
        let mut sentences = Vec::new();
        for span in tokens.sentences {
            let mut letters = String::new();
            let mut phrases = None;
            let mut others = Vec::new();
            for (token, &is_marked) in
                tokens.list[span.range()].iter().zip(&in_phrase[span.range()])
            {
                let start = letters.len();
                let own = document.text[token.start()..token.end()].chars();
                letters.extend(own.filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase));
                let word = hash_text(&letters[start..]);
                if is_marked {
                    phrases = Some(mix([phrases.unwrap_or_default(), word]));
                } else if letters.len() > start {
                    others.push(word);
                }
            }
            let threes = others.into_iter().tuple_windows();
            let prints = threes.filter_map(|(a, b, c)| Some(mix([phrases?, a, b, c]) as u32));
            sentences.push(Self {
                bytes: tokens.list[span.start].start()..tokens.list[span.end - 1].end(),
                key: hash_text(&letters) as u32,
                is_telling: span.len() >= TELLING_TOKENS,
                prints: prints.sorted_unstable().dedup().collect(),
            });
        }
        sentences
    }

    /// Whether the text of these `sentences` is a copy, given which of them have been met before.
    pub(crate) fn are_copied(sentences: &[Self], is_known: impl Fn(&Self) -> bool) -> bool {
        let known = sentences.iter().filter(|sentence| is_known(sentence)).collect_vec();
        let all_bytes: usize = sentences.iter().map(|sentence| sentence.bytes.len()).sum();
        let telling = known.iter().filter(|sentence| sentence.is_telling);
        let telling_bytes: usize = telling.map(|sentence| sentence.bytes.len()).sum();
        (!known.is_empty() && known.len() == sentences.len()) || 2 * telling_bytes > all_bytes
    }
}

impl KnownText {
    /// These sentences, and those of the annotated `documents`.
    pub(crate) fn with(&self, documents: &[Document]) -> Self {
        let annotated = documents.iter().filter(|document| document.annotated);
        let mut keys = Vec::new();
        let mut sketches = Vec::new();
        for sentence in annotated.flat_map(KeyedSentence::all_of) {
            keys.push(sentence.key);
            sketches.extend(sentence.prints.into_iter().take(SKETCH_PRINTS));
        }
        self.with_hashes(&keys, &sketches)
    }

    pub(crate) fn union(&self, other: &Self) -> Self {
        self.with_hashes(&other.keys, &other.sketches)
    }

    fn with_hashes(&self, keys: &[u32], sketches: &[u32]) -> Self {
        let merged =
            |old: &[u32], new| old.iter().chain(new).copied().sorted_unstable().dedup().collect();
        Self { keys: merged(&self.keys, keys), sketches: merged(&self.sketches, sketches) }
    }

    /// Makes it a third as large.
    pub(crate) fn forget_near_copies(&mut self) {
        self.sketches = Array::default();
    }

    pub(crate) fn has(&self, sentence: &KeyedSentence) -> bool {
        let met = sentence.prints.iter().filter(|print| self.sketches.binary_search(print).is_ok());
        self.keys.binary_search(&sentence.key).is_ok() || 2 * met.count() > SKETCH_PRINTS
    }

    pub(crate) fn has_most_of(&self, document: &Document) -> bool {
        KeyedSentence::are_copied(&KeyedSentence::all_of(document), |sentence| self.has(sentence))
    }
}
