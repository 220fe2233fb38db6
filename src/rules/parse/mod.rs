//! From the text of one rule file to its forms.
//!
//! `tree` turns the text into nested words, by the grammar in `grammar/rules.pest`; the other
//! modules give the words their meaning. Nothing here reads a file or looks up a list.

mod cursor;
mod expression;
mod form;
mod mistake;
mod pattern;
mod phraser;
mod support;
mod test;
mod tree;

#[cfg(test)]
mod tests;

use std::ops::Range;

use super::syntax::{Rule, Support};
use crate::text::Document;

pub(super) use form::{can_name, takes_label};
pub(super) use mistake::{Mistake, shown};
pub(super) use phraser::starts_part;
pub(super) use support::starts_support;
pub(super) use test::{ends_tags, starts_test};
pub(super) use tree::{Kind, Node, Tree, is_symbol};

/// The deepest that parentheses, or `not`s, may nest. The grammar's `too_deep` has the same number.
pub(crate) const MAX_DEPTH: usize = 32;

/// Bytes of a rule file.
pub(crate) type Span = Range<usize>;

#[derive(Debug)]
pub(crate) struct Form {
    pub(crate) body: Body,
    pub(crate) name: Option<String>,
    pub(crate) support: Option<Support>,
    /// The words of the comment on the form's first line.
    pub(crate) remark: Option<String>,
    pub(crate) line: usize,
    pub(crate) span: Span,
    /// Each name after `test` or `list`, without its question mark.
    pub(crate) list_uses: Vec<Spanned>,
}

#[derive(Debug)]
pub(crate) enum Body {
    /// Each `test NAME?` is still a `Test::List`.
    Rule(Rule),
    List {
        name: Spanned,
        parts: Vec<ListPart>,
    },
    Abbreviations(Vec<String>),
    SentenceOpeners(Vec<String>),
    Include(Spanned),
    Expect(Document),
    LearnedOn {
        model: String,
        fingerprint: String,
    },
}

#[derive(Debug)]
pub(crate) enum ListPart {
    Entry(String),
    File(Spanned),
}

/// A name or a path that loading may yet find fault with.
#[derive(Debug)]
pub(crate) struct Spanned {
    pub(crate) text: String,
    pub(crate) span: Span,
}

/// Parses `source`, in time proportional to its length.
pub(super) fn read_forms(source: &str) -> Result<Vec<Form>, Mistake> {
    forms_of(&tree::read(source)?, source)
}

/// The words and comments of `source` as they were written, if it parses.
pub(super) fn read_tree(source: &str) -> Result<Tree<'_>, Mistake> {
    let tree = tree::read(source)?;
    forms_of(&tree, source)?;
    Ok(tree)
}

fn forms_of(tree: &Tree<'_>, source: &str) -> Result<Vec<Form>, Mistake> {
    let mut lines = LineCounter::new(source);
    let mut forms: Vec<Form> = (tree.forms.iter())
        .map(|node| form::read(node, lines.line_at(node.span.start)))
        .collect::<Result<_, _>>()?;

    let mut lines = LineCounter::new(source);
    for comment in &tree.comments {
        let line = lines.line_at(comment.start);
        let before = forms.partition_point(|form| form.span.start < comment.start);
        if let Some(form) = forms[..before].last_mut().filter(|form| form.line == line) {
            let words = source[comment.clone()].trim_start_matches(';').trim();
            form.remark = (!words.is_empty()).then(|| words.to_owned());
            form.support = form.support.or_else(|| Support::from_remark(words));
        }
    }
    Ok(forms)
}

/// Gives the lines of ascending offsets in one pass over the text.
struct LineCounter<'a> {
    source: &'a [u8],
    offset: usize,
    line: usize,
}

impl<'a> LineCounter<'a> {
    fn new(source: &'a str) -> Self {
        Self { source: source.as_bytes(), offset: 0, line: 1 }
    }

    fn line_at(&mut self, offset: usize) -> usize {
        self.line += memchr::memchr_iter(b'\n', &self.source[self.offset..offset]).count();
        self.offset = offset;
        self.line
    }
}
