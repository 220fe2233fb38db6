//! Turns bytes into text, a piece at a time.
//!
//! A byte-order mark decides the encoding; failing that, the user's choice; failing that, the
//! bytes. A guess other than UTF-8 comes with a warning, and bytes that fit no guess are an error.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// The most bytes that one call of [`Decoder::read_into`] takes from its source.
const PIECE_BYTES: usize = 128 * 1024;
/// Enough to tell every byte-order mark and signature from the others.
const SIGNATURE_BYTES: usize = 4;
const NAME_THE_ENCODING: &str = "save the file as UTF-8, or name its encoding with --encoding";

/// A whole file's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Decoded {
    pub(crate) text: String,
    /// A whole line, with the file's name, if the encoding had to be guessed.
    pub(crate) warning: Option<String>,
}

/// Reads a rule file or a list. Every kind of line end becomes `\n`.
pub(crate) fn read_text_file(path: &Path) -> Result<Decoded> {
    let read = || {
        let file = File::open(path).map_err(|error| Error::io("open the file", &error))?;
        let mut decoder = Decoder::new(Box::new(file), None)?;
        let mut text = String::new();
        while decoder.read_into(&mut text)? {}
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let warning = decoder.take_warning().map(|guess| format!("{}: {guess}", path.display()));
        Ok(Decoded { text, warning })
    };
    read().map_err(|error: Error| error.in_file(path.display()))
}

/// Decodes a stream. Line ends are left as they are, and errors are left for the caller to name.
pub(crate) struct Decoder {
    source: Box<dyn Read + Send>,
    named: Option<&'static Encoding>,
    mode: Mode,
    /// Read but not yet decoded: between calls, at most the start of one character.
    pending: Vec<u8>,
    lines_decoded: usize,
    warning: Option<String>,
}

enum Mode {
    Unopened,
    /// `certain` once a mark, the user or a character outside ASCII has said so.
    Utf8 {
        certain: bool,
    },
    Other(encoding_rs::Decoder),
    Finished,
}

impl Decoder {
    /// `encoding` is a name such as `shift_jis`; with none, the encoding is detected.
    pub(crate) fn new(source: Box<dyn Read + Send>, encoding: Option<&str>) -> Result<Self> {
        Ok(Self {
            source,
            named: encoding.map(encoding_named).transpose()?,
            mode: Mode::Unopened,
            pending: Vec::new(),
            lines_decoded: 0,
            warning: None,
        })
    }

    /// Appends what one read of the source gives, and returns whether more may follow.
    pub(crate) fn read_into(&mut self, text: &mut String) -> Result<bool> {
        if matches!(self.mode, Mode::Finished) {
            return Ok(false);
        }
        let mut more = self.fill()?;
        if matches!(self.mode, Mode::Unopened) {
            while more && self.pending.len() < SIGNATURE_BYTES {
                more = self.fill()?;
            }
            self.mode = self.choose_mode()?;
        }
        let start = text.len();
        let outcome = self.decode(text, !more);
        self.lines_decoded += memchr::memchr_iter(b'\n', &text.as_bytes()[start..]).count();
        if !more || outcome.is_err() {
            self.mode = Mode::Finished;
        }
        outcome.map(|()| more).map_err(|error| error.at_line(self.lines_decoded + 1))
    }

    /// What was guessed about the encoding since the last call.
    pub(crate) fn take_warning(&mut self) -> Option<String> {
        self.warning.take()
    }

    fn fill(&mut self) -> Result<bool> {
        let kept = self.pending.len();
        self.pending.resize(kept + PIECE_BYTES, 0);
        let outcome = loop {
            match self.source.read(&mut self.pending[kept..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => break outcome,
            }
        };
        self.pending.truncate(kept + *outcome.as_ref().unwrap_or(&0));
        outcome.map(|count| count > 0).map_err(|error| Error::io("read the file", &error))
    }

    fn choose_mode(&mut self) -> Result<Mode> {
        refuse_by_signature(&self.pending)?;
        let encoding = if let Some((marked, length)) = Encoding::for_bom(&self.pending) {
            self.pending.drain(..length);
            // The name "utf-16" leaves the byte order open.
            let agrees = |named| named == marked || (named == UTF_16LE && marked == UTF_16BE);
            if !self.named.is_none_or(agrees) {
                self.warning = Some(format!("read as {}, as its first bytes say", marked.name()));
            }
            marked
        } else if let Some(named) = self.named {
            named
        } else if let Some(guessed) = guess_from_zeros(&self.pending)? {
            self.warning = Some(format!("no byte-order mark; read as {}", guessed.name()));
            guessed
        } else {
            return Ok(Mode::Utf8 { certain: false });
        };
        Ok(if encoding == UTF_8 {
            Mode::Utf8 { certain: true }
        } else {
            Mode::Other(encoding.new_decoder_without_bom_handling())
        })
    }

    fn decode(&mut self, text: &mut String, last: bool) -> Result<()> {
        if let Mode::Utf8 { certain } = &mut self.mode {
            let (valid, malformed) = match str::from_utf8(&self.pending) {
                Ok(valid) => (valid, false),
                Err(error) => (
                    str::from_utf8(&self.pending[..error.valid_up_to()]).unwrap_or_default(),
                    last || error.error_len().is_some(),
                ),
            };
            *certain = *certain || !valid.is_ascii();
            text.push_str(valid);
            self.pending.drain(..valid.len());
            if !malformed {
                return Ok(());
            }
            if *certain || !looks_like_windows_1252(&self.pending) {
                let cause = format!("the byte 0x{:02X} is not valid UTF-8", self.pending[0]);
                return Err(Error::input(cause).with_cure(NAME_THE_ENCODING));
            }
            self.warning = Some("not UTF-8; read as Windows-1252".to_owned());
            self.mode = Mode::Other(WINDOWS_1252.new_decoder_without_bom_handling());
        }
        if let Mode::Other(decoder) = &mut self.mode {
            let room = decoder.max_utf8_buffer_length_without_replacement(self.pending.len());
            let mut piece = String::with_capacity(room.unwrap_or_default());
            let (result, _) =
                decoder.decode_to_string_without_replacement(&self.pending, &mut piece, last);
            text.push_str(&piece);
            self.pending.clear();
            if result != DecoderResult::InputEmpty {
                let cause = format!("this line is not valid {}", decoder.encoding().name());
                return Err(Error::input(cause).with_cure(NAME_THE_ENCODING));
            }
        }
        Ok(())
    }
}

/// Takes the web's names for encodings, and Python's spellings of them.
fn encoding_named(name: &str) -> Result<&'static Encoding> {
    let name = name.to_ascii_lowercase();
    let dashed = name.replace('_', "-");
    let alias = match dashed.as_str() {
        "utf-8-sig" => "utf-8",
        "utf16" | "utf-16-le" => "utf-16le",
        "utf-16-be" => "utf-16be",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        other => other,
    };
    [name.as_str(), alias, &dashed.replace('-', "")]
        .into_iter()
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
        .ok_or_else(|| {
            Error::usage(format!("unknown encoding {name:?}"))
                .with_cure("give a name such as utf-8, utf-16, windows-1251, shift_jis or gbk")
        })
}

fn refuse_by_signature(head: &[u8]) -> Result<()> {
    let (what, cure) = match head {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => ("UTF-32", "save it as UTF-8"),
        [0x1F, 0x8B, ..] => ("compressed with gzip", "unpack it first, or pipe it through zcat"),
        [b'P', b'K', 3, 4, ..] => ("a zip archive or an office document", "save it as plain text"),
        [b'%', b'P', b'D', b'F', ..] => ("a PDF", "extract its text first"),
        _ => return Ok(()),
    };
    Err(Error::input(format!("the file is {what}")).with_cure(cure))
}

/// In UTF-16 every ASCII character has a zero byte, always on the same side. Other text has at
/// most a stray one.
fn guess_from_zeros(head: &[u8]) -> Result<Option<&'static Encoding>> {
    let mut zeros = [0_usize; 2];
    memchr::memchr_iter(0, head).for_each(|at| zeros[at % 2] += 1);
    let [even, odd] = zeros;
    let is_utf8 = || str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none());
    if even + odd == 0 || ((even + odd == 1 || (even + odd) * 20 < head.len()) && is_utf8()) {
        Ok(None)
    } else if odd > even * 8 && odd * 16 > head.len() {
        Ok(Some(UTF_16LE))
    } else if even > odd * 8 && even * 16 > head.len() {
        Ok(Some(UTF_16BE))
    } else {
        Err(Error::input("the file holds zero bytes, so it does not look like text")
            .with_cure(NAME_THE_ENCODING))
    }
}

/// Western text has accents here and there. Cyrillic, Greek and East Asian encodings have long runs
/// of high bytes, and damaged UTF-8 has sound characters beside the broken one.
fn looks_like_windows_1252(bytes: &[u8]) -> bool {
    const UNASSIGNED: [u8; 5] = [0x81, 0x8D, 0x8F, 0x90, 0x9D];
    let runs = || bytes.split(u8::is_ascii).filter(|run| !run.is_empty());
    let high: usize = runs().map(<[u8]>::len).sum();
    let foreign = |run: &&[u8]| run.len() > 3 || str::from_utf8(run).is_ok();
    let foreign: usize = runs().filter(foreign).map(<[u8]>::len).sum();
    foreign * 3 < high && !bytes.iter().any(|byte| UNASSIGNED.contains(byte))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives a few bytes a read, as a slow pipe does.
    struct Trickle(io::Cursor<Vec<u8>>, usize);

    impl Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let length = buffer.len().min(self.1);
            self.0.read(&mut buffer[..length])
        }
    }

    fn decode_by(step: usize, bytes: &[u8], name: Option<&str>) -> Result<(String, bool)> {
        let source = Trickle(io::Cursor::new(bytes.to_vec()), step);
        let mut decoder = Decoder::new(Box::new(source), name)?;
        let mut text = String::new();
        while decoder.read_into(&mut text)? {}
        Ok((text, decoder.take_warning().is_some()))
    }

    fn decode(bytes: &[u8], name: Option<&str>) -> Result<(String, bool)> {
        decode_by(usize::MAX, bytes, name)
    }

    #[test]
    fn encodings_are_found_however_the_bytes_arrive() {
        let text = "In Besançon\r\n🦀 €5";
        let marked = format!("\u{FEFF}{text}");
        let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let cases: [(Vec<u8>, &str, bool); 8] = [
            (text.into(), text, false),
            (marked.clone().into(), text, false),
            (little(&marked), text, false),
            (big(&marked), text, false),
            (little(text), text, true),
            (big(text), text, true),
            (b"Besan\xE7on \x805 caf\xE9".into(), "Besançon €5 café", true),
            (Vec::new(), "", false),
        ];
        for (bytes, text, warned) in cases {
            for step in [1, 3, usize::MAX] {
                assert_eq!(decode_by(step, &bytes, None).unwrap(), (text.to_owned(), warned));
            }
        }
    }

    #[test]
    fn other_encodings_must_be_named() {
        let russian = b"\xCA\xE0\xE7\xE0\xED\xFC";
        assert!(decode(russian, None).unwrap_err().to_string().contains("--encoding"));
        assert_eq!(decode(russian, Some("cp1251")).unwrap(), ("Казань".to_owned(), false));
        assert_eq!(decode(b"caf\xE9", Some("Latin-1")).unwrap(), ("café".to_owned(), false));
        assert!(decode(b"caf\xE9", Some("utf-8")).is_err());
        assert!(decode(b"", Some("klingon")).is_err());
    }

    #[test]
    fn damaged_utf8_is_refused_at_its_line() {
        assert_eq!(decode(b"caf\xC3\xA9\nok\nbad \xE9 byte", None).unwrap_err().line(), Some(3));
        assert_eq!(decode(b"ok\nbad \xE9 caf\xC3\xA9", None).unwrap_err().line(), Some(2));
    }

    #[test]
    fn binary_files_are_refused() {
        assert!(decode(b"\x1F\x8B\x08\0", None).unwrap_err().to_string().contains("gzip"));
        assert!(decode(b"\x7FELF\x02\x01\x01\0\0\0\0\0\0", None).is_err());
    }

    #[test]
    fn a_whole_file_gets_plain_line_ends() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, b"a\r\nb\rn\xE9e\n").unwrap();
        let decoded = read_text_file(file.path()).unwrap();
        assert_eq!(decoded.text, "a\nb\nnée\n");
        assert!(decoded.warning.unwrap().ends_with("read as Windows-1252"));
    }
}
