//! Format 2: the header, the manifest's length in four bytes, the manifest in JSON, and the sections.
//!
//! Each section starts on a multiple of 64 bytes, after zeros, and has a CRC-32 in the manifest.

use std::collections::BTreeMap;

use bytes::{Buf, BufMut, Bytes};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::header::{Header, damaged};
use crate::error::Result;
use crate::sections::Parts;

/// A cache line, which is also enough for any number or vector.
pub(super) const ALIGNMENT: usize = 64;
/// Parsed JSON takes many times its own size.
const MAX_MANIFEST_BYTES: u32 = 16 << 20;
const MANIFEST_START: usize = Header::BYTES + 4;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Manifest {
    #[serde(flatten)]
    pub(super) values: BTreeMap<String, Value>,
    /// In the order that they lie in the file.
    pub(super) sections: Vec<SectionEntry>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SectionEntry {
    pub(crate) name: String,
    pub(crate) bytes: usize,
    checksum: u32,
    /// Whether a reader that does not know the section may do without it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) optional: bool,
}

/// `optional` names the sections that an older reader may skip.
pub(super) fn write(parts: Parts, optional: &[&str]) -> Vec<u8> {
    let entry = |(name, bytes): (&String, &Bytes)| SectionEntry {
        name: name.clone(),
        bytes: bytes.len(),
        checksum: crc32fast::hash(bytes),
        optional: optional.contains(&name.as_str()),
    };
    let sections = parts.sections.iter().map(entry).collect();
    let manifest = serde_json::to_vec(&Manifest { values: parts.values, sections })
        .expect("a manifest holds only JSON values");
    let mut end = MANIFEST_START + manifest.len();
    for section in parts.sections.values() {
        end = end.next_multiple_of(ALIGNMENT) + section.len();
    }

    let mut file = Vec::with_capacity(end);
    let length = (end - Header::BYTES) as u64;
    Header { format: 2, length, checksum: crc32fast::hash(&manifest) }.write(&mut file);
    file.put_u32_le(manifest.len() as u32);
    file.put_slice(&manifest);
    for section in parts.sections.values() {
        file.resize(file.len().next_multiple_of(ALIGNMENT), 0);
        file.put_slice(section);
    }
    file
}

/// The parts of a whole `file`, which share its memory, and its table of sections.
pub(super) fn read(
    header: &Header,
    file: &Bytes,
    checks_sections: bool,
) -> Result<(Parts, Vec<SectionEntry>)> {
    let mut rest = &file[Header::BYTES..];
    let length = rest.try_get_u32_le().ok().filter(|&length| length <= MAX_MANIFEST_BYTES);
    let text = length
        .and_then(|length| rest.get(..length as usize))
        .filter(|text| crc32fast::hash(text) == header.checksum)
        .ok_or_else(|| damaged("damaged: the checksum of its manifest does not match"))?;
    let manifest: Manifest = serde_json::from_slice(text)
        .map_err(|error| damaged(&format!("damaged: its manifest cannot be read ({error})")))?;

    let mut parts = Parts { values: manifest.values, sections: BTreeMap::new() };
    let mut end = MANIFEST_START + text.len();
    for entry in &manifest.sections {
        let start = end.next_multiple_of(ALIGNMENT);
        let section = file
            .get(start..start.saturating_add(entry.bytes))
            .filter(|_| file[end..start].iter().all(|&byte| byte == 0))
            .filter(|section| !checks_sections || crc32fast::hash(section) == entry.checksum)
            .ok_or_else(|| {
                damaged(&format!("damaged: the checksum of {:?} does not match", entry.name))
            })?;
        end = start + section.len();
        parts.sections.insert(entry.name.clone(), file.slice(start..end));
    }
    if end != file.len() || parts.sections.len() != manifest.sections.len() {
        return Err(damaged("damaged: its table of sections does not fit it"));
    }
    Ok((parts, manifest.sections))
}
