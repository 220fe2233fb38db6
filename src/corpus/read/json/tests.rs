//! Records as other tools write them.

use proptest::prelude::*;
use serde_json::json;

use crate::corpus::tests::{assert_reads, corpus_with, read_with};
use crate::corpus::{Offsets, ReadOptions};
use crate::text::seeded;

const ADA: &str = "[Ada King](PER) left";

fn error_of(content: &str, options: &ReadOptions) -> String {
    read_with("x.json", content.as_bytes(), options).unwrap_err().to_string()
}

#[test]
fn annotations_are_found_by_their_content() {
    let span = r#"{"start": 0, "end": 8, "label": "PER"}"#;
    let region = r#"{"from_name": "l", "value": {"start": 0, "end": 8, "labels": ["PER"]}}"#;
    let tokens = r#""tokens": ["Ada", "King", "left"]"#;
    let cases = [
        (format!(r#""spans": {{"sc": [{span}]}}"#), ""),
        (format!(r#""ner": [{span}], "tags": ["news"]"#), ""),
        (format!(r#""responses": {{"q": [{{"value": [{span}]}}]}}"#), ""),
        (format!(r#""completions": [{{"result": [{region}]}}]"#), ""),
        (format!(r#""result": [{region}]"#), ""),
        (format!(r#""spans": {}"#, json!(format!("[{span}]"))), ""),
        (format!(r#""mine": [{span}]"#), "took `mine`"),
        (format!(r#""ents": [{span}], "mine": [[4, 8, "ORG"]]"#), "`tag_column(mine)`"),
        (
            format!(
                r#""annotations": [{{"ground_truth": true, "result": [{region}]}}, {{"result": []}}]"#
            ),
            "",
        ),
        (format!(r#"{tokens}, "entities": ["B-PER", "L-PER", "-"]"#), "for O"),
        (format!(r#"{tokens}, "ner_tags": ["B-PER", "I-PER", null]"#), "for O"),
        (format!(r#"{tokens}, "tags": ["NNP", "NNP", "VBD"], "label": ["PER", "PER", "O"]"#), ""),
        (format!(r#"{tokens}, "tags": ["PROPN", "PROPN", "VERB"], "spans": [{span}]"#), ""),
        (format!(r#"{tokens}, "ner_tags": ["S-PER", -100, "O"]"#), ""),
        (r#""labels": ["B-PER", "I-PER", "O"]"#.into(), ""),
        (r#""entities": {"start": [0], "end": [8], "label": ["PER"]}"#.into(), ""),
        (r#""Entities": [{"BeginOffset": 0, "EndOffset": 8, "Type": "PER"}]"#.into(), ""),
        (r#""denotations": [{"span": {"begin": 0, "end": 8}, "obj": "PER"}]"#.into(), ""),
        (
            r#""entities": [{"entity": "Ada King", "category": "PER", "offset": 0, "length": 8}]"#
                .into(),
            "",
        ),
        (
            r#""entities": [{"entity": "B-PER", "start": 0, "end": 2},
            {"entity": "B-PER", "start": 2, "end": 3}, {"entity": "I-PER", "start": 4, "end": 8}]"#
                .into(),
            "",
        ),
        (
            format!(
                r#""spans": [{span}, {{"start": 9, "end": 13, "label": "X", "answer": "reject"}}]"#
            ),
            "rejected",
        ),
        (format!(r#""spans": [{span}], "weight": NaN"#), "NaN"),
    ];
    for (fields, warning) in cases {
        assert_reads("x.json", &format!(r#"{{"text": "Ada King left", {fields}}}"#), ADA, warning);
    }
    let stored =
        format!(r#"{{"result": [{region}], "task": {{"data": {{"text": "Ada King left"}}}}}}"#);
    assert_reads("x", &stored, ADA, "");
    assert_reads(
        "x",
        r#"{"text": "\ud83d Ada", "spans": [[2, 5, "P"]]}"#,
        "\u{FFFD} [Ada](P)",
        "surrogate",
    );
    assert_reads("x", r#"{"text": null}"#, "", "is null");
}

#[test]
fn a_models_predictions_never_stand_for_what_a_person_left_unmarked() {
    let predicted = r#"[{"result": [{"value": {"start": 0, "end": 4, "labels": ["ORG"]}}]}]"#;
    for annotations in [r#"[{"result": []}]"#, "[]"] {
        let task = format!(
            r#"[{{"data": {{"text": "Sage grows"}}, "annotations": {annotations}, "predictions": {predicted}}}]"#
        );
        assert_reads("x", &task, "Sage grows", "`tag_column(predictions)`");
        let options = ReadOptions { is_prediction: true, ..ReadOptions::new() };
        assert_eq!(read_with("x", task.as_bytes(), &options).unwrap().0, "[Sage](ORG) grows");
    }
}

#[test]
fn offsets_that_count_tokens_are_read_and_those_off_by_one_are_refused() {
    let by_tokens = [
        r#"{"tokens": ["Ada", "King", "left"], "entities": [{"type": "PER", "start": 0, "end": 2}]}"#,
        r#"{"tokenized_text": ["Ada", "King", "left"], "ner": [[0, 1, "PER"]]}"#,
    ];
    for record in by_tokens {
        assert_reads("x", record, ADA, "counting tokens");
    }
    let ways: [(&str, &str, &[Offsets]); 3] = [
        (r#"[[3, 5, "P"], [11, 14, "P"]]"#, "inclusive", &[Offsets::Inclusive]),
        (r#"[[4, 7, "P"], [12, 16, "P"]]"#, "from-1", &[Offsets::From1]),
        (
            r#"[[4, 6, "P"], [12, 15, "P"]]"#,
            "from-1,inclusive",
            &[Offsets::From1, Offsets::Inclusive],
        ),
    ];
    for (spans, flag, offsets) in ways {
        let record = format!(r#"{{"text": "So Ada met Bodo here", "spans": {spans}}}"#);
        assert!(error_of(&record, &ReadOptions::new()).contains(&format!("`offsets({flag})`")));
        let told = ReadOptions::new().offsets(offsets.iter().copied());
        let (found, warnings) = read_with("x", record.as_bytes(), &told).unwrap();
        assert_eq!((&*found, &*warnings), ("So [Ada](P) met [Bodo](P) here", ""));
    }
}

#[test]
fn every_group_of_spans_is_read_and_tokens_keep_their_text() {
    let groups = r#"{"text": "Bo saw Oslo", "spans": {"a": [[0, 2, "P"]], "b": [[7, 11, "L"]]}}"#;
    assert_reads("x", groups, "[Bo](P) saw [Oslo](L)", "");
    let both = r#"{"text": " Ek-Berg  ran", "tokens": ["Ek", "-", "Berg", "ran"], "ner": ["B-P", "I-P", "I-P", "O"]}"#;
    assert_reads("x", both, " [Ek-Berg](P)  ran", "");
    let gliner = r#"{"tokenized_text": ["Bo", "ran"], "ner": [[0, 0, "P"]], "label": ["P", "L"]}"#;
    assert_reads("x", gliner, "[Bo](P) ran", "counting tokens");
    let numbered = r#"{"words": ["Bo", "ran"], "entity_ids": [1, 0]}"#;
    assert!(error_of(numbered, &ReadOptions::new()).contains("`label_names("));
}

#[test]
fn tokens_are_found_in_the_text_as_tokenisers_spell_them() {
    let cases = [
        (
            "“Bo”\n(ran)",
            r#""``", "Bo", "''", "-LRB-", "ran", "-RRB-""#,
            "O B-P O O O O",
            "“[Bo](P)”\n(ran)",
        ),
        (
            "Ekberg  ran",
            r###""[CLS]", "ek", "##berg", "ran", "[SEP]""###,
            "O B-P I-P O O",
            "[Ekberg](P)  ran",
        ),
        ("So\u{200B} Bo", r#""▁So", "▁", "Bo""#, "O B-P I-P", "So\u{200B} [Bo](P)"),
    ];
    for (text, tokens, tags, expected) in cases {
        let tags = json!(tags.split(' ').collect::<Vec<_>>());
        let record = format!(r#"{{"text": {}, "tokens": [{tokens}], "ner": {tags}}}"#, json!(text));
        assert_reads("x", &record, expected, "");
    }
    let other = r#"{"text": "Bo ran off", "tokens": ["Bo", "left"], "ner": ["B-P", "O"]}"#;
    assert_reads("x", other, "[Bo](P) left", "do not spell the text");
    let corpus = corpus_with("x", other.as_bytes(), &ReadOptions::new()).unwrap();
    assert!(corpus.documents[0].to_json().ends_with(r#","input_text":"Bo ran off"}"#));
}

#[test]
fn tags_that_are_numbers_are_found_under_any_likely_name() {
    let named = ReadOptions::new().label_names(["O", "B-PER", "I-PER"]);
    let record = |field: &str| {
        let others = r#""pos_tags": [2, 2, 1], "attention_mask": [1, 1, 1], "lengths": [3, 4, 4]"#;
        format!(r#"{{"words": ["Ada", "King", "left"], {others}, "{field}": [1, 2, 0]}}"#)
    };
    for field in ["named_entities", "label_ids", "ner_ids", "tag_ids", "nerTags", "y"] {
        assert_eq!(read_with("x", record(field).as_bytes(), &named).unwrap().0, ADA, "{field}");
    }
    assert!(error_of(&record("tag_ids"), &ReadOptions::new()).contains("`label_names("));
    assert_reads("x", &record("y"), "Ada King left", "");
}

#[test]
fn a_spans_label_may_be_a_number() {
    let fields = [
        r#""annotations": [{"label": 1, "start_offset": 0, "end_offset": 8, "user": 1}]"#,
        r#""spans": [{"start": 0, "end": 8, "labels": [1]}]"#,
        r#""ner": [[0, 8, 1]]"#,
        r#""entities": {"start": [0], "end": [8], "type": [1]}"#,
        r#""entities": [{"text": "Ada King", "label": 1}]"#,
    ];
    let ways =
        [ReadOptions::new().label_names(["LOC", "PER"]), ReadOptions::new().map_label("1", "PER")];
    for field in fields {
        let record = format!(r#"{{"text": "Ada King left", {field}}}"#);
        for options in &ways {
            let (found, warnings) = read_with("x", record.as_bytes(), options).unwrap();
            assert_eq!((&*found, &*warnings), (ADA, ""), "{field}");
        }
        assert!(error_of(&record, &ReadOptions::new()).contains("label 1 is a number"), "{field}");
        assert!(error_of(&record, &ReadOptions::new().label_names(["LOC"])).contains("not among"));
    }
    let table = b"text,entities\nAda King left,\"[[0, 8, 1]]\"\n";
    assert_eq!(read_with("x.csv", table, &ways[0]).unwrap().0, ADA);
}

#[test]
fn of_a_task_with_two_texts_only_the_chosen_ones_spans_are_read() {
    let task = |targets: [&str; 2], are_quoted: bool| {
        let region = |target: &str, words: &str, label: &str| {
            let quote = Some(words).filter(|_| are_quoted);
            let value = json!({"start": 0, "end": words.len(), "text": quote, "labels": [label]});
            json!({"to_name": target, "value": value})
        };
        let result = [region(targets[0], "Oslo", "LOC"), region(targets[1], "Ada King", "PER")];
        let data = json!({"subject": "Oslo trip", "text": "Ada King left"});
        json!([{"data": data, "annotations": [{"result": result}]}]).to_string()
    };
    let subject = ReadOptions::new().field("subject");
    for (targets, are_quoted) in
        [(["subject", "text"], true), (["subject", "text"], false), (["t1", "t2"], true)]
    {
        let task = task(targets, are_quoted);
        assert_reads("x", &task, ADA, "on another text");
        assert_eq!(read_with("x", task.as_bytes(), &subject).unwrap().0, "[Oslo](LOC) trip");
    }
    assert!(error_of(&task(["t1", "t2"], false), &ReadOptions::new()).contains("several texts"));
}

#[test]
fn dataturks_points_and_label_studios_table_are_read() {
    let point = r#"{"label": ["PER"], "points": [{"start": 0, "end": 7, "text": "Ada King"}]}"#;
    let record = format!(r#"{{"content": "Ada King left", "annotation": [{point}]}}"#);
    assert_reads("x.json", &record, ADA, "");
    let cell = r#""[{""start"":0,""end"":8,""text"":""Ada King"",""labels"":[""PER""]}]""#;
    assert_reads("x.csv", &format!("id,label,text\n1,{cell},Ada King left\n"), ADA, "");
}

#[test]
fn spans_that_plainly_do_not_fit_are_refused() {
    let sound =
        r#"{"text": "Bo met Cy in Oslo", "spans": [[0, 2, "P"], [7, 9, "P"], [13, 17, "L"]]}"#;
    let cases = [
        (
            r#"{"text": "Ingrid saw Bergen", "spans": [[2, 4, "P"], [13, 15, "L"]]}"#.into(),
            "\"gr\"",
        ),
        (r#"{"text": "Ingrid saw Bergen", "spans": [[2, 6, "P"]]}"#.into(), "\"grid\""),
        (
            r#"{"text": "Åsa Öberg sails to Oslo", "spans": [[0, 11, "P"]]}"#.into(),
            "`offsets(bytes)`",
        ),
        (format!("{sound}\n{}", r#"{"text": "Ingrid Berg", "spans": [[3, 9, "P"]]}"#), ":2: "),
    ];
    for (records, words) in cases {
        let error = error_of(&records, &ReadOptions::new());
        assert!(error.contains(words) && error.contains("`offsets(characters)`"), "{error}");
        let told = ReadOptions::new().offsets([Offsets::Characters]);
        assert!(read_with("x", records.as_bytes(), &told).is_ok());
    }
    let with_ending = format!("{sound}\n{}", r#"{"text": "Oslossa", "spans": [[0, 4, "L"]]}"#);
    assert!(read_with("x", with_ending.as_bytes(), &ReadOptions::new()).is_ok());
}

#[test]
fn what_cannot_be_read_is_named_with_its_cure() {
    let deep = format!(r#"{{"text": "a", "spans": {}{}}}"#, "[".repeat(200), "]".repeat(200));
    let cases = [
        (r#"[{"id": 0, "paragraphs": []}]"#, "spaCy 2"),
        (r#"{"version": "1", "data": [{"text": "a"}]}"#, "jq -c '.data[]'"),
        (r#"[{"data": {"text": "/data/upload/1/a.txt"}}]"#, "address of its text"),
        (r#"{"id": 1, "entities": [{"text": "a", "label": "X"}]}"#, "no `text` field"),
        (r#"[{"data": {}, "annotations": [{"result": []}]}]"#, "no `text` field"),
        (r#"{"document_id": "a", "sentences": [{"words": ["a"]}]}"#, "jq -c '.sentences[]'"),
        (&deep, "nested more than 128"),
    ];
    for (content, cure) in cases {
        assert!(error_of(content, &ReadOptions::new()).contains(cure), "{content}");
    }
    let mistyped = ReadOptions::new().tag_column("nre");
    assert!(error_of(r#"{"text": "a", "ner": []}"#, &mistyped).contains("there are: ner"));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn spans_of_tokens_select_those_tokens(tokens in prop::collection::vec("[a-zé𐐀]{4,8}", 3..20), start in 0..2usize) {
        let record = json!({"text": tokens.join("  "), "tokens": tokens, "spans": [[start, start + 2, "X"]]});
        let (found, _) = read_with("x", record.to_string().as_bytes(), &ReadOptions::new()).unwrap();
        let expected = format!("[{}  {}](X)", tokens[start], tokens[start + 1]);
        prop_assert!(found.contains(&expected), "{}", found);
    }
}
