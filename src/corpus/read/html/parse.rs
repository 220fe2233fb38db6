//! Parses a page as a browser does, within limits that keep time and memory linear.

use std::cell::{Cell, OnceCell};

use ego_tree::{NodeId, Tree};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252, X_USER_DEFINED};
use html5ever::local_name;
use html5ever::tokenizer::{Tag, TagKind, Token, TokenSink, TokenSinkResult};
use html5ever::tree_builder::{TreeBuilder, TreeBuilderOpts, TreeSink};

use super::style::Style;
use super::tree::{Node, PageSink};
use super::{elements, tokens};
use crate::error::{Error, Result};

pub(super) const EXTENSIONS: [&str; 3] = ["html", "htm", "xhtml"];
/// The standard searches the open elements at most tags. Past this depth, where browsers too stop
/// nesting, an element that adds nothing to those around it is taken for empty.
const USUAL_DEPTH: usize = 512;
const MAX_DEPTH: usize = 1024;
/// Each paragraph gets a copy of the formatting elements that were left open before it.
const MAX_NODES: usize = 10_000_000;

/// In `is_xml`, any element may be closed by a slash, as in `<title/>`.
pub(super) fn parse(source: &str, is_xml: bool) -> Result<Tree<Node>> {
    let parser = tokens::feed(source, PageParser::new(is_xml));
    match parser.refusal.into_inner() {
        Some(error) => Err(error),
        None => Ok(parser.builder.sink.finish()),
    }
}

/// The encoding, other than UTF-8, that a page or an XML file names for itself in its `head`.
pub(in crate::corpus::read) fn declared_encoding(
    head: &[u8],
    extension: &str,
) -> Option<&'static Encoding> {
    if !head.trim_ascii_start().starts_with(b"<") && !EXTENSIONS.contains(&extension) {
        return None;
    }
    let head = String::from_utf8_lossy(head);
    let encoding = xml_encoding(&head)
        .or_else(|| tokens::feed(&head, PageParser::new(false)).declared.get())?;
    if encoding == X_USER_DEFINED {
        return Some(WINDOWS_1252);
    }
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    (encoding.output_encoding() != UTF_8).then_some(encoding)
}

fn xml_encoding(head: &str) -> Option<&'static Encoding> {
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once('>')?;
    let (_, value) = declaration.split_once("encoding")?;
    Encoding::for_label_no_replacement(value.split(['"', '\'']).nth(1)?.as_bytes())
}

/// Stands between `html5ever`'s tokeniser and its builder of trees.
struct PageParser {
    builder: TreeBuilder<NodeId, PageSink>,
    is_xml: bool,
    declared: Cell<Option<&'static Encoding>>,
    refusal: OnceCell<Error>,
}

impl PageParser {
    fn new(is_xml: bool) -> Self {
        let builder = TreeBuilder::new(PageSink::new(), TreeBuilderOpts::default());
        Self { builder, is_xml, declared: Cell::new(None), refusal: OnceCell::new() }
    }

    fn start(&self, mut tag: Tag, line: u64) -> TokenSinkResult<NodeId> {
        // Only three formatting elements that are alike are copied, so attributes are dropped.
        let style = Some(Style::of(&tag)).filter(|style| *style != Style::default());
        let is_meta = tag.name == local_name!("meta");
        tag.attrs.retain(|attribute| is_meta && attribute.name.local != local_name!("style"));
        tag.attrs.extend(style.map(|style| self.builder.sink.attribute_of(style)));
        let end = Tag { kind: TagKind::EndTag, ..tag.clone() };
        let is_closed = self.is_xml && tag.self_closing;
        self.builder.sink.newest_element.set(None);
        let result = self.builder.process_token(Token::TagToken(tag), line);
        if let TokenSinkResult::EncodingIndicator(label) = &result {
            let named = Encoding::for_label_no_replacement(label.as_bytes());
            self.declared.set(self.declared.get().or(named));
        }
        let is_foreign = self.adjusted_current_node_present_but_not_in_html_namespace();
        // The parser has closed these already.
        let is_empty = elements::is_void(&end.name) || (is_foreign && end.self_closing);
        if (self.is_spare(line) || is_closed) && !is_empty {
            _ = self.builder.process_token(Token::TagToken(end), line);
            return TokenSinkResult::Continue;
        }
        result
    }

    /// Whether the element that was just opened lies deep, and the text would be the same without
    /// it. One that lies too deep ends the parsing.
    fn is_spare(&self, line: u64) -> bool {
        let sink = &self.builder.sink;
        let tree = sink.tree.borrow();
        let Some(node) = sink.newest_element.get().and_then(|id| tree.get(id)) else {
            return false;
        };
        let around = node.ancestors().filter_map(|outer| outer.value().element());
        let depth = around.clone().count();
        if depth > MAX_DEPTH {
            self.refuse(format!("the page's elements are nested more than {MAX_DEPTH} deep"), line);
        }
        let Some(element) = node.value().element() else { return false };
        depth > USUAL_DEPTH
            && !element.style.hides()
            && !elements::is_table_part(&element.name.local)
            && around.clone().all(|outer| !outer.style.hides())
            && around
                .clone()
                .any(|outer| outer.name == element.name && outer.style == element.style)
    }

    fn refuse(&self, cause: String, line: u64) {
        let cure = "close the tags that are left open, or split the page";
        _ = self.refusal.set(Error::input(cause).at_line(line as usize).with_cure(cure));
    }
}

impl TokenSink for PageParser {
    type Handle = NodeId;

    fn process_token(&self, token: Token, line: u64) -> TokenSinkResult<NodeId> {
        if self.refusal.get().is_some() {
            return TokenSinkResult::Continue;
        }
        if self.builder.sink.tree.borrow().values().len() > MAX_NODES {
            self.refuse("the page has more than 10 million elements and texts".into(), line);
        }
        match token {
            Token::TagToken(tag) if tag.kind == TagKind::StartTag => self.start(tag, line),
            _ => self.builder.process_token(token, line),
        }
    }

    fn adjusted_current_node_present_but_not_in_html_namespace(&self) -> bool {
        self.builder.adjusted_current_node_present_but_not_in_html_namespace()
    }
}
