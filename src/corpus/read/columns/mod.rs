//! Files with a token a row: CoNLL's and their many kin, CoNLL-U, and spreadsheets.

mod cells;
mod comments;
mod layout;
mod sentences;
mod tag;

use std::borrow::Cow;

pub(super) use layout::ColumnLayout;
pub(super) use sentences::{SentenceBuilder, TaggedWord};
pub(super) use tag::named_tag;

use super::input::{MAX_RECORD_BYTES, TextInput, content};
use super::parser::{FormatParser, ReadContext};
use crate::corpus::Purpose;
use crate::error::{Error, Result};
use crate::text::{Document, Lines, Passthrough, Row};
use comments::{is_document_mark, looks_like_comment};

/// The sentences in a document, where a file marks no documents.
const UNMARKED_SENTENCES: usize = 20;
/// Even a marked document ends here, which bounds memory.
const MAX_SENTENCES: usize = 2000;

pub(super) struct ColumnParser {
    layout: ColumnLayout,
    sentences: SentenceBuilder,
    /// The sentence being read, and where in `lines` each of its rows ends.
    words: Vec<TaggedWord>,
    row_ends: Vec<usize>,
    /// Set by a bad row, if bad records are skipped.
    is_spoilt: bool,
    lines: Lines,
    id: Option<String>,
    first_line: usize,
    sentence_id: String,
    last_index: u64,
    /// What is left of a CoNLL-U token of several words.
    multiword_rest: String,
    multiword_is_spaced: bool,
    first_stray_line: Option<usize>,
    has_labels: bool,
}

impl ColumnParser {
    pub(super) fn new(layout: ColumnLayout) -> Self {
        Self {
            has_labels: layout.tag.is_some(),
            layout,
            sentences: SentenceBuilder::default(),
            words: Vec::new(),
            row_ends: Vec::new(),
            is_spoilt: false,
            lines: Lines::default(),
            id: None,
            first_line: 1,
            sentence_id: String::new(),
            last_index: 0,
            multiword_rest: String::new(),
            multiword_is_spaced: true,
            first_stray_line: None,
        }
    }

    fn end_sentence(&mut self, line: usize) {
        if std::mem::take(&mut self.is_spoilt) {
            for word in &mut self.words {
                word.text.clear();
            }
        }
        let mut tokens = self.sentences.token_count()..;
        for (word, end) in self.words.iter().zip(self.row_ends.drain(..)) {
            let token = if word.is_blank() { None } else { tokens.next() };
            self.lines.rows.push((end, token.map_or(Row::Other, Row::Token)));
        }
        self.sentences.push(&self.words);
        if self.sentences.stray_openings > 0 {
            self.first_stray_line.get_or_insert(line.saturating_sub(self.words.len()));
        }
        self.words.clear();
    }

    fn take_document(&mut self, input: &TextInput) -> Document {
        let mut lines = Lines {
            separator: self.layout.separator,
            is_conllu: self.layout.is_conllu,
            ..std::mem::take(&mut self.lines)
        };
        lines.rows.sort_by_key(|&(end, _)| end);
        let first_line = std::mem::replace(&mut self.first_line, input.line());
        Document {
            id: Some(self.id.take().unwrap_or_else(|| input.place(first_line))),
            annotated: self.has_labels,
            passthrough: Passthrough::Lines(lines),
            ..self.sentences.take()
        }
    }

    /// Whether this row starts a sentence, though no blank line came before it.
    fn starts_sentence(&mut self, cells: &[Cow<'_, str>]) -> bool {
        let id = self.layout.sentence.and_then(|column| cells.get(column));
        let has_new_id = id.is_some_and(|id| !id.is_empty() && *id != self.sentence_id);
        if let Some(id) = id.filter(|_| has_new_id) {
            self.sentence_id = id.to_string();
        }
        let index = self.layout.index.and_then(|column| cells.get(column)?.parse().ok());
        has_new_id
            || index.is_some_and(|index| index < std::mem::replace(&mut self.last_index, index))
    }

    fn word(&mut self, cells: &[Cow<'_, str>], context: &ReadContext) -> Result<TaggedWord> {
        let layout = &self.layout;
        let wants_labels = context.purpose == Purpose::Annotations;
        let extra = cells.get(layout.columns..);
        let names = &context.options.label_names;
        if extra.is_none_or(|extra| extra.iter().any(|cell| !cell.is_empty())) {
            let cause = format!(
                "this line has {} of the {} columns that the others have",
                cells.len(),
                layout.columns
            );
            let cure =
                "give each token one line, with every column; --skip-bad leaves such sentences out";
            return Err(Error::input(cause).with_cure(cure));
        }
        let mut word = TaggedWord {
            text: cells[layout.word].as_ref().into(),
            part_of_speech: layout.part_of_speech.map(|column| cells[column].as_ref().into()),
            tag: None,
            space_after: None,
        };
        let is_token = !layout.is_conllu || !cells[0].contains(['-', '.']);
        if let Some(column) = layout.tag.filter(|_| wants_labels && is_token) {
            word.tag = named_tag(&cells[column], names, layout.has_bare_labels)?;
        }
        if layout.is_conllu {
            let mut notes = cells[9].split('|').filter_map(|note| note.split_once('='));
            let is_spaced = !notes.clone().any(|note| note == ("SpaceAfter", "No"));
            let name = notes.find(|(key, _)| matches!(*key, "NER" | "NE" | "ner" | "name"));
            if let Some((_, tag)) = name.filter(|_| wants_labels && layout.tag.is_none()) {
                word.tag = named_tag(tag, names, true)?;
                self.has_labels = true;
            }
            word.space_after = Some(self.is_spaced_in_conllu(&cells[0], &word.text, is_spaced));
            if !is_token {
                word.text.clear();
                word.space_after = Some(false);
            }
        }
        Ok(word)
    }

    /// `don't` is one line and its two words two more; they are joined if they spell it.
    fn is_spaced_in_conllu(&mut self, index: &str, form: &str, is_spaced: bool) -> bool {
        if index.contains('-') {
            self.multiword_rest = form.into();
            self.multiword_is_spaced = is_spaced;
        } else if let Some(rest) = self.multiword_rest.strip_prefix(form) {
            self.multiword_rest = rest.into();
            return self.multiword_rest.is_empty() && self.multiword_is_spaced;
        } else {
            self.multiword_rest.clear();
        }
        is_spaced
    }

    /// Takes in one line. Returns whether a document ended before it, and it must be given again.
    fn read_line(
        &mut self,
        whole: &str,
        input: &TextInput,
        context: &mut ReadContext,
    ) -> Result<bool> {
        let line = content(whole);
        let number = input.line();
        let separator = self.layout.separator;
        let padding: &[char] =
            if separator == ' ' { &['\n', '\r', ' ', '\t'] } else { &['\n', '\r'] };
        let row_end = self.lines.text.len() + whole.trim_end_matches(padding).len();
        let mut cells = cells::cells(line, separator);
        // A space can be a token, as in Chinese text with a character a line.
        if separator == ' '
            && line.starts_with(' ')
            && cells.len() + 1 == self.layout.columns
            && self.layout.columns > 1
        {
            cells.insert(0, "".into());
        }
        let limit = if self.layout.has_document_marks { MAX_SENTENCES } else { UNMARKED_SENTENCES };
        if self.layout.header_line.is_some_and(|header| number <= header) {
            if self.layout.header_line == Some(number) {
                self.lines.rows.push((row_end, Row::Header));
            }
        } else if cells::is_empty(line, separator)
            && (self.layout.columns > 1 || line.trim().is_empty())
        {
            // Where a column numbers the sentences, an empty row is only that.
            if self.layout.sentence.is_none() {
                self.end_sentence(number);
            }
        } else if is_document_mark(line) {
            self.end_sentence(number);
            if self.sentences.count() > 0 {
                return Ok(true);
            }
            match line.strip_prefix("# newdoc") {
                Some(rest) => self.id = rest.split_once('=').map(|(_, id)| id.trim().into()),
                None => self.lines.rows.push((row_end, Row::Other)),
            }
        } else {
            if self.starts_sentence(&cells) {
                self.end_sentence(number);
            }
            if self.words.is_empty() && self.sentences.count() >= limit {
                return Ok(true);
            }
            let is_row =
                |cell: &Cow<'_, str>| named_tag(cell, &context.options.label_names, false).is_ok();
            let has_tag = self.layout.tag.and_then(|column| cells.get(column)).is_some_and(is_row);
            let is_comment = looks_like_comment(line)
                && !(cells.len() == self.layout.columns && (has_tag || !self.words.is_empty()));
            if !is_comment {
                match self.word(&cells, context) {
                    Ok(word) => {
                        self.words.push(word);
                        self.row_ends.push(row_end);
                    }
                    Err(error) => {
                        context
                            .skip(error.pointing_at(line, 0..line.len()).at_line(number), input)?;
                        self.is_spoilt = true;
                    }
                }
            }
        }
        self.lines.text.push_str(whole);
        Ok(false)
    }

    /// In IOB1 a phrase opens with `I-`; in any other scheme that is a slip.
    fn report_strays(&mut self, input: &TextInput, context: &mut ReadContext) {
        let strays = std::mem::take(&mut self.sentences.stray_openings);
        if let Some(line) = self.first_stray_line.filter(|_| self.sentences.plain_begins >= strays)
        {
            let what = "a phrase in this sentence does not open with B-; read as if it did";
            context.warnings.add_many(what, input.place(line), strays);
        }
    }
}

impl FormatParser for ColumnParser {
    fn next(
        &mut self,
        input: &mut TextInput,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        while let Some(length) = input.line_length()? {
            if self.lines.text.len() > MAX_RECORD_BYTES {
                let error =
                    Error::input("this document is longer than 32 MiB").at_line(self.first_line);
                return Err(input.fatal(error.with_cure("put a blank line after each sentence")));
            }
            if self.read_line(&input.pending()[..length], input, context)? {
                return Ok(Some(self.take_document(input)));
            }
            input.take(length);
            // A bad byte costs its sentence, and not the whole document.
            if let Some(error) = input.take_damage()
                && !std::mem::replace(&mut self.is_spoilt, true)
            {
                context.skip(error, input)?;
            }
        }
        self.end_sentence(input.line());
        self.report_strays(input, context);
        // Lines after the last sentence matter only to a writer that gives every line back.
        let has_lines = context.purpose == Purpose::Text && !self.lines.text.is_empty();
        Ok((self.sentences.count() > 0 || has_lines).then(|| self.take_document(input)))
    }
}
