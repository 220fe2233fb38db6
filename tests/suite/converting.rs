//! What `convert` and `tag` carry from their input to their output.

use serde_json::{Value, json};

use crate::common::Folder;

const HALF_DONE: &str = r#"{"id":1,"text":"Bo ran","spans":[[0,2,"PER"]]}
{"id":2,"text":"It rained","spans":[]}
{"id":3,"text":"Cy swam"}"#;

fn json_of(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("half.jsonl", HALF_DONE);
    folder.write("bo.rules", r#"(def-name PER "Bo")"#);
    folder
}

#[test]
fn a_text_that_is_not_annotated_never_becomes_one_with_no_entities() {
    let folder = folder();
    let kept = ["jsonl", "json", "doccano", "label-studio"];
    for format in kept.into_iter().chain(["conll", "conllu", "marked", "muc", "brat"]) {
        folder.ok(&format!("phraser convert half.jsonl --to {format} -o {format}"));
        let back = json_of(&folder.ok(&format!("phraser convert {format} --to json")));
        let spans = back.as_array().unwrap().iter().map(|record| record["spans"].as_array());
        let counts = Vec::from_iter(spans.map(|spans| spans.map(Vec::len)));
        let length = if kept.contains(&format) { 3 } else { 2 };
        assert_eq!(counts, [Some(1), Some(0), None][..length], "{format}");
    }
    folder.ok("phraser convert corpora/story.txt -o story.jsonl");
    assert!(folder.fails(1, "phraser eval story.jsonl -m none").contains("no annotations"));
    let message = folder.fails(1, "phraser convert corpora/story.txt -o story.conll");
    assert!(message.contains("has no annotations") && !folder.path("story.conll").exists());
}

#[test]
fn a_models_predictions_are_no_gold() {
    let folder = folder();
    folder.ok("phraser tag half.jsonl -m none -r bo.rules --to label-studio -o p.json");
    folder.ok("phraser convert p.json -o p.jsonl");
    for file in ["p.json", "p.jsonl"] {
        let message = folder.fails(1, &format!("phraser eval {file} -m none -r bo.rules"));
        assert!(message.contains("a model's guesses"), "{message}");
    }
    assert!(folder.ok("phraser tag p.json --keep-spans --to marked").starts_with("[Bo](PER)"));
    assert!(folder.ok("phraser eval half.jsonl --predicted p.json").contains("100.00"));
}

#[test]
fn a_span_keeps_its_own_fields_and_what_cites_them() {
    let folder = folder();
    let span = json!({"start": 0, "end": 2, "label": "PER", "text": "Bo", "id": 4, "sure": false});
    let record = json!({"id": 1, "text": "Bo ran", "spans": [span], "relations": [{"head": 4}]});
    folder.write("own.jsonl", record.to_string());
    for command in ["convert", "tag --keep-spans"] {
        assert_eq!(json_of(&folder.ok(&format!("phraser {command} own.jsonl"))), record);
    }

    folder.write("b.txt", "Bo ran");
    folder.write("b.ann", "T7\tPER 0 2\tBo\nA1\tNegated T7\n");
    let record = json_of(&folder.ok("phraser convert b.ann"));
    assert_eq!(record["spans"][0]["id"], "T7");
    assert_eq!(record["other_annotations"], json!(["A1\tNegated T7"]));

    let region = json!({"id": "x", "value": {"start": 0, "end": 2, "labels": ["PER"]}});
    let relation = json!({"type": "relation", "from_id": "x", "to_id": "x"});
    let task =
        json!([{"data": {"text": "Bo ran"}, "annotations": [{"result": [region, relation]}]}]);
    folder.write("task.json", task.to_string());
    let record = json_of(&folder.ok("phraser convert task.json"));
    assert_eq!((&record["spans"][0]["id"], &record["other_results"][0]), (&json!("x"), &relation));
}

#[test]
fn a_table_of_entities_has_the_inputs_other_fields() {
    let folder = folder();
    let records = r#"{"id":1,"body":"Bo","label":"=x","n":2.50}
{"id":2,"body":"Bo","late":true,"n":null}
"#;
    folder.write("in.jsonl", records);
    let expected =
        "id,start,end,label,text,input_label,n,late\n1,0,2,PER,Bo,'=x,2.50,\n2,0,2,PER,Bo,,,true\n";
    for input in ["in.jsonl", "< in.jsonl"] {
        let command = format!("phraser tag -m none -r bo.rules --to csv --field body {input} 2>&1");
        assert_eq!(folder.ok(&command), expected);
    }
    folder.write("in.csv", "case,text\nK-1,Ask Bo\n");
    let table = folder.ok("phraser tag in.csv -m none -r bo.rules --to csv");
    assert_eq!(table, "id,start,end,label,text,case\nin.csv:2,4,6,PER,Bo,K-1\n");
}

#[test]
fn a_row_counts_from_the_start_of_a_long_file() {
    let folder = folder();
    folder.write("long.txt", "é is it.\n".repeat(150_000) + "Bo");
    let table = folder.ok("phraser tag long.txt -m none -r bo.rules --to csv 2>&1");
    assert_eq!(table, "id,start,end,label,text\nlong.txt,1350000,1350002,PER,Bo\n");
}

#[test]
fn a_file_holds_what_its_extension_says() {
    let folder = folder();
    folder.ok("phraser tag half.jsonl -m none -o all.json");
    assert_eq!(json_of(&folder.read("all.json"))[2]["text"], "Cy swam");
    assert!(
        folder.fails(2, "phraser tag half.jsonl -m none -o all.xlsx").contains("does not write")
    );
}

#[test]
fn no_two_sentences_of_conllu_have_the_same_id() {
    let folder = Folder::new();
    let ids = |command: &str| {
        let written = folder.ok(command);
        let ids = written.lines().filter_map(|line| line.strip_prefix("# sent_id = "));
        ids.collect::<Vec<_>>().join(" ")
    };
    let record = r#"{"id": "a", "text": "Bo ran off. The end came.", "spans": [[0, 2, "PER"]]}"#;
    folder.write("a.jsonl", format!("{record}\n{record}\n"));
    assert_eq!(ids("phraser convert a.jsonl --to conllu"), "a-1 a-2 a-3 a-4");
    assert_eq!(ids("phraser select a.jsonl -m none -n 2 --to conllu"), "a-1 a-2");
}

#[test]
fn a_treebank_keeps_the_key_of_its_tags() {
    let folder = Folder::new();
    let row = |note: &str| format!("1\tLima\t_\t_\t_\t_\t_\t_\t_\t{note}\n\n");
    folder.write("a.rules", r#"(def-name LOC "Lima")"#);
    for (note, written) in [("name=O", "name=B-LOC"), ("NER=B-X", "NER=B-LOC"), ("_", "NE=B-LOC")] {
        folder.write("a.conllu", row(note));
        assert_eq!(folder.ok("phraser tag a.conllu -m none -r a.rules --to conllu"), row(written));
    }
}

#[test]
fn a_child_is_never_put_in_a_span_that_does_not_hold_it() {
    let folder = Folder::new();
    let parent = r#"{"start": 3, "end": 10, "label": "A", "children": [[0, 2, "B"], [3, 6, "C"]]}"#;
    folder.write("a.jsonl", format!(r#"{{"text": "Bo met Ann", "spans": [{parent}]}}"#));
    let said = folder.ok("phraser convert a.jsonl --to marked 2>&1");
    assert!(said.contains("[Bo](B) [[met](C) Ann](A)") && said.contains("outside its parent"));
    let children = "<ENAMEX TYPE=B>Bo</ENAMEX> <ENAMEX TYPE=C>Ann</ENAMEX>";
    folder.write("a.sgml", format!("<ENAMEX TYPE=A STATUS=OPT>{children}</ENAMEX>"));
    let record = folder.ok("phraser convert a.sgml");
    assert!(record.contains(r#""text":"Bo"},{"start":3"#) && !record.contains("children"));
}
