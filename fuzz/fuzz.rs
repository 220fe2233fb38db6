//! Fuzz targets, chosen by the variable `TARGET`: `rules`, `model`, or `read-EXTENSION`. `fuzz/run` runs them all.

#![no_main]

use std::sync::LazyLock;

use phraser::{Corpus, ReadOptions, Recognizer, RuleSet};

const TEXT: &str = "Dr. Ada Byron-King of Acme Inc. paid $5 in 東京 on 3 May.\n\nThe AI, she said.";
const HEADER_BYTES: usize = 26;
const ALIGNMENT: usize = 64;

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("TARGET").expect("TARGET is set"));
static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().expect("a folder"));

fn rules(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    // These would read whatever files the fuzzer came to name.
    if text.contains("include") || text.contains("file") {
        return;
    }
    let Ok(rules) = text.parse::<RuleSet>().inspect_err(|error| _ = error.to_string()) else { return };
    let printed = rules.to_string();
    assert_eq!(printed.parse::<RuleSet>().expect("printed rules load").to_string(), printed);
    if let Ok(recognizer) = Recognizer::blank().with_rules(&rules) {
        recognizer.explain(TEXT, &["Ada"]);
    }
}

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
fn model(data: &[u8]) {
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
    if let Ok(recognizer) = Recognizer::from_bytes(&bytes).and_then(|loaded| loaded.with_confidence(0.0)) {
        recognizer.find(TEXT);
    }
}

fn read(extension: &str, data: &[u8]) {
    let path = FOLDER.path().join("input").with_extension(extension);
    std::fs::write(path.with_extension("txt"), TEXT).expect("room for a file");
    std::fs::write(&path, data).expect("room for a file");
    let corpus = Corpus::from_path_with(&path, &ReadOptions::new().skip_bad(data.len().is_multiple_of(2)));
    let Ok(corpus) = corpus.inspect_err(|error| _ = error.to_string()) else { return };
    for document in corpus.documents() {
        for entity in document.entities().iter().chain(&Recognizer::blank().patch(document)) {
            assert_eq!(&document.text()[entity.range()], entity.text());
        }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| match TARGET.strip_prefix("read-") {
    Some(extension) => read(extension, data),
    None if *TARGET == "model" => model(data),
    None => rules(data),
});
