//! Finds the texts in a record of each format.

mod html;
mod json;
mod mail;
mod table;

use std::convert::identity;

use super::decoded::Decoded;
use super::part::{Content, Field, Part, Role};
use crate::corpus::verbatim::Shape;
use crate::error::Result;

pub(super) fn parts(record: &str, shape: &Shape) -> Result<Vec<Part>> {
    match shape {
        Shape::Syntax => Ok(Vec::new()),
        Shape::Text => Ok(vec![text(record)]),
        Shape::Json { .. } => json::parts(record),
        Shape::Row(columns) => table::row(record, columns),
        Shape::Header { delimiter } => Ok(table::header(record, *delimiter)),
        Shape::Html => Ok(html::parts(record, "")),
        Shape::Mail => mail::parts(record),
    }
}

/// A line of a log may end in JSON, whose escapes would hide a name from the tagger.
pub(super) fn text(record: &str) -> Part {
    let mut decoded = Decoded::default();
    let mut start = 0;
    if record.contains('\\') {
        for (at, _) in record.match_indices("{\"") {
            if at >= start {
                let end = record[at..].find('\n').map_or(record.len(), |length| at + length);
                decoded.push(&record[start..at], start..at);
                decoded.unescape(record, at..end, &['\\'], json::escape_at);
                start = end;
            }
        }
    }
    decoded.push(&record[start..], start..record.len());
    let content = html::with_references(&decoded.text, Field::default());
    Part::in_place(decoded, content, identity)
}

/// The name of a file or a folder, less its extension, with spaces between its words.
pub(super) fn file_name(name: &str) -> Part {
    let mut stem = name.strip_suffix(".gz").unwrap_or(name);
    if let Some((before, extension)) = stem.rsplit_once('.')
        && extension.len() <= 5
        && extension.starts_with(|c: char| c.is_ascii_lowercase())
    {
        stem = before;
    }
    let mut words = stem.to_owned();
    for (at, mark) in stem.match_indices(['_', '-', '.']).filter(|_| !stem.contains('@')) {
        let is_in_number =
            stem[..at].ends_with(char::is_numeric) && stem[at + 1..].starts_with(char::is_numeric);
        if mark == "_" || !is_in_number {
            words.replace_range(at..=at, " ");
        }
    }
    let mut decoded = Decoded::default();
    decoded.push(&words, 0..stem.len());
    // Windows allows neither brackets nor stars in a name.
    let escape = |text: String| text.replace(['<', '>'], "").replace('*', "x");
    Part::in_place(decoded, Content::Field(Field::of(Role::Code)), escape)
}
