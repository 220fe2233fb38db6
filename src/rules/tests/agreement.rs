//! The compiled engine agrees with the interpreter, on random rules and texts.

use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{SEED, given, tag_with_both_engines};
use crate::rules::{RuleSet, syntax};
use crate::text::{Document, seeded};

fn test_text() -> impl Strategy<Value = String> {
    let tests = r#"lexeme "of" "ada"|lexeme "of the" "inc."|exact "Ada Lund" "US"|test list?|test capitalized?|test number?
        |test sentence-start?|test attached?|test han?|test any?|pos NN|phrase A|phrase NONE|prefix "ad" "東京"|suffix "nd" "of the"
        |shape "Xx" "Xx Xx"|regex "[A-Z]+"|regex "^A"|seen A|seen B|confidence-below 0.5|tagger-gives A 0.15|runner-up B|edge
        |near 1 "ado"|near-exact 2 "us"|test number-word?|test luhn?|test iban?
        |test national-id?|test after-space?
        |test spacy-token?|test before-space?|like "Ada"|like "Oslo" "of" 0.3|test name-like?
        |phrase B NONE|near 1 swaps "aad"|test line?|test line-start?|test line-end?"#;
    (select(vec!["", "", "", "not "]), select(tests.split('|').collect_vec()))
        .prop_map(|(not, test)| format!("{not}{}", test.trim()))
}

const TEXT_AND_DOCUMENT_RULES: [&str; 16] = [
    "(def-terms A table \"id,name\n1,Ada Lund\n2,Lund Inc\n3,東京\n4,Ada Lund\")",
    "(def-terms B force label-column \"l\" fold case punctuation typos 1 table \"name,l\nAda Lund of th,A\nus,\nAda Lund,\")",
    "(def-terms NONE link-only fold smart-case equate (\"us\" \"al\") table \"name\nADA\nUS\nAda Lund\")",
    r#"(def-pattern A text-regex "(?i)ada +(lund)" group 1)"#,
    r#"(def-pattern B text-regex "(?<A>\w+) of (?<C>t(?<D>h)e)" parts)"#,
    r#"(def-pattern A link-to "8" text-regex "\d+ \w+")"#,
    r#"(def-pattern B text-regex "\w+ (US|Inc\.|\d{2})")"#,
    r#"(def-pattern B text-regex "\p{Han}+|(of )?AL")"#,
    r#"(def-token-split "(A)(da)" "(4)2")"#,
    r#"(def-examples "of [Eva](A)" "[Oslo](B) said" "[the](NONE)")"#,
    "(def-propagate A)",
    "(def-propagate B NONE A)",
    "(def-propagate A NONE any-case)",
    r#"(def-pattern A may-overlap link-to "9" text-regex "(?<B>Ada) \w+" parts)"#,
    "(def-vote A B)",
    "(def-vote A NONE)",
];

fn leaf() -> BoxedStrategy<String> {
    vec(test_text(), 1..3)
        .prop_map(|tests| format!("({})", tests[..1 + tests[0].len() % tests.len()].join(" ")))
        .boxed()
}

fn item_text(leaf: BoxedStrategy<String>) -> BoxedStrategy<String> {
    let gap = select(vec!["(gap 0 2)", "(gap 1 3)"]).prop_map(str::to_owned);
    let item = prop_oneof![6 => leaf, 1 => gap].prop_recursive(3, 8, 2, |item| {
        let joins =
            vec!["or", "or", "seq", "as A", "as C", "opt", "some", "repeat 0 2", "repeat 2 3"];
        (select(joins), item.clone(), item).prop_map(|(join, a, b)| match join {
            "or" | "seq" | "as C" => format!("({join} {a} {b})"),
            _ => format!("({join} {a})"),
        })
    });
    item.boxed()
}

fn context_text(
    kinds: &'static [&'static str],
    leaf: BoxedStrategy<String>,
) -> BoxedStrategy<String> {
    let parts = (select(vec!["", "not-"]), select(kinds), vec(item_text(leaf), 1..3));
    parts.prop_map(|(not, kind, items)| format!("({not}{kind} {})", items.join(" "))).boxed()
}

fn pattern_text(leaf: BoxedStrategy<String>) -> impl Strategy<Value = String> {
    let maybe =
        |kinds| prop_oneof![2 => Just(String::new()), 1 => context_text(kinds, leaf.clone())];
    let head = select(vec![
        "A",
        "B",
        "NONE",
        "A force",
        "A longest-first",
        "B longest-first",
        "A across-lines",
        "B across-lines longest-first",
        "B may-overlap",
    ]);
    (head, maybe(&["preceded-by"]), vec(item_text(leaf.clone()), 1..4), maybe(&["followed-by"]))
        .prop_map(|(head, left, items, right)| {
            format!("(def-pattern {head} {left} {} {right})", items.join(" "))
        })
}

/// Patterns over so few words that they match in many ways.
fn ambiguous_pattern() -> impl Strategy<Value = String> {
    let leaves = vec![r#""a""#, r#""b""#, "any?", r#"(lexeme "a" "a b" "b a a")"#, "(phrase A)"];
    let pattern = pattern_text(select(leaves).prop_map(str::to_owned).boxed());
    pattern.prop_filter("well formed", |rule| rule.parse::<RuleSet>().is_ok())
}

/// Rules that take in contexts which match in many ways.
fn ambiguous_merge() -> impl Strategy<Value = String> {
    let leaves = vec![r#""a""#, r#""b""#, "any?", r#"(lexeme "a" "a b" "b a a")"#, "(phrase A)"];
    let leaf = select(leaves).prop_map(str::to_owned).boxed();
    let contexts = vec(context_text(&["preceded-by", "followed-by"], leaf), 1..3);
    (contexts, select(vec!["bounds-action MERGE", "embed-action B"]))
        .prop_map(|(contexts, action)| format!("(def-phraser {} {action})", contexts.join(" ")))
        .prop_filter("well formed", |rule| rule.parse::<RuleSet>().is_ok())
}

fn rule_text() -> impl Strategy<Value = String> {
    let label = || select(vec!["A", "B", "NONE"]);
    let loci = syntax::Locus::SPELLINGS.map(|(_, spelling)| spelling).to_vec();
    let clause = (select(loci), test_text()).prop_map(|(locus, test)| format!("{locus} {test}"));
    let bounds = [
        "MERGE",
        "SPLIT",
        "DROP",
        "EXTEND-LEFT 1",
        "EXTEND-RIGHT 2",
        "EXTEND-LEFT PIECE",
        "SHRINK-RIGHT PIECE",
        "SHRINK-LEFT 1",
        "SHRINK-RIGHT 1",
    ];
    let actions = bounds.iter().map(|bounds| format!("bounds-action {bounds}")).chain([
        "embed-action B".into(),
        "".into(),
        "".into(),
    ]);
    let phraser = (
        select(vec!["", "label A", "label NONE", "label (or B NONE)", "wd-span length 1 2"]),
        vec(
            prop_oneof![4 => clause, 1 => context_text(&["preceded-by", "followed-by"], leaf())],
            0..3,
        ),
        select(actions.collect_vec()),
        label(),
    )
        .prop_map(|(first, clauses, action, label)| {
            format!("(def-phraser {first} {} {action} label-action {label})", clauses.join(" "))
        });
    let names = select(vec![
        "list list",
        "any-case \"of the\" \"us\"",
        "force \"Ada\"",
        "\"Lund Inc\" \"Inc\"",
        "longest-first link-to \"7\" \"Ada\" \"Ada Lund\" \"Lund of the\"",
    ]);
    let rule = prop_oneof![
        5 => phraser,
        1 => (label(), test_text(), test_text()).prop_map(|(label, a, b)| format!("(def-seed {label} {a} {b} across \"of\" \"of the\" \"42\")")),
        1 => (label(), names).prop_map(|(label, names)| format!("(def-name {label} {names})")),
        3 => pattern_text(leaf()),
        1 => select(TEXT_AND_DOCUMENT_RULES.to_vec()).prop_map(str::to_owned),
    ];
    rule.prop_filter("well formed", |rule| {
        format!("{rule} (def-list list \"a\")").parse::<RuleSet>().is_ok()
    })
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_compiled_engine_agrees_with_the_interpreter(
        rules in vec(rule_text(), 1..7),
        words in vec(select("Ada,Lund,Ada Lund,of,the,of the,Inc.,Inc .,US,AL,.,42,five,The,Ada-Lund,AL-42,US$,東京,ADA,\t,12345678Z,.\n,\n,\n\n".split(',').collect_vec()), 1..24),
        is_given: bool,
    ) {
        let text = words.join(" ");
        let list = r#"(def-list list "Ada Lund" "lund of the" "京" "US")"#;
        tag_with_both_engines(&format!("{list} {SEED} {}", rules.join("\n")), &if is_given { given(&text) } else { Document::new(text) });
    }

    #[test]
    fn both_engines_settle_an_ambiguous_pattern_alike(
        rules in vec(ambiguous_pattern(), 1..4),
        text in "[ab]([  \t][ab]){0,9}([\t\n]\n?[ab]( [ab]){0,3}){0,2}",
    ) {
        tag_with_both_engines(&rules.join("\n"), &Document::new(text));
    }

    #[test]
    fn both_engines_take_in_as_much_of_a_context(
        rule in ambiguous_merge(),
        text in "([ab] ){0,6}c( [abc]){0,6}",
    ) {
        tag_with_both_engines(&format!(r#"(def-name A "c") {rule}"#), &Document::new(text));
    }
}
