//! The text, attributes, comments and scripts of a page. `html5ever` does not say where they lie.

use std::convert::identity;
use std::ops::Range;

use compact_str::CompactString;
use mail_parser::decoders::html::add_html_token;

use crate::corpus::is_block;
use crate::redact::decoded::Decoded;
use crate::redact::part::{Content, Field, Part, Role};

const LAYOUT_ATTRIBUTES: [&str; 14] = [
    "align",
    "bgcolor",
    "border",
    "cellpadding",
    "cellspacing",
    "charset",
    "class",
    "color",
    "face",
    "height",
    "lang",
    "type",
    "valign",
    "width",
];
const LONGEST_REFERENCE: usize = 34;

/// All the text between tags is one part, so a name may cross them.
pub(super) fn parts(source: &str, path: &str) -> Vec<Part> {
    let mut page = Page { source, path, text: Decoded::default(), parts: Vec::new() };
    let mut start = 0;
    for (at, _) in source.match_indices('<') {
        if at >= start && opens_markup(&source[at + 1..]) {
            unescape(&mut page.text, source, start..at);
            start = page.markup(at);
        }
    }
    unescape(&mut page.text, source, start..source.len());
    let field = Field { path: path.into(), ..Field::default() };
    page.parts.insert(0, Part::in_place(page.text, Content::Field(field), escaped));
    page.parts
}

/// Text that was copied from a page may still have its character references.
pub(super) fn with_references(text: &str, field: Field) -> Content {
    if !text.match_indices('&').any(|(at, _)| reference_at(&text[at..]).is_some()) {
        return Content::Field(field);
    }
    let mut decoded = Decoded::default();
    decoded.unescape(text, 0..text.len(), &['&'], reference_at);
    Content::Parts(vec![Part::in_place(decoded, Content::Field(field), identity)])
}

/// An address or a placeholder in brackets is text.
fn opens_markup(rest: &str) -> bool {
    let name = rest.strip_prefix('/').unwrap_or(rest);
    let after = name.trim_start_matches(is_of_name);
    rest.starts_with(['!', '?'])
        || (name.starts_with(|c: char| c.is_ascii_alphabetic())
            && after.starts_with(ends_word)
            && !after.starts_with("//"))
}

fn is_of_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, ':' | '-')
}

fn ends_word(c: char) -> bool {
    c.is_ascii_whitespace() || matches!(c, '>' | '/')
}

/// A quote that is left open may take in the text after its tag.
fn is_for_layout(name: &str, value: &str) -> bool {
    let is_style = name == "style" && !value.contains("url(");
    (is_style || name.starts_with("xmlns") || LAYOUT_ATTRIBUTES.contains(&name))
        && !value.contains('>')
}

struct Page<'a> {
    source: &'a str,
    path: &'a str,
    text: Decoded,
    parts: Vec<Part>,
}

impl Page<'_> {
    fn find(&self, from: usize, is_it: impl Fn(char) -> bool) -> usize {
        self.source[from..].find(is_it).map_or(self.source.len(), |length| from + length)
    }

    /// Reads the markup that opens at `at`, and returns where it ends.
    fn markup(&mut self, at: usize) -> usize {
        let source = self.source;
        let rest = &source[at..];
        // Outlook's conditional comments hold markup.
        if rest.starts_with("<!--") && !rest.starts_with("<!--[") {
            let end = rest[4..].find("-->").map_or(source.len(), |length| at + 4 + length);
            self.code(at + 4..end, "");
            return source.len().min(end + 3);
        }
        if rest.starts_with("<![CDATA[") {
            return at + "<![CDATA[".len();
        }
        if rest[1..].starts_with(['!', '?']) {
            let end = self.find(at, |c| c == '>');
            if !rest.get(2..9).is_some_and(|word| word.eq_ignore_ascii_case("doctype")) {
                self.code(at + 2..end, "");
            }
            return source.len().min(end + 1);
        }
        let is_closing = rest.starts_with("</");
        let name_start = at + 1 + usize::from(is_closing);
        let name_end = self.find(name_start, ends_word);
        let name = source[name_start..name_end].to_ascii_lowercase();
        match name.as_str() {
            "br" => self.text.push("\n", at..at),
            "td" | "th" => self.text.push("\t", at..at),
            _ if name == "title" || is_block(&name) => self.text.push("\n\n", at..at),
            _ => {}
        }
        let end = self.attributes(name_end);
        if is_closing || !matches!(name.as_str(), "script" | "style") {
            return end;
        }
        let closes = |at: &usize| {
            source
                .get(at + 2..at + 2 + name.len())
                .is_some_and(|own| own.eq_ignore_ascii_case(&name))
        };
        let close = source[end..].match_indices("</").map(|(at, _)| end + at).find(closes);
        let close = close.unwrap_or(source.len());
        self.code(end..close, "");
        close
    }

    /// Reads a tag's attributes from `at`, and returns where the tag ends.
    fn attributes(&mut self, mut at: usize) -> usize {
        let source = self.source;
        let is_filled = |c: char| !c.is_ascii_whitespace();
        loop {
            let start = self.find(at, |c| is_filled(c) && c != '/');
            if start == source.len() || source[start..].starts_with('>') {
                return source.len().min(start + 1);
            }
            at = self.find(start, |c| ends_word(c) || c == '=');
            let name = source[start..at].to_ascii_lowercase();
            let sign = self.find(at, is_filled);
            if !source[sign..].starts_with('=') {
                self.code(start..at, "");
                continue;
            }
            let start = self.find(sign + 1, is_filled);
            let value = match source[start..].chars().next() {
                Some(quote @ ('"' | '\'')) => start + 1..self.find(start + 1, |c| c == quote),
                _ => start..self.find(start, |c| !is_filled(c) || c == '>'),
            };
            at = source.len().min(value.end + value.start - start);
            let text = &source[value.clone()];
            if text.starts_with("data:") && text.contains(";base64,") {
                self.parts.push(Part::Dropped { range: value, stand_in: "data:," });
            } else if !is_for_layout(&name, text) {
                self.code(value, name.strip_prefix("data-").unwrap_or_default());
            }
        }
    }

    fn code(&mut self, range: Range<usize>, key: &str) {
        let mut decoded = Decoded::default();
        unescape(&mut decoded, self.source, range);
        let field = Field { path: self.path.into(), role: Role::Code, ..Field::named(key) };
        self.parts.push(Part::in_place(decoded, Content::Field(field), escaped));
    }
}

/// A line break in the source is only a space.
fn unescape(decoded: &mut Decoded, source: &str, range: Range<usize>) {
    decoded.unescape(source, range, &['&', '\r', '\n', '\t'], |rest| match rest.starts_with('&') {
        true => reference_at(rest),
        false => Some((" ".into(), rest.len() - rest.trim_ascii_start().len())),
    });
}

fn reference_at(rest: &str) -> Option<(CompactString, usize)> {
    let is_of_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'#';
    let length = 1 + rest.bytes().skip(1).take(LONGEST_REFERENCE).take_while(is_of_name).count();
    let is_closed = rest[length..].starts_with(';');
    let mut text = String::new();
    add_html_token(&mut text, format!("{};", &rest[..length]).as_bytes(), false);
    let is_known = text.chars().count() == 1 && (is_closed || rest.starts_with("&#"));
    is_known.then(|| (text.into(), length + usize::from(is_closed)))
}

fn escaped(text: String) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace('\'', "&#39;")
}
