//! What lies between tokens, or inside a word, and is not read: white space, invisible characters,
//! terminal codes, the marks of a quoted reply and the hyphen of a word broken over two lines.

use super::word_list::is_among;
use crate::text::Token;
use crate::text::script::{
    is_attached, is_blank, is_invisible, is_line_break, is_word_character, run_end,
};

const ESCAPE: char = '\u{1B}';

/// Words that follow a hyphen wherever the line ends, as in `Oslo-based`.
const COMPOUND_ENDINGS: &str = "area backed based born bound brokered built controlled educated \
    era funded held inspired led like linked listed made occupied owned related run speaking \
    sponsored style themed trained wide und oder bzw and or";

/// Words that come before a hyphen wherever the line ends.
const COMPOUND_OPENINGS: &str = "twenty thirty forty fifty sixty seventy eighty ninety self well";

/// The end of the gap that `first` opens at `at`, and `flags` with what the gap adds to them.
pub(super) fn skip(text: &str, at: usize, first: char, flags: u16) -> Option<(usize, u16)> {
    let next = at + first.len_utf8();
    match first {
        ESCAPE => {
            Some(escape_end(text, at).map_or((next, flags | Token::SPACED), |end| (end, flags)))
        }
        '>' if at == 0 || text[..at].ends_with('\n') => skip_quote_marks(text, at, flags),
        _ if is_blank(first) => Some((next, flags | blank_flags(first, flags, &text[next..]))),
        _ if is_invisible(first) => Some((next, flags)),
        _ => None,
    }
}

/// What the blank `c` adds to the `flags` of the gap that it is in.
fn blank_flags(c: char, flags: u16, after: &str) -> u16 {
    const PARAGRAPH: u16 = Token::STARTS_LINE | Token::STARTS_SENTENCE | Token::AFTER_CERTAIN_BREAK;
    let added = match c {
        '\r' if after.starts_with('\n') => 0,
        '\u{C}' | '\u{2029}' => PARAGRAPH,
        '\t' => Token::AFTER_TAB,
        _ if is_line_break(c) && flags & Token::STARTS_LINE != 0 => PARAGRAPH,
        _ if is_line_break(c) => Token::STARTS_LINE,
        _ => 0,
    };
    Token::SPACED | added
}

/// The end of the terminal code at `at` (ECMA-48): a colour, a link or a choice of characters.
fn escape_end(text: &str, at: usize) -> Option<usize> {
    let body = at + 2;
    match text[at..].strip_prefix(ESCAPE)?.chars().next()? {
        // These save and restore the cursor, and switch the keypad, around a progress bar or a pager.
        '7' | '8' | '=' | '>' => Some(body),
        '[' | '(' | ')' => {
            let last = run_end(text, body, |c| matches!(c, '0'..='?'));
            text[last..].starts_with(|c| matches!(c, '@'..='~')).then_some(last + 1)
        }
        ']' => {
            let end = run_end(text, body, |c| !c.is_control());
            let closer =
                ["\u{7}", "\u{1B}\\"].iter().find(|&closer| text[end..].starts_with(closer))?;
            Some(end + closer.len())
        }
        _ => None,
    }
}

/// The `>` marks that open `line`, with the spaces among them.
fn quote_marks(line: &str) -> &str {
    if line.starts_with('>') { &line[..run_end(line, 0, |c| c == '>' || c == ' ')] } else { "" }
}

fn quote_depth(line: &str) -> usize {
    quote_marks(line).matches('>').count()
}

/// A lone line may open with a sign for "greater than", so a quotation takes two.
fn skip_quote_marks(text: &str, at: usize, flags: u16) -> Option<(usize, u16)> {
    let before = text[..at].rsplit('\n').nth(1).map_or(0, quote_depth);
    let is_quoted_next =
        || text[at..].split_once('\n').is_some_and(|(_, next)| next.starts_with('>'));
    if before == 0 && !is_quoted_next() {
        return None;
    }
    let changes_writer = before != quote_depth(&text[at..]);
    let added = if changes_writer { Token::STARTS_SENTENCE } else { 0 };
    Some((at + quote_marks(&text[at..]).len(), flags | added))
}

/// The end of what interrupts a word at `at`, if anything there can.
pub(crate) fn interruption_end(text: &str, at: usize) -> Option<usize> {
    if let Some(end) = broken_line_end(text, at) {
        return Some(end);
    }
    let mut end = at;
    loop {
        end = run_end(text, end, is_invisible);
        match escape_end(text, end) {
            Some(further) => end = further,
            None => return (end > at).then_some(end),
        }
    }
}

/// Where the next line's words start, if a hyphen at `at` ends this line.
fn broken_line_end(text: &str, at: usize) -> Option<usize> {
    let after = text[at..].strip_prefix(['-', '‐', '\u{AD}', '¬'])?.trim_start_matches([' ', '\t']);
    let line = after.strip_prefix("\r\n").or_else(|| after.strip_prefix(is_line_break))?;
    let words = line[quote_marks(line).len()..].trim_start_matches([' ', '\t']);
    Some(text.len() - words.len())
}

/// Where the word that runs from `start` to `end` goes on, if it is only interrupted there.
pub(super) fn continuation(text: &str, start: usize, end: usize) -> Option<usize> {
    let next = interruption_end(text, end)?;
    let last = text[start..end].chars().rfind(|&c| !is_attached(c))?;
    let right = &text[next..run_end(text, next, |c| is_word_character(c) || is_attached(c))];
    let first = right.chars().next().filter(|&c| is_word_character(c))?;
    if !last.is_alphabetic() || !first.is_alphabetic() {
        return None;
    }
    if last.is_lowercase() && first.is_uppercase() {
        return None;
    }
    if !text[end..].starts_with(['-', '‐']) {
        return Some(next);
    }
    // A printer breaks a compound only at its own hyphens, and leaves two letters on each side.
    let third = text[next + right.len()..].strip_prefix('-');
    let third = third.map(|rest| &rest[..run_end(rest, 0, is_word_character)]);
    let is_compound = text[..start].ends_with('-')
        || third.is_some_and(|third| !is_among(COMPOUND_ENDINGS, third))
        || is_among(COMPOUND_OPENINGS, &text[start..end])
        || is_among(COMPOUND_ENDINGS, right);
    let is_long_enough =
        text[start..end].chars().nth(1).is_some() && right.chars().nth(1).is_some();
    let keeps_case = if last.is_uppercase() {
        !right.contains(char::is_lowercase)
    } else {
        first.is_lowercase()
    };
    (keeps_case && is_long_enough && !is_compound).then_some(next)
}
