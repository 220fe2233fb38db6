//! CoNLL-2012, the layout of OntoNotes: names are in brackets, and each predicate adds a column.

use std::borrow::Cow;

use super::tag::{ColumnTag, TagPrefix, Tagged};
use crate::error::{Error, Result};

pub(super) const WORD: usize = 3;
pub(super) const PART_OF_SPEECH: usize = 4;
pub(super) const NAMES: usize = 10;
/// The columns that every row has.
pub(super) const COLUMNS: usize = 11;

pub(super) fn is_row(cells: &[Cow<'_, str>]) -> bool {
    cells.len() >= COLUMNS
        && cells[1..WORD].iter().all(|cell| cell.parse::<u32>().is_ok())
        && is_bracket_cell(&cells[NAMES])
}

fn is_bracket_cell(cell: &str) -> bool {
    cell == "-" || cell.starts_with(['(', '*'])
}

/// Turns `(PER*`, `*` and `*)` into tags. Of names within names, the outermost is kept.
#[derive(Default)]
pub(super) struct Brackets {
    label: String,
    depth: usize,
}

impl Brackets {
    pub(super) fn read(&mut self, cell: &str) -> Result<ColumnTag> {
        let is_first = self.depth == 0;
        if is_first {
            self.label = cell.split(['(', '*', ')']).nth(1).unwrap_or_default().into();
        }
        let open = self.depth + cell.matches('(').count();
        let is_sound = is_bracket_cell(cell) && (open == 0 || !self.label.is_empty());
        let Some(depth) = open.checked_sub(cell.matches(')').count()).filter(|_| is_sound) else {
            return Err(Error::input(format!(
                "{cell:?} neither opens a name nor goes on with one"
            ))
            .with_cure("write (PER* on a name's first word, *) on its last, and * elsewhere"));
        };
        self.depth = depth;
        let prefix = if is_first { TagPrefix::Begin } else { TagPrefix::Inside };
        Ok((open > 0).then(|| Tagged::new(prefix, &self.label)))
    }

    /// Ends a sentence, and returns whether a name was left open.
    pub(super) fn close(&mut self) -> bool {
        std::mem::take(&mut self.depth) > 0
    }
}
