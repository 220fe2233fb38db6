//! Where one token ends.

use itertools::Itertools;

use super::abbreviations::{Abbreviations, Stop};
use super::apostrophe::{Apostrophe, is_english_clitic, is_suffix};
use super::{address, gap};
use crate::text::Token;
use crate::text::script::{
    is_apostrophe, is_attached, is_blank, is_invisible, is_later_jamo, is_line_break,
    is_superscript, is_word_character, resembles_apostrophe, run_end,
};

/// The end of the token that starts at `start` with `first`, and what it says of the sentence's end.
pub(super) fn token_end(
    text: &str,
    start: usize,
    first: char,
    abbreviations: &Abbreviations,
) -> (usize, u16) {
    if !is_word_character(first) {
        let end = symbol_end(text, start, first);
        return (end, if is_terminal(first) { Token::TERMINAL } else { 0 });
    }
    let end = word_end(text, start);
    let stop = text[end..]
        .strip_prefix('.')
        .and_then(|after| abbreviations.stop_of(&text[start..end], after))
        .filter(|&stop| stop == Stop::Declared || !is_final_unit(text, start, end));
    match stop {
        None => (end, 0),
        Some(Stop::Closing) => (end + 1, Token::TERMINAL),
        Some(Stop::Usual) => (end + 1, Token::ABBREVIATION),
        Some(Stop::Declared) => (end + 1, 0),
    }
}

/// Whether a letter ends both a sentence and a measure or a code, and so is no initial: `4 m.`,
/// `5 °C.` and `12-B.`
fn is_final_unit(text: &str, start: usize, end: usize) -> bool {
    let letter = &text[start..end];
    let after = &text[end + 1..];
    let ends_line = after.is_empty() || after.starts_with(is_line_break);
    let next = after.strip_prefix(' ').unwrap_or("");
    if !at_most(letter, 1) || !(ends_line || next.starts_with(char::is_uppercase)) {
        return false;
    }
    let before = text[..start].strip_suffix(' ').unwrap_or(&text[..start]);
    let is_digit = |c: char| c.is_ascii_digit();
    match letter {
        "m" | "g" | "l" | "h" | "s" | "м" | "л" if before.ends_with(is_digit) => true,
        "V" | "W" | "L" if before.ends_with(is_digit) => ends_line,
        "C" | "F" | "N" | "S" | "E" | "W" if before.ends_with('°') => true,
        _ => {
            text[..start].strip_suffix(['-', '/']).is_some_and(|code| code.ends_with(is_digit))
                && ends_line
        }
    }
}

fn is_terminal(c: char) -> bool {
    matches!(c, '.' | '!' | '?' | '…' | '。' | '！' | '？' | '｡' | '．')
        || matches!(c, '।' | '॥' | '؟' | '۔' | '։' | '።' | '။' | '។' | '‼' | '⁇'..='⁉')
}

/// The end of the letters and digits from `start`, with their marks and whatever interrupts them.
fn letters_end(text: &str, start: usize) -> usize {
    let mut part = start;
    loop {
        let letters = &text[part..run_end(text, part, |c| is_word_character(c) || is_attached(c))];
        let end = part + without_invisible_end(letters).len();
        if matches!(text.as_bytes().get(end), None | Some(b' ' | b'.' | b',')) {
            return end;
        }
        let raised_end = run_end(text, end, is_superscript);
        if is_raised_ending(&text[part..end], &text[end..raised_end]) {
            return raised_end;
        }
        match gap::continuation(text, part, end) {
            Some(next) => part = next,
            None => return end,
        }
    }
}

fn without_invisible_end(letters: &str) -> &str {
    if letters.is_ascii() {
        return letters;
    }
    let visible = letters.trim_end_matches(is_invisible);
    // A joiner after a virama is part of the spelling in Indic scripts.
    if visible.ends_with(is_attached) && letters.ends_with('\u{200D}') { letters } else { visible }
}

/// `km²`, `1ᵉʳ` and `Mᵐᵉ`, but not `Oslo²` or `Osloᵃ`.
fn is_raised_ending(word: &str, raised: &str) -> bool {
    const UNITS: [&str; 11] = ["m", "km", "dm", "cm", "mm", "ft", "yd", "mi", "м", "км", "см"];
    let letters = word.trim_start_matches(char::is_numeric);
    if matches!(raised, "²" | "³") {
        return UNITS.contains(&letters);
    }
    raised.starts_with(char::is_alphabetic) && !word.is_empty() && at_most(word, 2)
}

fn at_most(word: &str, characters: usize) -> bool {
    word.chars().filter(|&c| !is_attached(c)).nth(characters).is_none()
}

/// A word is runs of letters and digits, with the marks between them that a reader reads through.
fn word_end(text: &str, start: usize) -> usize {
    let mut part = start;
    let mut end = letters_end(text, start);
    let mut in_date = false;
    loop {
        let mut rest = text[end..].chars();
        let (Some(mark), Some(next)) = (rest.next(), rest.next()) else { return end };
        if is_blank(mark) || !is_word_character(next) {
            return end;
        }
        let next_part = end + mark.len_utf8();
        let next_end = letters_end(text, next_part);
        let left = &text[part..end];
        let right = &text[next_part..next_end];
        let between_digits = left.ends_with(char::is_numeric) && next.is_numeric();
        let joins = match mark {
            '.' => between_digits || is_dotted(left, right, part == start),
            ',' | ':' | '/' | '．' | '，' | '٫' | '٬' => between_digits,
            // `2019-07-04` is one thing; `1996-97` and `3-2` are two.
            '-' => {
                let more = text[next_end..].strip_prefix('-');
                in_date |= part == start
                    && left.chars().chain(right.chars()).all(char::is_numeric)
                    && more.is_some_and(|more| more.starts_with(char::is_numeric));
                in_date && between_digits
            }
            '&' => at_most(left, 3) && at_most(right, 3),
            '_' => true,
            '·' => left.ends_with(char::is_lowercase) && next.is_lowercase(),
            _ if is_negation(text, end) => {
                let stem = &text[start..end - 1];
                let is_cut = !stem.is_empty() && !stem.ends_with(is_invisible);
                return if is_cut { end - 1 } else { next_end };
            }
            _ if is_apostrophe(mark) => match Apostrophe::between(left, right) {
                Apostrophe::EndsWord => return next_part,
                Apostrophe::OpensSuffix => false,
                Apostrophe::InsideWord => true,
            },
            _ => false,
        };
        if !joins {
            return end;
        }
        part = next_part;
        end = next_end;
    }
}

/// Whether the mark at `at` is the apostrophe of `n't`, which corpora have as a token.
fn is_negation(text: &str, at: usize) -> bool {
    let Some(after) = text[at..].strip_prefix(resembles_apostrophe) else { return false };
    text[..at].ends_with(['n', 'N']) && after.starts_with(['t', 'T']) && letters_end(after, 0) == 1
}

/// `U.S`, `10a.m`, `Ph.D` and `example.org`, but not `end.Next` or `UK.It`.
fn is_dotted(left: &str, right: &str, is_first_stop: bool) -> bool {
    let left = left.trim_start_matches(char::is_numeric);
    if left.is_empty() || !right.starts_with(char::is_alphabetic) {
        return false;
    }
    let is_capitalized = right.starts_with(char::is_uppercase);
    let is_initialism = match (left.chars().take(3).count(), right.chars().take(3).count()) {
        (1, 1) => true,
        (1, 2) => is_first_stop || !is_capitalized || !right.ends_with(char::is_lowercase),
        (2, 1) => !matches!(right, "I" | "A" | "i" | "a"),
        // Spanish doubles the initials of a plural, as in `EE.UU`.
        (2, 2) => left.chars().all_equal() && right.chars().all_equal(),
        _ => false,
    };
    is_initialism || (!is_capitalized && address::is_extension(left, right))
}

/// Whether the word at `start` is a bracket as treebanks spell it, such as `-LRB-`.
fn is_treebank_bracket(text: &str, start: usize) -> bool {
    let word = text.as_bytes()[start..].first_chunk();
    matches!(word, Some([b'-', b'L' | b'R', b'R' | b'C' | b'S', b'B', b'-']))
        && !text[..start].ends_with(|c| !is_blank(c))
        && !text[start + 5..].starts_with(|c| !is_blank(c))
}

/// The end of a punctuation mark, an emoji, a clitic or a character of an unspaced script.
fn symbol_end(text: &str, start: usize, first: char) -> usize {
    let mut end = start + first.len_utf8();
    if is_apostrophe(first) {
        let letters = &text[end..letters_end(text, end)];
        let follows_word = text[..start].ends_with(|c| is_word_character(c) || is_attached(c));
        if (follows_word && is_suffix(letters)) || is_english_clitic(letters) {
            end += letters.len();
            return if is_negation(text, end) { end - 1 } else { end };
        }
    }
    if first == '-' && is_treebank_bracket(text, start) {
        return start + 5;
    }
    if is_superscript(first) {
        return run_end(text, end, is_superscript);
    }
    if matches!(first, '.' | '-' | '`' | '\'' | '*' | '=' | '_') {
        end = run_end(text, end, |c| c == first);
    }
    loop {
        end = run_end(text, end, |c| is_attached(c) || is_later_jamo(c));
        // A joiner makes one emoji of two.
        match text[end..].chars().next() {
            Some(c)
                if text[..end].ends_with('\u{200D}') && !c.is_alphanumeric() && !is_blank(c) =>
            {
                end += c.len_utf8();
            }
            _ => return end,
        }
    }
}
