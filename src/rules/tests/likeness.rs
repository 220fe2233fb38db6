//! Cases of the forms that use word vectors, each run by both engines.

use super::assert_marked;

#[test]
fn an_ordinary_word_is_like_a_name_only_inside_a_sentence() {
    let seed = "(def-seed X test name-like?)";
    assert_marked(&[(seed, "The [Lund](X) saw [The Lund](X). [Ada](X) left. \"The end\"")]);
}

#[test]
fn a_seed_goes_on_across_its_strings() {
    let seed = r#"(def-name Y "von") (def-seed X test capitalized? across "de" "de la" "von")"#;
    assert_marked(&[
        (seed, "[Eva de la Lund de Lima](X) la [Ada](X) de"),
        (seed, "[Eva](X) [von](Y) [Lund](X) de\n\n[Ada](X)"),
    ]);
}

#[test]
fn like_reaches_words_that_it_does_not_name() {
    assert_marked(&[
        (r#"(def-seed X like "Oslo")"#, "Ada in [Lima](X) and [東京](X)都"),
        (
            r#"(def-seed NONE test capitalized?) (def-phraser wd-span like "Ada" 0.9 label-action X)"#,
            "[Eva Lund](X), Eva Lima, Quito",
        ),
        (r#"(def-pattern X (preceded-by (like "mr")) any?)"#, "said [x](X) of y"),
    ]);
}

#[test]
fn examples_label_what_has_no_label_yet() {
    let rules = r#"(def-name Y "US") (def-seed NONE test capitalized? lexeme "said")
        (def-examples "mr [Ada](P)" "in [Oslo](L)" "[mr](NONE)")"#;
    assert_marked(&[(rules, "[Eva](P) of [Lima](L), [US](Y), said, in [Quito](L), mr [Zed](P)")]);
}

#[test]
fn a_bound_moves_to_the_edge_of_a_piece() {
    let rule = |name: &str, action: &str| {
        format!(r#"(def-name X "{name}") (def-phraser label X bounds-action {action} PIECE)"#)
    };
    assert_marked(&[
        (&rule("北", "EXTEND-RIGHT"), "[北東京](X)都、[北口](X)前、[北 Oslo](X) in [北](X)"),
        (&rule("東", "EXTEND-RIGHT"), "[東京](X)都"),
        (&rule("都", "EXTEND-LEFT"), "[都](X)の北[東京都](X)"),
        (&rule("東京都", "SHRINK-LEFT"), "東京[都](X)"),
        (&rule("北東京", "SHRINK-RIGHT"), "[北](X)東京"),
        (&rule("東京", "SHRINK-RIGHT"), "[東京](X)"),
    ]);
}
