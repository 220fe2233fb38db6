//! Where a table's rows and cells lie. The `csv` crate gives their contents, but not their places.

use std::ops::Range;
use std::sync::Arc;

use csv::StringRecord;
use itertools::Itertools;

use crate::corpus::read::input::TextInput;
use crate::error::{Error, Result};
use crate::files::delimited::{DELIMITERS, Quoting, cells_of, dialect};

const SAMPLE_ROWS: usize = 200;

pub(crate) struct Table {
    pub(crate) delimiter: u8,
    /// There are none above the header.
    pub(crate) columns: StringRecord,
}

/// Each cell of `row`, with its quotes.
pub(crate) fn cells(row: &str, delimiter: u8) -> Vec<Range<usize>> {
    let row = row.trim_end_matches(['\r', '\n']);
    let mut cells = Vec::new();
    let mut state = Quoting::MayQuote;
    let mut start = 0;
    for (at, byte) in row.bytes().enumerate() {
        if state != Quoting::Quoted && byte == delimiter {
            cells.push(start..at);
            start = at + 1;
        }
        state = state.after(byte, delimiter);
    }
    cells.push(start..row.len());
    cells
}

/// A table's first rows, cut by one delimiter.
struct Sample {
    delimiter: u8,
    rows: Vec<StringRecord>,
    /// The commonest number of cells, and how many rows have it.
    width: usize,
    agreeing: usize,
}

impl Sample {
    /// By the delimiter that gives the most rows the same number of cells.
    fn of(head: &str) -> Option<Self> {
        let samples = DELIMITERS.into_iter().filter_map(|delimiter| {
            let rows = dialect(delimiter).from_reader(head.as_bytes()).into_records();
            let rows = rows.flatten().take(SAMPLE_ROWS).collect_vec();
            let counts = rows.iter().map(StringRecord::len).counts();
            let (agreeing, width) =
                counts.into_iter().map(|(width, count)| (count, width)).max()?;
            (width > 1).then_some(Self { delimiter, rows, width, agreeing })
        });
        samples.max_by_key(|sample| (sample.agreeing, sample.width))
    }

    /// A spreadsheet may have titles above it.
    fn header(&self) -> usize {
        let is_full = |row: &StringRecord| {
            2 * row.iter().filter(|cell| !cell.trim().is_empty()).count() > self.width
        };
        self.rows.iter().position(is_full).unwrap_or(0)
    }
}

pub(super) struct Rows {
    pub(super) delimiter: u8,
    /// How many rows are still to come before the header.
    titles: Option<usize>,
    table: Arc<Table>,
}

impl Rows {
    pub(super) fn new(head: &str, extension: &str) -> Self {
        let usual = if extension == "tsv" { b'\t' } else { b',' };
        let (delimiter, titles) =
            Sample::of(head).map_or((usual, 0), |sample| (sample.delimiter, sample.header()));
        let table = Table { delimiter, columns: StringRecord::new() };
        Self { delimiter, titles: Some(titles), table: table.into() }
    }

    /// Whether a file that is not named as a table has even rows, under short names.
    pub(super) fn is_table(head: &str, is_whole: bool) -> bool {
        let Some(Sample { rows, width, agreeing, .. }) = Sample::of(head) else { return false };
        let is_name = |cell: &str| {
            cell.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && !cell.contains([':', '@', '!'])
                && cell.split_whitespace().count() <= 4
        };
        let is_even = agreeing + usize::from(!is_whole) >= rows.len();
        is_even && rows.len() > 1 && rows[0].len() == width && rows[0].iter().all(is_name)
    }

    /// The length of the next row, with its line end.
    pub(super) fn next_length(&self, input: &mut TextInput) -> Result<usize> {
        let mut state = Quoting::MayQuote;
        let mut length = 0;
        loop {
            let Some(&byte) = input.pending().as_bytes().get(length) else {
                if input.fill()? {
                    continue;
                }
                if state != Quoting::Quoted {
                    return Ok(length);
                }
                let error = Error::input("a quote in this row is never closed");
                let error = error.with_cure("close it; inside quotes, write a quote twice");
                return Err(error.at_line(input.line()));
            };
            length += 1;
            if state != Quoting::Quoted && byte == b'\n' {
                return Ok(length);
            }
            if state != Quoting::Quoted && byte == b'\r' {
                input.fill_to(length + 1)?;
                return Ok(length + usize::from(input.pending()[length..].starts_with('\n')));
            }
            state = state.after(byte, self.delimiter);
        }
    }

    /// The table of the next `row`, unless that is its header.
    pub(super) fn table_of(&mut self, row: &str) -> Option<Arc<Table>> {
        if let Some(titles) = self.titles.filter(|_| !row.starts_with(['\r', '\n'])) {
            self.titles = titles.checked_sub(1);
            if titles == 0 {
                let delimiter = self.delimiter;
                self.table = Table { delimiter, columns: cells_of(row, delimiter) }.into();
                return None;
            }
        }
        Some(Arc::clone(&self.table))
    }
}
