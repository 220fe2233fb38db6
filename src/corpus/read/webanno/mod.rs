//! WebAnno TSV 3, the usual export of INCEpTION: a token a row, with its offsets and annotations.

mod cell;
mod layers;
mod text;

#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::ops::Range;

use itertools::Itertools;

use super::input::{MAX_RECORD_BYTES, TextInput, content, too_long};
use super::overlap;
use super::parser::{FormatParser, ReadContext};
use crate::corpus::Purpose;
use crate::error::{Error, Result};
use crate::text::{Document, Entity, Label, Link, trim};
use layers::{Layers, NameColumns};
use text::PageText;

const SIGNATURE: &str = "#FORMAT=WebAnno TSV 3";
const TEXT: &str = "#Text=";
/// The gaps between a file's tokens may come to this much more than the file itself.
const GAP_ALLOWANCE: usize = 1 << 20;
/// So much of a document shows what its features hold.
const SAMPLE_BYTES: usize = 64 << 10;

pub(super) fn is_webanno(lines: &[&str]) -> bool {
    lines
        .iter()
        .find(|line| !line.trim().is_empty())
        .is_some_and(|line| line.starts_with(SIGNATURE))
}

/// A file is one document, or several if files were joined.
pub(super) struct WebAnnoParser {
    /// What is left of the allowance for gaps.
    room: usize,
}

impl Default for WebAnnoParser {
    fn default() -> Self {
        Self { room: GAP_ALLOWANCE }
    }
}

impl FormatParser for WebAnnoParser {
    fn next(
        &mut self,
        input: &mut TextInput,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        let id = if input.line() == 1 { input.name().into() } else { input.place(input.line()) };
        input.fill_to(2 * SAMPLE_BYTES)?;
        let mut layers = Layers::default();
        let mut page: Option<Page> = None;
        while let Some(length) = input.line_length()? {
            let line = content(&input.pending()[..length]);
            if line.starts_with(SIGNATURE) && page.is_some() {
                break;
            } else if let Some(declaration) = line.strip_prefix("#T_SP=") {
                layers.declare(declaration);
            } else if line.starts_with(TEXT) || !(line.starts_with('#') || line.trim().is_empty()) {
                let page = match &mut page {
                    Some(page) => page,
                    None => page.insert(Page::new(&layers, self.room, input, context)?),
                };
                if let Err(error) = page.read_line(line) {
                    let error = error.pointing_at(line, 0..line.len()).at_line(input.line());
                    context.skip(error, input)?;
                }
                if page.text.bytes() > MAX_RECORD_BYTES {
                    let error = too_long("document").at_line(input.line());
                    return Err(input.fatal(error.with_cure("split it before the export")));
                }
            }
            input.take(length);
        }
        let Some(mut page) = page else { return Ok(None) };
        page.text.end_sentence(usize::MAX);
        self.room = page.text.room;
        overlap::check(
            &page.text.text,
            page.annotations.iter().map(|annotation| &annotation.range),
        )
        .map_err(|error| error.at_line(input.line()))?;
        Ok(Some(page.finish(id, context)))
    }
}

struct Annotation {
    range: Range<usize>,
    label: Option<String>,
    link: Option<String>,
}

/// The document so far.
#[derive(Default)]
struct Page {
    columns: Vec<NameColumns>,
    text: PageText,
    annotations: Vec<Annotation>,
    /// By the column of their layer's labels, and their number in the file.
    by_id: HashMap<(usize, u64), usize>,
}

impl Page {
    fn new(
        layers: &Layers,
        room: usize,
        input: &TextInput,
        context: &mut ReadContext,
    ) -> Result<Self> {
        let mut page = Self::default();
        page.text.room = room;
        if context.purpose == Purpose::Annotations {
            context.used.tag_column = true;
            let warn = |what: &str| context.warnings.add(what, input.name());
            let wanted = context.options.tag_column.as_deref();
            page.columns = layers.choose(wanted, &first_rows(input.pending()), warn)?;
        }
        Ok(page)
    }

    fn read_line(&mut self, line: &str) -> Result<()> {
        self.text.room = (self.text.room + line.len()).min(MAX_RECORD_BYTES);
        let Some(words) = line.strip_prefix(TEXT) else { return self.read_row(line) };
        self.text.announce(words);
        Ok(())
    }

    fn read_row(&mut self, line: &str) -> Result<()> {
        let cells = line.split('\t').collect_vec();
        let malformed = || {
            Error::input("this is not a row of WebAnno TSV 3").with_cure(
                "a row has a number such as 1-2, offsets such as 5-9, a token, and a cell for each \
                 feature, parted by tabs",
            )
        };
        let [number, offsets, token, ..] = cells[..] else { return Err(malformed()) };
        let (sentence, position) = number.split_once('-').ok_or_else(malformed)?;
        let offsets = offset_range(offsets).ok_or_else(malformed)?;
        let range = if position.contains('.') {
            self.text.part_of_token(offsets).ok_or_else(malformed)?
        } else {
            self.text.push_token(sentence, offsets, token)
        };
        for columns in &self.columns {
            let labels = cells.get(columns.label).ok_or_else(malformed)?;
            let mut links = cell::items(columns.link.and_then(|at| cells.get(at)).unwrap_or(&""));
            for item in cell::items(labels) {
                let link = links.next().and_then(|link| link.value);
                let next = self.annotations.len();
                let index = item
                    .id
                    .map_or(next, |id| *self.by_id.entry((columns.label, id)).or_insert(next));
                match self.annotations.get_mut(index) {
                    Some(known) => known.range.end = known.range.end.max(range.end),
                    None => {
                        let label = columns.only_label.clone().or(item.value);
                        self.annotations.push(Annotation { range: range.clone(), label, link });
                    }
                }
            }
        }
        Ok(())
    }

    fn finish(self, id: String, context: &mut ReadContext) -> Document {
        if self.text.has_cut_gap {
            let what = "closed a very wide gap between tokens, so later offsets are not the file's";
            context.warnings.add(what, &id);
        }
        let mut document = Document::new(self.text.text);
        document.annotated = !self.columns.is_empty();
        for Annotation { range, label, link } in self.annotations {
            let label = label.filter(|label| !label.trim().is_empty());
            let Some((range, label)) = trim(&document.text, range).zip(label) else {
                context.warnings.add("left out a span that has no label or no text", &id);
                continue;
            };
            let entity = Entity::new(&document.text, range, Label::new(label.trim()));
            let links = link.iter().map(|id| Link::new(id, id)).collect();
            document.entities.push(Entity { links, ..entity });
        }
        document.sort_entities();
        Document { id: Some(id), ..document }
    }
}

/// The cells of the first rows of the document that `text` is of.
fn first_rows(text: &str) -> Vec<Vec<&str>> {
    let lines = text[..text.floor_char_boundary(SAMPLE_BYTES)].split(['\n', '\r']).map(content);
    let own = lines.take_while(|line| !line.starts_with(SIGNATURE));
    own.filter(|line| !line.starts_with('#')).map(|line| line.split('\t').collect()).collect()
}

fn offset_range(cell: &str) -> Option<Range<usize>> {
    let (start, end) = cell.trim().split_once('-')?;
    Some(start.parse().ok()?..end.parse().ok()?).filter(|range| range.start <= range.end)
}
