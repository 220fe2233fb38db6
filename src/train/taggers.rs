//! Trains the tagger: once on all the text, and once without each fold that is to be held out.

use std::sync::atomic::{AtomicUsize, Ordering};

use itertools::{Itertools, izip};
use rayon::prelude::*;

use super::options::{TaggerKind, TrainingOptions};
use super::parts_of_speech::given_parts_of_speech;
use super::start::{StartingPoint, network_of};
use super::tokenized::{TokenizedCorpus, TokenizedDocument};
use crate::error::Result;
use crate::learn::FOLDS;
use crate::lexicon::{LabelId, Labels, Passage, hash_text};
use crate::store::Model;
use crate::tagger::{
    AnyTagger, Base, Chunk, Clue, Example, NetworkSettings, Nymble, PerceptronSettings,
    WordFeatures, train_network, train_perceptron, usual_epochs,
};

const PERCEPTRON_EPOCHS: usize = 15;
const PERCEPTRON_ROWS: usize = 120_000;
const NETWORK_ROWS: usize = 300_000;
const HIDDEN_UNITS: usize = 64;

/// A kind of tagger, with all that its training needs but the text.
enum Method<'a> {
    Network(NetworkSettings<'a>),
    Perceptron(PerceptronSettings),
    Chunk { lists: Vec<Vec<String>>, unused: &'a [Clue] },
    Nymble,
}

impl<'a> Method<'a> {
    fn new(
        options: &'a TrainingOptions,
        start: &'a StartingPoint,
        documents: &[TokenizedDocument<'_>],
        model: &Model,
    ) -> Option<Self> {
        let lists = options.early_rules.lists.values();
        let lists = lists.map(|list| list.entries.to_vec()).collect_vec();
        let has_gazetteer = options.learner.settings.induces_lists;
        let base = start.weights.as_ref().and_then(|loaded| {
            let known = Labels::new(&loaded.model.labels);
            let mut same_classes = vec![Some(LabelId::NONE)];
            same_classes.extend(model.labels.iter().map(|label| known.id(label)));
            let own = Labels::new(&model.labels);
            let rivals = model.auxiliary.iter().filter_map(|label| own.id(label)).collect();
            Some(Base { network: network_of(loaded)?, same_classes, rivals })
        });
        let words = match &base {
            Some(base) => base.network.linear.word_features().with(&start.classes, &lists),
            None => WordFeatures::default().with(&start.classes, &lists),
        };
        let sentences = documents.iter().map(|document| document.scan.tokens.sentences.len()).sum();
        let tokens = documents.iter().map(TokenizedDocument::len).sum();
        Some(match start.kind {
            TaggerKind::Network => Self::Network(NetworkSettings {
                words,
                lists,
                vectors: start.vectors.as_ref()?,
                base,
                epochs: options.epochs.unwrap_or(usual_epochs(sentences, tokens)),
                has_gazetteer,
                hidden_units: options.hidden_units.unwrap_or(HIDDEN_UNITS),
                max_rows: options.max_features.unwrap_or(NETWORK_ROWS),
            }),
            TaggerKind::Perceptron => Self::Perceptron(PerceptronSettings {
                words,
                epochs: options.epochs.unwrap_or(PERCEPTRON_EPOCHS),
                has_gazetteer,
                max_rows: options.max_features.unwrap_or(PERCEPTRON_ROWS),
            }),
            TaggerKind::Chunk => Self::Chunk { lists, unused: &options.unused_clues },
            TaggerKind::Nymble => Self::Nymble,
            TaggerKind::None => return None,
        })
    }

    /// How many times one training calls its `tick`.
    fn ticks(&self) -> usize {
        match self {
            Self::Network(settings) => settings.epochs,
            Self::Perceptron(settings) => settings.epochs,
            Self::Chunk { .. } | Self::Nymble => 1,
        }
    }

    fn train(
        &self,
        examples: &[Example<'_>],
        classes: usize,
        tick: &(dyn Fn() -> Result<()> + Sync),
    ) -> Result<AnyTagger> {
        Ok(match self {
            Self::Network(settings) => {
                AnyTagger::Network(train_network(examples, classes, settings, tick)?.into())
            }
            Self::Perceptron(settings) => {
                AnyTagger::Perceptron(train_perceptron(examples, classes, settings, tick)?.into())
            }
            Self::Chunk { lists, unused } => {
                tick()?;
                AnyTagger::Chunk(Chunk::train(examples, classes, lists, unused).into())
            }
            Self::Nymble => {
                tick()?;
                AnyTagger::Nymble(Nymble::train(examples, classes).into())
            }
        })
    }
}

/// Each tagger with the fold that it lacks. The last lacks none, and has the number `FOLDS`.
pub(super) struct FoldTaggers(Vec<(usize, AnyTagger)>);

impl FoldTaggers {
    /// Leaves out each of the first `held_out` folds in turn.
    pub(super) fn train(
        options: &TrainingOptions,
        start: &StartingPoint,
        corpus: &TokenizedCorpus<'_>,
        documents: &[TokenizedDocument<'_>],
        model: &Model,
        held_out: usize,
    ) -> Result<Self> {
        let Some(method) = Method::new(options, start, documents, model) else {
            return Ok(Self(Vec::new()));
        };
        let hashed_parts = |document: &TokenizedDocument<'_>| {
            let parts = given_parts_of_speech(document.source, &corpus.passage(document));
            parts.map(hash_text).collect_vec()
        };
        let parts = documents.iter().map(hashed_parts).collect_vec();
        let joined = |document: &TokenizedDocument<'_>| {
            model.crossing.join(&document.scan.tokens.list, &document.scan.tokens.sentences)
        };
        let sentences = documents.iter().map(joined).collect_vec();
        let folds = documents.iter().map(|document| document.fold).dedup();
        let folds = folds.filter(|&fold| fold < FOLDS).take(held_out).chain([FOLDS]).collect_vec();

        let done = AtomicUsize::new(0);
        let tick = || {
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            let total = folds.len().saturating_mul(method.ticks());
            options.learner.progress.tell("training taggers", done, Some(total))
        };
        let train_without = |&fold: &usize| {
            let mut examples = Vec::new();
            for (document, parts_of_speech, sentences) in izip!(documents, &parts, &sentences) {
                if document.fold != fold {
                    let passage = Passage { sentences, ..corpus.passage(document) };
                    examples.push(Example { passage, gold: &document.gold, parts_of_speech });
                }
            }
            Ok((fold, method.train(&examples, model.labels.len() + 1, &tick)?))
        };
        folds.par_iter().with_max_len(1).map(train_without).collect::<Result<_>>().map(Self)
    }

    pub(super) fn without(&self, fold: usize) -> Option<&AnyTagger> {
        self.0.iter().find(|(left_out, _)| *left_out == fold).map(|(_, tagger)| tagger)
    }

    /// The one that was trained on all the text.
    pub(super) fn whole(&self) -> Option<&AnyTagger> {
        self.without(FOLDS)
    }
}
