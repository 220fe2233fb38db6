//! The annotator's routes and its file. `tests/browser` goes through its page.

use std::fs;

use serde_json::{Value, json};

use crate::common::Folder;
use crate::workbench::Server;

const RAW: &str = r#"{"id": 7, "text": "🚢 Fog closed Oslo. The Vega lay at anchor.", "ents": [[0, 1, "X"]]}
{"id": "b", "text": "Tea is served at four. Fog closed Oslo."}
"#;

fn start(folder: &Folder, flags: &str) -> Server {
    folder.write("raw.jsonl", RAW);
    Server::with_arguments(folder, &format!("raw.jsonl --annotations a.jsonl {flags}"))
}

fn ok(server: &Server, route: &str, body: Value) -> Value {
    let (status, answer) = server.call(route, &body);
    assert_eq!(status, 200, "{answer}");
    answer
}

/// An answer for `text`, as a tab that has just been shown it would send.
fn answer_for(server: &Server, text: &str, spans: Value, skip: bool) -> Value {
    let revision = &ok(server, "show", json!({"text": text}))["sentence"]["revision"];
    json!({"text": text, "spans": spans, "skip": skip, "revision": revision})
}

fn accept(server: &Server, text: &str, spans: Value) -> Value {
    ok(server, "answer", answer_for(server, text, spans, false))
}

fn records(folder: &Folder) -> Vec<Value> {
    folder.read("a.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn answers_outlive_a_kill_and_no_sentence_is_asked_twice() {
    let folder = Folder::new();
    let server = start(&folder, "-m none");
    accept(&server, "The Vega lay at anchor.", json!([{"start": 4, "end": 8, "label": "SHIP"}]));
    drop(server);
    let span = json!({"start": 4, "end": 8, "label": "SHIP", "text": "Vega"});
    let expected = json!({
        "id": 7, "source_start": 19, "text": "The Vega lay at anchor.", "spans": [span], "answer": "accept",
    });
    assert_eq!(records(&folder), [expected]);

    let server = start(&folder, "-m none");
    let mut view = ok(&server, "show", json!({}));
    assert_eq!(view["labels"], json!(["SHIP"]));
    for _ in 0..3 {
        let spans = json!([{"start": 0, "end": 1, "label": "NEVER"}]);
        let skip = answer_for(&server, view["sentence"]["text"].as_str().unwrap(), spans, true);
        view = ok(&server, "answer", skip);
    }
    assert_eq!((&view["sentence"], &view["skipped"]), (&Value::Null, &json!(3)));
    let trained_on = folder.ok("phraser convert a.jsonl --to marked");
    assert_eq!(trained_on, "The [Vega](SHIP) lay at anchor.\n");
}

#[test]
fn a_changed_answer_keeps_its_other_fields_and_every_other_line() {
    let folder = Folder::new();
    let others = "\u{feff}{ \"text\": \"Kept  as is\", \"label\": [[0, 4, \"A\"]] }\r\n\r\n";
    let old = r#"{"text": "Oslo", "spans": [], "meta": {"n": 1.50}, "answer": "ignore"}"#;
    folder.write("a.jsonl", [others, old].concat());
    let server = start(&folder, "-m none --tagger perceptron");
    let view = ok(&server, "show", json!({"line": 2}));
    assert_eq!((&view["sentence"]["is_skipped"], &view["previous"]), (&json!(true), &json!(0)));
    let view = accept(&server, "Oslo", json!([{"start": 0, "end": 4, "label": "LOC"}]));
    let spans = r#"[{"start":0,"end":4,"label":"LOC","text":"Oslo"}]"#;
    let new = format!(
        r#"{{"id":null,"text":"Oslo","spans":{spans},"meta":{{"n": 1.50}},"answer":"accept"}}"#
    );
    assert_eq!(folder.read("a.jsonl"), format!("{others}{new}\n"));
    ok(&server, "undo", view["receipt"].clone());
    assert_eq!(folder.read("a.jsonl"), [others, old].concat());
    assert_eq!(server.call("undo", &view["receipt"]).0, 422);
}

#[test]
fn what_another_program_does_to_the_file_is_taken_up() {
    let folder = Folder::new();
    let server = start(&folder, "-m none");
    accept(&server, "Fog closed Oslo.", json!([]));
    accept(&server, "Fog closed Oslo.", json!([]));
    let message = folder.fails(1, "phraser workbench raw.jsonl --annotations ./a.jsonl --port 0");
    assert!(message.contains("another run of Phraser is writing to this file"), "{message}");

    folder.ok(r#"echo '{"text": "By hand", "spans": []}' | cat - a.jsonl > b && mv b a.jsonl"#);
    assert_eq!(accept(&server, "Tea is served at four.", json!([]))["accepted"], 3);
    fs::remove_file(folder.path("a.jsonl")).unwrap();
    accept(&server, "The Vega lay at anchor.", json!([]));
    let texts: Vec<Value> = records(&folder).iter().map(|record| record["text"].clone()).collect();
    let all = ["By hand", "Fog closed Oslo.", "Tea is served at four.", "The Vega lay at anchor."];
    assert_eq!(texts, all);
}

#[test]
fn a_write_names_its_file_and_the_lines_that_it_replaces() {
    let folder = Folder::new();
    let server = start(&folder, "-m none --tagger perceptron");
    let late = answer_for(&server, "Fog closed Oslo.", json!([]), true);
    let other = answer_for(&server, "Tea is served at four.", json!([]), false);
    let first = accept(&server, "Fog closed Oslo.", json!([]));
    assert_eq!(server.call("answer", &late).0, 409);
    ok(&server, "answer", other.clone());
    accept(&server, "Fog closed Oslo.", json!([{"start": 11, "end": 15, "label": "LOC"}]));
    assert_eq!(server.call("undo", &first["receipt"]).0, 409);
    let marked = folder.ok("phraser convert a.jsonl --to marked");
    assert_eq!(marked, "Fog closed [Oslo](LOC).\nTea is served at four.\n");

    let elsewhere = Server::with_arguments(&folder, "raw.jsonl --annotations b.jsonl -m none");
    let (status, refusal) = elsewhere.call("answer", &other);
    assert!(status == 422 && refusal.to_string().contains("another file"), "{refusal}");
    assert_eq!(folder.read("b.jsonl"), "");
}

#[test]
fn a_file_that_is_being_saved_is_only_read_and_stops_the_writes() {
    let folder = Folder::new();
    let server = start(&folder, "-m none");
    accept(&server, "Fog closed Oslo.", json!([]));
    let whole = folder.read("a.jsonl");
    let next = answer_for(&server, "Tea is served at four.", json!([]), false);
    for part in ["", &whole[..20]] {
        folder.write("a.jsonl", part);
        assert_eq!(ok(&server, "watch", json!({}))["file"]["lost"]["count"], 1);
        assert_eq!(server.call("answer", &next).0, 409);
        assert_eq!(folder.read("a.jsonl"), part);
    }
    folder.write("a.jsonl", &whole);
    assert_eq!(ok(&server, "answer", next)["accepted"], 2);
}

#[test]
fn what_cannot_be_continued_or_stored_is_refused_and_leaves_the_file() {
    let folder = Folder::new();
    folder.write("texts/raw.jsonl", RAW);
    let broken = "{\"text\": \"a\", \"spans\": []}\n{\"text\": \n{\"text\": \"b";
    folder.write("broken.jsonl", broken);
    folder.write("old-mac.jsonl", RAW.replace('\n', "\r"));
    for (file, cause) in [
        ("old-mac.jsonl", "old-mac.jsonl:1: this line ends in a carriage return alone"),
        ("broken.jsonl", "broken.jsonl:2: this is not valid JSON"),
        ("corpora/ships.marked", "ships.marked:1: this is not valid JSON"),
        ("texts/raw.jsonl", "this is also an input"),
        ("texts/new.jsonl", "lies in a folder that is one"),
        ("missing/a.jsonl", "cannot write the file"),
    ] {
        let message = folder.fails(1, &format!("phraser workbench texts --annotations {file}"));
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(folder.read("broken.jsonl"), broken);
    assert_eq!(folder.ok("ls -A texts"), "raw.jsonl\n");

    let server = start(&folder, "-m none");
    for (text, end, label) in [
        ("Fog closed Oslo.", 17, "A"),
        ("Fog closed Oslo.", 0, "A"),
        ("Fog closed Oslo.", 3, "NONE"),
        ("No such sentence.", 2, "A"),
    ] {
        let answer =
            answer_for(&server, text, json!([{"start": 0, "end": end, "label": label}]), false);
        assert_eq!(server.call("answer", &answer).0, 422, "{answer}");
    }
    assert_eq!(server.call("train", &json!({})).0, 422);
    assert_eq!(folder.read("a.jsonl"), "");
}

#[test]
fn the_score_and_the_rules_are_those_of_the_command_line() {
    let folder = Folder::new();
    folder.ok("head -n 12 corpora/ships.marked | phraser convert - --to jsonl > a.jsonl");
    folder.write("my.rules", r#"(def-name SHIP "Malta" "Vega")"#);
    let flags = "-m xx -r my.rules --labels SHIP,PLACE --map LOC=PLACE";
    let server = start(&folder, flags);
    let wrong = json!([{"start": 0, "end": 3, "label": "SHIP"}]);
    ok(&server, "answer", answer_for(&server, "Fog closed Oslo.", wrong.clone(), true));
    accept(&server, "Tea is served at four.", wrong);
    ok(&server, "train", json!({}));
    accept(&server, "Tea is served at four.", json!([]));

    let progress = ok(&server, "train", json!({}));
    let command =
        "phraser train a.jsonl --base xx --rules my.rules --map LOC=PLACE --labels SHIP,PLACE,PER";
    assert_eq!(progress["command"], json!(command.split(' ').collect::<Vec<_>>()));
    assert_eq!(progress["file"]["warnings"], json!([]));
    let last = progress["curve"].as_array().unwrap().last().unwrap();
    assert_eq!(last["sentences"], 13);
    let line =
        format!("held-out F1: {}, on {} phrases", last["text"].as_str().unwrap(), last["phrases"]);
    let printed = folder.ok(&format!("{command} -o m 2>&1"));
    assert!(printed.contains(&line), "{line}\n{printed}");
    let flags = flags.replace("SHIP,PLACE", "SHIP,PLACE,PER");
    let learned = folder.ok(&format!("phraser learn a.jsonl {flags}"));
    assert_eq!(ok(&server, "learn", json!({}))["rules"], learned);
}

#[test]
fn a_new_label_is_learned_and_the_first_model_keeps_those_that_it_does_better() {
    let folder = Folder::new();
    folder.ok("head -n 20 corpora/ships.marked | phraser convert - --to jsonl > a.jsonl");
    folder.write("raw.txt", "The schooner Morning Star was sold for $4 million.");
    let server = Server::with_arguments(&folder, "raw.txt --annotations a.jsonl");
    ok(&server, "train", json!({}));
    let view = ok(&server, "show", json!({}));
    let spans = view["sentence"]["spans"].as_array().unwrap();
    assert_eq!(Vec::from_iter(spans.iter().map(|span| span["label"].clone())), ["SHIP", "MONEY"]);
}

#[test]
fn the_next_sentence_does_not_wait_for_training() {
    let folder = Folder::new();
    // Far more than is trained on by the time that the test ends.
    folder.ok("for n in $(seq 100); do cat corpora/ships.marked; done > many.marked");
    folder.ok("phraser convert many.marked --to jsonl > a.jsonl");
    let server = start(&folder, "");
    assert!(accept(&server, "Fog closed Oslo.", json!([]))["sentence"].is_object());
    let progress = ok(&server, "watch", json!({}));
    assert_eq!((&progress["is_training"], &progress["curve"]), (&json!(true), &json!([])));

    // A teacher's answer waits for the ranking, unless the user would rather begin.
    folder.ok(r#"echo '{"text": "Oslo", "spans": [], "teacher": "big"}' >> a.jsonl"#);
    let view = ok(&server, "show", json!({}));
    assert_eq!((&view["sentence"], &view["unchecked"]), (&Value::Null, &json!(1)));
    assert_eq!(ok(&server, "postpone", json!({}))["sentence"]["text"], "Oslo");
}

/// Ships, as a teacher that misses the one on line 10 and finds a port in the verb on line 4.
fn taught(folder: &Folder) -> Vec<String> {
    let mut lines = Vec::new();
    for (index, initial) in ('A'..='T').enumerate() {
        let text = format!("The ferry {initial}ora left on day {index}.");
        let mut spans = vec![json!({"start": 10, "end": 14, "label": "SHIP"})];
        if index == 9 {
            spans.clear();
        } else if index == 3 {
            spans = vec![json!({"start": 15, "end": 19, "label": "PORT"})];
        }
        lines.push(format!(
            "{}\n",
            json!({"text": text, "spans": spans, "round": 1, "teacher": "big"})
        ));
    }
    folder.write("a.jsonl", lines.concat());
    lines
}

fn marks(spans: &Value) -> Vec<String> {
    let spans = spans.as_array().unwrap().iter();
    spans.map(|span| format!("{}..{} {}", span["start"], span["end"], span["label"])).collect()
}

#[test]
fn a_teachers_answers_come_most_disputed_first_and_are_replaced_once_checked() {
    let folder = Folder::new();
    let mut lines = taught(&folder);
    let server =
        Server::with_arguments(&folder, "--annotations a.jsonl -m none --tagger perceptron");
    assert_eq!(ok(&server, "train", json!({}))["is_agreement"], true);
    let view = ok(&server, "show", json!({}));
    let counts =
        |view: &Value| ["accepted", "unchecked", "disputed"].map(|name| view[name].clone());
    assert_eq!(counts(&view), [0, 20, 2]);
    let sentence = &view["sentence"];
    assert_eq!(sentence["text"], "The ferry Dora left on day 3.");
    assert_eq!(sentence["teacher"], "big");
    assert_eq!(marks(&sentence["spans"]), [r#"15..19 "PORT""#]);
    assert_eq!(marks(&sentence["tagger"]), [r#"10..14 "SHIP""#]);

    let next = accept(&server, "The ferry Dora left on day 3.", sentence["tagger"].clone());
    assert_eq!(next["sentence"]["text"], "The ferry Jora left on day 9.");
    assert_eq!(counts(&next), [1, 19, 1]);
    let span = r#"{"start":10,"end":14,"label":"SHIP","text":"Dora"}"#;
    lines[3] = format!(
        r#"{{"id":null,"text":"The ferry Dora left on day 3.","spans":[{span}],"round":1,"answer":"accept"}}"#
    ) + "\n";
    assert_eq!(folder.read("a.jsonl"), lines.concat());
    let later = ok(&server, "postpone", json!({}));
    assert_eq!(later["sentence"]["text"], "The ferry Aora left on day 0.");
    assert_eq!(later["sentence"]["tagger"], Value::Null);
    assert_eq!(folder.read("a.jsonl"), lines.concat());
}

#[test]
fn a_checked_text_has_one_answer_and_a_persons_is_not_offered_again() {
    let folder = Folder::new();
    let before = r#"{"text": "Fog closed Oslo.", "spans": [], "teacher": "a"}
{"text": "Mine", "spans": []}
{"text": "Fog closed Oslo.", "spans": [], "teacher": "b"}
{"text": "Mine", "spans": [], "teacher": "b"}
"#;
    folder.write("a.jsonl", before);
    let server = start(&folder, "-m none");
    let warnings = ok(&server, "watch", json!({}))["file"]["warnings"].to_string();
    assert!(warnings.contains("a.jsonl:1: a teacher answers") && warnings.contains("2 lines"));
    let view = ok(&server, "postpone", json!({}));
    assert_eq!((&view["sentence"]["teacher"], &view["unchecked"]), (&json!("b"), &json!(1)));

    let view = accept(&server, "Fog closed Oslo.", json!([]));
    assert!(view["sentence"]["text"].is_string() && view["sentence"]["teacher"].is_null());
    let mine = accept(&server, "Mine", json!([]));
    let expected = ["Mine", "Fog closed Oslo."]
        .map(|text| json!({"id": null, "text": text, "spans": [], "answer": "accept"}));
    assert_eq!(records(&folder), expected);
    assert_eq!(ok(&server, "watch", json!({}))["is_agreement"], false);

    assert_eq!(ok(&server, "undo", mine["receipt"].clone())["line"], 0);
    assert_eq!(ok(&server, "undo", view["receipt"].clone())["sentence"]["teacher"], "b");
    assert_eq!(folder.read("a.jsonl"), before);
}

#[test]
fn with_no_text_there_must_be_answers() {
    let folder = Folder::new();
    folder.write("empty.jsonl", "\n");
    for file in ["empty.jsonl", "new.jsonl"] {
        let message = folder.fails(2, &format!("phraser workbench -m none --annotations {file}"));
        assert!(message.contains("there are no answers to check"), "{message}");
    }
    assert!(!folder.path("new.jsonl").exists());
}
