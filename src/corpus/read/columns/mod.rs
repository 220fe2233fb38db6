//! Files with a token a row: CoNLL's and their many kin, CoNLL-U, and spreadsheets.

mod cells;
mod comments;
mod evidence;
mod layout;
mod multiword;
mod ontonotes;
mod piped;
mod row;
mod sample;
mod sentences;
mod tag;
mod tag_column;

#[cfg(test)]
mod tests;

use std::borrow::Cow;

pub(super) use cells::without_colour;
pub(super) use evidence::{ColumnEvidence, refuse_tag_sequences};
pub(super) use layout::ColumnLayout;
pub(super) use piped::PipedParser;
pub(super) use sentences::{SentenceBuilder, TaggedWord};
pub(super) use tag::{ColumnTag, TagCensus, TagPrefix, TagReader, Tagged, parse as parse_tag};

use super::input::{MAX_RECORD_BYTES, TextInput, content, too_long};
use super::parser::{FormatParser, ReadContext};
use crate::corpus::Purpose;
use crate::error::Result;
use crate::text::{Document, Lines, Passthrough, Row};
use comments::{document_id, is_document_mark};
use layout::Dialect;
use multiword::Multiword;
use row::RowReader;

/// The sentences in a document, where a file marks no documents.
const UNMARKED_SENTENCES: usize = 20;
/// Even a marked document ends here, which bounds memory.
const MAX_SENTENCES: usize = 2000;

#[derive(Default)]
pub(super) struct ColumnParser {
    rows: RowReader,
    sentences: SentenceBuilder,
    /// The sentence being read, and where in `lines` each of its rows ends.
    words: Vec<TaggedWord>,
    row_ends: Vec<usize>,
    multiwords: Vec<Multiword>,
    /// Set by a bad row, if bad records are skipped.
    is_spoilt: bool,
    lines: Lines,
    id: Option<String>,
    first_line: usize,
    /// The last value of each of the layout's keys.
    keys: Vec<String>,
    last_index: u64,
    first_stray_line: Option<usize>,
}

impl ColumnParser {
    pub(super) fn new(layout: ColumnLayout) -> Self {
        Self {
            keys: vec![String::new(); layout.keys.len()],
            rows: RowReader::new(layout),
            first_line: 1,
            ..Self::default()
        }
    }

    fn end_sentence(&mut self, input: &TextInput, context: &mut ReadContext) {
        if self.rows.brackets.close() {
            let what = "a name is never closed; ended it with its sentence";
            context.warnings.add(what, input.place(input.line()));
        }
        for multiword in self.multiwords.drain(..) {
            multiword.apply(&mut self.words);
        }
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
            self.first_stray_line.get_or_insert(input.line().saturating_sub(self.words.len()));
        }
        self.words.clear();
    }

    fn take_document(&mut self, input: &TextInput) -> Document {
        let mut lines = Lines {
            separator: self.rows.layout.separator,
            is_conllu: self.rows.layout.dialect == Dialect::Conllu,
            tag_key: self.rows.layout.tag_key.clone(),
            ..std::mem::take(&mut self.lines)
        };
        lines.rows.sort_by_key(|&(end, _)| end);
        let first_line = std::mem::replace(&mut self.first_line, input.line());
        Document {
            id: Some(self.id.take().unwrap_or_else(|| input.place(first_line))),
            annotated: self.rows.has_labels,
            passthrough: Passthrough::Lines(lines),
            ..self.sentences.take()
        }
    }

    /// Whether this row starts a sentence, though no blank line came before it.
    fn starts_sentence(&mut self, cells: &[Cow<'_, str>]) -> bool {
        let layout = &self.rows.layout;
        // R and pandas may spell an empty cell out.
        let is_given = |key: &str| !matches!(key, "" | "NA" | "NaN" | "nan");
        let mut has_new_key = false;
        for (&column, last) in layout.keys.iter().zip(&mut self.keys) {
            if let Some(key) = cells.get(column).filter(|key| is_given(key) && *key != last) {
                *last = key.to_string();
                has_new_key = true;
            }
        }
        let index = layout.index.and_then(|column| cells.get(column)?.parse().ok());
        let is_numbered_anew =
            index.is_some_and(|index| index < std::mem::replace(&mut self.last_index, index));
        has_new_key || is_numbered_anew
    }

    fn push_word(&mut self, word: TaggedWord, first_cell: &str, row_end: usize) {
        // A range or an empty node is no word, so it neither has a tag nor ends a name.
        if self.rows.layout.dialect == Dialect::Conllu && first_cell.contains(['-', '.']) {
            self.multiwords.extend(Multiword::new(first_cell, word, self.words.len()));
            self.lines.rows.push((row_end, Row::NoWord));
        } else {
            self.words.push(word);
            self.row_ends.push(row_end);
        }
    }

    /// Takes in one line. Returns whether a document ended before it, and it must be given again.
    fn read_line(
        &mut self,
        whole: &str,
        input: &TextInput,
        context: &mut ReadContext,
    ) -> Result<bool> {
        let line = &*without_colour(content(whole));
        let number = input.line();
        let ColumnLayout { separator, columns, header_line, has_sentence_key, .. } =
            self.rows.layout;
        let padding: &[char] =
            if separator == ' ' { &['\n', '\r', ' ', '\t'] } else { &['\n', '\r'] };
        let row_end = self.lines.text.len() + whole.trim_end_matches(padding).len();
        let mut cells = cells::cells(line, separator);
        // A space can be a token, as in Chinese text with a character a line.
        if separator == ' ' && line.starts_with(' ') && cells.len() + 1 == columns && columns > 1 {
            cells.insert(0, "".into());
        }
        if header_line.is_some_and(|header| number <= header) {
            if header_line == Some(number) {
                self.lines.rows.push((row_end, Row::Header));
            }
        } else if cells::is_empty(line, separator) && (columns > 1 || line.trim().is_empty()) {
            if !has_sentence_key {
                self.end_sentence(input, context);
            }
        } else if is_document_mark(line) {
            self.end_sentence(input, context);
            if self.sentences.count() > 0 {
                return Ok(true);
            }
            if line.starts_with('#') {
                self.id = document_id(line).map(str::to_owned);
            } else {
                self.lines.rows.push((row_end, Row::Other));
            }
        } else {
            let is_comment = self.rows.is_comment(line, &cells, !self.words.is_empty());
            if !is_comment && self.starts_sentence(&cells) {
                self.end_sentence(input, context);
            }
            let has_marks = self.rows.layout.has_document_marks;
            let limit = if has_marks { MAX_SENTENCES } else { UNMARKED_SENTENCES };
            if self.words.is_empty() && self.sentences.count() >= limit {
                return Ok(true);
            }
            if !is_comment {
                match self.rows.word(&cells, context, || input.place(number)) {
                    Ok(word) => self.push_word(word, &cells[0], row_end),
                    Err(error) => {
                        context
                            .skip(error.pointing_at(line, 0..line.len()).at_line(number), input)?;
                        self.is_spoilt = true;
                    }
                }
                if self.rows.ends_sentence(&cells) {
                    self.end_sentence(input, context);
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
                let error = too_long("document").at_line(self.first_line);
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
        self.end_sentence(input, context);
        self.report_strays(input, context);
        // Lines after the last sentence matter only to a writer that gives every line back.
        let has_lines = context.purpose == Purpose::Text && !self.lines.text.is_empty();
        Ok((self.sentences.count() > 0 || has_lines).then(|| self.take_document(input)))
    }
}
