//! Plain text, and text with `[marks](LABEL)`.

use super::input::{MAX_RECORD_BYTES, TextInput, content, too_long};
use super::parser::{FormatParser, ReadContext};
use crate::error::Result;
use crate::text::{Document, Passthrough, marked};

/// A file up to this long is one document.
const WHOLE_BYTES: usize = 1 << 20;
/// A longer one is cut into pieces of up to this length.
const PIECE_BYTES: usize = 256 << 10;

#[derive(Default)]
pub(super) struct TextPieces {
    count: usize,
    /// The code points in the pieces so far.
    offset: usize,
}

impl FormatParser for TextPieces {
    fn next(&mut self, input: &mut TextInput, _: &mut ReadContext) -> Result<Option<Document>> {
        let length = next_piece_length(input, self.count == 0)?;
        if length == 0 && self.count > 0 {
            return Ok(None);
        }
        let is_last = length == input.pending().len();
        let mut document = Document::new(input.take(length));
        self.count += 1;
        if is_last && self.count == 1 {
            document.id = Some(input.name().into());
        } else {
            document.id = Some(format!("{}#{}", input.name(), self.count));
            let others = format!(",\"offset\":{}", self.offset);
            document.passthrough = Passthrough::Fields { id: None, others };
            document.piece_start = Some(self.offset);
            self.offset += document.text.chars().count();
        }
        Ok(Some(document))
    }
}

pub(super) fn next_piece_length(input: &mut TextInput, is_first: bool) -> Result<usize> {
    let limit = if is_first { WHOLE_BYTES } else { PIECE_BYTES };
    input.fill_to(limit + 1)?;
    let pending = input.pending();
    Ok(if pending.len() <= limit { pending.len() } else { piece_length(pending) })
}

/// The best place to cut in the latter half of a piece's room.
fn piece_length(text: &str) -> usize {
    let start = text.floor_char_boundary(PIECE_BYTES / 2);
    let end = text.floor_char_boundary(PIECE_BYTES);
    let after = |gap: &&str| text[start..end].rfind(gap).map(|at| start + at + gap.len());
    ["\n\n", "\n\r\n", ".\n", ".\r\n", "。", "\n", ". ", " "].iter().find_map(after).unwrap_or(end)
}

pub(super) struct TextLines;

impl FormatParser for TextLines {
    fn next(&mut self, input: &mut TextInput, _: &mut ReadContext) -> Result<Option<Document>> {
        let Some((line, number)) = input.next_line()? else { return Ok(None) };
        let document = Document::new(content(line));
        Ok(Some(Document { id: Some(input.place(number)), ..document }))
    }
}

fn is_continued(line: &str) -> bool {
    line.bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1
}

/// A document a line. A backslash at a line's end keeps the break, and goes on with the next line.
pub(super) struct MarkedLines;

impl FormatParser for MarkedLines {
    fn next(
        &mut self,
        input: &mut TextInput,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        let mut source = String::new();
        let mut first = input.line();
        while let Some((line, number)) = input.next_line()? {
            let words =
                if source.is_empty() { content(line) } else { line.trim_end_matches(['\n', '\r']) };
            if source.is_empty() && words.trim().is_empty() {
                first = number + 1;
            } else if !is_continued(words) {
                source.push_str(words);
                break;
            } else if source.len() > MAX_RECORD_BYTES {
                while context.options.skip_bad
                    && input.next_line()?.is_some_and(|(line, _)| is_continued(content(line)))
                {
                }
                let error = too_long("document").at_line(first);
                return Err(error.with_cure("end it with a line that has no backslash"));
            } else {
                source.push_str(&words[..words.len() - 1]);
                source.push_str(&line[line.trim_end_matches(['\n', '\r']).len()..]);
            }
        }
        if source.is_empty() {
            return Ok(None);
        }
        let document = marked::parse(&source).map_err(|mark| {
            let error = mark.into_error(&source, 0);
            let line = first + error.line().unwrap_or(1) - 1;
            error.at_line(line)
        })?;
        Ok(Some(Document { id: Some(input.place(first)), ..document }))
    }
}
