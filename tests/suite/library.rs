//! The public API, and the examples.

use phraser::{Corpus, Document, Entity, Learner, Recognizer, Trainer};
use proptest::prelude::*;

#[path = "../../examples/tag.rs"]
mod tag_example;
#[path = "../../examples/train.rs"]
mod train_example;

#[test]
fn the_examples_run() {
    tag_example::main().unwrap();
    train_example::main().unwrap();
}

#[test]
fn added_rules_survive_saving_and_keep_their_own_stage() {
    let first = Recognizer::blank()
        .with_rules(&r#"(def-seed NONE test capitalized?) (def-name A "Oslo")"#.parse().unwrap())
        .unwrap();
    let reloaded = Recognizer::from_bytes(&first.to_bytes()).unwrap();
    let second =
        reloaded.with_rules(&"(def-phraser label NONE label-action B)".parse().unwrap()).unwrap();
    for recognizer in [&second, &Recognizer::from_bytes(&second.to_bytes()).unwrap()] {
        assert_eq!(
            recognizer.find("Ada saw Oslo").iter().map(Entity::label).collect::<Vec<_>>(),
            ["A"]
        );
    }
}

#[test]
fn patching_loses_no_span_that_overlaps_another() {
    let given = Document::new("Bank of Avon")
        .with_entity(0..12, "ORG")
        .unwrap()
        .with_entity(8..12, "LOC")
        .unwrap();
    assert_eq!(Recognizer::blank().patch(&given), given.entities());
}

#[test]
fn progress_can_stop_a_training_and_tiny_corpora_do_no_harm() {
    let corpus = Corpus::from_path("corpora/ships.marked").unwrap();
    let stopping = Trainer::new().learner(Learner::new().on_progress(|_, done, _| done < 3));
    assert!(stopping.train(corpus.documents()).unwrap_err().to_string().contains("interrupted"));
    let one = [Document::new("Oslo").with_entity(0..4, "LOC").unwrap(), Document::annotated("")];
    for kind in [
        phraser::TaggerKind::Network,
        phraser::TaggerKind::Perceptron,
        phraser::TaggerKind::Chunk,
        phraser::TaggerKind::Nymble,
    ] {
        assert_eq!(
            Trainer::new().tagger(kind).train(&one).unwrap().find("Oslo").len(),
            1,
            "{kind:?}"
        );
    }
}

#[test]
fn offsets_select_the_text_whatever_was_tagged_before() {
    let rules = phraser::RuleSet::from_path("en/appositions").unwrap();
    let warm = Recognizer::english().with_rules(&rules).unwrap().with_confidence(0.0).unwrap();
    let pieces = [
        "Ada Byron",
        "London",
        " ",
        " ",
        "\r\n",
        "👩‍👩‍👧",
        "e\u{301}",
        "$5",
        "May 3",
        ", director of ",
        "IBM",
        "東京",
        ".",
        "\u{200B}",
        "'s",
    ];
    let text = prop::collection::vec(prop::sample::select(pieces.to_vec()), 0..25)
        .prop_map(|pieces| pieces.concat());
    let config = ProptestConfig {
        cases: 200,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    };
    let stored = warm.to_bytes();
    proptest!(config, |(text in text)| {
        let found = warm.find(&text);
        for entity in &found {
            prop_assert_eq!(&text[entity.range()], entity.text());
            prop_assert_eq!(entity.text().trim(), entity.text());
        }
        prop_assert!(found.is_sorted_by(|a, b| a.range().end <= b.range().start));
        // A model that has just been loaded remembers no word of an earlier text.
        let cold = Recognizer::from_bytes(&stored).unwrap().with_confidence(0.0).unwrap();
        prop_assert_eq!(found, cold.find(&text));
    });
}
