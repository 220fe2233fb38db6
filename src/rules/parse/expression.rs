//! Checks a regular expression while its place in the file is still known.

use itertools::Itertools;
use regex::RegexBuilder;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::classes::has_too_many_classes;
use super::cursor::{Cursor, Keyword};
use super::mistake::Mistake;
use super::tree::Node;
use crate::rules::syntax::TextPattern;
use crate::text::Label;

/// The most memory that one compiled expression may take. With `MAX_NESTING`, it is far enough
/// below the regex crate's default for an engine to add anchors and still compile it.
const MAX_BYTES: usize = 4 << 20;
const MAX_NESTING: u32 = 64;
/// An expression of this `rough_size` is far below `MAX_BYTES`, and need not be compiled to see that.
const SMALL_SIZE: usize = 4000;

/// The string after `regex`.
pub(super) fn read(cursor: &mut Cursor<'_>, after: Keyword<'_>) -> Result<String, Mistake> {
    let (expression, node) = cursor.string(after, r#""[0-9]+""#)?;
    checked(&expression, node)?;
    Ok(expression)
}

/// The string after `text-regex`, every match of which must hold some text, and its options.
pub(super) fn read_text_pattern(
    cursor: &mut Cursor<'_>,
    after: Keyword<'_>,
) -> Result<TextPattern, Mistake> {
    let (expression, node) = cursor.string(after, r#""[A-Z]{2}-[0-9]+""#)?;
    let parsed = checked(&expression, node)?;
    if parsed.properties().minimum_len() == Some(0) {
        return Err(Mistake::new(
            &node.span,
            "this pattern can match no text at all",
            "make some part of it required, as with `+` in place of `*`",
        ));
    }
    let mut named = Vec::new();
    push_named_groups(&parsed, &mut named);
    let mut group = 0;
    let mut parts_keyword = None;
    while let Some(keyword) = cursor.keyword(&["group", "parts"]) {
        if keyword.word == "group" {
            group = read_group(cursor, keyword, &parsed, &named)?;
        } else {
            parts_keyword = Some(keyword);
        }
    }
    named.retain(|&(number, _)| parts_keyword.is_some() && number != group);
    if let Some(keyword) = parts_keyword.filter(|_| named.is_empty()) {
        let cause = "`parts` makes a child of each named group, and there is none to make";
        return Err(Mistake::new(keyword.span, cause, "name a group, as in `(?<YEAR>[0-9]{4})`"));
    }
    Ok(TextPattern { expression, group, parts: named })
}

/// The number of the group that comes next, as a number or as its name.
fn read_group(
    cursor: &mut Cursor<'_>,
    after: Keyword<'_>,
    expression: &Hir,
    named: &[(usize, Label)],
) -> Result<usize, Mistake> {
    let (word, node) = cursor.word(after, "the number or the name of a group", "1")?;
    let count = expression.properties().explicit_captures_len();
    let by_name = named.iter().find(|(_, name)| name.as_str() == word).map(|&(number, _)| number);
    by_name.or(word.parse().ok().filter(|&number| number <= count)).ok_or_else(|| {
        let numbers = (1..=count.min(9)).map(|number| number.to_string());
        let known = numbers.chain(named.iter().map(|(_, name)| name.to_string())).join(", ");
        let cure = match count {
            0 => "put parentheses around the part that is to be the phrase".to_owned(),
            _ => format!("write one of {known}"),
        };
        Mistake::new(&node.span, "the expression has no such group", cure)
    })
}

fn push_named_groups(expression: &Hir, named: &mut Vec<(usize, Label)>) {
    if let HirKind::Capture(group) = expression.kind()
        && let Some(name) = &group.name
    {
        named.push((group.index as usize, Label::new(name)));
    }
    for inner in expression.kind().subs() {
        push_named_groups(inner, named);
    }
}

/// The string after `def-token-split`, which must have a group to cut at.
pub(super) fn read_split(cursor: &mut Cursor<'_>, after: Keyword<'_>) -> Result<String, Mistake> {
    let (expression, node) = cursor.string(after, r#""([0-9]+)(mg|ml)""#)?;
    if checked(&expression, node)?.properties().explicit_captures_len() == 0 {
        let cause = "a token is cut into the groups of this expression, and it has none";
        let cure = r#"put each piece in parentheses, as in "([0-9]+)(mg|ml)""#;
        return Err(Mistake::new(&node.span, cause, cure));
    }
    Ok(expression)
}

/// The expression's syntax tree, if it is sound.
fn checked(expression: &str, node: &Node<'_>) -> Result<Hir, Mistake> {
    if has_too_many_classes(expression) {
        return Err(too_large(node));
    }
    let mut parser = ParserBuilder::new().nest_limit(MAX_NESTING).build();
    let parsed = parser.parse(expression).map_err(|error| malformed(&error, node))?;
    let is_small = rough_size(&parsed) <= SMALL_SIZE;
    if !is_small && RegexBuilder::new(expression).size_limit(MAX_BYTES).build().is_err() {
        return Err(too_large(node));
    }
    Ok(parsed)
}

fn too_large(node: &Node<'_>) -> Mistake {
    Mistake::new(
        &node.span,
        format!("this regular expression would take more than {} MiB", MAX_BYTES >> 20),
        r"lower its counts in `{…}`, or write `[A-Za-z0-9]` for a wide class such as `\w`",
    )
}

/// The bytes and ranges of characters in an expression, with its counted repeats written out.
fn rough_size(expression: &Hir) -> usize {
    let inner = expression.kind().subs().iter().map(rough_size).fold(1, usize::saturating_add);
    match expression.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Class(Class::Unicode(class)) => class.ranges().len(),
        HirKind::Class(Class::Bytes(class)) => class.ranges().len(),
        HirKind::Repetition(repeat) => {
            inner.saturating_mul(repeat.max.unwrap_or(repeat.min).max(1) as usize)
        }
        _ => inner,
    }
}

fn malformed(error: &regex_syntax::Error, node: &Node<'_>) -> Mistake {
    use regex_syntax::ast::ErrorKind;

    let mut cure = r"mend it; to match one of ( ) [ ] { } * + ? . | itself, put `\` before it";
    let (reason, span) = match error {
        regex_syntax::Error::Parse(error) => {
            match error.kind() {
                ErrorKind::UnsupportedLookAround | ErrorKind::UnsupportedBackreference => {
                    cure = "test what lies beside a phrase with `preceded-by` or `followed-by`, or take only a `group` of a `text-regex`";
                }
                ErrorKind::NestLimitExceeded(_) => cure = "use fewer groups inside groups",
                _ => {}
            }
            (error.kind().to_string(), error.span())
        }
        regex_syntax::Error::Translate(error) => (error.kind().to_string(), error.span()),
        _ => return Mistake::new(&node.span, "this regular expression is malformed", cure),
    };
    Mistake::new(
        &node.span_of(span.start.offset..span.end.offset),
        format!("this regular expression is malformed: {reason}"),
        cure,
    )
}
