//! Reads a `def-terms` form. Its table is read when the file is loaded.

use super::cursor::{Cursor, Keyword, Spanned, unquoted};
use super::mistake::{Mistake, shown};
use super::tree::{Node, NodeKind};
use crate::lexicon::comparable;
use crate::terms::{CaseFolding, Columns, Matching};
use crate::text::Label;

pub(crate) const KEYWORDS: [&str; 11] = [
    "file",
    "table",
    "id",
    "names",
    "separator",
    "label-column",
    "fold",
    "equate",
    "typos",
    "link-only",
    "force",
];

const FOLDS: [&str; 4] = ["case", "smart-case", "accents", "punctuation"];

#[derive(Debug)]
pub(crate) struct TermsForm {
    pub(crate) label: Label,
    pub(crate) source: TableSource,
    pub(crate) columns: Columns,
    pub(crate) matching: Matching,
    pub(crate) force: bool,
    pub(crate) link_only: bool,
}

#[derive(Debug)]
pub(crate) enum TableSource {
    File(Spanned),
    Inline(Spanned),
}

pub(super) fn read(cursor: &mut Cursor<'_>, head: Keyword<'_>) -> Result<TermsForm, Mistake> {
    let incomplete = || head.needs("a label and then a table", r#"ORG file "companies.csv""#);
    if let [first, Node { kind: NodeKind::String(_), .. }, ..] = cursor.rest()
        && matches!(first.symbol(), Some("file" | "table"))
    {
        return Err(incomplete());
    }
    let label = cursor.label(head)?;
    let mut source = None;
    let mut columns = Columns::default();
    let mut matching = Matching::default();
    let mut given = Vec::new();
    while let Some(node) = cursor.peek() {
        let keyword = cursor.keyword(&KEYWORDS).ok_or_else(|| no_option(node))?;
        let option = if keyword.word == "table" { "file" } else { keyword.word };
        if given.contains(&option) && !matches!(option, "fold" | "equate" | "names") {
            let what = if option == "file" { "table".into() } else { format!("`{option}`") };
            let cure = "keep one, and write another form for the other";
            return Err(Mistake::new(keyword.span, format!("this form has a second {what}"), cure));
        }
        given.push(option);
        match keyword.word {
            "file" => source = Some(TableSource::File(cursor.path(keyword, r#""companies.csv""#)?)),
            "table" => source = Some(TableSource::Inline(cursor.path(keyword, r#""id,name…""#)?)),
            "id" => columns.id = Some(cursor.string(keyword, r#""code""#)?.0),
            "names" => columns.names.extend(cursor.strings(keyword, r#""name" "aliases""#)?),
            "separator" => columns.separator = Some(cursor.string(keyword, r#""|""#)?.0),
            "label-column" => columns.label = Some(cursor.string(keyword, r#""type""#)?.0),
            "fold" => read_folds(cursor, keyword, &mut matching)?,
            "equate" => read_groups(cursor, keyword, &mut matching.equated)?,
            "typos" => {
                matching.allows_typo =
                    cursor.number(keyword, "0 or 1", "1", |&count: &u8| count <= 1)? == 1
            }
            _ => {}
        }
    }
    Ok(TermsForm {
        label,
        source: source.ok_or_else(incomplete)?,
        columns,
        matching,
        force: given.contains(&"force"),
        link_only: given.contains(&"link-only"),
    })
}

fn no_option(node: &Node<'_>) -> Mistake {
    match node.symbol() {
        Some(word) => Mistake::unknown(&node.span, word, "an option of `def-terms`", &KEYWORDS),
        None => {
            let cure =
                "write `file` before a path, `names` before columns and `equate` before groups";
            Mistake::new(&node.opener(), "this belongs to no option", cure)
        }
    }
}

fn read_folds(
    cursor: &mut Cursor<'_>,
    keyword: Keyword<'_>,
    matching: &mut Matching,
) -> Result<(), Mistake> {
    let is_fold = |node: &Node<'_>| node.symbol().is_some_and(|word| !KEYWORDS.contains(&word));
    if !cursor.peek().is_some_and(is_fold) {
        return Err(keyword.needs("what to set aside", "smart-case accents punctuation"));
    }
    while let Some(node) = cursor.next_if(is_fold) {
        match node.symbol().unwrap_or_default() {
            "case" | "smart-case" if matching.case != CaseFolding::None => {
                let cure = "keep either `case` or `smart-case`";
                return Err(Mistake::new(&node.span, "case is folded already", cure));
            }
            "case" => matching.case = CaseFolding::Full,
            "smart-case" => matching.case = CaseFolding::Smart,
            "accents" => matching.folds_accents = true,
            "punctuation" => matching.folds_punctuation = true,
            word => {
                let known = [&FOLDS[..], &KEYWORDS].concat();
                return Err(Mistake::unknown(
                    &node.span,
                    word,
                    "something to fold, or an option",
                    &known,
                ));
            }
        }
    }
    Ok(())
}

fn read_groups(
    cursor: &mut Cursor<'_>,
    keyword: Keyword<'_>,
    groups: &mut Vec<Vec<String>>,
) -> Result<(), Mistake> {
    const EXAMPLE: &str = r#"("&" "and") ("corp" "corporation")"#;
    let before = groups.len();
    let mut taken: hashbrown::HashSet<_> =
        groups.iter().flatten().map(|word| comparable(word, false)).collect();
    while let Some(group @ Node { kind: NodeKind::Group(nodes), .. }) = cursor.peek() {
        cursor.next();
        let mut inner = Cursor::new(nodes);
        let words = inner.strings(keyword, EXAMPLE)?;
        if let Some(node) = inner.peek() {
            return Err(unquoted(node, &[]));
        }
        if words.len() < 2 {
            return Err(Mistake::new(
                &group.span,
                "this group has one word",
                "add what stands for it",
            ));
        }
        let is_taken = |(word, _): &(&String, _)| taken.contains(&comparable(word, false));
        if let Some((word, node)) = words.iter().zip(nodes).find(is_taken) {
            let cause = format!("\"{}\" is in an earlier group", shown(word));
            return Err(Mistake::new(&node.span, cause, "join the two groups"));
        }
        taken.extend(words.iter().map(|word| comparable(word, false)));
        groups.push(words);
    }
    if groups.len() == before {
        return Err(keyword.needs("groups of words in parentheses", EXAMPLE));
    }
    Ok(())
}
