//! Reads a test, such as `lexeme "of"` or `not test country?`.

use itertools::Itertools;

use super::cursor::{Cursor, Keyword, Spanned, text_of, unquoted};
use super::expression;
use super::keywords::{BOUNDS_ACTIONS, part_keywords, starts_part};
use super::mistake::{Mistake, shown};
use super::tree::{MAX_DEPTH, Node, NodeKind};
use crate::error::nearest;
use crate::rules::syntax::{Locus, Test};
use crate::text::Label;

pub(super) const KEYWORDS: [&str; 21] = [
    "lexeme",
    "exact",
    "test",
    "pos",
    "phrase",
    "prefix",
    "suffix",
    "shape",
    "regex",
    "like",
    "near",
    "near-exact",
    "seen",
    "length",
    "amount-above",
    "amount-below",
    "confidence-below",
    "tagger-gives",
    "runner-up",
    "edge",
    "not",
];

pub(crate) fn starts_test(word: &str) -> bool {
    KEYWORDS.contains(&word)
}

/// One or more tests of a token, up to the end of a `def-seed` or of an item.
pub(super) fn read_all(cursor: &mut Cursor<'_>, after: Keyword<'_>) -> Result<Vec<Test>, Mistake> {
    let mut tests = vec![read(cursor, after, None)?];
    while let Some(node) = cursor.peek() {
        if after.word == "def-seed" && node.symbol() == Some("across") {
            break;
        }
        if tests.last().is_some_and(takes_strings) && is_plain_word(node) {
            return Err(unquoted(node, &[]));
        }
        tests.push(read(cursor, after, None)?);
    }
    Ok(tests)
}

/// One test, at `locus` if it is a clause's.
pub(super) fn read(
    cursor: &mut Cursor<'_>,
    after: Keyword<'_>,
    locus: Option<Locus>,
) -> Result<Test, Mistake> {
    let mut after = after;
    let mut negations = 0;
    while let Some(not) = cursor.keyword(&["not"]) {
        negations += 1;
        if negations > MAX_DEPTH {
            let cause = format!("`not` is nested more than {MAX_DEPTH} deep");
            return Err(Mistake::new(not.span, cause, "write it once, or not at all"));
        }
        after = not;
    }
    let Some(keyword) = cursor.keyword(&KEYWORDS) else {
        return Err(no_test(cursor.peek(), after));
    };
    let test = read_arguments(cursor, keyword, locus)?;
    if negations == 0 && test == Test::Seen(Label::NONE) {
        return Err(Mistake::new(
            keyword.span,
            "`seen NONE` never holds: a document's lexicon has only phrases with a class",
            "name a class, as in `seen ORG`, or write `not seen ORG`",
        ));
    }
    Ok((0..negations).fold(test, |test, _| Test::Not(Box::new(test))))
}

fn read_arguments(
    cursor: &mut Cursor<'_>,
    keyword: Keyword<'_>,
    locus: Option<Locus>,
) -> Result<Test, Mistake> {
    Ok(match keyword.word {
        "lexeme" => Test::Lexeme(cursor.strings(keyword, r#""of""#)?),
        "exact" => Test::Exact(cursor.strings(keyword, r#""US""#)?),
        "prefix" => Test::Prefix(cursor.strings(keyword, r#""Mc""#)?),
        "suffix" => Test::Suffix(cursor.strings(keyword, r#""ville""#)?),
        "shape" => Test::Shape(cursor.strings(keyword, r#""Xx""#)?),
        "regex" => Test::Regex(expression::read(cursor, keyword)?),
        "near" | "near-exact" => {
            let example = r#"1 "receive""#;
            let what = "a number of edits from 1 to 9, and then a string";
            let distance =
                cursor.number(keyword, what, example, |edits| (1..=9).contains(edits))?;
            let swaps = cursor.keyword(&["swaps"]).is_some();
            let strings = cursor.strings(keyword, example)?;
            Test::Near { distance, exact: keyword.word == "near-exact", swaps, strings }
        }
        "like" => {
            let examples = cursor.strings(keyword, r#""Oslo" "Lima" 0.6"#)?;
            let has_number = cursor.peek().and_then(Node::symbol).is_some_and(|word| {
                word.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == '-')
            });
            let least = if has_number {
                let what = "a cosine from 0 to 1 after its examples, or none";
                cursor.number(keyword, what, r#""Oslo" "Lima" 0.6"#, |least| {
                    (0.0..=1.0).contains(least)
                })?
            } else {
                Test::USUAL_LIKENESS
            };
            Test::Like { examples, least }
        }
        "test" => Test::List(read_question(cursor, keyword)?),
        "pos" => Test::Pos(read_tags(cursor, keyword)?),
        "phrase" => Test::Phrase(read_labels(cursor, keyword)?),
        "seen" => Test::Seen(cursor.label(keyword)?),
        "runner-up" => Test::RunnerUp(cursor.label(keyword)?),
        "length" if locus == Some(Locus::Span) => Test::Length(read_lengths(cursor, keyword)?),
        "length" => {
            return Err(Mistake::new(
                keyword.span,
                "`length` counts the tokens of a whole phrase, so only `wd-span` can test it",
                "in a `def-phraser`, write `wd-span length 1 2`; for a word's letters, use `regex`",
            ));
        }
        "amount-above" | "amount-below" if cfg!(feature = "values") => {
            let bound =
                cursor.number(keyword, "a number", "1000", |bound: &f64| bound.is_finite())?;
            Test::Amount { is_above: keyword.word == "amount-above", bound }
        }
        "amount-above" | "amount-below" => {
            let cause = "this build of Phraser cannot read amounts";
            return Err(Mistake::new(keyword.span, cause, "turn on its feature `values`"));
        }
        "confidence-below" => Test::ConfidenceBelow(read_probability(cursor, keyword, "0.8")?),
        "tagger-gives" => {
            let label = cursor.label(keyword)?;
            Test::TaggerGives(label, read_probability(cursor, keyword, "ORG 0.1")?)
        }
        _ => Test::Edge,
    })
}

/// `found` stands where a test should.
fn no_test(found: Option<&Node<'_>>, after: Keyword<'_>) -> Mistake {
    let missing = || match after.word {
        "def-seed" => after.needs("a label and a test", "NONE test capitalized?"),
        _ => after.needs("a test", r#"lexeme "of""#),
    };
    let Some(node) = found else { return missing() };
    match node.kind {
        NodeKind::Symbol(word) if starts_part(word) => missing(),
        NodeKind::Symbol(word) if word.ends_with('?') => {
            let word = shown(word);
            let cause = format!("`{word}` needs `test` before it");
            Mistake::new(&node.span, cause, format!("write `test {word}`"))
        }
        NodeKind::Symbol(word) => Mistake::unknown(&node.span, word, "a test", &KEYWORDS),
        NodeKind::String(text) => Mistake::new(
            &node.span,
            "this string needs a test before it",
            format!("write `lexeme \"{}\"`, or `exact` to match its case too", shown(text)),
        ),
        NodeKind::Group(_) => Mistake::new(
            &node.opener(),
            "a test takes no parentheses of its own here",
            r#"write tests one after another, as in `test capitalized? not lexeme "the"`"#,
        ),
    }
}

/// The `NAME?` after `test`, without its question mark.
fn read_question(cursor: &mut Cursor<'_>, after: Keyword<'_>) -> Result<String, Mistake> {
    let (word, node) = cursor.word(after, "a list or a predicate", "capitalized?")?;
    match word.strip_suffix('?') {
        Some("") => Err(after.needs("a list or a predicate", "capitalized?")),
        Some(name) => {
            cursor.list_uses.push(Spanned { text: name.to_owned(), span: node.span.clone() });
            Ok(name.to_owned())
        }
        None if starts_part(&word) => Err(after.needs("a list or a predicate", "capitalized?")),
        None => Err(Mistake::new(
            &node.span,
            "the name after `test` needs a question mark",
            format!("write `test {}?`", shown(&word)),
        )),
    }
}

fn read_tags(cursor: &mut Cursor<'_>, after: Keyword<'_>) -> Result<Vec<String>, Mistake> {
    let is_tag = |node: &Node<'_>| match node.kind {
        NodeKind::Symbol(word) => !ends_tags(word),
        NodeKind::String(_) => true,
        NodeKind::Group(_) => false,
    };
    let tags: Vec<String> =
        std::iter::from_fn(|| cursor.next_if(is_tag)).map(text_of).collect::<Result<_, _>>()?;
    if tags.is_empty() { Err(after.needs("a part of speech", "NNP NNPS")) } else { Ok(tags) }
}

/// A second label is a symbol, since a string there is likelier to have lost its test.
fn read_labels(cursor: &mut Cursor<'_>, after: Keyword<'_>) -> Result<Vec<Label>, Mistake> {
    let mut labels = vec![cursor.label(after)?];
    let is_label = |word: &str| !ends_tags(word) && !BOUNDS_ACTIONS.contains(&word);
    while cursor.peek().and_then(Node::symbol).is_some_and(is_label) {
        labels.push(cursor.label(after)?);
    }
    Ok(labels.into_iter().unique().collect())
}

/// Bare tags run up to the next keyword. A misspelt one ends them too, or it would pass for a tag
/// in silence. A word with no lower-case ASCII letter is always a tag.
pub(crate) fn ends_tags(word: &str) -> bool {
    word.contains(|c: char| c.is_ascii_lowercase())
        && (KEYWORDS.contains(&word)
            || word == "across"
            || word.ends_with('?')
            || word.len() > 4 && is_near_keyword(word))
}

fn is_near_keyword(word: &str) -> bool {
    nearest(word, KEYWORDS.into_iter().chain(part_keywords())).is_some()
}

/// Whether `node` is a symbol that looks like nothing in the language: text that lacks its quotes.
pub(super) fn is_plain_word(node: &Node<'_>) -> bool {
    node.symbol().is_some_and(|word| !word.ends_with('?') && !is_near_keyword(word))
}

pub(super) fn takes_strings(test: &Test) -> bool {
    match test {
        Test::Not(test) => takes_strings(test),
        Test::Lexeme(_)
        | Test::Exact(_)
        | Test::Prefix(_)
        | Test::Suffix(_)
        | Test::Shape(_)
        | Test::Near { .. }
        | Test::Like { .. } => true,
        _ => false,
    }
}

fn read_lengths(cursor: &mut Cursor<'_>, after: Keyword<'_>) -> Result<Vec<u32>, Mistake> {
    let is_numeric = |word: &str| word.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    let mut lengths = Vec::new();
    while lengths.is_empty() || cursor.peek().and_then(Node::symbol).is_some_and(is_numeric) {
        lengths.push(cursor.number(after, "whole numbers from 1 up", "1 2", |&n: &u32| n > 0)?);
    }
    Ok(lengths)
}

fn read_probability(
    cursor: &mut Cursor<'_>,
    after: Keyword<'_>,
    example: &str,
) -> Result<f32, Mistake> {
    cursor.number(after, "a probability from 0 to 1", example, |p| (0.0..=1.0).contains(p))
}
