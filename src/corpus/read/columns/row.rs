//! Reads the cells of one row as a word with its tag.

use std::borrow::Cow;

use super::comments::{is_hashtag, looks_like_comment};
use super::layout::{ColumnLayout, Dialect};
use super::ontonotes::Brackets;
use super::sentences::TaggedWord;
use super::tag::{self, ColumnTag, TagReader};
use crate::corpus::read::parser::ReadContext;
use crate::corpus::{Purpose, treebank};
use crate::error::{Error, Result};

#[derive(Default)]
pub(super) struct RowReader {
    pub(super) layout: ColumnLayout,
    pub(super) brackets: Brackets,
    /// Whether the file has a column of tags, or a row has had one among its notes.
    pub(super) has_labels: bool,
    tags: TagReader,
}

impl RowReader {
    pub(super) fn new(layout: ColumnLayout) -> Self {
        let is_lenient = layout.tag.is_none();
        let tags = TagReader::new(layout.census.clone(), is_lenient);
        Self { has_labels: layout.tag.is_some(), layout, brackets: Brackets::default(), tags }
    }

    /// Whether `line` is a comment. Inside a sentence, a line that starts with `#` is seldom one.
    pub(super) fn is_comment(&self, line: &str, cells: &[Cow<'_, str>], is_inside: bool) -> bool {
        let layout = &self.layout;
        if !line.starts_with('#') {
            return false;
        }
        let fits = cells.len() == layout.columns;
        let tag = layout.tag.filter(|_| fits).map(|column| &*cells[column]);
        if layout.word > 0 {
            // The first cell is an index or an id, and few ids start with `#`.
            return layout.dialect != Dialect::Plain || tag.and_then(tag::parse).is_none();
        }
        if looks_like_comment(line) {
            let is_row = |cell: &str| tag::parse(cell).is_some() || cell.parse::<u32>().is_ok();
            return !(fits && (is_inside || tag.is_some_and(is_row)));
        }
        let is_row = fits && tag.is_none_or(|cell| self.tags.is_tag(cell));
        !is_row && !is_inside && !is_hashtag(line)
    }

    /// The word in `cells`. `place` names the row, for a warning.
    pub(super) fn word(
        &mut self,
        cells: &[Cow<'_, str>],
        context: &mut ReadContext,
        place: impl Fn() -> String,
    ) -> Result<TaggedWord> {
        self.check_width(cells)?;
        let mut tag = None;
        if context.purpose == Purpose::Annotations {
            tag = self.tag(cells, context, &place)?;
            context.used.label_names |= self.tags.has_used_names;
            for what in self.tags.take_warnings().filter(|_| self.layout.dialect == Dialect::Plain)
            {
                context.warnings.add(what, place());
            }
        }
        let layout = &self.layout;
        let space_after = match layout.dialect {
            Dialect::Conllu => Some(!has_note(&cells[treebank::MISC], "SpaceAfter=No")),
            _ => layout.notes.filter(|&at| has_note(&cells[at], "NoSpaceAfter")).map(|_| false),
        };
        Ok(TaggedWord {
            text: cells[layout.word].as_ref().into(),
            part_of_speech: layout.part_of_speech.map(|column| cells[column].as_ref().into()),
            tag,
            space_after,
        })
    }

    /// Whether the notes of this row say that its sentence ends with it.
    pub(super) fn ends_sentence(&self, cells: &[Cow<'_, str>]) -> bool {
        let notes = self.layout.notes.and_then(|column| cells.get(column));
        notes.is_some_and(|notes| has_note(notes, "EndOfSentence"))
    }

    fn check_width(&self, cells: &[Cow<'_, str>]) -> Result<()> {
        let ColumnLayout { columns, dialect, .. } = self.layout;
        let is_spare = |cell: &Cow<'_, str>| cell.is_empty() || dialect == Dialect::OntoNotes;
        if cells.get(columns..).is_some_and(|extra| extra.iter().all(is_spare)) {
            return Ok(());
        }
        let cause =
            format!("this line has {} of the {columns} columns that the others have", cells.len());
        let cure =
            "give each token one line, with every column; <opt:skip_bad> leaves such sentences out";
        Err(Error::input(cause).with_cure(cure))
    }

    fn tag(
        &mut self,
        cells: &[Cow<'_, str>],
        context: &mut ReadContext,
        place: impl Fn() -> String,
    ) -> Result<ColumnTag> {
        let names = &context.options.label_names;
        match (self.layout.dialect, self.layout.tag) {
            (Dialect::OntoNotes, Some(column)) => {
                // `tag` adds its column after however many the sentence has.
                let added = cells.last().filter(|_| context.options.is_prediction);
                let added = added.and_then(|cell| tag::parse(cell));
                added.map_or_else(|| self.brackets.read(&cells[column]), Ok)
            }
            (_, Some(column)) => self.tags.read(&cells[column], names),
            (Dialect::Conllu, None) => {
                let notes = || cells[treebank::MISC].split('|');
                if let Some(tag) = notes().find_map(treebank::tag_in) {
                    self.has_labels = true;
                    return self.tags.read(tag, names);
                }
                if !self.has_labels && notes().any(|note| note.starts_with("Entity=")) {
                    let what = "left out `Entity=`, which marks all mentions for coreference; \
                        tags of names are read under `NE=`";
                    context.warnings.add(what, place());
                }
                Ok(None)
            }
            (_, None) => Ok(None),
        }
    }
}

fn has_note(notes: &str, wanted: &str) -> bool {
    notes.split('|').any(|note| note == wanted)
}
