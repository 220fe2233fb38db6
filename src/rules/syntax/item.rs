//! The items of a pattern, and the contexts that are made of them.

use super::test::Test;
use crate::text::Label;

/// A piece of a regular expression over tokens.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Item {
    /// `(TEST…)`: every test must hold. The first decides how many tokens are consumed.
    Tests(Vec<Test>),
    Or(Vec<Item>),
    Seq(Vec<Item>),
    Opt(Box<Item>),
    Some(Box<Item>),
    Repeat {
        min: usize,
        max: usize,
        item: Box<Item>,
    },
    /// Any tokens, as few as let the rest match.
    Gap {
        min: usize,
        max: usize,
    },
    /// `(as ROLE ITEM…)`: what the items match becomes a child of the phrase.
    Part(Label, Vec<Item>),
    /// The name of a `def-item`. Loading fills in its items.
    Named(String, Vec<Item>),
}

/// `(preceded-by ITEM…)` and its three kin.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Context {
    pub(crate) side: Side,
    pub(crate) is_negated: bool,
    pub(crate) items: Vec<Item>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Context {
    /// Each kind of context: its spelling, its side, and whether it is negated.
    pub(crate) const KINDS: [(&'static str, Side, bool); 4] = [
        ("preceded-by", Side::Left, false),
        ("not-preceded-by", Side::Left, true),
        ("followed-by", Side::Right, false),
        ("not-followed-by", Side::Right, true),
    ];

    pub(crate) fn spelling(&self) -> &'static str {
        let mut kinds = Self::KINDS.into_iter();
        let kind = kinds.find(|&(_, side, not)| side == self.side && not == self.is_negated);
        kind.map_or("", |(word, ..)| word)
    }
}

impl Item {
    /// The greatest `size` of one rule's items.
    pub(crate) const MAX_PER_PATTERN: usize = 1000;

    /// The items directly inside this one.
    pub(crate) fn inner(&self) -> &[Self] {
        match self {
            Self::Tests(_) | Self::Gap { .. } => &[],
            Self::Or(items) | Self::Seq(items) | Self::Part(_, items) | Self::Named(_, items) => {
                items
            }
            Self::Opt(item) | Self::Some(item) | Self::Repeat { item, .. } => {
                std::slice::from_ref(item)
            }
        }
    }

    pub(crate) fn inner_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Tests(_) | Self::Gap { .. } => &mut [],
            Self::Or(items) | Self::Seq(items) | Self::Part(_, items) | Self::Named(_, items) => {
                items
            }
            Self::Opt(item) | Self::Some(item) | Self::Repeat { item, .. } => {
                std::slice::from_mut(item)
            }
        }
    }

    /// Calls `visit` on this item, and then on all those inside it.
    pub(crate) fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        for item in self.inner() {
            item.visit(visit);
        }
    }

    /// Calls `visit` on each test, looking through any `not`.
    pub(crate) fn visit_tests_mut(&mut self, visit: &mut impl FnMut(&mut Test)) {
        if let Self::Tests(tests) = self {
            for test in tests {
                test.visit_mut(visit);
            }
        }
        for item in self.inner_mut() {
            item.visit_tests_mut(visit);
        }
    }

    /// How many items that test a token it has, once repeats and gaps are written out.
    pub(crate) fn size(&self) -> usize {
        let inner = self.inner().iter().map(Self::size).fold(0, usize::saturating_add).max(1);
        match self {
            Self::Repeat { max, .. } | Self::Gap { max, .. } => inner.saturating_mul(*max),
            _ => inner,
        }
    }

    /// How many tests, gaps and choices it has, once repeats are written out.
    pub(crate) fn written_out(&self) -> usize {
        let inner: usize = self.inner().iter().map(Self::written_out).sum();
        match self {
            Self::Seq(_) | Self::Named(..) => inner,
            Self::Repeat { min, max, .. } => inner * max + (max - min),
            _ => inner + 1,
        }
    }

    /// How many parentheses deep it goes, at most, once named items are written out.
    pub(crate) fn depth(&self) -> usize {
        1 + self.inner().iter().map(Self::depth).max().unwrap_or(0)
    }

    pub(crate) fn may_be_empty(&self) -> bool {
        match self {
            Self::Tests(_) => false,
            Self::Opt(_) | Self::Repeat { min: 0, .. } => true,
            Self::Gap { min, .. } => *min == 0,
            Self::Or(items) => items.iter().any(Self::may_be_empty),
            // A name that is not yet filled in is given the benefit of the doubt.
            _ => !self.inner().is_empty() && self.inner().iter().all(Self::may_be_empty),
        }
    }

    pub(crate) fn has_parts(&self) -> bool {
        matches!(self, Self::Part(..)) || self.inner().iter().any(Self::has_parts)
    }
}
