//! Words as redaction compares them: without case, accents or the marks between them.

use std::ops::Range;
use std::sync::LazyLock;

use compact_str::CompactString;
use hashbrown::HashSet;
use unicode_normalization::UnicodeNormalization;

use crate::lexicon::{fold, normalize};
use crate::text::{is_attached, is_unspaced};

/// Each run of letters and each of digits. A capital after a small letter starts a word, and each
/// letter of a script with no spaces is one.
pub(super) fn words(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut characters = text.char_indices().peekable();
    std::iter::from_fn(move || {
        let (start, mut last) = characters.find(|&(_, c)| c.is_alphanumeric())?;
        while let Some((_, c)) = characters.next_if(|&(_, c)| continues(last, c)) {
            last = if is_attached(c) { last } else { c };
        }
        Some(start..characters.peek().map_or(text.len(), |&(end, _)| end))
    })
}

fn continues(last: char, c: char) -> bool {
    is_attached(c)
        || (c.is_alphanumeric()
            && last.is_numeric() == c.is_numeric()
            && !(last.is_lowercase() && c.is_uppercase())
            && !is_unspaced(last)
            && !is_unspaced(c))
}

pub(super) fn key(word: &str) -> CompactString {
    if word.is_ascii() {
        let mut key = CompactString::from(word);
        key.make_ascii_lowercase();
        return key;
    }
    let folded = fold(&normalize(word));
    let bare = folded.nfd().filter(|c| !matches!(c, '\u{300}'..='\u{36F}')).map(|c| match c {
        'ø' => 'o',
        'ł' => 'l',
        'đ' => 'd',
        _ => c,
    });
    bare.nfc().collect()
}

pub(super) fn keys(text: &str) -> impl Iterator<Item = CompactString> {
    words(text).map(|range| key(&text[range]))
}

/// `range` with the rest of an identifier that underscores join it to, as in `scott_hr`.
pub(super) fn whole_identifier(text: &str, range: Range<usize>) -> Range<usize> {
    const REACH: usize = 32;
    fn joined(bytes: impl Iterator<Item = u8>) -> usize {
        let mut bytes = bytes.take(REACH).peekable();
        if bytes.peek() != Some(&b'_') {
            return 0;
        }
        let run = (1..).zip(bytes).take_while(|&(_, c)| c == b'_' || c.is_ascii_alphanumeric());
        run.filter(|&(_, byte)| byte != b'_').last().map_or(0, |(length, _)| length)
    }
    range.start - joined(text[..range.start].bytes().rev())
        ..range.end + joined(text[range.end..].bytes())
}

/// Whether English mostly has the word `key` in lower case.
pub(super) fn is_common(key: &str) -> bool {
    static COMMON: LazyLock<HashSet<&str>> =
        LazyLock::new(|| include_str!("../../rules/en/lists/common-words.txt").lines().collect());
    COMMON.contains(key)
}

/// Whether a key is like `created_at`, which stays even if Mr Price is hidden beside `price`.
pub(super) fn is_plain_key(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
        && keys(name).all(|key| key.len() <= 2 || is_common(&key))
}
