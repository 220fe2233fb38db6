//! `def-terms`: names with ids, from a table.

use std::sync::Arc;

use crate::terms::{Columns, Dictionary};
use crate::text::Label;

#[derive(Clone, Debug)]
pub(crate) struct Terms {
    /// For the rows that have no label of their own.
    pub(crate) label: Label,
    /// Whether a match breaks a longer phrase that contains it.
    pub(crate) force: bool,
    /// Whether it only links the phrases that are there.
    pub(crate) link_only: bool,
    pub(crate) dictionary: Arc<Dictionary>,
    /// The path and the columns as they were written, unless the table was inline.
    pub(crate) file: Option<(String, Columns)>,
}

impl Terms {
    /// The labels that it gives, or with `link-only` looks for.
    pub(crate) fn labels(&self) -> impl Iterator<Item = &Label> {
        let table = &self.dictionary.table;
        table.has_row_without_label().then_some(&self.label).into_iter().chain(table.labels())
    }
}

/// Where the table came from is no part of the meaning.
impl PartialEq for Terms {
    fn eq(&self, other: &Self) -> bool {
        self.label == other.label
            && self.force == other.force
            && self.link_only == other.link_only
            && (Arc::ptr_eq(&self.dictionary, &other.dictionary)
                || self.dictionary == other.dictionary)
    }
}
