//! A held-out score is true, or is not given.

use crate::common::{Folder, ROOT};

const QUICK: &str = "--max-rules 0 --epochs 8";

/// The figure after `opening` in `said`.
fn figure(said: &str, opening: &str) -> Option<f64> {
    said.split_once(opening)?.1.split([' ', ',', ';', '\n']).next()?.parse().ok()
}

fn estimate(folder: &Folder, arguments: &str) -> Option<f64> {
    figure(&folder.ok(&format!("phraser train {arguments} 2>&1")), "held-out F1: ")
}

fn score(folder: &Folder, corpus: &str, model: &str) -> f64 {
    let json = folder.ok(&format!("phraser eval {corpus} -m {model} --json"));
    100.0 * serde_json::from_str::<serde_json::Value>(&json).unwrap()["f1"].as_f64().unwrap()
}

#[test]
fn copies_of_a_text_do_not_raise_the_estimate() {
    let folder = Folder::new();
    let mut random = fastrand::Rng::with_seed(4);
    let mut lines = String::new();
    for _ in 0..15 {
        let mut words = [(); 7].map(|()| String::from_iter([(); 5].map(|()| random.lowercase())));
        let marked = random.usize(..7);
        words[marked] = format!("[{}](X)", words[marked]);
        lines += &format!("So {}.\n", words.join(" "));
    }
    folder.write("lines.marked", lines.repeat(3));
    // The same as one document, whose parts are no copies of one another.
    folder.write("whole.marked", lines.repeat(3).trim_end().replace('\n', " "));
    let retweets = lines.replace("So ", "RT So ");
    folder.write("near.marked", format!("{lines}{retweets}{}", lines.replace('.', ", we hear.")));
    for corpus in ["lines.marked", "whole.marked", "near.marked"] {
        let f1 = estimate(&folder, &format!("{corpus} {QUICK} --base none -o m.phraser"));
        assert!(f1.is_none_or(|f1| f1 < 40.0), "{corpus} {f1:?}");
    }
    folder.write("retweets.marked", retweets);
    folder.ok(&format!("phraser train lines.marked {QUICK} --base none -o m.phraser"));
    let again = format!("retweets.marked {QUICK} --base m.phraser -o n.phraser");
    assert_eq!(estimate(&folder, &again), None);
    let said = folder.ok("phraser learn lines.marked -m none 2>&1");
    let held_out = said.split_once("held-out F1 before").expect(&said).1;
    assert!(figure(held_out, "after: ").unwrap() < 40.0, "{said}");
    assert!(folder.ok("phraser info lines.marked").contains("repeated documents: 30\n"));
}

#[test]
fn a_text_with_two_sets_of_annotations_is_reported() {
    let folder = Folder::new();
    folder.write(
        "both.marked",
        "The ferry [Aurora](SHIP) left.\nIt rained.\nThe ferry Aurora left.\n",
    );
    let info = folder.ok("phraser info both.marked");
    assert!(
        info.contains("both.marked:3: a text occurs twice with different annotations"),
        "{info}"
    );
}

#[test]
fn a_span_over_a_line_break_is_learned_and_found() {
    let folder = Folder::new();
    let streets = ["Ash", "Bell", "Corn", "Dale", "East", "Ford", "Glen", "Hill", "Inn", "Jay"];
    for (gap, tagger) in [("\\\n", "network"), ("\\\n", "perceptron"), ("\\\n\\\n", "network")] {
        let letter = |street: &str| {
            format!("Post it to:\\\n[7 {street} Lane{gap}York](ADDRESS)\\\nThanks\n")
        };
        folder.write("post.marked", streets.map(letter).concat());
        folder.write("new.marked", letter("Mill"));
        let f1 =
            estimate(&folder, &format!("post.marked --epochs 12 --tagger {tagger} -o m.phraser"));
        assert_eq!((f1, score(&folder, "new.marked", "m.phraser")), (Some(100.0), 100.0));
        assert!(folder.ok("phraser info post.marked").contains("faults: none"));
    }
    let explained = folder.ok("phraser explain -m m.phraser new.marked");
    assert!(figure(&explained, "(ADDRESS) by the tagger, with confidence ").unwrap() > 0.5);
}

#[test]
fn a_span_inside_a_token_scores_as_eval_scores_it() {
    let folder = Folder::new();
    let line = |number: u32| format!("They opened REF[{}](ID) again.\n", 700 + 31 * number);
    folder.write("ids.marked", (0..10).map(line).collect::<String>());
    folder.write("cut.rules", r#"(def-token-split "(REF)([0-9]+)")"#);
    for (flags, expected) in [("", 0.0), ("--tagger perceptron", 0.0), ("-r cut.rules", 100.0)] {
        let said = folder.ok(&format!("phraser train ids.marked {flags} -o m.phraser 2>&1"));
        assert_eq!(figure(&said, "held-out F1: "), Some(expected), "{said}");
        assert_eq!(score(&folder, "ids.marked", "m.phraser"), expected);
        assert!(said.contains("def-token-split"), "{said}");
    }
}

#[test]
fn text_that_the_base_or_the_rules_have_learned_is_never_scored() {
    let folder = Folder::new();
    let news = format!("corpora/news.marked {QUICK}");
    assert!(estimate(&folder, &format!("{news} -o a.phraser")).is_some());
    folder.ok("phraser learn corpora/news.marked -m none -o news.rules");
    let old = format!("{ROOT}/tests/released/v2/network.phraser");
    for (script, reason) in [
        (format!("train {news} --base a.phraser -o b.phraser"), "has learned from this text"),
        ("learn corpora/news.marked -m a.phraser".into(), "has learned from this text"),
        ("learn corpora/news.marked -r news.rules".into(), "were learned, perhaps from this"),
        (format!("train {news} -r news.rules -o b.phraser"), "were learned, perhaps from this"),
        (format!("train {news} --base {old} -o b.phraser"), "does not say which text"),
    ] {
        let said = folder.ok(&format!("phraser {script} 2>&1"));
        assert!(said.contains(reason) && !said.contains("held-out F1"), "{script}\n{said}");
    }
    let said = folder.ok(&format!(
        "phraser train corpora/ships.marked {news} --base a.phraser -o b.phraser 2>&1"
    ));
    assert!(said.contains("on 66 phrases"), "{said}");
}

#[test]
fn dev_text_that_is_trained_on_is_left_out() {
    let folder = Folder::new();
    for command in ["train --epochs 8", "learn -m none"] {
        let said = folder.ok(&format!(
            "phraser {command} corpora/news.marked --dev corpora/news.marked -o out 2>&1"
        ));
        assert!(said.contains("of the training text") && !said.contains(", dev "), "{said}");
        assert!(said.contains("held-out F1"), "{said}");
    }
}

#[test]
fn eval_counts_the_golds_labels_and_names_the_others() {
    let folder = Folder::new();
    folder.write("gold.marked", "[Marta Nowak](PER) paid $4 on 3 May.\n");
    let said = folder.ok("phraser eval gold.marked 2>&1");
    assert!(
        said.contains("not counted, since the gold never uses them: DATE 1, MONEY 1"),
        "{said}"
    );
    assert!(!said.contains("warning"), "{said}");
    assert_eq!(score(&folder, "gold.marked", "en"), 100.0);
    assert_eq!(score(&folder, "gold.marked --labels PER,DATE", "en").round(), 67.0);
}
