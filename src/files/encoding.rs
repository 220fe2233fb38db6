//! Chooses a file's encoding.
//!
//! A byte-order mark decides; failing that, the user's choice; failing that, UTF-8 if the bytes
//! bear it out; failing that, what a page declares, or else `chardetng`'s guess.
//! Any guess other than UTF-8 comes with a warning.

use std::sync::LazyLock;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use regex::bytes::Regex;

use super::evidence::Utf8Evidence;
use super::signature;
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
    signature::refuse_known(head)?;
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        // The name "utf-16" leaves the byte order open.
        let agrees = named
            .is_none_or(|named| named == encoding || (named == UTF_16LE && encoding == UTF_16BE));
        let warning =
            (!agrees).then(|| format!("read as {}, as its first bytes say", encoding.name()));
        return Ok(Some(Choice { encoding, warning }));
    }
    // This one is all ASCII, so nothing later would call for a guess.
    let named = named.or_else(|| declared(head).filter(|&encoding| encoding == ISO_2022_JP));
    if let Some(encoding) = named {
        if encoding.is_ascii_compatible() && memchr::memchr_iter(0, head).count() > 1 {
            signature::binary_kind(head).map_or(Ok(()), Err)?;
        }
        return Ok(Some(Choice { encoding, warning: None }));
    }
    let Some(encoding) = unmarked_utf16(head)? else { return Ok(None) };
    let warning = Some(format!("no byte-order mark; read as {}", encoding.name()));
    Ok(Some(Choice { encoding, warning }))
}

/// The encoding that a page or an XML file names for itself, if `head` opens one.
pub(super) fn declared(head: &[u8]) -> Option<&'static Encoding> {
    static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r#"(?is-u)<!--.*?-->|<(?:meta\s[^<>]*?charset|\?xml\s[^<>]*?encoding)\s*=\s*["']?([\w:.-]+)"#;
        Regex::new(pattern).expect("the pattern is valid")
    });
    if !head.trim_ascii_start().starts_with(b"<") {
        return None;
    }
    let label = DECLARATION.captures_iter(head).find_map(|found| found.get(1))?;
    let encoding = Encoding::for_label_no_replacement(label.as_bytes())?;
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    (encoding.output_encoding() != UTF_8).then_some(encoding)
}

/// The likeliest encoding of `sample`, which is not all ASCII.
pub(super) fn guess(
    sample: &[u8],
    evidence: &Utf8Evidence,
    declared: Option<&'static Encoding>,
) -> Choice {
    // A page that is saved again as UTF-8 often keeps its old declaration.
    if let Some(encoding) = declared.filter(|_| !evidence.is_surely_utf8()) {
        return Choice { encoding, warning: None };
    }
    if evidence.is_utf8() {
        return Choice { encoding: UTF_8, warning: None };
    }
    if evidence.is_valid() {
        let warning = "valid as UTF-8 only by chance, it seems; read as Windows-1252 (if not, give --encoding utf-8)";
        return Choice { encoding: WINDOWS_1252, warning: Some(warning.into()) };
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    // Naming a Western domain makes Windows-1252 win where the evidence is slight.
    let encoding = detector.guess(Some(b"uk"), Utf8Detection::Deny);
    Choice { encoding, warning: Some(format!("not UTF-8; read as {}", shown(encoding))) }
}

/// Takes back a `guess` that a stray byte led to.
pub(super) fn back_to_utf8(guess: &'static Encoding) -> Choice {
    let warning = format!(
        "read as {} at first, and as UTF-8 once its text proved to be; --encoding settles it",
        shown(guess)
    );
    Choice { encoding: UTF_8, warning: Some(warning) }
}

fn shown(encoding: &'static Encoding) -> String {
    encoding.name().replace("windows", "Windows")
}

/// `chardetng` does not detect UTF-16. There every ASCII character has a zero byte, always on the
/// same side, while other text has at most a stray one.
fn unmarked_utf16(head: &[u8]) -> Result<Option<&'static Encoding>> {
    let zeros = memchr::memchr_iter(0, head).count();
    let odd = memchr::memchr_iter(0, head).filter(|at| at % 2 == 1).count();
    let even = zeros - odd;
    if zeros == 0 || ((zeros == 1 || zeros * 20 < head.len()) && is_nearly_utf8(head)) {
        Ok(None)
    } else if odd > even * 8 && odd * 16 > head.len() {
        Ok(Some(UTF_16LE))
    } else if even > odd * 8 && even * 16 > head.len() {
        Ok(Some(UTF_16BE))
    } else {
        Err(not_text(head))
    }
}

/// Whether `head` is UTF-8, but for a little damage such as one bad record holds.
fn is_nearly_utf8(head: &[u8]) -> bool {
    if str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none()) {
        return true;
    }
    let broken: usize = head.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let controls = head.iter().filter(|&&byte| byte < b'\t' || (0x0E..0x1B).contains(&byte));
    (broken + controls.count()) * 10 < head.len() && signature::binary_kind(head).is_none()
}

fn not_text(head: &[u8]) -> Error {
    signature::binary_kind(head).unwrap_or_else(|| {
        Error::input("the file holds zero bytes, so it does not look like text")
            .with_cure(NAME_THE_ENCODING)
    })
}
