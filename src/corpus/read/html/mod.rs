//! A web page, as the text that a browser shows.

mod elements;
mod page;
mod parse;
mod style;
#[cfg(test)]
mod tests;
mod tokens;
mod tree;

use html5ever::tokenizer::{TagKind, Token};

pub(crate) use elements::is_block;
pub(super) use parse::declared_encoding;
pub(super) use tokens::tokens;

use super::input::TextInput;
use super::parser::{FormatParser, ReadContext};
use crate::error::Result;
use crate::text::Document;

/// Whether a file with this opening text is a page, or a piece of one.
pub(super) fn is_page(lines: &[&str], extension: &str) -> bool {
    if parse::EXTENSIONS.contains(&extension) {
        return true;
    }
    let mut filled = lines.iter().map(|line| line.trim()).filter(|line| !line.is_empty());
    if !filled.next().is_some_and(|first| first.starts_with('<')) {
        return false;
    }
    let head = lines.join("\n");
    let is_closed = |name: &str| head.to_ascii_lowercase().contains(&format!("</{name}>"));
    for token in tokens(&head) {
        match token {
            Token::DoctypeToken(doctype) => return doctype.name.as_deref() == Some("html"),
            Token::TagToken(tag) if tag.kind == TagKind::StartTag => {
                let name = &*tag.name;
                // Prose may open with a tag that it speaks of, and Markdown with one that it uses.
                let may_be_piece = !matches!(extension, "txt" | "md" | "markdown" | "marked");
                return match name {
                    "html" => is_closed("html") || head.matches('<').count() > 1,
                    "head" | "body" => is_closed(name),
                    "meta" => may_be_piece && head.contains("</"),
                    _ => may_be_piece && elements::may_open_page(name) && is_closed(name),
                };
            }
            Token::CharacterTokens(text) if !text.trim_ascii().is_empty() => return false,
            _ => {}
        }
    }
    false
}

/// The text that a browser shows of `source`.
pub(super) fn text_of(source: &str) -> Result<String> {
    Ok(page::visible_text(&parse::parse(source, false)?))
}

/// A document a file.
#[derive(Default)]
pub(super) struct HtmlParser {
    done: bool,
}

impl FormatParser for HtmlParser {
    fn next(
        &mut self,
        input: &mut TextInput,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        if std::mem::replace(&mut self.done, true) {
            return Ok(None);
        }
        let is_xhtml = input.extension() == "xhtml";
        let source = input.take_rest()?;
        let is_xml = is_xhtml || source.trim_start().starts_with("<?xml");
        let text = page::visible_text(&parse::parse(source, is_xml)?);
        if text.is_empty() && !source.trim().is_empty() {
            context.warnings.add("this page shows no text", input.name());
        }
        Ok(Some(Document { id: Some(input.name().into()), ..Document::new(text) }))
    }
}
