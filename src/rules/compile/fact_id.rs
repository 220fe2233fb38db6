//! The number of a fact: a test of one word, which is decided once for each word type.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::rules) struct FactId(pub(super) u32);

impl FactId {
    pub(in crate::rules) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub(in crate::rules) fn index(self) -> usize {
        self.0 as usize
    }
}
