//! Where sentences start: after a terminal mark, and at a line break that is not a mere wrap.

use super::Abbreviations;
use crate::text::Token;
use crate::text::script::is_unspaced;

/// Lines narrower than this are items or headings; wider than `WIDEST`, whole paragraphs.
const NARROWEST: usize = 30;
const WIDEST: usize = 132;

pub(super) fn mark_starts(text: &str, tokens: &mut [Token], abbreviations: &Abbreviations) {
    const EVENTS: u16 =
        Token::TERMINAL | Token::ABBREVIATION | Token::STARTS_LINE | Token::AFTER_TAB;
    let mut sentence_start = 0;
    let mut line_start = 0;
    for index in 0..tokens.len() {
        let token = tokens[index];
        if !token.has(EVENTS) {
            continue;
        }
        let mut breaks = token.has(Token::AFTER_TAB | Token::STARTS_SENTENCE);
        if token.has(Token::STARTS_LINE) {
            breaks |= !is_wrap(text, &tokens[line_start..index], &tokens[index..]);
            line_start = index;
        }
        if breaks {
            tokens[index].set(Token::STARTS_SENTENCE);
            sentence_start = index;
        }
        if token.has(Token::TERMINAL | Token::ABBREVIATION) {
            let next = after_closers(text, tokens, index + 1);
            if next < tokens.len()
                && ends_sentence(text, tokens, sentence_start, index, next, abbreviations)
            {
                tokens[next].set(Token::STARTS_SENTENCE);
                sentence_start = next;
            }
        }
    }
}

/// The first token from `index` that is not a closing quote or bracket.
fn after_closers(text: &str, tokens: &[Token], index: usize) -> usize {
    let is_closer = |token: &&Token| {
        !token.is_spaced()
            && text[token.range()].chars().all(|c| "\"')]}’”»›」』）】》".contains(c))
    };
    index + tokens[index..].iter().take_while(is_closer).count()
}

/// Whether the sentence that starts at `first` ends at the `mark`, before the token `next`.
fn ends_sentence(
    text: &str,
    tokens: &[Token],
    first: usize,
    mark: usize,
    next: usize,
    abbreviations: &Abbreviations,
) -> bool {
    let word = |index: usize| &text[tokens[index].range()];
    let following = word(next);
    if following.starts_with([',', ';', ':', '.', '!', '?', '！', '？', '。']) {
        return false;
    }
    if tokens[mark].has(Token::ABBREVIATION) {
        let is_quote = following.starts_with(['"', '“', '`']) && next + 1 < tokens.len();
        let opener = if is_quote { word(next + 1) } else { following };
        return tokens[next].is_spaced() && abbreviations.opens_sentence(opener);
    }
    if word(mark).starts_with(char::is_alphabetic) {
        return following.starts_with(char::is_uppercase);
    }
    if following.starts_with(char::is_lowercase) {
        // Only a writer who uses no capitals starts a sentence so.
        return tokens[next].is_spaced() && word(first).starts_with(char::is_lowercase);
    }
    tokens[next].is_spaced()
        || !word(mark).is_ascii()
        || following.starts_with(|c: char| c.is_uppercase() || is_unspaced(c))
}

/// Whether the break between `line` and the tokens `after` it only wraps a sentence.
fn is_wrap(text: &str, line: &[Token], after: &[Token]) -> bool {
    let Some(last) = line.last() else { return false };
    let next = &text[after[0].range()];
    let is_lower_case = |token: &Token| text[token.range()].starts_with(char::is_lowercase);
    if next.starts_with(char::is_lowercase) {
        return line.len() > 3 || !line.iter().all(is_lower_case);
    }
    if next.starts_with(['-', '*', '•', '#', '>', '|', '–', '·']) || line.len() > WIDEST {
        return false;
    }
    if &text[last.range()] == "," {
        return true;
    }
    let next_line =
        1 + after[1..].iter().take(WIDEST).take_while(|t| !t.has(Token::STARTS_LINE)).count();
    let width = columns(text, line);
    let next_width = columns(text, &after[..next_line]);
    let is_prose = line.len() >= 8 || line.iter().filter(|token| is_lower_case(token)).count() >= 2;
    let is_full = 4 * (width + 1 + next.chars().count()) >= 3 * next_width;
    is_prose && is_full && (NARROWEST..=WIDEST).contains(&width)
}

/// The columns that a line takes.
fn columns(text: &str, line: &[Token]) -> usize {
    let line = &text[line[0].start()..line[line.len() - 1].end()];
    line.chars().take(2 * WIDEST).map(|c| if c >= '\u{2E80}' { 2 } else { 1 }).sum()
}
