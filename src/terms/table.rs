//! The rows of a table of terms, packed into one string.

use std::borrow::Cow;
use std::fmt;

use hashbrown::HashMap;
use itertools::Itertools;

use crate::error::{Error, Result};
use crate::text::{Label, Link, Links};

/// A longer cell is prose, or the work of a stray quote.
const MAX_NAME_BYTES: usize = 1000;
const MAX_LABELS: usize = 1000;

#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Table {
    /// Each row's id and then its names, with nothing between.
    cells: String,
    rows: Vec<Row>,
    names: Vec<Name>,
    labels: Vec<Label>,
    label_indices: HashMap<Label, u16>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Row {
    /// Its id runs from here to its first name.
    start: u32,
    first_name: u32,
    label: Option<u16>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Name {
    start: u32,
    end: u32,
    row: u32,
}

/// `cell` on one line, with no control codes and no white space at its ends.
fn tidied(cell: &str) -> Cow<'_, str> {
    if cell.bytes().fold(true, |is_plain, byte| is_plain & matches!(byte, b' '..=b'~')) {
        return cell.trim_ascii().into();
    }
    // Joining two files leaves a byte-order mark at the start of a row.
    let is_space = |c: char| c.is_whitespace() || c == '\u{FEFF}';
    if cell.bytes().any(|byte| byte < b' ') {
        return cell.replace(|c| c < ' ', " ").trim_matches(is_space).to_owned().into();
    }
    cell.trim_matches(is_space).into()
}

impl Table {
    /// Adds a row, and returns whether it had a name. One with none is left out.
    pub(super) fn push<'a>(
        &mut self,
        id: &str,
        label: &str,
        names: impl Iterator<Item = &'a str>,
    ) -> Result<bool> {
        let start = self.cells.len();
        let first_name = self.names.len();
        self.cells.push_str(&tidied(id));
        for name in names.map(tidied).filter(|name| !name.is_empty()) {
            self.push_name(&name)?;
        }
        if self.names.len() == first_name {
            self.cells.truncate(start);
            return Ok(false);
        }
        let label = self.label_index(&tidied(label))?;
        self.rows.push(Row { start: start as u32, first_name: first_name as u32, label });
        Ok(true)
    }

    fn push_name(&mut self, name: &str) -> Result<()> {
        if name.len() > MAX_NAME_BYTES {
            let cause = format!("a name in this row is longer than {MAX_NAME_BYTES} bytes");
            return Err(Error::rules(cause).with_cure(
                "if the cell holds several names, say what parts them with `separator`",
            ));
        }
        let start = self.cells.len() as u32;
        self.cells.push_str(name);
        self.names.push(Name { start, end: self.cells.len() as u32, row: self.rows.len() as u32 });
        Ok(())
    }

    fn label_index(&mut self, label: &str) -> Result<Option<u16>> {
        if label.is_empty() {
            return Ok(None);
        }
        let label = Label::new(label);
        if let Some(&index) = self.label_indices.get(&label) {
            return Ok(Some(index));
        }
        if self.labels.len() == MAX_LABELS {
            return Err(Error::rules(format!("the table has more than {MAX_LABELS} labels"))
                .with_cure(
                    "check that the column of labels holds classes such as ORG, not names",
                ));
        }
        let index = self.labels.len() as u16;
        self.label_indices.insert(label.clone(), index);
        self.labels.push(label);
        Ok(Some(index))
    }

    pub(crate) fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn name_count(&self) -> usize {
        self.names.len()
    }

    pub(super) fn name(&self, index: usize) -> &str {
        let Name { start, end, .. } = self.names[index];
        &self.cells[start as usize..end as usize]
    }

    pub(super) fn row_of(&self, name: usize) -> usize {
        self.names[name].row as usize
    }

    /// The labels that rows have of their own.
    pub(crate) fn labels(&self) -> &[Label] {
        &self.labels
    }

    pub(crate) fn has_row_without_label(&self) -> bool {
        self.rows.iter().any(|row| row.label.is_none())
    }

    /// The place in `labels` of the row's label.
    pub(crate) fn label_of(&self, row: usize) -> Option<usize> {
        self.rows[row].label.map(usize::from)
    }

    fn own_id(&self, row: usize) -> &str {
        let Row { start, first_name, .. } = self.rows[row];
        &self.cells[start as usize..self.names[first_name as usize].start as usize]
    }

    /// A row with no id goes by its first name.
    pub(super) fn link(&self, row: usize) -> Link {
        let name = self.name(self.rows[row].first_name as usize);
        let id = self.own_id(row);
        Link::new(if id.is_empty() { name } else { id }, name)
    }

    pub(super) fn link_bytes(&self, row: usize) -> usize {
        let Row { start, first_name, .. } = self.rows[row];
        (self.names[first_name as usize].end - start) as usize
    }

    /// A link for each of `rows`, but none twice.
    pub(super) fn links(&self, rows: impl Iterator<Item = usize>) -> Links {
        match rows.exactly_one() {
            Ok(row) => Links::one(self.link(row)),
            Err(rows) => rows.map(|row| self.link(row)).unique().collect(),
        }
    }

    /// A character that no name holds, if any row has several names to part with it.
    pub(super) fn free_separator(&self) -> Option<char> {
        let free = ['|', '¦', '‖'].into_iter().find(|&c| !self.cells.contains(c));
        (self.names.len() > self.rows.len()).then_some(free.unwrap_or('\u{1F}'))
    }

    /// CSV with the columns `id` and `name`, and `label` if any row has one.
    pub(super) fn to_csv(&self) -> String {
        const IN_MEMORY: &str = "memory takes any row";
        let separator = self.free_separator().map(String::from).unwrap_or_default();
        let width = if self.labels.is_empty() { 2 } else { 3 };
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(&["id", "name", "label"][..width]).expect(IN_MEMORY);
        for (row, names) in self.names.chunk_by(|a, b| a.row == b.row).enumerate() {
            let first = self.rows[row].first_name as usize;
            let names = (first..first + names.len()).map(|name| self.name(name)).join(&separator);
            let label = self.label_of(row).map_or("", |index| self.labels[index].as_str());
            writer.write_record(&[self.own_id(row), &names, label][..width]).expect(IN_MEMORY);
        }
        let bytes = writer.into_inner().expect(IN_MEMORY);
        String::from_utf8_lossy(&bytes).trim_end_matches('\n').to_owned()
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Table({:?})", self.to_csv())
    }
}
