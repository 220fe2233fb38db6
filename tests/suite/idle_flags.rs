//! A flag that can have no effect, or a label that matches nothing, gets a warning. No other does.

use crate::common::Folder;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("a.marked", "[Ada Byron](PERSON) left [Lima](LOC).\n[Ana Ruiz](PERSON) sang.\n");
    folder.write("a.txt", "Ada Byron left Lima.\n");
    folder.write("a.conll", "Ada NNP B-PER\nleft VBD O\nLima NNP B-LOC\n");
    folder.write("ship.rules", r#"(def-name SHIP "Lima")"#);
    folder.write("pos.rules", r#"(def-pattern VERB (pos VBD))"#);
    folder
}

fn warnings(folder: &Folder, command: &str) -> Vec<String> {
    let said = folder.fails(0, &format!("phraser {command}"));
    said.lines().filter_map(|line| line.strip_prefix("warning: ")).map(String::from).collect()
}

/// Each case is a command and the opening of a warning that it must give once.
fn assert_warns(cases: &[(&str, &str)]) {
    let folder = folder();
    for (command, opening) in cases {
        let given = warnings(&folder, command);
        let count = given.iter().filter(|warning| warning.starts_with(opening)).count();
        assert_eq!(count, 1, "{command}\n{given:#?}");
    }
}

#[test]
fn a_label_that_matches_nothing_is_named_with_the_likely_one() {
    assert_warns(&[
        ("tag a.txt --labels PRE,LOC", "--labels PRE matches no label; did you mean `PER`?"),
        ("tag a.txt --map PRE=PERSON", "--map PRE=PERSON matches no label; did you mean `PER`?"),
        (
            "tag a.txt --map PER=X --labels PER",
            "--labels PER matches no label; give its name after",
        ),
        ("tag a.marked --keep-spans -r ship.rules --map SHIP=X", "--map SHIP=X matches no label"),
        ("convert a.marked --labels PER", "--labels PER matches no label; did you mean `PERSON`?"),
        ("info a.marked --map ORG=X", "--map ORG=X matches no label; there are only LOC, PERSON"),
        ("eval a.marked --labels LCO", "--labels LCO matches no label"),
        ("eval a.marked --predicted a.marked --labels ORG", "--labels ORG matches no label"),
        ("diff a.marked -r ship.rules --labels BOAT", "--labels BOAT matches no label"),
        ("select a.txt -n 1 --labels BOAT", "--labels BOAT matches no label"),
        ("explain a.marked --keep-spans --labels BOAT", "--labels BOAT matches no label"),
        ("suggest '[Lima](ORG)' --map BOAT=X", "--map BOAT=X matches no label"),
        ("learn a.marked -m none --map BOAT=X", "--map BOAT=X matches no label"),
        ("train a.marked -o m --tagger nymble --labels LOC,PRE", "--labels PRE matches no label"),
        ("train a.marked -o m --tagger nymble --auxiliary LCO", "--auxiliary LCO matches no label"),
    ]);
}

#[test]
fn a_flag_that_can_have_no_effect_is_named() {
    assert_warns(&[
        ("train a.marked -o m --tagger nymble --epochs 3", "--epochs has no effect"),
        ("train a.marked -o m --tagger chunk --max-features 900", "--max-features has no effect"),
        ("train a.marked -o m --tagger perceptron --without aliases", "--without has no effect"),
        ("train a.marked -o m --tagger nymble --keep PER", "--keep has no effect"),
        ("train a.marked -o m --tagger nymble --max-rules 0 --min-gain 2", "--min-gain has no"),
        ("learn a.marked -m none --score yield --beta 2", "--beta has no effect"),
        ("learn a.marked -m none --test-confidence", "--test-confidence has no effect"),
        ("learn a.marked -m none --max-rules 0 --no-lists", "--no-lists has no effect"),
        ("tag a.txt -m none -r ship.rules --pos en", "--pos has no effect"),
        ("tag a.txt --keep-spans -r ship.rules", "--keep-spans has no effect"),
        ("tag a.txt --ignore-pos", "--ignore-pos has no effect"),
        ("tag --text Lima --encoding shift_jis", "--encoding has no effect"),
        ("tag a.txt --jobs 60000", "--jobs 60000 is far more than the cores can run"),
        ("explain a.txt --labels PER", "--labels has no effect"),
        ("eval a.conll --parts-of-speech --beta 2", "--beta has no effect"),
        ("info en --skip-bad", "--skip-bad has no effect, since no corpus is read"),
        ("suggest '[Lima](ORG)' --from lines", "--from has no effect, since no corpus is read"),
        ("rules check ship.rules --field body", "--field has no effect, since no corpus is read"),
        ("rules check ship.rules --strict --map A=B", "--map has no effect"),
        ("rules show en --model xx", "--model has no effect"),
    ]);
}

#[test]
fn a_flag_that_has_an_effect_gets_no_warning() {
    let folder = folder();
    for command in [
        "tag a.txt --labels ORG,X --map MONEY=X",
        "tag a.txt -r ship.rules --labels SHIP --jobs 16",
        "tag a.txt -m none -r pos.rules --pos en",
        "tag a.conll --ignore-pos",
        "tag a.marked --keep-spans -r ship.rules --map PERSON=PER --labels PER,SHIP",
        "convert a.marked --map PERSON=PER,LOC=NONE --labels PER",
        "eval a.marked --map PERSON=PER --labels PER,LOC",
        "eval a.marked --map PER=PERSON",
        "learn a.marked -m none --beta 2 --no-lists",
        "train a.marked -o m --tagger perceptron --epochs 2 --auxiliary LOC --max-rules 0",
    ] {
        assert_eq!(warnings(&folder, command), [""; 0], "{command}");
    }
}

#[test]
fn records_with_no_annotations_are_left_out_of_scores() {
    let folder = folder();
    let labelled = r#"{"text":"Lima sank.","spans":[{"start":0,"end":4,"label":"SHIP"}]}"#;
    folder.write("half.jsonl", format!("{labelled}\n{{\"text\":\"Lima rose.\"}}\n"));
    let command = "eval half.jsonl -m none -r ship.rules --json";
    let scores: serde_json::Value =
        serde_json::from_str(&folder.ok(&format!("phraser {command}"))).unwrap();
    assert_eq!(scores["precision"], 1.0);
    assert_eq!(warnings(&folder, command), ["the scores leave out 1 document with no annotations"]);
    let given = warnings(&folder, "learn a.marked -m none --dev half.jsonl");
    assert!(given.iter().any(|line| line.starts_with("--dev has 1 document with no")), "{given:?}");
}

#[test]
fn a_word_list_from_a_spreadsheet_gets_a_warning_wherever_it_is_used() {
    let folder = folder();
    folder.write("ships.txt", "Lima\nAurora Star,\n");
    folder.write("list.rules", r#"(def-list ships file "ships.txt") (def-pattern SHIP ships?)"#);
    let [warning] = &warnings(&folder, "tag a.txt -m none -r list.rules")[..] else { panic!() };
    assert!(
        warning.starts_with("ships.txt:2: ") && warning.contains("`Aurora Star,`"),
        "{warning}"
    );
}
