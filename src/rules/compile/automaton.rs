//! A pattern as Glushkov's position automaton: each item that tests something is a bit of the state.
//!
//! An item may consume several tokens, so the automaton is run over sets of states and never made
//! deterministic. Its size is that of the pattern, and cannot explode.

use super::check::Check;
use crate::error::Result;
use crate::rules::syntax::{Item, Test};

#[derive(Clone, Debug)]
pub(in crate::rules) struct Position {
    /// The first decides how many tokens are consumed.
    pub(in crate::rules) checks: Vec<Check>,
    pub(in crate::rules) followers: u128,
}

#[derive(Clone, Debug, Default)]
pub(in crate::rules) struct Automaton {
    pub(in crate::rules) positions: Vec<Position>,
    pub(in crate::rules) first: u128,
    pub(in crate::rules) last: u128,
}

/// The positions that a part of a pattern can start and end with.
#[derive(Clone, Copy)]
struct Part {
    first: u128,
    last: u128,
    may_be_empty: bool,
}

type Compile<'c, 'a> = dyn FnMut(&'a Test, bool) -> Result<Check> + 'c;

impl Automaton {
    /// `compile` is told whether the test is its item's first.
    pub(super) fn new<'a>(items: &'a [Item], compile: &mut Compile<'_, 'a>) -> Result<Self> {
        let mut automaton = Self::default();
        let whole = automaton.sequence(items, compile)?;
        automaton.first = whole.first;
        automaton.last = whole.last;
        Ok(automaton)
    }

    pub(in crate::rules) fn members(mut set: u128) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let member = (set != 0).then(|| set.trailing_zeros() as usize)?;
            set &= set - 1;
            Some(member)
        })
    }

    pub(super) fn opening_checks(&self) -> impl Iterator<Item = &Check> {
        Self::members(self.first).filter_map(|position| self.positions[position].checks.first())
    }

    fn link(&mut self, from: u128, to: u128) {
        for position in Self::members(from) {
            self.positions[position].followers |= to;
        }
    }

    fn sequence<'a>(&mut self, items: &'a [Item], compile: &mut Compile<'_, 'a>) -> Result<Part> {
        let mut whole = Part { first: 0, last: 0, may_be_empty: true };
        for item in items {
            let part = self.item(item, compile)?;
            self.link(whole.last, part.first);
            whole = Part {
                first: whole.first | if whole.may_be_empty { part.first } else { 0 },
                last: part.last | if part.may_be_empty { whole.last } else { 0 },
                may_be_empty: whole.may_be_empty && part.may_be_empty,
            };
        }
        Ok(whole)
    }

    fn item<'a>(&mut self, item: &'a Item, compile: &mut Compile<'_, 'a>) -> Result<Part> {
        Ok(match item {
            Item::Tests(tests) => {
                let checks = tests
                    .iter()
                    .enumerate()
                    .map(|(index, test)| compile(test, index == 0))
                    .collect::<Result<_>>()?;
                let bit = 1 << self.positions.len();
                self.positions.push(Position { checks, followers: 0 });
                Part { first: bit, last: bit, may_be_empty: false }
            }
            Item::Seq(items) => self.sequence(items, compile)?,
            Item::Or(items) => {
                let mut any = Part { first: 0, last: 0, may_be_empty: false };
                for item in items {
                    let Part { first, last, may_be_empty } = self.item(item, compile)?;
                    any = Part {
                        first: any.first | first,
                        last: any.last | last,
                        may_be_empty: any.may_be_empty || may_be_empty,
                    };
                }
                any
            }
            Item::Opt(item) => Part { may_be_empty: true, ..self.item(item, compile)? },
            Item::Some(item) => {
                let part = self.item(item, compile)?;
                self.link(part.last, part.first);
                part
            }
        })
    }
}
