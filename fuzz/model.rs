//! The loader of models.

use phraser::Recognizer;

use crate::TEXT;

const HEADER_BYTES: usize = 26;
const ALIGNMENT: usize = 64;

/// A manifest of format 2, with the checksums that its sections now have, and then those sections.
fn with_mended_sections(body: &[u8]) -> Option<(Vec<u8>, Vec<&[u8]>)> {
    let (length, rest) = body.split_first_chunk()?;
    let length = u32::from_le_bytes(*length) as usize;
    let mut manifest: serde_json::Value = serde_json::from_slice(rest.get(..length)?).ok()?;
    let mut end = HEADER_BYTES + 4 + length;
    let mut sections = Vec::new();
    for entry in manifest.get_mut("sections")?.as_array_mut()? {
        let start = end.next_multiple_of(ALIGNMENT);
        end = start.checked_add(entry.get("bytes")?.as_u64()? as usize)?;
        let section = body.get(start - HEADER_BYTES..end - HEADER_BYTES)?;
        entry["checksum"] = crc32fast::hash(section).into();
        sections.push(section);
    }
    Some((serde_json::to_vec(&manifest).ok()?, sections))
}

/// The length and the checksums are mended, or nothing would get past them.
pub fn model(data: &[u8]) {
    let Some((header, body)) = data.split_at_checked(HEADER_BYTES) else { return };
    let mut bytes = header.to_vec();
    let checksum = match with_mended_sections(body) {
        Some((manifest, sections)) => {
            bytes.extend((manifest.len() as u32).to_le_bytes());
            bytes.extend(&manifest);
            for section in sections {
                bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
                bytes.extend(section);
            }
            crc32fast::hash(&manifest)
        }
        None => {
            bytes.extend(body);
            crc32fast::hash(body)
        }
    };
    let length = (bytes.len() - HEADER_BYTES) as u64;
    bytes[14..22].copy_from_slice(&length.to_le_bytes());
    bytes[22..HEADER_BYTES].copy_from_slice(&checksum.to_le_bytes());
    if let Ok(recognizer) =
        Recognizer::from_bytes(&bytes).and_then(|loaded| loaded.with_confidence(0.0))
    {
        recognizer.find(TEXT);
    }
}
