//! A phrase in its text, and what a reading of it holds.

use std::ops::Range;

use super::amount::Amount;
use super::calendar::{Day, Fields};
use super::locale::Habits;
use super::pieces::Words;
use crate::text::Value;
use crate::vocabulary::{Atom, Languages, atom_before};

/// The bytes on each side of a phrase that are looked at.
const REACH: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Date,
    Time,
    Amount,
}

/// A value that may yet be completed.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Draft {
    Date(Fields),
    Amount(Amount),
    /// It counts from today, so only a text in its own language may have it.
    Relative(Box<Value>),
    Finished(Box<Value>),
    /// The phrase is only a part of what is written, and so has no value.
    Partial,
}

#[derive(Clone, Debug)]
pub(super) struct Reading {
    pub(super) draft: Draft,
    pub(super) languages: Languages,
    pub(super) habits: Habits,
}

/// A phrase in its text.
pub(super) struct Phrase<'a> {
    pub(super) text: &'a str,
    pub(super) range: Range<usize>,
    pub(super) kind: Kind,
    pub(super) words: Words<'a>,
    pub(super) today: Option<Day>,
}

impl Phrase<'_> {
    pub(super) fn line_before(&self) -> &str {
        &self.text
            [self.text.ceil_char_boundary(self.range.start.saturating_sub(REACH))..self.range.start]
    }

    pub(super) fn line_after(&self) -> &str {
        let after =
            &self.text[self.range.end..self.text.floor_char_boundary(self.range.end + REACH)];
        after.split(['\n', '\t']).next().unwrap_or_default()
    }

    /// From the nearest.
    pub(super) fn atoms_before(&self) -> impl Iterator<Item = Atom> {
        let mut rest = self.line_before();
        std::iter::from_fn(move || {
            let (before, atom) = atom_before(rest)?;
            rest = before;
            Some(atom)
        })
    }
}
