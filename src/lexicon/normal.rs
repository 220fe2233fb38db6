//! The forms in which words and rules' strings are compared.

use compact_str::CompactString;
use unicode_normalization::UnicodeNormalization;
use xxhash_rust::xxh3::xxh3_64;

use crate::text::{is_apostrophe, is_attached, is_blank, is_word_character};

/// NFKC, with straight quotes, plain hyphens, no invisible characters and no treebank spellings.
pub(crate) fn normalize(text: &str) -> CompactString {
    match text {
        "``" | "''" => return "\"".into(),
        "-LRB-" | "-LCB-" | "-LSB-" => return "(".into(),
        "-RRB-" | "-RCB-" | "-RSB-" => return ")".into(),
        _ if text.is_ascii() => return text.into(),
        _ => {}
    }
    let plain = text.chars().filter_map(|c| match c {
        '\u{AD}' | '\u{200C}' | '\u{200D}' | '\u{2060}' | '\u{FE0E}' | '\u{FE0F}' => None,
        '“' | '”' | '„' | '‟' => Some('"'),
        '‐' | '‑' | '−' => Some('-'),
        _ if c == '‘' || is_apostrophe(c) => Some('\''),
        _ => Some(c),
    });
    let normal: CompactString = plain.nfkc().collect();
    if normal.chars().all(is_blank) { text.into() } else { normal }
}

/// Lower case, with no regard to a letter's place in its word.
pub(crate) fn fold_case(text: &str) -> CompactString {
    if text.is_ascii() {
        let mut lower = CompactString::from(text);
        lower.make_ascii_lowercase();
        return lower;
    }
    let simple = text.chars().map(|c| if c == 'İ' { 'i' } else { c });
    simple.flat_map(char::to_lowercase).map(|c| if c == 'ς' { 'σ' } else { c }).collect()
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
        let ends = |&(_, c): &(usize, char)| !(is_attached(c) || (in_word && is_word_character(c)));
        let mut end = characters.find(ends).map_or(rest.len(), |(end, _)| end);
        // Tokenisers cut `don't` before its `n`.
        let around_end = rest.as_bytes().get(end - 1..end + 2);
        if end > 1 && around_end.is_some_and(|bytes| bytes.eq_ignore_ascii_case(b"n't")) {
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

    use super::*;

    #[test]
    fn spellings_that_look_alike_are_alike() {
        assert_eq!(normalize("Jose\u{301}’s ＡＢ１ ﾊﾟ co\u{AD}op"), "José's AB1 パ coop");
        assert_eq!(fold_case("ΟΔΟΣ İzmir"), fold_case("οδος izmir"));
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
