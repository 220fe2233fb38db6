//! What kind of character this is, for tokens and for word shapes.

use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering};

use unicode_normalization::char::is_combining_mark;
use unicode_script::{Script, UnicodeScript};

/// What a character is to the tokeniser. It has just one of these bits.
const OF_WORD: u8 = 1;
const UNSPACED: u8 = 2;
const NEITHER: u8 = 4;
/// What Unicode says of it.
const LETTER: u8 = 8;
const NUMERAL: u8 = 16;
const CAPITAL: u8 = 32;
const SMALL: u8 = 64;
const MARK: u8 = 128;

/// The bits of each character that has been asked about, since Unicode's tables are slow to search.
static KINDS: [AtomicU8; 1 << 16] = [const { AtomicU8::new(0) }; _];

#[inline]
fn has(c: char, bit: u8) -> bool {
    let Some(kept) = KINDS.get(c as usize) else { return look_up(c) & bit != 0 };
    if kept.load(Ordering::Relaxed) == 0 {
        kept.store(look_up(c), Ordering::Relaxed);
    }
    kept.load(Ordering::Relaxed) & bit != 0
}

#[cold]
fn look_up(c: char) -> u8 {
    let properties = [
        (LETTER, c.is_alphabetic()),
        (NUMERAL, c.is_numeric()),
        (CAPITAL, c.is_uppercase()),
        (SMALL, c.is_lowercase()),
        (MARK, is_combining_mark(c)),
    ];
    properties.into_iter().filter(|&(_, holds)| holds).fold(kind_of(c), |bits, (bit, _)| bits | bit)
}

/// These four give what `char`'s own methods do, and are faster outside ASCII.
#[inline]
pub(crate) fn is_letter(c: char) -> bool {
    has(c, LETTER)
}

#[inline]
pub(crate) fn is_numeral(c: char) -> bool {
    has(c, NUMERAL)
}

#[inline]
pub(crate) fn is_capital(c: char) -> bool {
    has(c, CAPITAL)
}

#[inline]
pub(crate) fn is_small(c: char) -> bool {
    has(c, SMALL)
}

fn kind_of(c: char) -> u8 {
    let has_no_spaces = matches!(
        c.script(),
        Script::Han
            | Script::Hiragana
            | Script::Katakana
            | Script::Bopomofo
            | Script::Hangul
            | Script::Thai
            | Script::Lao
            | Script::Khmer
            | Script::Myanmar
            | Script::Tibetan
            | Script::Yi
    );
    match c {
        '\u{4E00}'..='\u{9FFF}' | 'ー' | 'ｰ' | '〆' => UNSPACED,
        'ʼ' => NEITHER,
        '\u{E00}'.. if has_no_spaces && c.is_alphabetic() => UNSPACED,
        _ if c.is_alphanumeric() && !is_footnote_mark(c) => OF_WORD,
        _ => NEITHER,
    }
}

/// Whether `c` is a letter of a script whose words are not set apart by spaces.
///
/// Hangul counts, because a Korean particle is written onto the name before it.
#[inline]
pub(crate) fn is_unspaced(c: char) -> bool {
    c >= '\u{E00}' && has(c, UNSPACED)
}

/// Whether `c` is a letter or digit that makes a word together with its neighbours.
#[inline]
pub(crate) fn is_word_character(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_alphanumeric() } else { has(c, OF_WORD) }
}

/// Whether `c` is a raised digit or letter.
pub(crate) fn is_superscript(c: char) -> bool {
    matches!(c, '¹' | '²' | '³' | '⁰' | 'ⁱ' | '⁴'..='⁹' | 'ⁿ' | 'ʰ'..='ʸ' | 'ˡ'..='ˣ')
        || matches!(c, 'ᴬ'..='ᵡ' | 'ᶛ'..='ᶿ')
}

/// Whether `c` is a raised or circled digit or letter, which is no part of the word before it.
pub(crate) fn is_footnote_mark(c: char) -> bool {
    is_superscript(c) || matches!(c, '①'..='⓿' | '❶'..='➓')
}

/// Whether `c` belongs to the character before it: an accent, a vowel sign, a joiner, a skin tone.
#[inline]
pub(crate) fn is_attached(c: char) -> bool {
    !c.is_ascii()
        && !is_plain_letter(c)
        && (has(c, MARK)
            || matches!(c, '\u{AD}' | '\u{200C}' | '\u{200D}' | '\u{2060}' | 'ﾞ' | 'ﾟ')
            || matches!(c, '\u{1F3FB}'..='\u{1F3FF}' | '\u{E0020}'..='\u{E007F}'))
}

/// Whether `c` only sets tokens apart: white space, a filler, a control code or a direction mark.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || c.is_control()
        || matches!(c, '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{61C}' | '\u{FEFF}')
        || matches!(c, '\u{2800}' | '\u{3164}')
        || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// The bytes `range` of `text` without the white space at their ends, if anything is left.
pub(crate) fn trim(text: &str, range: Range<usize>) -> Option<Range<usize>> {
    let words = text[range.clone()].trim_start_matches(is_blank);
    let start = range.end - words.len();
    (!words.is_empty()).then(|| start..start + words.trim_end_matches(is_blank).len())
}

/// Whether `c` takes no room, and so may lie unseen inside a word.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{AD}' | '\u{34F}' | '\u{61C}' | '\u{180E}' | '\u{200B}'..='\u{200F}')
        || matches!(c, '\u{2060}'..='\u{2064}' | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}')
        || matches!(c, '\u{E0100}'..='\u{E01EF}')
}

/// Whether `c` is the vowel or the last consonant of a Korean syllable that is spelt in parts.
pub(crate) fn is_later_jamo(c: char) -> bool {
    matches!(c, '\u{1160}'..='\u{11FF}' | '\u{D7B0}'..='\u{D7FF}')
}

pub(crate) fn is_line_break(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{B}' | '\u{85}' | '\u{2028}')
}

pub(crate) fn is_apostrophe(c: char) -> bool {
    matches!(c, '\'' | '’' | '´' | '\u{1FFD}' | '＇' | 'ʼ')
}

/// Whether `c` is an apostrophe, or another sign that writers use for one.
pub(crate) fn resembles_apostrophe(c: char) -> bool {
    is_apostrophe(c) || matches!(c, '`' | '\u{1FEF}' | '‘' | '‛' | '′' | 'ʻ' | 'ʹ' | '׳')
}

/// The end of the characters from `start` that pass `test`.
pub(super) fn run_end(text: &str, start: usize, test: impl Fn(char) -> bool) -> usize {
    text[start..].find(|c| !test(c)).map_or(text.len(), |length| start + length)
}

/// Whether `c` is one of the common letters outside ASCII that need no table of Unicode's: each is a
/// word's letter, is its own normal form, and folds to its lower case.
#[inline]
pub(crate) fn is_plain_letter(c: char) -> bool {
    matches!(
        c,
        'À'..='Ö' | 'Ø'..='Þ' | 'à'..='ö' | 'ø'..='į' | 'Ł'..='ň' | 'Ŋ'..='ž' | 'Ѐ'..='џ'
            | '\u{5D0}'..='\u{5EA}' | '\u{621}'..='\u{63A}' | '\u{641}'..='\u{64A}'
    )
}
