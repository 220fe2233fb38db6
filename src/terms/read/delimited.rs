//! CSV and TSV, as spreadsheets save them.

use std::io::Read;

use csv::{ReaderBuilder, StringRecord};
use itertools::Itertools;

use super::columns::{Columns, is_named, missing_column};
use crate::error::{Error, Result, counted};
use crate::terms::table::Table;

/// In a table of one column the last is chosen, which leaves the commas in its names alone.
const DELIMITERS: [u8; 4] = [b'|', b';', b',', b'\t'];
/// The most lines with anything in them that may stand above the header.
const MAX_TITLE_LINES: usize = 20;
/// Read after the text. It is a row of its own unless a quote is still open, which `csv` allows.
const END_MARK: &str = "\n\0";

struct Header {
    cells: StringRecord,
    delimiter: u8,
    line: usize,
    /// The offset of the line after it.
    end: usize,
}

fn dialect(delimiter: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    builder
}

fn cells_of(line: &str, delimiter: u8) -> StringRecord {
    let mut reader = dialect(delimiter).from_reader(line.as_bytes());
    reader.records().flatten().next().unwrap_or_default()
}

/// Excel's `sep=;`.
fn declared_delimiter(text: &str) -> Option<u8> {
    match text.lines().next()?.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, ..] if delimiter.is_ascii() => {
            Some(*delimiter)
        }
        _ => None,
    }
}

/// Of the first lines, the one with the most `wanted` columns, and then with the most cells.
fn find_header(text: &str, wanted: &[&str]) -> Option<Header> {
    let declared = declared_delimiter(text);
    let delimiters = declared.map_or(DELIMITERS.to_vec(), |delimiter| vec![delimiter]);
    let mut best: Option<((usize, usize), Header)> = None;
    let mut end = 0;
    let mut tried = 0;
    for (line, content) in (1..).zip(text.split_inclusive('\n')) {
        end += content.len();
        if !content.contains(char::is_alphanumeric) || (line == 1 && declared.is_some()) {
            continue;
        }
        let readings = delimiters.iter().map(|&delimiter| {
            let cells = cells_of(content, delimiter);
            let is_there = |name: &&&str| cells.iter().any(|cell| is_named(cell, name));
            let filled = cells.iter().filter(|cell| !cell.trim().is_empty()).count();
            let score = (wanted.iter().filter(is_there).count(), filled.min(2));
            (score, Header { cells, delimiter, line, end })
        });
        let (score, header) =
            readings.max_by_key(|(score, header)| (score.0, header.cells.len()))?;
        // A row under a header may hold the word `name`, or more cells than it should.
        if best.as_ref().is_none_or(|(best, _)| score.0 > best.0 || (score.0 == 0 && score > *best))
        {
            best = Some((score, header));
        }
        tried += 1;
        if tried > MAX_TITLE_LINES || score.0 == wanted.len() {
            break;
        }
    }
    best.map(|(_, header)| header)
}

impl Header {
    fn column(&self, name: &str) -> Result<Option<usize>> {
        self.cells.iter().positions(|cell| is_named(cell, name)).at_most_one().map_err(|_| {
            Error::rules(format!("the table has two columns named `{name}`"))
                .at_line(self.line)
                .with_cure("rename one of them")
        })
    }

    /// Empty cells at the end of the header or of the row do not count.
    fn check_width(&self, row: &StringRecord) -> Result<()> {
        let is_empty_from = |cells: &StringRecord, first| {
            cells.iter().skip(first).all(|cell| cell.trim().is_empty())
        };
        if row.len() == self.cells.len()
            || (is_empty_from(row, self.cells.len()) && is_empty_from(&self.cells, row.len()))
        {
            return Ok(());
        }
        let cause = format!(
            "this row has {}, and the header {}",
            counted(row.len(), "cell"),
            self.cells.len()
        );
        Err(Error::rules(cause).with_cure(
            "give it a cell for each column, and put quotes round any that holds the separator",
        ))
    }
}

/// Adds the rows of `text` to `table`, and returns how many had no name.
pub(super) fn read(text: &str, columns: &Columns, table: &mut Table) -> Result<usize> {
    let required = columns.required();
    let wanted = required.iter().copied().chain([columns.id_column()]).unique().collect_vec();
    let Some(header) = find_header(text, &wanted) else { return Ok(0) };
    for name in required {
        if header.column(name)?.is_none() {
            return Err(
                missing_column(name, &header.cells.iter().collect_vec()).at_line(header.line)
            );
        }
    }
    let id = header.column(columns.id_column())?;
    let label = columns.label.as_ref().map(|name| header.column(name)).transpose()?.flatten();
    let mut names = Vec::new();
    for name in columns.name_columns() {
        names.extend(header.column(name)?);
    }

    let body = &text[header.end..];
    let mut reader =
        dialect(header.delimiter).from_reader(body.as_bytes().chain(END_MARK.as_bytes()));
    let mut row = StringRecord::new();
    let mut nameless = 0;
    let mut add = |row: &StringRecord| {
        let is_end = row.as_slice() == &END_MARK[1..];
        if is_end || row.as_slice().trim().is_empty() || *row == header.cells {
            return Ok(());
        }
        let cell = |column: Option<usize>| column.and_then(|column| row.get(column)).unwrap_or("");
        let cells = names.iter().map(|&column| cell(Some(column)));
        let holds_rows = |cell: &str| {
            cell.contains('\n')
                && cell.contains(char::from(header.delimiter))
                && columns.separator.is_none()
        };
        if row.as_slice().ends_with(END_MARK) || cells.clone().any(holds_rows) {
            return Err(Error::rules("a quote in this row is not closed on its line")
                .with_cure("close it; inside quotes, write a quote twice"));
        }
        header.check_width(row)?;
        let has_name =
            table.push(cell(id), cell(label), cells.flat_map(|cell| columns.split(cell)))?;
        nameless += usize::from(!has_name);
        Ok(())
    };
    while reader.read_record(&mut row).map_err(|error| Error::rules(error.to_string()))? {
        add(&row).map_err(|error| error.at_line(header.line + line_of(&row, body)))?;
    }
    Ok(nameless)
}

/// The line of `body` on which `row` starts. `csv` counts from before any empty lines.
fn line_of(row: &StringRecord, body: &str) -> usize {
    let before = row.position().map_or(0, |position| position.byte() as usize);
    let rest = body.get(before..).unwrap_or("").trim_start_matches(['\n', '\r']);
    body[..body.len() - rest.len()].matches('\n').count() + 1
}

/// Whether `lines` have a table's header, or all have the same several cells.
pub(super) fn has_columns(lines: &[&str]) -> bool {
    DELIMITERS.into_iter().filter(|&delimiter| lines[1].contains(char::from(delimiter))).any(
        |delimiter| {
            let rows = lines.iter().map(|line| cells_of(line, delimiter)).collect_vec();
            let is_heading = |cell: &str| {
                ["id", "name", "label", "aliases"].iter().any(|name| is_named(cell, name))
            };
            let has_header =
                rows.iter().take(3).any(|row| row.len() > 1 && row.iter().any(is_heading));
            // Names such as `Lima, Peru` have a space after their commas.
            let is_tight =
                rows.iter().all(|row| row.get(1).is_some_and(|cell| !cell.starts_with(' ')));
            let has_words = rows[0].as_slice().contains(char::is_alphabetic);
            has_header || (is_tight && has_words && rows.iter().map(StringRecord::len).all_equal())
        },
    )
}
