use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::format_source;
use crate::rules::parse::{self, Node, NodeKind};
use crate::rules::set::RuleSet;
use crate::rules::syntax::Rule;
use crate::rules::tests::arbitrary::rule_set;
use crate::text::seeded;

const LEARNED: &str = r#"(learned-on "es" "0a1b2c3d")
(def-seed NONE test capitalized?)
(def-name name fix LOC any-case force "Río Tinto" list town)  ; by hand

(def-phraser name joiner support 12 1  ; Caja de Soria
  label         (or ORG NONE)
  right-ctxt-1  lexeme "de"
  right-ctxt-2  not shape "x"
  bounds-action EXTEND-RIGHT 2
  label-action  "two words")

(def-pattern CODE text-regex "\d+\.\\\"")

(def-abbreviation "Sr.")
(def-sentence-opener "El")

(def-list town "soria" "teruel")
"#;

fn load(text: &str) -> RuleSet {
    text.parse().unwrap_or_else(|error| panic!("{error}\nin\n{text}"))
}

#[test]
fn a_rule_set_prints_in_the_standard_layout() {
    assert_eq!(load(LEARNED).to_string(), LEARNED);
    assert_eq!(RuleSet::default().to_string(), "");
}

#[test]
fn rules_clauses_and_tests_print_alone() {
    let rule = &load("(def-phraser wd-span not length 1 2 bounds-action DROP)").steps[0].rule;
    assert_eq!(rule.one_line(), "(def-phraser wd-span not length 1 2 bounds-action DROP)");
    assert_eq!(
        rule.to_string(),
        "(def-phraser\n  wd-span       not length 1 2\n  bounds-action DROP)"
    );
    let Rule::Phraser(phraser) = rule else { panic!("{rule:?}") };
    assert_eq!(phraser.clauses[0].to_string(), "wd-span not length 1 2");
    assert_eq!(phraser.clauses[0].test.to_string(), "not length 1 2");
}

#[test]
fn long_runs_of_strings_fill_a_hundred_columns() {
    for width in 1..30 {
        let words = (0..60).map(|n| format!("\"{n:0width$}\"")).join(" ");
        let text = format!(
            "(def-list l {words}) (def-name A {words} list l) (def-phraser wd-any not lexeme {words} \
             label-action A) (def-pattern A (some (or (exact {words}) (edge))))"
        );
        let printed = load(&text).to_string();
        let longest = printed.lines().map(str::len).max().unwrap();
        assert!((97 - width..=100).contains(&longest), "{printed}");
    }
}

#[test]
fn an_awkward_remark_or_name_stays_one_comment_or_symbol() {
    let mut set = load(r#"(def-name A "a")"#);
    set.steps[0].remark = Some("one\n(def-name B \"b\")\r\u{1B}two".into());
    set.steps[0].name = Some("my (rule)".into());
    let again = load(&set.to_string());
    assert_eq!(again.len(), 1);
    assert_eq!(again.steps[0].remark.as_deref(), Some("one (def-name B \"b\")  two"));
    assert_eq!(again.steps[0].name.as_deref(), Some("rule-my--rule-"));
}

#[test]
fn a_list_does_not_capture_another_files_predicate() {
    let mut set = load("(def-seed A test number?)");
    set.append(&load(r#"(def-list number "one") (def-seed B test number?)"#));
    let again = load(&set.to_string());
    assert_eq!(again.steps[0].rule, set.steps[0].rule);
    assert_eq!(again.steps[1].rule.one_line(), "(def-seed B test number-list?)");
    assert_eq!(*again.lists["number-list"].entries, ["one"]);
}

#[test]
fn formatting_keeps_comments_and_groups() {
    let source = r#"

  ;; Towns.
(def-list town
      "ayr" ; west
   "perth"   "elgin"


  ; islands
  "kirkwall" ; north
  )   (def-seed   NONE
   test capitalized?)



(def-phraser label NONE wd-any test town? label-action LOC) ; a remark
(def-phraser label LOC ; this too
   ; why
   left-ctxt-1 edge bounds-action DROP ) ; after
(def-pattern DATE (opt (lexeme "early" "mid" "late")) (or (seq (test number?) (lexeme "may" "june" "july" "august" "september" "october" "november" "december")) (test number?)))
; the end"#;
    insta::assert_snapshot!(format_source(source).unwrap(), @r#"
    ;; Towns.
    (def-list town
      "ayr"                            ; west
      "perth" "elgin"

      ; islands
      "kirkwall"                       ; north
    )
    (def-seed NONE test capitalized?)

    (def-phraser                       ; a remark
      label         NONE
      wd-any        test town?
      label-action  LOC)
    (def-phraser                       ; this too
      label         LOC
      ; why
      left-ctxt-1   edge
      bounds-action DROP)              ; after
    (def-pattern DATE
      (opt (lexeme "early" "mid" "late"))
      (or
        (seq
          (test number?)
          (lexeme "may" "june" "july" "august" "september" "october" "november" "december"))
        (test number?)))
    ; the end
    "#);
}

#[test]
fn short_items_line_up_with_the_items_in_parentheses() {
    let long = format!("(regex \"{}\")", "x".repeat(80));
    let source =
        format!("(def-pattern A number? any? (as B number? (or any? \"a\" \"b\" {long})))");
    let expected = format!(
        "(def-pattern A\n  number?\n  any?\n  (as B\n    number?\n    (or\n      any?\n      \
         \"a\" \"b\"\n      {long})))\n"
    );
    assert_eq!(format_source(&source).unwrap(), expected);
}

/// The parentheses and words of `source`, and its comments.
fn words_and_comments(source: &str) -> (Vec<&str>, Vec<&str>) {
    fn flatten<'a>(source: &'a str, node: &Node<'_>) -> Vec<&'a str> {
        let NodeKind::Group(nodes) = &node.kind else { return vec![&source[node.span.clone()]] };
        let inner = nodes.iter().flat_map(|node| flatten(source, node));
        ["("].into_iter().chain(inner).chain([")"]).collect()
    }
    let tree = parse::read_tree(source).unwrap();
    let words = tree.forms.iter().flat_map(|form| flatten(source, form)).collect();
    (words, tree.comments.iter().map(|span| source[span.clone()].trim_end()).collect())
}

/// What a rule set means, in a form that can be compared.
fn meaning(set: &RuleSet) -> impl PartialEq + std::fmt::Debug {
    (
        set.steps.iter().map(|step| (&step.rule, &step.name)).collect_vec(),
        set.lists.iter().map(|(name, list)| (name, &list.entries)).collect_vec(),
        set.learned_on.iter().map(|on| (&on.model, &on.fingerprint)).collect_vec(),
        (&set.abbreviations, &set.sentence_openers, &set.token_splits),
    )
}

#[test]
fn a_comment_in_an_inner_group_stays_there() {
    let source = "(def-phraser label (or A ; first\n B) label-action C ; second\n)";
    assert_eq!(words_and_comments(&format_source(source).unwrap()).1, ["; first", "; second"]);
}

#[test]
fn two_comments_in_a_header_stay_apart() {
    let source = "(def-phraser name ; first\n title ; second\n label-action C)";
    assert_eq!(words_and_comments(&format_source(source).unwrap()).1, ["; first", "; second"]);
}

fn gap() -> impl Strategy<Value = &'static str> {
    let odd = vec!["\n", "\r\n\r\n", "\r", "\t", " ; (x \" \n", "\n;; y\n", "\n\n; z\n\n", ";\n"];
    prop_oneof![6 => Just(" "), 1 => select(odd)]
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn printed_rules_load_again(set in rule_set()) {
        let text = set.to_string();
        let again = load(&text);
        prop_assert_eq!(meaning(&again), meaning(&set));
        // The second printing shows that remarks survive too.
        prop_assert_eq!(&again.to_string(), &text);
        prop_assert_eq!(format_source(&text).unwrap(), text);
    }

    #[test]
    fn formatting_is_idempotent_and_loses_nothing(set in rule_set(), gaps in vec(gap(), 1..40)) {
        let printed = format!("{set}(expect \"[a](B)\") (include \"c\")");
        let words = words_and_comments(&printed).0.into_iter().chain([""]);
        let source: String = gaps.into_iter().cycle().zip(words).flat_map(<[_; 2]>::from).collect();
        let formatted = format_source(&source).unwrap();
        prop_assert_eq!(words_and_comments(&formatted), words_and_comments(&source));
        prop_assert_eq!(format_source(&formatted).unwrap(), formatted);
    }
}
