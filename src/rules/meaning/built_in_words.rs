//! The meanings that the built-in lists give to the words of dates and amounts.

use std::ops::Range;
use std::sync::LazyLock;

use crate::lexicon::Passage;
use crate::rules::set::RuleSet;
use crate::text::Span;
use crate::vocabulary::{Guess, Vocabulary, atoms_in, is_common_word};

pub(crate) static BUILT_IN_WORDS: LazyLock<Vocabulary> = LazyLock::new(|| {
    let mut words = Vocabulary::default();
    for list in RuleSet::built_in("values/words").lists.values() {
        for wording in list.values.iter() {
            words.add(wording);
        }
    }
    words
});

/// Whether the bytes `phrase` of `text` are a relative date of a language that the text may be in: "hier" is
/// "yesterday" among French words, and not among German ones.
pub(super) fn is_in_language(text: &str, phrase: Range<usize>) -> bool {
    let words = &text[phrase.clone()];
    let own = BUILT_IN_WORDS.languages_of(words);
    if own.is_empty() {
        return false;
    }
    let around = Guess::around(text, phrase);
    let is_common = || atoms_in(words).all(|atom| is_common_word(&atom.text));
    around.languages.meets(own) || (!around.is_fair() && !is_common())
}

/// Whether `span` is an amount, and lies past `bound` however it is read.
#[cfg(feature = "values")]
pub(in crate::rules) fn is_amount_past(
    passage: &Passage<'_>,
    span: Span,
    is_above: bool,
    bound: f64,
) -> bool {
    let amounts = crate::values::amounts_in(passage.text, passage.bytes(span), &BUILT_IN_WORDS);
    !amounts.is_empty()
        && amounts.iter().all(|&amount| if is_above { amount > bound } else { amount < bound })
}

/// In this build, the parser refuses the tests that ask.
#[cfg(not(feature = "values"))]
pub(in crate::rules) fn is_amount_past(_: &Passage<'_>, _: Span, _: bool, _: f64) -> bool {
    false
}
