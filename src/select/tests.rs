use itertools::Itertools;
use proptest::prelude::*;

use super::candidate::{Candidate, Unit, candidates};
use super::copies::CopyIndex;
use super::shortlist::Shortlist;
use super::*;
use crate::recognize::{Input, Recognizer};
use crate::text::{Document, seeded};

/// With no model, so that the words with capitals are the doubtful ones.
fn candidates_of(texts: &[String]) -> Vec<Candidate> {
    let recognizer = Recognizer::blank();
    let mut all = Vec::new();
    for (index, text) in texts.iter().enumerate() {
        let document = Document::new(text);
        all.extend(recognizer.analyze(Input::of(&document), |analysis| {
            candidates(&document, index, Unit::Document, analysis, Vec::new())
        }));
    }
    all
}

fn shortlist_of(texts: &[String], count: usize, room: usize) -> Shortlist {
    let mut shortlist = Shortlist::new(count, room);
    for candidate in candidates_of(texts) {
        shortlist.push(candidate);
    }
    shortlist
}

fn indices(chosen: &[Selected]) -> Vec<usize> {
    chosen.iter().map(Selected::index).collect()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_lazy_choice_agrees_with_ranking_everything_again(
        texts in prop::collection::vec("[a-d]( [a-dA-D]){0,6}", 1..30),
        count in 1..12usize,
    ) {
        let shortlist = shortlist_of(&texts, count, 1 << 20);
        let expected = shortlist.choose_plainly();
        prop_assert_eq!(indices(&shortlist.finish()), expected);
    }

    #[test]
    fn the_index_finds_a_copy_with_one_word_changed_and_no_other_text(
        words in prop::collection::vec("[a-z]{6}", 36..60),
        changed in 0..18usize,
    ) {
        let mut copy = words[..18].to_vec();
        copy[changed] = "other".into();
        let texts = [&words[..18], &copy, &words[12..]].map(|words| words.join(" "));
        let [first, copy, other] = &candidates_of(&texts)[..] else { panic!() };
        let mut index = CopyIndex::default();
        index.insert(first.shingles.clone());
        prop_assert!(index.has_near_copy(&copy.shingles));
        prop_assert!(!index.has_near_copy(&other.shingles));
    }
}

#[test]
fn a_flood_of_copies_neither_grows_the_shortlist_nor_crowds_out_the_rest() {
    let mut texts = vec!["so we met Ada".to_owned(), "it rained".into()];
    texts.extend((0..2000).map(|number| format!("call Okoro Vale Tarn on {number}")));
    texts.push("then ask for Vega".into());
    let shortlist = shortlist_of(&texts, 3, 4000);
    assert!(shortlist.len() < 30);
    let chosen = indices(&shortlist.finish()).into_iter().sorted().collect_vec();
    assert!(matches!(chosen[..], [0, 2..=2001, 2002]), "{chosen:?}");
}

#[test]
fn a_doubtful_word_counts_for_less_once_it_is_chosen() {
    let texts = ["we met Ada", "so ask Ada", "they saw Vega", "go tell Vega"].map(String::from);
    assert_eq!(indices(&shortlist_of(&texts, 2, 1 << 20).finish()), [0, 2]);
}

#[test]
fn a_sentence_is_never_cut_inside_a_phrase() {
    let rules = r#"(def-pattern NOTE text-regex "left\\. Then")"#.parse().unwrap();
    let recognizer = Recognizer::blank().with_rules(&rules).unwrap();
    let chosen =
        Selector::new(&recognizer).select([Document::new("So. Ada left. Then Bo did.")], 1);
    assert_eq!(chosen[0].text(), "Ada left. Then Bo did.");
    assert_eq!(chosen[0].entities()[0].range(), 4..14);
}
