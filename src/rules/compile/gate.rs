//! What the next token must be like, for any way on from a node to lead to a match.
//!
//! Most ways through a pattern fail at their first token. A gate stands for all the tests that could
//! take that token, and is one bit to look up, so the matcher never starts down those ways.

use crate::lexicon::LabelId;

/// Every word has the first bit, and none has the second.
pub(super) const ANY_WORD: u16 = 0;
pub(super) const NO_WORD: u16 = 1;

#[derive(Clone, Copy, Debug)]
pub(in crate::rules) struct Gate {
    /// A word that has this bit passes.
    pub(in crate::rules) bit: u16,
    /// Whether the token is the one before the gap.
    pub(in crate::rules) leftward: bool,
    /// A token in a phrase passes too, if its label has a bit here.
    pub(super) labels: u32,
}

pub(super) fn bit_of(label: LabelId) -> u32 {
    1 << (label.index() % 32)
}

impl Gate {
    pub(super) const OPEN: Self = Self { bit: ANY_WORD, leftward: false, labels: 0 };

    /// Whether it lets the end of the text pass, as well as any token.
    pub(in crate::rules) fn is_open(self) -> bool {
        self.bit == ANY_WORD
    }

    #[inline]
    pub(in crate::rules) fn takes_phrase(self, label: impl FnOnce() -> Option<LabelId>) -> bool {
        self.labels != 0 && label().is_some_and(|label| self.labels & bit_of(label) != 0)
    }
}
