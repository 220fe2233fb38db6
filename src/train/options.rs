//! What a `Trainer` has been told.

use std::sync::Arc;

use super::learner::Learner;
use crate::lexicon::WordClasses;
use crate::recognize::LoadedModel;
use crate::rules::RuleSet;
use crate::tagger::Clue;
use crate::text::Label;

/// What proposes phrases for the rules to patch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum TaggerKind {
    /// An HMM trained by the averaged perceptron: the most accurate and the fastest
    #[default]
    Perceptron,
    /// Zhou and Su's HMM chunk tagger
    Chunk,
    /// The word-bigram HMM of Bikel and others
    Nymble,
    /// No tagger: rules alone, from an initial labelling
    None,
}

#[derive(Clone, Debug, Default)]
pub(super) struct TrainingOptions {
    pub(super) kind: TaggerKind,
    pub(super) learner: Learner,
    pub(super) rules: RuleSet,
    pub(super) early_rules: RuleSet,
    pub(super) classes: Vec<WordClasses>,
    pub(super) epochs: Option<usize>,
    pub(super) unused_clues: Vec<Clue>,
    pub(super) auxiliary: Vec<Label>,
    /// A model whose part-of-speech tagger the new one is to carry.
    pub(super) lender: Option<Arc<LoadedModel>>,
}
