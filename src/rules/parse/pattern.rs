//! Reads a `def-pattern`: items over tokens, or a regular expression over the text.

use super::cursor::{Cursor, Keyword};
use super::mistake::Mistake;
use super::tree::Node;
use super::{expression, item, options};
use crate::rules::syntax::{Context, MatchOptions, Pattern, PatternBody, Side};

/// The words that may follow a pattern's label.
pub(crate) const KEYWORDS: [&str; 5] =
    ["force", "longest-first", "link-to", "across-sentences", "text-regex"];

/// A match takes time and memory for each sentence that it can see.
const MOST_SENTENCES: usize = 9;

pub(super) fn read(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<Pattern, Mistake> {
    let label = cursor.label(head)?;
    let mut options = MatchOptions::default();
    while options::read(cursor, &mut options)? || read_across(cursor, &mut options)? {}
    let body = match cursor.keyword(&["text-regex"]) {
        Some(keyword) if options.longest_first => {
            let cause = "the matches of a `text-regex` cannot compete by length";
            return Err(Mistake::new(
                keyword.span,
                cause,
                "remove `longest-first`, or write items",
            ));
        }
        Some(keyword) if options.across_sentences > 0 => {
            let cause = "a `text-regex` sees its whole paragraph already";
            return Err(Mistake::new(keyword.span, cause, "remove `across-sentences`"));
        }
        Some(keyword) => PatternBody::Text(expression::read_text_pattern(cursor, keyword)?),
        None => read_items(cursor, head)?,
    };
    Ok(Pattern { label, options, body })
}

/// Takes `across-sentences N` into `options`, and says whether it came next.
fn read_across(cursor: &mut Cursor<'_>, options: &mut MatchOptions) -> Result<bool, Mistake> {
    let Some(keyword) = cursor.keyword(&["across-sentences"]) else { return Ok(false) };
    let what = format!("a number from 1 to {MOST_SENTENCES}");
    let is_allowed = |count: &usize| (1..=MOST_SENTENCES).contains(count);
    options.across_sentences = cursor.number(keyword, &what, "1", is_allowed)?;
    Ok(true)
}

fn read_items(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<PatternBody, Mistake> {
    let mut items = Vec::new();
    let mut contexts = Vec::new();
    let mut first_on_right = None;
    while let Some(node) = cursor.next() {
        if let Some(word) = node.symbol().filter(|word| KEYWORDS.contains(word)) {
            return Err(late_keyword(node, word));
        }
        match item::read_context(cursor, node)? {
            Some(context) if context.side == Side::Right => {
                first_on_right.get_or_insert((node, context.clone()));
                contexts.push(context);
            }
            Some(context) if items.is_empty() && first_on_right.is_none() => contexts.push(context),
            Some(context) => return Err(misplaced(node, &context)),
            None => match &first_on_right {
                Some((node, context)) => return Err(misplaced(node, context)),
                None => items.push(item::read(cursor, node)?),
            },
        }
    }
    if items.is_empty() {
        let what =
            if contexts.is_empty() { "a label and an item" } else { "an item beside its context" };
        return Err(head.needs(what, r#"MONEY "$" number?"#));
    }
    Ok(PatternBody::Tokens { items, contexts })
}

fn late_keyword(node: &Node<'_>, word: &str) -> Mistake {
    let cure = if word == "text-regex" {
        "it goes straight after the label; for its context, write more of the expression and add `group 1`"
    } else {
        "it goes straight after the label"
    };
    Mistake::new(&node.span, format!("`{word}` is not an item of a pattern"), cure)
}

fn misplaced(node: &Node<'_>, context: &Context) -> Mistake {
    let end = match context.side {
        Side::Left => "first",
        Side::Right => "last",
    };
    Mistake::new(
        &node.span,
        format!("`{}` is a context, and must stand {end} in its pattern", context.spelling()),
        "move it there; to name some words inside a match, use `(as LABEL …)`",
    )
}
