//! Works out from a file's first lines which column holds what.

use std::borrow::Cow;

use itertools::Itertools;

use super::cells::{cells, is_empty};
use super::comments::{is_document_mark, looks_like_comment};
use super::tag;
use crate::corpus::read::input::TextInput;
use crate::corpus::read::parser::ReadContext;
use crate::corpus::{Purpose, ReadOptions};
use crate::error::{Error, Result};

const WORD_NAMES: [&str; 6] = ["word", "words", "token", "tokens", "form", "text"];
const TAG_NAMES: [&str; 10] =
    ["tag", "tags", "label", "labels", "ner", "ne", "ner_tag", "ner_tags", "entity", "iob"];
const CONLLU_COLUMNS: usize = 10;
const SAMPLE_LINES: usize = 5000;

#[derive(Clone, Debug, Default)]
pub(in crate::corpus::read) struct ColumnLayout {
    pub(super) separator: char,
    pub(super) columns: usize,
    pub(super) word: usize,
    pub(super) part_of_speech: Option<usize>,
    pub(super) tag: Option<usize>,
    /// The column that numbers the tokens of each sentence.
    pub(super) index: Option<usize>,
    /// The column whose value changes with the sentence.
    pub(super) sentence: Option<usize>,
    /// The header's line number. Any lines above it are a title.
    pub(super) header_line: Option<usize>,
    pub(super) is_conllu: bool,
    /// Tags are labels with no prefix.
    pub(super) has_bare_labels: bool,
    pub(super) has_document_marks: bool,
    doubts: Vec<String>,
}

/// The first rows, as one separator cuts them.
struct RowSample<'a> {
    separator: char,
    columns: usize,
    /// Only those with the commonest number of cells.
    rows: Vec<Vec<Cow<'a, str>>>,
    /// The share of the lines that those are.
    regularity: f64,
    header: Vec<String>,
    header_line: Option<usize>,
}

impl<'a> RowSample<'a> {
    fn new(lines: &[&'a str], separator: char) -> Self {
        let is_row = |line: &str| {
            !is_empty(line, separator) && !is_document_mark(line) && !looks_like_comment(line)
        };
        let numbered = (1..).zip(lines).take(SAMPLE_LINES).filter(|(_, line)| is_row(line));
        let mut rows =
            numbered.map(|(number, line)| (number, cells(line, separator))).collect_vec();
        let is_header = |row: &[Cow<'_, str>]| {
            let has =
                |names: &[&str]| row.iter().any(|cell| names.contains(&&*cell.to_lowercase()));
            (has(&WORD_NAMES) || has(&TAG_NAMES))
                && row.len() > 1
                && row.iter().all(|cell| tag::parse(cell).is_none() && cell.parse::<u32>().is_err())
        };
        let has_tag = |row: &[Cow<'_, str>]| row.iter().any(|cell| tag::parse(cell).is_some());
        let mut opening = rows.iter().take(5).take_while(|(_, row)| !has_tag(row));
        let header = opening.position(|(_, row)| is_header(row));
        let (header_line, header) = header.and_then(|at| rows.drain(..=at).next_back()).unzip();
        let counts = rows.iter().map(|(_, row)| row.len()).counts();
        let commonest = counts.into_iter().max_by_key(|&(columns, count)| (count, columns));
        let (columns, count) = commonest.unwrap_or((1, 0));
        Self {
            separator,
            columns,
            regularity: count as f64 / rows.len().max(1) as f64,
            rows: rows.into_iter().map(|(_, row)| row).filter(|row| row.len() == columns).collect(),
            header: header.iter().flatten().map(|cell| cell.to_lowercase()).collect(),
            header_line,
        }
    }

    /// The reading that makes most of the lines into rows with a tag.
    fn best(lines: &[&'a str]) -> Self {
        let merit = |sample: &Self| {
            let tagged =
                (1..sample.columns).map(|column| sample.tag_share(column)).fold(0.0, f64::max);
            let is_table = sample.columns > 1 && sample.regularity > 0.9;
            sample.regularity * tagged + if is_table { 0.01 } else { 0.0 }
        };
        let samples =
            ['\t', ',', ';', '|'].into_iter().map(|separator| Self::new(lines, separator));
        let spaced = Self::new(lines, ' ');
        // Spaces lose a tie: they may lie within a token, or only follow the true separator.
        let wins = |next: &Self, best: &Self| {
            merit(next) > merit(best)
                || (best.separator == ' ' && next.columns > 1 && merit(next) == merit(best))
        };
        samples.fold(spaced, |best, next| if wins(&next, &best) { next } else { best })
    }

    fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| &*row[column])
    }

    fn share(&self, column: usize, test: impl Fn(&str) -> bool) -> f64 {
        self.values(column).filter(|cell| test(cell)).count() as f64 / self.rows.len().max(1) as f64
    }

    fn tag_share(&self, column: usize) -> f64 {
        self.share(column, |cell| tag::parse(cell).is_some())
    }

    fn is_numeric(&self, column: usize) -> bool {
        self.share(column, |cell| cell.parse::<u32>().is_ok()) > 0.9
    }

    fn named(&self, names: &[&str]) -> Option<usize> {
        self.header
            .iter()
            .position(|name| names.contains(&name.as_str()))
            .filter(|&at| at < self.columns)
    }

    fn is_conllu(&self) -> bool {
        let is_index = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit());
        self.separator == '\t' && self.columns >= CONLLU_COLUMNS && self.share(0, is_index) > 0.9
    }

    /// Whether `column` counts up, from 0 or 1.
    fn is_index(&self, column: usize) -> bool {
        let numbers = self.values(column).map(|cell| cell.parse::<u64>().unwrap_or(u64::MAX));
        let steps = numbers.tuple_windows().filter(|&(a, b)| b <= 1 || b - 1 == a).count();
        self.is_numeric(column) && 10 * (steps + 1) >= 9 * self.rows.len()
    }

    /// Whether `column` has one value for runs of rows, or a value on the first row of each.
    fn is_sentence_id(&self, column: usize) -> bool {
        let runs = self.values(column).filter(|cell| !cell.is_empty()).dedup().collect_vec();
        2 * runs.len() <= self.rows.len()
            && runs.iter().all_unique()
            && runs.iter().all(|cell| cell.contains(|c: char| c.is_ascii_digit()))
    }

    fn is_part_of_speech(&self, column: usize) -> bool {
        let kinds = self.values(column).unique().count();
        let is_code = |cell: &str| !cell.is_empty() && cell != "_";
        kinds <= 300
            && (self.rows.len() < 500 || 4 * kinds < self.rows.len())
            && self.share(column, is_code) > 0.9
            && self.share(column, |cell| cell.contains(char::is_uppercase) || !cell.is_ascii())
                > 0.5
            && self.tag_share(column) < 0.5
    }

    fn tag_columns(&self) -> Vec<usize> {
        let has_phrase = |column: &usize| {
            self.values(*column).any(|cell| matches!(tag::parse(cell), Some(Some(_))))
        };
        let all = (1..self.columns).filter(|&column| self.tag_share(column) >= 0.5).collect_vec();
        // A column of nothing but O beside one with phrases is still the likelier to be the names.
        all.iter()
            .copied()
            .filter(|column| has_phrase(column) || Some(column) == all.last())
            .collect()
    }
}

impl ColumnLayout {
    /// Whether these lines can only be a column file.
    pub(in crate::corpus::read) fn is_evident(lines: &[&str]) -> bool {
        let sample = RowSample::best(lines);
        let last = sample.columns - 1;
        let has_header =
            sample.named(&WORD_NAMES[..5]).is_some() && sample.named(&TAG_NAMES).is_some();
        let has_numbers = sample.rows.len() >= 5
            && sample.is_numeric(last)
            && sample.share(last, |cell| cell == "0") >= 0.5
            && sample.share(0, |cell| cell.contains(' ')) < 0.1;
        // A line of prose may have a `U-turn` or a blood type in it, but two will not have them in step.
        let is_sure = |&column: &usize| last < 4 || sample.values(column).contains(&"O");
        let has_tags = sample.rows.len() > 1 && sample.tag_columns().iter().any(is_sure);
        lines.first().is_some_and(|first| first.starts_with("-DOCSTART-"))
            || (sample.regularity > 0.5
                && last > 0
                && (has_tags || has_header || has_numbers || sample.is_conllu()))
    }

    pub(in crate::corpus::read) fn find(
        lines: &[&str],
        options: &ReadOptions,
        purpose: Purpose,
    ) -> Result<Self> {
        let sample = RowSample::best(lines);
        let mut layout = Self {
            separator: sample.separator,
            columns: sample.columns,
            header_line: sample.header_line,
            is_conllu: sample.is_conllu(),
            has_document_marks: lines.iter().any(|line| is_document_mark(line)),
            ..Self::default()
        };
        layout.find_tags(&sample, options, purpose)?;
        layout.find_words(&sample);
        if layout.sentence == Some(layout.word) {
            let cure = "add one, and call it `word` or `token` in the header";
            return Err(Error::input("there is no column of words").with_cure(cure));
        }
        if options.ignore_pos {
            layout.part_of_speech = None;
        }
        Ok(layout)
    }

    fn find_tags(
        &mut self,
        sample: &RowSample<'_>,
        options: &ReadOptions,
        purpose: Purpose,
    ) -> Result<()> {
        let last = self.columns - 1;
        let candidates = sample.tag_columns();
        if let Some(wanted) = &options.tag_column {
            let number = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            self.tag = sample.named(&[&wanted.to_lowercase()]).or(number).filter(|&at| at <= last);
            if self.tag.is_none() {
                let cure =
                    format!("give a name from the header, or a number from 1 to {}", last + 1);
                return Err(Error::input(format!("there is no column `{wanted}`")).with_cure(cure));
            }
        } else {
            let has_numbers = last > 0 && !self.is_conllu && sample.is_numeric(last);
            self.tag = (candidates.last().copied().or(sample.named(&TAG_NAMES)))
                .or(has_numbers.then_some(last));
            if let [.., other, taken] = candidates[..]
                && purpose == Purpose::Annotations
            {
                self.doubts.push(format!(
                    "columns {} and {} could both be the tags; took the last (--tag-column picks)",
                    other + 1,
                    taken + 1
                ));
            }
        }
        if let Some(column) = self.tag {
            let has_prefix = |cell: &str| matches!(tag::parse(cell), Some(Some(_)));
            let is_bare = |cell: &str| tag::parse(cell).is_none();
            self.has_bare_labels =
                sample.share(column, has_prefix) == 0.0 && sample.share(column, is_bare) > 0.0;
            let first_is_odd = sample
                .rows
                .first()
                .is_some_and(|row| is_bare(&row[column]) && !row[column].contains(['-', '_']));
            let is_title = first_is_odd
                && !self.has_bare_labels
                && sample.values(column).skip(1).all(|cell| !is_bare(cell));
            if self.header_line.is_none() && is_title && sample.rows[0][column].chars().count() > 3
            {
                self.header_line = Some(1);
                self.doubts.push("took the first line for a header".into());
            }
        }
        Ok(())
    }

    fn find_words(&mut self, sample: &RowSample<'_>) {
        if self.is_conllu {
            let is_filled = |column: &usize| sample.share(*column, |cell| cell != "_") > 0.5;
            self.word = 1;
            self.part_of_speech = [4, 3].into_iter().find(is_filled);
            return;
        }
        let end = self.tag.filter(|&column| column > 0).unwrap_or(self.columns);
        let is_id =
            |name: &String| name.starts_with("sent") && !WORD_NAMES.contains(&name.as_str());
        self.sentence = sample.header.iter().take(self.columns).position(is_id);
        let mut word = 0;
        while word + 1 < end && sample.named(&WORD_NAMES) != Some(word) {
            if self.sentence == Some(word)
                || (self.sentence.is_none() && sample.is_sentence_id(word))
            {
                self.sentence = Some(word);
            } else if sample.is_index(word) {
                self.index = Some(word);
            } else {
                break;
            }
            word += 1;
        }
        self.word = sample.named(&WORD_NAMES).unwrap_or(word);
        let next = Some(self.word + 1).filter(|&next| next < end && sample.is_part_of_speech(next));
        self.part_of_speech = sample.named(&["pos", "xpos", "upos", "pos_tag"]).or(next);
    }

    pub(in crate::corpus::read) fn report(&self, input: &TextInput, context: &mut ReadContext) {
        for doubt in &self.doubts {
            context.warnings.add(doubt, input.name());
        }
    }
}
