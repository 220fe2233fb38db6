//! CSV and TSV, as spreadsheets save them.

use std::io::Read;

use csv::StringRecord;
use itertools::Itertools;

use super::columns::{Columns, missing_column};
use crate::error::{Error, Result, counted};
use crate::files::delimited::{DELIMITERS, Header, cells_of, dialect, is_named};
use crate::terms::table::Table;

/// Read after the text. It is a row of its own unless a quote is still open, which `csv` allows.
const END_MARK: &str = "\n\0";

fn column_of(header: &Header, name: &str) -> Result<Option<usize>> {
    header.cells.iter().positions(|cell| is_named(cell, name)).at_most_one().map_err(|_| {
        Error::rules(format!("the table has two columns named `{name}`"))
            .at_line(header.line)
            .with_cure("rename one of them")
    })
}

fn check_width(header: &Header, row: &StringRecord) -> Result<()> {
    if header.fits(row) {
        return Ok(());
    }
    let cause = format!(
        "this row has {}, and the header {}",
        counted(row.len(), "cell"),
        header.cells.len()
    );
    Err(Error::rules(cause).with_cure(
        "give it a cell for each column, and put quotes round any that holds the separator",
    ))
}

/// Adds the rows of `text` to `table`, and returns how many had no name.
pub(super) fn read(text: &str, columns: &Columns, table: &mut Table) -> Result<usize> {
    let required = columns.required();
    let wanted = required.iter().copied().chain([columns.id_column()]).unique().collect_vec();
    let Some(header) = Header::find(text.lines(), &wanted) else { return Ok(0) };
    for name in required {
        if column_of(&header, name)?.is_none() {
            return Err(
                missing_column(name, &header.cells.iter().collect_vec()).at_line(header.line)
            );
        }
    }
    let id = column_of(&header, columns.id_column())?;
    let label = columns.label.as_ref().map(|name| column_of(&header, name)).transpose()?.flatten();
    let mut names = Vec::new();
    for name in columns.name_columns() {
        names.extend(column_of(&header, name)?);
    }

    let body = text.splitn(header.line + 1, '\n').nth(header.line).unwrap_or_default();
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
        check_width(&header, row)?;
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
