//! Chooses a file's encoding.
//!
//! A byte-order mark decides; failing that, the user's choice; failing that, `chardetng`'s guess.
//! Any guess other than UTF-8 comes with a warning.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result};

pub(super) const NAME_THE_ENCODING: &str =
    "save the file as UTF-8, or name its encoding with --encoding";

/// An encoding, and what the user should hear of how it was chosen.
pub(super) struct Choice {
    pub(super) encoding: &'static Encoding,
    pub(super) warning: Option<String>,
}

/// Takes the web's names for encodings, and Python's spellings of them.
pub(super) fn named(name: &str) -> Result<&'static Encoding> {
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

/// The encoding, if the user or the file's first bytes settle it.
pub(super) fn from_head(head: &[u8], named: Option<&'static Encoding>) -> Result<Option<Choice>> {
    refuse_by_signature(head)?;
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        // The name "utf-16" leaves the byte order open.
        let agrees = named
            .is_none_or(|named| named == encoding || (named == UTF_16LE && encoding == UTF_16BE));
        let warning =
            (!agrees).then(|| format!("read as {}, as its first bytes say", encoding.name()));
        return Ok(Some(Choice { encoding, warning }));
    }
    if let Some(encoding) = named {
        return Ok(Some(Choice { encoding, warning: None }));
    }
    let Some(encoding) = unmarked_utf16(head)? else { return Ok(None) };
    let warning = Some(format!("no byte-order mark; read as {}", encoding.name()));
    Ok(Some(Choice { encoding, warning }))
}

/// The likeliest encoding of `sample`, which is not all ASCII.
pub(super) fn guess(sample: &[u8]) -> Choice {
    if is_mostly_utf8(sample) {
        return Choice { encoding: UTF_8, warning: None };
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    // Naming a Western domain makes Windows-1252 win where the evidence is slight.
    let encoding = detector.guess(Some(b"uk"), Utf8Detection::Deny);
    let name = encoding.name().replace("windows", "Windows");
    Choice { encoding, warning: Some(format!("not UTF-8; read as {name}")) }
}

/// `chardetng` rules UTF-8 out at one broken byte, and would so garble every sound character.
fn is_mostly_utf8(sample: &[u8]) -> bool {
    let mut sound = 0;
    let mut broken = 0;
    for chunk in sample.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    sound >= broken
}

/// Only these signatures are trusted alone. Others, such as `BM`, also open ordinary text.
fn refuse_by_signature(head: &[u8]) -> Result<()> {
    let (what, cure) = if head.starts_with(b"\xFF\xFE\0\0") || head.starts_with(b"\0\0\xFE\xFF") {
        ("UTF-32", "save it as UTF-8")
    } else if infer::archive::is_gz(head) {
        ("compressed with gzip", "unpack it first, or pipe it through zcat")
    } else if infer::archive::is_zip(head) {
        ("a zip archive or an office document", "save it as plain text")
    } else if infer::archive::is_pdf(&head[..head.len().min(4)]) {
        // Given more bytes, `infer` would also take a text that mentions `%PDF` for one.
        ("a PDF", "extract its text first")
    } else {
        return Ok(());
    };
    Err(Error::input(format!("the file is {what}")).with_cure(cure))
}

/// `chardetng` does not detect UTF-16. There every ASCII character has a zero byte, always on the
/// same side, while other text has at most a stray one.
fn unmarked_utf16(head: &[u8]) -> Result<Option<&'static Encoding>> {
    let zeros = memchr::memchr_iter(0, head).count();
    let odd = memchr::memchr_iter(0, head).filter(|at| at % 2 == 1).count();
    let even = zeros - odd;
    let is_utf8 = || str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none());
    if zeros == 0 || ((zeros == 1 || zeros * 20 < head.len()) && is_utf8()) {
        Ok(None)
    } else if odd > even * 8 && odd * 16 > head.len() {
        Ok(Some(UTF_16LE))
    } else if even > odd * 8 && even * 16 > head.len() {
        Ok(Some(UTF_16BE))
    } else {
        Err(not_text(head))
    }
}

fn not_text(head: &[u8]) -> Error {
    match infer::get(head) {
        Some(kind) if kind.matcher_type() != infer::MatcherType::Text => {
            Error::input(format!("the file looks like {}, not text", kind.mime_type()))
                .with_cure("unpack it or extract its text first")
        }
        _ => Error::input("the file holds zero bytes, so it does not look like text")
            .with_cure(NAME_THE_ENCODING),
    }
}
