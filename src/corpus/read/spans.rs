//! From a file's offsets to entities. Tools count in different units and seldom say which, so each
//! is tried against the text.

use std::ops::Range;

use itertools::Itertools;

use super::overlap;
use crate::error::{Error, Result};
use crate::text::{Document, Entity, Label, Link, is_attached, is_word_character, trim};

/// A span as its file gave it.
#[derive(Clone, Debug, Default)]
pub(super) struct GivenSpan {
    pub(super) offsets: Range<usize>,
    pub(super) label: String,
    /// The words that the file says it selects.
    pub(super) quote: Option<String>,
    pub(super) confidence: Option<f32>,
    pub(super) group: Option<usize>,
    pub(super) links: Vec<Link>,
    pub(super) optional: bool,
    /// As an entity has them.
    pub(super) others: Option<Box<str>>,
    /// How many spans it is nested in. A child follows its parent.
    pub(super) depth: usize,
    pub(super) line: usize,
}

/// The most spans that one may be nested in.
pub(super) const MAX_DEPTH: usize = 32;

/// Puts each of `spans` after its parent, for formats that give the parent as an index. A parent
/// that comes later in the file, or does not contain its child, is taken for none.
pub(super) fn nest(spans: Vec<GivenSpan>, parents: &[Option<usize>]) -> Vec<GivenSpan> {
    // For each span: the start and index of every span down to it.
    let mut paths: Vec<Vec<(usize, usize)>> = Vec::new();
    for (index, span) in spans.iter().enumerate() {
        let Range { start, end } = span.offsets;
        let can_hold = |&parent: &usize| {
            parent < index
                && paths[parent].len() < MAX_DEPTH
                && spans[parent].offsets.start <= start
                && end <= spans[parent].offsets.end
        };
        let parent = parents[index].filter(can_hold);
        let mut path = parent.map_or(Vec::new(), |parent| paths[parent].clone());
        path.push((start, index));
        paths.push(path);
    }
    let sorted = paths.into_iter().zip(spans).sorted_by(|a, b| a.0.cmp(&b.0));
    sorted.map(|(path, span)| GivenSpan { depth: path.len() - 1, ..span }).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OffsetUnit {
    CodePoint,
    Utf16,
    /// Code points, with CR LF as one: the offsets were taken in a browser or an editor.
    ShortLineEnd,
    Byte,
}

impl OffsetUnit {
    /// The byte offset of each of the sorted `offsets`, if all fall between characters.
    pub(super) fn locate(self, text: &str, offsets: &[usize]) -> Option<Vec<usize>> {
        let mut characters = text.chars();
        let mut byte = 0;
        let mut count = 0;
        let locate = |&offset: &usize| {
            while count < offset {
                let c = characters.next()?;
                byte += c.len_utf8();
                count += match self {
                    Self::Utf16 => c.len_utf16(),
                    Self::Byte => c.len_utf8(),
                    Self::ShortLineEnd if text[byte - c.len_utf8()..].starts_with("\r\n") => 0,
                    Self::ShortLineEnd | Self::CodePoint => 1,
                };
            }
            (count == offset).then_some(byte)
        };
        offsets.iter().map(locate).collect()
    }

    fn guess(self) -> &'static str {
        match self {
            Self::CodePoint => "read offsets as code points",
            Self::Utf16 => "read offsets as UTF-16 units, which fit the text",
            Self::ShortLineEnd => "read offsets with CR LF as one character, which fits the text",
            Self::Byte => "read offsets as bytes, which fit the text",
        }
    }
}

/// The spans' byte ranges, if in this `unit` each lies in the text and selects its quote.
fn read_in(unit: OffsetUnit, text: &str, spans: &[GivenSpan]) -> Option<Vec<Range<usize>>> {
    let mut offsets: Vec<usize> =
        spans.iter().flat_map(|span| [span.offsets.start, span.offsets.end]).collect();
    offsets.sort_unstable();
    let bytes = unit.locate(text, &offsets)?;
    let byte_at = |offset: usize| bytes[offsets.partition_point(|&other| other < offset)];
    let range_of = |span: &GivenSpan| {
        let range = byte_at(span.offsets.start)..byte_at(span.offsets.end);
        let is_quoted = |quote: &str| {
            // Label Studio spells a line break out.
            let words = || text[range.clone()].split_whitespace();
            words().eq(quote.split_whitespace())
                || words().eq(quote.replace("\\n", " ").split_whitespace())
        };
        span.quote.as_deref().is_none_or(is_quoted).then_some(range)
    };
    spans.iter().map(range_of).collect()
}

/// Whether `range` starts or ends inside a word.
pub(super) fn cuts_word(text: &str, range: &Range<usize>) -> bool {
    let is_inside = |at: usize| {
        text[at..].starts_with(is_attached)
            || (text[..at].trim_end_matches(is_attached).ends_with(is_word_character)
                && text[at..].starts_with(is_word_character))
    };
    is_inside(range.start) || is_inside(range.end)
}

/// Whether `range` neither starts nor ends inside a word or on white space.
fn fits_words(text: &str, range: &Range<usize>) -> bool {
    let words = &text[range.clone()];
    !cuts_word(text, range) && words.trim() == words
}

/// The units to try, the likeliest first.
fn likely_units(usual: OffsetUnit) -> [OffsetUnit; 4] {
    [usual, OffsetUnit::CodePoint, OffsetUnit::Utf16, OffsetUnit::ShortLineEnd]
}

/// How many of `spans` select their quote or whole words, in the unit in which most do.
pub(super) fn fitting(text: &str, spans: &[GivenSpan], usual: OffsetUnit) -> usize {
    if spans.iter().any(|span| span.offsets.is_empty()) {
        return 0;
    }
    let count = |unit: OffsetUnit| {
        let ranges = read_in(unit, text, spans).unwrap_or_default();
        let fits = |(range, span): &(&Range<usize>, &GivenSpan)| {
            span.quote.is_some() || fits_words(text, range)
        };
        ranges.iter().zip(spans).filter(fits).count()
    };
    likely_units(usual).into_iter().chain([OffsetUnit::Byte]).map(count).max().unwrap_or(0)
}

/// Whether all `spans` select whole words if they count bytes.
pub(super) fn fit_as_bytes(text: &str, spans: &[GivenSpan]) -> bool {
    let fits = |span: &GivenSpan| {
        text.get(span.offsets.clone()).is_some() && fits_words(text, &span.offsets)
    };
    spans.iter().all(fits)
}

/// Whether all `ranges` fit, and most of those that the `usual` reading has elsewhere do not fit
/// there. One odd span among many sound ones is no sign of another unit.
fn is_convincing(text: &str, ranges: &[Range<usize>], usual: &[Range<usize>]) -> bool {
    let moved = || usual.iter().zip(ranges).filter(|(usual, range)| usual != range);
    let mended = moved().filter(|(usual, _)| !fits_words(text, usual)).count();
    ranges.iter().all(|range| fits_words(text, range))
        && (2 * mended > moved().count() || moved().next().is_none())
}

/// Gives `document` the entities that `spans` mark. `usual` is the unit that their tool uses.
pub(super) fn annotate(
    document: &mut Document,
    spans: Vec<GivenSpan>,
    usual: OffsetUnit,
    mut warn: impl FnMut(&str, usize),
) -> Result<()> {
    let text = &document.text;
    refuse_malformed(text, &spans)?;
    let is_quoted = spans.iter().all(|span| span.quote.is_some());
    let as_usual = read_in(usual, text, &spans);
    let reading = |unit: OffsetUnit| {
        Some((unit, if unit == usual { as_usual.clone() } else { read_in(unit, text, &spans) }?))
    };
    let fits = |(_, ranges): &(OffsetUnit, Vec<_>)| {
        is_quoted || is_convincing(text, ranges, as_usual.as_deref().unwrap_or_default())
    };
    let chosen = (likely_units(usual).into_iter().filter_map(reading).find(fits))
        .or_else(|| reading(usual))
        .or_else(|| reading(OffsetUnit::Byte).filter(fits));
    let (unit, ranges) = chosen.ok_or_else(|| misfit_error(text, &spans, usual))?;
    if unit != OffsetUnit::CodePoint
        && reading(OffsetUnit::CodePoint).is_none_or(|plain| plain.1 != ranges)
    {
        warn(unit.guess(), spans.first().map_or(0, |span| span.line));
    }
    add_entities(document, &spans, ranges, warn);
    Ok(())
}

/// Gives `document` the entities that `spans` mark, where their `unit` is known.
pub(super) fn annotate_in(
    document: &mut Document,
    spans: Vec<GivenSpan>,
    unit: OffsetUnit,
    warn: impl FnMut(&str, usize),
) -> Result<()> {
    let text = &document.text;
    refuse_malformed(text, &spans)?;
    let ranges = read_in(unit, text, &spans).ok_or_else(|| misfit_error(text, &spans, unit))?;
    add_entities(document, &spans, ranges, warn);
    Ok(())
}

fn refuse_malformed(text: &str, spans: &[GivenSpan]) -> Result<()> {
    let is_malformed = |span: &&GivenSpan| span.offsets.is_empty() || span.label.trim().is_empty();
    if let Some(span) = spans.iter().find(is_malformed) {
        return Err(span_error(text, span));
    }
    overlap::check(text, spans.iter().map(|span| &span.offsets))
        .map_err(|error| error.at_line(spans[0].line))
}

/// The error for the first of `spans` that does not fit in `unit`.
fn misfit_error(text: &str, spans: &[GivenSpan], unit: OffsetUnit) -> Error {
    let is_wrong = |span: &&GivenSpan| read_in(unit, text, std::slice::from_ref(span)).is_none();
    // Each look costs the length of the text, so the search is bounded.
    span_error(text, spans.iter().take(1000).find(is_wrong).unwrap_or(&spans[0]))
}

fn add_entities(
    document: &mut Document,
    spans: &[GivenSpan],
    ranges: Vec<Range<usize>>,
    mut warn: impl FnMut(&str, usize),
) {
    document.annotated = true;
    let text = &document.text;
    // Each with its depth in the file, since a span that is optional or left out is never open.
    let mut open: Vec<(usize, Entity)> = Vec::new();
    let close_to = |depth: usize, open: &mut Vec<(usize, Entity)>, top: &mut Vec<Entity>| {
        while let Some((_, entity)) = open.pop_if(|(own, _)| *own >= depth) {
            open.last_mut().map_or(&mut *top, |(_, parent)| &mut parent.children).push(entity);
        }
    };
    for (span, range) in spans.iter().zip(ranges) {
        close_to(span.depth, &mut open, &mut document.entities);
        let Some(trimmed) = trim(text, range.clone()) else {
            warn("left out a span that holds only white space", span.line);
            continue;
        };
        if trimmed != range {
            warn("trimmed white space from a span", span.line);
        }
        let entity = Entity::new(text, trimmed, Label::new(span.label.trim()));
        let entity = Entity {
            confidence: span.confidence,
            group: span.group,
            links: span.links.clone().into(),
            others: span.others.clone(),
            ..entity
        };
        let holds = |(_, parent): &(usize, Entity)| {
            parent.range.start <= entity.range.start && entity.range.end <= parent.range.end
        };
        if span.optional {
            document.optional.push(entity);
        } else if open.last().is_none_or(holds) {
            open.push((span.depth, entity));
        } else {
            warn("read a span that lies outside its parent as one of its own", span.line);
            document.entities.push(entity);
        }
    }
    close_to(0, &mut open, &mut document.entities);
    document.entities.sort_by(|a, b| a.label.cmp(&b.label));
    document.sort_entities();
    let count = document.entities.len();
    document.entities.dedup_by(|a, b| a.range == b.range && a.label == b.label);
    for _ in document.entities.len()..count {
        warn("left out a span that is given twice", spans[0].line);
    }
}

fn span_error(text: &str, span: &GivenSpan) -> Error {
    let GivenSpan { offsets: Range { start, end }, label, quote, .. } = span;
    let length = text.chars().count();
    let fault = if label.trim().is_empty() {
        "has no label".into()
    } else if start >= end {
        "is empty or runs backwards".into()
    } else if *end > length {
        format!("runs past the end of the text, which has {length} characters")
    } else {
        let found: String = text.chars().take(*end).skip(*start).take(80).collect();
        format!("selects {found:?}, not {:?}", quote.as_deref().unwrap_or("whole characters"))
    };
    Error::input(format!("the {label} span from {start} to {end} {fault}")).at_line(span.line).with_cure(
        "offsets count characters from 0, and the end is one past the last; <opt:skip_bad> leaves such records out",
    )
}
