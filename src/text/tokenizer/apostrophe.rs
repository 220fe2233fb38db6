//! Whether an apostrophe ends an elided word, opens a suffix or lies inside a word.

use super::word_list::is_among;

/// The words that French, Italian and Catalan elide.
const ELIDED: &str = "l d qu jusqu lorsqu puisqu quoiqu quelqu presqu aujourd entr un all dall \
    dell nell sull coll quest quell nessun ciascun bell buon grand sant senz anch tutt mezz dov \
    com cos quand quant";

/// Which token an apostrophe between two runs of letters belongs to.
pub(super) enum Apostrophe {
    /// `l'` and `eau`.
    EndsWord,
    /// `Ada` and `'s`, or `Ankara` and `'da`.
    OpensSuffix,
    /// `O'Brien`.
    InsideWord,
}

impl Apostrophe {
    pub(super) fn between(left: &str, right: &str) -> Self {
        if is_english_clitic(right) && is_suffix(right) {
            Self::OpensSuffix
        } else if right.starts_with(|c| "яюєїеёіЯЮЄЇЕЁІ".contains(c)) {
            // Ukrainian and Belarusian write one before these vowels.
            Self::InsideWord
        } else if is_elision(left, right) {
            Self::EndsWord
        } else if is_suffix(right) && !is_prefixed_name(left, right) {
            Self::OpensSuffix
        } else {
            Self::InsideWord
        }
    }
}

fn has_more_than(word: &str, characters: usize) -> bool {
    word.chars().nth(characters).is_some()
}

fn is_elision(left: &str, right: &str) -> bool {
    let is_listed = is_among(ELIDED, left);
    if left.starts_with(char::is_lowercase) || left == "L" {
        let may_elide = is_listed || !has_more_than(left, 1);
        return right.starts_with(char::is_uppercase)
            || (may_elide && has_more_than(right, 2))
            || (is_listed && right.starts_with(char::is_numeric));
    }
    // Only a vowel or an `h` causes elision, so `Dell's` and `DELL'DEN` have none.
    let is_consonant = |c: char| "bcdfgjklmnpqrstvwxz".contains(c.to_ascii_lowercase());
    is_listed && !right.starts_with(is_consonant)
}

/// Whether `letters` can be a suffix: they are in lower case, or all in capitals.
pub(super) fn is_suffix(letters: &str) -> bool {
    letters.starts_with(char::is_lowercase)
        || (letters.starts_with(char::is_uppercase) && !letters.contains(char::is_lowercase))
}

/// `O'NEILL`
fn is_prefixed_name(left: &str, right: &str) -> bool {
    left.starts_with(char::is_uppercase)
        && !has_more_than(left, 1)
        && right.starts_with(char::is_uppercase)
        && has_more_than(right, 2)
}

/// The clitics that are known even where a space parts them from their word.
pub(super) fn is_english_clitic(letters: &str) -> bool {
    ["s", "re", "ve", "ll", "d", "m"].iter().any(|clitic| letters.eq_ignore_ascii_case(clitic))
}
