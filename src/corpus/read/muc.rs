//! MUC's markup, `<ENAMEX TYPE="PERSON">Ada</ENAMEX>`, and IE-ER's, `<b_enamex type=…>Ada<e_enamex>`.
//!
//! These files are neither XML nor HTML: they have bare ampersands, unclosed elements and `&AMP;`.

use std::collections::HashSet;

use super::input::TextInput;
use super::parser::{FormatParser, ReadContext};
use super::sgml::{self, SgmlTag, unescape};
use super::spans::{GivenSpan, MAX_DEPTH, OffsetUnit, annotate_in};
use crate::error::{Error, Result};
use crate::text::{Document, Link, is_word_character};

const DOCUMENT_END: &[u8] = b"</doc>";
const LINE_ENDS: [&str; 3] = ["\r\n", "\n", "\r"];
const PHRASE_ELEMENTS: [&str; 5] = ["enamex", "numex", "timex", "timex2", "timex3"];

/// Whether the lines mark a phrase. Prose may name a tag, but then no phrase follows it.
pub(super) fn is_markup(lines: &[&str]) -> bool {
    if lines.first().is_some_and(|first| first.starts_with("<DOC>")) {
        return true;
    }
    let head = lines.join("\n");
    let lower = head.to_ascii_lowercase();
    if !PHRASE_ELEMENTS.iter().any(|name| lower.contains(name)) {
        return false;
    }
    let mut has_opened = false;
    sgml::tags(&head).filter(|tag| is_phrase_element(&tag.name)).any(|tag| {
        if closes(&tag) {
            return has_opened;
        }
        has_opened |= head[tag.range.clone()].contains(char::is_whitespace);
        tag.attribute("type").is_some() && head[tag.range.end..].starts_with(char::is_alphanumeric)
    })
}

pub(super) struct MucParser {
    /// Whether only `<TEXT>` elements and headings hold text.
    has_text_elements: bool,
}

impl MucParser {
    pub(super) fn new(head: &str) -> Self {
        Self { has_text_elements: sgml::tags(head).any(|tag| is_text_element(&tag.name)) }
    }
}

fn is_text_element(name: &str) -> bool {
    matches!(name, "text" | "txt")
}

fn is_phrase_element(name: &str) -> bool {
    PHRASE_ELEMENTS.contains(&name.trim_start_matches("b_").trim_start_matches("e_"))
}

/// Whether the element holds a sentence, a heading or the like, which runs into nothing beside it.
fn is_line_element(name: &str) -> bool {
    const NAMES: &str = "body br byline dateline dd div h1 h2 h3 head headline hl item li line p \
        para paragraph post s section seg sent sentence slug speaker td th title tr turn";
    NAMES.split(' ').any(|known| known == name)
}

/// The elements that hold text as `<TEXT>` does: headings and the like, and any that marks a phrase.
fn prose_elements(tags: &[SgmlTag]) -> HashSet<String> {
    const NAMES: &str = "abstract byline caption dateline headline hl lead preamble subject title";
    let closed: HashSet<&str> =
        tags.iter().filter(|tag| tag.is_end).map(|tag| &*tag.name).collect();
    let mut prose = HashSet::new();
    let mut open: Vec<&str> = Vec::new();
    let mut open_texts = 0_usize;
    for tag in tags.iter().filter(|tag| !tag.is_empty) {
        let name = tag.name.as_str();
        if is_text_element(name) {
            open_texts = if tag.is_end { open_texts.saturating_sub(1) } else { open_texts + 1 };
        } else if open_texts > 0 || name == "doc" || name == "docno" {
            continue;
        } else if is_phrase_element(name) {
            prose.extend(open.last().map(|&holder| holder.to_owned()));
        } else if tag.is_end {
            open.pop_if(|last| *last == name);
        } else if closed.contains(name) {
            open.push(name);
            prose.extend(NAMES.split(' ').find(|&known| known == name).map(str::to_owned));
        }
    }
    prose
}

fn closes(tag: &SgmlTag) -> bool {
    tag.is_end || tag.name.starts_with("e_")
}

/// The tags of `source`. In bare text with marked phrases, an unknown one that nothing closes is
/// a word in brackets.
fn markup(source: &str) -> Vec<SgmlTag> {
    let mut tags: Vec<SgmlTag> = sgml::tags(source).collect();
    if tags.iter().any(|tag| tag.name == "doc" || is_text_element(&tag.name)) {
        return tags;
    }
    let closed: HashSet<String> =
        tags.iter().filter(|tag| tag.is_end).map(|tag| tag.name.clone()).collect();
    tags.retain(|tag| {
        let name = tag.name.as_str();
        let is_known = name.is_empty() || is_phrase_element(name) || is_line_element(name);
        is_known || tag.is_empty || closed.contains(name)
    });
    tags
}

/// The length of the next document, if a tag ends it.
fn document_length(input: &mut TextInput) -> Result<Option<usize>> {
    let mut searched = 0;
    loop {
        let pending = input.pending().as_bytes();
        let mut windows = pending[searched..].windows(DOCUMENT_END.len());
        if let Some(at) = windows.position(|window| window.eq_ignore_ascii_case(DOCUMENT_END)) {
            return Ok(Some(searched + at + DOCUMENT_END.len()));
        }
        searched = pending.len().saturating_sub(DOCUMENT_END.len());
        if !input.fill()? {
            return Ok(None);
        }
    }
}

impl FormatParser for MucParser {
    fn next(
        &mut self,
        input: &mut TextInput,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        let first_line = input.line();
        let end = document_length(input)?;
        let name = input.name().to_owned();
        let source = input.take(end.unwrap_or(input.pending().len()));
        let mut warn = |what: &str, line| context.warnings.add(what, format_args!("{name}:{line}"));
        let mut builder =
            DocumentBuilder { in_text: !self.has_text_elements, ..DocumentBuilder::default() };
        builder.read(source, first_line, &mut warn)?;
        if end.is_none() && builder.document.text.trim().is_empty() {
            return Ok(None);
        }
        let DocumentBuilder { mut document, spans, .. } = builder;
        document.id.get_or_insert_with(|| format!("{name}:{first_line}"));
        annotate_in(&mut document, spans, OffsetUnit::Byte, warn)?;
        Ok(Some(document))
    }
}

#[derive(Default)]
struct DocumentBuilder {
    document: Document,
    spans: Vec<GivenSpan>,
    /// Indices in `spans`.
    open: Vec<usize>,
    in_text: bool,
    /// What parts the text so far from the next, if no white space does.
    gap: Option<char>,
}

impl DocumentBuilder {
    fn read(
        &mut self,
        source: &str,
        mut line: usize,
        warn: &mut impl FnMut(&str, usize),
    ) -> Result<()> {
        let mut copied = 0;
        let mut after_text_start = false;
        let mut last_closed = String::new();
        let tags = markup(source);
        let prose = if self.in_text { HashSet::new() } else { prose_elements(&tags) };
        // The element outside `<TEXT>` whose text is being read.
        let mut heading = None;
        for tag in &tags {
            let name = tag.name.as_str();
            let is_heading = match heading {
                Some(open) => tag.is_end && open == name,
                None => !self.in_text && !tag.is_end && !tag.is_empty && prose.contains(name),
            };
            let bounds_text = is_heading || (is_text_element(name) && heading.is_none());
            let mut before = &source[copied..tag.range.start];
            line += source[copied..tag.range.end].matches('\n').count();
            copied = tag.range.end;
            let closes = closes(tag);
            // As in SGML, the line ends just inside an element's tags are no part of it.
            if std::mem::take(&mut after_text_start) {
                before =
                    LINE_ENDS.iter().find_map(|end| before.strip_prefix(end)).unwrap_or(before);
            }
            if closes && bounds_text {
                before =
                    LINE_ENDS.iter().find_map(|end| before.strip_suffix(end)).unwrap_or(before);
            }
            if closes && name == "docno" {
                self.document.id = Some(unescape(before.trim()));
            } else if self.in_text {
                self.push(&unescape(before));
                self.push(&source[tag.literal.clone()]);
            }
            let follows_its_like = !closes && before.is_empty() && last_closed == name;
            last_closed = if closes { name.into() } else { String::new() };
            match name {
                "" => {}
                _ if is_phrase_element(name) => {
                    if self.in_text {
                        self.mark(tag, line, warn)?;
                    } else if !closes {
                        warn("left out a phrase outside <TEXT>", line);
                    }
                }
                _ if bounds_text => {
                    heading = (is_heading && !closes).then_some(name);
                    if !closes && !self.document.text.is_empty() {
                        self.document.text += "\n\n";
                    }
                    self.in_text = !closes;
                    after_text_start = !closes;
                }
                "p" if self.in_text && !closes && !self.document.text.is_empty() => {
                    self.document.text += "\n\n";
                }
                _ if is_line_element(name) || is_text_element(name) => self.gap = Some('\n'),
                // An element for each token, as in `<w>to</w><w>Lima</w>`.
                _ if follows_its_like && self.document.text.ends_with(is_word_character) => {
                    self.gap.get_or_insert(' ');
                }
                _ => {}
            }
        }
        if self.in_text {
            self.push(&unescape(&source[copied..]));
        }
        match self.open.pop() {
            Some(index) => Err(markup_error("this phrase is never closed", self.spans[index].line)),
            None => Ok(()),
        }
    }

    fn push(&mut self, text: &str) {
        if text.starts_with(char::is_whitespace) {
            self.gap = None;
        } else if !text.is_empty() {
            self.close_gap();
        }
        self.document.text += text;
    }

    fn close_gap(&mut self) {
        let text = &mut self.document.text;
        text.extend(self.gap.take().filter(|_| text.ends_with(|c: char| !c.is_whitespace())));
    }

    fn mark(
        &mut self,
        tag: &SgmlTag,
        line: usize,
        warn: &mut impl FnMut(&str, usize),
    ) -> Result<()> {
        // TIMEX2 and TIMEX3 need no type, and may stand for a time that the text only implies.
        let is_timeml = tag.name.ends_with(['2', '3']);
        if is_timeml && tag.is_empty {
            warn("left out a time that has no words", line);
            return Ok(());
        }
        if closes(tag) {
            let index =
                self.open.pop().ok_or_else(|| markup_error("this tag closes no phrase", line))?;
            self.spans[index].offsets.end = self.document.text.len();
            if is_timeml && self.spans[index].offsets.is_empty() {
                self.spans.truncate(index);
                warn("left out a time that has no words", line);
            }
            return Ok(());
        }
        if self.open.len() == MAX_DEPTH {
            return Err(markup_error("phrases are nested more than 32 deep", line));
        }
        let label = tag.attribute("type").or(is_timeml.then_some("TIMEX"));
        let label = label.ok_or_else(|| markup_error("this phrase has no TYPE", line))?;
        self.close_gap();
        let at = self.document.text.len();
        self.spans.push(GivenSpan {
            offsets: at..at,
            label: label.into(),
            optional: tag
                .attribute("status")
                .is_some_and(|status| status.eq_ignore_ascii_case("opt")),
            links: (1..).map_while(|number| link(tag, number)).collect(),
            depth: self.open.len(),
            line,
            ..GivenSpan::default()
        });
        self.open.push(self.spans.len() - 1);
        Ok(())
    }
}

fn link(tag: &SgmlTag, number: usize) -> Option<Link> {
    let id = tag.attribute(&format!("link{number}"))?;
    Some(Link::new(id, tag.attribute(&format!("name{number}")).unwrap_or(id)))
}

fn markup_error(cause: &str, line: usize) -> Error {
    let cure = r#"write a phrase as <ENAMEX TYPE="PERSON">Ada</ENAMEX>"#;
    Error::input(cause).at_line(line).with_cure(cure)
}
