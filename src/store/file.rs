//! The model file: a signature, the format version, the length and CRC-32 of the rest, and then the
//! `Model` in postcard's encoding. Nothing in it is compressed, so nothing expands.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Model;
use crate::error::{Error, Result};
use crate::tagger::FEATURES_VERSION;
use crate::text::TOKENIZER_VERSION;

/// The first byte is no text, and a transfer that changes line ends spoils the last two.
const SIGNATURE: &[u8; 10] = b"\x89PHRASER\r\n";
const VERSION: u32 = 1;
const HEADER_BYTES: usize = SIGNATURE.len() + 16;
const MAX_BYTES: u64 = 1 << 30;

struct Header {
    length: u64,
    checksum: u32,
}

fn damaged(how: &str) -> Error {
    Error::model(format!("this model is {how}")).with_cure("copy it again, or train it again")
}

fn too_new(what: &str, version: u32, known: u32) -> Error {
    Error::model(format!(
        "this model has {what} version {version}, and this Phraser knows up to {known}"
    ))
    .with_cure("upgrade Phraser")
}

fn header(bytes: &[u8]) -> Result<Header> {
    let Some(fields) = bytes.strip_prefix(SIGNATURE) else {
        return Err(match !bytes.is_empty() && SIGNATURE.starts_with(bytes) {
            true => damaged("truncated"),
            false => Error::model("this is not a Phraser model").with_cure(
                "name a file that `phraser train` wrote; a rule file goes after --rules",
            ),
        });
    };
    let fields = u128::from_le_bytes(*fields.first_chunk().ok_or_else(|| damaged("truncated"))?);
    let (version, length, checksum) = (fields as u32, (fields >> 32) as u64, (fields >> 96) as u32);
    match version {
        0 => Err(damaged("damaged: its format version is 0")),
        _ if version > VERSION => Err(too_new("format", version, VERSION)),
        _ if length > MAX_BYTES => Err(damaged("damaged, or larger than the limit of 1 GiB")),
        _ => Ok(Header { length, checksum }),
    }
}

/// Eight hex digits that tell one model from another.
pub(crate) fn fingerprint(bytes: &[u8]) -> String {
    format!("{:08x}", header(bytes).map_or(0, |header| header.checksum))
}

pub(crate) fn is_model_file(path: &Path) -> bool {
    let mut start = [0; SIGNATURE.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == *SIGNATURE
}

/// Reads no more of a foreign file than its first bytes.
pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>> {
    let failed = |error| {
        Error::io("read the model", &error).with_cure("give en, none, or the path of a model")
    };
    let (mut file, mut bytes) = (File::open(path).map_err(failed)?, Vec::new());
    file.by_ref().take(HEADER_BYTES as u64).read_to_end(&mut bytes).map_err(failed)?;
    let length = header(&bytes)?.length;
    bytes.reserve(file.metadata().map_or(0, |found| found.len()).min(length) as usize + 1);
    file.take(length + 1).read_to_end(&mut bytes).map_err(failed)?;
    Ok(bytes)
}

impl Model {
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let body = postcard::to_stdvec(self).expect("a model holds only what postcard can write");
        let (length, checksum) = (body.len() as u64, crc32fast::hash(&body));
        [
            SIGNATURE,
            &VERSION.to_le_bytes()[..],
            &length.to_le_bytes(),
            &checksum.to_le_bytes(),
            &body,
        ]
        .concat()
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let Header { length, checksum } = header(bytes)?;
        let body = &bytes[HEADER_BYTES..];
        if (body.len() as u64) < length {
            return Err(damaged(&format!(
                "truncated: it has {} of its {length} bytes",
                body.len()
            )));
        }
        if body.len() as u64 > length || crc32fast::hash(body) != checksum {
            return Err(damaged("damaged: its checksum does not match"));
        }
        let model = postcard::from_bytes::<Self>(body).ok().filter(Self::is_sound);
        match model.ok_or_else(|| damaged("damaged: its parts do not fit together"))? {
            model if model.tokenizer_version > TOKENIZER_VERSION => {
                Err(too_new("tokeniser", model.tokenizer_version, TOKENIZER_VERSION))
            }
            model if model.features_version > FEATURES_VERSION => {
                Err(too_new("feature", model.features_version, FEATURES_VERSION))
            }
            model => Ok(model),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(bytes: &[u8]) -> String {
        Model::from_bytes(bytes).unwrap_err().to_string()
    }

    #[test]
    fn every_cut_and_every_changed_byte_is_refused() {
        let bytes = Model { rules: "(def-name X \"x\")".into(), ..Model::default() }.to_bytes();
        assert_eq!(Model::from_bytes(&bytes).unwrap().rules, "(def-name X \"x\")");
        for at in 1..bytes.len() {
            assert!(refusal(&bytes[..at]).contains("truncated"), "{at}");
            let mut changed = bytes.clone();
            changed[at] ^= 4;
            assert!(Model::from_bytes(&changed).is_err(), "{at}");
        }
        assert!(refusal(b"(def-name X \"x\")").contains("not a Phraser model"));
    }

    #[test]
    fn a_newer_model_asks_for_an_upgrade() {
        let mut bytes = Model::default().to_bytes();
        bytes[SIGNATURE.len()] += 1;
        assert!(
            refusal(&bytes).contains("format version 2") && refusal(&bytes).contains("upgrade")
        );
        assert!(
            refusal(&Model { tokenizer_version: 9, ..Model::default() }.to_bytes())
                .contains("tokeniser version 9")
        );
    }
}
