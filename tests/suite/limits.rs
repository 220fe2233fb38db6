//! Input that is large or odd: what is refused, what is written, and what a terminal is sent.

use crate::common::Folder;

const ESCAPED: &str = "Ask Laura \x1B]0;PWN\x07Jensen now.";

#[test]
fn a_record_is_refused_for_its_phrases_and_not_for_its_length() {
    let folder = Folder::new();
    // Each `a` is a phrase twenty times over.
    let relabel = "(def-phraser label X label-action Y) (def-phraser label Y label-action X)";
    folder.write("a.rules", format!(r#"(def-name X "a") {}"#, relabel.repeat(10)));
    folder.write("dense.jsonl", format!("{{\"text\":\"{}\"}}\n", "a ".repeat(600_000)));
    let word = format!("{} ", "b".repeat(99));
    folder.write("sparse.jsonl", format!("{{\"text\":\"{}a\"}}\n", word.repeat(12_000)));
    for command in ["tag", "explain", "redact --labels X"] {
        let said = folder.fails(1, &format!("phraser {command} -m none -r a.rules dense.jsonl"));
        assert!(said.contains("dense.jsonl:1: this record would take about"), "{said}");
        assert!(said.contains("the limit is 1.5 GiB") && said.contains("split it"), "{said}");
    }
    let rows = folder.ok("phraser tag -m none -r a.rules sparse.jsonl --to csv");
    assert!(rows.ends_with("text\nsparse.jsonl:1,1200000,1200001,X,a\n"), "{rows}");
}

#[test]
fn a_record_of_too_many_values_is_not_redacted() {
    let folder = Folder::new();
    folder.write("in.jsonl", format!("{{\"n\":[{}1]}}\n{{\"a\":1}}\n", "1,".repeat(1_600_000)));
    let said = folder.fails(1, "phraser redact -m none in.jsonl");
    assert!(said.contains("in.jsonl:1:") && said.contains("the limit is 1.5 GiB"), "{said}");
    assert_eq!(folder.ok("phraser redact -m none in.jsonl --skip-bad"), "{\"a\":1}\n");
}

#[test]
fn output_that_is_handed_on_in_pieces_is_whole() {
    let folder = Folder::new();
    let id = "7".repeat(100_000);
    folder.write("t.csv", format!("id,name\n{id},Acme\n"));
    folder.write("in.txt", "Acme left. ".repeat(100));
    let tag = "phraser tag -m none --terms t.csv in.txt";
    for format in ["json", "label-studio"] {
        let array = folder.ok(&format!("{tag} --to {format}")).replace(&id, "ID");
        let records: serde_json::Value = serde_json::from_str(&array).unwrap();
        assert_eq!(records.to_string().matches(r#""id":"ID""#).count(), 100, "{format}");
    }
    folder.ok(&format!("{tag} --to brat -o out"));
    let lines = folder.read("out/in.ann");
    assert_eq!(lines.lines().count(), 200);
    assert!(lines.ends_with(&format!("N100\tReference T100 phraser:{id}\tAcme\n")));
    assert_eq!(folder.read("out/in.txt"), folder.read("in.txt"));
}

#[test]
fn a_name_with_many_ids_has_them_all_and_earns_a_warning() {
    let folder = Folder::new();
    let rows =
        |ids: std::ops::Range<usize>| ids.map(|id| format!("{id},Acme\n")).collect::<String>();
    folder.write("a.csv", format!("id,name\n{}", rows(0..150)));
    folder.write("b.csv", format!("id,name\n{}", rows(100..200)));
    let output =
        folder.run("phraser tag -m none --terms a.csv --terms b.csv --to text --text 'Acme, Acme'");
    let ids: String = (0..200).map(|id| format!(" #{id}")).collect();
    let expected = format!("[Acme](TERM{ids}), [Acme](TERM{ids})\n");
    assert_eq!(String::from_utf8(output.stdout).unwrap(), expected);
    assert!(String::from_utf8(output.stderr).unwrap().contains("a name has more than 100 ids"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_is_shown_escape_codes_and_a_file_keeps_them() {
    let folder = Folder::new();
    folder.write("in.txt", ESCAPED);
    let span = r#"{"start": 7, "end": 12, "label": "P\u001b]0;PWN\u0007"}"#;
    let record = format!("{{\"text\": \"We met Laura today.\", \"spans\": [{span}]}}\n");
    folder.write("gold.jsonl", record.repeat(5));
    folder.write("a.rules", format!("(def-name PER \"Laura Jensen\") (def-name X \"{ESCAPED}!\")"));
    folder.write("in.jsonl", r#"{"label": "P\u001b]0;PWN\u0007", "pattern": "Laura"}"#);
    for command in [
        "tag -m none -r a.rules in.txt --to csv",
        "tag -m none in.txt --to marked -o /dev/stdout",
        "convert gold.jsonl --to conll",
        "redact -m none in.txt",
        "learn -m none gold.jsonl",
        "rules show a.rules -m none",
        "rules import in.jsonl",
    ] {
        let shown = folder.ok(&format!("TERM=dumb script -qec 'phraser {command}' /dev/null"));
        assert!(shown.contains("PWN\u{FFFD}") && !shown.contains("\x1B]"), "{shown:?}");
        assert!(folder.ok(&format!("phraser {command}")).contains("PWN\x07"), "{command}");
    }
    let coloured =
        "CLICOLOR_FORCE=1 NO_COLOR= script -qec 'phraser tag -m none -r a.rules in.txt' /dev/null";
    let shown = folder.ok(coloured);
    assert!(shown.contains("\x1B[0m") && !shown.contains('\x07'), "{shown:?}");
}
