//! Turns the editor's text into a file's bytes, so that a save changes only the lines that were edited.

use std::io::Cursor;
use std::time::{Duration, Instant};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use similar::{Algorithm, DiffOp, capture_diff_slices_deadline};

use crate::files::decode::Decoder;

/// After this, the lines that are not yet matched count as edited.
const MATCHING_TIME: Duration = Duration::from_secs(2);

pub(super) struct Rewritten {
    pub(super) bytes: Vec<u8>,
    /// The file's encoding, if it had to give way to UTF-8.
    pub(super) lost_encoding: Option<&'static str>,
}

/// The bytes for `text` in a file that holds `old`. New lines get its encoding and its first line end.
pub(super) fn rewrite(old: &[u8], text: &str) -> Rewritten {
    let Some((old_text, encoding)) = decode(old) else {
        return Rewritten { bytes: text.into(), lost_encoding: None };
    };
    let (mark, body) = old.split_at(Encoding::for_bom(old).map_or(0, |(_, length)| length));
    let bytes = [mark, &merge(body, &old_text, text, encoding)].concat();
    // The encoding may lack a new character, or be guessed otherwise once the text has changed.
    if decode(&bytes).is_some_and(|(read, _)| with_plain_ends(&read) == text) {
        return Rewritten { bytes, lost_encoding: None };
    }
    let bytes = merge(old_text.as_bytes(), &old_text, text, UTF_8);
    Rewritten { bytes, lost_encoding: (encoding != UTF_8).then(|| encoding.name()) }
}

fn merge(old: &[u8], old_text: &str, text: &str, encoding: &'static Encoding) -> Vec<u8> {
    let old_bytes = byte_lines(old, encoding);
    let plain = with_plain_ends(old_text);
    let old_lines = Vec::from_iter(plain.split_inclusive('\n'));
    let new_lines = Vec::from_iter(text.split_inclusive('\n'));
    let line_end = match old_text.find(['\r', '\n']).map(|at| &old_text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) => &rest[..1],
        None => "\n",
    };
    let deadline = Some(Instant::now() + MATCHING_TIME);
    let mut bytes = Vec::new();
    for step in capture_diff_slices_deadline(Algorithm::Myers, &old_lines, &new_lines, deadline) {
        match (step, old_bytes.get(step.old_range())) {
            (DiffOp::Equal { .. }, Some(kept)) => bytes.extend(kept.concat()),
            _ => {
                let edited = new_lines[step.new_range()].concat().replace('\n', line_end);
                bytes.extend(encode(&edited, encoding));
            }
        }
    }
    bytes
}

/// Each line, with its end.
fn byte_lines<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Vec<&'a [u8]> {
    let feed = encode("\n", encoding);
    let carriage_return = encode("\r", encoding);
    let mut lines = Vec::new();
    let mut start = 0;
    for (index, unit) in bytes.chunks_exact(feed.len()).enumerate() {
        let end = (index + 1) * feed.len();
        let is_line_end =
            unit == feed || (unit == carriage_return && !bytes[end..].starts_with(&feed));
        if is_line_end || end == bytes.len() {
            lines.push(&bytes[start..end]);
            start = end;
        }
    }
    lines
}

fn decode(bytes: &[u8]) -> Option<(String, &'static Encoding)> {
    let mut decoder = Decoder::new(Box::new(Cursor::new(bytes.to_vec())), None).ok()?;
    let mut text = String::new();
    while decoder.read_into(&mut text).ok()? {}
    Some((text, decoder.encoding()))
}

/// `encoding_rs` reads UTF-16, but does not write it.
fn encode(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    if encoding == UTF_16LE {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else if encoding == UTF_16BE {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    } else {
        encoding.encode(text).0.into_owned()
    }
}

fn with_plain_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn untouched_lines_keep_their_bytes() {
        let cases: [(&[u8], &str, &[u8]); 6] = [
            (b"", "é\n", "é\n".as_bytes()),
            (b"a\r\n\nb\r\n\rc", "a\n\nx\nb\n\nc\nd", b"a\r\n\nx\r\nb\r\n\rc\r\nd"),
            (b"caf\xE9\r\nb\r\n", "café\nnée\n", b"caf\xE9\r\nn\xE9e\r\n"),
            (b"\xEF\xBB\xBFa\nb\n", "b\n", b"\xEF\xBB\xBFb\n"),
            (b"\xFF\xFEa\0\r\0\n\0", "a\nb\n", b"\xFF\xFEa\0\r\0\n\0b\0\r\0\n\0"),
            (b"\xFE\xFF\0a\0\n", "a\nb", b"\xFE\xFF\0a\0\n\0b"),
        ];
        for (old, text, new) in cases {
            let rewritten = rewrite(old, text);
            assert_eq!((&rewritten.bytes[..], rewritten.lost_encoding), (new, None), "{text}");
        }
    }

    #[test]
    fn an_encoding_that_cannot_hold_the_text_gives_way_to_utf8() {
        let rewritten = rewrite(b"caf\xE9\r\n", "café\n北京\n");
        assert_eq!(rewritten.bytes, "café\r\n北京\r\n".as_bytes());
        assert_eq!(rewritten.lost_encoding, Some("windows-1252"));
    }
}
