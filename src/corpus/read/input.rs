//! One file as text: unpacked, decoded, and read a line or a piece at a time.
//!
//! A bad byte does not stop the reading. U+FFFD stands for it, so that the parser finds the end of
//! its record, and `take_damage` then tells that the record is spoilt.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::Encoding;

use super::html::declared_encoding;
use super::mail_head::is_mail;
use super::source::DocumentSource;
use crate::corpus::{Format, Warnings};
use crate::error::{Error, ErrorKind, Result};
use crate::files::decode::{Decoder, NamedEncoding, PIECE_BYTES};
use crate::files::gzip::unpacked;

/// The most text that one record may take: a line, a JSON value, a marked-up document.
pub(super) const MAX_RECORD_BYTES: usize = 32 << 20;
/// The kind of error with which a held input says that its next line has not arrived.
pub(super) const HELD: ErrorKind = ErrorKind::Io(io::ErrorKind::WouldBlock);
const SPLIT_IT: &str =
    "split it into smaller documents; plain text (<opt:format=text>) has no limit";

pub(super) struct TextInput {
    name: String,
    decoder: Decoder,
    buffer: String,
    /// How much of `buffer` has been taken.
    taken: usize,
    /// The number of the line that `taken` lies in.
    line: usize,
    more: bool,
    sound: bool,
    /// `\r` in a file that has no `\n`.
    line_end: u8,
    /// How much of what is pending is known to have no line end.
    unbroken: usize,
    /// The places in `buffer` where text was lost and that have not been taken, in order.
    losses: VecDeque<(usize, Loss)>,
    /// The first loss that was taken since `take_damage`, and its line.
    damage: Option<(Loss, usize)>,
    is_pipe: bool,
    is_held: bool,
    skips_long_lines: bool,
    opens_like_mail: bool,
}

#[derive(Clone, Copy)]
enum Loss {
    BadByte,
    LongLine,
}

impl TextInput {
    pub(super) fn new(
        name: &str,
        source: Box<dyn Read + Send>,
        encoding: NamedEncoding<'_>,
    ) -> Result<Self> {
        let unread = |error| Error::io("read the file", &error).in_file(name);
        let mut source = BufReader::with_capacity(PIECE_BYTES, unpacked(source).map_err(unread)?);
        let head = source.fill_buf().map_err(unread)?;
        let declared = declared_encoding(head, &extension_of(name));
        let opens_like_mail = is_mail(head, &extension_of(name));
        let decoder = Decoder::new(Box::new(source), encoding)?.or_declared(declared);
        Ok(Self { opens_like_mail, ..Self::decoding(name, decoder) })
    }

    pub(super) fn of_source(source: DocumentSource, encoding: NamedEncoding<'_>) -> Result<Self> {
        Ok(match source {
            DocumentSource::Path(path) => Self::open(&path, encoding)?,
            DocumentSource::StandardInput => {
                Self::new("<stdin>", Box::new(io::stdin()), encoding)?.piped(true)
            }
            DocumentSource::Text(text) => Self::of_text("<text>", text),
        })
    }

    /// The `named` format, or else mail if it is that. Each part of a mail has its own encoding, so
    /// its bytes are kept. This must come before any reading.
    pub(super) fn keep_bytes_if_mail(&mut self, named: Option<Format>) -> Option<Format> {
        let format = named.or(self.opens_like_mail.then_some(Format::Mail));
        if format == Some(Format::Mail) {
            self.decoder.keep_bytes();
        }
        format
    }

    pub(super) fn encoding(&self) -> &'static Encoding {
        self.decoder.encoding()
    }

    /// Text that the user typed, which needs no check of what kind of file it is.
    pub(super) fn of_text(name: &str, text: String) -> Self {
        Self::decoding(name, Decoder::of_text(text))
    }

    fn decoding(name: &str, decoder: Decoder) -> Self {
        Self {
            name: name.into(),
            decoder,
            buffer: String::new(),
            taken: 0,
            line: 1,
            more: true,
            sound: true,
            line_end: b'\n',
            unbroken: 0,
            losses: VecDeque::new(),
            damage: None,
            is_pipe: false,
            is_held: false,
            skips_long_lines: false,
            opens_like_mail: false,
        }
    }

    pub(super) fn open(path: &Path, encoding: NamedEncoding<'_>) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| {
            Error::io("open the file", &error).in_file(&name).with_cure("check the path")
        })?;
        Ok(Self::new(&name, Box::new(file), encoding)?.piped(!path.is_file()))
    }

    pub(super) fn piped(self, is_pipe: bool) -> Self {
        Self { is_pipe, ..self }
    }

    /// Whether a read may have to wait for another program.
    pub(super) fn is_pipe(&self) -> bool {
        self.is_pipe
    }

    /// While the input is held, it reads no more, and fails with `HELD` instead.
    pub(super) fn hold(&mut self, is_held: bool) {
        self.is_held = is_held;
    }

    /// Makes a line that is too long spoil its record, and not end the reading.
    pub(super) fn skip_long_lines(&mut self, skips: bool) {
        self.skips_long_lines = skips;
    }

    /// Whether the file opens with a JSON object on a line so long that it is skipped.
    pub(super) fn skips_first_record(&mut self) -> Result<bool> {
        if !self.skips_long_lines || !self.pending().starts_with("{\"") {
            return Ok(false);
        }
        self.line_length()?;
        Ok(matches!(self.losses.front(), Some((0, Loss::LongLine))))
    }

    /// The error for any text that was lost from what has been taken since the last call.
    pub(super) fn take_damage(&mut self) -> Option<Error> {
        let (loss, line) = self.damage.take()?;
        let error = match loss {
            Loss::BadByte => self.decoder.bad_byte_error(),
            Loss::LongLine => too_long("record").with_cure(SPLIT_IT),
        };
        Some(error.at_line(line).in_file(&self.name))
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn extension(&self) -> String {
        extension_of(&self.name)
    }

    pub(super) fn has_byte_order_mark(&self) -> bool {
        self.decoder.has_byte_order_mark()
    }

    pub(super) fn place(&self, line: usize) -> String {
        format!("{}:{line}", self.name)
    }

    /// The number of the next line.
    pub(super) fn line(&self) -> usize {
        self.line
    }

    /// Whether reading can go on after an error.
    pub(super) fn is_sound(&self) -> bool {
        self.sound
    }

    /// Marks `error` as one that no later record can be found after.
    pub(super) fn fatal(&mut self, error: Error) -> Error {
        self.sound = false;
        error
    }

    pub(super) fn report_guess(&mut self, warnings: &mut Warnings) {
        if let Some(guess) = self.decoder.take_warning() {
            warnings.add(&guess, &self.name);
        }
    }

    /// What has been read and not yet taken.
    pub(super) fn pending(&self) -> &str {
        &self.buffer[self.taken..]
    }

    /// Reads on, and returns false if the file had already ended.
    pub(super) fn fill(&mut self) -> Result<bool> {
        if !self.more {
            return Ok(false);
        }
        if self.is_held {
            return Err(Error::new(HELD, "the next line has not arrived"));
        }
        if self.pending().len() > MAX_RECORD_BYTES {
            return Err(self.fatal(too_long("record").with_cure(SPLIT_IT).at_line(self.line)));
        }
        let taken = std::mem::take(&mut self.taken);
        if taken > 0 {
            self.buffer.drain(..taken);
            self.losses.iter_mut().for_each(|(at, _)| *at -= taken);
        }
        let outcome = self.decoder.read_marking(&mut self.buffer, |at| {
            self.losses.push_back((at, Loss::BadByte));
        });
        self.more = outcome.map_err(|error| self.fatal(error))?;
        Ok(true)
    }

    /// Reads until `bytes` are pending or the file ends, and returns whether it has not ended.
    pub(super) fn fill_to(&mut self, bytes: usize) -> Result<bool> {
        while self.pending().len() < bytes && self.fill()? {}
        Ok(self.more)
    }

    /// Decides from what is pending whether lines end as on an old Macintosh.
    pub(super) fn learn_line_end(&mut self) {
        if !self.pending().contains('\n') && self.pending().trim_end().contains('\r') {
            self.line_end = b'\r';
            self.unbroken = 0;
        }
    }

    pub(super) fn take(&mut self, bytes: usize) -> &str {
        let text = &self.buffer[self.taken..][..bytes];
        while let Some((at, loss)) = self.losses.pop_front_if(|(at, _)| *at < self.taken + bytes) {
            self.damage.get_or_insert_with(|| {
                let before = &text.as_bytes()[..at - self.taken];
                (loss, self.line + memchr::memchr_iter(self.line_end, before).count())
            });
        }
        self.unbroken = self.unbroken.saturating_sub(bytes);
        self.taken += bytes;
        self.line += memchr::memchr_iter(self.line_end, text.as_bytes()).count();
        text
    }

    /// The length of the next line, with its end.
    pub(super) fn line_length(&mut self) -> Result<Option<usize>> {
        loop {
            let length = self.buffered_line_length();
            if self.skips_long_lines && length.unwrap_or(self.unbroken) > MAX_RECORD_BYTES {
                self.drop_line()?;
            } else if length.is_some() {
                return Ok(length);
            } else if !self.fill()? {
                return Ok((self.unbroken > 0).then_some(self.unbroken));
            }
        }
    }

    fn buffered_line_length(&mut self) -> Option<usize> {
        let rest = &self.pending().as_bytes()[self.unbroken..];
        let end = memchr::memchr(self.line_end, rest);
        self.unbroken += end.unwrap_or(rest.len());
        end.map(|_| self.unbroken + 1)
    }

    /// Puts a stub in place of the next line, which is never all in memory.
    fn drop_line(&mut self) -> Result<()> {
        // A line half dropped could not be taken up again.
        if self.is_held {
            return Err(Error::new(HELD, "the next line has not arrived"));
        }
        let earlier_damage = self.damage;
        let mut quotes = 0;
        let mut is_continued = false;
        loop {
            let is_last = self.buffered_line_length().is_some();
            let piece = self.take(self.unbroken);
            quotes += memchr::memchr_iter(b'"', piece.as_bytes()).count();
            if let Some(last) = piece.trim_end_matches('\r').chars().next_back() {
                is_continued = last == '\\';
            }
            if is_last || !self.fill()? {
                break;
            }
        }
        self.damage = earlier_damage;
        // The stub keeps an open quote of CSV and a backslash of marked text, which carry a record on.
        let quote = if quotes % 2 == 1 { "\"" } else { "" };
        let stub = format!("{quote}\u{FFFD}{}", if is_continued { "\\" } else { "" });
        let taken = std::mem::take(&mut self.taken);
        self.buffer.replace_range(..taken, &stub);
        self.losses.iter_mut().for_each(|(at, _)| *at = *at - taken + stub.len());
        self.losses.push_front((0, Loss::LongLine));
        Ok(())
    }

    /// The next line, with its end, and its number.
    pub(super) fn next_line(&mut self) -> Result<Option<(&str, usize)>> {
        let number = self.line;
        Ok(self.line_length()?.map(|length| (self.take(length), number)))
    }

    /// All the rest, as one record.
    pub(super) fn take_rest(&mut self) -> Result<&str> {
        while self.fill()? {}
        Ok(self.take(self.pending().len()))
    }
}

/// A file's extension in lower case, looking past `.gz`.
fn extension_of(name: &str) -> String {
    let name = name.strip_suffix(".gz").unwrap_or(name);
    name.rsplit_once('.').map_or(String::new(), |(_, extension)| extension.to_lowercase())
}

/// The error for a record, a document or a row that is over `MAX_RECORD_BYTES`.
pub(super) fn too_long(what: &str) -> Error {
    Error::input(format!("this {what} is longer than {} MiB", MAX_RECORD_BYTES >> 20))
}

/// `line` without its end, or the byte-order mark that joining two files leaves at its start.
pub(super) fn content(line: &str) -> &str {
    line.trim_end_matches(['\n', '\r']).trim_start_matches('\u{FEFF}')
}
