use itertools::Itertools;
use proptest::prelude::*;

use super::*;
use crate::text::{any_text, seeded};

fn english() -> Abbreviations {
    let mut abbreviations = Abbreviations::default();
    abbreviations.add("Dr.", Stop::Usual);
    abbreviations.add("No.", Stop::Usual);
    abbreviations.add("ltd.", Stop::Closing);
    abbreviations.add("approx.", Stop::Declared);
    abbreviations.add_opener("the");
    abbreviations
}

/// Tokens with spaces between, and ` | ` between sentences.
fn shown(text: &str, tokens: &Tokens) -> String {
    let words = |span: &crate::text::Span| {
        tokens.list[span.range()].iter().map(|token| &text[token.range()]).join(" ")
    };
    tokens.sentences.iter().map(words).join(" | ")
}

fn cut(text: &str) -> String {
    let mut tokens = Tokens::default();
    tokens.fill_raw(text, &english());
    shown(text, &tokens)
}

fn given(text: &str, words: &[&str]) -> Tokens {
    let mut at = 0;
    let ranges = words.iter().map(|word| {
        let start = at + text[at..].find(word).unwrap();
        at = start + word.len();
        start..at
    });
    let given =
        GivenTokens { ranges: ranges.collect(), sentence_starts: vec![0], ..Default::default() };
    let mut tokens = Tokens::default();
    tokens.fill_given(text, &given);
    tokens
}

#[test]
fn words_come_out_as_a_reader_expects() {
    for (text, expected) in [
        ("Ada's dog, ADA’S cat", "Ada 's dog , ADA ’S cat"),
        ("O'Neill didn't see l'Italie", "O'Neill did n't see l' Italie"),
        ("'quoted' words", "' quoted ' words"),
        ("a Lima-based firm—AT&T", "a Lima - based firm — AT&T"),
        ("$1,200.50 or 3.5bn at 9:30, 12%", "$ 1,200.50 or 3.5bn at 9:30 , 12 %"),
        ("on 2021-03-04 or 3/4/21, 1996-97", "on 2021-03-04 or 3/4/21 , 1996 - 97"),
        (
            "(see https://a.org/B_(c)?d=1), a.b@c.org.",
            "( see https://a.org/B_(c)?d=1) , a.b@c.org .",
        ),
        ("(www.a.org/x) @ada #rust #1", "( www.a.org/x ) @ada #rust # 1"),
        ("彼は2020年にSony本社へ", "彼 は 2020 年 に Sony 本 社 へ"),
        ("Zoe\u{308} 👩‍👩‍👧👍🏽\u{A0}x", "Zoe\u{308} 👩‍👩‍👧 👍🏽 x"),
        ("wait... ``so'' -- yes", "wait ... | `` so '' -- yes"),
    ] {
        assert_eq!(cut(text), expected);
    }
}

#[test]
fn a_stop_ends_a_sentence_unless_it_belongs_to_a_word() {
    for (text, expected) in [
        ("Dr. J. R. Lee left. He ran.", "Dr. J. R. Lee left . | He ran ."),
        ("In the U.S. The U.S. Navy", "In the U.S. | The U.S. Navy"),
        ("Acme Ltd. said so. Acme Ltd. Bob", "Acme Ltd. said so . | Acme Ltd. | Bob"),
        ("It is approx. The same", "It is approx. The same"),
        ("She said no. Then No. 5 won", "She said no . | Then No. 5 won"),
        ("\"Why?\" he asked. \"So.\" Fine", "\" Why ? \" he asked . | \" So . \" | Fine"),
        ("i left. she stayed", "i left . | she stayed"),
        ("It fell in Rome. 20 saw it", "It fell in Rome . | 20 saw it"),
        ("来た。「行く！」彼", "来 た 。 | 「 行 く ！ 」 | 彼"),
    ] {
        assert_eq!(cut(text), expected);
    }
}

#[test]
fn a_line_break_ends_a_sentence_unless_it_is_a_wrap() {
    assert_eq!(cut("Here:\nAna Ruiz\r\nBo Chen\n"), "Here : | Ana Ruiz | Bo Chen");
    assert_eq!(cut("ana ruiz\nbo chen"), "ana ruiz | bo chen");
    assert_eq!(cut("Ana Ruiz\tLima"), "Ana Ruiz | Lima");
    assert_eq!(cut("Ana Ruiz\nleft early\n\nand so"), "Ana Ruiz left early | and so");
    let wrapped =
        "Nobody at the long table had yet heard from Ana\nRuiz, who was still on the road.";
    assert!(!cut(wrapped).contains('|'));
    let headed = format!("Floods close the schools in Peru\nLima {}", "was under water ".repeat(9));
    assert!(cut(&headed).contains("Peru | Lima"));
}

#[test]
fn a_sentence_has_a_greatest_length() {
    let mut tokens = Tokens::default();
    tokens.fill_raw(&"word ".repeat(2500), &english());
    assert_eq!(tokens.sentences.iter().map(|span| span.len()).collect_vec(), [1000, 1000, 500]);
}

#[test]
fn given_tokens_are_cut_like_raw_text_and_glued() {
    let text = "Lima-based Corp. 's -LRB- n't";
    let tokens = given(text, &text.split(' ').collect_vec());
    assert_eq!(shown(text, &tokens), "Lima - based Corp. 's -LRB- n't");
    let glued = tokens.list.iter().positions(|token| token.is_glued()).collect_vec();
    assert_eq!(glued, [1, 2]);
}

#[test]
fn a_number_spelt_out_a_character_a_token_is_one_token() {
    let text = "于1963年";
    assert_eq!(shown(text, &given(text, &["于", "1", "9", "6", "3", "年"])), "于 1963 年");
}

#[test]
fn a_gold_boundary_cuts_a_token() {
    let text = "the iPhones sold";
    let mut tokens = Tokens::default();
    tokens.fill_raw(text, &english());
    assert_eq!(tokens.cut_at(&[4, 10]), 1);
    assert_eq!(shown(text, &tokens), "the iPhone s sold");
}

#[test]
fn abbreviations_and_openers_are_found_in_raw_text() {
    let text = "The cat saw Prof. Ruiz near the door. The door was red. ".repeat(5);
    let counts = AbbreviationCounts::of([&Document::new(text + "It was red and a red door")]);
    assert_eq!(counts.abbreviations, ["Prof."]);
    assert_eq!(counts.openers, ["the"]);
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn the_ascii_short_cut_changes_nothing(text in any_text()) {
        let mut fast = Vec::new();
        let mut plain = Vec::new();
        scan::<true>(&text, 0, &english(), &mut fast);
        scan::<false>(&text, 0, &english(), &mut plain);
        prop_assert_eq!(fast, plain);
    }

    #[test]
    fn tokens_hold_every_visible_character_in_order(text in any_text()) {
        let mut tokens = Tokens::default();
        tokens.fill_raw(&text, &english());
        prop_assert!(tokens.list.iter().all(|token| !token.range().is_empty()));
        let kept: String = tokens.list.iter().map(|token| &text[token.range()]).collect();
        prop_assert_eq!(kept, text.replace(is_blank, ""));
        prop_assert_eq!(tokens.sentences.iter().map(|s| s.len()).sum::<usize>(), tokens.list.len());
    }
}
