//! MUC's markup, `<ENAMEX TYPE="PERSON">Ada</ENAMEX>`, and IE-ER's, `<b_enamex type=…>Ada<e_enamex>`.
//!
//! These files are neither XML nor HTML: they have bare ampersands, unclosed elements and `&AMP;`.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::input::Input;
use super::spans::{GivenSpan, Unit, annotate};
use super::{Context, Parser};
use crate::error::{Error, Result};
use crate::text::Document;

const MAX_DEPTH: usize = 32;

fn expression(source: &str) -> Regex {
    Regex::new(source).expect("a test compiles each of these")
}

static TAG: LazyLock<Regex> =
    LazyLock::new(|| expression(r"<(/?)([A-Za-z][A-Za-z0-9_:-]*)([ \t\r\n/][^<>]*)?>"));
static ATTRIBUTE: LazyLock<Regex> =
    LazyLock::new(|| expression(r#"([A-Za-z]+) *= *(?:"([^"]*)"|'([^']*)'|([^ \t\r\n]+))"#));
static REFERENCE: LazyLock<Regex> = LazyLock::new(|| expression("&(#?[A-Za-z0-9]{1,8});"));
static DOCUMENT_END: LazyLock<Regex> = LazyLock::new(|| expression("</[Dd][Oo][Cc]>"));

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

pub(super) struct Muc {
    /// Whether only `<TEXT>` elements hold text.
    has_text_elements: bool,
}

impl Muc {
    pub(super) fn new(head: &str) -> Self {
        Self { has_text_elements: TAG.captures_iter(head).any(|tag| is_text_element(&tag[2])) }
    }
}

fn is_text_element(name: &str) -> bool {
    name.eq_ignore_ascii_case("text") || name.eq_ignore_ascii_case("txt")
}

impl Parser for Muc {
    fn next(&mut self, input: &mut Input, context: &mut Context) -> Result<Option<Document>> {
        let (mut searched, first_line) = (0, input.line());
        let end = loop {
            if let Some(found) = DOCUMENT_END.find_at(input.pending(), searched) {
                break Some(found.end());
            }
            searched = input.pending().floor_char_boundary(input.pending().len().saturating_sub(6));
            if !input.fill()? {
                break None;
            }
        };
        let name = input.name().to_owned();
        let source = input.take(end.unwrap_or(input.pending().len()));
        let mut warn = |what: &str, line| context.warnings.add(what, format_args!("{name}:{line}"));
        let mut builder = Builder { in_text: !self.has_text_elements, ..Builder::default() };
        builder.read(source, first_line, &mut warn)?;
        if end.is_none() && builder.document.text.trim().is_empty() {
            return Ok(None);
        }
        let Builder { mut document, spans, .. } = builder;
        document.id.get_or_insert_with(|| format!("{name}:{first_line}"));
        annotate(&mut document, spans, Unit::Byte, |what, line| {
            // Here the unit is no guess.
            if !what.starts_with("read offsets") {
                warn(what, line);
            }
        })?;
        Ok(Some(document))
    }
}

#[derive(Default)]
struct Builder {
    document: Document,
    spans: Vec<GivenSpan>,
    /// Indices in `spans`.
    open: Vec<usize>,
    in_text: bool,
}

impl Builder {
    fn read(
        &mut self,
        source: &str,
        mut line: usize,
        warn: &mut impl FnMut(&str, usize),
    ) -> Result<()> {
        let (mut copied, mut after_text_start) = (0, false);
        for tag in TAG.captures_iter(source) {
            let (whole, name) = (tag.get_match(), tag[2].to_ascii_lowercase());
            let mut before = &source[copied..whole.start()];
            line += source[copied..whole.end()].matches('\n').count();
            copied = whole.end();
            let closes = !tag[1].is_empty() || name.starts_with("e_");
            // As in SGML, the line ends just inside an element's tags are no part of it.
            if std::mem::take(&mut after_text_start) {
                before =
                    before.strip_prefix("\r\n").or(before.strip_prefix('\n')).unwrap_or(before);
            }
            if closes && is_text_element(&name) {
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
                _ if is_text_element(&name) => {
                    if !closes && !self.document.text.is_empty() {
                        self.document.text += "\n\n";
                    }
                    (self.in_text, after_text_start) = (!closes, !closes);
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
            Some(index) => Err(slip("this phrase is never closed", self.spans[index].line)),
            None => Ok(()),
        }
    }

    fn mark(&mut self, tag: &Captures<'_>, closes: bool, line: usize) -> Result<()> {
        let at = self.document.text.len();
        if closes {
            let index = self.open.pop().ok_or_else(|| slip("this tag closes no phrase", line))?;
            self.spans[index].offsets.end = at;
            return Ok(());
        }
        if self.open.len() == MAX_DEPTH {
            return Err(slip("phrases are nested more than 32 deep", line));
        }
        let attribute = |name: &str| {
            let mut attributes = ATTRIBUTE.captures_iter(tag.get(3)?.as_str());
            let found = attributes.find(|found| found[1].eq_ignore_ascii_case(name))?;
            found.iter().skip(2).flatten().next().map(|value| unescape(value.as_str()))
        };
        self.spans.push(GivenSpan {
            offsets: at..at,
            label: attribute("type").ok_or_else(|| slip("this phrase has no TYPE", line))?,
            optional: attribute("status").is_some_and(|status| status.eq_ignore_ascii_case("opt")),
            depth: self.open.len(),
            line,
            ..GivenSpan::default()
        });
        self.open.push(self.spans.len() - 1);
        Ok(())
    }
}

fn slip(cause: &str, line: usize) -> Error {
    let cure = r#"write a phrase as <ENAMEX TYPE="PERSON">Ada</ENAMEX>"#;
    Error::input(cause).at_line(line).with_cure(cure)
}

/// Resolves character references. One that is unknown stays as it was written.
fn unescape(text: &str) -> String {
    let resolve = |found: &Captures<'_>| {
        let name = found[1].to_ascii_lowercase();
        let number = match name.strip_prefix("#x") {
            Some(hex) => u32::from_str_radix(hex, 16).ok(),
            None => name.strip_prefix('#').and_then(|digits| digits.parse().ok()),
        };
        let character = match name.as_str() {
            "amp" => Some('&'),
            "lt" => Some('<'),
            "gt" => Some('>'),
            "quot" => Some('"'),
            "apos" => Some('\''),
            "nbsp" => Some('\u{A0}'),
            _ => number.and_then(char::from_u32),
        };
        character.map_or_else(|| found[0].to_owned(), String::from)
    };
    REFERENCE.replace_all(text, resolve).into_owned()
}
