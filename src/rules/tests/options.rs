//! Cases of the options that widen a form, each run by both engines.

use super::assert_marked;

const NAMES: &str = r#"(def-name A "Ada" "Bo") (def-name B "Acme") (def-name C "Oslo")"#;

#[test]
fn a_merge_or_a_parent_takes_in_a_context() {
    let with = |rule: &str| format!("{NAMES} (def-phraser label A {rule})");
    assert_marked(&[
        (
            &with(r#"(preceded-by (some "old")) bounds-action MERGE"#),
            "an [old old Ada](A), [Bo](A)",
        ),
        (&with(r#"(preceded-by "<" (gap 0 5)) bounds-action MERGE"#), "< a [< b Ada](A)"),
        (
            &with(r#"(followed-by (gap 0 5) (phrase B)) (not-preceded-by "no") embed-action X"#),
            "[[Ada](A) of [Acme](B)](X), no [Bo](A) of [Acme](B)",
        ),
        (
            &with(r#"right-ctxt-1 lexeme "jr" (preceded-by "old") bounds-action MERGE"#),
            "old [Ada jr](A), [Bo](A) jr",
        ),
    ]);
}

#[test]
fn a_swap_is_one_edit_only_where_that_is_asked_for() {
    assert_marked(&[
        (r#"(def-pattern X (near 1 swaps "Tarnwick"))"#, "[Tarnwcik](X) or Tranwcik"),
        (r#"(def-pattern X (near 1 "Tarnwick"))"#, "Tarnwcik or [Tarnwik](X)"),
    ]);
}

#[test]
fn a_pattern_may_run_across_lines_up_to_a_blank_one() {
    let after_name = r#"(def-pattern X across-lines (preceded-by "Name:") line?)"#;
    let address = r#"(def-pattern X across-lines
        (test line-start? test number?) (gap 1 12) (regex "[0-9]{5}" test line-end?))"#;
    assert_marked(&[
        (after_name, "Name:\n[Ada. The Second](X)\nAge:\n36\nName:\n\nBo"),
        (after_name, "Name:\t[Ada Lund](X)\tAge:\t36"),
        (address, "Ada Lund\n[4 Mill Lane\nFlat 2\nDover 19901](X)\nUSA"),
        (&address.replace("across-lines", ""), "Ada Lund\n4 Mill Lane\nFlat 2\nDover 19901\nUSA"),
    ]);
}

#[test]
fn a_phrase_test_takes_any_of_its_labels() {
    assert_marked(&[
        (
            &format!(r#"{NAMES} (def-pattern X "to" (phrase A B))"#),
            "[to Ada](X), [to Acme](X), to [Oslo](C)",
        ),
        (
            &format!("{NAMES} (def-phraser label C left-ctxt-1 not phrase A B label-action X)"),
            "[Acme](B) [Oslo](C) in [Oslo](X)",
        ),
    ]);
}

#[test]
fn a_text_may_propagate_in_any_case() {
    let with = |rule: &str| format!(r#"(def-name A "Ada Lund") {rule}"#);
    assert_marked(&[
        (&with("(def-propagate A any-case)"), "[Ada Lund](A) or [ADA LUND](A)"),
        (&with("(def-propagate A)"), "[Ada Lund](A) or ADA LUND"),
    ]);
}
