//! Strings as language models and other tools return them.

use proptest::prelude::*;

use super::*;
use crate::text::{Abbreviations, Document, Tokens, any_text, is_attached, marked, seeded};

/// `strings` are parted by `|`, and each has the label `X` unless one follows it after `=`.
#[track_caller]
fn assert_places(strings: &str, expected: &str, unplaced: &[usize]) {
    let labelled = |string| str::split_once(string, '=').unwrap_or((string, "X"));
    let strings = strings.split('|').map(labelled);
    let strings = strings.map(|(string, label)| (string, Label::new(label))).collect_vec();
    let Document { text, entities, .. } = marked::parse(expected).unwrap();
    let placed = place_strings(&text, &strings);
    assert_eq!(marked::write(&text, &placed.entities), marked::write(&text, &entities));
    assert_eq!(placed.unplaced, unplaced, "{expected}");
}

#[test]
fn each_whole_word_use_is_marked_and_the_longer_string_comes_first() {
    assert_places("Ada", "[Ada](X)'s [Ada](X)-like Adams, ada and [Ada](X).", &[]);
    assert_places("York|New York=L", "[New York](L) and [York](X)", &[]);
    assert_places("York|New York=L", "in [New York](L)", &[]);
    assert_places("New York|York University=O", "New [York University](O)", &[]);
    assert_places("Bo|| |Cy| Di\n", "[Bo](X) met [Di](X)", &[1, 2, 3]);
    assert_places("vitamin D|U.S.|5", "The [U.S.](X) has 5.5 or 15 of [vitamin D](X).", &[2]);
    assert_places("Ada", "", &[0]);
}

#[test]
fn each_of_many_nested_strings_has_a_use_and_the_longest_is_marked() {
    let strings = (1..=30).map(|count| ["ab"; 30][..count].join(" ")).join("|");
    let longest = ["ab"; 30].join(" ");
    assert_places(&format!("{strings}|b ab"), &format!("[{longest}](X) [{longest}](X)"), &[30]);
}

#[test]
fn a_string_that_is_listed_twice_gives_its_labels_in_turn() {
    let strings = "Lima=P|Lima Times=O|Lima=L";
    assert_places(strings, "[Lima Times](O): [Lima](P) left [Lima](L) for [Lima](L)", &[]);
    assert_places("Lima=P|Lima=L", "[Lima](P) left", &[]);
}

#[test]
fn spellings_that_read_alike_are_one_string() {
    assert_places("X-linked", "[X - linked](X) or [X‑linked](X)", &[]);
    assert_places("Ada King", "[Ada\r\nKing](X), [Ada\u{A0}King](X), Ada. King", &[]);
    assert_places("José|Zoe\u{308}", "[Jose\u{301}](X), [José](X) and [Zoë](X)", &[]);
    assert_places("O'Neill|Kay’s", "[O’Neill](X) at [Kay 's](X)", &[]);
    assert_places("NHK|ガス", "[ＮＨＫ](X)と[ｶﾞｽ](X)", &[]);
}

#[test]
fn a_loose_use_counts_only_where_there_is_no_closer_one() {
    assert_places("US", "The [US](X) told us", &[]);
    assert_places("\"US\",", "The [US](X) told us", &[]);
    assert_places("togo", "to go to [Togo](X)", &[]);
    assert_places("us=A|US=B", "The [US](B)", &[]);
    assert_places("new york times|New York=L", "[New York Times](X)", &[]);
    assert_places("STRASSE|istanbul", "[Straße](X) in [İSTANBUL](X)", &[]);
    assert_places("zurich|COVID19|X linked", "[Zürich](X), [COVID-19](X), [X-linked](X)", &[]);
    assert_places("Acme Inc.|**Bo**", "[Acme Inc](X) hired [Bo](X)", &[]);
    assert_places("C++|3.5", "C is 35", &[0, 1]);
}

#[test]
fn a_short_affix_is_marked_with_its_word() {
    assert_places("Oslo|Merkel|tumor", "[Oslossa](X) [Merkels](X) [tumors](X)", &[]);
    assert_places("Oslo", "[Oslo](X) Oslossa", &[]);
    assert_places("Ankara|Bosch", "[Ankara](X)'da [Bosch](X)-Chef", &[]);
    assert_places("Bosch|Ada|2019|ring", "Boschkonzern Adam 2019a bring", &[0, 1, 2, 3]);
    assert_places("ada|Oslo", "[@ada](X) [#Oslo](X)", &[]);
    assert_places("ভারত", "[ভারতের](X) নদী", &[]);
    assert_places("חיפה|רון", "[חיפה](X) [ובחיפה](X) [רון](X) שרון", &[]);
    assert_places("مصر|القاهرة", "[بمصر](X) ثم [للقاهرة](X)", &[]);
}

#[test]
fn scripts_with_no_spaces_keep_their_syllables_and_words_whole() {
    assert_places("北京|北京大学=O", "他在[北京](X)的[北京大学](O)读书", &[]);
    assert_places("インド", "[インド](X)とインドネシア", &[]);
    assert_places("ソニー", "[ソニー](X)グループ", &[]);
    assert_places("서울", "[서울](X)에서는 서울대가 있고 여기서 울었다", &[]);
    assert_places("서울|한국은행", "[서울](X)시와 [한국 은행](X)", &[]);
    assert_places("ลาว|ตาก", "ไป[ลาว](X)ไม่ไปเลาว ตากำ ตากี", &[1]);
    assert_places("🇸🇪|👩", "🇪🇸🇪🇪 👩‍👧", &[0, 1]);
}

#[test]
fn the_pieces_of_a_word_are_joined() {
    assert_places("Tal ##linn", "in [Tallinn](X)", &[]);
    assert_places("a|##da|Bo", "[Ada](X) has a cat, [Bo](X)", &[]);
    assert_places("Bo|##linn=L|##s", "[Bo](X) visits [Tallinn](L)", &[2]);
    assert_places("▁Tal linn", "in [Tallinn](X)", &[]);
}

#[test]
fn many_strings_are_placed_in_a_long_text() {
    let names = (0..5000).map(|number| format!("Firm{number} Ltd")).collect_vec();
    let strings = names.iter().map(|name| (name.as_str(), Label::new("O"))).collect_vec();
    let placed = place_strings(&names[1..].join(" and "), &strings);
    assert!(placed.entities.iter().map(Entity::text).eq(&names[1..]));
    assert_eq!(placed.unplaced, [0]);
}

/// Tries each string at each word. Returns each marked span with its string, and the unplaced.
fn place_plainly(words: &[String], strings: &[Vec<String>]) -> (Vec<(Span, usize)>, Vec<usize>) {
    let mut uses = Vec::new();
    let mut unplaced = Vec::new();
    for (index, string) in strings.iter().enumerate() {
        let windows = || words.windows(string.len()).map(|window| window.join(" "));
        let string = string.join(" ");
        let is_loose = !windows().contains(&string);
        let key = if is_loose { string.to_lowercase() } else { string };
        let starts = windows().positions(|at| key == if is_loose { at.to_lowercase() } else { at });
        let starts = starts.collect_vec();
        if starts.is_empty() {
            unplaced.push(index);
        }
        for start in starts {
            let span = Span::new(start, start + strings[index].len());
            uses.push((Reverse(key.len()), is_loose, span, key.clone(), index));
        }
    }
    uses.sort();
    let mut marked: Vec<(Span, bool, &String)> = Vec::new();
    for (_, is_loose, span, key, _) in &uses {
        if !marked.iter().any(|(other, ..)| other.overlaps(*span)) {
            marked.push((*span, *is_loose, key));
        }
    }
    marked.sort();
    let mut placed = Vec::new();
    for (at, &(span, is_loose, key)) in marked.iter().enumerate() {
        let turn =
            marked[..at].iter().filter(|other| (other.1, other.2) == (is_loose, key)).count();
        let listed = uses.iter().filter(|each| (each.2, each.1, &each.3) == (span, is_loose, key));
        placed.push((span, listed.take(turn + 1).last().unwrap().4));
    }
    (placed, unplaced)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_automaton_places_strings_as_the_plain_search_does(
        words in prop::collection::vec("ab|Ab|c|C|def", 0..14),
        strings in prop::collection::vec(prop::collection::vec("ab|Ab|c|C|def", 1..4), 0..7),
    ) {
        let text = words.join(" ");
        let joined = strings.iter().map(|string| string.join(" ")).collect_vec();
        let labelled = joined.iter().map(|string| (&**string, Label::new("X"))).collect_vec();
        let placed = place_strings(&text, &labelled);
        let word_at = |byte: usize| text[..byte].matches(' ').count();
        let span = |found: &Entity| Span::new(word_at(found.range.start), word_at(found.range.end) + 1);
        let spans = placed.entities.iter().map(span).zip(placed.sources).collect_vec();
        prop_assert_eq!((spans, placed.unplaced), place_plainly(&words, &strings));
    }

    #[test]
    fn any_word_of_a_text_is_found_and_no_mark_is_cut_off(text in any_text(), other in any_text()) {
        let mut tokens = Tokens::default();
        tokens.fill_raw(&text, &Abbreviations::default());
        let words = tokens.list.iter().map(|token| &text[token.range()]);
        let words = words.filter(|word| word.chars().all(|c| c.is_ascii_alphanumeric())).collect_vec();
        let strings = words.iter().copied().chain(other.split(' '));
        let placed = place_strings(&text, &strings.map(|string| (string, Label::new("X"))).collect_vec());
        prop_assert!(placed.unplaced.iter().all(|&index| index >= words.len()));
        prop_assert!(placed.entities.iter().tuple_windows().all(|(a, b)| a.range.end <= b.range.start));
        let is_accent = |c: char| (is_attached(c) && c.is_alphabetic()) || c == '\u{301}';
        prop_assert!(placed.entities.iter().all(|found| !text[found.range.end..].starts_with(is_accent)));
    }
}
