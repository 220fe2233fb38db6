//! One file as text: unpacked, decoded, and read a line or a piece at a time.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::corpus::Warnings;
use crate::error::{Error, Result};
use crate::files::decode::Decoder;

/// The most text that one record may take: a line, a JSON value, a marked-up document.
pub(super) const MAX_RECORD_BYTES: usize = 32 << 20;
/// A gzip file may expand this many times, once past `GZIP_ALLOWANCE`. Prose expands about 3 times.
const MAX_GZIP_RATIO: u64 = 300;
const GZIP_ALLOWANCE: u64 = 256 << 20;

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
}

impl TextInput {
    pub(super) fn new(
        name: &str,
        source: Box<dyn Read + Send>,
        encoding: Option<&str>,
    ) -> Result<Self> {
        let source =
            unpacked(source).map_err(|error| Error::io("read the file", &error).in_file(name))?;
        Ok(Self {
            name: name.into(),
            decoder: Decoder::new(source, encoding)?,
            buffer: String::new(),
            taken: 0,
            line: 1,
            more: true,
            sound: true,
            line_end: b'\n',
        })
    }

    pub(super) fn open(path: &Path, encoding: Option<&str>) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| {
            Error::io("open the file", &error).in_file(&name).with_cure("check the path")
        })?;
        Self::new(&name, Box::new(file), encoding)
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// The file's extension in lower case, looking past `.gz`.
    pub(super) fn extension(&self) -> String {
        let name = self.name.strip_suffix(".gz").unwrap_or(&self.name);
        name.rsplit_once('.').map_or(String::new(), |(_, extension)| extension.to_lowercase())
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

    pub(super) fn is_drained(&self) -> bool {
        self.more && self.taken == self.buffer.len()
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
        if self.pending().len() > MAX_RECORD_BYTES {
            let cause = format!("this record is longer than {} MiB", MAX_RECORD_BYTES >> 20);
            let cure = "split it into smaller documents; plain text (--from text) has no limit";
            return Err(self.fatal(Error::input(cause).at_line(self.line).with_cure(cure)));
        }
        self.buffer.drain(..std::mem::take(&mut self.taken));
        self.more = self.decoder.read_into(&mut self.buffer).map_err(|error| self.fatal(error))?;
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
        }
    }

    pub(super) fn take(&mut self, bytes: usize) -> &str {
        let text = &self.buffer[self.taken..][..bytes];
        self.taken += bytes;
        self.line += memchr::memchr_iter(self.line_end, text.as_bytes()).count();
        text
    }

    /// The length of the next line, with its end.
    pub(super) fn line_length(&mut self) -> Result<Option<usize>> {
        let mut searched = 0;
        loop {
            let pending = self.pending().as_bytes();
            if let Some(at) = memchr::memchr(self.line_end, &pending[searched..]) {
                return Ok(Some(searched + at + 1));
            }
            searched = pending.len();
            if !self.fill()? {
                return Ok((searched > 0).then_some(searched));
            }
        }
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

/// `line` without its end, or the byte-order mark that joining two files leaves at its start.
pub(super) fn content(line: &str) -> &str {
    line.trim_end_matches(['\n', '\r']).trim_start_matches('\u{FEFF}')
}

fn unpacked(mut source: Box<dyn Read + Send>) -> io::Result<Box<dyn Read + Send>> {
    let mut signature = Vec::new();
    source.by_ref().take(2).read_to_end(&mut signature)?;
    let is_gzip = signature == [0x1F, 0x8B];
    let whole: Box<dyn Read + Send> = Box::new(Cursor::new(signature).chain(source));
    if !is_gzip {
        return Ok(whole);
    }
    Ok(Box::new(Gzip { decoder: MultiGzDecoder::new(whole.take(u64::MAX)), written: 0 }))
}

struct Gzip {
    /// The `Take` counts down the packed bytes.
    decoder: MultiGzDecoder<io::Take<Box<dyn Read + Send>>>,
    written: u64,
}

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| {
            io::Error::new(error.kind(), format!("its gzip data is damaged or cut short ({error})"))
        })?;
        self.written += count as u64;
        let packed = u64::MAX - self.decoder.get_ref().limit();
        if self.written > GZIP_ALLOWANCE.max(packed.saturating_mul(MAX_GZIP_RATIO)) {
            let cause =
                format!("it expands more than {MAX_GZIP_RATIO} times; if it should, use zcat");
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
        Ok(count)
    }
}
