//! Reads as much of a file's opening as it takes to tell its layout.
//!
//! A program that sends a record and waits for the answer must get it, so a format with a record a
//! line is settled by its first lines.

use serde::de::IgnoredAny;

use super::input::{TextInput, content};
use crate::corpus::{Format, ReadOptions};
use crate::error::Result;
use crate::files::delimited::{Header, cells_of, is_named};

/// The most that is waited for.
const HEAD_BYTES: usize = 256 << 10;

/// Makes the opening pending, and returns whether it is the whole file.
pub(super) fn read(
    named: Option<Format>,
    input: &mut TextInput,
    options: &ReadOptions,
) -> Result<bool> {
    while input.pending().len() < HEAD_BYTES && !is_enough(named, input, options) {
        if !input.fill()? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn is_enough(named: Option<Format>, input: &TextInput, options: &ReadOptions) -> bool {
    let Some((whole_lines, _)) = input.pending().rsplit_once('\n') else { return false };
    let mut filled = whole_lines.lines().map(content).filter(|line| !line.trim().is_empty());
    match (named, filled.next()) {
        (Some(Format::Lines | Format::Jsonl), _) => true,
        (Some(Format::Doccano | Format::Json | Format::Marked), Some(_)) => true,
        (None, Some(first)) => {
            is_json_record(first) || (first.starts_with("{\"") && filled.any(is_json_record))
        }
        (Some(Format::Csv), Some(header)) => {
            input.is_pipe() && is_table_of_texts(header, filled, options)
        }
        _ => false,
    }
}

/// Whether these rows are sure to hold a text each, and not a token.
fn is_table_of_texts<'a>(
    header: &str,
    mut rows: impl Iterator<Item = &'a str>,
    options: &ReadOptions,
) -> bool {
    let field = options.field.as_deref().unwrap_or("text");
    let Some(header) = Header::find([header], &[field]) else { return false };
    let Some(column) = header.position(field) else { return false };
    if options.field.is_some()
        || header.cells.iter().all(|name| is_named(name, "id") || is_named(name, "text"))
    {
        return rows.next().is_some();
    }
    let has_words = |row: &str| {
        cells_of(row, header.delimiter).iter().skip(column).any(|cell| cell.trim().contains(' '))
    };
    options.tag_column.is_none()
        && options.label_names.is_empty()
        && rows.next().is_some_and(has_words)
}

/// Whether `line` is one whole record: an object, or spaCy's pair of a text and an object.
pub(super) fn is_json_record(line: &str) -> bool {
    let line = line.trim();
    let is_pair = line.starts_with("[\"") && line.ends_with("}]");
    (line.starts_with('{') || is_pair) && serde_json::from_str::<IgnoredAny>(line).is_ok()
}
