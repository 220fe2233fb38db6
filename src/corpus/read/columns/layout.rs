//! Works out from a file's first lines which column holds what.

use super::comments::is_document_mark;
use super::ontonotes;
use super::sample::{RowSample, WORD_NAMES};
use super::tag::{self, TagCensus};
use super::tag_column::TagColumn;
use crate::corpus::read::input::TextInput;
use crate::corpus::read::parser::ReadContext;
use crate::corpus::{Purpose, ReadOptions, treebank};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Dialect {
    #[default]
    Plain,
    Conllu,
    /// CoNLL-2012, whose names are in brackets.
    OntoNotes,
}

#[derive(Clone, Debug, Default)]
pub(in crate::corpus::read) struct ColumnLayout {
    pub(super) dialect: Dialect,
    pub(super) separator: char,
    pub(super) columns: usize,
    pub(super) word: usize,
    pub(super) part_of_speech: Option<usize>,
    pub(super) tag: Option<usize>,
    /// What stands before the first tag in CoNLL-U's notes.
    pub(super) tag_key: Option<String>,
    /// Of the first tags.
    pub(super) census: TagCensus,
    /// The column that numbers the tokens of each sentence.
    pub(super) index: Option<usize>,
    /// The columns that name a document or a sentence. A new value in any starts a sentence.
    pub(super) keys: Vec<usize>,
    /// Whether one of those numbers the sentences, so that an empty row ends none.
    pub(super) has_sentence_key: bool,
    /// HIPE's column of notes, which marks spaces and the ends of sentences.
    pub(super) notes: Option<usize>,
    /// The header's line number. Any lines above it are a title.
    pub(super) header_line: Option<usize>,
    pub(super) has_document_marks: bool,
    rival_tag: Option<usize>,
    is_header_a_guess: bool,
}

impl ColumnLayout {
    /// Finds the layout, and warns of what it had to guess.
    pub(in crate::corpus::read) fn find(
        lines: &[&str],
        input: &TextInput,
        context: &mut ReadContext,
    ) -> Result<Self> {
        let mut layout = Self::of_sample(&RowSample::best(lines), &context.options)?;
        layout.has_document_marks = lines.iter().any(|line| is_document_mark(line));
        context.used.tag_column = true;
        if context.options.ignore_pos {
            layout.part_of_speech = None;
        }
        if layout.is_header_a_guess {
            context.warnings.add("took the first line for a header", input.name());
        }
        if let Some((taken, rival)) = layout.tag.zip(layout.rival_tag)
            && context.purpose == Purpose::Annotations
        {
            let doubt = format!(
                "columns {} and {} could both be the tags; took column {} (<opt:tag_column> picks)",
                taken.min(rival) + 1,
                taken.max(rival) + 1,
                taken + 1
            );
            context.warnings.add(&doubt, input.name());
        }
        Ok(layout)
    }

    pub(super) fn of_sample(sample: &RowSample<'_>, options: &ReadOptions) -> Result<Self> {
        let mut layout = Self {
            separator: sample.separator,
            columns: sample.columns,
            header_line: sample.header_line,
            ..Self::default()
        };
        if sample.is_ontonotes {
            return Ok(Self {
                dialect: Dialect::OntoNotes,
                word: ontonotes::WORD,
                part_of_speech: Some(ontonotes::PART_OF_SPEECH),
                tag: Some(ontonotes::NAMES),
                ..layout
            });
        }
        layout.find_tags(sample, options)?;
        if sample.is_conllu() {
            let is_filled = |column: &usize| sample.share(*column, |cell| cell != "_") > 0.5;
            layout.dialect = Dialect::Conllu;
            layout.word = 1;
            layout.part_of_speech = [4, 3].into_iter().find(is_filled);
            layout.tag.take_if(|column| *column == treebank::MISC);
            let notes = || sample.values(treebank::MISC).flat_map(|cell| cell.split('|'));
            layout.tag_key = notes().find_map(treebank::key_in).map(str::to_owned);
            if layout.tag.is_none() {
                layout.census = TagCensus::of(notes().filter_map(treebank::tag_in));
            }
        } else {
            layout.find_words(sample)?;
        }
        Ok(layout)
    }

    fn find_tags(&mut self, sample: &RowSample<'_>, options: &ReadOptions) -> Result<()> {
        let found = match &options.tag_column {
            Some(wanted) => Some(TagColumn::named(sample, wanted)?),
            None => TagColumn::find(sample, options),
        };
        let Some(TagColumn { column, rival }) = found else { return Ok(()) };
        self.tag = Some(column);
        self.rival_tag = rival;
        self.census = sample.censuses[column].clone();
        let later = TagCensus::of(sample.values(column).skip(1));
        let is_title = |cell: &str| {
            cell.chars().count() > 3 && tag::parse(cell).is_none() && !cell.contains(['-', '_'])
        };
        if self.header_line.is_none()
            && later.has_prefixes()
            && !later.has_bare_labels()
            && sample.values(column).next().is_some_and(is_title)
        {
            self.header_line = Some(1);
            self.is_header_a_guess = true;
            self.census = later;
        }
        Ok(())
    }

    fn find_words(&mut self, sample: &RowSample<'_>) -> Result<()> {
        let (start, end) = match self.tag {
            Some(0) if self.columns > 1 => (1, self.columns),
            Some(column @ 1..) => (0, column),
            _ => (0, self.columns),
        };
        let is_called = |column: usize, stem: &str| {
            sample.header.get(column).is_some_and(|name| name.starts_with(stem))
        };
        let is_named_key = |&column: &usize| is_called(column, "sent") || is_called(column, "doc");
        self.keys = (0..self.columns).filter(is_named_key).collect();
        let named_word = sample.named(&WORD_NAMES);
        let mut word = start;
        while word + 1 < end && named_word != Some(word) {
            if !self.keys.contains(&word) {
                if sample.is_key(word, !self.keys.is_empty()) {
                    self.keys.push(word);
                } else if sample.is_index(word) {
                    self.index = Some(word);
                } else {
                    break;
                }
            }
            word += 1;
        }
        self.word = named_word.unwrap_or(word);
        if self.keys.contains(&self.word) || sample.share(self.word, str::is_empty) == 1.0 {
            let cure = "add one, and call it `word` or `token` in the header";
            return Err(Error::input("there is no column of words").with_cure(cure));
        }
        self.has_sentence_key = self.keys.iter().any(|&key| !is_called(key, "doc"));
        self.notes = sample.named(&["misc"]);
        let next = Some(self.word + 1).filter(|&next| next < end && sample.is_part_of_speech(next));
        self.part_of_speech = sample.named(&["pos", "xpos", "upos", "pos_tag"]).or(next);
        Ok(())
    }
}
