//! Long strings, wide gaps, many namesakes, and rule sets that are too large.

use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{assert_marked, given, tag_with_both_engines};
use crate::lexicon::Labels;
use crate::rules::{Program, RuleSet};
use crate::text::{Document, seeded};

/// The line and the message of the error, from loading or from compiling.
fn refusal(rules: &str) -> (usize, String) {
    let compiled = rules.parse().and_then(|set| Program::new(&set, &mut Labels::new(&[]), None));
    let error = compiled.map(drop).unwrap_err();
    (error.line().unwrap(), error.to_string())
}

#[test]
fn a_long_string_is_found_where_it_ends_a_longer_run() {
    let run = "a ".repeat(40);
    let angles = "< ".repeat(40);
    assert_marked(&[
        (&format!(r#"(def-name X "{run}b")"#), &format!("{run}[{run}b](X) {run}B {run}\n\nb")),
        (&format!(r#"(def-name X any-case "{run}Inc")"#), &format!("a [{run}INC.](X) a")),
        (
            r#"(def-pattern X text-regex "^<[^>]*>") (def-propagate X)"#,
            &format!("[{angles}>](X) < < [{angles}>](X) {angles}"),
        ),
    ]);
}

#[test]
fn each_of_many_names_that_differ_in_case_is_found() {
    let letters = "lund".chars().map(|c| [c, c.to_ascii_uppercase()]);
    let names = letters.multi_cartesian_product().map(String::from_iter).skip(1);
    let strings = names.map(|name| format!(r#""{name}" "A {name} Inc""#)).join(" ");
    let rules = format!("(def-name X {strings})");
    assert_marked(&[(&rules, "lund [lunD](X) [LUND](X) a [LUND](X) Inc, [A LUND Inc.](X) too")]);
}

#[test]
fn gaps_count_as_one_item_and_repeats_as_many() {
    let gaps: RuleSet = r#"(def-pattern X "a" (gap 0 990) "b")"#.repeat(2).parse().unwrap();
    assert_eq!(gaps.steps[0].rule.items().map(|item| item.written_out()).sum::<usize>(), 3);
    let nested = format!("{}any?{}", "(opt ".repeat(28), ")".repeat(28));
    let rule = format!("(def-pattern X \"a\" (repeat 0 999 {nested}))\n");
    let (line, message) = refusal(&rule.repeat(1100));
    assert!(line == 1001 && message.contains("more than 30000000 items"), "{message}");
}

#[test]
fn an_expression_of_too_many_classes_is_refused() {
    let (_, message) =
        refusal(&format!(r#"(def-pattern X text-regex "{}")"#, r"\w".repeat(50_000)));
    assert!(message.contains("more than 4 MiB"), "{message}");
}

#[test]
fn of_a_chain_of_items_in_any_order_the_first_mistakes_are_shown() {
    let items = (1..=200).rev().map(|n| format!("(def-item i{n} (opt i{}))", n - 1)).join("\n");
    let (line, message) = refusal(&format!("(def-item late lost)\n{items}\n(def-item i0 \"a\")"));
    assert!(line == 1 && message.contains("there is no item `lost`"), "{message}");
    assert!(message.contains("nested more than 32 deep"), "{message}");
}

#[test]
fn the_strings_of_named_items_are_counted_before_they_are_copied() {
    let item = format!("(def-item big \"{}\")", "a".repeat(600_000));
    let (line, message) = refusal(&format!("{item}\n(def-pattern X {})", "big ".repeat(900)));
    assert!(line == 2 && message.contains("more than 512 MiB of strings"), "{message}");
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn long_strings_are_found_as_by_the_interpreter(
        strings in vec((30..36usize, select(vec!["", "a", "A", "Inc", "Inc.", "Ki-ran", "b a"])), 1..4),
        runs in vec((29..38usize, select(vec!["A", "Inc.", "Inc", "Ki-\nran", "Kiran", "b", "\n\n", ". A"])), 1..3),
        form in select(vec!["(def-name X #)", "(def-name X any-case #)", "(def-pattern X (lexeme #) any?)", "(def-seed X exact #)"]),
        is_given: bool,
    ) {
        let strings = strings.iter().map(|(run, end)| format!("\"{}{end}\"", "a ".repeat(*run)));
        let rules = form.replace('#', &strings.format(" ").to_string());
        let text = runs.iter().map(|(run, end)| "a ".repeat(*run) + end).join(" ");
        tag_with_both_engines(&rules, &if is_given { given(&text) } else { Document::new(text) });
    }
}
