//! Reads the clauses and actions of a `def-phraser`, and checks that they fit each other.

use super::cursor::{Cursor, Keyword, set_once, unquoted};
use super::keywords::{BOUNDS_ACTIONS, part_keywords, starts_part};
use super::mistake::{Mistake, shown};
use super::tree::{Node, NodeKind};
use super::{item, test};
use crate::rules::syntax::{Bounds, Clause, Locus, Phraser, Stride};
use crate::text::Label;

pub(super) fn read(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<Phraser, Mistake> {
    let mut rule = Phraser::default();
    let mut bounds_word = head;
    let mut embed_word = head;
    while let Some(node) = cursor.next() {
        if let Some(context) = item::read_context(cursor, node)? {
            rule.contexts.push(context);
            continue;
        }
        let keyword = Keyword { word: node.symbol().unwrap_or(""), span: &node.span };
        match keyword.word {
            "label" => {
                if !rule.labels.is_empty() {
                    let cure = "for either of two labels, write `label (or LOC PER)`";
                    return Err(Mistake::new(keyword.span, "this rule has a second `label`", cure));
                }
                rule.labels = read_labels(cursor, keyword)?;
            }
            "label-action" => set_once(&mut rule.relabel, cursor.label(keyword)?, keyword)?,
            "embed-action" => {
                set_once(&mut rule.embed, cursor.label(keyword)?, keyword)?;
                embed_word = keyword;
            }
            "bounds-action" => {
                let (bounds, action) = read_bounds(cursor, keyword)?;
                bounds_word = action;
                set_once(&mut rule.bounds, bounds, keyword)?;
            }
            word => {
                let locus = Locus::from_spelling(word).ok_or_else(|| no_part(node, &rule))?;
                rule.clauses
                    .push(Clause { locus, test: test::read(cursor, keyword, Some(locus))? });
            }
        }
    }

    if rule.bounds.is_none() && rule.relabel.is_none() && rule.embed.is_none() {
        let cure = "add a `label-action`, a `bounds-action` or an `embed-action`";
        return Err(Mistake::new(head.span, "this rule has no action", cure));
    }
    if rule.bounds == Some(Bounds::Split) && !rule.finds_word_at(|locus| locus == Locus::AnyWord) {
        return Err(Mistake::new(
            bounds_word.span,
            "`SPLIT` cuts at the word that `wd-any` finds, and this rule looks for none",
            r#"add a clause such as `wd-any lexeme "and"`; `not` and `edge` find no word"#,
        ));
    }
    if rule.bounds == Some(Bounds::Merge) {
        check_context(&rule, bounds_word)?;
    }
    if rule.embed.is_some() {
        check_context(&rule, embed_word)?;
    }
    Ok(rule)
}

/// One label, or `(or LABEL…)`.
fn read_labels(cursor: &mut Cursor<'_>, after: Keyword<'_>) -> Result<Vec<Label>, Mistake> {
    let Some(group @ Node { kind: NodeKind::Group(nodes), .. }) = cursor.peek() else {
        return Ok(vec![cursor.label(after)?]);
    };
    cursor.next();
    let mut inner = Cursor::new(nodes);
    if inner.keyword(&["or"]).is_none() || inner.peek().is_none() {
        let cause = "`label` needs a label, or `or` and several in parentheses";
        return Err(Mistake::new(&group.opener(), cause, "for example: label (or LOC PER)"));
    }
    inner.labels(after)
}

fn read_bounds<'a>(
    cursor: &mut Cursor<'a>,
    after: Keyword<'_>,
) -> Result<(Bounds, Keyword<'a>), Mistake> {
    let Some(action) = cursor.keyword(&BOUNDS_ACTIONS) else {
        return Err(match cursor.peek().and_then(|node| Some((node, node.text()?))) {
            Some((node, word)) if !starts_part(&word) => {
                let written =
                    if node.symbol().is_some() { word } else { format!("\"{word}\"").into() };
                Mistake::unknown(&node.span, &written, "a bounds action", &BOUNDS_ACTIONS)
            }
            _ => after.needs("to say what it does", "MERGE"),
        });
    };
    let mut stride = || {
        if cursor.keyword(&["PIECE"]).is_some() {
            return Ok(Stride::Piece);
        }
        let wanted = "a move of 1 or 2 tokens, or `PIECE`";
        cursor.number(action, wanted, "1", |n| matches!(n, 1 | 2)).map(Stride::Tokens)
    };
    let bounds = match action.word {
        "MERGE" => Bounds::Merge,
        "EXTEND-LEFT" => Bounds::ExtendLeft(stride()?),
        "EXTEND-RIGHT" => Bounds::ExtendRight(stride()?),
        "SHRINK-LEFT" => Bounds::ShrinkLeft(stride()?),
        "SHRINK-RIGHT" => Bounds::ShrinkRight(stride()?),
        "SPLIT" => Bounds::Split,
        _ => Bounds::Drop,
    };
    Ok((bounds, action))
}

/// `node` stands where a clause or an action should start.
fn no_part(node: &Node<'_>, so_far: &Phraser) -> Mistake {
    let after_strings = so_far.clauses.last().is_some_and(|last| test::takes_strings(&last.test));
    match node.kind {
        NodeKind::Symbol(word) if test::KEYWORDS.contains(&word) || word.ends_with('?') => {
            Mistake::new(
                &node.span,
                format!("`{}` needs a locus before it", shown(word)),
                "give each test its own, as in `left-wd-1 test capitalized?`; a locus may be repeated",
            )
        }
        NodeKind::Symbol(word) if BOUNDS_ACTIONS.contains(&word) => Mistake::new(
            &node.span,
            format!("`{word}` needs `bounds-action` before it"),
            format!("write `bounds-action {word}`"),
        ),
        NodeKind::Symbol(word) if item::starts_context(word) => Mistake::new(
            &node.span,
            format!("`{word}` needs a parenthesis before it"),
            format!("write `({word} …)`"),
        ),
        NodeKind::Symbol("name") => Mistake::new(
            &node.span,
            "`name` comes first in a form, with a symbol after it",
            "for example: (def-phraser name company-ending …)",
        ),
        NodeKind::Symbol(word)
            if after_strings && !word.contains('-') && test::is_plain_word(node) =>
        {
            unquoted(node, &[])
        }
        NodeKind::Symbol(word) => Mistake::unknown(
            &node.span,
            word,
            "a locus or an action",
            &Vec::from_iter(part_keywords()),
        ),
        NodeKind::String(_) => Mistake::new(
            &node.span,
            "this string belongs to no test",
            r#"a clause is a locus and a test, as in `left-wd-1 lexeme "of"`"#,
        ),
        NodeKind::Group(_) => Mistake::new(
            &node.opener(),
            "clauses and actions take no parentheses, but for contexts such as `(preceded-by …)`",
            r#"write them one after another, as in `left-wd-1 lexeme "mt." label-action LOC`"#,
        ),
    }
}

fn check_context(rule: &Phraser, action: Keyword<'_>) -> Result<(), Mistake> {
    if rule.finds_word_at(Locus::is_context) || rule.takes_in_contexts() {
        return Ok(());
    }
    Err(Mistake::new(
        action.span,
        format!(
            "`{}` takes in the context that a rule tests, and this one tests none",
            action.word
        ),
        "add a clause such as `right-ctxt-1 phrase ORG` or `(followed-by …)`; `not` and `edge` take in nothing",
    ))
}
