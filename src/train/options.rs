//! What a `Trainer` has been told.

use std::sync::Arc;

use super::learner::Learner;
use crate::lexicon::{WordClasses, WordVectors};
use crate::recognize::{BUILT_IN_MODELS, LoadedModel};
use crate::rules::RuleSet;
use crate::tagger::Clue;
use crate::text::Label;

/// What proposes phrases for the rules to patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum TaggerKind {
    /// An HMM trained by the averaged perceptron: the fastest, with the smallest models
    Perceptron,
    /// Zhou and Su's HMM chunk tagger
    Chunk,
    /// The word-bigram HMM of Bikel and others
    Nymble,
    /// No tagger: rules alone, from an initial labelling
    None,
    /// A CRF with word vectors and a hidden layer: the most accurate
    Network,
}

/// The network or, in a build with no built-in model to take its vectors from, the perceptron.
impl Default for TaggerKind {
    fn default() -> Self {
        if BUILT_IN_MODELS.is_empty() { Self::Perceptron } else { Self::Network }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct TrainingOptions {
    pub(super) kind: Option<TaggerKind>,
    /// The blank model stands for none. If it is not set, the text's language decides.
    pub(super) base: Option<Arc<LoadedModel>>,
    /// The base's labels to keep. If it is not set, the corpus decides.
    pub(super) keep: Option<Vec<Label>>,
    pub(super) vectors: Option<WordVectors>,
    pub(super) hidden_units: Option<usize>,
    pub(super) max_features: Option<usize>,
    pub(super) warnings: Vec<String>,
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
