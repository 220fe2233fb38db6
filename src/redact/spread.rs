//! Finds the other uses of what was found: in any case, however spaced, inflected, or in parts.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::words::{is_common, key, keys, whole_identifier, words};
use crate::text::{is_attached, is_unspaced};

/// Alone, these are no part of anyone's name.
const PARTICLES: &str = "al and bin da das de del della den der di dos dr du el frau herr ibn jr \
    la le miss mme mr mrs ms of prof sir sr sra st ten ter the und van von zu";
/// Hiding each of these in lower case would spoil the text, and show what the name was.
const FUNCTION_WORDS: &str = "a an are as at be by can do for go he her his in is it may me my no on \
    or she so to us was we will you";
const VOWELS: &str = "aeiouyаеиоуыэюяієьαεηιουω";
const MOST_WORDS: usize = 64;
const WIDEST_GAP_BYTES: usize = 4;
const LONGEST_ENDING: usize = 4;
const SHORTEST_STEM: usize = 3;
/// A name of this many letters is found inside a longer word, as in `isolberg`.
const TELLING_LETTERS: usize = 6;
/// A number of this many digits is found however it is grouped.
const TELLING_DIGITS: usize = 7;
const EMPTY: u64 = 0xCBF2_9CE4_8422_2325;

fn is_among(list: &str, key: &str) -> bool {
    key.len() <= 5 && list.split(' ').any(|word| word == key)
}

/// FNV-1a, which goes on from word to word. A collision can only hide more.
fn hash_on(hash: u64, key: &str) -> u64 {
    key.bytes().fold(hash, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3))
}

/// What a string is a use of.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub(super) group: usize,
    /// Whether it fits other groups too.
    pub(super) is_shared: bool,
    is_whole: bool,
    in_lower_case: bool,
    /// Whether it is too short to be looked for inside an identifier.
    is_short: bool,
}

#[derive(Default)]
pub(super) struct Needles {
    strings: HashMap<u64, Source>,
    /// Each way that a string may open, up to a break between words.
    openings: HashSet<u64>,
    stems: HashMap<u64, Source>,
    /// The parts of names that may lie inside other words, and the most bytes of one.
    telling: HashMap<u64, Source>,
    longest_telling: usize,
}

fn insert(map: &mut HashMap<u64, Source>, hash: u64, new: Source) {
    let old = map.entry(hash).or_insert(new);
    let in_lower_case = old.in_lower_case || new.in_lower_case;
    if new.is_whole && !old.is_whole {
        *old = new;
    }
    old.is_shared |= old.is_whole == new.is_whole && old.group != new.group;
    old.in_lower_case = in_lower_case;
}

impl Needles {
    /// Adds an item. If it `is_guess`, it does not hide a common word in lower case.
    pub(super) fn add(&mut self, item: &str, group: usize, is_guess: bool) {
        self.add_string(item, group, is_guess, true);
    }

    /// Adds each part of a person's name.
    pub(super) fn add_parts(&mut self, name: &str, group: usize, is_guess: bool) {
        for part in name.split(|c: char| !c.is_alphabetic() && !is_attached(c)) {
            let letters: Vec<usize> = part.char_indices().map(|(at, _)| at).collect();
            if part.starts_with(is_unspaced) {
                self.add_string(part, group, is_guess, false);
                // A Chinese, Japanese or Korean name has no space after its family name.
                if let [_, given, _] | [_, _, given, _] = letters[..] {
                    self.add_string(&part[..given], group, is_guess, false);
                    self.add_string(&part[given..], group, is_guess, false);
                }
                continue;
            }
            let key = key(part);
            if is_among(PARTICLES, &key) {
                continue;
            }
            let Some(source) = self.add_string(part, group, is_guess, false) else { continue };
            for stem in stems(&key) {
                insert(&mut self.stems, hash_on(EMPTY, stem), source);
            }
            if letters.len() >= TELLING_LETTERS && !is_guess && !is_common(&key) {
                insert(&mut self.telling, hash_on(EMPTY, &key), source);
                self.longest_telling = self.longest_telling.max(key.len()).min(MOST_WORDS);
            }
        }
    }

    fn add_string(
        &mut self,
        string: &str,
        group: usize,
        is_guess: bool,
        is_whole: bool,
    ) -> Option<Source> {
        let keys: Vec<_> = keys(string).take(MOST_WORDS).collect();
        let characters = || keys.iter().flat_map(|key| key.chars());
        let length = characters().count();
        if length < 2 || (length < 3 && characters().all(char::is_numeric)) {
            return None;
        }
        let mut hash = EMPTY;
        for key in &keys {
            if length >= TELLING_DIGITS && key.starts_with(char::is_numeric) {
                let cuts = key.char_indices().skip(1).take(MOST_WORDS);
                self.openings.extend(cuts.map(|(at, _)| hash_on(hash, &key[..at])));
            }
            hash = hash_on(hash, key);
            self.openings.insert(hash);
        }
        let is_ordinary = matches!(&keys[..], [key]
            if is_among(FUNCTION_WORDS, key) || (is_guess && is_common(key)));
        let in_lower_case = !is_ordinary || string.starts_with(char::is_lowercase);
        let is_short = length < 4 && !string.starts_with(is_unspaced);
        let source = Source { group, is_shared: false, is_whole, in_lower_case, is_short };
        insert(&mut self.strings, hash, source);
        Some(source)
    }

    /// The uses in `text`, in order. In English a name has no ending but `s`.
    pub(super) fn find(&self, text: &str, is_english: bool) -> Vec<(Range<usize>, Source)> {
        let words: Vec<_> = words(text).map(|range| (key(&text[range.clone()]), range)).collect();
        let mut uses = Vec::new();
        let mut next = 0;
        while let Some((key, first)) = words.get(next) {
            let is_lower = text[first.start..].starts_with(char::is_lowercase);
            let mut found = None;
            let mut hash = EMPTY;
            let mut end = first.start;
            for (count, (key, range)) in (1..).zip(&words[next..]) {
                hash = hash_on(hash, key);
                if range.start - end > WIDEST_GAP_BYTES || !self.openings.contains(&hash) {
                    break;
                }
                end = range.end;
                let fits = |source: &&Source| {
                    (source.in_lower_case || !is_lower)
                        && (!source.is_short || stands_alone(text, first.start..end))
                };
                found = self.strings.get(&hash).filter(fits).map(|&own| (count, own)).or(found);
            }
            let changed = || self.changed_name(key, is_lower, is_english).map(|source| (1, source));
            match found.or_else(changed) {
                Some((count, source)) => {
                    next += count;
                    let range = first.start..words[next - 1].1.end;
                    uses.push((whole_identifier(text, range), source));
                }
                None => next += 1,
            }
        }
        uses
    }

    /// The name that the word `key` is an inflected form of, or that opens or closes it.
    fn changed_name(&self, key: &str, is_lower: bool, is_english: bool) -> Option<Source> {
        let look_up =
            |map: &HashMap<u64, Source>, part: &str| map.get(&hash_on(EMPTY, part)).copied();
        if self.stems.is_empty() || key.len() < 3 {
            return None;
        }
        let is_long = |stem: &&str| !is_lower || stem.chars().count() >= TELLING_LETTERS - 1;
        let mut found =
            key.strip_suffix('s').filter(is_long).and_then(|rest| look_up(&self.stems, rest));
        if !is_english {
            found = found
                .or_else(|| stems(key).filter(is_long).find_map(|own| look_up(&self.stems, own)));
        }
        for length in TELLING_LETTERS..key.len().min(self.longest_telling + 1) {
            let ends = [key.get(..length), key.get(key.len() - length..)];
            found = found
                .or_else(|| ends.into_iter().flatten().find_map(|end| look_up(&self.telling, end)));
        }
        found.filter(|_| !is_common(key))
    }
}

/// `key`, and what is left of it without each ending that it may have: a few letters from a vowel on.
fn stems(key: &str) -> impl Iterator<Item = &str> {
    let letters = key.chars().count();
    let endings = (1..=LONGEST_ENDING).zip(key.char_indices().rev());
    let cuts = endings.filter(move |&(length, (_, first))| {
        VOWELS.contains(first) && letters >= length + length.max(SHORTEST_STEM)
    });
    (letters >= SHORTEST_STEM).then_some(key).into_iter().chain(cuts.map(|(_, (at, _))| &key[..at]))
}

fn stands_alone(text: &str, range: Range<usize>) -> bool {
    let joins = |c: char| c.is_alphanumeric() && !is_unspaced(c);
    !text[..range.start].ends_with(joins) && !text[range.end..].starts_with(joins)
}
