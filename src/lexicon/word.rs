//! One word type.

use compact_str::CompactString;

use super::ids::index_methods;
use super::matching::{fold, unify};
use super::normal::{AtomHash, has_plain_form, lower_case, normalize};
use crate::text::{is_attached, is_capital, is_letter, is_numeral, is_plain_letter, is_small};

/// A word type's place in its `Lexicon`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct WordId(u32);

/// Shared by the word types that are the same but for case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct KeyId(u32);

index_methods!(WordId);
index_methods!(KeyId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Case {
    /// Two or more capitals, and no small letter.
    Upper,
    /// Any other word with a capital.
    Title,
    Lower,
    /// Its letters have no case.
    Caseless,
    /// It has no letter.
    Other,
}

impl Case {
    pub(crate) fn of(word: &str) -> Self {
        let mut capitals = 0;
        let mut has_lower_case = false;
        for class in word.chars().map(character_class) {
            capitals += usize::from(class == 'X');
            has_lower_case |= class == 'x';
        }
        if capitals > 1 && !has_lower_case {
            Self::Upper
        } else if capitals > 0 {
            Self::Title
        } else if has_lower_case {
            Self::Lower
        } else if word.contains(is_letter) {
            Self::Caseless
        } else {
            Self::Other
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Word {
    /// The normalised spelling. It is never empty.
    pub(crate) text: CompactString,
    /// The same in lower case.
    pub(crate) key: CompactString,
    pub(crate) key_id: KeyId,
    /// Of the key.
    pub(crate) hash: AtomHash,
    pub(crate) case: Case,
    pub(crate) has_digit: bool,
    /// Whether it is hyphenated over two lines.
    pub(crate) is_broken: bool,
    /// Few words have forms for rules that differ from `text` and `key`.
    pub(crate) for_rules: Option<Box<RuleForms>>,
}

/// A word as rules' strings are compared with it.
#[derive(Clone, Debug)]
pub(crate) struct RuleForms {
    exact: CompactString,
    folded: CompactString,
    /// Of the folded form.
    hash: AtomHash,
}

impl RuleForms {
    /// The forms of the normalised `text`, unless they are just `text` and `key`.
    fn of(text: &str, key: &str) -> Option<Box<Self>> {
        if text.bytes().all(|byte| byte.is_ascii() && byte != b'"' && byte != b'`') {
            return None;
        }
        let exact = unify(text);
        let folded = fold(text);
        let differs = exact != text || folded != key;
        differs.then(|| Box::new(Self { hash: AtomHash::of(&folded), exact, folded }))
    }
}

impl Word {
    /// Its `key_id` is left for the lexicon to fill in.
    pub(super) fn new(spelling: &str) -> Self {
        Self::of_plain_letters(spelling).unwrap_or_else(|| Self::in_full(spelling))
    }

    /// Most words are one atom that is its own normal form, and need none of Unicode's tables.
    fn of_plain_letters(spelling: &str) -> Option<Self> {
        let is_plain = |c: char| c.is_ascii_alphabetic() || is_plain_letter(c);
        let is_plain = spelling.bytes().all(|byte| byte.is_ascii_alphabetic())
            || (has_plain_form(spelling) && spelling.chars().all(is_plain));
        if !is_plain || spelling.is_empty() {
            return None;
        }
        let key = lower_case(spelling);
        Some(Self {
            text: spelling.into(),
            key_id: KeyId(0),
            hash: AtomHash::of_atom(&key),
            case: Case::of(spelling),
            has_digit: false,
            is_broken: false,
            for_rules: None,
            key,
        })
    }

    fn in_full(spelling: &str) -> Self {
        let text = normalize(spelling);
        let key = lower_case(&text);
        Self {
            key_id: KeyId(0),
            hash: AtomHash::of(&key),
            case: Case::of(&text),
            has_digit: text.contains(is_numeral),
            is_broken: text != spelling && spelling.contains(['\n', '\r']),
            for_rules: RuleForms::of(&text, &key),
            text,
            key,
        }
    }

    /// The form that a rule's string is compared with in any case.
    pub(crate) fn folded(&self) -> &str {
        self.for_rules.as_ref().map_or(&self.key, |forms| &forms.folded)
    }

    pub(crate) fn folded_hash(&self) -> AtomHash {
        self.for_rules.as_ref().map_or(self.hash, |forms| forms.hash)
    }

    /// The form that a rule's string is compared with, if it is `exact` or if not.
    pub(crate) fn comparable(&self, exact: bool) -> &str {
        if exact {
            self.for_rules.as_ref().map_or(&self.text, |forms| &forms.exact)
        } else {
            self.folded()
        }
    }

    pub(crate) fn is_capitalized(&self) -> bool {
        self.text.starts_with(is_capital)
    }
}

/// The class of a character in a shape: `X`, `x`, `d`, `h` (hiragana), `k` (katakana), `c` (any other
/// letter with no case), or the character itself.
#[inline]
pub(crate) fn character_class(c: char) -> char {
    match c {
        'a'..='z' | 'а'..='џ' => 'x',
        'A'..='Z' | 'Ѐ'..='Я' => 'X',
        '0'..='9' => 'd',
        '\0'..='\x7F' => c,
        '\u{4E00}'..='\u{9FFF}' | '\u{AC00}'..='\u{D7A3}' => 'c',
        '\u{3041}'..='\u{309F}' => 'h',
        '\u{30A1}'..='\u{30FA}' | '\u{30FC}'..='\u{30FF}' => 'k',
        _ if is_capital(c) => 'X',
        _ if is_small(c) => 'x',
        _ if is_numeral(c) => 'd',
        _ if is_letter(c) => 'c',
        _ => c,
    }
}

/// The classes of a word's characters, each run squeezed to one, or for capitals to two.
pub(crate) fn shape(word: &str) -> CompactString {
    let mut shape = CompactString::default();
    let mut last = [None; 2];
    for class in word.chars().filter(|&c| !is_attached(c)).map(character_class) {
        let repeats = last[1] == Some(class) && (class != 'X' || last[0] == Some(class));
        if !repeats {
            shape.push(class);
            last = [last[1], Some(class)];
        }
    }
    shape
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::text::seeded;

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn the_short_cut_for_plain_letters_gives_the_same_word(
            spelling in "[a-cA-C]{0,2}([À-ž]{1,3}|[Ѐ-џ]{1,3}|[א-תء-ي]{1,3}|[nt'1 -]{1,3})",
        ) {
            prop_assert_eq!(format!("{:?}", Word::new(&spelling)), format!("{:?}", Word::in_full(&spelling)));
        }
    }

    #[test]
    fn the_listed_ranges_of_classes_agree_with_unicode() {
        for c in '\0'..='\u{FFFF}' {
            let class = character_class(c);
            assert_eq!((class == 'X', class == 'x'), (c.is_uppercase(), c.is_lowercase()), "{c}");
            assert_eq!(
                class == 'd',
                c.is_numeric() && !c.is_uppercase() && !c.is_lowercase(),
                "{c}"
            );
            assert!(class != 'c' || c.is_alphabetic(), "{c}");
            assert_eq!((is_letter(c), is_numeral(c)), (c.is_alphabetic(), c.is_numeric()), "{c}");
        }
    }

    #[test]
    fn shapes_squeeze_runs() {
        let words = ["Ada", "NATO", "McCoy", "3.5bn", "U.S.", "カー", "東", "の"];
        assert_eq!(words.map(shape), ["Xx", "XX", "XxXx", "d.dx", "X.X.", "k", "c", "h"]);
    }

    #[test]
    fn case_follows_the_letters() {
        let cases = ["U.S.", "I", "eBay", "élan", "東", "42"].map(Case::of);
        assert_eq!(
            cases,
            [Case::Upper, Case::Title, Case::Title, Case::Lower, Case::Caseless, Case::Other]
        );
    }
}
