//! Finds the long strings that start at a token, in time that does not grow with their length.
//!
//! Any stretch of a text has its hash in constant time (Karp and Rabin, "Efficient randomized
//! pattern-matching algorithms", 1987), and the longest that opens some string is found by a binary
//! search over the strings' lengths. To compare the letters too would take as long as a walk, so the
//! hash is taken modulo a prime, where no text collides by its pattern alone.

use std::cell::OnceCell;
use std::sync::OnceLock;

use hashbrown::HashMap;
use itertools::Itertools;

use super::fact_id::FactId;
use crate::lexicon::{Passage, atoms, hash_text, korean};
use crate::text::Span;

/// A walk goes this many tokens. A string with more atoms is long.
pub(super) const LONGEST_WALK: usize = 32;
const PRIME: u64 = (1 << 61) - 1;
const BASE: u64 = 0x1E37_79B9_7F4A_7C15;

fn times(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

/// The hash of some atoms and then `atom`.
fn then(hash: u64, atom: &str) -> u64 {
    (times(hash, BASE) + hash_text(atom) % PRIME) % PRIME
}

/// The hashes of one document, with case folded and with it kept. Most documents never need them.
#[derive(Default)]
pub(in crate::rules) struct TextHashes([OnceCell<Prefixes>; 2]);

struct Prefixes {
    /// Of the first so many atoms.
    hashes: Vec<u64>,
    /// How many atoms come before each token, and before the end.
    atoms_before: Vec<usize>,
    /// The tokens that follow a certain break, and those that are hyphenated over two lines.
    breaks: Vec<usize>,
    broken: Vec<usize>,
}

impl Prefixes {
    fn new(passage: &Passage<'_>, exact: bool) -> Self {
        let mut hashes = vec![0];
        let mut atoms_before = vec![0];
        for token in 0..passage.len() {
            for atom in atoms(passage.word(token).comparable(exact)) {
                hashes.push(then(hashes[hashes.len() - 1], atom));
            }
            atoms_before.push(hashes.len() - 1);
        }
        let breaks = passage.tokens.iter().positions(|token| token.follows_certain_break());
        let broken = (0..passage.len()).filter(|&token| passage.word(token).is_broken);
        Self { hashes, atoms_before, breaks: breaks.collect(), broken: broken.collect() }
    }

    fn of_stretch(&self, first: usize, length: Length) -> u64 {
        (self.hashes[first + length.atoms] + PRIME - times(self.hashes[first], length.power))
            % PRIME
    }
}

/// The first of the sorted `tokens` that is `token` or later.
fn first_from(tokens: &[usize], token: usize) -> usize {
    tokens.get(tokens.partition_point(|&other| other < token)).copied().unwrap_or(usize::MAX)
}

#[derive(Clone, Debug)]
pub(super) struct LongString {
    pub(super) fact: FactId,
    pub(super) spelling: String,
    pub(super) atoms: usize,
    /// Whether it matches only where a word is hyphenated over two lines.
    pub(super) needs_break: bool,
    pub(super) is_korean: bool,
}

#[derive(Clone, Copy, Debug)]
struct Length {
    atoms: usize,
    /// `BASE` to that power.
    power: u64,
}

#[derive(Clone, Debug, Default)]
struct Trie {
    /// Each that some string has, in order.
    lengths: Vec<Length>,
    /// For each opening with one of those lengths, the longest string that it opens with.
    nodes: HashMap<u64, Option<usize>>,
    /// For each string, the next longest that it opens with.
    shorter: Vec<Option<usize>>,
}

impl Trie {
    fn new(strings: &[LongString]) -> Self {
        let mut trie = Self { shorter: vec![None; strings.len()], ..Self::default() };
        for number in (0..strings.len()).sorted_by_key(|&number| strings[number].atoms) {
            let string = &strings[number];
            let mut hash = 0;
            let mut power = 1;
            let mut level = 0;
            let mut longest = None;
            for (count, atom) in (1..).zip(atoms(&string.spelling)) {
                hash = then(hash, atom);
                power = times(power, BASE);
                if count == string.atoms && level == trie.lengths.len() {
                    trie.lengths.push(Length { atoms: count, power });
                }
                if trie.lengths.get(level).is_some_and(|length| length.atoms == count) {
                    longest = *trie.nodes.entry(hash).or_insert(longest);
                    level += 1;
                }
            }
            trie.shorter[number] = longest;
            trie.nodes.insert(hash, Some(number));
        }
        trie
    }

    /// The strings that the atoms from `first` to `last` open with, the longest first.
    fn at(&self, text: &Prefixes, first: usize, last: usize) -> impl Iterator<Item = usize> {
        let node = |&length: &Length| {
            let hash = (first + length.atoms <= last).then(|| text.of_stretch(first, length))?;
            self.nodes.get(&hash).copied()
        };
        let levels = self.lengths.partition_point(|length| node(length).is_some());
        let longest = self.lengths[..levels].last().and_then(node).flatten();
        std::iter::successors(longest, |&number| self.shorter[number])
    }
}

/// Those that are matched in one way, with case or without.
#[derive(Clone, Debug, Default)]
pub(super) struct LongStrings {
    pub(super) strings: Vec<LongString>,
    /// Built when it is first needed, after which no string may be added.
    trie: OnceLock<Trie>,
}

impl LongStrings {
    /// Appends each string that starts where `room` does, and ends in it beyond a walk's reach. It
    /// may leave out the last atom of a token that `has_spare_stop`.
    pub(super) fn find(
        &self,
        passage: &Passage<'_>,
        hashes: &TextHashes,
        exact: bool,
        room: Span,
        has_spare_stop: impl Fn(usize) -> bool,
        found: &mut Vec<(Span, FactId)>,
    ) {
        if self.strings.is_empty() {
            return;
        }
        let text = hashes.0[usize::from(exact)].get_or_init(|| Prefixes::new(passage, exact));
        let trie = self.trie.get_or_init(|| Trie::new(&self.strings));
        let first = text.atoms_before[room.start];
        let last = text.atoms_before[room.end.min(first_from(&text.breaks, room.start + 1))];
        for string in trie.at(text, first, last).map(|number| &self.strings[number]) {
            let end = text.atoms_before.partition_point(|&count| count < first + string.atoms);
            let spare = text.atoms_before[end] - first - string.atoms;
            let span = Span::new(room.start, end);
            if span.len() > LONGEST_WALK
                && (spare == 0 || (spare == 1 && has_spare_stop(end - 1)))
                && (!string.needs_break || first_from(&text.broken, span.start) < span.end)
                && !(string.is_korean && korean::adds_space(passage, span, &string.spelling))
            {
                found.push((span, string.fact));
            }
        }
    }
}
