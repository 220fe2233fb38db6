//! A column among its neighbours, and what digits and letters have in common as they are generalised.

use std::rc::Rc;

use itertools::Itertools;

use super::column::{Column, Form};
use super::example::Kind;
use super::slot::{Slot, escaped, repeated};

/// The risk of any narrowing, beyond what the examples show.
pub(super) const NARROWING_RISK: f32 = 0.3;
/// Fewer cells than this may start or end alike by chance.
pub(super) const LEAST_FOR_AFFIX: usize = 4;

pub(super) struct Place<'a> {
    pub(super) columns: &'a [Rc<Column<'a>>],
    pub(super) index: usize,
    pub(super) column: &'a Column<'a>,
}

impl<'a> Place<'a> {
    pub(super) fn before(&self) -> Option<&Column<'a>> {
        Some(&self.columns[self.index.checked_sub(1)?])
    }

    pub(super) fn after(&self) -> Option<&Column<'a>> {
        Some(self.columns.get(self.index + 1)?)
    }

    pub(super) fn lengths(&self) -> Vec<usize> {
        self.column.cells.iter().map(|cell| cell.length()).collect()
    }

    pub(super) fn singles(&self) -> usize {
        self.column.values().iter().filter(|(count, _)| *count == 1).count()
    }

    pub(super) fn may_quote(&self) -> bool {
        self.column.cells.iter().all(|cell| cell.example.may_quote)
            || self.column.atoms().all(|atom| atom.kind == Kind::Mark)
    }

    pub(super) fn common_prefix(&self) -> &str {
        let mut prefix = self.column.cells[0].text();
        if self.column.cells.len() < LEAST_FOR_AFFIX || !self.may_quote() {
            return "";
        }
        while !self.column.texts().all(|text| text.starts_with(prefix)) {
            prefix = &prefix[..prefix.floor_char_boundary(prefix.len() - 1)];
        }
        prefix
    }

    /// Adds runs of `class`: of about the cells' lengths, of just those, and after their common start.
    pub(super) fn push_runs(&self, class: &str, slots: &mut Vec<Slot>) {
        let lengths = self.lengths();
        let (least, most) = range(&lengths);
        let is_lone = |end: &usize| lengths.iter().filter(|&length| length == end).count() == 1;
        let lone_ends = [least, most].iter().filter(|end| is_lone(end)).count() as f32;
        let mut push = |expression: String, risk: f32| {
            if slots.iter().all(|slot| slot.expression != expression) {
                let risk = if slots.is_empty() { 0.0 } else { risk };
                slots.push(Slot::of(expression).with_risk(risk));
            }
        };
        let wide = widened(&lengths);
        push(repeated(class, wide), NARROWING_RISK);
        push(repeated(class, (least, wide.1)), NARROWING_RISK + lone_ends / 4.0);
        push(repeated(class, (wide.0, most)), NARROWING_RISK + lone_ends / 4.0);
        push(repeated(class, (least, most)), NARROWING_RISK + lone_ends / 2.0);
        let prefix = self.common_prefix();
        let shared = prefix.chars().count();
        if shared > 0 {
            let rest = repeated(class, (least - shared, most - shared));
            push(escaped(prefix) + &rest, 2.0 * NARROWING_RISK + lone_ends / 2.0);
        }
    }
}

pub(super) fn is_numeric(column: &Column<'_>) -> bool {
    matches!(column.form(), Some(Form::Digits | Form::Number | Form::Numeral))
}

pub(super) fn range(lengths: &[usize]) -> (usize, usize) {
    lengths.iter().copied().minmax().into_option().unwrap_or_default()
}

/// The range of `lengths`, with one more at an end that few of them reach.
pub(super) fn widened(lengths: &[usize]) -> (usize, usize) {
    let (least, most) = range(lengths);
    if least == most {
        return (least, most);
    }
    let is_rare = |end: usize| {
        let count = lengths.iter().filter(|&&length| length == end).count();
        usize::from(count == 1 || 5 * count <= lengths.len())
    };
    ((least - is_rare(least)).max(1), most + is_rare(most))
}
