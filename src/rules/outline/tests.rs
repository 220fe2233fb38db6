use std::collections::BTreeSet;
use std::path::Path;

use itertools::Itertools;
use proptest::prelude::*;
use proptest::sample::Index;
use regex::Regex;

use super::{Outline, Role, Thing};
use crate::rules::load::built_in_files;
use crate::rules::parse::{self, FormBody};
use crate::rules::reference::Entry;
use crate::rules::syntax::{Context, Locus, Predicate};
use crate::rules::tests::arbitrary::rule_set;
use crate::text::seeded;

/// The one-word strings in the parser's code that are part of a message.
const NO_KEYWORDS: [&str; 5] = ["ORG", "any", "country", "first", "last"];

/// Every string in the parser's code that is one word. A keyword cannot be read without one.
fn words_of_parser() -> BTreeSet<String> {
    let literal = Regex::new(r#"[^\\]"([A-Za-z][A-Za-z0-9-]*)"[^#]"#).unwrap();
    let noise = Regex::new(r##"r#".*?"#|//.*|#\[.*"##).unwrap();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/rules/parse");
    let mut words = BTreeSet::new();
    for file in walkdir::WalkDir::new(folder).into_iter().map(Result::unwrap) {
        let is_left_out =
            ["tests.rs", "habits.rs", "tree.rs"].iter().any(|name| file.file_name() == *name);
        if file.path().extension() == Some("rs".as_ref()) && !is_left_out {
            let code = std::fs::read_to_string(file.path()).unwrap();
            let code = noise.replace_all(&code, "");
            words.extend(literal.captures_iter(&code).map(|found| found[1].to_owned()));
        }
    }
    words.extend(Locus::SPELLINGS.map(|(_, word)| word.to_owned()));
    words.extend(Context::KINDS.map(|(word, ..)| word.to_owned()));
    words.retain(|word| !NO_KEYWORDS.contains(&word.as_str()));
    words
}

#[test]
fn the_reference_has_every_word_that_the_parser_takes_and_no_other() {
    let listed = Entry::all().iter().map(|entry| entry.word.to_owned());
    let listed: BTreeSet<String> = listed.filter(|word| !word.ends_with('?')).collect();
    let odd = words_of_parser().symmetric_difference(&listed).join(", ");
    assert!(odd.is_empty(), "the parser and grammar/reference.txt differ in: {odd}");
    for name in Predicate::names() {
        assert!(Entry::of_predicate(&name).is_some(), "grammar/reference.txt lacks {name}?");
    }
}

#[test]
fn each_example_parses_and_shows_its_word() {
    for entry in Entry::all() {
        assert!(entry.meaning.contains('.'), "{entry:?}");
        assert_agrees_with_parser(entry.example);
        let shows_it = Outline::of(entry.example).words.iter().any(|word| match word.role {
            Role::Use(Thing::List) => Entry::of_predicate(&word.name) == Some(entry),
            role => role == Role::Keyword(entry),
        });
        assert!(shows_it, "{entry:?}");
    }
}

/// Checks that both find the same names, and that the outline makes sense of every other word.
fn assert_agrees_with_parser(source: &str) {
    let parsed = parse::read_forms(source);
    assert!(parsed.mistakes.is_empty(), "{source}\n{:?}", parsed.mistakes);
    let outline = Outline::of(source);
    for form in &parsed.forms {
        let text = &source[form.span.clone()];
        let found = |role: Role| {
            let words = outline.words_in(&form.span).iter().filter(|word| word.role == role);
            words.map(|word| word.name.as_str()).sorted().collect_vec()
        };
        for (thing, uses) in [(Thing::List, &form.list_uses), (Thing::Item, &form.item_uses)] {
            let names = uses.iter().map(|used| used.text.as_str()).sorted().collect_vec();
            assert_eq!(found(Role::Use(thing)), names, "{text}");
        }
        match &form.body {
            FormBody::List { name, .. } => {
                assert_eq!(found(Role::Definition(Thing::List)), [&name.text])
            }
            FormBody::Item { name, .. } => {
                assert_eq!(found(Role::Definition(Thing::Item)), [&name.text])
            }
            FormBody::Include(path) => assert_eq!(found(Role::Include), [&path.text]),
            _ => {}
        }
        let is_name = |word: &&str| {
            form.name.as_deref() == Some(word) || text.contains(&format!("group {word}"))
        };
        assert!(found(Role::Other).iter().all(is_name), "{text}");
    }
}

#[test]
fn the_outline_agrees_with_the_parser_on_the_built_in_sets() {
    for (_, source) in built_in_files().iter().filter(|(path, _)| path.ends_with(".rules")) {
        assert_agrees_with_parser(source);
    }
}

#[test]
fn a_form_that_is_never_closed_spoils_no_other() {
    let source = "(def-name A \"open\n(def-seed B test early?\n(def-list late \"x\")";
    let outline = Outline::of(source);
    let names = outline.words.iter().filter(|word| word.thing().is_some());
    assert_eq!(
        names.map(|word| &source[word.span.clone()]).collect_vec(),
        ["A", "B", "early", "late"]
    );
}

#[test]
fn a_group_in_place_of_a_value_is_no_word() {
    let source = "(def-list ((;";
    let words = Outline::of(source).words;
    assert_eq!(
        words.iter().map(|word| &source[word.span.clone()]).collect_vec(),
        ["def-list", ";"]
    );
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_outline_agrees_with_the_parser(set in rule_set()) {
        assert_agrees_with_parser(&set.to_string());
    }

    #[test]
    fn words_stay_in_order_whatever_is_cut_out(set in rule_set(), ends in any::<[Index; 2]>()) {
        let whole = set.to_string();
        let [one, other] = ends.map(|end| whole.floor_char_boundary(end.index(whole.len() + 1)));
        let source = [&whole[..one.min(other)], &whole[one.max(other)..]].concat();
        let mut passed = 0;
        for word in Outline::of(&source).words {
            prop_assert!(passed <= word.span.start && source.get(word.span.clone()).is_some());
            passed = word.span.end;
        }
    }
}
