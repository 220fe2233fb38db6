//! Redaction of each kind of file, with restoring as its inverse.

use std::sync::LazyLock;

use phraser::{Format, Mapping, ReadOptions, Recognizer, Redaction, Redactor};

use crate::{FOLDER, TARGET};

const NAMES: &str = r#"(def-name PER "Ada King" "Inês Prado" "田中")"#;

/// It is named, since the placeholders could make a file look like another kind.
fn format() -> Format {
    match TARGET.trim_start_matches("redact-") {
        "jsonl" => Format::Jsonl,
        "json" => Format::Json,
        "csv" => Format::Csv,
        "html" => Format::Html,
        "eml" => Format::Mail,
        _ => Format::Text,
    }
}

pub fn redact(extension: &str, data: &[u8]) {
    static REDACTOR: LazyLock<Redactor> = LazyLock::new(|| {
        let recognizer = Recognizer::blank().with_rules(&NAMES.parse().expect("sound rules"));
        let redaction = Redaction::new().format(format()).jobs(1);
        redaction.build(&recognizer.expect("sound rules")).expect("sound options")
    });
    let [input, safe, restored, mapping] = ["input", "safe", "restored", "mapping"]
        .map(|name| FOLDER.path().join(name).with_extension(extension));
    std::fs::write(&input, data).expect("room for a file");
    let outcome = REDACTOR.redact_files([&input], Some(&safe), Some(&mapping));
    let Ok(summary) = outcome.inspect_err(|error| _ = error.to_string()) else { return };
    // Restoring must be told any other encoding. A part of a mail names its own.
    if format() != Format::Mail && str::from_utf8(data).is_err() {
        return;
    }
    // A body passes for text by its share of zero bytes, which the placeholders change.
    if format() == Format::Mail && data.contains(&0) {
        return;
    }
    let mapping = Mapping::from_path(&mapping).expect("the mapping opens");
    let options = ReadOptions::new().format(format());
    mapping.restore_files([&safe], Some(&restored), &options).expect("what was written is read");
    // An attachment or an inline picture is dropped for good, with the headers that describe it.
    let lower = String::from_utf8_lossy(data).to_lowercase();
    let may_have_lost = summary.attachments() > 0 || lower.contains("content-disposition");
    if !may_have_lost {
        let restored = std::fs::read(&restored).expect("the file was written");
        assert!(restored == data, "restored as {}", restored.escape_ascii());
    }
}
