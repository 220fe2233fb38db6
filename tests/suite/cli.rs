//! Each command at work.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::common::Folder;

const RULES: &str = r#"(def-seed NONE test capitalized?)
(def-phraser name doctor label NONE left-ctxt-1 lexeme "doctor" label-action PER)
(def-name LOC "Lima" "Paris")
"#;

fn with_rules() -> Folder {
    let folder = Folder::new();
    folder.write("my.rules", RULES);
    folder
}

fn parsed(line: &str) -> Value {
    serde_json::from_str(line).unwrap()
}

#[test]
fn tag_writes_each_format() {
    let folder = with_rules();
    folder.write(
        "in.jsonl",
        r#"{"id": 7, "text": "🎉 doctor Ng & <b> left Lima.", "lang": "en", "spans": "old"}"#,
    );
    let formats = ["jsonl", "conll", "csv", "marked", "muc", "label-studio", "doccano", "text"];
    let written = formats.map(|format| {
        format!(
            "== {format}\n{}",
            folder.ok(&format!("phraser tag in.jsonl -m none -r my.rules --to {format}"))
        )
    });
    assert_snapshot!(written.concat());
}

#[test]
fn a_column_file_keeps_every_line_and_gains_a_column() {
    let folder = with_rules();
    folder.write("in.conll", "-DOCSTART- -X- O\r\n\r\n# a remark here\r\nLima-bound JJ O\r\n# # O\r\nLima NNP B-X \r\n\r\n\r\n");
    let tagged = folder.ok("phraser tag in.conll -m none -r my.rules --to conll");
    assert_eq!(
        tagged,
        "-DOCSTART- -X- O O\r\n\r\n# a remark here\r\nLima-bound JJ O O\r\n# # O O\r\nLima NNP B-X B-LOC \r\n\r\n\r\n"
    );
    assert_eq!(
        folder.ok("printf 'to\\nLima' | phraser tag --from conll --to conll -m none -r my.rules"),
        "to O\nLima B-LOC\n"
    );
}

#[test]
fn explain_diff_and_eval_report_on_rules() {
    let folder = with_rules();
    let commands = [
        "explain -m none -r my.rules --text 'The doctor Paris met Doctors Ng in LIMA.' --why Ng --why lima --why met",
        "explain -m none -r my.rules --text 'doctor Ng' --json",
        "diff corpora/news.marked -m none -r my.rules",
        "eval corpora/news.marked -m none -r my.rules --labels PER,LOC --scoring muc --beta 2",
        "eval corpora/news.marked -m none -r my.rules --labels PER --json",
        "rules graph my.rules -m none",
        "info corpora/news.marked",
    ];
    assert_snapshot!(
        commands
            .map(|command| format!("$ {command}\n{}", folder.ok(&format!("phraser {command}"))))
            .concat()
    );
}

#[test]
fn check_warns_of_each_kind_of_dead_rule() {
    let folder = Folder::new();
    let rules = r#"(def-list unused "x")
(def-name ORG "Acme")
(def-phraser label OGR label-action PER)
(def-phraser label NONE label-action PER)
(def-phraser label ORG left-wd-1 lexeme "a" left-wd-1 lexeme "b" label-action PER)
(def-phraser label ORG left-ctxt-1 edge left-ctxt-2 lexeme "b" label-action PER)
(def-phraser label ORG left-wd-1 shape "Xxxx" right-wd-1 pos NPP label-action PER)
(def-phraser label ORG label-action FIRM)
(def-phraser label ORG bounds-action DROP)
(expect "[Acme](ORG)")"#;
    folder.write("dead.rules", rules);
    assert_snapshot!(
        folder.fails(1, "echo Acme | phraser rules check dead.rules -m none --pos en --corpus -")
    );
}

/// Each label depends on two words together, which no tagger weighs, so rules must be learned.
fn corpus_that_needs_rules() -> String {
    let names = ["Alba", "Brio", "Cora", "Dune", "Elke", "Faro", "Gale"];
    let contexts = [
        ("fast", "today", "SHIP"),
        ("slow", "today", "LOC"),
        ("fast", "again", "LOC"),
        ("slow", "again", "SHIP"),
    ];
    let mut corpus = String::new();
    for line in 0..600 {
        let name = names[line % names.len()];
        let (before, after, label) = contexts[line % contexts.len()];
        corpus += &format!("we went {before} to [{name}]({label}) once {after} on trip {line}\n");
    }
    corpus
}

#[test]
fn training_gives_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    folder.write("voyages.marked", corpus_that_needs_rules());
    for tagger in ["perceptron", "chunk", "nymble", "none"] {
        for jobs in [1, 2, 5] {
            folder.ok(&format!("phraser train voyages.marked corpora/ships.marked --tagger {tagger} -j {jobs} -o {jobs}.phraser"));
        }
        folder.ok("cmp 1.phraser 2.phraser && cmp 1.phraser 5.phraser");
        let rules = folder.ok("phraser rules show 1.phraser");
        assert!(rules.matches("(def-phraser").count() >= 2, "{tagger}: {rules}");
    }
}

#[test]
fn each_tagger_learns_a_new_label_from_a_small_corpus() {
    let folder = Folder::new();
    for tagger in ["network", "perceptron", "chunk", "nymble", "none"] {
        folder.ok(&format!("phraser train corpora/ships.marked --tagger {tagger} -o 1.phraser"));
        let score =
            parsed(&folder.ok("phraser eval corpora/ships-test.marked -m 1.phraser --json"));
        assert!(score["labels"]["SHIP"]["recall"].as_f64().unwrap() >= 0.6, "{tagger}: {score}");
    }
    // A model with no tagger is its rules.
    folder.ok("phraser rules show 1.phraser > shown.rules");
    let tag = |flags: &str| folder.ok(&format!("phraser tag corpora/story.txt {flags}"));
    assert_eq!(tag("-m none -r shown.rules"), tag("-m 1.phraser"));
}

#[test]
fn learning_adds_new_labels_and_keeps_those_that_the_corpus_never_uses() {
    let folder = Folder::new();
    let lines = ["tar", "flax", "salt", "tar", "salt", "flax"].iter().cycle().take(30).zip(1990..);
    folder.write(
        "cargo.marked",
        lines
            .map(|(cargo, year)| format!("In {year} it carried [{cargo}](CARGO) north.\n"))
            .collect::<String>(),
    );
    folder.ok("phraser learn cargo.marked -o cargo.rules");
    assert_eq!(
        folder.ok("phraser tag -r cargo.rules --to marked --text 'We sold flax in 1874.'"),
        "We sold [flax](CARGO) in [1874](DATE).\n"
    );
    assert!(
        folder
            .ok("phraser tag -m none -r cargo.rules --text x 2>&1")
            .contains("learned on the model en")
    );
}

#[test]
fn another_tools_spans_can_be_patched_and_their_corrections_learned() {
    let folder = Folder::new();
    folder.ok("phraser convert corpora/ships.marked --map SHIP=BOAT -o theirs.jsonl");
    folder.ok("phraser learn corpora/ships.marked --predicted theirs.jsonl -o mend.rules");
    folder.ok("phraser tag theirs.jsonl --keep-spans -r mend.rules -o mended.jsonl");
    assert_eq!(
        parsed(&folder.ok("phraser eval corpora/ships.marked --predicted mended.jsonl --json"))["f1"],
        1.0
    );
}

#[test]
fn a_model_trained_on_words_or_characters_tags_unspaced_text() {
    let folder = Folder::new();
    let places = ["北京", "上海", "南京", "广州", "西安", "成都"];
    let sentence = |place: &&str| {
        format!(
            "他们\tO\n住在\tO\n{place}\tB-LOC\n附近\tO\n。\tO\n\n我们\tO\n喜欢\tO\n音乐\tO\n。\tO\n\n"
        )
    };
    folder.write("words.conll", places.iter().cycle().take(60).map(sentence).collect::<String>());
    folder.ok("phraser convert words.conll -o spans.jsonl && phraser convert spans.jsonl -o characters.conll");
    for corpus in ["words.conll", "spans.jsonl", "characters.conll"] {
        folder.ok(&format!("phraser train {corpus} -o zh.phraser"));
        assert_eq!(
            folder.ok("phraser tag -m zh.phraser --to marked --text '他们住在武汉附近。'"),
            "他们住在[武汉](LOC)附近。\n",
            "{corpus}"
        );
    }
}

#[test]
fn output_is_in_input_order_and_a_huge_text_comes_in_pieces() {
    let folder = with_rules();
    folder.write(
        "many.jsonl",
        (0..20_000)
            .map(|id| {
                json!({"id": id, "text": format!("w{id} x{id} y{id} z{id} v{id} in Lima")})
                    .to_string()
                    + "\n"
            })
            .collect::<String>(),
    );
    let tag = |flags: &str| folder.ok(&format!("phraser tag -m none -r my.rules {flags}"));
    assert!(tag("many.jsonl -j 4") == tag("many.jsonl -j 1"));
    assert_eq!(
        folder
            .ok("gzip -k many.jsonl; phraser tag many.jsonl.gz -m none -r my.rules | grep -c LOC"),
        "20000\n"
    );

    let text = "é went to Lima and on\n".repeat(60_000);
    folder.write("huge.txt", &text);
    let pieces: Vec<Value> = tag("huge.txt").lines().map(parsed).collect();
    assert!(
        pieces.len() > 3
            && pieces.iter().map(|piece| piece["text"].as_str().unwrap()).collect::<String>()
                == text
    );
    assert_eq!(pieces[1]["offset"], pieces[0]["text"].as_str().unwrap().chars().count());
    assert_eq!(
        pieces.iter().map(|piece| piece["spans"].as_array().unwrap().len()).sum::<usize>(),
        60_000
    );
}

#[test]
fn a_record_from_a_pipe_is_answered_before_the_next_is_sent() {
    let folder = with_rules();
    let mut child = folder
        .command("phraser tag -m none -r my.rules")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for place in ["Lima", "Paris"] {
        writeln!(input, "{}", json!({"text": place})).unwrap();
        assert_eq!(parsed(&output.next().unwrap().unwrap())["spans"][0]["text"], place);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn suggest_prefers_the_rule_that_fixes_more_and_breaks_nothing() {
    let folder = Folder::new();
    // With the sentence's other phrases found, there can be an `expect` for it.
    let rules = r#"(def-name LOC "Paris" "Florence" "Sydney")
        (def-name PER "Bakare") (def-name DATE "Friday")"#;
    folder.write("places.rules", rules);
    let found = parsed(&folder.ok("phraser suggest 'Team doctor [Paris](PER) said' --corpus corpora/news.marked -m none -r places.rules --json"));
    let best = &found[0]["suggestions"][0];
    assert_eq!((&best["fixed"], &best["broke"]), (&json!(2), &json!(0)));
    folder.write(
        "more.rules",
        format!("{rules} {} {}", best["rule"].as_str().unwrap(), best["expect"].as_str().unwrap()),
    );
    assert!(folder.ok("phraser rules check more.rules -m none").contains("1 of 1 expectation met"));
}

#[test]
fn text_stays_text_in_pages_tables_and_graphs() {
    let folder = Folder::new();
    folder.write("odd.rules", r#"(def-name "\"><script>" "=SUM<i>") (def-phraser label "\"><script>" left-ctxt-1 lexeme "no" bounds-action DROP)"#);
    folder.write("odd.marked", "<script> [=SUM<i>](<b>) \x1b[2J".replace("\x1b[", "\x1b\\["));
    for command in ["tag --to html", "eval --html", "diff --html"] {
        let page = folder.ok(&format!("phraser {command} odd.marked -m none -r odd.rules"));
        assert!(
            page.contains("&#60;script&#62;")
                && !page.contains("<script")
                && !page.contains("<i>")
                && !page.contains("<b>"),
            "{page}"
        );
    }
    assert!(
        folder.ok("phraser tag odd.marked -m none -r odd.rules --to csv").contains(",'=SUM<i>\n")
    );
    assert!(!folder.ok("phraser tag odd.marked -m none -r odd.rules --to text").contains('\x1b'));
    assert!(
        folder.ok("phraser rules graph odd.rules -m none").contains(r#"[label="\"><script>"]"#)
    );
}

#[test]
fn the_built_in_model_copes_with_case_and_gives_confidences() {
    let folder = Folder::new();
    for text in [
        "Angela Merkel flew to Canada.",
        "ANGELA MERKEL FLEW TO CANADA.",
        "angela merkel flew to canada.",
    ] {
        let found = parsed(&folder.ok(&format!("phraser tag --confidence --text '{text}'")));
        let spans = found["spans"].as_array().unwrap();
        assert_eq!(
            spans.iter().map(|span| (&span["label"], &span["end"])).collect::<Vec<_>>(),
            [(&json!("PER"), &json!(13)), (&json!("LOC"), &json!(28))]
        );
        assert!(
            spans.iter().all(|span| (0.5..1.0).contains(&span["confidence"].as_f64().unwrap())),
            "{found}"
        );
    }
    assert_eq!(
        folder.ok("phraser tag --min-confidence 1 --to marked --text 'Ada left in 1874.'"),
        "Ada left in [1874](DATE).\n"
    );
    assert!(
        folder.ok("phraser man tag").contains(".TH")
            && folder.ok("phraser completions bash").contains("--min-confidence")
    );
}

#[test]
fn a_corpus_too_small_to_test_rules_on_gets_none_on_top_of_its_tagger() {
    let folder = Folder::new();
    folder.ok("phraser train corpora/*.marked --tagger nymble --min-gain 0.1 -o small.phraser");
    assert!(!folder.ok("phraser rules show -m small.phraser").contains("def-phraser"));
}

#[test]
fn the_learner_prints_the_figure_that_eval_gives_on_held_out_text() {
    let folder = Folder::new();
    let report = folder
        .ok("phraser learn corpora/ships.marked --dev corpora/ships-test.marked -o new.rules 2>&1");
    let table =
        folder.ok("phraser eval corpora/ships-test.marked -r new.rules --labels LOC,PER,SHIP");
    let total = table.lines().find(|line| line.starts_with("all")).unwrap();
    let f1 = total.split_whitespace().nth(3).unwrap();
    assert!(report.contains(&format!(", dev {f1}\n")), "{report}{table}");
}
