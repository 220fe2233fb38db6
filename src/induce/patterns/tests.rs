//! Patterns from ten examples among look-alikes, and from any text at all.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::string::string_regex;
use proptest::test_runner::TestRunner;

use super::*;
use crate::induce::tests::with_training_set;
use crate::text::{Entity, Label, marked, seeded};

fn marked_in(before: &str, phrase: &str, after: &str) -> String {
    let text = format!("{before}{phrase}{after}");
    let entity = Entity::new(&text, before.len()..before.len() + phrase.len(), Label::new("A"));
    marked::write(&text, &[entity])
}

fn steps_for(texts: &[String]) -> Vec<Step> {
    with_training_set(texts, |training| learn(training, &Settings::default(), &|| Ok(())).unwrap())
}

/// The rules for `phrases`, which `|` sets apart, in a text that also has `others`.
fn rules_for(phrases: &str, others: &str) -> String {
    let texts = phrases.split('|').map(|phrase| marked_in("we saw ", phrase, " there"));
    let texts = texts.chain([others.to_owned()]).collect_vec();
    steps_for(&texts).iter().map(|step| step.rule.one_line()).join("\n")
}

/// Sentences with strings that match `form`, and as many with strings that match `look_alike`.
fn invented(form: &str, look_alike: &str, frames: &[&str], count: usize) -> Vec<String> {
    let mut runner = TestRunner::deterministic();
    let mut draw =
        |form: &str| string_regex(form).unwrap().new_tree(&mut runner).unwrap().current();
    let mut texts = Vec::new();
    for frame in frames.iter().cycle().take(count) {
        let (before, after) = frame.split_once('@').unwrap();
        texts.push(marked_in(before, &draw(form), after));
        texts.push(format!("{before}{}{after}", draw(look_alike)));
    }
    texts
}

#[test]
fn ten_examples_of_a_kind_find_new_ones_among_look_alikes() {
    let kinds = [
        ("[A-Z]{3}-[0-9]{4,6}", "[A-Z]{2,3}-[0-9]{2}"),
        ("[A-Z]{2}[0-9]{2} [A-Z]{3}", "[A-Z][0-9] [A-Z]{3}"),
        ("[1-9][0-9]{0,2}( x |x)[1-9][0-9] (cm|mm)", "[2-9] x [2-9] tables"),
        ("[1-8]:[12][0-9]-(cv|cr)-[0-9]{5}(-[A-Z]{3})?", "[1-9]:[1-5][0-9]"),
        ("[1-9][0-9]?(\\.5)? ?(mg|ml)", "[1-9] (kg|days)"),
        ("[1-9][0-9]{1,2} (U\\.S\\.|F\\.3d|S\\. Ct\\.) [1-9][0-9]{1,2}", "[1-9] May 20[01][0-9]"),
        ("[1-9][0-9]? [B-T][aeiou][lnr]{2}ey (Street|Road)", "[2-9] March"),
        ("[0-9a-f]{8}-[0-9a-f]{4}", "[0-9a-f]{4}-[0-9a-f]{4}"),
        ("[А-Х][0-9]{3}[А-Х]{2}[0-9]{2,3}", "Т-[0-9]{2}"),
        ("[京沪粤苏浙川鲁闽][A-Z][0-9]{5}", "G[0-9]{3}"),
    ];
    for (form, look_alike) in kinds {
        let steps = steps_for(&invented(form, look_alike, &["We noted @.", "is @ right?"], 10));
        let rules = RuleSet { steps, ..RuleSet::default() };
        assert_eq!(rules.len(), 1, "{rules}");
        let new = invented(form, look_alike, &["Look for @ (below)", "and @, he said"], 60);
        with_training_set(&new[20..], |new| {
            for document in after(new, new.train, &rules).unwrap() {
                assert_eq!(document.found, document.gold, "{} by {rules}", document.passage.text);
            }
        });
    }
}

#[test]
fn the_rules_are_those_that_a_person_would_write() {
    let cases = [
        (
            "WXH-4821|TCX-90417|GUE-310552|LLP-7730|RAD-55102|KOM-648190",
            r#"text-regex "[A-Z]{3}-\d{4,6}""#,
        ),
        ("5 IU|20 IU|250 units|75 units|10 IU", r#"number? (lexeme "IU" "units")"#),
        ("5mg|2.5 mg|250 ml|75ml", r#"text-regex "\d+(\.\d+)?\s*(mg|mcg|g|ml)""#),
        ("10.0.12.7|192.168.1.20|172.16.254.3|8.8.4.4", r#"text-regex "\d{1,3}(\.\d{1,3}){3}""#),
        ("two puffs|3 puffs|one drop|12 drop", r#"number-word? (lexeme "drop" "puffs")"#),
    ];
    for (phrases, body) in cases {
        assert_eq!(rules_for(phrases, "nothing else"), format!("(def-pattern A {body})"));
    }
    assert!(
        rules_for("3 May 1999|21 June 2004|9 May 2011", "no").contains(r#""April" "May" "June""#)
    );
}

#[test]
fn titles_with_a_year_are_left_to_the_other_rules() {
    let titles =
        "1955 Irish general election|1988 Danish local election|2004 Welsh general election";
    assert_eq!(rules_for(titles, "no"), "");
}

#[test]
fn two_forms_under_one_label_get_a_rule_each() {
    let rules = rules_for("PO-084601|PO-204300|PO-145990|0671/08/DY|0894/14/QG|3310/77/AB", "no");
    assert!(
        rules.contains(r#""PO-\d{6}""#) && rules.contains(r#""\d{4}/\d{2}/[A-Z]{2}""#),
        "{rules}"
    );
}

#[test]
fn look_alikes_narrow_a_pattern_or_give_it_a_context() {
    let orders = "PO-4821|PO-90417|PO-310552|PO-7730|PO-55102|PO-648190";
    assert!(rules_for(orders, "no").contains(r#""PO-\d+""#));
    assert!(rules_for(orders, "PO-12 or PO-7").contains(r#""PO-\d{4,6}""#));
    let mut texts = Vec::new();
    for (number, other) in ["page", "about", "only", "the", "of", "some", "all"].iter().enumerate()
    {
        texts.push(format!("in room [{}](A) and {other} {}", 104 + 97 * number, 131 + 89 * number));
    }
    let rule = steps_for(&texts)[0].rule.one_line();
    assert_eq!(rule, r#"(def-pattern A (preceded-by "room") (regex "\d{3}"))"#);
}

#[test]
fn names_and_numbers_that_nothing_marks_get_no_pattern() {
    assert_eq!(rules_for("Ada Weber|Tom Lind|Eva Roth|Jan Berg", "nothing else"), "");
    assert_eq!(rules_for("12|45|78", "we saw 13 there, we saw 46 there, we saw 77 there"), "");
}

#[test]
fn with_names_private_a_pattern_quotes_none_of_their_letters() {
    let texts = ["KESTREL-0821", "KESTREL-0417", "KESTREL-3552", "KESTREL-7730"];
    let texts = texts.map(|code| marked_in("see ", code, " now"));
    let steps = with_training_set(&texts, |training| {
        learn(&training.with_names_private(), &Settings::default(), &|| Ok(())).unwrap()
    });
    assert_eq!(steps[0].rule.one_line(), r#"(def-pattern A text-regex "[A-Z]{7}-\d{4}")"#);
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn any_marks_in_an_example_stay_text(
        marks in r#"[\\"^$.|?*+()\[\]{}&~#;%-]{1,3}"#,
        word in "[a-cЖж東ש]{0,3}",
    ) {
        let texts = ["12", "345", "67"].map(|number| {
            marked_in("see ", &format!("Q{number}{marks}{word}{number}"), " now")
        });
        let written = RuleSet { steps: steps_for(&texts), ..RuleSet::default() }.to_string();
        let rules = RuleSet::parse_named(&written, "<learned>", None).unwrap();
        with_training_set(&texts, |training| {
            for document in after(training, training.train, &rules).unwrap() {
                assert_eq!(document.found, document.gold, "{} by {written}", document.passage.text);
            }
        });
    }

    #[test]
    fn the_pattern_for_any_examples_loads(
        phrases in prop::collection::vec(r#"[0-9A]([0-9]{1,3}|[A-Ca-cЖ東ー٣é]{1,2}|[\\"^.|(\]&~ /-]){0,5}[0-9a]"#, 1..6),
    ) {
        let texts = phrases.iter().map(|phrase| marked_in("see ", phrase, " now")).collect_vec();
        with_training_set(&texts, |training| {
            let label = training.gold_labels().next().unwrap();
            let examples = examples_of(training, label);
            let first = Template::of(&examples.iter().collect_vec());
            for template in first.iter().flat_map(|one| one.narrower().into_iter().chain([one.clone()])) {
                let written = rule_set(&template.rules(&Label::new("A"))).to_string();
                assert!(RuleSet::parse_named(&written, "<learned>", None).is_ok(), "{written}");
            }
        });
    }
}
