//! `phraser rules import`, from the files that it reads to what its rules find.

use crate::common::Folder;

const SHIP: &str = r#"{"label": "SHIP", "pattern": "Polar Tern"}"#;
const PARSED: &str = r#"{"label": "WHO", "pattern": [{"DEP": "nsubj"}]}"#;

fn marked(folder: &Folder, patterns: &str, flags: &str, text: &str) -> String {
    folder.ok(&format!("phraser rules import {patterns} -o my.rules"));
    let tagged =
        folder.ok(&format!("phraser tag {flags} --rules my.rules --to marked --text '{text}'"));
    tagged.trim_end().into()
}

#[test]
fn a_saved_ruler_brings_its_settings() {
    let folder = Folder::new();
    folder.write("nlp/attribute_ruler/patterns", [0x91, 0x83]);
    folder.write("nlp/ships/patterns.jsonl", format!("\u{FEFF}{SHIP}\r\n\r\n"));
    folder.write("nlp/ships/cfg", r#"{"overwrite": true, "phrase_matcher_attr": "LOWER"}"#);
    assert_eq!(marked(&folder, "nlp", "--model none", "a polar tern"), "a [polar tern](SHIP)");
    assert!(folder.read("my.rules").contains(" force "));
    assert_eq!(
        marked(&folder, "nlp/ships/patterns.jsonl", "--model none", "a polar tern"),
        "a polar tern"
    );

    folder.write("nlp/spans/patterns", SHIP);
    assert!(folder.fails(1, "phraser rules import nlp").contains("nlp/ships, nlp/spans"));
    assert!(folder.fails(1, "phraser rules import corpora").contains("no saved ruler"));
}

#[test]
fn a_hashtag_is_cut_and_an_optional_full_stop_may_end_an_abbreviation() {
    let folder = Folder::new();
    folder.write(
        "p.jsonl",
        r#"{"label": "ORG", "pattern": "Tern"}
           {"label": "P", "pattern": [{"LOWER": "sgt"}, {"ORTH": ".", "OP": "?"}, {"ORTH": "Wu"}]}
           {"label": "P", "pattern": [{"LOWER": {"IN": ["dr", "so"]}}, {"IS_PUNCT": true, "OP": "*"}, {"ORTH": "Wu"}]}"#,
    );
    assert_eq!(
        marked(&folder, "p.jsonl", "--model none", "#Tern has Sgt. Wu, sgt Wu, dr. Wu and dr, Wu"),
        "#[Tern](ORG) has [Sgt. Wu](P), [sgt Wu](P), [dr. Wu](P) and [dr, Wu](P)"
    );
    assert!(!folder.read("my.rules").contains("\"so.\""));
}

#[test]
fn a_failure_leaves_the_old_output() {
    let folder = Folder::new();
    folder.write("my.rules", "old");
    for (patterns, flags, cause) in [
        (format!("{SHIP}\n{{"), "", "p.jsonl:2: this is not JSON"),
        (format!("{SHIP}\n{PARSED}"), "", "1 pattern cannot be carried over"),
        (PARSED.into(), "", "no pattern can be carried over"),
        ("\n".into(), "", "no patterns here"),
    ] {
        folder.write("p.jsonl", patterns);
        let message = folder.fails(1, &format!("phraser rules import p.jsonl -o my.rules {flags}"));
        assert!(message.contains(cause), "{message}");
        assert_eq!(folder.read("my.rules"), "old");
    }
    assert!(folder.fails(1, "phraser rules import p.jsonl -o p.jsonl").contains("also an input"));
}

#[test]
fn tags_and_entity_types_come_from_the_model() {
    let folder = Folder::new();
    folder.write(
        "p.jsonl",
        r#"{"label": "THING", "pattern": [{"POS": "ADJ"}, {"TAG": {"IN": ["NN", "NNS"]}}]}
           {"label": "SPEAKER", "pattern": [{"ENT_TYPE": "PERSON", "OP": "+"}, {"POS": "VERB"}]}"#,
    );
    assert_eq!(
        marked(&folder, "p.jsonl", "", "Anna Weber bought a small house."),
        "[Anna Weber bought](SPEAKER) a [small house](THING)."
    );
}
