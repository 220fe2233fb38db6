//! brat's standoff format: a text in `NAME.txt`, and its annotations in `NAME.ann`.

use std::collections::HashMap;
use std::path::Path;

use super::input::{TextInput, content};
use super::parser::{FormatParser, ReadContext};
use super::spans::{GivenSpan, OffsetUnit, annotate, nest};
use crate::corpus::write::{NO_DATABASE, PART_OF};
use crate::corpus::{Format, Purpose};
use crate::error::{Error, Result};
use crate::text::{Document, Link};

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
        let mut text = TextInput::open(&text_path, context.options.encoding.as_deref())
            .map_err(|error| error.with_cure("brat keeps the text beside its .ann file"))?;
        let whole = text.take_rest().map_err(|error| error.in_file(text_path.display()))?;
        let mut document = Document::new(whole);
        text.take_damage().map_or(Ok(()), Err)?;
        text.report_guess(&mut context.warnings);
        document.id = text_path.file_stem().map(|stem| stem.to_string_lossy().into_owned());
        if context.purpose == Purpose::Text {
            return Ok(Some(document));
        }
        let mut warn = |what: &str, line| context.warnings.add(what, format_args!("{name}:{line}"));
        let mut spans = Vec::new();
        let mut indices = HashMap::new();
        let mut links = Vec::new();
        let mut relations = Vec::new();
        while let Some((line, number)) = input.next_line()? {
            let line = content(line).trim_start();
            if let Some((target, link)) = normalization(line) {
                links.push((target.to_owned(), link, number));
            } else if let Some((child, parent)) = part_of(line) {
                relations.push((child.to_owned(), parent.to_owned(), number));
            } else if line.starts_with(['R', 'E', 'A', 'M', 'N', '#', '*']) {
                warn("left out a relation, event, attribute or note", number);
            } else if !line.is_empty() {
                let span = text_bound(line, number).ok_or_else(|| {
                    Error::input("this line is no brat annotation")
                        .at_line(number)
                        .with_cure("write an id, a tab, `LABEL start end`, a tab and the words")
                })?;
                if span.quote.is_none() && line.contains(';') && has_gap(line) {
                    warn("read a span in several parts as one, with its gaps", number);
                }
                indices.insert(line.split('\t').next().unwrap_or_default().to_owned(), spans.len());
                spans.push(span);
            }
        }
        for (target, link, number) in links {
            match indices.get(&target) {
                Some(&index) => spans[index].links.push(link),
                None => warn("left out a normalisation of something that is no span", number),
            }
        }
        let mut parents = vec![None; spans.len()];
        for (child, parent, _) in &relations {
            if let Some(&index) = indices.get(child) {
                parents[index] = indices.get(parent).copied();
            }
        }
        let spans = nest(spans, &parents);
        let nested = spans.iter().filter(|span| span.depth > 0).count();
        for &(.., number) in &relations[nested..] {
            warn("left out a relation, event, attribute or note", number);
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
    Some((target, Link::new(id, fields.next().unwrap_or(id))))
}

/// The child and the parent of `R1<TAB>Part-of Arg1:T2 Arg2:T1`.
fn part_of(line: &str) -> Option<(&str, &str)> {
    let (_, relation) = line.strip_prefix('R')?.split_once('\t')?;
    relation.trim().strip_prefix(PART_OF)?.strip_prefix(" Arg1:")?.split_once(" Arg2:")
}

/// `T1<TAB>PER 0 3;4 9<TAB>Ada Byron`
fn text_bound(line: &str, number: usize) -> Option<GivenSpan> {
    let (label, offsets, quote) = parts(line)?;
    Some(GivenSpan {
        offsets: *offsets.iter().min()?..*offsets.iter().max()?,
        label: label.into(),
        quote: quote.filter(|_| !has_gap(line)).map(str::to_owned),
        line: number,
        ..GivenSpan::default()
    })
}

fn parts(line: &str) -> Option<(&str, Vec<usize>, Option<&str>)> {
    let (_, rest) = line.strip_prefix('T')?.split_once('\t')?;
    let (place, quote) = rest.split_once('\t').map_or((rest, None), |(a, b)| (a, Some(b)));
    let (label, offsets) = place.trim().split_once(' ')?;
    let offsets: Vec<usize> =
        offsets.split([' ', ';']).map(|n| n.parse().ok()).collect::<Option<_>>()?;
    offsets.len().is_multiple_of(2).then_some((label, offsets, quote))
}

/// Whether more than a line end lies between two of a span's parts.
fn has_gap(line: &str) -> bool {
    parts(line).is_some_and(|(_, offsets, _)| {
        offsets[1..].chunks_exact(2).any(|gap| gap[0].abs_diff(gap[1]) > 2)
    })
}
