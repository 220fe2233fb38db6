//! Reads all the words of a file, even those of forms whose punctuation is wrong.

use pest::Parser;
use pest::iterators::Pair;

use super::mistake::ByteRange;
use super::tree::{self, Grammar, Node, NodeKind, Production};

pub(crate) struct LooseTree<'a> {
    /// In order. A word that is outside any form is among them.
    pub(crate) nodes: Vec<Node<'a>>,
    pub(crate) comments: Vec<ByteRange>,
    /// Whether some punctuation is wrong, so that a word may have been taken for part of a string.
    pub(crate) has_slips: bool,
}

/// A group or a string that is never closed runs up to the next form.
pub(crate) fn read_loosely(source: &str) -> LooseTree<'_> {
    let sound = tree::read(source);
    let has_slips = !sound.mistakes.is_empty();
    let mut tree = LooseTree { nodes: sound.forms, comments: sound.comments, has_slips };
    for unread in sound.unread {
        tree.comments.retain(|comment| !unread.contains(&comment.start));
        let file = Grammar::parse(Production::file, &source[unread.clone()]);
        for pair in file.into_iter().flatten().flat_map(Pair::into_inner) {
            let node = node(pair, unread.start, &mut tree.comments);
            tree.nodes.extend(node);
        }
    }
    tree.nodes.sort_by_key(|node| node.span.start);
    tree
}

/// `base` is where the grammar's offsets count from.
fn node<'a>(
    pair: Pair<'a, Production>,
    base: usize,
    comments: &mut Vec<ByteRange>,
) -> Option<Node<'a>> {
    let span = base + pair.as_span().start()..base + pair.as_span().end();
    let written = pair.as_str();
    let kind = match pair.as_rule() {
        Production::group => NodeKind::Group(
            pair.into_inner().filter_map(|pair| node(pair, base, comments)).collect(),
        ),
        Production::symbol => NodeKind::Symbol(written),
        Production::string => NodeKind::String(&written[1..written.len() - 1]),
        Production::unclosed_string => NodeKind::String(&written[1..]),
        Production::comment => {
            comments.push(span);
            return None;
        }
        _ => return None,
    };
    Some(Node { kind, span })
}
