//! Which sentences a model has learned from, so that none of them is ever scored as new text.

use std::ops::Range;

use itertools::Itertools;

use crate::lexicon::hash_text;
use crate::sections::{Array, stored_fields};
use crate::text::{Abbreviations, Document, Tokens};

/// A sentence of fewer tokens, such as a greeting, may recur in any new text.
const TELLING_TOKENS: usize = 6;

/// The sorted keys of some sentences. The sentences cannot be read back from them.
#[derive(Clone, Debug, Default)]
pub(crate) struct KnownText {
    keys: Array<u32>,
}

stored_fields!(KnownText { keys: "keys" });

pub(crate) struct KeyedSentence {
    pub(crate) bytes: Range<usize>,
    /// The same for sentences that differ only in case, spaces and punctuation.
    pub(crate) key: u32,
    /// Whether a second one like it must be a copy.
    pub(crate) is_telling: bool,
}

impl KeyedSentence {
    pub(crate) fn all_of(document: &Document) -> Vec<Self> {
        let mut tokens = Tokens::default();
        tokens.fill(document, &Abbreviations::default());
        let mut sentences = Vec::new();
        for span in tokens.sentences {
            let bytes = tokens.list[span.start].start()..tokens.list[span.end - 1].end();
            let letters = document.text[bytes.clone()].chars().filter(|c| c.is_alphanumeric());
            let key = hash_text(&String::from_iter(letters.flat_map(char::to_lowercase))) as u32;
            sentences.push(Self { bytes, key, is_telling: span.len() >= TELLING_TOKENS });
        }
        sentences
    }

    /// Whether the text of these `sentences` is a copy, given which of them have been met before.
    pub(crate) fn are_copied(sentences: &[Self], is_known: impl Fn(u32) -> bool) -> bool {
        let known = sentences.iter().filter(|sentence| is_known(sentence.key)).collect_vec();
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
        let keys = annotated.flat_map(KeyedSentence::all_of).map(|sentence| sentence.key);
        self.with_keys(keys)
    }

    pub(crate) fn union(&self, other: &Self) -> Self {
        self.with_keys(other.keys.iter().copied())
    }

    fn with_keys(&self, keys: impl Iterator<Item = u32>) -> Self {
        Self { keys: keys.chain(self.keys.iter().copied()).sorted_unstable().dedup().collect() }
    }

    pub(crate) fn has(&self, key: u32) -> bool {
        self.keys.binary_search(&key).is_ok()
    }

    pub(crate) fn has_most_of(&self, document: &Document) -> bool {
        KeyedSentence::are_copied(&KeyedSentence::all_of(document), |key| self.has(key))
    }
}
