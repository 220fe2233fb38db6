//! The few words that the tokeniser knows, kept as strings with spaces between them.

/// Whether `word` is in `list`, with no regard to the case of ASCII letters.
pub(super) fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry.eq_ignore_ascii_case(word))
}

/// Whether `word` is in `list`, with its case.
pub(super) fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}
