//! Which steps each fact and each label wakes.

use hashbrown::HashMap;

use super::literals::LiteralIndex;
use crate::lexicon::LabelId;
use crate::rules::syntax::Locus;

/// A `def-phraser` that waits for a fact at one locus.
#[derive(Clone, Copy, Debug)]
pub(in crate::rules) struct Anchor {
    pub(in crate::rules) locus: Locus,
    pub(in crate::rules) label: Option<LabelId>,
    pub(in crate::rules) step: usize,
}

/// Which steps each thing wakes.
#[derive(Clone, Debug, Default)]
pub(in crate::rules) struct WakeIndex {
    /// By fact.
    pub(in crate::rules) anchors: Vec<Vec<Anchor>>,
    /// By fact: the seeds, names and patterns that can start at or near a word with it.
    pub(in crate::rules) starters: Vec<Vec<usize>>,
    /// The steps that try each phrase with a label, or with `None` every phrase.
    pub(in crate::rules) by_label: HashMap<Option<LabelId>, Vec<usize>>,
    /// The steps that try every token.
    pub(in crate::rules) everywhere: Vec<usize>,
    /// What wakes `text-regex` rules.
    pub(in crate::rules) literals: Option<LiteralIndex>,
    /// The loci that have anchors.
    pub(in crate::rules) loci: Vec<Locus>,
}
