//! The cells of a table's row.

use std::ops::Range;

use super::json;
use crate::corpus::verbatim::{Table, cells};
use crate::error::{Error, Result};
use crate::redact::decoded::{Decoded, Edit, apply};
use crate::redact::part::{Content, Field, Part, Role, traced, whole};
use crate::redact::words::is_plain_key;

pub(super) fn row(record: &str, table: &Table) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    let ranges = cells(record, table.delimiter).into_iter().enumerate();
    for (column, range) in ranges.filter(|(_, range)| !range.is_empty()) {
        // Its cells would be taken for those of other columns.
        if column >= table.columns.len() && !table.columns.is_empty() {
            let cause =
                format!("this row has more than the header's {} cells", table.columns.len());
            return Err(Error::input(cause).with_cure(
                "put quotes round any cell that holds the separator, or give <opt:format=lines>",
            ));
        }
        let decoded = unquoted(record, range.clone());
        let field = Field::named(table.columns.get(column).unwrap_or_default());
        let content = json::content(&decoded.text, field);
        parts.push(cell(record, range, decoded, content, table.delimiter));
    }
    Ok(parts)
}

/// The first row is redacted too, since a table may have no header, or a person's name over a column.
pub(super) fn header(record: &str, delimiter: u8) -> Vec<Part> {
    let ranges = cells(record, delimiter);
    let is_data = |range: &Range<usize>| {
        let text = &record[range.clone()];
        text.contains('@') || 2 * text.matches(char::is_numeric).count() > text.len()
    };
    let role = if ranges.iter().any(is_data) { Role::Prose } else { Role::Key };
    let mut parts = Vec::new();
    for range in ranges {
        let decoded = unquoted(record, range.clone());
        if role == Role::Prose || !is_plain_key(&decoded.text) {
            parts.push(cell(record, range, decoded, Content::Field(Field::of(role)), delimiter));
        }
    }
    parts
}

fn unquoted(record: &str, range: Range<usize>) -> Decoded {
    let Some(inner) = record[range.clone()].strip_prefix('"') else {
        return Decoded::verbatim(record, range);
    };
    let mut decoded = Decoded::default();
    let mut start = range.start + 1;
    for piece in inner.split_inclusive("\"\"") {
        let end = start + piece.len();
        match piece.strip_suffix("\"\"") {
            Some(words) => {
                decoded.push(words, start..end - 2);
                decoded.push("\"", end - 2..end);
            }
            // Text after the closing quote is part of the cell.
            None => {
                for words in piece.split('"') {
                    decoded.push(words, start..start + words.len());
                    start += words.len() + 1;
                }
            }
        }
        start = end;
    }
    decoded
}

fn cell(
    record: &str,
    range: Range<usize>,
    decoded: Decoded,
    content: Content,
    delimiter: u8,
) -> Part {
    let doubled = |text: String| text.replace('"', "\"\"");
    let is_quoted = record[range.clone()].starts_with('"');
    let encoder = move |decoded: &Decoded, edits: Vec<Edit>| {
        let needs_quotes = |edit: &Edit| edit.text.contains([delimiter.into(), '"', '\r', '\n']);
        if is_quoted || !edits.iter().any(needs_quotes) {
            return traced(decoded, edits, doubled);
        }
        let text = format!("\"{}\"", doubled(apply(&decoded.text, &edits)));
        vec![whole(range.clone(), text, &edits)]
    };
    Part::Text { decoded, content, encoder: Box::new(encoder) }
}
