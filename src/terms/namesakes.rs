//! The names that one span spells equally well, with all that a match needs to know of them.

use std::sync::{Mutex, PoisonError};

use hashbrown::HashMap;
use itertools::Itertools;

use super::compare::Likeness;
use super::marks::outer_marks;
use super::matching::as_compared;
use super::table::Table;
use crate::lexicon::LabelId;
use crate::text::Links;

/// There may be thousands, as where a table has a placeholder for a name, so mentions share them.
#[derive(Debug)]
pub(crate) struct Namesakes {
    pub(super) likeness: Likeness,
    /// In the table's order. There is at least one.
    pub(super) names: Vec<usize>,
    /// One name for each pair of `outer_marks`, of those that have any.
    pub(super) marked: Vec<usize>,
    pub(super) has_final_stop: bool,
    pub(crate) links: Links,
    links_by_label: Mutex<HashMap<LabelId, Links>>,
}

impl PartialEq for Namesakes {
    fn eq(&self, other: &Self) -> bool {
        self.likeness == other.likeness && self.names == other.names
    }
}

impl Namesakes {
    pub(super) fn new(table: &Table, likeness: Likeness, names: Vec<usize>) -> Self {
        let mut marked = HashMap::new();
        for &name in &names {
            let spelling = as_compared(table.name(name));
            let (opening, closing) = outer_marks(&spelling);
            if !opening.is_empty() || !closing.is_empty() {
                marked.entry([opening, closing].map(str::to_owned)).or_insert(name);
            }
        }
        Self {
            likeness,
            marked: marked.into_values().collect(),
            has_final_stop: names.iter().any(|&name| table.name(name).ends_with('.')),
            links: table.links(names.iter().map(|&name| table.row_of(name))),
            links_by_label: Mutex::default(),
            names,
        }
    }

    /// In the table's order.
    pub(crate) fn rows(&self, table: &Table) -> impl Iterator<Item = usize> {
        self.names.iter().map(|&name| table.row_of(name)).dedup()
    }

    pub(crate) fn first_row(&self, table: &Table) -> usize {
        table.row_of(self.names[0])
    }

    /// The links of the rows that have `label`. Every call must have the same `label_of`.
    pub(crate) fn links_with(
        &self,
        table: &Table,
        label: LabelId,
        label_of: impl Fn(usize) -> LabelId,
    ) -> Links {
        let mut known = self.links_by_label.lock().unwrap_or_else(PoisonError::into_inner);
        let rows = self.rows(table).filter(|&row| label_of(row) == label);
        known.entry(label).or_insert_with(|| table.links(rows)).clone()
    }
}
