//! The keys, strings and numbers of a JSON value.

use std::ops::Range;

use compact_str::{CompactString, ToCompactString, format_compact};
use serde::de::IgnoredAny;

use super::html::with_references;
use crate::error::{Error, Result};
use crate::redact::decoded::{Decoded, apply};
use crate::redact::part::{Content, Field, Part, Role, shortened};
use crate::redact::words::is_plain_key;

const MAX_DEPTH: usize = 128;
/// Under these keys, it is the key above that says what a value is, as in `"phone": {"home": …}`.
const VAGUE_KEYS: [&str; 22] = [
    "value",
    "values",
    "text",
    "number",
    "no",
    "raw",
    "formatted",
    "primary",
    "secondary",
    "home",
    "work",
    "office",
    "first",
    "middle",
    "last",
    "given",
    "family",
    "full",
    "line",
    "line1",
    "line2",
    "lines",
];
/// With these, an object is a field of a form, as in `{"name": "phone", "value": …}`.
const NAMING_KEYS: [&str; 5] = ["name", "key", "label", "field", "type"];

pub(super) fn parts(record: &str) -> Result<Vec<Part>> {
    // The parser's message could quote the record.
    if let Err(error) = serde_json::from_str::<IgnoredAny>(record.trim_start_matches('\u{FEFF}')) {
        let place = format!("line {}, column {}", error.line(), error.column());
        return Err(Error::input(format!("this record is not valid JSON, at its {place}"))
            .with_cure("mend it, leave it out with <opt:skip_bad>, or give <opt:format=lines>"));
    }
    walk(record, &Field::default()).ok_or_else(|| {
        Error::input(format!("this record is nested more than {MAX_DEPTH} deep"))
            .with_cure("flatten it, or leave it out with <opt:skip_bad>")
    })
}

/// A string or a cell may hold JSON in its turn.
pub(super) fn content(text: &str, field: Field) -> Content {
    let is_json = text.trim_start().starts_with(['{', '['])
        && text.contains('"')
        && serde_json::from_str::<IgnoredAny>(text).is_ok();
    match is_json.then(|| walk(text, &field)).flatten() {
        Some(parts) => Content::Parts(parts),
        None => with_references(text, field),
    }
}

/// An open object or array.
#[derive(Clone, Default)]
struct Level {
    /// Of the value that is being read.
    key: CompactString,
    path: CompactString,
    /// What the object has called itself.
    title: Option<CompactString>,
}

/// `json` is valid. There is no result if it is too deep.
fn walk(json: &str, outer: &Field) -> Option<Vec<Part>> {
    let mut parts = Vec::new();
    let mut above: Vec<Level> = Vec::new();
    let mut level = Level { key: outer.key.clone(), path: outer.path.clone(), title: None };
    let mut at = 0;
    while let Some(&byte) = json.as_bytes().get(at) {
        let start = at;
        at += 1;
        let field =
            || Field { key: level.key.clone(), path: level.path.clone(), ..Field::default() };
        match byte {
            b'{' | b'[' if above.len() == MAX_DEPTH => return None,
            b'{' | b'[' => {
                above.push(level.clone());
                level.title = None;
            }
            b'}' | b']' => level = above.pop()?,
            b'-' | b'0'..=b'9' => {
                let rest = json[start..].trim_start_matches(|c| "+-.0123456789eE".contains(c));
                at = json.len() - rest.len();
                parts.push(number(json, start..at, Field { role: Role::Code, ..field() }));
            }
            b'"' => {
                at = string_end(json, at);
                let mut decoded = Decoded::default();
                decoded.unescape(json, start + 1..at - 1, &['\\'], escape_at);
                let content = if json[at..].trim_ascii_start().starts_with(':') {
                    let parent = above.last()?;
                    level.enter(shortened(&decoded.text), parent);
                    if is_plain_key(&decoded.text) {
                        continue;
                    }
                    Content::Field(Field { path: parent.path.clone(), ..Field::of(Role::Key) })
                } else {
                    let content = content(&decoded.text, field());
                    if NAMING_KEYS.iter().any(|key| level.key.eq_ignore_ascii_case(key)) {
                        level.title = Some(shortened(&decoded.text).into());
                    }
                    content
                };
                parts.push(Part::in_place(decoded, content, escaped));
            }
            _ => {}
        }
    }
    Some(parts)
}

impl Level {
    fn enter(&mut self, key: &str, parent: &Self) {
        let is_vague = VAGUE_KEYS.iter().any(|vague| key.eq_ignore_ascii_case(vague));
        self.key = match &self.title {
            Some(title) if key.eq_ignore_ascii_case("value") => title.clone(),
            _ if is_vague && !parent.key.is_empty() => parent.key.clone(),
            _ => key.into(),
        };
        self.path = match parent.path.as_str() {
            "" => key.into(),
            path => format_compact!("{path}.{key}"),
        };
    }
}

/// Just past the quote that closes the string whose content starts at `at`.
fn string_end(json: &str, mut at: usize) -> usize {
    while let Some(found) = memchr::memchr2(b'"', b'\\', &json.as_bytes()[at..]) {
        at += found + 1;
        if json.as_bytes()[at - 1] == b'"' {
            break;
        }
        at += 1;
    }
    at
}

/// A number with a placeholder in it becomes a string.
fn number(json: &str, range: Range<usize>, field: Field) -> Part {
    let write = |text: &str, edits: &[_]| format!("\"{}\"", escaped(apply(text, edits)));
    Part::rewritten(json[range.clone()].into(), range, Content::Field(field), write)
}

fn escaped(text: String) -> String {
    let quoted = serde_json::Value::String(text).to_string();
    quoted[1..quoted.len() - 1].into()
}

/// The character that `rest` opens with an escape for, and the escape's length.
pub(super) fn escape_at(rest: &str) -> Option<(CompactString, usize)> {
    let unit = |at: usize| u16::from_str_radix(rest.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok();
    let (character, length) = match rest.as_bytes().get(1)? {
        b'u' => match char::decode_utf16([unit(0)?].into_iter().chain(unit(6))).next()? {
            Ok(character) => (character, 6 * character.len_utf16()),
            Err(_) => (char::REPLACEMENT_CHARACTER, 6),
        },
        b'n' => ('\n', 2),
        b'r' => ('\r', 2),
        b't' => ('\t', 2),
        b'b' | b'f' => (' ', 2),
        &byte @ (b'"' | b'\\' | b'/') => (byte.into(), 2),
        _ => return None,
    };
    Some((character.to_compact_string(), length))
}
