//! The forms in which taggers see words. Stored models hold hashes of them, so the form of an
//! ordinary word must not change.

use compact_str::CompactString;
use unicode_normalization::UnicodeNormalization;
use xxhash_rust::xxh3::xxh3_64;

use super::look_alikes::in_one_script;
use crate::text::{
    interruption_end, is_apostrophe, is_attached, is_blank, is_plain_letter, is_small,
    is_superscript, is_unspaced, is_word_character,
};

/// NFKC, with straight quotes and plain hyphens, and without treebank spellings, optional marks,
/// stray letters of another script or anything that only interrupts a word.
pub(crate) fn normalize(text: &str) -> CompactString {
    match text {
        "``" | "''" => return "\"".into(),
        "-LRB-" | "-LCB-" | "-LSB-" => return "(".into(),
        "-RRB-" | "-RCB-" | "-RSB-" => return ")".into(),
        _ if has_plain_form(text) => return text.into(),
        _ => {}
    }
    normalize_in_full(text)
}

/// Whether `text` is printable ASCII and plain letters, with no Cyrillic beside Latin.
pub(super) fn has_plain_form(text: &str) -> bool {
    let mut has_cyrillic = false;
    let mut has_latin = false;
    for c in text.chars() {
        if !matches!(c, ' '..='~') && !is_plain_letter(c) {
            return false;
        }
        has_cyrillic |= matches!(c, 'Ѐ'..='џ');
        has_latin |= c.is_ascii_alphabetic() || matches!(c, 'À'..='ž');
    }
    // A grave accent on a Cyrillic vowel is taken for a mark of stress.
    !has_cyrillic || !(has_latin || text.contains(['Ѐ', 'Ѝ', 'ѐ', 'ѝ']))
}

fn normalize_in_full(text: &str) -> CompactString {
    let plain = uninterrupted(text).map(|c| match c {
        '“' | '”' | '„' | '‟' => '"',
        '‐' | '‑' | '−' => '-',
        _ if c == '‘' || is_apostrophe(c) => '\'',
        _ => c,
    });
    let plain: CompactString = plain.collect();
    // NFKC would make words and numbers of trade marks and footnote marks.
    if matches!(&*plain, "™" | "℠") || plain.starts_with(is_superscript) {
        return plain;
    }
    let decomposed = in_one_script(plain.nfkd().collect());
    let normal: CompactString = without_optional_marks(&decomposed).nfc().collect();
    if normal.chars().all(is_blank) { text.into() } else { normal }
}

fn uninterrupted(text: &str) -> impl Iterator<Item = char> {
    let mut at = 0;
    std::iter::from_fn(move || {
        while let Some(end) = interruption_end(text, at) {
            at = end;
        }
        let c = text[at..].chars().next()?;
        at += c.len_utf8();
        Some(c)
    })
}

/// Decomposed `text` without the vowel marks of Arabic and Hebrew, the Arabic stroke that only
/// stretches a word, and the stress marks of Cyrillic.
fn without_optional_marks(text: &str) -> impl Iterator<Item = char> {
    let mut base = ' ';
    text.chars().filter(move |&c| match c {
        '\u{610}'..='\u{61A}' | '\u{640}' | '\u{64B}'..='\u{652}' | '\u{670}' => false,
        '\u{591}'..='\u{5C7}' | '\u{656}'..='\u{65F}' | '\u{6D6}'..='\u{6ED}' => !is_attached(c),
        '\u{300}' | '\u{301}' => !"аеиоуыэюяієъАЕИОУЫЭЮЯІЄЪ".contains(base),
        '\u{308}' => true,
        _ => {
            base = c;
            true
        }
    })
}

/// Lower case, with no regard to a letter's place in its word.
pub(crate) fn lower_case(text: &str) -> CompactString {
    if text.is_ascii() {
        let mut lower = CompactString::from(text);
        lower.make_ascii_lowercase();
        return lower;
    }
    let mut lower = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\0'..='\x7F' => lower.push(c.to_ascii_lowercase()),
            'à'..='ÿ' | 'а'..='џ' => lower.push(c),
            'İ' => lower.push('i'),
            'ς' => lower.push('σ'),
            _ if is_small(c) || is_unspaced(c) => lower.push(c),
            _ => lower.extend(c.to_lowercase()),
        }
    }
    lower.into()
}

/// The smallest pieces that any tokeniser makes of `text`: runs of letters and digits, and each
/// other character. A string matches a run of tokens when their atoms are the same.
pub(crate) fn atoms(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_blank);
        let mut characters = rest.char_indices();
        let (_, first) = characters.next()?;
        let in_word = is_word_character(first);
        // NFKC opens the Thai and Lao vowel `am`, which is a token, with one of these marks.
        let is_mark = |c: char| is_attached(c) && !matches!(c, '\u{E4D}' | '\u{ECD}');
        let ends = |&(_, c): &(usize, char)| !(is_mark(c) || (in_word && is_word_character(c)));
        let mut end = characters.find(ends).map_or(rest.len(), |(end, _)| end);
        // Tokenisers cut `don't` before its `n`.
        let around_end = rest.as_bytes().get(end - 1..end + 2);
        let is_negation = around_end.is_some_and(|bytes| bytes.eq_ignore_ascii_case(b"n't"))
            && !rest[end + 2..].starts_with(|c| is_word_character(c) || is_attached(c));
        if end > 1 && is_negation {
            end -= 1;
        }
        let (atom, after) = rest.split_at(end);
        rest = after;
        Some(atom)
    })
}

/// A hash of a sequence of atoms that can be built up from either end:
/// the sum of hash(atomᵢ)·Pⁿ⁻ⁱ, modulo 2⁶⁴.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AtomHash {
    sum: u64,
    power: u64,
}

impl AtomHash {
    pub(crate) const EMPTY: Self = Self { sum: 0, power: 1 };

    pub(crate) fn of_atom(atom: &str) -> Self {
        Self { sum: xxh3_64(atom.as_bytes()), power: 0x9E37_79B9_7F4A_7C15 }
    }

    pub(crate) fn of(text: &str) -> Self {
        atoms(text).map(Self::of_atom).fold(Self::EMPTY, Self::then)
    }

    /// The hash of these atoms followed by those of `next`.
    pub(crate) fn then(self, next: Self) -> Self {
        Self {
            sum: self.sum.wrapping_mul(next.power).wrapping_add(next.sum),
            power: self.power.wrapping_mul(next.power),
        }
    }

    pub(crate) fn value(self) -> u64 {
        self.sum
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use proptest::prelude::*;

    use super::*;
    use crate::text::seeded;

    #[test]
    fn a_plain_letter_is_its_own_normal_form_and_lowers_as_unicode_says() {
        for letter in ('\0'..='\u{FFFF}').filter(|&c| is_plain_letter(c)) {
            let word = format!("{letter}{letter}");
            assert_eq!(normalize(&word), normalize_in_full(&word), "{letter}");
            assert_eq!(lower_case(&word), word.to_lowercase(), "{letter}");
        }
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn the_short_cut_for_plain_text_gives_the_same_form(text in "[a-eÀ-Ïа-яא-תء-غ .'1-]{1,5}") {
            prop_assume!(text != "''");
            prop_assert_eq!(normalize(&text), normalize_in_full(&text));
        }
    }

    #[test]
    fn spellings_that_look_alike_are_alike() {
        assert_eq!(normalize("Jose\u{301}’s ＡＢ１ ﾊﾟ co\u{AD}op"), "José's AB1 パ coop");
        assert_eq!(lower_case("ΟΔΟΣ İzmir"), lower_case("οδος izmir"));
    }

    #[test]
    fn atoms_do_not_depend_on_how_a_text_was_cut() {
        let pieces = ["AT&T", " Inc", ".", "do", "n't", "東", "京"];
        let expected = ["AT", "&", "T", "Inc", ".", "do", "n", "'", "t", "東", "京"];
        assert_eq!(atoms(&pieces.concat()).collect_vec(), expected);
        assert_eq!(pieces.into_iter().flat_map(atoms).collect_vec(), expected);
        let built = pieces.into_iter().map(AtomHash::of).fold(AtomHash::EMPTY, AtomHash::then);
        assert_eq!(built, AtomHash::of(&pieces.concat()));
    }
}
