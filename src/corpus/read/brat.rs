//! brat's standoff format: a text in `NAME.txt`, and its annotations in `NAME.ann`.

use std::path::Path;

use super::input::{TextInput, content};
use super::parser::{FormatParser, ReadContext};
use super::spans::{GivenSpan, OffsetUnit, annotate};
use crate::corpus::{Format, Purpose};
use crate::error::{Error, Result};
use crate::text::Document;

fn has_extension(path: &Path, extension: &str) -> bool {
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
        text.report_guess(&mut context.warnings);
        document.id = text_path.file_stem().map(|stem| stem.to_string_lossy().into_owned());
        if context.purpose == Purpose::Text {
            return Ok(Some(document));
        }
        let mut warn = |what: &str, line| context.warnings.add(what, format_args!("{name}:{line}"));
        let mut spans = Vec::new();
        while let Some((line, number)) = input.next_line()? {
            let line = content(line).trim_start();
            if line.starts_with(['R', 'E', 'A', 'M', 'N', '#', '*']) {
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
                spans.push(span);
            }
        }
        annotate(&mut document, spans, OffsetUnit::CodePoint, warn)?;
        Ok(Some(document))
    }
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
