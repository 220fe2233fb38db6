//! Tables of terms, through the commands.

use phraser::{Recognizer, RuleSet};

use crate::common::Folder;

const TABLE: &str = "id,name,label,private\n01,\"Kite, Lund\",ORG,secret\n02,Åsa Berg,,secret\n";
const TEXT: &str = "--to text --text 'Asa Berg runs KITE LUND'";
const TAGGED: &str = "[Asa Berg](TERM #02) runs [KITE LUND](ORG #01)\n";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("t.csv", TABLE);
    folder
}

#[test]
fn a_table_outlives_its_file_in_a_model_and_in_shown_rules() {
    let folder = folder();
    assert_eq!(folder.ok(&format!("phraser tag -m none --terms t.csv {TEXT}")), TAGGED);
    folder.write("tiny.marked", "see [it](X)");
    folder.ok("phraser train tiny.marked --tagger none --max-rules 0 --terms t.csv -o m.phraser");
    folder.ok("phraser rules show -m none --terms t.csv -o shown.rules; rm t.csv");
    assert_eq!(folder.ok(&format!("phraser tag -m m.phraser {TEXT}")), TAGGED);
    assert_eq!(folder.ok(&format!("phraser tag -m none -r shown.rules {TEXT}")), TAGGED);
    folder.ok("phraser rules fmt --check shown.rules");
    assert!(!folder.read("shown.rules").contains("secret"));
}

#[test]
fn the_library_reads_a_table_in_any_encoding() {
    let folder = folder();
    let utf16 = format!("\u{FEFF}{}", TABLE.replace('\n', "\r\n"));
    folder.write("wide.csv", Vec::from_iter(utf16.encode_utf16().flat_map(u16::to_le_bytes)));
    let rules = RuleSet::from_terms(folder.path("wide.csv")).unwrap();
    let found = Recognizer::load("none").unwrap().with_rules(&rules).unwrap().find("To Asa Berg");
    let link = &found[0].links()[0];
    assert_eq!((link.id(), link.name()), ("02", "Åsa Berg"));
}

#[test]
fn the_encoding_flag_reaches_every_table_that_is_not_utf8() {
    let folder = folder();
    folder.write("mac.csv", b"name\nG\x8Avle\n");
    folder.write("mac.rules", r#"(def-terms TERM file "mac.csv")"#);
    folder.write("mac.txt", b"G\x8Avle, \x81sa Berg");
    folder.write("utf8.txt", "Gävle, Åsa Berg");
    for input in ["mac.txt", "utf8.txt", "--text 'Gävle, Åsa Berg'"] {
        for table in ["--terms mac.csv", "-r mac.rules"] {
            let flags = "-m none --terms t.csv --encoding macintosh --to text";
            let tagged = folder.ok(&format!("phraser tag {input} {table} {flags} 2>&1"));
            assert_eq!(tagged, "[Gävle](TERM #Gävle), [Åsa Berg](TERM #02)\n");
        }
    }
}

#[test]
fn a_term_overrules_a_guess_at_what_the_tagger_cannot_know() {
    let folder = folder();
    folder.write(
        "t.csv",
        "id,name,label\n1,Zorvatin,DRUG\n2,Jensen,ORG\n3,May,PLANT\n4,zinc B,DRUG\n",
    );
    let text = "Laura Jensen took Zorvatin Forte on 3 May 2021.";
    let tag = |flags: &str| folder.ok(&format!("phraser tag -m en {flags} --to text -t '{text}'"));
    assert!(tag("").contains("[Zorvatin Forte]"));
    assert_eq!(
        tag("--terms t.csv"),
        "[Laura Jensen](PER) took [Zorvatin](DRUG #1) Forte on [3 May 2021](DATE).\n"
    );
    let tagged =
        folder.ok("phraser tag -m none --terms t.csv --to text -t 'Try zinc B. It helps.'");
    assert_eq!(tagged, "Try [zinc B](DRUG #4). It helps.\n");
}

#[test]
fn a_table_is_never_overwritten() {
    let folder = folder();
    folder.write("t.rules", r#"(def-terms X file "t.csv")"#);
    for flags in ["--terms t.csv", "--rules t.rules"] {
        let message = folder.fails(1, &format!("phraser tag -m none {flags} -t Kite -o t.csv"));
        assert!(message.contains("also an input"), "{message}");
    }
}

#[test]
fn mistakes_name_their_file_and_line() {
    let folder = folder();
    let mistakes = [
        (r#"(def-terms X file "t.csv" names "nome")"#, "t.csv:1: the table has no column `nome`"),
        ("\n(def-terms X table \"id,name\n1,a\n2,b,c\")", "x.rules:4: this row has 3 cells"),
        (r#"(def-terms file "t.csv")"#, "x.rules:1: `def-terms` needs a label"),
        (r#"(def-terms X file "t.csv" fold acents)"#, "did you mean `accents`"),
        (r#"(def-terms X file "t.csv" typos 2)"#, "needs 0 or 1"),
        (r#"(def-terms X file "t.csv" table "name")"#, "a second table"),
        (r#"(def-terms X file "t.csv" equate ("a" "b") ("B" "c"))"#, "in an earlier group"),
    ];
    for (rules, words) in mistakes {
        folder.write("x.rules", rules);
        let message = folder.fails(1, "phraser tag -m none -r x.rules -t Kite");
        assert!(message.contains(words), "{message}");
    }
    folder.write("x.rules", r#"(def-list firm file "t.csv") (def-name ORG list firm)"#);
    let message = folder.fails(1, "phraser tag -m none -r x.rules -t Kite");
    assert!(message.contains("t.csv:1: this looks like a table"), "{message}");
}

#[test]
fn terms_match_as_names_do_in_every_script() {
    let folder = folder();
    let names = [
        "Kite Inc",
        "Kite",
        "O’Hara",
        "東京",
        "東京都庁",
        "대구",
        "أحمد",
        "กรุงเทพ",
        "दिल्ली",
        "Ki-ran",
    ];
    folder.write("names.csv", format!("name\n{}", names.join("\n")));
    folder.write(
        "text.txt",
        "Kite Inc., O'Hara's kite. 東京都庁と東京。대구에서 대구탕 أَحمد ไปกรุงเทพ दिल्ली Ki-\nran",
    );
    for (fold, any_case) in [("", ""), ("fold case", "any-case")] {
        folder.write("a.rules", format!(r#"(def-terms X file "names.csv" {fold})"#));
        folder.write("b.rules", format!(r#"(def-name X {any_case} "{}")"#, names.join("\" \"")));
        let tagged = |rules: &str| {
            folder.ok(&format!("phraser tag text.txt -m none -r {rules} --to marked"))
        };
        assert_eq!(tagged("a.rules"), tagged("b.rules"));
        assert!(tagged("a.rules").matches("(X)").count() >= 9);
    }
}

#[test]
fn a_changed_table_shows_in_a_diff() {
    let folder = folder();
    folder.write("t.rules", r#"(def-terms X file "t.csv")"#);
    folder.write("new/t.rules", r#"(def-terms X file "t.csv")"#);
    folder.write("new/t.csv", TABLE.replace("02", "03"));
    let diff = folder.ok("phraser diff -m none --baseline t.rules -r new/t.rules -t 'Åsa Berg'");
    assert!(["new/t.rules:1", "#02", "#03"].iter().all(|part| diff.contains(part)), "{diff}");
}

#[test]
fn given_children_and_links_outlive_a_new_label() {
    let folder = folder();
    let span = r#"{"start":0,"end":9,"label":"A","kb_id":"Q1","children":[[0,4,"B"]]}"#;
    folder.write("given.jsonl", format!(r#"{{"text":"Kite Lund","spans":[{span}]}}"#));
    folder.write("x.rules", "(def-phraser label A label-action C)");
    let tagged = folder.ok("phraser tag given.jsonl --keep-spans -r x.rules --to text");
    assert_eq!(tagged, "[[Kite](B) Lund](C #Q1)\n");
}

#[test]
fn a_minus_in_any_spelling_and_a_decimal_point_are_not_passed_over() {
    let folder = Folder::new();
    folder.write("t.csv", "id,name\n1,CD4-\n2,CD4\n3,25 mg\n");
    let tagged = folder.ok(
        "phraser tag -m none --terms t.csv --to text -t 'CD4− and CD4⁻ cells, .25 mg or 25 mg'",
    );
    let ids: Vec<&str> = tagged.split('#').skip(1).map(|rest| &rest[..2]).collect();
    assert_eq!(ids, ["1)", "1)", "3)"], "{tagged}");
}
