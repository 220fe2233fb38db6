//! Training the network: bases, vectors, and the held-out estimate.

use phraser::{Corpus, Learner, Recognizer, Trainer};
use regex::Regex;

use crate::common::Folder;

const QUICK: &str = "--max-rules 0 --epochs 8";

fn labelled(recognizer: &Recognizer, text: &str) -> Vec<String> {
    let entities = recognizer.find(text).into_iter();
    entities.map(|entity| format!("{} {}", entity.text(), entity.label())).collect()
}

#[test]
fn a_renamed_label_keeps_what_the_base_knows() {
    let folder = Folder::new();
    let lines = "The book is by [Jane Austen](writer), and it is long.\n\
                 We read [Mark Twain](writer) at school last year.\n\
                 She said that [Toni Morrison](writer) was the best of them.\n";
    folder.write("writers.marked", lines);
    let corpus = Corpus::from_path(folder.path("writers.marked")).unwrap();
    let trainer = Trainer::new().learner(Learner::new().max_rules(0)).epochs(2);
    let adapted = trainer.base("en").unwrap().train(corpus.documents()).unwrap();
    assert!(adapted.labels().contains(&"writer") && !adapted.labels().contains(&"PER"));
    let text = "Yesterday Chinua Achebe flew from Nigeria to Canada with Ngozi.";
    assert_eq!(
        labelled(&adapted, text),
        ["Chinua Achebe writer", "Nigeria LOC", "Canada LOC", "Ngozi writer"]
    );
}

#[test]
fn train_names_its_base_and_ends_with_an_estimate_unless_it_has_dev_text() {
    let folder = Folder::new();
    let said =
        folder.ok("phraser train corpora/ships.marked --max-rules 0 --epochs 3 -o a.phraser 2>&1");
    assert!(said.contains("started from the model en"), "{said}");
    let estimate =
        Regex::new(r"^held-out F1: (\S+) \(95% interval: (\S+) to (\S+)\), on 66 phrases").unwrap();
    let figures = estimate.captures(said.lines().last().unwrap()).expect(&said);
    let [f1, low, high] = [1, 2, 3].map(|group| figures[group].parse::<f64>().unwrap());
    assert!(60.0 < low && low <= f1 && f1 <= high && low < high, "{said}");
    let info = folder.ok("phraser info a.phraser");
    assert!(info.contains("\nbase: en (") && info.contains("base licence: CC BY-SA 4.0"), "{info}");

    let flags = "--base none --dev corpora/ships-test.marked";
    let said =
        folder.ok(&format!("phraser train corpora/ships.marked {QUICK} {flags} -o b.phraser 2>&1"));
    assert!(said.contains("started from no base") && !said.contains("held-out F1"), "{said}");
    let info = folder.ok("phraser info b.phraser");
    assert!(!info.contains("\nbase") && !info.contains("words with classes: 0"), "{info}");
}

#[test]
fn the_estimate_is_low_where_only_learning_by_heart_would_score() {
    let folder = Folder::new();
    let line = |number: u8| {
        let name =
            |offset: u8| format!("Z{}{}q", char::from(b'a' + number), char::from(b'a' + offset));
        let label = ["A", "B", "C"][usize::from(number * 7 % 11 % 3)];
        format!("They saw [{}]({label}) there.\n", name(number % 5))
    };
    folder.write("random.marked", (0..25).map(line).collect::<String>());
    for tagger in ["network --epochs 20", "nymble", "none --min-gain 1"] {
        let said =
            folder.ok(&format!("phraser train random.marked --tagger {tagger} -o a.phraser 2>&1"));
        let figure = said.rsplit("held-out F1: ").next().unwrap().split([' ', ',']).next().unwrap();
        assert!(figure.parse::<f64>().expect(&said) < 70.0, "{said}");
    }
}

#[test]
fn vectors_carry_a_label_to_words_that_training_never_saw() {
    let folder = Folder::new();
    let mut vectors = String::new();
    let mut corpus = String::new();
    for number in 0..40_u8 {
        // Nothing in a word's spelling tells its kind.
        let word = format!("w{}{}", char::from(b'a' + number % 20), char::from(b'a' + number / 20));
        let is_fish = number.count_ones() % 2 == 0;
        vectors +=
            &format!("{word} {} {}\n", if is_fish { 1 } else { -1 }, f32::from(number) / 99.0);
        if number < 34 {
            corpus +=
                &format!("we saw [{word}]({}) today\n", if is_fish { "FISH" } else { "BIRD" });
        }
    }
    folder.write("own.vec", vectors);
    folder.write("kinds.marked", corpus);
    let corpus = Corpus::from_path(folder.path("kinds.marked")).unwrap();
    let trainer =
        Trainer::new().learner(Learner::new().max_rules(0)).vectors(folder.path("own.vec"));
    let bytes = trainer.unwrap().train(corpus.documents()).unwrap().to_bytes();
    std::fs::remove_file(folder.path("own.vec")).unwrap();
    let model = Recognizer::from_bytes(&bytes).unwrap();
    let found = ["wob", "wpb", "wqb", "wrb"]
        .map(|word| labelled(&model, &format!("we saw {word} today")).concat());
    assert_eq!(found, ["wob FISH", "wpb BIRD", "wqb FISH", "wrb BIRD"]);
}

#[test]
fn options_that_do_not_fit_together_are_refused_with_a_cure() {
    let folder = Folder::new();
    folder.write("own.vec", "a 1 2\nb 3 4\n");
    folder.write("bad.vec", "a 1 2\nb 3\n");
    for (status, flags, cause) in [
        (2, "--hidden-units 64 --tagger perceptron", "only the network has vectors or hidden"),
        (2, "--base en --vectors own.vec", "brings its own vectors"),
        (2, "--hidden-units 100", "a multiple of 64"),
        (2, "--keep PER,DRUG", "the base en has no label DRUG"),
        (1, "--vectors bad.vec", "bad.vec:2"),
    ] {
        let said = folder
            .fails(status, &format!("phraser train corpora/ships.marked {flags} -o x.phraser"));
        assert!(said.contains(cause), "{said}");
        assert!(!folder.path("x.phraser").exists());
    }
}

#[test]
fn the_bytes_are_the_same_on_any_number_of_threads() {
    let folder = Folder::new();
    for base in ["en", "none"] {
        for jobs in [1, 2, 5] {
            let flags = format!(
                "--dev corpora/ships-test.marked --base {base} -j {jobs} -o {jobs}.phraser"
            );
            folder.ok(&format!(
                "phraser train corpora/ships.marked corpora/news.marked {QUICK} {flags}"
            ));
        }
        folder.ok("cmp 1.phraser 2.phraser && cmp 1.phraser 5.phraser");
    }
}

#[test]
fn a_saved_built_in_model_is_whole_and_keeps_its_fingerprint() {
    let folder = Folder::new();
    Recognizer::english().save(folder.path("copy.phraser")).unwrap();
    for command in ["tag corpora/story.txt --confidence --model", "info"] {
        let [own, copy] = ["en", "copy.phraser"].map(|model| {
            folder.ok(&format!("phraser {command} {model} | grep -e spans -e fingerprint"))
        });
        assert_eq!(own, copy);
    }
}
