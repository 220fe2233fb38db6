use itertools::Itertools;
use proptest::prelude::*;

use super::*;
use crate::text::script::{is_blank, is_invisible};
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
            "( see https://a.org/B_(c)?d=1 ) , a.b@c.org .",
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

/// Checks texts that are written with `¦` wherever two tokens touch.
fn assert_cuts(marked: &[&str]) {
    for marked in marked {
        let found = cut(&marked.replace('¦', "")).replace(" | ", " ");
        assert_eq!(found, marked.replace('¦', " "));
    }
}

/// Checks texts that are written with ` | ` between sentences.
fn assert_sentences(marked: &[&str]) {
    for marked in marked {
        let found = cut(&marked.replace(" | ", " ")).replace(' ', "");
        assert_eq!(found, marked.replace(' ', ""));
    }
}

#[test]
fn an_address_is_one_token_in_any_script() {
    for address in [
        "t.d'arcy+news@post.example",
        "søren@blåbær.no",
        "иван@почта.рф",
        "राम@डाक.भारत",
        "用户@例子.中国",
        "mailto:bo@a.org",
        "https://a.org/wiki/Ems_(river)",
        "https://ja.a.org/wiki/京都",
        "https://a.in/दिल्ली",
        "s3://logs/2020",
        "a-b.co.uk/Leeds/1999",
        "bit.ly/Oslo?x=1",
        "maps.kite.co.uk",
        "localhost:80/Oslo",
        "https://a.org/Rhein–Main",
        "A.COM/ROME",
        "пример.рф/Тверь",
        "a.org:8080/x",
        "10.0.0.1/2020",
        "#दिल्ली",
    ] {
        assert!(is_address(address), "{address}");
        assert_cuts(&[&format!("at (¦{address}¦)¦, [¦{address}¦] or '¦{address}¦' {address}¦.")]);
    }
    assert_cuts(&[
        "见¦https://a.cn/x¦了¦解",
        "は¦https://a.jp/京都¦で¦す",
        "请¦发¦bo@a.cn¦谢¦谢",
        "bo@a.org¦.¦Then",
        "and¦/¦or U.S.¦/¦Peru Node.js¦/¦Go",
    ]);
}

#[test]
fn a_mark_is_no_part_of_the_word_before_it() {
    assert_cuts(&[
        "Oslo¦¹² Oslo¦ᵃ Oslo¦① Oslo¦† 1950¦³ Тверь¦⁴",
        "Kite¦™ Kite¦® Kite¦℠",
        "9 km² 9m³ CO₂ 1ᵉʳ Mᵐᵉ",
    ]);
}

#[test]
fn elided_words_and_suffixes_are_cut_in_any_case() {
    assert_cuts(&[
        "Nell'¦Umbria NELL'¦UMBRIA nell'¦umbria L’¦UE D'¦Arles Jusqu'¦à l'¦11",
        "Konya¦'dan KONYA¦'DAN konya¦'dan AB¦'NİN 1990¦'LARDA",
        "Dell¦'s DELL¦'DEN Peru¦ʼs do¦nʼt",
        "O'Hara O'HARA N'Dour Слов'янськ",
    ]);
}

#[test]
fn a_stop_with_no_space_after_it_parts_two_words() {
    assert_cuts(&[
        "EU¦.¦We EU¦.¦we EU¦.¦I Rio¦.¦and Hull¦.¦it hull¦.¦but U.S.¦It",
        "Ph.D B.Sc EE.UU т.е kite.org Kite.de notes.txt",
    ]);
}

#[test]
fn what_is_not_read_is_no_token() {
    for (text, expected) in [
        ("\u{1B}[1;31mOslo\u{1B}[0m\u{1B}(B, then", "Oslo , then"),
        ("\u{1B}]8;;https://a.org\u{1B}\\Oslo\u{1B}]8;;\u{7} too", "Oslo too"),
        ("a \u{2060}b\u{AD} \u{200D}c\u{200D}\u{3164}in\u{200B}Oslo", "a b c in Oslo"),
        ("> we left for the\n> coast\n>\n> > Why\nSo", "we left for the coast | Why | So"),
        ("> 5 is high", "> 5 is high"),
    ] {
        assert_eq!(cut(text), expected);
    }
}

#[test]
fn a_word_goes_on_over_a_line_end_unless_it_is_a_compound() {
    for word in
        ["Ham-\nburg", "HAM-\r\n  BURG", "Ham\u{AD}\nburg", "Моск-\n> ва", "Ham\u{200B}burg"]
    {
        assert_eq!(cut(word), word);
    }
    for (text, expected) in [
        ("Lima-\nbased", "Lima - based"),
        ("Ham-\nburg-based", "Ham-\nburg - based"),
        ("Rhein-\nMain", "Rhein - Main"),
        ("Stoke-\non-Trent", "Stoke - on - Trent"),
        ("UN-\napproved", "UN - approved"),
        ("about forty-\ntwo", "about forty - two"),
        ("Ham-\n\nburg", "Ham - | burg"),
    ] {
        assert_eq!(cut(text), expected);
    }
}

#[test]
fn a_sentence_keeps_the_marks_that_close_it() {
    assert_sentences(&[
        "It fell.¹ | It rose.²,³ | It held.[4][5] | So.[citation needed] | So.† | Good.12 | Good. [6] | Yes",
        "It *fell.* | It __rose!__ | It `held.` | See [this.](a) | A <b>fall.</b> | **Yes**",
        "„Ja.“ | ‚Ja.‘ | »Ja.« | « Oui. » | «Да.» | ”Ja.” | »Nein«",
    ]);
    assert_eq!(cut("好。“走。”他"), "好 。 | “ 走 。 ” | 他");
}

#[test]
fn a_letter_that_ends_a_measure_or_a_code_is_no_initial() {
    for (text, expected) in [
        ("It is 4 m. We left", "It is 4 m . | We left"),
        ("It was 5 °C. Take 2 g.", "It was 5 ° C . | Take 2 g ."),
        ("Use 12 V.", "Use 12 V ."),
        ("See 12-B.", "See 12 - B ."),
        ("4 m. long", "4 m. long"),
        ("In 1990 W. Brandt spoke", "In 1990 W. Brandt spoke"),
        ("347 U. S. Reports", "347 U. S. Reports"),
    ] {
        assert_eq!(cut(text), expected);
    }
}

#[test]
fn a_german_ordinal_ends_no_sentence() {
    assert_sentences(&[
        "Am 9. Mai kam der 12. Mann zum 100. Fest. | Montag, 2. Juni",
        "Vom 2. bis 4. Gang. | I am 19. | She was 19. | Bo was 20. | Es war 1990. | Mai kam",
    ]);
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
        let text = text.replace('#', "\n> ").replace('&', "\u{1B}[1m");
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
        // Terminal codes and the marks of a quoted reply are left out too, and have their own tests.
        prop_assume!(!text.contains('\u{1B}') && !text.contains("\n>"));
        let is_unseen = |c: char| is_blank(c) || is_invisible(c);
        prop_assert_eq!(kept.replace(is_unseen, ""), text.replace(is_unseen, ""));
        let is_trimmed = |word: &str| !word.starts_with(is_unseen) && !word.ends_with(is_blank);
        prop_assert!(tokens.list.iter().all(|token| is_trimmed(&text[token.range()])));
        prop_assert_eq!(tokens.sentences.iter().map(|s| s.len()).sum::<usize>(), tokens.list.len());
    }
}
