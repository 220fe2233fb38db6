//! What each stretch of a message is, with its text decoded. `mail-parser` finds the stretches.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8};
use itertools::Itertools;
use mail_parser::decoders::base64::base64_decode;
use mail_parser::parsers::MessageStream;
use mail_parser::{Header, MessageParser, MessagePart, MimeHeaders};
use quoted_printable::ParseMode;

use crate::error::{Error, Result};
use crate::files::decode::{Decoder, NamedEncoding};

const ADDRESS_HEADERS: [&str; 6] = ["from", "to", "cc", "bcc", "reply-to", "sender"];
/// These say how to read the message, and hold nothing else unless a file is named in them.
const MIME_HEADERS: [&str; 4] =
    ["mime-version", "content-type", "content-transfer-encoding", "content-disposition"];

pub(crate) enum Piece {
    /// A header's value.
    Header(MailHeader),
    Body(Body),
    /// A line outside all headers and bodies, such as a preamble or the separator of an mbox.
    Loose(Body),
    /// The content of a part that is no text of the message's own.
    Attachment,
    /// A whole header that describes such a part.
    AttachmentHeader,
}

pub(crate) struct MailHeader {
    pub(crate) name: String,
    pub(crate) text: String,
    /// Empty unless it is a list of addresses.
    pub(crate) mailboxes: Vec<Mailbox>,
}

/// Where a name and an address lie in a header's text. Either may be empty.
pub(crate) struct Mailbox {
    pub(crate) name: Range<usize>,
    pub(crate) address: Range<usize>,
}

pub(crate) struct Body {
    pub(crate) text: String,
    pub(crate) charset: &'static Encoding,
    pub(crate) transfer: Transfer,
    pub(crate) is_html: bool,
    /// Whether it is read, and not another form of the same text.
    pub(crate) is_shown: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Transfer {
    Plain,
    QuotedPrintable,
    Base64,
}

fn malformed(cause: &str) -> Error {
    Error::input(cause).with_cure("export it again, or pass over it with <opt:skip_bad>")
}

/// The pieces of `raw` in order. What lies between them is only the syntax of mail.
pub(crate) fn pieces(raw: &[u8]) -> Result<Vec<(Range<usize>, Piece)>> {
    let mut start = if raw.starts_with("\u{FEFF}".as_bytes()) { 3 } else { 0 };
    if raw[start..].starts_with(b"From ") {
        start = memchr::memchr(b'\n', raw).map_or(raw.len(), |end| end + 1);
    }
    if !raw.contains(&b'\n') && raw.trim_ascii_end().contains(&b'\r') {
        return Err(malformed("the lines of this message end in a carriage return alone"));
    }
    let message = MessageParser::new().parse(&raw[start..]);
    let message = message.ok_or_else(|| malformed("this message has no headers"))?;
    let boundaries = message.parts.iter().filter_map(|part| part.content_type());
    let boundaries = boundaries.filter_map(|kind| kind.attribute("boundary"));
    let boundaries = boundaries.map(|boundary| boundary.trim_matches('-').as_bytes()).collect();
    let mut walk = Walk { raw, start, boundaries, pieces: Vec::new(), end: 0 };
    for (index, part) in (0..).zip(&message.parts) {
        walk.part(part, message.text_body.binary_search(&index).is_ok())?;
    }
    walk.cover(raw.len()..raw.len())?;
    Ok(walk.pieces)
}

struct Walk<'a> {
    raw: &'a [u8],
    /// What the parser's offsets count from.
    start: usize,
    boundaries: hashbrown::HashSet<&'a [u8]>,
    pieces: Vec<(Range<usize>, Piece)>,
    /// How much has been accounted for.
    end: usize,
}

impl Walk<'_> {
    fn range(&self, start: u32, end: u32) -> Range<usize> {
        self.start + start as usize..self.start + end.max(start) as usize
    }

    fn part(&mut self, part: &MessagePart<'_>, is_shown: bool) -> Result<()> {
        let kind = part.content_type().map(|kind| (kind.ctype(), kind.subtype()));
        if !part.is_multipart() && matches!(kind, Some(("multipart", _))) {
            return Err(malformed("this message lacks the boundary between its parts"));
        }
        let transfer = match part.content_transfer_encoding().map(str::to_lowercase).as_deref() {
            None | Some("7bit" | "8bit" | "binary") => Some(Transfer::Plain),
            Some("quoted-printable") => Some(Transfer::QuotedPrintable),
            Some("base64") => Some(Transfer::Base64),
            Some(_) => None,
        };
        let is_file = part.attachment_name().is_some()
            || part.content_disposition().is_some_and(|how| how.is_attachment());
        let is_text = matches!(kind, None | Some(("text", None | Some("plain" | "html"))));
        let transfer = transfer.filter(|_| is_text && !is_file && !part.is_message());
        for header in &part.headers {
            let name = header.name().to_lowercase();
            let is_dropped = if part.is_multipart() {
                is_file && name == "content-disposition"
            } else {
                transfer.is_none() && name.starts_with("content-")
            };
            self.header(header, &name, is_dropped)?;
        }
        if part.is_multipart() {
            return Ok(());
        }
        let range = self.range(part.offset_body, part.offset_end);
        self.cover(range.clone())?;
        let content = self.raw[range.clone()].trim_ascii_end();
        let piece = match transfer {
            Some(transfer) => {
                let charset = part.content_type().and_then(|kind| kind.attribute("charset"));
                let is_html = matches!(kind, Some((_, Some("html"))));
                Piece::Body(Body { is_html, is_shown, ..body(content, transfer, charset)? })
            }
            None => Piece::Attachment,
        };
        self.pieces.push((range.start..range.start + content.len(), piece));
        Ok(())
    }

    fn header(&mut self, header: &Header<'_>, name: &str, is_dropped: bool) -> Result<()> {
        // The parser takes any line with a colon for a header.
        if name.contains([' ', '\t', '@']) || !name.is_ascii() {
            return Ok(());
        }
        let whole = self.range(header.offset_field, header.offset_end);
        self.cover(whole.clone())?;
        if is_dropped {
            self.pieces.push((whole, Piece::AttachmentHeader));
        } else if !MIME_HEADERS.contains(&name) {
            let value =
                self.raw[self.range(header.offset_start, header.offset_end)].trim_ascii_start();
            let start = whole.end - value.len();
            let value = value.trim_ascii_end();
            let header = MailHeader::read(header.name(), value)?;
            self.pieces.push((start..start + value.len(), Piece::Header(header)));
        }
        Ok(())
    }

    /// Accounts for `range`, and for the lines before it that the parser passed over.
    fn cover(&mut self, range: Range<usize>) -> Result<()> {
        let tangled = || malformed("the parts of this message cannot be told apart");
        let gap = self.raw.get(self.end..range.start).filter(|_| range.end <= self.raw.len());
        for line in gap.ok_or_else(tangled)?.split_inclusive(|&byte| byte == b'\n') {
            let start = self.end;
            self.end += line.len();
            let line = line.trim_ascii_end();
            let Some(first) = line.iter().position(|&byte| byte != b'-') else { continue };
            let last = line.iter().rposition(|&byte| byte != b'-').unwrap_or(first);
            if first > 0 && self.boundaries.contains(&line[first..=last]) {
                continue;
            }
            if line.to_ascii_lowercase().starts_with(b"content-transfer-encoding") {
                return Err(tangled());
            }
            let loose = body(line, Transfer::Plain, None)?;
            self.pieces.push((start..start + line.len(), Piece::Loose(loose)));
        }
        self.end = range.end;
        Ok(())
    }
}

impl MailHeader {
    fn read(name: &str, value: &[u8]) -> Result<Self> {
        let (line, _) = decoded(value, None)?;
        let line = line + "\n";
        let mut header = Self { name: name.into(), text: String::new(), mailboxes: Vec::new() };
        if ADDRESS_HEADERS.contains(&name.to_lowercase().trim_start_matches("resent-")) {
            let list = MessageStream::new(line.as_bytes()).parse_address().into_address();
            for entry in list.iter().flat_map(|list| list.iter()) {
                header.add(entry.name().unwrap_or_default(), entry.address().unwrap_or_default());
            }
        }
        if header.text.is_empty() {
            let text = MessageStream::new(line.as_bytes()).parse_unstructured().into_text();
            header.text = text.unwrap_or_default().into();
            header.mailboxes.clear();
        }
        Ok(header)
    }

    fn add(&mut self, name: &str, address: &str) {
        let has_both = !name.is_empty() && !address.is_empty();
        let mut push = |words: &str| {
            self.text += words;
            self.text.len() - words.len()..self.text.len()
        };
        push(if self.mailboxes.is_empty() { "" } else { ", " });
        let name = push(name);
        push(if has_both { " <" } else { "" });
        let address = push(address);
        push(if has_both { ">" } else { "" });
        self.mailboxes.push(Mailbox { name, address });
    }
}

fn body(content: &[u8], transfer: Transfer, charset: Option<&str>) -> Result<Body> {
    let bytes = match transfer {
        Transfer::Plain => Some(content.to_vec()),
        Transfer::Base64 => base64_decode(content),
        Transfer::QuotedPrintable => {
            // The decoder would leave out the bytes that a careless writer did not escape.
            let escaped =
                content.chunk_by(|a, b| a.is_ascii() && b.is_ascii()).map(|run| match run {
                    [byte @ 0x80..=0xFF] => format!("={byte:02X}").into_bytes(),
                    _ => run.to_vec(),
                });
            quoted_printable::decode(escaped.concat(), ParseMode::Robust).ok()
        }
    };
    let bytes = bytes.ok_or_else(|| malformed("the body of this message cannot be decoded"))?;
    let (text, charset) = decoded(&bytes, charset)?;
    Ok(Body { text, charset, transfer, is_html: false, is_shown: false })
}

/// The text of `bytes`, and the encoding to write it back in. Mail often misstates its `charset`.
fn decoded(bytes: &[u8], charset: Option<&str>) -> Result<(String, &'static Encoding)> {
    let label = charset.unwrap_or_default().to_ascii_lowercase();
    let declared = Encoding::for_label_no_replacement(label.as_bytes());
    // These look like ASCII, so a guess would leave their words unread.
    if declared.is_none() && ["utf-7", "2022", "hz"].iter().any(|mark| label.contains(mark)) {
        return Err(malformed("this message is in a character set that Phraser does not read"));
    }
    let declared = declared.filter(|_| !label.contains("ascii"));
    if bytes.is_ascii() && declared.is_none_or(Encoding::is_ascii_compatible) {
        return Ok((String::from_utf8_lossy(bytes).into(), declared.unwrap_or(UTF_8)));
    }
    let source = Box::new(std::io::Cursor::new(bytes.to_vec()));
    let mut decoder = Decoder::new(source, NamedEncoding::default())?.or_declared(declared);
    let mut text = String::new();
    let unreadable = |_| malformed("the body of this message is not text");
    while decoder.read_marking(&mut text, |_| {}).map_err(unreadable)? {}
    if decoder.has_byte_order_mark() {
        text.insert(0, '\u{FEFF}');
    }
    Ok((text, decoder.encoding()))
}
