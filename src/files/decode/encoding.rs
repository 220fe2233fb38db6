//! Names an encoding, or has `chardetng` guess it.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result};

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

/// The bytes of `text`, and whether `encoding` lacks one of its characters. `encoding_rs` writes no UTF-16.
pub(crate) fn encode<'a>(text: &'a str, encoding: &'static Encoding) -> (Cow<'a, [u8]>, bool) {
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let bytes = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return (text.encode_utf16().flat_map(bytes).collect(), false);
    }
    let (bytes, _, is_lossy) = encoding.encode(text);
    (bytes, is_lossy)
}

/// Whether `head` is in an encoding that is valid as UTF-8 too, and shows only by a control code.
pub(super) fn passes_for_utf8(encoding: &'static Encoding, head: &[u8]) -> bool {
    let code = if encoding == ISO_2022_JP { 0x1B } else { 0 };
    !encoding.is_ascii_compatible() && head.contains(&code)
}

/// The encoding of a file that goes on with `sample`, which is not all ASCII, and a warning if that
/// is a guess. `is_whole` says that the file ends there.
pub(super) fn choose(
    sample: &[u8],
    is_whole: bool,
    if_not_utf8: Option<&'static Encoding>,
) -> (&'static Encoding, Option<String>) {
    if is_utf8(sample, is_whole) {
        return (UTF_8, None);
    }
    if let Some(encoding) = if_not_utf8.filter(|encoding| encoding.is_ascii_compatible()) {
        return (encoding, None);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    let name = encoding.name().replace("windows", "Windows");
    (encoding, Some(format!("not UTF-8; read as {name}")))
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
