//! What the reader and the writer of CoNLL-U both know of it.

pub(super) const COLUMNS: usize = 10;
/// The column of notes, where tools put their tags for names.
pub(super) const MISC: usize = 9;

/// The parts of speech of Universal Dependencies.
pub(super) const UNIVERSAL_TAGS: [&str; 17] = [
    "ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN",
    "PUNCT", "SCONJ", "SYM", "VERB", "X",
];

const TAG_KEYS: [&str; 5] = ["ner", "ne", "name", "ner_tag", "nertag"];

/// The tag that one item of the notes holds, under a key or alone.
pub(super) fn tag_in(item: &str) -> Option<&str> {
    match item.split_once('=') {
        Some((key, tag)) => {
            let is_tag_key = TAG_KEYS.iter().any(|known| known.eq_ignore_ascii_case(key));
            is_tag_key.then_some(tag)
        }
        None => is_tag(item).then_some(item),
    }
}

/// What stands before the tag that one item of the notes holds.
pub(super) fn key_in(item: &str) -> Option<&str> {
    item.strip_suffix(tag_in(item)?)
}

fn is_tag(item: &str) -> bool {
    matches!(item.as_bytes(), b"O" | [b'B' | b'I' | b'E' | b'L' | b'M' | b'S' | b'U', b'-', _, ..])
}
