//! The words that start a clause or an action of a `def-phraser`.

use crate::rules::syntax::Locus;

const OTHER_KEYWORDS: [&str; 4] = ["label", "label-action", "bounds-action", "embed-action"];

pub(super) const BOUNDS_ACTIONS: [&str; 7] =
    ["MERGE", "EXTEND-LEFT", "EXTEND-RIGHT", "SHRINK-LEFT", "SHRINK-RIGHT", "SPLIT", "DROP"];

/// The words that start a clause or an action.
pub(super) fn part_keywords() -> impl Iterator<Item = &'static str> {
    Locus::SPELLINGS.into_iter().map(|(_, word)| word).chain(OTHER_KEYWORDS)
}

/// Whether `word` starts a clause or an action.
pub(crate) fn starts_part(word: &str) -> bool {
    part_keywords().any(|keyword| keyword == word)
}
