//! Which differences between a name and a text are set aside.

use std::borrow::Cow;

use compact_str::CompactString;
use unicode_normalization::UnicodeNormalization;

use crate::lexicon::{atoms, broken_spellings, comparable, fold, hash_text, lower_case};
use crate::text::category::PUNCTUATION;
use crate::text::is_unspaced;

/// The most marks in a row that `fold punctuation` passes over in a text.
pub(super) const MAX_SKIPPED: u8 = 6;
const LEAST_LETTERS_FOR_TYPO: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Matching {
    pub(crate) case: CaseFolding,
    pub(crate) folds_accents: bool,
    pub(crate) folds_punctuation: bool,
    /// Groups of words that stand for each other.
    pub(crate) equated: Vec<Vec<String>>,
    pub(crate) allows_typo: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum CaseFolding {
    #[default]
    None,
    /// A name's capitals must show in the text, as far as they tell it from an ordinary word.
    Smart,
    Full,
}

/// A run of letters and digits, or any other character: see `lexicon::atoms`.
#[derive(Clone, Debug)]
pub(super) struct Atom {
    /// With case folded whatever the options, as equated words are compared.
    pub(super) key: CompactString,
    /// With its case, where that counts.
    pub(super) cased: Option<CompactString>,
    /// Of the key.
    pub(super) hash: u64,
    /// The hash of its `form`, by which the index knows it.
    pub(super) symbol: u64,
    /// Punctuation, where that is folded.
    pub(super) is_skipped: bool,
}

impl Atom {
    /// Whether it is a letter of a script with no spaces, where a typo changes whole atoms.
    pub(super) fn is_unspaced(&self) -> bool {
        self.key.starts_with(is_unspaced)
    }

    /// With its case, if that counts.
    pub(super) fn form(&self) -> &CompactString {
        self.cased.as_ref().unwrap_or(&self.key)
    }

    pub(super) fn matches(&self, other: &Self) -> bool {
        self.key == other.key && self.cased == other.cased
    }
}

impl Matching {
    /// The atoms of `text`, which is in the form that rules compare with its case.
    pub(super) fn atoms<'a>(&'a self, text: &'a str) -> impl Iterator<Item = Atom> {
        atoms(text).map(|atom| {
            let key = if atom.is_ascii() { lower_case(atom) } else { self.unaccented(&fold(atom)) };
            let cased = (self.case == CaseFolding::None).then(|| self.unaccented(atom));
            let hash = hash_text(&key);
            Atom {
                hash,
                symbol: cased.as_deref().map_or(hash, hash_text),
                key,
                cased,
                is_skipped: self.folds_punctuation && atom.starts_with(is_punctuation),
            }
        })
    }

    fn unaccented(&self, atom: &str) -> CompactString {
        if self.folds_accents && !atom.is_ascii() { without_accents(atom) } else { atom.into() }
    }

    pub(super) fn allows_typo_in(&self, name: &str) -> bool {
        if !self.allows_typo {
            return false;
        }
        let letters = if name.is_ascii() {
            name.bytes().filter(u8::is_ascii_alphabetic).count()
        } else {
            name.nfc().filter(|c| c.is_alphabetic()).count()
        };
        letters >= LEAST_LETTERS_FOR_TYPO
    }

    /// Visits each way to write `name`, with what the text must have for that way to count.
    pub(super) fn each_spelling(&self, name: &str, mut visit: impl FnMut(&str, Needs)) {
        let spelling = as_compared(name);
        visit(&spelling, Needs::Nothing);
        if !spelling.bytes().any(|byte| matches!(byte, b'.' | b'\'' | b'-' | b'0'..=b'9')) {
            return;
        }
        if self.folds_punctuation {
            let tight = tight_at_digits(&spelling);
            let closed = [Some(&*spelling), tight.as_deref()].map(|each| closed_up(each?));
            for other in closed.iter().chain([&tight]).flatten() {
                visit(other, Needs::Nothing);
            }
            if let Some(hyphenated) = hyphenated_at_digits(&spelling) {
                visit(&hyphenated, Needs::Hyphen);
            }
        }
        for broken in broken_spellings(&spelling) {
            visit(&broken, Needs::BrokenWord);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Needs {
    Nothing,
    /// A word that is hyphenated over two lines.
    BrokenWord,
    /// A hyphen, for which a space will not do.
    Hyphen,
}

/// `spelling` without the characters that `is_dropped` between the text before and after, if any is.
fn without(spelling: &str, is_dropped: impl Fn(&str, char, &str) -> bool) -> Option<String> {
    let mut kept = String::with_capacity(spelling.len());
    for (at, c) in spelling.char_indices() {
        if !is_dropped(&spelling[..at], c, &spelling[at + c.len_utf8()..]) {
            kept.push(c);
        }
    }
    (kept.len() < spelling.len()).then_some(kept)
}

/// `IL6` for `IL-6`, `5HT` for `5-HT`, and `5mg` for `5 mg`.
fn tight_at_digits(spelling: &str) -> Option<String> {
    let is_digit = |c: char| c.is_ascii_digit();
    without(spelling, |before, c, after| match c {
        '-' if before.ends_with(is_digit) => after.starts_with(char::is_alphabetic),
        '-' => before.ends_with(char::is_alphabetic) && after.starts_with(is_digit),
        ' ' => before.ends_with(is_digit) && after.starts_with(char::is_lowercase),
        _ => false,
    })
}

/// `IL-6` for `IL6`.
fn hyphenated_at_digits(spelling: &str) -> Option<String> {
    let mut hyphenated = String::new();
    for c in spelling.chars() {
        if c.is_ascii_digit()
            && hyphenated.ends_with(|c: char| c.is_alphabetic() && !is_unspaced(c))
        {
            hyphenated.push('-');
        }
        hyphenated.push(c);
    }
    (hyphenated.len() > spelling.len()).then_some(hyphenated)
}

/// `name` as rules compare it with its case, but for white space. Most names are that already.
pub(super) fn as_compared(name: &str) -> Cow<'_, str> {
    let is_plain =
        |c: char| matches!(c, ' '..='~' | 'À'..='ÿ') && !matches!(c, '"' | '`' | '×' | '÷');
    // A treebank's brackets, such as `-LRB-`, are normalised.
    if name.chars().all(is_plain) && !(name.contains('-') && name.contains("B-")) {
        return name.into();
    }
    comparable(name, true).into_string().into()
}

/// `US Steel` for `U.S. Steel`, and `Walmart` for `Wal-Mart`.
fn closed_up(spelling: &str) -> Option<String> {
    without(spelling, |before, c, after| {
        matches!(c, '.' | '\'' | '-')
            && before.ends_with(char::is_alphabetic)
            && after.starts_with(char::is_alphabetic)
    })
}

/// Unicode's punctuation, but for the signs that tell `C#` from `C`.
pub(super) fn is_punctuation(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_punctuation()
            && !matches!(c, '#' | '%' | '@' | '$' | '+' | '<'..='>' | '^' | '`' | '|' | '~');
    }
    PUNCTUATION.has(c)
}

/// The vowel signs of Indic scripts and Thai, and the voicing marks of kana, are no accents.
fn without_accents(text: &str) -> CompactString {
    let mut bare = String::new();
    for c in text.nfd() {
        match c {
            '\u{306}' if bare.ends_with(['и', 'И']) => bare.push(c),
            '\u{300}'..='\u{36F}' | '\u{1AB0}'..='\u{1AFF}' | '\u{1DC0}'..='\u{1DFF}' => {}
            // Arabic's madda and hamza, which writers often leave off.
            '\u{653}'..='\u{655}' => {}
            'æ' => bare.push_str("ae"),
            'Æ' => bare.push_str("Ae"),
            'œ' => bare.push_str("oe"),
            'Œ' => bare.push_str("Oe"),
            _ => bare.push(without_stroke(c)),
        }
    }
    bare.nfc().collect()
}

/// Unicode does not decompose these letters.
fn without_stroke(c: char) -> char {
    let mut pairs = "øØłŁđĐħĦŧŦı".chars().zip("oOlLdDhHtTi".chars());
    pairs.find(|&(stroked, _)| stroked == c).map_or(c, |(_, plain)| plain)
}
