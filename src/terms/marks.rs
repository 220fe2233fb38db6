//! The punctuation that `fold punctuation` does not set aside, since it changes the meaning.

use super::matching::{Atom, is_punctuation};

const HYPHENS: [char; 7] = ['-', '‐', '‑', '‒', '–', '−', '⁻'];
/// A comma before one of these does not end a name.
const NAME_ENDINGS: [&str; 15] = [
    "ag",
    "co",
    "corp",
    "gmbh",
    "inc",
    "incorporated",
    "jr",
    "limited",
    "llc",
    "llp",
    "lp",
    "ltd",
    "plc",
    "sa",
    "sr",
];

/// What parts an atom of the text from the one before it.
#[derive(Clone, Copy, Default)]
pub(super) struct Spacing {
    pub(super) is_spaced: bool,
    pub(super) starts_line: bool,
    pub(super) starts_sentence: bool,
    pub(super) starts_token: bool,
}

/// A place in the text between two words that are to match a name's.
pub(super) struct Gap<'a> {
    /// The word before, the marks, and the word after.
    pub(super) atoms: &'a [Atom],
    pub(super) spacings: &'a [Spacing],
}

impl Gap<'_> {
    /// Whether a name that has the marks `own` at this place may lie across it.
    pub(super) fn may_be_crossed(&self, own: &[Atom]) -> bool {
        let [before, marks @ .., after] = self.atoms else { return true };
        let is_own = |mark: &Atom| own.iter().any(|own| own.key == mark.key);
        // `2.5`, `2-5`, `2/5` and `2 5` are four things.
        if before.key.ends_with(char::is_numeric) && after.key.starts_with(char::is_numeric) {
            return marks.iter().map(|mark| &mark.key).eq(own.iter().map(|mark| &mark.key));
        }
        let last = self.atoms.len() - 1;
        for index in 1..=last {
            let spacing = self.spacings[index];
            if spacing.starts_sentence && !is_own(&self.atoms[index - 1]) {
                return false;
            }
            let is_bullet =
                spacing.starts_line && index < last && self.spacings[index + 1].is_spaced;
            if is_bullet && self.atoms[index].key != "&" {
                return false;
            }
        }
        (1..last).all(|index| is_own(&self.atoms[index]) || self.may_be_added(index, own))
    }

    /// Whether the text may have the mark at `index` where the name has only `own`.
    fn may_be_added(&self, index: usize, own: &[Atom]) -> bool {
        let spacing = self.spacings[index];
        let is_set_apart = spacing.is_spaced && self.spacings[index + 1].is_spaced;
        let before = &self.atoms[index - 1].key;
        let after = &self.atoms[index + 1].key;
        let is_parting =
            |mark: &Atom| mark.key.starts_with([',', ';', ':', '(', ')', '[', ']', '—']);
        match self.atoms[index].key.as_str() {
            "'" | "«" | "»" => true,
            "-" | "_" | "·" | "・" => !is_set_apart || !own.is_empty(),
            "/" => !own.is_empty(),
            // The stop of an abbreviation.
            "." => !spacing.is_spaced && (!spacing.starts_token || before.chars().count() <= 3),
            "," if NAME_ENDINGS.contains(&after.as_str()) => true,
            _ => own.iter().any(is_parting),
        }
    }
}

/// Whether `c` may count in a comparison when it stands beside a span.
pub(super) fn is_mark(c: char) -> bool {
    is_punctuation(c) || HYPHENS.contains(&c)
}

/// The marks at the start of `name`, and those at its end.
pub(super) fn outer_marks(name: &str) -> (&str, &str) {
    let opening = &name[..name.len() - name.trim_start_matches(is_punctuation).len()];
    (opening, &name[name.trim_end_matches(is_punctuation).len()..])
}

/// Whether `name` opens with a mark that is part of its first word, as in `.NET` and `-20`.
fn opens_with_sign(name: &str) -> bool {
    let mut characters = name.chars();
    match (characters.next(), characters.next()) {
        (Some('.'), Some(next)) => next.is_alphanumeric(),
        (Some(first), Some(next)) => HYPHENS.contains(&first) && next.is_numeric(),
        _ => false,
    }
}

/// Whether `rest`, which follows a word, opens with a minus or a star, as after `CD8` in `CD8- cells`.
fn opens_with_final_sign(rest: &str) -> bool {
    rest.strip_prefix(|c| c == '*' || HYPHENS.contains(&c)).is_some_and(|after| {
        !after.starts_with(|c: char| c.is_alphanumeric() || HYPHENS.contains(&c))
    })
}

fn inner_signs(text: &str) -> impl Iterator<Item = bool> {
    let text = text.trim_matches(is_punctuation);
    text.char_indices().filter(|&(_, c)| is_punctuation(c)).filter_map(move |(at, c)| {
        let (before, rest) = text.split_at(at);
        let ends_line = rest[c.len_utf8()..].starts_with(['\n', '\r']);
        let is_final = before.ends_with(char::is_alphanumeric) && opens_with_final_sign(rest);
        let is_opening = before.ends_with(char::is_whitespace) && opens_with_sign(rest);
        ((is_final && !ends_line) || is_opening).then_some(is_final)
    })
}

pub(super) fn ends_with_sign(name: &str) -> bool {
    let (_, closing) = outer_marks(name);
    closing.len() < name.len() && opens_with_final_sign(closing)
}

/// Whether `words`, which lie between `before` and `after`, have the signs of `name`.
pub(super) fn keeps_signs(name: &str, before: &str, words: &str, after: &str) -> bool {
    let has_opening = || {
        let is_sign = |c: char| if name.starts_with('.') { c == '.' } else { HYPHENS.contains(&c) };
        words.starts_with(is_sign) || before.ends_with(is_sign)
    };
    let has_closing = || {
        let is_sign = |c: char| (c == '*') == outer_marks(name).1.starts_with('*');
        ends_with_sign(words) || (opens_with_final_sign(after) && after.starts_with(is_sign))
    };
    (!opens_with_sign(name) || has_opening())
        && (!ends_with_sign(name) || has_closing())
        && inner_signs(name).eq(inner_signs(words))
}

/// Whether `words` open with the digits of a fraction that has no zero, as in `.5 mg`.
pub(super) fn opens_in_fraction(before: &str, words: &str) -> bool {
    words.starts_with(char::is_numeric)
        && before.strip_suffix('.').is_some_and(|rest| !rest.ends_with(char::is_alphanumeric))
}
