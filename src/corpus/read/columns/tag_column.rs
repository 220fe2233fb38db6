//! Chooses the column that holds the tags of names.

use itertools::Itertools;

use super::sample::{RowSample, TAG_NAMES};
use super::tag;
use crate::corpus::{ReadOptions, treebank};
use crate::error::{Error, Result};

const PREDICTION_NAMES: [&str; 3] = ["predicted", "prediction", "pred"];

/// The outer names, and those inside them.
const GERMEVAL_COLUMNS: [usize; 2] = [2, 3];

pub(super) struct TagColumn {
    pub(super) column: usize,
    /// Another that could be meant.
    pub(super) rival: Option<usize>,
}

impl TagColumn {
    /// The column that the user named, by its header or by its number from 1.
    pub(super) fn named(sample: &RowSample<'_>, wanted: &str) -> Result<Self> {
        let number = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let found = sample.named(&[&wanted.to_lowercase()]).or(number);
        let column = found.filter(|&column| column < sample.columns).ok_or_else(|| {
            let cure =
                format!("give a name from the header, or a number from 1 to {}", sample.columns);
            Error::input(format!("there is no column `{wanted}`")).with_cure(cure)
        })?;
        Ok(Self { column, rival: None })
    }

    pub(super) fn find(sample: &RowSample<'_>, options: &ReadOptions) -> Option<Self> {
        let mut candidates = candidates(sample);
        if !options.is_prediction && candidates.len() > 1 {
            candidates.retain(|&column| Some(column) != sample.named(&PREDICTION_NAMES));
        }
        let by_name = |name: &&str| sample.named(&[name]).filter(|at| candidates.contains(at));
        let column = if options.is_prediction {
            PREDICTION_NAMES.iter().find_map(by_name).or(candidates.last().copied())
        } else {
            TAG_NAMES.iter().find_map(by_name).or_else(|| outermost(sample, &candidates))
        };
        let column = column.or_else(|| by_weaker_signs(sample))?;
        let is_rival = |&other: &usize| other != column && sample.censuses[other].has_phrases();
        Some(Self { column, rival: candidates.iter().copied().rfind(is_rival) })
    }
}

/// The columns that are mostly tags, without those of syntactic chunks if there are others.
fn candidates(sample: &RowSample<'_>) -> Vec<usize> {
    let is_conllu = sample.is_conllu();
    let has_tags = |&column: &usize| {
        sample.censuses[column].share() >= 0.5 && !(is_conllu && column == treebank::MISC)
    };
    let mut columns = (1..sample.columns).filter(has_tags).collect_vec();
    if columns.is_empty() && sample.columns > 1 && has_tags(&0) {
        columns.push(0);
    }
    if columns.iter().any(|&column| !sample.censuses[column].is_chunking()) {
        columns.retain(|&column| !sample.censuses[column].is_chunking());
    }
    columns
}

/// The last candidate, unless it only marks some names inside those of the one before it.
fn outermost(sample: &RowSample<'_>, candidates: &[usize]) -> Option<usize> {
    let is_name = |cell: &str| !matches!(cell, "O" | "o" | "_" | "-" | "?" | "");
    let lies_inside = |inner: usize, outer: usize| {
        let names = |column: usize| sample.values(column).filter(|cell| is_name(cell)).count();
        let is_astray = |(inner, outer): &(&str, &str)| is_name(inner) && !is_name(outer);
        let astray = sample.values(inner).zip(sample.values(outer)).filter(is_astray).count();
        let are_few = 2 * names(inner) <= names(outer) && 10 * astray <= names(inner);
        (names(inner) < names(outer) && (are_few || astray == 0))
            || ([outer, inner] == GERMEVAL_COLUMNS && astray == 0 && is_germeval(sample))
    };
    let is_outer = |&(index, &column): &(usize, &usize)| {
        !candidates[..index].iter().any(|&earlier| lies_inside(column, earlier))
    };
    candidates.iter().enumerate().rfind(is_outer).map(|(_, &column)| column)
}

/// Whether the tokens are numbered, and have only GermEval's labels, such as `LOCderiv`.
fn is_germeval(sample: &RowSample<'_>) -> bool {
    let tags = GERMEVAL_COLUMNS.into_iter().flat_map(|column| sample.values(column));
    let is_its_label = |label: &str| {
        let stem = label.trim_end_matches("deriv").trim_end_matches("part");
        matches!(stem, "PER" | "LOC" | "ORG" | "OTH")
    };
    sample.is_index(0)
        && tags.filter_map(tag::parse).flatten().all(|tag| is_its_label(tag.label.as_str()))
}

/// Where no column is mostly tags: one that the header names, bare labels, or numbers.
fn by_weaker_signs(sample: &RowSample<'_>) -> Option<usize> {
    let last = sample.columns - 1;
    if last == 0 || sample.is_conllu() {
        return None;
    }
    let has_bare_labels = |&column: &usize| {
        sample.censuses[column].could_be_bare_labels()
            && sample.values(column).unique().count() <= 100
    };
    let numbers = || sample.is_numeric(last).then_some(last);
    sample.named(&TAG_NAMES).or([last, 0].into_iter().find(has_bare_labels)).or_else(numbers)
}
