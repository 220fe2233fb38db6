//! Finds a file's format, and where each of its records ends.

use encoding_rs::{UTF_8, X_USER_DEFINED};
use serde::de::IgnoredAny;

use super::rows::{Rows, Table};
use crate::corpus::read::input::{TextInput, content};
use crate::corpus::read::json::{cut_short, value_length};
use crate::corpus::read::mail::Messages;
use crate::corpus::read::mail_head::is_mail;
use crate::corpus::read::plain::next_piece_length;
use crate::corpus::read::{detect, head, html};
use crate::corpus::{Format, ReadOptions};
use crate::error::{Error, Result};

/// How to read the text of a record.
#[derive(Clone)]
pub(crate) enum Shape {
    /// Brackets, commas and white space between records.
    Syntax,
    Text,
    Json {
        is_in_array: bool,
    },
    Row(std::sync::Arc<Table>),
    Header {
        delimiter: u8,
    },
    Html,
    Mail,
}

pub(super) enum Layout {
    Text { has_started: bool },
    Lines,
    Jsonl,
    Json { is_in_array: bool },
    Table(Rows),
    Html,
    Mail(Messages),
}

impl Layout {
    pub(super) fn find(
        input: &mut TextInput,
        options: &ReadOptions,
        is_typed: bool,
    ) -> Result<Self> {
        let named = input.keep_bytes_if_mail(options.format.or(is_typed.then_some(Format::Text)));
        let is_whole = if named == Some(Format::Csv) && input.is_pipe() {
            input.line_length()?.is_none()
        } else {
            head::read(named, input, options)?
        };
        input.learn_line_end();
        let extension = input.extension();
        Ok(match named.or_else(|| format_of(input.pending(), is_whole, &extension)) {
            Some(Format::Text) => Self::Text { has_started: false },
            Some(Format::Lines) => Self::Lines,
            Some(Format::Jsonl) => Self::Jsonl,
            Some(Format::Json) => Self::Json { is_in_array: false },
            Some(Format::Csv) => Self::Table(Rows::new(input.pending(), &extension)),
            Some(Format::Html) => Self::Html,
            Some(Format::Mail) if [X_USER_DEFINED, UTF_8].contains(&input.encoding()) => {
                Self::Mail(Messages::default())
            }
            _ => {
                return Err(Error::input("this format cannot be written back safely").with_cure(
                    "give text, JSON, CSV, HTML or mail; <opt:format=text> takes any text, \
                    but may break its markup and offsets",
                ));
            }
        })
    }

    pub(super) fn next(&mut self, input: &mut TextInput) -> Result<Option<(String, Shape)>> {
        if let Self::Mail(messages) = self {
            let Some(bytes) = messages.next(input)? else { return Ok(None) };
            let (text, _) = X_USER_DEFINED.decode_without_bom_handling(&bytes);
            return Ok(Some((text.into(), Shape::Mail)));
        }
        input.fill_to(1)?;
        if input.pending().is_empty() {
            let is_open = matches!(self, Self::Json { is_in_array: true });
            return if is_open { Err(cut_short(input)) } else { Ok(None) };
        }
        let (length, shape) = match self {
            Self::Text { has_started } => {
                let is_first = !std::mem::replace(has_started, true);
                (next_piece_length(input, is_first)?, Shape::Text)
            }
            Self::Lines => (input.line_length()?.unwrap_or(0), Shape::Text),
            Self::Jsonl => {
                let length = input.line_length()?.unwrap_or(0);
                let is_blank = content(&input.pending()[..length]).trim().is_empty();
                (length, if is_blank { Shape::Syntax } else { Shape::Json { is_in_array: false } })
            }
            Self::Json { is_in_array } => next_json(input, is_in_array)?,
            Self::Table(rows) => {
                let length = rows.next_length(input)?;
                let shape = match rows.table_of(&input.pending()[..length]) {
                    Some(table) => Shape::Row(table),
                    None => Shape::Header { delimiter: rows.delimiter },
                };
                (length, shape)
            }
            Self::Html | Self::Mail(_) => {
                return Ok(Some((input.take_rest()?.into(), Shape::Html)));
            }
        };
        Ok(Some((input.take(length).into(), shape)))
    }
}

/// Each value of an array is a record, and so is each value outside one.
fn next_json(input: &mut TextInput, is_in_array: &mut bool) -> Result<(usize, Shape)> {
    const LONGEST_NUMBER: usize = 4096;
    let is_gap = |c: char| c.is_ascii_whitespace() || (*is_in_array && c == ',');
    let pending = input.pending();
    let gap = pending.len() - pending.trim_start_matches(is_gap).len();
    let length = match pending.as_bytes()[0] {
        _ if gap > 0 => return Ok((gap, Shape::Syntax)),
        bracket @ (b'[' | b']') if *is_in_array == (bracket == b']') => {
            *is_in_array = !*is_in_array;
            return Ok((1, Shape::Syntax));
        }
        b'{' | b'[' | b'"' => value_length(input)?,
        _ => {
            input.fill_to(LONGEST_NUMBER)?;
            let ends = input.pending().match_indices([',', ']', ' ', '\t', '\r', '\n']);
            ends.map(|(at, _)| at).find(|&at| at > 0).unwrap_or(input.pending().len())
        }
    };
    Ok((length, Shape::Json { is_in_array: *is_in_array }))
}

/// There is none for markup that a placeholder would break.
fn format_of(head: &str, is_whole: bool, extension: &str) -> Option<Format> {
    let lines: Vec<&str> = head.lines().map(content).collect();
    let first = lines.iter().map(|line| line.trim()).find(|line| !line.is_empty()).unwrap_or("");
    let is_json = |text: &str| serde_json::from_str::<IgnoredAny>(text).is_ok();
    let opens_json = || detect::opens_json(&lines) || first.starts_with("[\"");
    let has_records = || {
        let is_record = |line: &&str| line.starts_with('{') && is_json(line);
        is_record(&first) || (first.starts_with("{\"") && lines.iter().any(is_record))
    };
    Some(match extension {
        "jsonl" | "ndjson" if first.starts_with('[') && !is_json(first) => Format::Json,
        "jsonl" | "ndjson" => Format::Jsonl,
        "csv" | "tsv" => Format::Csv,
        "ann" | "xml" | "sgml" | "svg" | "marked" => return None,
        _ if detect::COLUMN_EXTENSIONS.contains(&extension) => return None,
        _ if has_records() => Format::Jsonl,
        "json" => Format::Json,
        _ if opens_json() && (!is_whole || is_json(head)) => Format::Json,
        _ if is_mail(head.as_bytes(), extension) => Format::Mail,
        _ if html::is_page(&lines, extension) => Format::Html,
        _ if first.starts_with("<?xml") => return None,
        _ if Rows::is_table(head, is_whole) => Format::Csv,
        _ => Format::Text,
    })
}
