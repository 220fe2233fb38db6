//! brat's standoff format: a text in `NAME.txt`, and its annotations in `NAME.ann`.

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use itertools::Itertools;
use serde_json::json;

use super::input::{TextInput, content};
use super::parser::{FormatParser, ReadContext};
use super::spans::{GivenSpan, OffsetUnit, annotate, nest};
use crate::corpus::write::{NO_DATABASE, PART_OF, push_field};
use crate::corpus::{Format, Purpose};
use crate::error::{Error, Result};
use crate::text::{Document, Link, Passthrough};

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// Whether `path` is to be read as one of a pair.
pub(super) fn is_pair(path: &Path, named: Option<Format>, purpose: Purpose) -> bool {
    match named {
        Some(format) => format == Format::Brat,
        None => {
            has_extension(path, "ann")
                || (purpose == Purpose::Annotations
                    && has_extension(path, "txt")
                    && is_companion(path))
        }
    }
}

/// Whether `path` only goes with an `.ann` file, or is one of brat's settings.
pub(super) fn is_companion(path: &Path) -> bool {
    let settings = ["annotation.conf", "visual.conf", "tools.conf", "kb_shortcuts.conf"];
    (has_extension(path, "txt") && path.with_extension("ann").is_file())
        || settings.iter().any(|name| path.ends_with(name))
}

#[derive(Default)]
pub(super) struct BratParser {
    done: bool,
}

impl FormatParser for BratParser {
    fn next(
        &mut self,
        input: &mut TextInput,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        if std::mem::replace(&mut self.done, true) {
            return Ok(None);
        }
        let name = input.name().to_owned();
        let text_path = Path::new(&name).with_extension("txt");
        if !text_path.exists() {
            let error = Error::input(format!("its text, {}, is missing", text_path.display()));
            return Err(error.with_cure("brat keeps the text beside its .ann file"));
        }
        let mut text = TextInput::open(&text_path, context.options.for_decoding())?;
        let whole = text.take_rest().map_err(|error| error.in_file(text_path.display()))?;
        let mut document = Document::new(whole);
        text.take_damage().map_or(Ok(()), Err)?;
        text.report_guess(&mut context.warnings);
        document.id = text_path.file_stem().map(|stem| stem.to_string_lossy().into_owned());
        if context.purpose != Purpose::Annotations {
            return Ok(Some(document));
        }
        let mut warn = |what: &str, line| context.warnings.add(what, format_args!("{name}:{line}"));
        let mut bounds = Vec::new();
        let mut indices = HashMap::new();
        let mut links = Vec::new();
        let mut relations = Vec::new();
        let mut other_lines = Vec::new();
        while let Some((line, number)) = input.next_line()? {
            let line = content(line).trim_start();
            if let Some((target, link)) = normalization(line) {
                links.push((target.to_owned(), link, line.to_owned()));
            } else if let Some((child, parent)) = part_of(line) {
                relations.push((child.to_owned(), parent.to_owned(), line.to_owned()));
            } else if line.starts_with(['R', 'E', 'A', 'M', 'N', '#', '*']) {
                other_lines.push(line.to_owned());
            } else if !line.is_empty() {
                let bound = TextBound::parse(line, number).ok_or_else(|| {
                    Error::input("this line is no brat annotation")
                        .at_line(number)
                        .with_cure("write an id, a tab, `LABEL start end`, a tab and the words")
                })?;
                indices
                    .insert(line.split('\t').next().unwrap_or_default().to_owned(), bounds.len());
                bounds.push(bound);
            }
        }
        let mut spans = spans_of(bounds, &document.text, text.has_byte_order_mark(), &mut warn);
        for (target, link, line) in links {
            match indices.get(&target) {
                Some(&index) => spans[index].links.push(link),
                None => other_lines.push(line),
            }
        }
        let mut parents = vec![None; spans.len()];
        for (child, parent, _) in &relations {
            if let Some(&index) = indices.get(child) {
                parents[index] = indices.get(parent).copied();
            }
        }
        for (id, &index) in &indices {
            spans[index].others = Some(format!(",\"id\":{}", json!(id)).into());
        }
        let mut spans = nest(spans, &parents);
        if spans.iter().filter(|span| span.depth > 0).count() < relations.len() {
            other_lines.extend(relations.into_iter().map(|(.., line)| line));
        }
        // Relations, events, attributes and notes pass through, with the ids that they cite.
        if other_lines.is_empty() {
            spans.iter_mut().for_each(|span| span.others = None);
        } else {
            let mut others = String::new();
            push_field(&mut others, "other_annotations", &json!(other_lines).to_string());
            document.passthrough = Passthrough::Fields { id: None, others };
        }
        annotate(&mut document, spans, OffsetUnit::CodePoint, warn)?;
        Ok(Some(document))
    }
}

/// The target and the link of `N1<TAB>Reference T1 Wikidata:Q7259<TAB>Ada Lovelace`.
fn normalization(line: &str) -> Option<(&str, Link)> {
    let mut fields = line.strip_prefix('N')?.split('\t').skip(1);
    let (_, reference) = fields.next()?.split_once(' ')?;
    let (target, id) = reference.trim().split_once(' ')?;
    let id = id.strip_prefix(NO_DATABASE).unwrap_or(id);
    Some((target, Link::new(id, fields.next().map_or(id, str::trim))))
}

/// The child and the parent of `R1<TAB>Part-of Arg1:T2 Arg2:T1`.
fn part_of(line: &str) -> Option<(&str, &str)> {
    let (_, relation) = line.strip_prefix('R')?.split_once('\t')?;
    relation.trim().strip_prefix(PART_OF)?.strip_prefix(" Arg1:")?.split_once(" Arg2:")
}

/// `T1<TAB>PER 0 3;4 9<TAB>Ada Byron`
struct TextBound {
    label: String,
    /// There is at least one.
    parts: Vec<Range<usize>>,
    /// The words of the parts, with a space between each two.
    quote: Option<String>,
    line: usize,
}

impl TextBound {
    fn parse(line: &str, number: usize) -> Option<Self> {
        let (_, rest) = line.strip_prefix('T')?.split_once('\t')?;
        let (place, quote) = rest.split_once('\t').map_or((rest, None), |(a, b)| (a, Some(b)));
        let (label, offsets) = place.trim().split_once(' ')?;
        let offsets: Vec<usize> =
            offsets.split([' ', ';']).map(|n| n.parse().ok()).collect::<Option<_>>()?;
        offsets.len().is_multiple_of(2).then(|| Self {
            label: label.into(),
            parts: offsets.into_iter().tuples().map(|(start, end)| start..end).collect(),
            quote: quote.map(str::to_owned),
            line: number,
        })
    }

    /// From the first part's start to the last one's end.
    fn extent(&self) -> Range<usize> {
        let offsets = self.parts.iter().flat_map(|part| [part.start, part.end]);
        let (start, end) = offsets.minmax().into_option().unwrap_or_default();
        start..end
    }

    /// The same, in a text that has lost its first character, a byte-order mark.
    fn shifted(&self) -> Self {
        let shift = |part: &Range<usize>| part.start.saturating_sub(1)..part.end.saturating_sub(1);
        Self {
            label: self.label.clone(),
            parts: self.parts.iter().map(shift).collect(),
            quote: self.quote.as_ref().map(|quote| quote.trim_start_matches('\u{FEFF}').into()),
            line: self.line,
        }
    }

    /// Whether the parts, counted in code points, select the quoted words.
    fn fits(&self, characters: &[char]) -> bool {
        let Some(quote) = &self.quote else { return false };
        let mut quoted = quote.chars().filter(|c| !c.is_whitespace());
        let mut is_next = |c: &char| c.is_whitespace() || quoted.next() == Some(*c);
        let mut parts = self.parts.iter().map(|part| characters.get(part.clone()));
        parts.all(|part| part.is_some_and(|part| part.iter().all(&mut is_next)))
            && quoted.next().is_none()
    }

    /// One span over all the parts, and whether it takes in words that lie between them.
    fn into_span(mut self, characters: &[char]) -> (GivenSpan, bool) {
        let offsets = self.extent();
        let mut has_gap = false;
        if self.parts.len() > 1 && self.fits(characters) {
            let whole: String = characters[offsets.clone()].iter().collect();
            let quote = self.quote.unwrap_or_default();
            has_gap = !whole.split_whitespace().eq(quote.split_whitespace());
            self.quote = Some(whole);
        } else if self.parts.iter().tuple_windows().any(|(a, b)| a.end.abs_diff(b.start) > 2) {
            // The offsets may be in another unit, and more than a line end lies between two parts.
            has_gap = true;
            self.quote = None;
        }
        let Self { label, quote, line, .. } = self;
        (GivenSpan { offsets, label, quote, line, ..GivenSpan::default() }, has_gap)
    }
}

fn spans_of(
    mut bounds: Vec<TextBound>,
    text: &str,
    has_byte_order_mark: bool,
    warn: &mut impl FnMut(&str, usize),
) -> Vec<GivenSpan> {
    let characters: Vec<char> = text.chars().collect();
    // brat counts the mark as a character, but a script that writes its format may not.
    if has_byte_order_mark {
        let shifted: Vec<TextBound> = bounds.iter().map(TextBound::shifted).collect();
        let fitting = |all: &[TextBound]| all.iter().filter(|one| one.fits(&characters)).count();
        let starts_at_zero = bounds.iter().any(|bound| bound.extent().start == 0);
        if fitting(&shifted) >= fitting(&bounds) + usize::from(starts_at_zero) {
            bounds = shifted;
            if let Some(first) = bounds.first().filter(|_| fitting(&bounds) == 0) {
                warn("read offsets as counting the text's byte-order mark", first.line);
            }
        }
    }
    let mut spans = Vec::new();
    for bound in bounds {
        let (span, has_gap) = bound.into_span(&characters);
        if has_gap {
            warn("read a span in several parts as one, with its gaps", span.line);
        }
        spans.push(span);
    }
    spans
}
