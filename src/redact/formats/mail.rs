//! The headers and bodies of a mail. One that changes is encoded again, and the others stay.

use std::ops::Range;
use std::sync::LazyLock;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use encoding_rs::X_USER_DEFINED;
use itertools::Itertools;
use regex::Regex;

use super::html;
use crate::corpus::mail::{Body, MailHeader, Mailbox, Piece, Transfer, pieces};
use crate::error::Result;
use crate::files::decode::encode;
use crate::files::whole::with_plain_line_ends;
use crate::redact::decoded::{Edit, apply};
use crate::redact::options::{PERSON, SECRET};
use crate::redact::part::{Content, Field, Part, Role};
use crate::redact::placeholder::MAIL_DOMAIN;

const PROSE_HEADERS: [&str; 4] = ["subject", "comments", "keywords", "thread-topic"];
const LINE_BYTES: usize = 76;
/// An encoded word of this many bytes fits in a line.
const WORD_BYTES: usize = 39;

/// `record` has a character for each byte.
pub(super) fn parts(record: &str) -> Result<Vec<Part>> {
    let (raw, ..) = X_USER_DEFINED.encode(record);
    let first_line = raw.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let line_end = if first_line.ends_with(b"\r") { "\r\n" } else { "\n" };
    let mut rest = record.chars();
    let mut bytes_passed = 0;
    let mut in_record = |offset: usize| {
        rest.by_ref().take(offset - bytes_passed).count();
        bytes_passed = offset;
        record.len() - rest.as_str().len()
    };
    let mut parts = Vec::new();
    for (bytes, piece) in pieces(&raw)? {
        let range = in_record(bytes.start)..in_record(bytes.end);
        parts.push(match piece {
            Piece::Header(own) => header(own, range, line_end),
            Piece::Body(own) => body(own, range, Field::named("body"), line_end),
            Piece::Loose(own) => body(own, range, Field::of(Role::Code), line_end),
            Piece::Attachment => Part::Dropped { range, stand_in: "[attachment dropped]" },
            Piece::AttachmentHeader => Part::Dropped { range, stand_in: "" },
        });
    }
    Ok(parts)
}

fn body(body: Body, range: Range<usize>, field: Field, line_end: &'static str) -> Part {
    let Body { text, charset, transfer, is_html, .. } = body;
    let content = if is_html {
        Content::Parts(html::parts(&text, &field.path))
    } else {
        Content::Field(Field { key: "".into(), ..field })
    };
    Part::rewritten(text, range, content, move |text, edits| {
        let text = apply(text, edits);
        match transfer {
            Transfer::Plain => {
                X_USER_DEFINED.decode_without_bom_handling(&encode(&text, charset).0).0.into()
            }
            Transfer::Base64 => {
                let digits = BASE64_STANDARD.encode(encode(&text, charset).0);
                digits.as_bytes().chunks(LINE_BYTES).map(String::from_utf8_lossy).join(line_end)
            }
            Transfer::QuotedPrintable => {
                let text = with_plain_line_ends(&text).replace('\n', "\r\n");
                let lines = quoted_printable::encode_to_str(encode(&text, charset).0);
                // In an mbox, such a line would start a message.
                lines.replace("\nFrom ", "\n=46rom=\r\n ").replace("\r\n", line_end)
            }
        }
    })
}

fn header(header: MailHeader, range: Range<usize>, line_end: &'static str) -> Part {
    static OPAQUE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new("[A-Za-z0-9+/]{40,}( [A-Za-z0-9+/]{4,})*=*").expect("the pattern is valid")
    });
    static BRACKETED: LazyLock<Regex> =
        LazyLock::new(|| Regex::new("<[^<> :]+@[^<> ]+>").expect("the pattern is valid"));
    let MailHeader { name, text, mailboxes } = header;
    let mut field = Field::named(&name);
    if !PROSE_HEADERS.contains(&name.to_lowercase().as_str()) {
        field.role = Role::Code;
        // A key or a signature in base64 may hold an address.
        field.known.extend(OPAQUE.find_iter(&text).map(|found| (found.range(), SECRET)));
        let addresses = BRACKETED.find_iter(&text).map(|found| found.start() + 1..found.end() - 1);
        field.known.extend(addresses.map(|range| (range, "EMAIL")));
    }
    for Mailbox { name, address } in &mailboxes {
        if !text[name.clone()].contains('@') {
            field.known.push((name.clone(), PERSON));
        }
        field.known.push((address.clone(), "EMAIL"));
    }
    Part::rewritten(text, range, Content::Field(field), move |text, edits| {
        let words = match mailboxes.as_slice() {
            [] => unstructured(text, edits),
            _ => mailboxes.iter().map(|own| mailbox(text, own, edits)).join(", "),
        };
        folded(&words, name.len() + 2, line_end)
    })
}

/// A placeholder's own brackets would spoil those round an address or the id of a message.
fn as_address(placeholder: &str) -> String {
    match placeholder.strip_prefix('<').and_then(|inner| inner.strip_suffix('>')) {
        Some(inner) => format!("{inner}{MAIL_DOMAIN}"),
        None => placeholder.into(),
    }
}

fn unstructured(text: &str, edits: &[Edit]) -> String {
    let mut edits = edits.to_vec();
    for edit in &mut edits {
        if text[..edit.range.start].ends_with('<') && text[edit.range.clone()].contains('@') {
            edit.text = as_address(&edit.text);
        }
    }
    let text = apply(text, &edits);
    if is_printable(&text) { text } else { encoded_words(&text) }
}

fn mailbox(text: &str, mailbox: &Mailbox, edits: &[Edit]) -> String {
    let edited = |range: &Range<usize>| {
        let first = edits.partition_point(|edit| edit.range.end <= range.start);
        let inside = edits[first..].iter().take_while(|edit| edit.range.start < range.end);
        let clipped = inside.map(|edit| {
            let start = edit.range.start.saturating_sub(range.start);
            Edit { range: start..edit.range.end.min(range.end) - range.start, ..edit.clone() }
        });
        apply(&text[range.clone()], &clipped.collect_vec())
    };
    let name = edited(&mailbox.name);
    let mut address = edited(&mailbox.address);
    if !address.contains('@') {
        address = as_address(&address);
    }
    address.retain(|c| !c.is_control() && !matches!(c, '<' | '>'));
    let address = X_USER_DEFINED.decode_without_bom_handling(address.as_bytes()).0;
    if name.is_empty() {
        address.into()
    } else if is_printable(&name) {
        format!("\"{}\" <{address}>", name.replace('\\', "\\\\").replace('"', "\\\""))
    } else {
        format!("{} <{address}>", encoded_words(&name))
    }
}

fn is_printable(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\t'))
}

/// RFC 2047.
fn encoded_words(mut text: &str) -> String {
    let mut words = Vec::new();
    while !text.is_empty() {
        let (word, rest) = text.split_at(text.floor_char_boundary(WORD_BYTES));
        words.push(format!("=?utf-8?B?{}?=", BASE64_STANDARD.encode(word)));
        text = rest;
    }
    words.join(" ")
}

fn folded(value: &str, mut column: usize, line_end: &str) -> String {
    let mut lines = String::new();
    for (index, word) in value.split(' ').enumerate() {
        if index > 0 {
            if column + word.len() > LINE_BYTES && !word.trim().is_empty() {
                lines += line_end;
                column = 0;
            }
            lines.push(' ');
        }
        lines += word;
        column += word.len() + 1;
    }
    lines
}
