//! Finds the words of a table that are one typo from a word of the text.
//!
//! Two words that are one edit apart are equal once a letter is deleted from either or both, so each
//! is filed under its deletions (Mor and Fraenkel, "A hash code method for detecting and correcting
//! spelling errors", 1982).

use compact_str::CompactString;
use hashbrown::HashSet;

use super::matching::Atom;
use super::postings::{Postings, short};
use crate::lexicon::hash_text;
use crate::text::is_attached;

/// Whether one letter was added, dropped or changed, or two neighbours swapped. A digit is no letter.
pub(super) fn is_one_typo(a: &str, b: &str) -> bool {
    let same: usize =
        a.chars().zip(b.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum();
    let a = &a[same..];
    let b = &b[same..];
    match (split_letter(a), split_letter(b)) {
        (Some((_, after_a)), _) if after_a == b => true,
        (_, Some((_, after_b))) if after_b == a => true,
        (Some((first_a, after_a)), Some((first_b, after_b))) => {
            let swapped = after_a.strip_prefix(first_b);
            after_a == after_b || (swapped.is_some() && swapped == after_b.strip_prefix(first_a))
        }
        _ => false,
    }
}

/// Whether a word of a name may have a typo. In a short word, a code or a numeral, one letter is
/// what tells two names apart: `hepatitis A`, `HIV`, `B12`, `factor VIII`.
pub(super) fn may_be_mistyped(word: &Atom) -> bool {
    const LEAST_LETTERS: usize = 4;
    const CHINESE_NUMERALS: &str = "〇零一二三四五六七八九十百千甲乙丙丁戊";
    let key = word.key.as_str();
    if word.is_unspaced() {
        return !CHINESE_NUMERALS.contains(key) && !key.contains(char::is_numeric);
    }
    key.chars().count() >= LEAST_LETTERS
        && !key.contains(char::is_numeric)
        && !key.trim_end_matches(['a', 'b', 'c']).chars().all(|c| matches!(c, 'i' | 'v' | 'x'))
        && !matches!(key, "beta" | "zeta")
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() || is_attached(c)
}

fn split_letter(text: &str) -> Option<(char, &str)> {
    let first = text.chars().next().filter(|&c| is_letter(c))?;
    Some((first, &text[first.len_utf8()..]))
}

/// Visits the key of `word`, and of each way to delete one of its letters.
fn each_deletion(word: &str, buffer: &mut String, mut visit: impl FnMut(u32)) {
    visit(short(hash_text(word)));
    for (at, letter) in word.char_indices().filter(|&(_, c)| is_letter(c)) {
        buffer.clear();
        buffer.push_str(&word[..at]);
        buffer.push_str(&word[at + letter.len_utf8()..]);
        visit(short(hash_text(buffer)));
    }
}

/// The words in which a typo is allowed, each with the hash of its symbol.
#[derive(Debug, Default)]
pub(super) struct Vocabulary {
    words: Vec<(CompactString, u64)>,
    known: HashSet<u64>,
}

impl Vocabulary {
    /// Adds `atom` as it is written in `form`.
    pub(super) fn add(&mut self, atom: &Atom, form: &CompactString, symbol: u64) {
        if !atom.is_unspaced()
            && self.known.insert(atom.hash ^ symbol.rotate_left(1))
            && may_be_mistyped(atom)
        {
            self.words.push((form.clone(), symbol));
        }
    }
}

#[derive(Debug)]
pub(super) struct TypoIndex {
    words: Vec<(CompactString, u64)>,
    by_deletion: Postings,
    longest_bytes: usize,
}

impl TypoIndex {
    pub(super) fn new(vocabulary: Vocabulary) -> Self {
        let Vocabulary { words, known } = vocabulary;
        drop(known);
        let mut pairs = Vec::new();
        let mut buffer = String::new();
        for (index, (word, _)) in words.iter().enumerate() {
            each_deletion(word, &mut buffer, |key| pairs.push((key, index as u32)));
        }
        let longest_bytes = words.iter().map(|(word, _)| word.len()).max().unwrap_or(0);
        Self { by_deletion: Postings::new(pairs), words, longest_bytes }
    }

    /// The symbols that `word` may be a typo for.
    pub(super) fn symbols_near(&self, word: &str) -> Vec<u64> {
        let mut symbols = Vec::new();
        if word.len() > self.longest_bytes + char::MAX.len_utf8() {
            return symbols;
        }
        each_deletion(word, &mut String::new(), |key| {
            for (other, symbol) in self.by_deletion.get(key).map(|index| &self.words[index]) {
                if is_one_typo(word, other) {
                    symbols.push(*symbol);
                }
            }
        });
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }
}
