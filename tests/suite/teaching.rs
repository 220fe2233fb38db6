//! `phraser teach`: its rounds, its file of answers, and a teacher that is a command.

use itertools::Itertools;
use serde_json::Value;

use crate::common::Folder;

pub(crate) const LABELS: &str = "--label 'DRUG=a medicine' --label 'DOSE=an amount of one'";
/// The quickest training, for the tests that are not about the model.
pub(crate) const QUICK: &str =
    "--tagger perceptron --max-rules 0 --annotations a.jsonl -o m.phraser";
/// Answers the question in `$line` from the sample's file.
const REPLAY: &str =
    r#"grep -F -m1 -- "${line%%,\"labels\"*}" corpora/pharmacy-answers.jsonl || echo null"#;

pub(crate) fn records(folder: &Folder) -> Vec<Value> {
    folder.read("a.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The sample's answer for `text`, which may be more than one of its lines.
pub(crate) fn answer_for(text: &str) -> Value {
    let lines = include_str!("../../corpora/pharmacy-answers.jsonl").lines();
    let answers = lines.map(|line| serde_json::from_str::<Value>(line).unwrap());
    let answers = answers.filter(|answer| text.lines().any(|line| answer["text"] == line));
    answers.flat_map(|answer| answer["entities"].as_array().unwrap().clone()).collect()
}

/// Checks that the file has `count` texts, each once and with the right answer.
pub(crate) fn assert_answered(folder: &Folder, count: usize) {
    let records = records(folder);
    assert_eq!(records.len(), count);
    assert!(records.iter().map(|record| record["text"].to_string()).all_unique());
    let phrases = |list: &Value| -> Vec<String> {
        let all = list.as_array().unwrap().iter();
        all.map(|one| format!("{} {}", one["text"], one["label"])).sorted().dedup().collect()
    };
    for record in records {
        assert_eq!(
            phrases(&record["spans"]),
            phrases(&answer_for(record["text"].as_str().unwrap()))
        );
    }
}

/// A teacher that logs each question in `asked`, and runs `before` with its number in `$n`.
fn with_teacher(before: &str) -> Folder {
    let folder = Folder::new();
    let log = r#"printf '%s\n' "$line" >>asked; n=$(($(wc -l <asked)))"#;
    folder.write("t.sh", format!("while IFS= read -r line; do {log}\n{before}\n{REPLAY}; done"));
    folder
}

fn teach(flags: &str) -> String {
    format!(
        "phraser teach corpora/pharmacy.txt {LABELS} --teacher-command 'sh t.sh' {QUICK} {flags}"
    )
}

#[test]
fn a_run_that_is_killed_goes_on_and_asks_nothing_twice() {
    let folder = with_teacher("[ $n = 25 ] && kill -9 $(cat pid) && exit");
    folder.run(&format!("echo $$ >pid; exec {}", teach("-n 40")));
    assert_answered(&folder, 24);
    let said = folder.fails(0, &teach("-n 40 --dev corpora/pharmacy-test.marked"));
    assert_answered(&folder, 40);
    assert_eq!(folder.read("asked").lines().count(), 41);
    assert!(said.contains("40 answers with") && said.contains("held-out agreement "), "{said}");
    assert!(said.contains("F1 on the dev text") && !said.contains("accuracy"), "{said}");
    assert!(records(&folder).iter().all(|record| record["teacher"] == "command"));

    folder.ok(&teach("-n 40"));
    assert_eq!(folder.read("asked").lines().count(), 41);
    let said =
        folder.fails(0, "phraser train a.jsonl --tagger perceptron --max-rules 0 -o n.phraser");
    assert!(said.contains("held-out agreement with the teacher: "), "{said}");
    folder.ok("cmp m.phraser n.phraser");
}

#[test]
fn a_persons_answers_are_examples_and_stay_as_they_are() {
    let folder = with_teacher("");
    let first = folder.read("corpora/pharmacy.txt").lines().next().unwrap().to_owned();
    let own =
        serde_json::json!({"text": first, "spans": [{"start": 0, "end": 1, "label": "DRUG"}]});
    folder.write("a.jsonl", format!("{own}\n"));
    folder.write("few.txt", folder.read("corpora/pharmacy.txt").lines().take(20).join("\n"));
    let said = folder.fails(0, &teach("-n 100").replace("corpora/pharmacy.txt", "few.txt"));
    assert!(said.contains("the text ran out after"), "{said}");
    assert!(folder.read("a.jsonl").starts_with(&format!("{own}\n")));
    for line in folder.read("asked").lines() {
        let question: Value = serde_json::from_str(line).unwrap();
        assert_ne!(question["text"], first);
        assert_eq!(question["examples"][0]["text"], first);
        assert_eq!(question["labels"]["DRUG"], "a medicine");
    }
}

#[test]
fn a_command_that_fails_now_and_then_loses_nothing_and_never_shifts_its_answers() {
    let folder = with_teacher(
        r#"case $n in
            2) exit 3;;
            4) echo '{"entities": [{"text": "cut'; continue;;
            6) echo '{"error": "out of memory"}'; continue;;
            8) echo '{}'; continue;;
            10) echo null; continue;;
            12) exec sleep 60;;
            14 | 16) echo 'Loading more weights';;
        esac"#,
    );
    folder.ok(&teach("-n 20 --teacher-timeout 3"));
    assert_answered(&folder, 20);
}

#[test]
fn a_command_that_only_fails_is_reported_and_stores_nothing() {
    for (script, cause) in [
        ("no-such-program", "cannot find the teacher's program"),
        (r"while read -r line; do printf '[]\n[]\n'; done", "out of step"),
        ("exit 3", "ended with no answer (exit status: 3)"),
        ("while read -r line; do echo Sorry, no.; done", "not JSON: \"Sorry, no.\""),
        (r#"while read -r line; do echo '{"text": "other", "spans": []}'; done"#, "out of step"),
    ] {
        let folder = Folder::new();
        folder.write("t.sh", script);
        let said = folder.fails(1, &teach("-n 50"));
        assert!(said.contains(cause), "{said}");
        assert!(records(&folder).is_empty() && !folder.path("m.phraser").exists());
    }
}

#[test]
fn only_known_labels_and_words_of_the_text_are_kept() {
    let folder = Folder::new();
    folder.write("raw.txt", "She takes Zorvatin daily in Lima.");
    let answer = r#"[{"text": "zorvatin", "label": "drug", "note": "x"}, ["Lima", "LOC"], ["aspirin", "DRUG"]]"#;
    folder.write("t.sh", format!("while read -r line; do echo '{answer}'; done"));
    let said = folder.fails(0, &teach("").replace("corpora/pharmacy.txt", "raw.txt"));
    let spans = serde_json::json!([{"start": 10, "end": 18, "label": "DRUG", "text": "Zorvatin"}]);
    assert_eq!(records(&folder)[0]["spans"], spans);
    assert!(
        said.contains("1 phrase whose words are not in the text, such as \"aspirin\""),
        "{said}"
    );
    assert!(said.contains("1 phrase whose label was not asked for, such as \"LOC\""), "{said}");
}

#[test]
fn a_mistake_in_the_flags_is_found_before_anything_is_asked() {
    let folder = with_teacher("");
    assert!(folder.fails(2, &teach("--label DRUG")).contains("given twice"));
    assert!(folder.fails(2, &teach("--epochs 0")).contains("epochs"));
    assert!(folder.fails(2, &teach("").replace("m.phraser", "./a.jsonl")).contains("written over"));
    assert!(folder.fails(1, &teach("").replace("m.phraser", "no/m")).contains("cannot write"));
    assert!(folder.fails(1, &teach("--dev corpora/story.txt")).contains("no annotations"));
    let preview = folder.ok(&teach("-n 30 --dry-run"));
    assert!(
        preview.contains(r#""labels":{"DRUG":"a medicine","#) && preview.contains("30 questions")
    );
    assert!(!folder.path("asked").exists() && !folder.path("a.jsonl").exists());

    folder.write("mail/1.txt", "He sent this.\nContent-Transfer-Encoding: base64\n\nSGVsbG8=\n");
    assert!(folder.fails(1, &teach("mail")).contains("1.txt: this text holds a mail with encoded"));
    folder.write("a.jsonl", r#"{"text": "cut"#);
    folder.ok(&teach("--dry-run"));
    assert_eq!(folder.read("a.jsonl"), r#"{"text": "cut"#);

    assert!(folder.fails(0, &teach("-n 12")).contains("half-written"));
    let said = folder.fails(2, &teach("-n 20 --label FORM"));
    assert!(said.contains("a.jsonl:1: this answer is to a question about DOSE, DRUG"), "{said}");
}
