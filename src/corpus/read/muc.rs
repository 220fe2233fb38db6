//! MUC's markup, `<ENAMEX TYPE="PERSON">Ada</ENAMEX>`, and IE-ER's, `<b_enamex type=…>Ada<e_enamex>`.
//!
//! These files are neither XML nor HTML: they have bare ampersands, unclosed elements and `&AMP;`.

use super::input::TextInput;
use super::parser::{FormatParser, ReadContext};
use super::sgml::{self, SgmlTag, unescape};
use super::spans::{GivenSpan, MAX_DEPTH, OffsetUnit, annotate};
use crate::error::{Error, Result};
use crate::text::{Document, Link};

const DOCUMENT_END: &[u8] = b"</doc>";

pub(super) fn is_markup(lines: &[&str]) -> bool {
    let has_phrase = |line: &&str| {
        let line = line.to_ascii_lowercase();
        ["<", "<b_"].iter().any(|opener| {
            ["enamex ", "timex ", "numex "]
                .iter()
                .any(|name| line.contains(&[opener, *name].concat()))
        })
    };
    let mut tagged = lines.iter().filter(|line| line.contains('<'));
    lines.first().is_some_and(|first| first.starts_with("<DOC>")) || tagged.any(has_phrase)
}

pub(super) struct MucParser {
    /// Whether only `<TEXT>` elements hold text.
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
        annotate(&mut document, spans, OffsetUnit::Byte, |what, line| {
            // Here the unit is no guess.
            if !what.starts_with("read offsets") {
                warn(what, line);
            }
        })?;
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
        for tag in sgml::tags(source) {
            let name = tag.name.as_str();
            let mut before = &source[copied..tag.range.start];
            line += source[copied..tag.range.end].matches('\n').count();
            copied = tag.range.end;
            let closes = tag.is_end || name.starts_with("e_");
            // As in SGML, the line ends just inside an element's tags are no part of it.
            if std::mem::take(&mut after_text_start) {
                before =
                    before.strip_prefix("\r\n").or(before.strip_prefix('\n')).unwrap_or(before);
            }
            if closes && is_text_element(name) {
                before =
                    before.strip_suffix("\r\n").or(before.strip_suffix('\n')).unwrap_or(before);
            }
            if closes && name == "docno" {
                self.document.id = Some(unescape(before.trim()));
            } else if self.in_text {
                self.document.text += &unescape(before);
            }
            match name.trim_start_matches("b_").trim_start_matches("e_") {
                "enamex" | "timex" | "numex" if self.in_text => self.mark(&tag, closes, line)?,
                "enamex" | "timex" | "numex" if !closes => {
                    warn("left out a phrase outside <TEXT>", line);
                }
                _ if is_text_element(name) => {
                    if !closes && !self.document.text.is_empty() {
                        self.document.text += "\n\n";
                    }
                    self.in_text = !closes;
                    after_text_start = !closes;
                }
                "p" if self.in_text && !closes && !self.document.text.is_empty() => {
                    self.document.text += "\n\n";
                }
                _ => {}
            }
        }
        if self.in_text {
            self.document.text += &unescape(&source[copied..]);
        }
        match self.open.pop() {
            Some(index) => Err(markup_error("this phrase is never closed", self.spans[index].line)),
            None => Ok(()),
        }
    }

    fn mark(&mut self, tag: &SgmlTag, closes: bool, line: usize) -> Result<()> {
        let at = self.document.text.len();
        if closes {
            let index =
                self.open.pop().ok_or_else(|| markup_error("this tag closes no phrase", line))?;
            self.spans[index].offsets.end = at;
            return Ok(());
        }
        if self.open.len() == MAX_DEPTH {
            return Err(markup_error("phrases are nested more than 32 deep", line));
        }
        let label =
            tag.attribute("type").ok_or_else(|| markup_error("this phrase has no TYPE", line))?;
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
