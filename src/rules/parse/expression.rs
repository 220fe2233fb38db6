//! Checks a regular expression while its place in the file is still known.

use regex::RegexBuilder;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::cursor::{Cursor, Keyword};
use super::mistake::Mistake;
use super::tree::Node;

/// The most memory that one compiled expression may take. With `MAX_NESTING`, it is far enough
/// below the regex crate's default for an engine to add anchors and still compile it.
const MAX_BYTES: usize = 4 << 20;
const MAX_NESTING: u32 = 64;
/// An expression of this `rough_size` is far below `MAX_BYTES`, and need not be compiled to see that.
const SMALL_SIZE: usize = 4000;

/// The string after `regex`.
pub(super) fn read(cursor: &mut Cursor<'_>, after: Keyword<'_>) -> Result<String, Mistake> {
    let (expression, node) = cursor.string(after, r#""[0-9]+""#)?;
    shortest_match(&expression, node)?;
    Ok(expression)
}

/// The string after `text-regex`, every match of which must hold some text.
pub(super) fn read_for_text(
    cursor: &mut Cursor<'_>,
    after: Keyword<'_>,
) -> Result<String, Mistake> {
    let (expression, node) = cursor.string(after, r#""[A-Z]{2}-[0-9]+""#)?;
    if shortest_match(&expression, node)? == 0 {
        return Err(Mistake::new(
            &node.span,
            "this pattern can match no text at all",
            "make some part of it required, as with `+` in place of `*`",
        ));
    }
    Ok(expression)
}

/// The length of the shortest match, if the expression is sound.
fn shortest_match(expression: &str, node: &Node<'_>) -> Result<usize, Mistake> {
    let mut parser = ParserBuilder::new().nest_limit(MAX_NESTING).build();
    let parsed = parser.parse(expression).map_err(|error| malformed(&error, node))?;
    let is_small = rough_size(&parsed) <= SMALL_SIZE;
    if !is_small && RegexBuilder::new(expression).size_limit(MAX_BYTES).build().is_err() {
        return Err(Mistake::new(
            &node.span,
            format!("this regular expression would take more than {} MiB", MAX_BYTES >> 20),
            r"lower its counts in `{…}`, or write `[A-Za-z0-9]` for a wide class such as `\w`",
        ));
    }
    // No length is known when some branch can never match, which is harmless.
    Ok(parsed.properties().minimum_len().unwrap_or(usize::MAX))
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
                    cure = "test what lies beside a phrase with `left-ctxt-1` or `right-ctxt-1`";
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
