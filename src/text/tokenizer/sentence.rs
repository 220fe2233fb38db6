//! Where sentences start: after a terminal mark, and at a line break that is not a mere wrap.

use super::Abbreviations;
use super::word_list::{is_among, is_listed};
use crate::text::Token;
use crate::text::script::{is_line_break, is_superscript, is_unspaced};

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
            breaks = breaks || !is_wrap(text, &tokens[line_start..index], &tokens[index..]);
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

/// The first token from `index` that is not a closing quote or bracket, a footnote mark or the end
/// of some markup.
fn after_closers(text: &str, tokens: &[Token], mut index: usize) -> usize {
    const CLOSERS: &str = "\"')]}’”»›」』）】》〉〕］｣〞〟＂†‡";
    /// These close only before a space: `“` ends a German quotation, but opens a Chinese one.
    const DOUBTFUL_CLOSERS: &str = "“‘«‹*_~`";
    let is_spaced = |index: usize| tokens.get(index).is_none_or(|token| token.is_spaced());
    let mut end = index;
    while let Some(token) = tokens.get(index) {
        let word = &text[token.range()];
        if token.is_spaced() {
            end = index;
            // French sets its closing quote apart, and some writers their references.
            let is_reference = word == "["
                && !token.has(Token::STARTS_LINE)
                && text[token.end()..].starts_with(|c: char| c.is_ascii_digit());
            let is_set_apart = is_reference || (matches!(word, "»" | "›") && is_spaced(index + 1));
            if !is_set_apart || token.has(Token::STARTS_SENTENCE) {
                return index;
            }
        }
        if let Some(length) = reference_length(text, &tokens[index - 1..]) {
            index += length;
            end = index;
        } else if word.chars().all(|c| CLOSERS.contains(c) || is_superscript(c)) {
            index += 1;
            end = index;
        } else if word.chars().all(|c| DOUBTFUL_CLOSERS.contains(c))
            || is_note_number(text, &tokens[index - 1..])
        {
            index += 1;
        } else {
            return end;
        }
    }
    index
}

/// How many tokens after the first make a reference such as `[3]`, a link's target or an end tag.
fn reference_length(text: &str, tokens: &[Token]) -> Option<usize> {
    const LONGEST: usize = 8;
    let word = |index: usize| tokens.get(index).map_or("", |token| &text[token.range()]);
    let closer = match word(1) {
        "[" => "]",
        "(" if word(0) == "]" || (word(0) == "." && word(2).starts_with(char::is_numeric)) => ")",
        "<" if word(2) == "/" => ">",
        "⁽" => "⁾",
        _ => return None,
    };
    let inside = tokens[1..].iter().take(LONGEST);
    let mut inside = inside.take_while(|token| !token.has(Token::TERMINAL | Token::ABBREVIATION));
    inside.position(|token| &text[token.range()] == closer).map(|index| index + 1)
}

/// Whether the token after the first is part of a note's number, as in `so.12 Then` or `so.¹,² Then`.
fn is_note_number(text: &str, tokens: &[Token]) -> bool {
    let word = |index: usize| tokens.get(index).map_or("", |token| &text[token.range()]);
    if matches!(word(1), "," | "-" | "–" | "⁻" | "˒") {
        return word(0).ends_with(char::is_numeric) && word(2).starts_with(char::is_numeric);
    }
    let is_short_number =
        |part: &str| part.len() <= 3 && part.bytes().all(|byte| byte.is_ascii_digit());
    word(0).is_ascii()
        && word(1).split(',').all(is_short_number)
        && !word(2).starts_with(char::is_lowercase)
}

/// Whether the full stop at `stop` makes a German ordinal, as in `am 3. Mai`.
fn is_ordinal(text: &str, tokens: &[Token], stop: usize) -> bool {
    const DETERMINERS: &str = "am im vom zum zur beim ins der die das dem den des ein eine einem \
        einen einer eines sein seine seinem seinen seiner seines ihr ihre ihrem ihren ihrer ihres \
        jeden jedem jeder jedes seit";
    const NOUNS: &str = "Januar Jänner Februar März April Mai Juni Juli August September Oktober \
        November Dezember Jahrhundert Jahrhunderts Weltkrieg Geburtstag Platz Klasse Minute Stock \
        Spieltag Auflage Quartal Liga Bundesliga FC Mrz Okt Dez";
    let before = |steps| stop.checked_sub(steps).map_or("", |index| &text[tokens[index].range()]);
    let number = before(1);
    if !(1..=3).contains(&number.len()) || !number.bytes().all(|byte| byte.is_ascii_digit()) {
        return false;
    }
    let next = &text[tokens[stop + 1].range()];
    let is_english = before(3).eq_ignore_ascii_case("i");
    let follows_ordinal = before(3) == "." && is_listed("und oder bis -", before(2));
    let is_determined = follows_ordinal || (is_among(DETERMINERS, before(2)) && !is_english);
    is_listed(NOUNS, next.trim_end_matches('.'))
        || (is_determined && next.starts_with(char::is_alphabetic))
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
        return abbreviations.opens_sentence(opener);
    }
    if next == mark + 1 && word(mark) == "." && is_ordinal(text, tokens, mark) {
        return abbreviations.opens_sentence(following);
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
    let is_hyphenated = &text[last.range()] == "-" && !last.is_spaced() && line.len() > 1;
    if &text[last.range()] == "," || is_hyphenated {
        return true;
    }
    let next_line =
        1 + after[1..].iter().take(WIDEST).take_while(|t| !t.has(Token::STARTS_LINE)).count();
    // A word that is broken over two lines makes one run of tokens of both.
    let width = spelling(text, line).rsplit(is_line_break).next().map_or(0, columns);
    let next_width =
        spelling(text, &after[..next_line]).split(is_line_break).next().map_or(0, columns);
    let is_prose = line.len() >= 8 || line.iter().filter(|token| is_lower_case(token)).count() >= 2;
    let is_full = 4 * (width + 1 + next.chars().count()) >= 3 * next_width;
    is_prose && is_full && (NARROWEST..=WIDEST).contains(&width)
}

fn spelling<'a>(text: &'a str, tokens: &[Token]) -> &'a str {
    &text[tokens[0].start()..tokens[tokens.len() - 1].end()]
}

/// The columns that a line takes.
fn columns(line: &str) -> usize {
    line.chars().take(2 * WIDEST).map(|c| if c >= '\u{2E80}' { 2 } else { 1 }).sum()
}
