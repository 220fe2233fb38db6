//! Fuzz targets, chosen by the variable `TARGET`: `rules`, `model`, or `read-EXTENSION`. `fuzz/run` runs them all.

#![no_main]

use std::sync::LazyLock;

use phraser::{Corpus, ReadOptions, Recognizer, RuleSet};

const TEXT: &str = "Dr. Ada Byron-King of Acme Inc. paid $5 in 東京 on 3 May.\n\nThe AI, she said.";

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

/// The length and the header's checksum are mended, or nothing would get past them.
fn model(data: &[u8]) {
    let Some((header, body)) = data.split_at_checked(26) else { return };
    let manifest = body
        .split_first_chunk()
        .and_then(|(length, rest)| rest.get(..u32::from_le_bytes(*length) as usize));
    let is_format_1 = header[10] == 1;
    let checksum = crc32fast::hash(manifest.filter(|_| !is_format_1).unwrap_or(body));
    let length = body.len() as u64;
    let bytes = [&header[..14], &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat();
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
