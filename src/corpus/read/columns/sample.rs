//! The first rows of a column file, and what each column looks like.

use std::borrow::Cow;

use itertools::Itertools;

use super::cells::{cells, is_empty};
use super::comments::{is_document_mark, looks_like_comment};
use super::ontonotes;
use super::tag::{self, TagCensus};
use crate::corpus::treebank;
use crate::text::is_unspaced;

/// What a header calls the words. `text` is last, for it is also what a table calls its texts.
pub(super) const WORD_NAMES: [&str; 6] = ["word", "words", "token", "tokens", "form", "text"];
/// What a header calls the tags, the surest names first.
pub(super) const TAG_NAMES: [&str; 12] = [
    "ner",
    "ne",
    "ner_tag",
    "ner_tags",
    "ne-coarse-lit",
    "entity",
    "gold",
    "label",
    "labels",
    "tag",
    "tags",
    "iob",
];
const SAMPLE_LINES: usize = 5000;

/// The first rows, as one separator cuts them.
pub(super) struct RowSample<'a> {
    pub(super) separator: char,
    pub(super) columns: usize,
    /// Only those with the commonest number of cells.
    pub(super) rows: Vec<Vec<Cow<'a, str>>>,
    /// The share of the lines that those are.
    pub(super) regularity: f64,
    pub(super) header: Vec<String>,
    pub(super) header_line: Option<usize>,
    /// One for each column.
    pub(super) censuses: Vec<TagCensus>,
    pub(super) is_ontonotes: bool,
}

fn has_tag(row: &[Cow<'_, str>]) -> bool {
    row.iter().any(|cell| tag::parse(cell).is_some())
}

fn is_header(row: &[Cow<'_, str>]) -> bool {
    let has = |names: &[&str]| row.iter().any(|cell| names.contains(&&*cell.to_lowercase()));
    (has(&WORD_NAMES) || has(&TAG_NAMES))
        && row.len() > 1
        && row.iter().all(|cell| cell != "o" && cell.parse::<u32>().is_err())
}

impl<'a> RowSample<'a> {
    fn new(lines: &[&'a str], separator: char) -> Self {
        let row_of = |(number, line): (usize, &&'a str)| {
            if is_empty(line, separator) || is_document_mark(line) || looks_like_comment(line) {
                return None;
            }
            let row = cells(line, separator);
            (!line.starts_with('#') || has_tag(&row[1..])).then_some((number, row))
        };
        let mut rows = (1..).zip(lines).take(SAMPLE_LINES).filter_map(row_of).collect_vec();
        let mut opening = rows.iter().take(5).take_while(|(_, row)| !has_tag(row));
        let header = opening.position(|(_, row)| is_header(row));
        let (header_line, header) = header.and_then(|at| rows.drain(..=at).next_back()).unzip();
        let mut rows = rows.into_iter().map(|(_, row)| row).collect_vec();
        let bracketed = rows.iter().filter(|row| ontonotes::is_row(row)).count();
        let is_ontonotes = separator == ' ' && 10 * bracketed > 9 * rows.len();
        if is_ontonotes {
            rows.iter_mut().for_each(|row| row.truncate(ontonotes::COLUMNS));
        }
        let counts = rows.iter().map(Vec::len).counts();
        let commonest = counts.into_iter().max_by_key(|&(columns, count)| (count, columns));
        let (columns, count) = commonest.unwrap_or((1, 0));
        let regularity = count as f64 / rows.len().max(1) as f64;
        rows.retain(|row| row.len() == columns);
        let census = |column: usize| TagCensus::of(rows.iter().map(|row| &*row[column]));
        Self {
            separator,
            columns,
            regularity,
            censuses: (0..columns).map(census).collect(),
            rows,
            header: header.iter().flatten().map(|cell| cell.to_lowercase()).collect(),
            header_line,
            is_ontonotes,
        }
    }

    /// The reading that makes most of the lines into rows with a tag.
    pub(super) fn best(lines: &[&'a str]) -> Self {
        let spaced = Self::new(lines, ' ');
        if spaced.is_ontonotes {
            return spaced;
        }
        // Spaces lose a tie: they may lie within a token, or only follow the true separator.
        let wins = |next: &Self, best: &Self| {
            next.merit() > best.merit()
                || (best.separator == ' ' && next.columns > 1 && next.merit() == best.merit())
        };
        let samples = ['\t', ',', ';', '|'].map(|separator| Self::new(lines, separator));
        samples.into_iter().fold(spaced, |best, next| if wins(&next, &best) { next } else { best })
    }

    fn merit(&self) -> f64 {
        if self.columns == 1 {
            return 0.0;
        }
        let tagged = self.censuses.iter().map(TagCensus::share).fold(0.0, f64::max);
        self.regularity * tagged + if self.regularity > 0.9 { 0.01 } else { 0.0 }
    }

    pub(super) fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| &*row[column])
    }

    pub(super) fn share(&self, column: usize, test: impl Fn(&str) -> bool) -> f64 {
        self.values(column).filter(|cell| test(cell)).count() as f64 / self.rows.len().max(1) as f64
    }

    pub(super) fn is_numeric(&self, column: usize) -> bool {
        self.share(column, |cell| cell.parse::<u32>().is_ok()) > 0.9
    }

    /// The column that the header calls by the first of `names` that it has.
    pub(super) fn named(&self, names: &[&str]) -> Option<usize> {
        let position =
            |name: &&str| self.header.iter().take(self.columns).position(|at| at == name);
        names.iter().find_map(position)
    }

    pub(super) fn is_conllu(&self) -> bool {
        let is_index = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit());
        self.separator == '\t'
            && self.columns >= treebank::COLUMNS
            && self.share(0, is_index) > 0.9
            && self.rows.iter().flatten().any(|cell| cell == "_")
    }

    /// Whether `column` counts up, from 0 or 1.
    pub(super) fn is_index(&self, column: usize) -> bool {
        let numbers = self.values(column).map(|cell| cell.parse::<u64>().unwrap_or(u64::MAX));
        let steps = numbers.tuple_windows().filter(|&(a, b)| b <= 1 || b - 1 == a).count();
        self.is_numeric(column) && 10 * (steps + 1) >= 9 * self.rows.len()
    }

    /// Whether `column` has one value for runs of rows, or a value on the first row of each. The
    /// values of an `inner` key, such as a sentence's number in its document, come again.
    pub(super) fn is_key(&self, column: usize, is_inner: bool) -> bool {
        let runs = self.values(column).filter(|cell| !cell.is_empty()).dedup().collect_vec();
        2 * runs.len() <= self.rows.len()
            && (is_inner || runs.iter().all_unique())
            && runs.iter().all(|cell| cell.contains(|c: char| c.is_ascii_digit()))
    }

    pub(super) fn is_part_of_speech(&self, column: usize) -> bool {
        let kinds = self.values(column).unique().count();
        let is_code = |cell: &str| !cell.is_empty() && cell != "_";
        kinds <= 300
            && (self.rows.len() < 500 || 4 * kinds < self.rows.len())
            && self.share(column, is_code) > 0.9
            && self.share(column, |cell| cell.contains(char::is_uppercase) || !cell.is_ascii())
                > 0.5
            && self.censuses[column].share() < 0.5
    }

    /// Whether the cells of `column` are too long to be tokens. A Vietnamese token may have a space.
    pub(super) fn holds_sentences(&self, column: usize) -> bool {
        let is_long = |cell: &str| {
            cell.matches(' ').count() > 1 || cell.chars().filter(|&c| is_unspaced(c)).count() > 15
        };
        self.share(column, is_long) > 0.4 || self.share(column, |cell| cell.contains(' ')) > 0.7
    }
}
