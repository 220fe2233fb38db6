//! Cases of the forms that extract, each run by both engines.

use itertools::Itertools;

use super::{assert_marked, entities_by_both_engines, given, tag_with_both_engines};
use crate::text::{Document, with_descendants};

#[test]
fn repeats_are_long_and_gaps_are_short() {
    assert_marked(&[
        (r#"(def-pattern X (repeat 2 3 "ha"))"#, "[ha ha ha](X) [ha ha](X), ha"),
        (r#"(def-pattern X "<" (gap 0 9) ">")"#, "[< a >](X) b [< >](X) >"),
        (r#"(def-pattern X "go" (gap 0 3) (some number?))"#, "[go up 1 2](X) or 3"),
        (r#"(def-pattern X (or "a" (seq "a" "b")))"#, "[a b](X) [a](X)"),
        (r#"(def-pattern X "a" (some (opt "b")))"#, "[a b b](X) [a](X)"),
    ]);
}

#[test]
fn a_pattern_runs_across_as_many_sentences_as_it_says() {
    let keyed =
        |option: &str| format!(r#"(def-pattern X {option} (preceded-by "pin" ":") number?)"#);
    assert_marked(&[
        (&keyed(""), "PIN:\t12"),
        (&keyed("across-sentences 1"), "PIN:\t[12](X)\nPIN\t:\t13\nPIN:\n\n14"),
        (&keyed("across-sentences 2"), "PIN\t:\t[13](X)"),
        ("(def-pattern X across-sentences 1 (some number?))", "[1\t2](X)\t[3](X)\n\n[4](X)"),
        (r#"(def-pattern X across-sentences 1 number? (not-followed-by "kg"))"#, "1\tkg\t[2](X)"),
    ]);
}

#[test]
fn predicates_tell_lines_and_spaces() {
    assert_marked(&[
        ("(def-pattern X line-start?)", "[a](X) b. C\t[d](X) e\n[f](X)"),
        ("(def-pattern X after-space?)", "a!B\t[c](X), [d](X)\n[e](X)"),
    ]);
}

#[test]
fn check_digits_hold_however_a_number_is_grouped() {
    assert_marked(&[
        (
            "(def-pattern X iban?)",
            "[gb82-west-1234-5698-7654-32](X) - [GB 82 WEST12345698765432](X)",
        ),
        ("(def-pattern X luhn?)", "[5555.5555.5555.4444](X), 1.8"),
        (
            "(def-pattern X national-id?)",
            "[12345678Z](X), 12345678A, [123.456.789-09](X), 123.456.789-10",
        ),
    ]);
}

#[test]
fn a_phraser_takes_any_of_several_labels() {
    let names = r#"(def-name A "Ada") (def-name B "Bo") (def-name C "Cy")"#;
    let with =
        |clause: &str| format!("{names} (def-phraser label (or A C A) {clause} label-action X)");
    assert_marked(&[
        (&with(""), "[Ada](X), [Bo](B) and [Cy](X)"),
        (&with(r#"(followed-by "ran")"#), "[Ada](A), [Bo](B) ran and [Cy](X) ran"),
    ]);
}

#[test]
fn contexts_take_nothing_and_keep_to_the_sentence() {
    assert_marked(&[
        (r#"(def-pattern X (preceded-by "gate no") number?)"#, "gate no [4](X), no 5"),
        (r#"(def-pattern X (preceded-by "gate" (gap 0 5)) number?)"#, "At the gate. Then 5 left."),
        (r#"(def-pattern X (some number?) (not-followed-by "kg"))"#, "[1](X) 2 kg"),
        (r#"(def-pattern X (preceded-by "|") any? (followed-by "|"))"#, "| [a](X) | [b](X) | c"),
        (r#"(def-pattern X "end" (not-followed-by any?))"#, "end to [end](X)"),
        (
            r#"(def-name A "Ayr" "Oban") (def-phraser (preceded-by (phrase A) "to") label-action B)"#,
            "to [Ayr](A) to [Oban](B)",
        ),
    ]);
}

#[test]
fn the_earlier_part_takes_as_much_as_it_can() {
    assert_marked(&[
        ("(def-pattern X (as A (some any?)) (as B (some any?)))", "[[a b](A) [c](B)](X)"),
        (r#"(def-pattern X (as A (gap 1 5)) (as B (some "b")))"#, "[[a](A) [b b](B)](X)"),
        (
            r#"(def-pattern X (as A (or "a" (seq "a" "b"))) (as B (opt "b") "c"))"#,
            "[[a b](A) [c](B)](X)",
        ),
        (r#"(def-pattern X (some (as A number?)) (as B (opt "kg")))"#, "[[1](A) [2](A)](X)"),
        (
            r#"(def-name P "Ada") (def-pattern X (as A (phrase P) (as B "b")) (as P (phrase P)))"#,
            "[[[Ada](P) [b](B)](A) [Ada](P)](X)",
        ),
    ]);
}

#[test]
fn groups_of_an_expression_are_the_phrase_or_its_parts() {
    assert_marked(&[
        (r#"(def-pattern X text-regex "ate (?<N>[0-9]+)" group N)"#, "gate [12](X)"),
        (r#"(def-pattern X text-regex "a( [0-9]+)?" group 1)"#, "a b a [7](X)"),
        (r#"(def-pattern X text-regex "(?<N>[0-9]+)(?<U>ml)" parts)"#, "[[5](N)[ml](U)](X)"),
    ]);
}

#[test]
fn an_expression_finds_every_match_in_a_long_paragraph() {
    let text = "Émile left Lima. ".repeat(500) + &"and so on, ".repeat(900) + "Zoë";
    let rules = r#"(def-pattern X text-regex "\b\p{Lu}\w+(?:[^;]*Ltd)?")"#;
    let found = entities_by_both_engines(rules, &Document::new(text));
    let counts = found.iter().map(|entity| entity.text()).counts();
    assert_eq!(counts, [("Émile", 500), ("Lima", 500), ("Zoë", 1)].into());
}

#[test]
fn rules_change_tokens_and_sentences_only_where_they_ask() {
    let split = r#"(def-token-split "([0-9]+)(ml)") (def-pattern N number?)"#;
    assert_marked(&[
        (split, "[5](N)ml, 5mls"),
        (r#"(def-pattern X "Rep. Ser. Two" number?)"#, "in [Rep. Ser. Two 4](X)"),
    ]);
    let dose = format!(r#"{split} (def-pattern X (as A number?) "ml")"#);
    assert_eq!(tag_with_both_engines(split, &given("5ml")), "5ml");
    assert_eq!(tag_with_both_engines(&dose, &given("5ml")), "[[5](A)ml](X)");
}

#[test]
fn a_document_propagates_and_votes() {
    let term = r#"(def-pattern T (preceded-by "(") (some capitalized?) (followed-by ")"))"#;
    let places =
        r#"(def-name A "Ayr") (def-phraser (preceded-by "in") label-action B) (def-vote A B)"#;
    assert_marked(&[
        (
            &format!("{term} (def-propagate T)"),
            "[Due Date](T), due date, [Date](T): ([Date](T)) ([Due Date](T))",
        ),
        (places, "[Ayr](B), in [Ayr](B), in [Ayr](B)"),
        (places, "[Ayr](A), in [Ayr](B)"),
    ]);
}

#[test]
fn the_longest_of_competing_rules_wins() {
    let rules = r#"(def-pattern A longest-first (some "a")) (def-name B longest-first "a b c d")
        (def-name C longest-first "c" "d e")"#;
    assert_marked(&[(rules, "[a a](A) [a b c d](B) e [c](C)")]);
}

#[test]
fn numerals_take_several_tokens() {
    assert_marked(&[
        (
            "(def-pattern N number-word?)",
            "[twenty-one](N), [3.5](N), [two](N) and [six](N), [one hundred and five](N), \
             [treinta y dos](N), [二十一](N)日",
        ),
        ("(def-pattern I iban?)", "[GB82 WEST 1234 5698 7654 32](I) EUR, GB83WEST12345698765432"),
        (
            r#"(def-pattern C (test luhn? regex "([0-9]{4}[ -]?){4}"))"#,
            "[4111-1111-1111-1111](C), 4111 1111 1111 1112",
        ),
        (r#"(def-pattern X (near 1 "receive"))"#, "[Receve](X), recieve, [receives](X)"),
    ]);
}

#[test]
fn a_link_stays_while_the_bounds_do() {
    let links = |later: &str| {
        let rules = format!(r#"(def-name A link-to "7" "Ayr") {later}"#);
        let found = entities_by_both_engines(&rules, &Document::new("to Ayr"));
        let ids = with_descendants(&found).flat_map(|entity| entity.links()).map(|link| link.id());
        ids.collect_vec().join(" ")
    };
    assert_eq!(links("(def-phraser label-action B)"), "7");
    assert_eq!(links(r#"(def-pattern B link-to "8" capitalized?)"#), "7 8");
    assert_eq!(links(r#"(def-pattern B "to" (as GOAL (phrase A)))"#), "7");
    assert_eq!(links("(def-phraser bounds-action EXTEND-LEFT 1)"), "");
}
