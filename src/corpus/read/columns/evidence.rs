//! Whether a file has a token a row, when neither a flag nor its extension says so.
//!
//! A text that is read as columns loses all but a word of each line, so the evidence must be strong.

use super::cells::cells;
use super::layout::ColumnLayout;
use super::sample::{RowSample, TAG_NAMES, WORD_NAMES};
use super::tag;
use crate::corpus::ReadOptions;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::corpus::read) enum ColumnEvidence {
    Sure,
    /// It could be columns, or as well a list of scores or blood groups.
    Doubtful,
    Absent,
}

impl ColumnEvidence {
    pub(in crate::corpus::read) fn of(lines: &[&str]) -> Self {
        if lines.first().is_some_and(|first| first.starts_with("-DOCSTART-")) {
            return Self::Sure;
        }
        let sample = RowSample::best(lines);
        if sample.regularity <= 0.5 || sample.columns == 1 {
            return Self::Absent;
        }
        let has_header =
            sample.named(&WORD_NAMES[..5]).is_some() && sample.named(&TAG_NAMES).is_some();
        match ColumnLayout::of_sample(&sample, &ReadOptions::default()) {
            _ if sample.is_ontonotes => Self::Sure,
            Ok(layout) if sample.holds_sentences(layout.word) => Self::Absent,
            _ if has_header || sample.is_conllu() => Self::Sure,
            Ok(ColumnLayout { tag: Some(tag), word, .. }) if sample.rows.len() > 1 => {
                Self::of_cells(&sample, word, tag)
            }
            Ok(_) => Self::Absent,
            // There are tags and no words, which the reader will say.
            Err(_) if sample.censuses.iter().any(|census| census.has_sure_tags()) => Self::Sure,
            Err(_) => Self::Absent,
        }
    }

    fn of_cells(sample: &RowSample<'_>, word: usize, tag: usize) -> Self {
        let census = &sample.censuses[tag];
        let is_plain = |cell: &str| !cell.starts_with(char::is_uppercase);
        if sample.is_numeric(tag) {
            let is_mostly_zero = sample.share(tag, |cell| cell == "0") >= 0.5;
            let has_punctuation = sample.values(word).any(|cell| matches!(cell, "." | "," | "。"));
            let is_table_of_texts = sample.named(&["text"]).is_some();
            return match sample.rows.len() >= 5 && is_mostly_zero {
                true if has_punctuation => Self::Sure,
                true if !is_table_of_texts => Self::Doubtful,
                _ => Self::Absent,
            };
        }
        if census.has_outside() {
            let outside = || sample.rows.iter().filter(|row| row[tag].eq_ignore_ascii_case("O"));
            let plain = outside().filter(|row| is_plain(&row[word])).count();
            let is_running_text = 3 * plain >= outside().count() && census.could_be_bare_labels();
            return match (census.has_sure_tags(), census.share() >= 0.5) {
                (true, true) => Self::Sure,
                _ if is_running_text && (tag + 1 == sample.columns || tag == 0) => Self::Sure,
                (_, true) => Self::Doubtful,
                _ => Self::Absent,
            };
        }
        // A line of prose may have a `U-turn` in it, but two will not have such words in step.
        let is_label = |cell: &str| cell.len() > 3 && !cell.contains(char::is_lowercase);
        let has_gaps = sample.values(tag).any(|cell| matches!(cell, "" | "_" | "0"));
        let are_labels = census.has_prefixes()
            && (has_gaps || census.has_sure_tags() || sample.values(tag).all(is_label))
            && sample
                .values(tag)
                .any(|cell| cell.chars().filter(|c| c.is_alphabetic()).count() > 1);
        if are_labels && (sample.columns <= 4 || has_gaps) { Self::Sure } else { Self::Absent }
    }
}

/// Refuses a table whose rows each hold a sentence in one cell and all its tags in another.
pub(in crate::corpus::read) fn refuse_tag_sequences(lines: &[&str]) -> Result<()> {
    let has_sequence = |line: &str| {
        ['\t', ',', ';', '|'].into_iter().any(|separator| {
            let cells = cells(line, separator);
            let lists = cells.iter().filter(|cell| tag::items(cell).nth(1).is_some());
            lists.count() > 1 && cells.iter().any(|cell| tag::is_sequence(cell))
        })
    };
    let rows = || (1..).zip(lines).filter(|(_, line)| !line.trim().is_empty()).take(50);
    let mut found = rows().filter(|(_, line)| has_sequence(line));
    match found.next() {
        Some((number, line)) if 2 * (found.count() + 1) >= rows().count() => {
            let cure = r#"give each token a row, or write JSONL: {"tokens": […], "ner_tags": […]}"#;
            Err(Error::input("this row holds a whole sentence, and all its tags in one cell")
                .pointing_at(line, 0..line.len())
                .at_line(number)
                .with_cure(cure))
        }
        _ => Ok(()),
    }
}
