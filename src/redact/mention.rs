//! A record's texts as one, each as `KEY: value`, and the stretches of that which are to be hidden.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;

use super::part::{Field, Role};
use crate::text::{Label, trim};

#[derive(Clone)]
pub(super) struct Mention {
    pub(super) range: Range<usize>,
    pub(super) label: Label,
    /// Whether some of it is hidden only to be safe.
    pub(super) is_guess: bool,
    pub(super) group: usize,
}

impl Mention {
    pub(super) fn new(range: Range<usize>, label: &str, is_guess: bool) -> Self {
        Self { range, label: Label::new(label), is_guess, group: 0 }
    }
}

/// A record's texts, one after another.
pub(super) struct Joined<'a> {
    pub(super) text: String,
    pub(super) fields: Vec<(Range<usize>, &'a Field)>,
}

impl<'a> Joined<'a> {
    pub(super) fn of(fields: &[(&str, &'a Field)]) -> Self {
        let mut text = String::new();
        let mut ranges = Vec::new();
        for &(value, field) in fields {
            if !value.trim().is_empty() {
                text += if text.is_empty() { "" } else { "\n\n" };
                if !field.key.is_empty() {
                    text += field.key.trim_end_matches(':');
                    text += ": ";
                }
            }
            ranges.push((text.len()..text.len() + value.len(), field));
            text += value;
        }
        Self { text, fields: ranges }
    }

    /// The first field that ends after the byte `at`.
    pub(super) fn field_at(&self, at: usize) -> usize {
        self.fields.partition_point(|(range, _)| range.end <= at)
    }

    pub(super) fn role_at(&self, at: usize) -> Role {
        self.fields.get(self.field_at(at)).map_or(Role::Code, |(_, field)| field.role)
    }

    /// The stretches of `range` that lie in values.
    pub(super) fn clip(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let fields = self.fields[self.field_at(range.start)..].iter().map(|(own, _)| own);
        let inside = fields.take_while(move |own| own.start < range.end);
        inside.filter_map(move |own| {
            trim(&self.text, own.start.max(range.start)..own.end.min(range.end))
        })
    }
}

/// The stretches of `range` with a letter or a digit that are clear of `taken`, which is in order.
pub(super) fn outside(
    text: &str,
    range: Range<usize>,
    taken: &[Range<usize>],
) -> Vec<Range<usize>> {
    let first = taken.partition_point(|other| other.end <= range.start);
    let mut pieces = Vec::new();
    let mut start = range.start;
    for other in taken[first..].iter().take_while(|other| other.start < range.end) {
        pieces.push(start..other.start.max(start));
        start = other.end.min(range.end);
    }
    pieces.push(start..range.end);
    let pieces = pieces.into_iter().filter_map(|piece| trim(text, piece));
    pieces.filter(|piece| text[piece.clone()].contains(char::is_alphanumeric)).collect()
}

/// Makes one of any two that overlap, or that `joins` says to. The longer gives its label and group.
pub(super) fn merged(
    mut mentions: Vec<Mention>,
    joins: impl Fn(&Mention, &Mention) -> bool,
) -> Vec<Mention> {
    mentions.sort_by_key(|mention| (mention.range.start, Reverse(mention.range.end)));
    let merged = mentions.into_iter().coalesce(|a, b| {
        if a.range.end <= b.range.start && !joins(&a, &b) {
            return Err((a, b));
        }
        let range = a.range.start..a.range.end.max(b.range.end);
        let is_same = a.range == b.range;
        let is_guess = if is_same { a.is_guess && b.is_guess } else { a.is_guess || b.is_guess };
        let longer = if b.range.len() > a.range.len() { b } else { a };
        Ok(Mention { range, is_guess, ..longer })
    });
    merged.collect()
}
