//! One word type.

use compact_str::CompactString;

use super::matching::{fold, unify};
use super::normal::{AtomHash, lower_case, normalize};
use crate::text::is_attached;

/// A word type's place in its `Lexicon`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct WordId(u32);

/// Shared by the word types that are the same but for case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct KeyId(u32);

impl WordId {
    pub(crate) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl KeyId {
    pub(crate) const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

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
        let capitals = word.chars().filter(|c| c.is_uppercase()).take(2).count();
        let has_lower_case = word.contains(char::is_lowercase);
        if capitals == 2 && !has_lower_case {
            Self::Upper
        } else if capitals > 0 {
            Self::Title
        } else if has_lower_case {
            Self::Lower
        } else if word.contains(char::is_alphabetic) {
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
    pub(super) fn new(spelling: &str, key_id: impl FnOnce(&CompactString) -> KeyId) -> Self {
        let text = normalize(spelling);
        let key = lower_case(&text);
        Self {
            key_id: key_id(&key),
            hash: AtomHash::of(&key),
            case: Case::of(&text),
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
        self.text.starts_with(char::is_uppercase)
    }
}

/// The class of a character in a shape: `X`, `x`, `d`, `h` (hiragana), `k` (katakana), `c` (any other
/// letter with no case), or the character itself.
pub(crate) fn character_class(c: char) -> char {
    match c {
        'a'..='z' => 'x',
        'A'..='Z' => 'X',
        '\u{3041}'..='\u{309F}' => 'h',
        '\u{30A1}'..='\u{30FA}' | '\u{30FC}'..='\u{30FF}' => 'k',
        _ if c.is_uppercase() => 'X',
        _ if c.is_lowercase() => 'x',
        _ if c.is_numeric() => 'd',
        _ if c.is_alphabetic() => 'c',
        _ => c,
    }
}

/// The classes of a word's characters, each run squeezed to one, or for capitals to two.
pub(crate) fn shape(word: &str) -> CompactString {
    let mut shape = CompactString::default();
    for class in word.chars().filter(|&c| !is_attached(c)).map(character_class) {
        let repeats = if class == 'X' { shape.ends_with("XX") } else { shape.ends_with(class) };
        if !repeats {
            shape.push(class);
        }
    }
    shape
}

#[cfg(test)]
mod tests {
    use super::*;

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
