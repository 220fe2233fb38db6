//! Which full stops belong to the word before them.

use compact_str::CompactString;
use hashbrown::{HashMap, HashSet};

/// How firmly an abbreviation's full stop holds its sentence together, the weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stop {
    /// It closes names, as `Inc.` does, so a capital after it starts a sentence.
    Closing,
    /// It ends a sentence only before a known opener, such as `The`.
    Usual,
    /// It ends no sentence.
    Declared,
}

#[derive(Clone, Copy, Debug)]
struct Abbreviation {
    stop: Stop,
    /// `No.` is an abbreviation, though `no.` may end a sentence.
    needs_capital: bool,
}

/// The abbreviations of a language, and the words that open a sentence even after one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Abbreviations {
    /// Lower-cased, with no final stop.
    entries: HashMap<CompactString, Abbreviation>,
    openers: HashSet<CompactString>,
}

impl Abbreviations {
    pub(crate) fn add(&mut self, abbreviation: &str, stop: Stop) {
        let stem = abbreviation.strip_suffix('.').unwrap_or(abbreviation);
        let needs_capital = stop != Stop::Declared && stem.starts_with(char::is_uppercase);
        let entry = self.entries.entry(lower(stem)).or_insert(Abbreviation { stop, needs_capital });
        entry.stop = entry.stop.max(stop);
        entry.needs_capital &= needs_capital;
    }

    pub(crate) fn add_opener(&mut self, word: &str) {
        self.openers.insert(lower(word));
    }

    pub(super) fn opens_sentence(&self, word: &str) -> bool {
        word.starts_with(char::is_uppercase) && self.openers.contains(&lower(word))
    }

    /// The kind of the full stop between `word` and `after`, if it belongs to the word.
    pub(super) fn stop_of(&self, word: &str, after: &str) -> Option<Stop> {
        if after.starts_with("..") {
            return None;
        }
        let next = after.trim_start_matches(' ').chars().next().unwrap_or(' ');
        let is_capitalized = word.starts_with(char::is_uppercase);
        if let Some(entry) = self.entries.get(&lower(word))
            && (is_capitalized || !entry.needs_capital || next.is_lowercase())
        {
            return Some(entry.stop);
        }
        let is_cased = |c: char| c.is_uppercase() || c.is_lowercase();
        if !word.ends_with(is_cased) {
            return None;
        }
        let length = word.chars().count();
        let letters = word.trim_start_matches(|c: char| c.is_numeric() || c == ':');
        let is_initialism =
            letters.contains('.') && letters.split('.').all(|part| part.chars().count() <= 2);
        let is_short_before_word =
            is_capitalized && length <= 3 && after.starts_with(' ') && next.is_lowercase();
        let is_short_before_number = is_capitalized
            && length <= 2
            && word.ends_with(char::is_lowercase)
            && next.is_numeric();
        let sentence_goes_on =
            after.starts_with([',', ';']) || is_short_before_word || is_short_before_number;
        (length == 1 || is_initialism || sentence_goes_on).then_some(Stop::Usual)
    }
}

fn lower(word: &str) -> CompactString {
    if !word.is_ascii() {
        return CompactString::from_str_to_lowercase(word);
    }
    let mut lower = CompactString::from(word);
    lower.make_ascii_lowercase();
    lower
}
