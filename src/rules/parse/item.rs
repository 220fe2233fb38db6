//! Reads items and contexts, and checks that together they make a sound pattern.

use super::cursor::{Cursor, Keyword, Spanned, text_of};
use super::habits::cure_for_operator;
use super::mistake::{ByteRange, Mistake};
use super::test;
use super::tree::{MAX_DEPTH, Node, NodeKind};
use crate::rules::syntax::{Context, Item, Rule, Test};

const OPERATORS: [&str; 7] = ["or", "seq", "opt", "some", "repeat", "gap", "as"];

/// Whether a group that starts with `word` is a context.
pub(crate) fn starts_context(word: &str) -> bool {
    Context::KINDS.iter().any(|(spelling, ..)| *spelling == word)
}

/// Whether `word` opens an item or a context, and so is of no use as an item's name.
pub(crate) fn is_operator(word: &str) -> bool {
    OPERATORS.contains(&word) || starts_context(word)
}

/// The context that `node` is, if it is one.
pub(super) fn read_context(
    cursor: &mut Cursor<'_>,
    node: &Node<'_>,
) -> Result<Option<Context>, Mistake> {
    let NodeKind::Group(nodes) = &node.kind else { return Ok(None) };
    let mut inner = Cursor::new(nodes);
    for (word, side, is_negated) in Context::KINDS {
        if let Some(keyword) = inner.keyword(&[word]) {
            let items = read_some(&mut inner, keyword)?;
            cursor.absorb(inner);
            return Ok(Some(Context { side, is_negated, items }));
        }
    }
    Ok(None)
}

/// One or more items, up to the closing parenthesis.
pub(super) fn read_some(cursor: &mut Cursor<'_>, after: Keyword<'_>) -> Result<Vec<Item>, Mistake> {
    let mut items = Vec::new();
    while let Some(node) = cursor.next() {
        items.push(read(cursor, node)?);
    }
    if items.is_empty() { Err(after.needs("an item", "number?")) } else { Ok(items) }
}

/// The item that `node` is. The names that it uses are noted in `cursor`.
pub(super) fn read(cursor: &mut Cursor<'_>, node: &Node<'_>) -> Result<Item, Mistake> {
    let nodes = match &node.kind {
        NodeKind::String(_) => return Ok(Item::Tests(vec![Test::Lexeme(vec![text_of(node)?])])),
        NodeKind::Symbol(word) => return read_name(cursor, word, &node.span),
        NodeKind::Group(nodes) => nodes,
    };
    let mut inner = Cursor::new(nodes);
    let item = match inner.keyword(&OPERATORS) {
        Some(operator) => read_operation(&mut inner, operator)?,
        None => {
            check_start(inner.peek(), node)?;
            Item::Tests(test::read_all(&mut inner, Keyword { word: "(", span: &node.span })?)
        }
    };
    cursor.absorb(inner);
    check_size([&item], &node.span)?;
    Ok(item)
}

/// `number?`, or the name of a `def-item`.
fn read_name(cursor: &mut Cursor<'_>, word: &str, span: &ByteRange) -> Result<Item, Mistake> {
    if let Some(name) = word.strip_suffix('?').filter(|name| !name.is_empty()) {
        cursor.list_uses.push(Spanned { text: name.to_owned(), span: span.clone() });
        return Ok(Item::Tests(vec![Test::List(name.to_owned())]));
    }
    if is_operator(word) {
        let cure = format!("write `({word} …)`; to match the word itself, write \"{word}\"");
        return Err(Mistake::new(span, format!("`{word}` needs a parenthesis before it"), cure));
    }
    cursor.item_uses.push(Spanned { text: word.to_owned(), span: span.clone() });
    Ok(Item::Named(word.to_owned(), Vec::new()))
}

fn read_operation(cursor: &mut Cursor<'_>, operator: Keyword<'_>) -> Result<Item, Mistake> {
    Ok(match operator.word {
        "or" => Item::Or(read_some(cursor, operator)?),
        "seq" => Item::Seq(read_some(cursor, operator)?),
        "opt" => Item::Opt(read_one(cursor, operator)?),
        "some" => Item::Some(read_one(cursor, operator)?),
        "repeat" => {
            let (min, max) = read_counts(cursor, operator, "1 3 number?")?;
            Item::Repeat { min, max, item: read_one(cursor, operator)? }
        }
        "gap" => {
            let (min, max) = read_counts(cursor, operator, "0 5")?;
            if let Some(extra) = cursor.peek() {
                let cure = "a gap is of any tokens; for tokens of one kind, use `repeat`";
                return Err(Mistake::new(&extra.span, "`gap` takes only its two numbers", cure));
            }
            Item::Gap { min, max }
        }
        _ => {
            let is_question =
                cursor.peek().and_then(Node::symbol).is_some_and(|word| word.ends_with('?'));
            if is_question || cursor.rest().len() < 2 {
                return Err(operator.needs("a label and then an item", r#"DOSE number? "mg""#));
            }
            Item::Part(cursor.label(operator)?, read_some(cursor, operator)?)
        }
    })
}

fn read_one(cursor: &mut Cursor<'_>, operator: Keyword<'_>) -> Result<Box<Item>, Mistake> {
    let mut items = read_some(cursor, operator)?;
    if items.len() == 1 {
        return Ok(Box::new(items.remove(0)));
    }
    let word = operator.word;
    let opening = if word == "repeat" { "repeat 1 3" } else { word };
    Err(Mistake::new(
        operator.span,
        format!("`{word}` takes one item, and here has {}", items.len()),
        format!("join them, as in `({opening} (seq …))` or `({opening} (or …))`"),
    ))
}

fn read_counts(
    cursor: &mut Cursor<'_>,
    operator: Keyword<'_>,
    example: &str,
) -> Result<(usize, usize), Mistake> {
    let what = "two whole numbers, the least and the most";
    let min = cursor.number(operator, what, example, |_| true)?;
    let what = "a second number, the most, which is above 0 and not below the first";
    let max = cursor.number(operator, what, example, |&max: &usize| max >= min && max > 0)?;
    Ok((min, max))
}

/// Catches what is wrong with the `first` word of an item that starts with no operator.
fn check_start(first: Option<&Node<'_>>, group: &Node<'_>) -> Result<(), Mistake> {
    let Some(node) = first else {
        let cure = "write a test in it; `any?` matches any token";
        return Err(Mistake::new(&group.span, "this item is empty", cure));
    };
    if let Some(word) = node.symbol()
        && let Some(cure) = cure_for_operator(word)
    {
        return Err(Mistake::new(&node.span, format!("`{word}` is not a way to join items"), cure));
    }
    match node.kind {
        NodeKind::Symbol(word) if starts_context(word) => Err(Mistake::new(
            &node.span,
            format!("`{word}` stands inside an item, and a context cannot"),
            "put it first or last in the pattern; if only some matches need it, write two rules",
        )),
        NodeKind::Symbol(word) if !test::starts_test(word) && !word.ends_with('?') => {
            let contexts = Context::KINDS.map(|(word, ..)| word);
            let known = [&OPERATORS[..], &contexts, &test::KEYWORDS].concat();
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

/// Refuses `items` if they are too many once written out. `span` takes the blame.
pub(crate) fn check_size<'a>(
    items: impl IntoIterator<Item = &'a Item>,
    span: &ByteRange,
) -> Result<(), Mistake> {
    let size = items.into_iter().map(Item::size).fold(0, usize::saturating_add);
    if size <= Item::MAX_PER_PATTERN {
        return Ok(());
    }
    Err(Mistake::new(
        span,
        format!(
            "this has more than {} tests, once repeats, gaps and named items are written out",
            Item::MAX_PER_PATTERN
        ),
        r#"lower its counts or use `some`, gather words in one test as in `(lexeme "a" "b")`, or split it"#,
    ))
}

/// Refuses items that a model could not store, since they would nest too deep when written out.
pub(crate) fn check_depth<'a>(
    items: impl IntoIterator<Item = &'a Item>,
    span: &ByteRange,
) -> Result<(), Mistake> {
    // The form and a context take a pair of parentheses each.
    if items.into_iter().all(|item| item.depth() + 2 <= MAX_DEPTH) {
        return Ok(());
    }
    Err(Mistake::new(
        span,
        format!("this is nested more than {MAX_DEPTH} deep, once its named items are written out"),
        "use fewer items inside items",
    ))
}

/// Refuses a rule whose items or contexts make no sense as a whole. `span` takes the blame.
pub(crate) fn check_rule(rule: &Rule, span: &ByteRange) -> Result<(), Mistake> {
    check_size(rule.items(), span)?;
    let (items, contexts) = rule.items_and_contexts();
    let cure = "take at least one item out of its `opt`, or let a `repeat` or `gap` count from 1";
    if !items.is_empty() && items.iter().all(Item::may_be_empty) {
        return Err(Mistake::new(span, "this pattern can match no tokens at all", cure));
    }
    for context in contexts {
        let word = context.spelling();
        if context.items.iter().all(Item::may_be_empty) {
            let cause =
                format!("this rule's `{word}` can match no tokens at all, so it tests nothing");
            return Err(Mistake::new(span, cause, cure));
        }
    }
    Ok(())
}
