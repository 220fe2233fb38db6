//! Reads a `def-pattern`: items over tokens, or a regular expression over the text.

use super::cursor::{Cursor, Keyword};
use super::mistake::{Mistake, shown};
use super::tree::{Node, NodeKind};
use super::{expression, test};
use crate::error::nearest;
use crate::rules::syntax::{Item, Pattern, PatternBody};

/// The words that may follow a pattern's label.
pub(super) const KEYWORDS: [&str; 2] = ["force", "text-regex"];

const OPERATORS: [&str; 4] = ["or", "seq", "opt", "some"];

pub(super) fn read(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<Pattern, Mistake> {
    let label = cursor.label(head)?;
    let force = cursor.keyword(&["force"]).is_some();
    if let Some(keyword) = cursor.keyword(&["text-regex"]) {
        let body = PatternBody::Text(expression::read_for_text(cursor, keyword)?);
        return Ok(Pattern { label, force, body });
    }
    let items = read_items(cursor, &mut 0)?;
    if items.is_empty() {
        return Err(head.needs("a label and an item", r#"MONEY (lexeme "$") (test number?)"#));
    }
    if items.iter().all(is_optional) {
        return Err(Mistake::new(
            head.span,
            "this pattern can match no tokens at all",
            "take at least one item out of its `opt`",
        ));
    }
    Ok(Pattern { label, force, body: PatternBody::Tokens(items) })
}

fn is_optional(item: &Item) -> bool {
    match item {
        Item::Tests(_) => false,
        Item::Or(items) => items.iter().any(is_optional),
        Item::Seq(items) => items.iter().all(is_optional),
        Item::Opt(_) => true,
        Item::Some(item) => is_optional(item),
    }
}

/// Items up to the closing parenthesis. `tests` counts the pattern's `Item::Tests` so far.
fn read_items(cursor: &mut Cursor<'_>, tests: &mut usize) -> Result<Vec<Item>, Mistake> {
    let mut items = Vec::new();
    while let Some(node) = cursor.next() {
        let NodeKind::Group(nodes) = &node.kind else { return Err(no_item(node)) };
        let mut inner = Cursor::new(nodes);
        items.push(read_item(&mut inner, node, tests)?);
        cursor.list_uses.append(&mut inner.list_uses);
    }
    Ok(items)
}

fn read_item(
    cursor: &mut Cursor<'_>,
    group: &Node<'_>,
    tests: &mut usize,
) -> Result<Item, Mistake> {
    let Some(operator) = cursor.keyword(&OPERATORS) else {
        check_start(cursor.peek(), group)?;
        *tests += 1;
        if *tests > Item::MAX_PER_PATTERN {
            return Err(Mistake::new(
                &group.span,
                format!("this pattern has more than {} tests", Item::MAX_PER_PATTERN),
                r#"gather words in one test, as in `(lexeme "a" "b")`, or split the pattern in two"#,
            ));
        }
        let item = Keyword { word: "(", span: &group.span };
        return Ok(Item::Tests(test::read_all(cursor, item)?));
    };
    let mut items = read_items(cursor, tests)?;
    match (operator.word, items.len()) {
        (_, 0) => Err(operator.needs("an item", "(test number?)")),
        ("or", _) => Ok(Item::Or(items)),
        ("seq", _) => Ok(Item::Seq(items)),
        ("opt", 1) => Ok(Item::Opt(Box::new(items.remove(0)))),
        ("some", 1) => Ok(Item::Some(Box::new(items.remove(0)))),
        (word, count) => Err(Mistake::new(
            operator.span,
            format!("`{word}` takes one item, and here has {count}"),
            format!("join them, as in `({word} (seq …))` or `({word} (or …))`"),
        )),
    }
}

/// Catches what is wrong with the `first` word of an item that starts with no operator.
fn check_start(first: Option<&Node<'_>>, group: &Node<'_>) -> Result<(), Mistake> {
    let Some(node) = first else {
        let cure = "write a test in it; `(test any?)` matches any token";
        return Err(Mistake::new(&group.span, "this item is empty", cure));
    };
    match node.kind {
        NodeKind::Symbol(word) if !test::KEYWORDS.contains(&word) && !word.ends_with('?') => {
            let known = [&OPERATORS[..], &test::KEYWORDS].concat();
            Err(Mistake::unknown(&node.span, word, "a test or a way to join items", &known))
        }
        NodeKind::Group(_) => Err(Mistake::new(
            &group.opener(),
            "this item does not say how the items in it are joined",
            "start it with `seq` or `or`",
        )),
        _ => Ok(()),
    }
}

/// `node` stands where an item should.
fn no_item(node: &Node<'_>) -> Mistake {
    let text = shown(&node.text().unwrap_or_default());
    let cure = match node.symbol() {
        None => format!("write `(lexeme \"{text}\")`, or put `text-regex` before an expression"),
        Some(word) if KEYWORDS.contains(&word) => format!("`{word}` goes straight after the label"),
        Some(word) => match nearest(word, KEYWORDS) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => r#"put each item in parentheses, as in `(lexeme "$") (test number?)`"#.into(),
        },
    };
    Mistake::new(&node.span, format!("`{text}` is not an item of a pattern"), cure)
}
