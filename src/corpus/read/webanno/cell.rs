//! One cell of a WebAnno row, such as `ORG[1]|LOC`.

use std::sync::LazyLock;

use regex::Regex;

/// One annotation's value for a feature.
pub(super) struct CellItem {
    /// Absent where the annotator gave none.
    pub(super) value: Option<String>,
    /// What the rows of an annotation of several tokens have in common.
    pub(super) id: Option<u64>,
}

/// The annotations that are stacked in `cell`.
pub(super) fn items(cell: &str) -> impl Iterator<Item = CellItem> {
    static ITEM: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"((?:\\.|[^\\|\[])+)(?:\[([0-9]+)\])?").expect("the pattern is valid")
    });
    ITEM.captures_iter(cell.trim()).filter(|item| &item[1] != "_").map(|item| CellItem {
        value: (&item[1] != "*").then(|| unescaped(&item[1])),
        id: item.get(2).and_then(|id| id.as_str().parse().ok()),
    })
}

pub(super) fn unescaped(text: &str) -> String {
    let mut plain = String::new();
    let mut characters = text.chars();
    while let Some(c) = characters.next() {
        plain.push(match (c == '\\').then(|| characters.next()).flatten() {
            Some('t') => '\t',
            Some('n') => '\n',
            Some('r') => '\r',
            Some('f') => '\x0C',
            Some('b') => '\x08',
            Some(escaped) => escaped,
            None => c,
        });
    }
    plain
}
