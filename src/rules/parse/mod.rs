//! From the text of one rule file to its forms.
//!
//! `tree` turns the text into nested words, by the grammar in `grammar/rules.pest`; the other
//! modules give the words their meaning. Nothing here reads a file or looks up a list.

mod classes;
mod cursor;
mod expression;
mod form;
mod habits;
mod item;
mod keywords;
#[cfg(any(feature = "cli", fuzzing))]
mod loose;
mod mistake;
mod options;
mod pattern;
mod phraser;
mod support;
mod terms;
mod test;
mod tree;

#[cfg(test)]
mod tests;

use itertools::Itertools;

use super::syntax::Support;
use crate::error::Result;

pub(crate) use classes::has_too_many_classes;
pub(super) use cursor::Spanned;
pub(super) use form::{FormBody, ListPart, ParsedForm, can_name, headers, takes_label};
pub(super) use habits::cure_for_suffix;
pub(super) use item::{check_depth, check_rule, check_size};
pub(super) use keywords::starts_part;
#[cfg(any(feature = "cli", fuzzing))]
pub(super) use loose::read_loosely;
pub(super) use mistake::{ByteRange, MAX_MISTAKES, Mistake, fail_on_any, shown};
pub(super) use pattern::KEYWORDS as PATTERN_KEYWORDS;
pub(super) use support::starts_support;
pub(super) use terms::{KEYWORDS as TERMS_KEYWORDS, TableSource, TermsForm};
pub(super) use test::{ends_tags, starts_test};
pub(crate) use tree::is_symbol;
pub(super) use tree::{Node, NodeKind, Tree};

/// The sound forms of a file, and what is wrong with the rest.
pub(super) struct ParsedFile {
    pub(super) forms: Vec<ParsedForm>,
    /// In order, and at most one to a form: what follows a mistake in its form may only seem wrong.
    pub(super) mistakes: Vec<Mistake>,
    /// The text that the mistakes kept from being read.
    pub(super) unread: Vec<ByteRange>,
}

/// Parses `source`, in time proportional to its length.
pub(super) fn read_forms(source: &str) -> ParsedFile {
    forms_of(&tree::read(source), source)
}

/// The words and comments of `source` as they were written, if it parses.
pub(super) fn read_tree(source: &str) -> Result<Tree<'_>> {
    let tree = tree::read(source);
    let mistakes = forms_of(&tree, source).mistakes;
    fail_on_any(mistakes.into_iter().map(|mistake| mistake.into_error(source)))?;
    Ok(tree)
}

fn forms_of(tree: &Tree<'_>, source: &str) -> ParsedFile {
    let mut forms = Vec::new();
    let mut mistakes = Vec::new();
    let mut unread = tree.unread.clone();
    let line_ends = source.bytes().positions(|byte| byte == b'\n').collect_vec();
    let line_at = |offset: usize| 1 + line_ends.partition_point(|&end| end < offset);
    for node in &tree.forms {
        if mistakes.len() > MAX_MISTAKES {
            unread.push(node.span.start..source.len());
            break;
        }
        match form::read(node, line_at(node.span.start)) {
            Ok(form) => forms.push(form),
            Err(mistake) => {
                mistakes.push(mistake);
                unread.push(node.span.clone());
            }
        }
    }
    mistakes.extend_from_slice(&tree.mistakes);
    mistakes.sort_by_key(Mistake::start);
    attach_remarks(&mut forms, &tree.comments, source, line_at);
    read_counts_of_old_learner(&mut forms);
    ParsedFile { forms, mistakes, unread }
}

/// Gives each form the comment on its first line.
fn attach_remarks(
    forms: &mut [ParsedForm],
    comments: &[ByteRange],
    source: &str,
    line_at: impl Fn(usize) -> usize,
) {
    for comment in comments {
        let line = line_at(comment.start);
        let before = forms.partition_point(|form| form.span.start < comment.start);
        if let Some(form) = forms[..before].last_mut().filter(|form| form.line == line) {
            let words = source[comment.clone()].trim_start_matches(';').trim();
            form.remark = (!words.is_empty()).then(|| words.to_owned());
        }
    }
}

/// Before there was `support`, the learner wrote the counts in a comment. In any other file a comment
/// means nothing.
fn read_counts_of_old_learner(forms: &mut [ParsedForm]) {
    let is_learned =
        forms.first().is_some_and(|form| matches!(form.body, FormBody::LearnedOn { .. }));
    if is_learned && forms.iter().all(|form| form.support.is_none()) {
        for form in forms {
            form.support = form.remark.as_deref().and_then(Support::from_remark);
        }
    }
}
