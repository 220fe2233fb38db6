//! Reads a table of terms from CSV, TSV or JSONL.

mod columns;
mod delimited;
mod jsonl;

use super::table::Table;
use crate::error::{Error, Result, counted};

pub(crate) use columns::Columns;

/// Offsets into a table have 32 bits. A file has a lower limit, and this is for one that is inline.
const MAX_BYTES: usize = 1 << 30;

/// The table in `text`, and any warning. An error has its line in `text`, but no file.
pub(crate) fn read_table(text: &str, columns: &Columns) -> Result<(Table, Option<String>)> {
    if text.len() > MAX_BYTES {
        return Err(Error::rules("this table is larger than 1 GiB").with_cure("split it"));
    }
    let text = text.trim_start_matches('\u{FEFF}');
    if text.trim_start().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{')) {
        let error = Error::rules("this table is a JSON array").at_line(1);
        return Err(error.with_cure("write an object on each line, as `jq -c '.[]'` does"));
    }
    let mut table = Table::default();
    let nameless = if text.trim().is_empty() {
        0
    } else if text.trim_start().starts_with('{') {
        jsonl::read(text, columns, &mut table)?
    } else {
        delimited::read(text, columns, &mut table)?
    };
    if table.row_count() == 0 {
        let cure = format!(
            "give it a header with `{}`, and a row for each term",
            columns.name_columns()[0]
        );
        return Err(Error::rules("this table has no names").at_line(1).with_cure(cure));
    }
    let warning =
        (nameless > 0).then(|| format!("left out {} with no name", counted(nameless, "row")));
    Ok((table, warning))
}

/// Whether the lines of a word list are more likely the rows of a table.
pub(crate) fn looks_like_table(text: &str) -> bool {
    let lines: Vec<&str> =
        text.lines().map(str::trim).filter(|line| !line.is_empty()).take(50).collect();
    if lines.len() < 2 {
        return false;
    }
    let is_record = |line: &&str| line.starts_with("{\"") && line.ends_with('}');
    lines.iter().all(is_record) || delimited::has_columns(&lines)
}
