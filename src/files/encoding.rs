//! Chooses a file's encoding.
//!
//! A byte-order mark decides; failing that, the user's choice; failing that, UTF-8 if the bytes are
//! valid as such; failing that, what a page declares, or else `chardetng`'s guess, with a warning.

use std::sync::LazyLock;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};
use regex::bytes::Regex;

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
    if signature::is_binary(head) {
        return Err(signature::binary_kind(head).unwrap_or_else(|| {
            Error::input("the file holds zero bytes, so it does not look like text").with_cure(
                "if it is UTF-16 with no byte-order mark, give --encoding utf-16le or utf-16be",
            )
        }));
    }
    Ok(None)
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

/// The encoding of a file that goes on with `sample`, which is not all ASCII. `is_whole` says that
/// the file ends there. A page that is saved again as UTF-8 often keeps what it `declared`.
pub(super) fn guess(sample: &[u8], is_whole: bool, declared: Option<&'static Encoding>) -> Choice {
    if is_utf8(sample, is_whole) {
        return Choice { encoding: UTF_8, warning: None };
    }
    if let Some(encoding) = declared {
        return Choice { encoding, warning: None };
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    let name = encoding.name().replace("windows", "Windows");
    Choice { encoding, warning: Some(format!("not UTF-8; read as {name}")) }
}

/// Whether most words that are not ASCII are valid. A bad byte then spoils only its own record,
/// where `chardetng` would rule UTF-8 out and garble all the others.
fn is_utf8(sample: &[u8], is_whole: bool) -> bool {
    let is_valid = |word: &&[u8]| match str::from_utf8(word) {
        Ok(_) => true,
        Err(error) => error.error_len().is_none() && !is_whole && sample.ends_with(word),
    };
    let words = sample.split(|byte| byte.is_ascii_whitespace() || b"\",<".contains(byte));
    let words = words.filter(|word| !word.is_ascii());
    2 * words.clone().filter(is_valid).count() > words.count()
}
