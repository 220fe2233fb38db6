//! What the commands make of the options of rules, and of rules and errors that need attention.

use serde_json::{Value, json};

use crate::common::Folder;

const FACTS: &str = r#"(def-name PER "Ada")
(def-name ORG "Acme")
(def-pattern BIRTH may-overlap (as WHO (phrase PER)) "," "born" (as WHEN number?))
(def-pattern JOB (as WHO (phrase PER)) (gap 0 5) "joined" (as WHERE (phrase ORG)))
"#;

fn with_rules(rules: &str) -> Folder {
    let folder = Folder::new();
    folder.write("in.rules", rules);
    folder
}

#[test]
fn two_facts_may_share_a_person() {
    let folder = with_rules(FACTS);
    let run = "-m none -r in.rules --text 'Ada, born 1815, joined Acme'";
    let table = folder.ok(&format!("phraser tag {run} --to csv"));
    let people: Vec<&str> = table.lines().filter(|row| row.contains(",WHO,")).collect();
    assert_eq!(people.len(), 2, "{table}");
    assert!(
        people[0].contains("joined Acme") && people[1].contains("\"Ada, born 1815\""),
        "{table}"
    );
    let groups = folder.ok(&format!("phraser tag {run} --to csv --group"));
    assert!(groups.contains(",PER,Ada,1,"), "{groups}");
    let why = folder.ok(&format!("phraser explain {run} --why 'Ada, born 1815'"));
    assert!(why.contains("it is tagged") && !why.contains("cannot overlap"), "{why}");
    let alone = folder.ok("phraser tag -m none -r in.rules --text 'Ada, born 1815' --to marked");
    assert_eq!(alone, "[[[Ada](PER)](WHO), born [1815](WHEN)](BIRTH)\n");
    let told: Value =
        serde_json::from_str(&folder.ok(&format!("phraser explain {run} --json"))).unwrap();
    let birth =
        told["phrases"].as_array().unwrap().iter().find(|one| one["label"] == "BIRTH").unwrap();
    assert_eq!((&birth["kept"], birth["steps"].as_array().unwrap().len()), (&json!(true), 1));
}

#[test]
fn explain_names_the_option_that_a_rule_lacks() {
    for (rules, text, words, option) in [
        (
            &*FACTS.replace("may-overlap", ""),
            "Ada, born 1815, joined Acme",
            "Ada, born 1815, joined Acme",
            "may-overlap",
        ),
        (
            r#"(def-pattern X (preceded-by "Name:") line?)"#,
            "Name:\nAda Lund",
            "Ada Lund",
            "across-lines",
        ),
        (r#"(def-pattern X (near 1 "Tarnwick"))"#, "to Tarnwcik", "Tarnwcik", "swaps"),
        (r#"(def-pattern X (exact "Bo")) (def-propagate X)"#, "Bo or BO", "BO", "any-case"),
    ] {
        let command =
            format!("phraser explain -m none -r in.rules --text '{text}' --why '{words}'");
        let told = with_rules(rules).ok(&command);
        assert!(told.contains(&format!("`{option}` after")), "{told}");
    }
}

#[test]
fn a_misplaced_word_is_refused_with_its_cure() {
    for (rules, cure) in [
        ("(def-phraser left-ctxt-1 phrase A MERGE label-action B)", "write `bounds-action MERGE`"),
        (r#"(def-pattern A across-lines text-regex "a")"#, "remove `across-lines`"),
    ] {
        let said = with_rules(rules).fails(1, "phraser rules check in.rules -m none");
        assert!(said.contains(cure), "{said}");
    }
}

#[test]
fn formatting_keeps_the_options() {
    let rules = r#"(def-pattern X across-lines may-overlap (near 1 swaps "road") (phrase A B) line?)
(def-propagate A B any-case)
"#;
    let folder = with_rules(&rules.replace(' ', "   "));
    folder.ok("phraser rules fmt in.rules");
    assert_eq!(folder.read("in.rules"), rules);
}

#[test]
fn tag_warns_of_a_rule_that_can_never_fire() {
    let dead =
        "(def-pattern X (phrase PERSON FIRM) \"said\")\n(def-phraser label BIRTH label-action Y)";
    let folder = with_rules(&format!("{FACTS}(def-pattern Z (phrase FIRM ORG) \"is\")\n{dead}"));
    let said = folder.ok("phraser tag -m none -r in.rules --text Ada 2>&1 >/dev/null");
    let lines: Vec<&str> = said.lines().collect();
    assert_eq!(lines.len(), 2, "{said}");
    assert!(
        lines[0].contains("in.rules:6: this rule can never fire: nothing gives the label `PERSON`")
    );
    assert!(lines[1].contains("in.rules:7") && lines[1].contains("`may-overlap`"), "{said}");

    folder.write("in.marked", "[Bo](PERSON) said\n");
    let patched = folder.ok("phraser tag in.marked --keep-spans -r in.rules --to marked 2>&1");
    assert_eq!(patched, "[Bo said](X)\n");
}

#[test]
fn errors_are_grouped_and_given_as_json() {
    let folder = with_rules(r#"(def-name LOC "Acme")"#);
    folder.write("in.marked", "Zoë left [Ayr](LOC), [Rye](LOC), [Acme](ORG) and [Rye](LOC).\n");
    let eval = "phraser eval in.marked -m none -r in.rules --errors";
    let list = folder.ok(eval);
    let headings: Vec<&str> =
        list.lines().filter(|line| !line.starts_with("    ")).take(6).collect();
    let wrong = ["wrong label: LOC for ORG (1)", "  [Acme](LOC) for [Acme](ORG) (1)"];
    assert_eq!(
        headings,
        ["missed: LOC (3)", "  [Rye](LOC) (2)", "  [Ayr](LOC) (1)", "", wrong[0], wrong[1]]
    );
    let all: Value = serde_json::from_str(&folder.ok(&format!("{eval} --json"))).unwrap();
    assert_eq!(
        (&all["errors"]["missed"], all["error_list"].as_array().unwrap().len()),
        (&json!(3), 4)
    );
    let first = &all["error_list"][0];
    assert_eq!((&first["kind"], &first["found"]), (&json!("missed"), &Value::Null));
    assert_eq!(first["gold"], json!({"start": 9, "end": 12, "label": "LOC", "text": "Ayr"}));
}
