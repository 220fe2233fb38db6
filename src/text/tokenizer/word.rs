//! Where one token ends.

use super::abbreviations::{Abbreviations, Stop};
use crate::text::Token;
use crate::text::script::{is_apostrophe, is_attached, is_blank, is_word_character};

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
        .and_then(|after| abbreviations.stop_of(&text[start..end], after));
    match stop {
        None => (end, 0),
        Some(Stop::Closing) => (end + 1, Token::TERMINAL),
        Some(Stop::Usual) => (end + 1, Token::ABBREVIATION),
        Some(Stop::Declared) => (end + 1, 0),
    }
}

fn is_terminal(c: char) -> bool {
    matches!(c, '.' | '!' | '?' | '…' | '。' | '！' | '？' | '｡' | '．')
        || matches!(c, '।' | '॥' | '؟' | '۔' | '։' | '።' | '။' | '។')
}

/// The end of the characters from `start` that pass `test`.
fn run_end(text: &str, start: usize, test: impl Fn(char) -> bool) -> usize {
    text[start..].find(|c| !test(c)).map_or(text.len(), |length| start + length)
}

fn letters_end(text: &str, start: usize) -> usize {
    run_end(text, start, |c| is_word_character(c) || is_attached(c))
}

fn at_most(word: &str, characters: usize) -> bool {
    word.chars().nth(characters).is_none()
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
            '.' => between_digits || is_dotted(left, right),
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
            _ if is_apostrophe(mark) => {
                if right.eq_ignore_ascii_case("t") && left.ends_with(['n', 'N']) {
                    // Corpora have `do` and `n't`.
                    return if end - 1 == start { next_end } else { end - 1 };
                }
                if is_elision(left, right) {
                    return next_part;
                }
                !is_clitic(right)
            }
            _ => false,
        };
        if !joins {
            return end;
        }
        part = next_part;
        end = next_end;
    }
}

/// `U.S`, `10a.m`, `Ph.D` and `example.org`, but not `end.Next`.
fn is_dotted(left: &str, right: &str) -> bool {
    let left = left.trim_start_matches(char::is_numeric);
    let is_initialism = at_most(left, 2) && at_most(right, 2);
    let is_domain = at_most(right, 3) && right.starts_with(char::is_lowercase);
    !left.is_empty() && right.starts_with(char::is_alphabetic) && (is_initialism || is_domain)
}

/// `l'eau`, `d'Ivoire` and `dell'Italia`, but not `O'Brien` or `we'll`.
fn is_elision(left: &str, right: &str) -> bool {
    let is_small_word = left.starts_with(char::is_lowercase) || left == "L";
    is_small_word && (!at_most(right, 2) || right.starts_with(char::is_uppercase))
}

/// The letters after the apostrophe in `Ada's`, `ADA'S` and `Ankara'da`.
fn is_clitic(letters: &str) -> bool {
    letters.starts_with(char::is_lowercase)
        || (at_most(letters, 2) && letters.chars().all(char::is_uppercase))
}

/// The clitics that are known even where a space parts them from their word.
fn is_english_clitic(letters: &str) -> bool {
    ["s", "re", "ve", "ll", "d", "m"].iter().any(|clitic| letters.eq_ignore_ascii_case(clitic))
}

/// The end of a punctuation mark, an emoji, a clitic or a character of an unspaced script.
fn symbol_end(text: &str, start: usize, first: char) -> usize {
    let mut end = start + first.len_utf8();
    if is_apostrophe(first) {
        let letters = &text[end..letters_end(text, end)];
        let follows_word = text[..start].ends_with(|c| is_word_character(c) || is_attached(c));
        if (follows_word && !letters.is_empty() && is_clitic(letters)) || is_english_clitic(letters)
        {
            return end + letters.len();
        }
    }
    if matches!(first, '.' | '-' | '`' | '\'' | '*' | '=' | '_') {
        return run_end(text, end, |c| c == first);
    }
    loop {
        end = run_end(text, end, is_attached);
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

/// Whether the token `word` is a URL, an email address, a handle or a hashtag.
pub(crate) fn is_address(word: &str) -> bool {
    AddressFinder::default().end_of_address(word, 0) == Some(word.len())
}

/// Finds addresses, in time that stays linear on a text of near misses.
#[derive(Default)]
pub(super) struct AddressFinder {
    /// No email address starts before this byte.
    no_email_before: usize,
}

impl AddressFinder {
    pub(super) fn end_of_address(&mut self, text: &str, start: usize) -> Option<usize> {
        let bytes = &text.as_bytes()[start..];
        match *bytes.first()? {
            b'@' | b'#' if !text[..start].ends_with(is_word_character) => {
                let name = start + 1;
                let end = run_end(text, name, |c| is_word_character(c) || c == '_');
                text[name..end].contains(char::is_alphabetic).then_some(end)
            }
            first if first.is_ascii_alphanumeric() => {
                url_end(text, start).or_else(|| self.email_end(text, start))
            }
            _ => None,
        }
    }

    fn email_end(&mut self, text: &str, start: usize) -> Option<usize> {
        if start < self.no_email_before {
            return None;
        }
        let at = run_end(text, start, |c| c.is_ascii_alphanumeric() || "._+-".contains(c));
        self.no_email_before = at;
        text[at..].strip_prefix('@')?;
        let end = run_end(text, at + 1, |c| c.is_ascii_alphanumeric() || c == '.' || c == '-');
        let domain = text[at + 1..end].trim_end_matches(['.', '-']);
        domain.contains('.').then_some(at + 1 + domain.len())
    }
}

fn url_end(text: &str, start: usize) -> Option<usize> {
    let bytes = &text.as_bytes()[start..];
    let letters = bytes.iter().take(8).take_while(|byte| byte.is_ascii_alphabetic()).count();
    let is_www = bytes[..letters].eq_ignore_ascii_case(b"www");
    let prefix_length = match &bytes[letters..] {
        [b':', b'/', b'/', ..] => letters + 3,
        [b'.', next, ..] if is_www && next.is_ascii_alphanumeric() => letters + 1,
        _ => return None,
    };
    let is_inside = |c: char| is_word_character(c) || (c.is_ascii_graphic() && !"<>\"".contains(c));
    let url = &text[start..run_end(text, start, is_inside)];
    let has_bracket = url.contains('(');
    let url = url.trim_end_matches(|c| ".,;:!?']}".contains(c) || (c == ')' && !has_bracket));
    Some(start + url.len().max(prefix_length))
}
