//! Cuts a phrase finer than the tokeniser does, so that `9:30pm` and `USD115` show their parts.

use compact_str::CompactString;

use crate::lexicon::{fold, normalize};
use crate::text::category::DIGITS;
use crate::text::{is_attached, is_blank, is_unspaced, is_word_character};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AtomKind {
    Digits,
    /// A word, or one character of a script with no spaces.
    Letters,
    Mark,
}

#[derive(Clone, Debug)]
pub(crate) struct Atom {
    /// Folded, and with the digits of any script as ASCII's.
    pub(crate) text: CompactString,
    pub(crate) kind: AtomKind,
}

fn digit(c: char) -> Option<char> {
    if c.is_ascii() {
        return c.is_ascii_digit().then_some(c);
    }
    // Unicode gives each script its ten digits in a row.
    let place = c.is_numeric().then(|| DIGITS.place_in_run(c)).flatten()?;
    char::from_digit(place % 10, 10)
}

fn is_letter(c: char) -> bool {
    is_word_character(c) && digit(c).is_none()
}

impl Atom {
    fn of(text: &str, kind: AtomKind) -> Self {
        let text = match kind {
            AtomKind::Digits => text.chars().filter_map(digit).collect(),
            _ if text.is_ascii() => {
                let mut lower = CompactString::from(text);
                lower.make_ascii_lowercase();
                lower
            }
            _ if matches!(text.chars().next(), Some('一'..='鿿' | '가'..='힣')) => text.into(),
            _ => fold(&normalize(text)),
        };
        Self { text, kind }
    }

    /// Whether it is a mark that some writers put inside a word and others leave out.
    pub(crate) fn is_optional(&self) -> bool {
        matches!(self.text.as_str(), "." | "-" | "'" | "''" | "・" | "॰")
    }
}

pub(crate) fn atoms_in(text: &str) -> impl Iterator<Item = Atom> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_blank);
        let first = rest.chars().next()?;
        let (kind, goes_on): (AtomKind, fn(char) -> bool) = match first {
            _ if digit(first).is_some() => (AtomKind::Digits, |c| digit(c).is_some()),
            _ if is_word_character(first) => {
                (AtomKind::Letters, |c| is_letter(c) || is_attached(c))
            }
            _ if is_unspaced(first) => (AtomKind::Letters, is_attached),
            _ => (AtomKind::Mark, |_| false),
        };
        let after = rest[first.len_utf8()..].trim_start_matches(goes_on);
        let atom = Atom::of(&rest[..rest.len() - after.len()], kind);
        rest = after;
        Some(atom)
    })
}

/// The last atom on the last line of `text`, and the text before it.
pub(crate) fn atom_before(text: &str) -> Option<(&str, Atom)> {
    let text = text.trim_end_matches(|c| is_blank(c) && !matches!(c, '\n' | '\t'));
    let bare = text.trim_end_matches(is_attached);
    let last = bare.chars().next_back().filter(|&c| !is_blank(c))?;
    let mut before = &bare[..bare.len() - last.len_utf8()];
    if digit(last).is_some() {
        before = before.trim_end_matches(|c| digit(c).is_some());
    } else if is_word_character(last) {
        before = before.trim_end_matches(|c| is_letter(c) || is_attached(c));
    }
    Some((before, atoms_in(&text[before.len()..]).last()?))
}
