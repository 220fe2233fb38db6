//! Which steps each fact and each label wakes.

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
    /// By fact: a bit for the locus of each of its anchors.
    pub(in crate::rules) loci: Vec<u16>,
    /// By fact: the seeds, names and patterns that can start at or near a word with it.
    pub(in crate::rules) starters: Vec<Vec<usize>>,
    /// What waits for every phrase, and then for those with each label.
    watchers: Vec<Watchers>,
    /// The steps that try every token.
    pub(in crate::rules) everywhere: Vec<usize>,
    /// What wakes `text-regex` rules.
    pub(in crate::rules) literals: Option<LiteralIndex>,
}

/// The steps that wait for some phrases.
#[derive(Clone, Debug, Default)]
pub(in crate::rules) struct Watchers {
    /// Those that try each phrase.
    pub(in crate::rules) steps: Vec<usize>,
    /// The loci that have anchors, each with the last step that waits there.
    pub(in crate::rules) loci: Vec<(Locus, usize)>,
}

impl Watchers {
    pub(super) fn add_anchor(&mut self, locus: Locus, step: usize) {
        self.loci.retain(|&(known, _)| known != locus);
        self.loci.push((locus, step));
    }
}

/// `None` stands for any label.
fn place_of(label: Option<LabelId>) -> usize {
    label.map_or(0, |label| label.index() + 1)
}

impl WakeIndex {
    pub(in crate::rules) fn watchers(&self, label: Option<LabelId>) -> Option<&Watchers> {
        self.watchers.get(place_of(label))
    }

    pub(super) fn watchers_mut(&mut self, label: Option<LabelId>) -> &mut Watchers {
        let place = place_of(label);
        self.watchers.resize_with(self.watchers.len().max(place + 1), Watchers::default);
        &mut self.watchers[place]
    }
}
