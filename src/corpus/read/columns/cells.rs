//! Cuts a line of a column file into cells.
//!
//! These files are not CSV: a bare `"` is a token, where `csv` would take it to open a quoted cell.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

use super::tag;

/// With the separator `' '`, any run of spaces and tabs parts two cells.
///
/// A quote is a common token, so it opens a quoted cell only where a spreadsheet would have put one.
pub(super) fn cells(line: &str, separator: char) -> Vec<Cow<'_, str>> {
    if separator == ' ' {
        return spaced_cells(line);
    }
    let mut cells = Vec::new();
    let mut rest = Some(line);
    while let Some(text) = rest.map(|text| text.trim_start_matches(' ')) {
        let (cell, length) = quoted(text, separator).unwrap_or_else(|| {
            let length = text.find(separator).unwrap_or(text.len());
            (text[..length].trim_matches(' ').into(), length)
        });
        cells.push(cell);
        rest = text[length..].strip_prefix(separator);
    }
    cells
}

fn spaced_cells(line: &str) -> Vec<Cow<'_, str>> {
    let mut cells: Vec<Cow<'_, str>> =
        line.split([' ', '\t']).filter(|cell| !cell.is_empty()).map(Cow::from).collect();
    // Label Studio writes `Mira -X- _ B-Ship name`, with the label's spaces as they are.
    if cells.len() > 4 && cells[1] == "-X-" && cells[2] == "_" {
        let end = 4 + cells[4..].iter().take_while(|cell| tag::parse(cell).is_none()).count();
        cells[3] = cells[3..end].join(" ").into();
        cells.drain(4..end);
    }
    cells
}

/// `text` without the codes that colour it on a terminal.
pub(in crate::corpus::read) fn without_colour(text: &str) -> Cow<'_, str> {
    static COLOUR: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\x1B\[[0-9;:]*[mK]").expect("the pattern is valid"));
    if text.contains('\x1B') { COLOUR.replace_all(text, "") } else { text.into() }
}

/// The quoted cell that `text` starts with, and its length in `text`.
fn quoted(text: &str, separator: char) -> Option<(Cow<'_, str>, usize)> {
    let inner = text.strip_prefix('"')?;
    let mut end = inner.find('"')?;
    while inner[end + 1..].starts_with('"') {
        end += 2 + inner[end + 2..].find('"')?;
    }
    let cell = &inner[..end];
    let after = &inner[end + 1..];
    // In `"<TAB>"<TAB>O` each quote is a cell of its own.
    let is_two_quotes = separator == '\t' && (cell.is_empty() || cell.contains('\t'));
    let is_whole_cell = after.is_empty() || after.starts_with(separator);
    (is_whole_cell && !is_two_quotes).then(|| (cell.replace("\"\"", "\"").into(), end + 2))
}

/// Whether the line has nothing in any cell. In a table, `,,` is such a line.
pub(super) fn is_empty(line: &str, separator: char) -> bool {
    let is_filler = |c: char| c == separator || c == ' ' || c == '\t';
    line.split(is_filler).all(|cell| matches!(cell, "" | "\"\""))
}
