use bytes::Bytes;
use serde_json::json;

use super::header::SIGNATURE;
use super::{FileFacts, Model, ModelFile, v2};
use crate::error::Result;

const RULES: &str = "(def-name X \"x\")";
const RELEASED: [&[u8]; 5] = [
    include_bytes!("../../tests/released/v1/none.phraser"),
    include_bytes!("../../tests/released/v1/chunk.phraser"),
    include_bytes!("../../tests/released/v1/nymble.phraser"),
    include_bytes!("../../tests/released/v1/perceptron.phraser"),
    include_bytes!("../../tests/released/v1/unspaced.phraser"),
];

fn open(bytes: &[u8]) -> Result<(Model, FileFacts)> {
    ModelFile::copy_of(bytes).open()
}

fn refusal(bytes: &[u8]) -> String {
    open(bytes).unwrap_err().to_string()
}

fn small_model() -> Model {
    Model { rules: RULES.into(), ..Model::default() }
}

#[test]
fn every_cut_and_every_changed_byte_is_refused_in_each_format() {
    for bytes in [&small_model().to_bytes(), RELEASED[0]] {
        assert!(open(bytes).is_ok());
        for at in 1..bytes.len() {
            assert!(refusal(&bytes[..at]).contains("truncated"), "{at}");
            let mut changed = bytes.to_vec();
            changed[at] ^= 4;
            assert!(open(&changed).is_err(), "{at}");
        }
        assert!(refusal(&[bytes, &[0]].concat()).contains("past its end"));
    }
    assert!(refusal(RULES.as_bytes()).contains("not a Phraser model"));
}

#[test]
fn a_newer_model_asks_for_an_upgrade() {
    let mut newer_format = small_model().to_bytes();
    newer_format[SIGNATURE.len()] += 1;
    let newer_tokens = Model { tokenizer_version: 9, ..small_model() }.to_bytes();
    let mut parts = small_model().to_parts();
    parts.put_value("tagger", &"transformer");
    let newer_tagger = v2::write(parts, &[]);
    for (bytes, cause) in [
        (newer_format, "format version 3"),
        (newer_tokens, "tokeniser version 9"),
        (newer_tagger, "\"transformer\""),
    ] {
        let refusal = refusal(&bytes);
        assert!(refusal.contains(cause) && refusal.contains("upgrade"), "{refusal}");
    }
}

#[test]
fn a_new_section_or_field_needs_no_new_format() {
    let mut parts = small_model().to_parts();
    parts.put_value("trained-at", &json!({"city": "Oslo"}));
    parts.sections.insert("embeddings/rows".into(), Bytes::from_static(b"12345"));

    let (model, facts) = open(&v2::write(parts.clone(), &["embeddings/rows"])).unwrap();
    assert_eq!(facts.format, 2);
    assert_eq!(model.to_bytes(), small_model().to_bytes());

    let refusal = refusal(&v2::write(parts, &[]));
    assert!(refusal.contains("\"embeddings/rows\"") && refusal.contains("upgrade"), "{refusal}");
}

#[test]
fn a_model_of_format_1_is_saved_whole_and_keeps_its_fingerprint() {
    for bytes in RELEASED {
        let (model, old) = open(bytes).unwrap();
        let (saved, new) = open(&model.to_bytes()).unwrap();
        assert_eq!((old.format, new.format), (1, 2));
        assert_eq!(old.fingerprint, new.fingerprint);
        let header = super::header::Header::read(bytes).unwrap();
        let migrated = super::v1::read(&header, &Bytes::from_static(bytes)).unwrap();
        assert_eq!(saved.to_parts().values, migrated.values);
        let mut sections = saved.to_parts().sections;
        sections.retain(|name, _| !name.ends_with("/directory"));
        assert_eq!(sections, migrated.sections);
    }
}

#[test]
fn sections_are_aligned_and_share_the_files_memory() {
    let file = Bytes::from(open(RELEASED[3]).unwrap().0.to_bytes());
    let header = super::header::Header::read(&file).unwrap();
    let (parts, _) = v2::read(&header, &file, true).unwrap();
    for section in parts.sections.values().filter(|section| !section.is_empty()) {
        assert!(file.as_ptr_range().contains(&section.as_ptr()));
        assert_eq!((section.as_ptr().addr() - file.as_ptr().addr()) % v2::ALIGNMENT, 0);
    }
}
