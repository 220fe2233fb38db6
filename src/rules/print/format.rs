//! Lays out a rule file, keeping its words as they were spelt, its comments and its blank lines.

use std::iter::Peekable;
use std::slice;

use super::layout::{self, LayoutPiece};
use crate::error::Result;
use crate::rules::parse::{self, ByteRange, Node, NodeKind};

/// `source` in the one standard layout. Formatting the result again changes nothing.
///
/// No other file is read, so includes and list names go unchecked. An error names no file.
pub(crate) fn format_source(source: &str) -> Result<String> {
    let tree = parse::read_tree(source)?;
    let mut collector =
        PieceCollector { source, comments: tree.comments.iter().peekable(), passed: 0 };
    let mut text = String::new();
    for form in &tree.forms {
        collector.write_gap(form.span.start, &mut text);
        if collector.line_breaks_before(form.span.start) > 1 && !text.is_empty() {
            text.push('\n');
        }
        start_line(&mut text);
        let (pieces, remark) = collector.form(form);
        text += &layout::form(pieces, remark);
    }
    collector.write_gap(source.len(), &mut text);
    start_line(&mut text);
    Ok(text)
}

fn start_line(text: &mut String) {
    if !text.is_empty() {
        text.push('\n');
    }
}

struct PieceCollector<'a> {
    source: &'a str,
    comments: Peekable<slice::Iter<'a, ByteRange>>,
    /// The end of the last word, parenthesis or comment that was read.
    passed: usize,
}

impl<'a> PieceCollector<'a> {
    /// The pieces of a form, and apart from them its remark, which is to stay on its first line.
    fn form(&mut self, form: &Node<'_>) -> (Vec<LayoutPiece<'a>>, Option<&'a str>) {
        let source = self.source;
        let is_on_first_line = |at: usize| !source[form.span.start..at].contains(['\n', '\r']);
        let first_comment = self.comments.peek().copied();
        let mut pieces = self.group(form);
        let remark = first_comment.and_then(|comment| {
            if comment.start >= form.span.end {
                // If another form comes between, the comment is that one's.
                let is_next = source[form.span.end..comment.start].trim_start().is_empty();
                return (is_next && is_on_first_line(comment.start))
                    .then(|| self.take_comment(comment));
            }
            // In other forms the comment stays with the string that it follows, and may be about.
            if !layout::is_phraser(&pieces) || !is_on_first_line(comment.start) {
                return None;
            }
            // It is none of these pieces if it stands in an inner group.
            let remark = source[comment.clone()].trim_end();
            let index = pieces.iter().position(
                |piece| matches!(piece, LayoutPiece::Beside(text) if std::ptr::eq(*text, remark)),
            );
            pieces.remove(index.filter(|&index| index > layout::header_len(&pieces))?);
            Some(remark)
        });
        (pieces, remark)
    }

    fn group(&mut self, group: &Node<'_>) -> Vec<LayoutPiece<'a>> {
        let mut pieces = Vec::new();
        self.passed = group.span.start + 1;
        let nodes = if let NodeKind::Group(nodes) = &group.kind { nodes.as_slice() } else { &[] };
        for node in nodes {
            self.read_comments(node.span.start, &mut pieces);
            if self.line_breaks_before(node.span.start) > 1 && !pieces.is_empty() {
                pieces.push(LayoutPiece::BlankLine);
            }
            pieces.push(match node.kind {
                NodeKind::Group(_) => LayoutPiece::Group(self.group(node)),
                _ => LayoutPiece::Word(self.source[node.span.clone()].into()),
            });
            self.passed = node.span.end;
        }
        self.read_comments(group.span.end, &mut pieces);
        self.passed = group.span.end;
        pieces
    }

    /// Adds the comments that come before the byte `end`, with the blank lines above them.
    fn read_comments(&mut self, end: usize, pieces: &mut Vec<LayoutPiece<'a>>) {
        while let Some(&span) = self.comments.peek().filter(|comment| comment.start < end) {
            let breaks = self.line_breaks_before(span.start);
            let comment = self.take_comment(span);
            if breaks > 1 {
                pieces.push(LayoutPiece::BlankLine);
            }
            pieces.push(if breaks == 0 {
                LayoutPiece::Beside(comment)
            } else {
                LayoutPiece::Alone(comment)
            });
        }
    }

    /// Writes the comments between the last form and the byte `end`.
    fn write_gap(&mut self, end: usize, text: &mut String) {
        let mut pieces = Vec::new();
        self.read_comments(end, &mut pieces);
        for piece in pieces {
            match piece {
                LayoutPiece::Beside(comment) if !text.is_empty() => {
                    layout::push_comment(text, comment)
                }
                LayoutPiece::Beside(comment) | LayoutPiece::Alone(comment) => {
                    start_line(text);
                    text.push_str(comment);
                }
                _ => start_line(text),
            }
        }
    }

    fn take_comment(&mut self, span: &ByteRange) -> &'a str {
        self.comments.next();
        self.passed = span.end;
        self.source[span.clone()].trim_end()
    }

    fn line_breaks_before(&self, end: usize) -> usize {
        let gap = &self.source[self.passed..end];
        match gap.matches('\n').count() {
            0 => gap.matches('\r').count(),
            line_feeds => line_feeds,
        }
    }
}
