//! `fold smart-case`: whether a text has the capitals that tell a name from ordinary words.

use std::sync::LazyLock;

use hashbrown::HashSet;

use crate::lexicon::Passage;
use crate::text::Span;

/// A name in capitals with no more letters than this is an acronym, such as `WHO` or `CD8`.
const MOST_LETTERS_OF_ACRONYM: usize = 3;

/// In lower case.
pub(crate) fn common_english_words() -> &'static HashSet<&'static str> {
    static WORDS: LazyLock<HashSet<&str>> =
        LazyLock::new(|| include_str!("../../rules/en/lists/common-words.txt").lines().collect());
    &WORDS
}

pub(super) fn keeps_capitals(name: &str, passage: &Passage<'_>, span: Span) -> bool {
    let capitals = |text: &str| text.matches(char::is_uppercase).count();
    let in_name = capitals(name);
    if in_name == 0 {
        return true;
    }
    let words = || span.range().map(|token| &passage.word(token).text);
    let in_text: usize = words().map(|word| capitals(word)).sum();
    if in_name <= MOST_LETTERS_OF_ACRONYM && name.matches(char::is_alphabetic).count() == in_name {
        return in_text >= in_name;
    }
    // Any word has a capital at the start of a sentence.
    let has_only_opening_capital = in_text == 1
        && passage.word(span.start).text.starts_with(char::is_uppercase)
        && opens_sentence(passage, span.start);
    if has_only_opening_capital && in_name > 1 {
        let mut spelt = words().filter(|word| word.starts_with(char::is_alphanumeric));
        return !spelt.all(|word| common_english_words().contains(word.to_lowercase().as_str()));
    }
    in_text > 0
}

/// Whether only marks stand between `token` and the start of a sentence, a quotation or a colon's sequel.
pub(super) fn opens_sentence(passage: &Passage<'_>, mut token: usize) -> bool {
    while token > 0 && passage.continues_at(token) {
        token -= 1;
        let before = passage.word(token).comparable(true);
        if before == ":" || before.starts_with('\'') {
            return true;
        }
        if before.contains(char::is_alphanumeric) {
            return false;
        }
    }
    true
}
