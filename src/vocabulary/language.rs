//! Sets of languages, and a guess at the language round a phrase from its commonest words.

use std::ops::{BitAnd, BitOr, Range, Sub};
use std::sync::LazyLock;

use compact_str::CompactString;
use hashbrown::HashMap;

use crate::lexicon::fold;
use crate::text::{is_attached, is_unspaced, is_word_character};

const CODES: [&str; 64] = [
    "af", "am", "ar", "az", "be", "bg", "bn", "bs", "ca", "cs", "da", "de", "el", "en", "es", "et",
    "fa", "fi", "fil", "fr", "gl", "gu", "he", "hi", "hr", "hu", "hy", "id", "is", "it", "ja",
    "ka", "kk", "kn", "ko", "lt", "lv", "mk", "ml", "mr", "ms", "nb", "ne", "nl", "pa", "pl", "pt",
    "ro", "ru", "sk", "sl", "sq", "sr", "sv", "sw", "ta", "te", "th", "tr", "uk", "ur", "uz", "vi",
    "zh",
];

/// A set of the languages in `CODES`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Languages(u64);

impl Languages {
    pub(crate) const ALL: Self = Self(u64::MAX);
    pub(crate) const NONE: Self = Self(0);

    pub(crate) fn of(code: &str) -> Option<Self> {
        CODES.binary_search(&code).ok().map(|index| Self(1 << index))
    }

    /// For codes that the program itself names.
    pub(crate) fn known(codes: &[&str]) -> Self {
        codes.iter().filter_map(|code| Self::of(code)).fold(Self::NONE, BitOr::bitor)
    }

    /// The languages of `codes`, which have spaces between them. With none, it is all of them.
    pub(crate) fn parse(codes: &str) -> Result<Self, String> {
        let mut all = Self::NONE;
        for code in codes.split_whitespace() {
            all = all | Self::of(code).ok_or(format!("`{code}` is not the code of a language"))?;
        }
        Ok(if all.is_empty() { Self::ALL } else { all })
    }

    pub(crate) fn codes(self) -> impl Iterator<Item = &'static str> {
        self.indices().map(|index| CODES[index])
    }

    pub(crate) fn indices(self) -> impl Iterator<Item = usize> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let index = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
            rest &= rest - 1;
            Some(index)
        })
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitAnd for Languages {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Languages {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Sub for Languages {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

static COMMON_WORDS: LazyLock<HashMap<CompactString, Languages>> = LazyLock::new(|| {
    let mut table: HashMap<CompactString, Languages> = HashMap::new();
    for line in include_str!("../../rules/values/common-words.txt").lines() {
        let (codes, words) = line.split_once(':').expect("a line opens with its languages");
        let languages = Languages::parse(codes).expect("the tests read this file");
        // The text is not folded for a guess, so each spelling is here.
        for word in words.split_whitespace().flat_map(|word| [word.into(), fold(word)]) {
            let held = table.entry(word).or_default();
            *held = *held | languages;
        }
    }
    table
});

/// Whether the folded `word` is among the commonest of any language.
pub(crate) fn is_common_word(word: &str) -> bool {
    COMMON_WORDS.contains_key(word)
}

/// Each run of letters, and each character of a script with no spaces.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|c| !is_word_character(c) && !is_unspaced(c));
        let first = rest.chars().next()?;
        let mut after = &rest[first.len_utf8()..];
        if !is_unspaced(first) {
            after = after.trim_start_matches(|c| is_word_character(c) || is_attached(c));
        }
        let word = &rest[..rest.len() - after.len()];
        rest = after;
        Some(word)
    })
}

/// The languages that some text may be in.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Guess {
    /// None, if nothing speaks for any.
    pub(crate) languages: Languages,
    votes: u16,
}

impl Guess {
    /// From the words beside the bytes `phrase`: those near it on its line if they are enough, since a
    /// text may change its language.
    pub(crate) fn around(text: &str, phrase: Range<usize>) -> Self {
        let mut guess = Self::default();
        for (reach, stays_on_line, enough) in [(48, true, 5), (400, true, 3), (400, false, 0)] {
            let before =
                &text[text.ceil_char_boundary(phrase.start.saturating_sub(reach))..phrase.start];
            let after = &text[phrase.end..text.floor_char_boundary(phrase.end + reach)];
            let line = [
                before.rsplit('\n').next().unwrap_or_default(),
                after.split('\n').next().unwrap_or_default(),
            ];
            let [left, right] = if stays_on_line { line } else { [before, after] };
            // A word that the reach has cut may look like a common one.
            let is_letter = |c: char| c.is_ascii_alphabetic();
            let left = if left.len() == reach { left.trim_start_matches(is_letter) } else { left };
            let right =
                if right.len() == reach { right.trim_end_matches(is_letter) } else { right };
            guess = Self::of(words(left).chain(words(right)));
            if guess.votes >= enough {
                break;
            }
        }
        guess
    }

    fn of<'a>(words: impl Iterator<Item = &'a str>) -> Self {
        let mut votes = [0_u16; CODES.len()];
        for word in words {
            let is_capitalized = word.as_bytes()[0].is_ascii_uppercase();
            let languages = match is_capitalized {
                true => COMMON_WORDS.get(&CompactString::from(word).to_ascii_lowercase()),
                false => COMMON_WORDS.get(word),
            };
            let Some(languages) = languages else { continue };
            // A short or capitalised word may be part of a foreign name, as in "Los Angeles".
            let is_weak = word.len() < 3 || is_capitalized;
            for index in languages.indices() {
                votes[index] += if is_weak { 1 } else { 2 };
            }
        }
        let most = votes.into_iter().max().unwrap_or_default();
        let mut languages = Languages::NONE;
        for (index, count) in votes.into_iter().enumerate() {
            if count > 0 && 4 * count >= 3 * most {
                languages.0 |= 1 << index;
            }
        }
        Self { languages, votes: most }
    }

    /// Whether it rests on more than one weak word.
    pub(crate) fn is_fair(self) -> bool {
        self.votes >= 2
    }

    /// Whether it rests on enough to overrule the user's locale.
    pub(crate) fn is_sure(self) -> bool {
        self.votes >= 5
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    fn guess(text: &str) -> String {
        let at = text.find('#').unwrap();
        Guess::around(text, at..at + 1).languages.codes().join(" ")
    }

    #[test]
    fn every_language_has_its_common_words() {
        assert!(CODES.is_sorted());
        assert_eq!(COMMON_WORDS.values().copied().reduce(BitOr::bitor), Some(Languages::ALL));
    }

    #[test]
    fn a_line_has_its_own_language_and_else_that_of_its_neighbours() {
        let english = "The price of the boat was high, and it has not sold.";
        assert_eq!(guess(&format!("{english}\nDas ist nicht # und auch nicht mehr.")), "de");
        assert_eq!(guess(&format!("{english}\nTotal: #")), "en");
        assert_eq!(guess("これは#です"), "ja");
        assert_eq!(guess("Total: #"), "");
    }
}
