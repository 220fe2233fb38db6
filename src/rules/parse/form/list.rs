//! Reads the entries of a `def-list`, and their values.

use crate::rules::parse::cursor::{Cursor, Keyword, Spanned, unquoted};
use crate::rules::parse::mistake::Mistake;
use crate::rules::parse::tree::{Node, NodeKind};
use crate::vocabulary::{Languages, Wording};

pub(super) const KEYWORDS: [&str; 3] = ["file", "values", "in"];

#[derive(Debug)]
pub(crate) enum ListPart {
    Entry(String),
    File(Spanned),
    Valued(Wording),
    FileOfValues(Spanned),
}

pub(super) fn read(cursor: &mut Cursor<'_>) -> Result<Vec<ListPart>, Mistake> {
    let mut parts = Vec::new();
    let mut languages = Languages::ALL;
    while let Some(node) = cursor.peek() {
        if let Some(entry) = cursor.optional_string()? {
            parts.push(ListPart::Entry(entry));
        } else if let NodeKind::Group(nodes) = &node.kind {
            cursor.next();
            parts.extend(read_group(node, nodes, languages)?.into_iter().map(ListPart::Valued));
        } else {
            let keyword = cursor.keyword(&KEYWORDS).ok_or_else(|| unquoted(node, &KEYWORDS))?;
            match keyword.word {
                "file" => parts.push(ListPart::File(cursor.path(keyword, r#""countries.txt""#)?)),
                "values" => {
                    parts.push(ListPart::FileOfValues(cursor.path(keyword, r#""months.tsv""#)?));
                }
                _ => languages = read_languages(cursor, keyword)?,
            }
        }
    }
    Ok(parts)
}

/// `in "de nl"`, or `in "any"`.
fn read_languages(cursor: &mut Cursor<'_>, keyword: Keyword<'_>) -> Result<Languages, Mistake> {
    let (codes, node) = cursor.string(keyword, r#""de nl""#)?;
    if codes == "any" {
        return Ok(Languages::ALL);
    }
    let cure = r#"give codes such as "de nl", or "any""#;
    Languages::parse(&codes).map_err(|cause| Mistake::new(&node.span, cause, cure))
}

/// `(KIND VALUE "entry"…)`
fn read_group(
    group: &Node<'_>,
    nodes: &[Node<'_>],
    languages: Languages,
) -> Result<Vec<Wording>, Mistake> {
    let misshapen = || {
        let cause = "in a list, parentheses hold a kind of value, the value, and its entries";
        Mistake::new(&group.opener(), cause, r#"for example: (month 1 "Jänner" "Jän.")"#)
    };
    let [kind, value, entries @ ..] = nodes else { return Err(misshapen()) };
    let (Some(word), Some(text)) = (kind.symbol(), value.text()) else { return Err(misshapen()) };
    let mut cursor = Cursor::new(entries);
    let entries = cursor.strings(Keyword { word, span: &kind.span }, r#"1 "Jänner""#)?;
    if let Some(extra) = cursor.peek() {
        return Err(unquoted(extra, &[]));
    }
    let blame = |(cause, cure)| Mistake::new(&(kind.span.start..value.span.end), cause, cure);
    entries.iter().map(|entry| Wording::new(entry, word, &text, languages).map_err(blame)).collect()
}
