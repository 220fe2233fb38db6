//! Decodes a stream, a piece at a time.
//!
//! `encoding_rs` does the decoding. It is called directly because `encoding_rs_io` replaces a
//! malformed byte without saying so, and we owe the user an error with its line.

use std::fs::File;
use std::io::{self, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, X_USER_DEFINED};

use super::{encoding, signature};
use crate::error::{Error, Result};

/// The most bytes that one read takes from the source.
pub(crate) const PIECE_BYTES: usize = 128 * 1024;

/// The text of `file`, and any warning. It is read in `encoding` unless it is UTF-8.
/// The last part says whether `encoding` was needed.
pub(crate) fn decode_whole(
    file: File,
    encoding: Option<&str>,
) -> Result<(String, Option<String>, bool)> {
    let if_not_utf8 = encoding.map(encoding::named).transpose()?;
    let mut decoder = Decoder { if_not_utf8, ..Decoder::reading(Box::new(file)) };
    let mut text = String::new();
    while decoder.read_into(&mut text)? {}
    let was_needed = decoder.encoding() != UTF_8 && if_not_utf8 == Some(decoder.encoding());
    Ok((text, decoder.warning, was_needed))
}

/// What the user has said of a file's encoding.
#[derive(Clone, Copy, Default)]
pub(crate) struct NamedEncoding<'a> {
    /// Such as `shift_jis`. With none, the encoding is detected.
    pub(crate) name: Option<&'a str>,
    /// Whether the name may be meant for another file, so that valid UTF-8 comes first.
    pub(crate) prefers_utf8: bool,
}

/// Line ends are left as they are, and errors are left for the caller to name.
pub(crate) struct Decoder {
    source: Box<dyn Read + Send>,
    /// The room for one read, which is cleared before each. A short text needs little.
    piece_bytes: usize,
    named: Option<&'static Encoding>,
    /// What the file declares, or a name that may be meant for another file.
    if_not_utf8: Option<&'static Encoding>,
    /// Absent for as long as all is ASCII, which any encoding that may be guessed reads alike.
    decoder: Option<encoding_rs::Decoder>,
    has_byte_order_mark: bool,
    /// Read but not yet decoded.
    pending: Vec<u8>,
    /// Room to decode in. Decoding into a long text would touch all its spare room at each bad byte.
    decoded: String,
    has_started: bool,
    has_ended: bool,
    lines_decoded: usize,
    warning: Option<String>,
}

impl Decoder {
    pub(crate) fn new(source: Box<dyn Read + Send>, encoding: NamedEncoding<'_>) -> Result<Self> {
        let named = encoding.name.map(encoding::named).transpose()?;
        if encoding.prefers_utf8 {
            return Ok(Self { if_not_utf8: named, ..Self::reading(source) });
        }
        Ok(Self { named, ..Self::reading(source) })
    }

    /// A page that is saved again as UTF-8 often keeps what it `declared`, so UTF-8 comes first.
    pub(crate) fn or_declared(self, declared: Option<&'static Encoding>) -> Self {
        Self { if_not_utf8: self.if_not_utf8.or(declared), ..self }
    }

    /// Gives a character for each byte, unless there is a byte-order mark or reading has begun.
    pub(crate) fn keep_bytes(&mut self) {
        self.named = Some(X_USER_DEFINED);
    }

    /// Gives `text` back, whatever kind of file it may look like.
    pub(crate) fn of_text(text: String) -> Self {
        let decoder = Some(UTF_8.new_decoder_with_bom_removal());
        let piece_bytes = text.len().clamp(1, PIECE_BYTES);
        Self {
            decoder,
            piece_bytes,
            has_started: true,
            ..Self::reading(Box::new(io::Cursor::new(text)))
        }
    }

    fn reading(source: Box<dyn Read + Send>) -> Self {
        Self {
            source,
            piece_bytes: PIECE_BYTES,
            named: None,
            if_not_utf8: None,
            decoder: None,
            has_byte_order_mark: false,
            pending: Vec::new(),
            decoded: String::new(),
            has_started: false,
            has_ended: false,
            lines_decoded: 0,
            warning: None,
        }
    }

    /// Appends what one read of the source gives, and returns whether more may follow.
    pub(crate) fn read_into(&mut self, text: &mut String) -> Result<bool> {
        let start = text.len();
        let mut first_bad = None;
        let has_more = self.read_marking(text, |at| _ = first_bad.get_or_insert(at))?;
        let sound = &text.as_bytes()[start..first_bad.unwrap_or(text.len())];
        self.lines_decoded += memchr::memchr_iter(b'\n', sound).count();
        match first_bad {
            Some(_) => Err(self.bad_byte_error().at_line(self.lines_decoded + 1)),
            None => Ok(has_more),
        }
    }

    pub(crate) fn bad_byte_error(&self) -> Error {
        Error::input(format!("this line is not valid {}", self.encoding().name()))
            .with_cure("save the file as UTF-8, or name its encoding with <opt:encoding>")
    }

    /// As `read_into`, but puts U+FFFD for a bad byte, and tells `mark` its place in `text`.
    pub(crate) fn read_marking(
        &mut self,
        text: &mut String,
        mark: impl FnMut(usize),
    ) -> Result<bool> {
        if self.has_ended {
            return Ok(false);
        }
        self.fill()?;
        if !self.has_started {
            self.start()?;
        }
        let length = self.choose_encoding()?;
        self.decode(length, text, mark);
        Ok(!self.has_ended)
    }

    fn start(&mut self) -> Result<()> {
        self.has_started = true;
        while !self.has_ended && !is_long_enough(&self.pending) {
            self.fill()?;
        }
        let head = &self.pending;
        let hidden = self.if_not_utf8.filter(|&other| encoding::passes_for_utf8(other, head));
        let named = self.named.or(hidden);
        let marked = Encoding::for_bom(head).map(|(marked, _)| marked);
        signature::refuse_binary(head, marked.or(named))?;
        if let Some((marked, named)) = marked.zip(named)
            && marked != named
            && named != X_USER_DEFINED
            // The name "utf-16" leaves the byte order open.
            && (marked, named) != (UTF_16BE, UTF_16LE)
        {
            self.warning = Some(format!("read as {}, as its first bytes say", marked.name()));
        }
        self.has_byte_order_mark = marked.is_some();
        self.decoder = marked.or(named).map(Encoding::new_decoder_with_bom_removal);
        Ok(())
    }

    pub(crate) fn has_byte_order_mark(&self) -> bool {
        self.has_byte_order_mark
    }

    /// What was guessed about the encoding since the last call.
    pub(crate) fn take_warning(&mut self) -> Option<String> {
        self.warning.take()
    }

    /// The encoding of what has been read so far.
    pub(crate) fn encoding(&self) -> &'static Encoding {
        self.decoder.as_ref().map_or(UTF_8, encoding_rs::Decoder::encoding)
    }

    fn fill(&mut self) -> Result<()> {
        let kept = self.pending.len();
        self.pending.resize(kept + self.piece_bytes, 0);
        let outcome = loop {
            match self.source.read(&mut self.pending[kept..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => break outcome,
            }
        };
        self.pending.truncate(kept + *outcome.as_ref().unwrap_or(&0));
        let count = outcome.map_err(|error| Error::io("read the file", &error))?;
        self.has_ended = count == 0;
        Ok(())
    }

    /// Chooses the encoding once a whole line is not ASCII, and returns how much can be decoded.
    fn choose_encoding(&mut self) -> Result<usize> {
        if self.decoder.is_some() || self.pending.is_ascii() {
            return Ok(self.pending.len());
        }
        let ascii = Encoding::ascii_valid_up_to(&self.pending);
        let mut searched = ascii;
        while !self.has_ended
            && searched < ascii + PIECE_BYTES
            && !self.pending[searched..].contains(&b'\n')
        {
            // Whoever writes to a pipe may send no more until the lines so far are answered.
            if let Some(at) = memchr::memrchr(b'\n', &self.pending[..ascii]) {
                return Ok(at + 1);
            }
            searched = self.pending.len();
            self.fill()?;
        }
        let (encoding, warning) = encoding::choose(&self.pending, self.has_ended, self.if_not_utf8);
        self.decoder = Some(encoding.new_decoder_without_bom_handling());
        self.warning = warning;
        Ok(self.pending.len())
    }

    fn decode(&mut self, length: usize, text: &mut String, mut mark: impl FnMut(usize)) {
        let mut ascii = UTF_8.new_decoder_without_bom_handling();
        let decoder = self.decoder.as_mut().unwrap_or(&mut ascii);
        let room = decoder.max_utf8_buffer_length(length).unwrap_or_default();
        self.decoded.extend(std::iter::repeat_n('\0', room.saturating_sub(self.decoded.len())));
        let mut rest = &self.pending[..length];
        loop {
            let (result, read, written) =
                decoder.decode_to_str_without_replacement(rest, &mut self.decoded, self.has_ended);
            text.push_str(&self.decoded[..written]);
            rest = &rest[read..];
            match result {
                DecoderResult::InputEmpty => break,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(..) => {
                    mark(text.len());
                    text.push(char::REPLACEMENT_CHARACTER);
                }
            }
        }
        self.pending.drain(..length);
    }
}

/// Whether `head` tells what kind of file it opens. A short first line must not wait for a second.
fn is_long_enough(head: &[u8]) -> bool {
    let is_short_line = head.contains(&b'\n') && !head.contains(&0);
    // In UTF-16, four bytes hold the two zeros that give it away.
    is_short_line || head.len() >= signature::BYTES || (head.contains(&b'\n') && head.len() >= 4)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::whole::read_text_file;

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
        let mut decoder =
            Decoder::new(Box::new(source), NamedEncoding { name, prefers_utf8: false })?;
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
        let cases: [(Vec<u8>, &str, bool); 6] = [
            (text.into(), text, false),
            (marked.clone().into(), text, false),
            (little(&marked), text, false),
            (big(&marked), text, false),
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
    fn other_encodings_are_guessed_or_named() {
        let russian = b"\xCA\xE0\xE7\xE0\xED\xFC";
        for (encoding, text) in [
            (encoding_rs::WINDOWS_1251, "Анна уехала из Казани в пятницу вечером."),
            (encoding_rs::WINDOWS_1254, "Gülşen Doğan yarın Iğdır'dan İzmir'e taşınıyor."),
            (encoding_rs::WINDOWS_1250, "Małgorzata pojechała z Poznania do Świnoujścia."),
            (encoding_rs::WINDOWS_1250, "Đurđica će sutra otići u Čakovec i Križevce."),
            (encoding_rs::SHIFT_JIS, "田中さんは金曜日に東京を出発しました。"),
        ] {
            assert_eq!(decode(&encoding.encode(text).0, None).unwrap(), (text.to_owned(), true));
        }
        assert_eq!(decode(russian, Some("cp1251")).unwrap(), ("Казань".to_owned(), false));
        assert_eq!(decode(b"caf\xE9", Some("Latin-1")).unwrap(), ("café".to_owned(), false));
        assert!(decode(b"caf\xE9", Some("utf-8")).is_err());
        assert!(decode(b"", Some("klingon")).is_err());
    }

    #[test]
    fn damaged_utf8_is_refused_at_its_line() {
        let damaged = b"caf\xC3\xA9\nok\nn\xC3\xA9e\nbad \xE9 byte";
        for step in [1, usize::MAX] {
            assert_eq!(decode_by(step, damaged, None).unwrap_err().line(), Some(4));
        }
    }

    #[test]
    fn utf16_with_no_mark_must_be_named() {
        let bytes = Vec::from_iter("Tromsø\n".encode_utf16().flat_map(u16::to_le_bytes));
        assert!(decode(&bytes, None).unwrap_err().to_string().contains("`encoding(utf-16le)`"));
        assert_eq!(decode(&bytes, Some("utf-16le")).unwrap().0, "Tromsø\n");
    }

    #[test]
    fn an_accent_after_much_ascii_decides_the_encoding() {
        let ascii = "plain\n".repeat(PIECE_BYTES);
        let bytes = [ascii.as_bytes(), b"caf\xE9\n"].concat();
        assert_eq!(decode(&bytes, None).unwrap(), (ascii + "café\n", true));
    }

    #[test]
    fn valid_utf8_is_utf8() {
        for text in ["Kɔfi", "the ABɔ file", "Gruߓ", "TNFɑ", "a酔", "HAWAIʻI", "IPAɒ in Łódź"]
        {
            assert_eq!(decode(text.as_bytes(), None).unwrap(), (text.to_owned(), false));
        }
    }

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..Default::default()
        })]

        #[test]
        fn each_bad_byte_is_marked_however_the_bytes_arrive(
            bytes in proptest::collection::vec(proptest::sample::select(&b"a\n\xC3\xA9\xE2\x82\xFF"[..]), 0..40),
            step in 1..9_usize,
        ) {
            let source = Trickle(io::Cursor::new([b"text\n", &bytes[..]].concat()), step);
            let named = NamedEncoding { name: Some("utf-8"), prefers_utf8: false };
            let mut decoder = Decoder::new(Box::new(source), named).unwrap();
            let mut text = String::new();
            let mut marks = Vec::new();
            while decoder.read_marking(&mut text, |at| marks.push(at)).unwrap() {}
            assert_eq!(text[5..], String::from_utf8_lossy(&bytes));
            assert!(text.match_indices('\u{FFFD}').map(|(at, _)| at).eq(marks));
        }
    }

    #[test]
    fn text_that_opens_like_a_signature_is_read() {
        for text in ["BMW opened a plant.", "MZ is a code.", "<html>Ada", "We got a %PDF file."] {
            assert_eq!(decode(text.as_bytes(), None).unwrap(), (text.to_owned(), false));
        }
    }

    #[test]
    fn binary_files_are_refused() {
        let picture = decode(b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR", None);
        assert!(picture.unwrap_err().to_string().contains("image/png"));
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
