use itertools::Itertools;

use super::*;
use crate::rules::{RuleSet, format_source};

fn convert_text(text: &str) -> Result<Imported> {
    convert(Ruler::parse(Path::new("p.jsonl"), text)?, false, None)
}

/// Every result must load, and be in the standard layout.
fn imported(text: &str) -> Imported {
    let imported = convert_text(text).unwrap();
    imported.rules.parse::<RuleSet>().unwrap();
    assert_eq!(format_source(&imported.rules).unwrap(), imported.rules);
    imported
}

fn with_tokens(tokens: &str) -> Imported {
    imported(&format!(r#"{{"label": "L", "pattern": [{tokens}]}}"#))
}

#[test]
fn tokens_become_short_items() {
    for (tokens, items) in [
        (r#"{"lower": "a"}, {"ORTH": "B"}, {"TEXT": "%"}"#, r#""a" (exact "B") "%""#),
        (r#"{"LOWER": "a", "OP": "{2,3}"}, {"OP": "?"}"#, r#"(repeat 2 3 "a") (opt spacy-token?)"#),
        (r#"{"LOWER": "a", "op": "{3,}"}"#, r#"(repeat 2 2 "a") (some "a")"#),
        (r#"{"LOWER": "a"}, {"LOWER": "b", "OP": "{,2}"}"#, r#""a" (repeat 0 2 "b")"#),
        (
            r#"{"LOWER": "a", "OP": "?"}, {"LOWER": "b", "OP": "*"}"#,
            r#"(or (seq "a" (opt (some "b"))) (some "b"))"#,
        ),
        (r#"{"LOWER": "a", "OP": "+"}, {"IS_SPACE": true, "OP": "*"}"#, r#"(some "a")"#),
        (r#"{"LOWER": "a", "OP": "!"}"#, r#"(test spacy-token? not lexeme "a")"#),
        (r#"{"LENGTH": {">": 2, "<": 5.5}}"#, r#"(test spacy-token? regex ".{3,5}")"#),
        (r#"{"LOWER": "may", "TAG": {"REGEX": "^NNP"}}"#, r#"(lexeme "may" pos NNP NNPS)"#),
        (r#"{"LOWER": "a", "ENT_TYPE": "ORG"}"#, r#"(lexeme "a" phrase ORG)"#),
        (r#"{"TEXT": {"FUZZY3": "Ada"}}"#, r#"(near-exact 3 "Ada")"#),
        // Python rounds 4.5 down.
        (
            r#"{"LOWER": {"FUZZY": {"IN": ["ox", "characteristics"]}}}"#,
            r#"(or (near 2 "ox") (near 4 "characteristics"))"#,
        ),
        (r#"{"SHAPE": "Xxxxx"}, {"POS": "PROPN"}"#, "shape-Xxxxx pos-PROPN"),
    ] {
        let rules = with_tokens(tokens).rules.split_whitespace().join(" ");
        assert!(rules.ends_with(&format!("(def-pattern L longest-first {items})")), "{rules}");
    }
}

#[test]
fn words_are_gathered_by_label_id_and_case() {
    let imported = imported(
        r#"{"label": "ORG", "pattern": "Tern Motors", "id": 7}
           {"label": "a b", "pattern": [{"LOWER": "x"}, {"ORTH": "-"}, {"LOWER": "ray"}]}
           {"label": "ORG", "pattern": [{"ORTH": {"IN": ["Tern", "TM"]}}], "id": "7"}
           {"label": "ORG", "pattern": " Tern\nMotors", "id": 7}
           {"label": "ORG", "pattern": "Kite", "id": ""}"#,
    );
    let expected = r#"; Imported from spaCy's patterns in p.jsonl.

; These cut the text as spaCy's English tokeniser does.
(def-token-split "(#)(.+)")

(def-name ORG longest-first link-to "7" "Tern Motors" "Tern" "TM")
(def-name ORG longest-first "Kite")

(def-name "a b" longest-first any-case "x-ray")
"#;
    assert_eq!(imported.rules, expected);
}

#[test]
fn a_pattern_that_cannot_be_carried_over_is_named() {
    for (tokens, reason) in [
        (r#"{"DEP": "nsubj"}"#, "`DEP` needs a parser"),
        (r#"{"lemma": "be"}"#, "`LEMMA` needs a lemmatiser"),
        (r#"{"_": {"is_fruit": true}}"#, "set by Python code"),
        (r#"{"LOWR": "a"}"#, "did you mean `LOWER`?"),
        (r#"{"LOWER": "Apple"}"#, r#"no token has the `LOWER` "Apple""#),
        (r#"{"TEXT": "New York"}"#, r#"no token has the `TEXT` "New York""#),
        (r#"{"SHAPE": "ddddd"}"#, "no token has the `SHAPE`"),
        (r#"{"IS_SPACE": true}"#, "white space is never a token"),
        (r#"{"IS_ALPHA": "yes"}"#, "is true or false"),
        (r#"{"OP": "{3,2}"}"#, "is not an `OP`"),
        (r#"{"OP": "{5000}"}"#, "more than 1000 tests"),
        (r#"{"TEXT": {"REGEX": "a(?!b)"}}"#, "look-around"),
        (r#"{"TEXT": {"REGEX": "(a)\\1"}}"#, "a back-reference"),
        (r#"{"TEXT": {"REGEX": "(a"}}"#, "malformed: unclosed group"),
        (r#"{"TEXT": {"REGEX": "\\w{900}"}}"#, "would not load"),
        (r#""word""#, "a token is an object"),
        ("", "no token that can match"),
    ] {
        let imported = with_tokens(tokens);
        assert_eq!(imported.left_out, 1, "{tokens}");
        assert!(imported.warnings[0].starts_with("p.jsonl:1: left out, since "));
        assert!(imported.warnings[0].contains(reason), "{}", imported.warnings[0]);
        assert!(imported.rules.contains(reason));
    }
}

#[test]
fn an_expression_keeps_its_meaning_in_python() {
    for (python, on_lower_case, found, not_found) in [
        ("olog", false, "geology", "OLOG"),
        ("a|b$", false, "cab", "bc"),
        (r"\Aab\Z", false, "ab", "abc"),
        ("^a{,2}$", false, "aa", "aaa"),
        ("^{a}$", false, "{a}", "a"),
        (r"^\<b\>", false, "<b>", "b"),
        ("^[[a&&b~~]$", false, "&", "c"),
        ("^[]a-]$", false, "]", "b"),
        ("^[^]]$", false, "a", "]"),
        (r"(?a)^\w+$", false, "cafe", "café"),
        ("(?ix) ^a \\  b # remark", false, "A B", "ab"),
        (r"^(?P<n>\x41)(?#remark)\u00e9", false, "Aé", "ae"),
        ("’s$", false, "'s", "s"),
        ("^ab$", true, "AB", "abc"),
        ("^[A-Z0-9]+$", true, "42", "AB"),
        ("^(Mr|dr)$", true, "Dr", "Mr"),
        ("(?i)^MR$", true, "Mr", "Dr"),
    ] {
        let translated = python_regex::translate(python, on_lower_case).unwrap();
        let regex = regex::Regex::new(&crate::rules::anchored(&translated)).unwrap();
        assert!(regex.is_match(found) && !regex.is_match(not_found), "{python} as {translated}");
    }
}

#[test]
fn every_layout_of_the_records_gives_the_same_rules_and_the_right_lines() {
    let good = r#"{"label": "A", "pattern": "x"}"#;
    let bad = r#"{"label": "B", "pattern": [{"DEP": "y"}]}"#;
    for text in [
        format!("{good}\n\n{bad}"),
        format!("\n{good},\n\u{FEFF}{bad},\n\n"),
        format!("[\n  {good},\n  {bad}\n]"),
        format!("{{\"patterns\": [\n{good},\n{bad}]}}"),
    ] {
        let imported = imported(&text);
        assert_eq!(imported.warnings, ["p.jsonl:3: left out, since `DEP` needs a parser"]);
        assert!(imported.rules.ends_with("(def-name A longest-first \"x\")\n"));
    }
}

#[test]
fn a_faulty_record_gets_its_line_cause_and_cure() {
    let good = r#"{"label": "A", "pattern": "x"}"#;
    for (record, words) in [
        (r#"{"label": "A", "pattern": "x""#, "close each bracket"),
        ("{'label': 'A'}", "looks like Python"),
        (r#"{"label": "A", "pattern": [{"IS_ALPHA": True}]}"#, "looks like Python"),
        (r#"{"label": "A", "pattern": "\d"}"#, "double each backslash"),
        (r#"{"text": "A"}"#, "has no `pattern`"),
        (r#"{"pattern": "x"}"#, "needs a `label`"),
        ("Acme,ORG", "one pattern a line"),
    ] {
        for after in ["", good] {
            let error = convert_text(&format!("{good}\n{record}\n{after}")).err().unwrap();
            assert_eq!((error.file(), error.line()), (Some("p.jsonl"), Some(2)), "{error}");
            assert!(error.to_string().contains(words), "{error}");
        }
    }
}

#[test]
fn a_users_text_stays_text() {
    let text = "x\") (include \"other\\\" ;\r(def-name Y \"z\")\u{2028}\\";
    let records = serde_json::json!([
        {"label": text, "id": text, "pattern": text},
        {"label": "name", "pattern": [{"ORTH": "\"\\"}, {"TAG": text}, {"ENT_TYPE": "force"}]},
        {"label": text, "pattern": [{text: text}]},
    ]);
    let imported = imported(&records.to_string());
    assert_eq!((imported.left_out, imported.rules.parse::<RuleSet>().unwrap().len()), (1, 2));
}

#[test]
fn words_are_split_only_for_patterns_that_need_it() {
    let splits = |tokens: &str| with_tokens(tokens).rules.matches("def-token-split").count();
    assert_eq!(splits(r#"{"LOWER": "made"}, {"LOWER": "in"}, {"IS_UPPER": true}"#), 1);
    assert_eq!(splits(r#"{"ORTH": "$"}, {"IS_CURRENCY": true}"#), 0);
    assert_eq!(splits(r#"{"LOWER": "ten"}, {"LOWER": "kg", "OP": "?"}"#), 2);
    assert_eq!(splits(r#"{"IS_DIGIT": true}"#), 3);
}
