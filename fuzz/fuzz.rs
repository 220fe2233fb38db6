//! Fuzz targets, chosen by the variable `TARGET`. `fuzz/run` lists and runs them.

#![no_main]

mod model;
mod read;
mod redact;

use std::sync::LazyLock;

use phraser::{Document, Recognizer, RuleSet, ValueOptions, fuzzing};

const TEXT: &str = "Dr. Ada Byron-King of Acme Inc. paid $5 in 東京 on 3 May.\n\nThe AI, she said.";

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("TARGET").expect("TARGET is set"));
static FOLDER: LazyLock<tempfile::TempDir> =
    LazyLock::new(|| tempfile::tempdir().expect("a folder"));

fn rules(text: &str) {
    // These would read whatever files the fuzzer came to name.
    if text.contains("include") || text.contains("file") {
        return;
    }
    let Ok(rules) = text.parse::<RuleSet>().inspect_err(|error| _ = error.to_string()) else {
        return;
    };
    let printed = rules.to_string();
    assert_eq!(printed.parse::<RuleSet>().expect("printed rules load").to_string(), printed);
    if let Ok(recognizer) = Recognizer::blank().with_rules(&rules) {
        recognizer.explain(TEXT, &["Ada"]);
    }
}

/// The first line is the text that was asked about.
fn answer(input: &str) {
    let (text, said) = input.split_once('\n').unwrap_or((TEXT, input));
    fuzzing::answer(text, said);
}

/// The input is marked text, so that any words may be given as a date or an amount.
fn values(marked: &str) {
    static READERS: LazyLock<[Recognizer; 4]> = LazyLock::new(|| {
        let options = [
            ValueOptions::new(),
            ValueOptions::new().today("2020-02-29").locale("en-US"),
            ValueOptions::new().today("9999-12-31").locale("de-CH"),
            ValueOptions::new().today("1900-01-01").locale("ja"),
        ];
        options.map(|options| Recognizer::blank().with_values(&options).expect("sound options"))
    });
    let Ok(document) = Document::from_marked(marked) else { return };
    for entity in READERS[marked.len() % READERS.len()].patch(&document) {
        if let Some(value) = entity.value() {
            _ = (value.amount(), value.amount_to(), value.period(), value.to_string());
        }
    }
    if let Some(first) = document.entities().first() {
        _ = READERS[1].with_values(&ValueOptions::new().today(first.text()));
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let text = || String::from_utf8_lossy(data);
    match TARGET.split_once('-').unwrap_or((&TARGET, "")) {
        ("read", extension) => read::read(extension, data),
        ("redact", extension) => redact::redact(extension, data),
        ("model", _) => model::model(data),
        ("rules", _) => rules(&text()),
        ("outline", _) => fuzzing::outline(&text()),
        ("answer", _) => answer(&text()),
        ("values", _) => values(&text()),
        _ => panic!("there is no target {}", *TARGET),
    }
});
