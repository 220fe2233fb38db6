//! Trains the tagger: once on all the text, and once without each fold that is to be held out.

use std::sync::atomic::{AtomicUsize, Ordering};

use itertools::Itertools;
use rayon::prelude::*;

use super::options::{TaggerKind, TrainingOptions};
use super::parts_of_speech::given_parts_of_speech;
use super::tokenized::{TokenizedCorpus, TokenizedDocument};
use crate::error::Result;
use crate::learn::FOLDS;
use crate::lexicon::hash_text;
use crate::tagger::{
    AnyTagger, Chunk, Example, Nymble, PerceptronSettings, WordFeatures, train_perceptron,
};

const PERCEPTRON_EPOCHS: usize = 15;

/// Each tagger with the fold that it lacks. The last lacks none, and has the number `FOLDS`.
pub(super) struct FoldTaggers(Vec<(usize, AnyTagger)>);

impl FoldTaggers {
    /// Leaves out each of the first `held_out` folds in turn.
    pub(super) fn train(
        options: &TrainingOptions,
        corpus: &TokenizedCorpus<'_>,
        documents: &[TokenizedDocument<'_>],
        classes: usize,
        held_out: usize,
    ) -> Result<Self> {
        let hashed_parts = |document: &TokenizedDocument<'_>| {
            let parts = given_parts_of_speech(document.source, &corpus.passage(document));
            parts.map(hash_text).collect_vec()
        };
        let parts = documents.iter().map(hashed_parts).collect_vec();
        let lists = options.early_rules.lists.values();
        let lists = lists.map(|list| list.entries.to_vec()).collect_vec();
        let settings = PerceptronSettings {
            words: WordFeatures::new(options.classes.clone(), &lists),
            epochs: options.epochs.unwrap_or(PERCEPTRON_EPOCHS),
            has_gazetteer: options.learner.settings.induces_lists,
        };
        let folds = documents.iter().map(|document| document.fold).dedup();
        let folds = folds.take(held_out).chain([FOLDS]).collect_vec();

        let ticks = if options.kind == TaggerKind::Perceptron { settings.epochs } else { 1 };
        let done = AtomicUsize::new(0);
        let tick = || {
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            options.learner.progress.tell("training taggers", done, Some(folds.len() * ticks))
        };
        let train_without = |&fold: &usize| {
            let mut examples = Vec::new();
            for (document, parts_of_speech) in documents.iter().zip(&parts) {
                if document.fold != fold {
                    let passage = corpus.passage(document);
                    examples.push(Example { passage, gold: &document.gold, parts_of_speech });
                }
            }
            let tagger = match options.kind {
                TaggerKind::Perceptron => {
                    let tagger = train_perceptron(&examples, classes, &settings, &tick)?;
                    AnyTagger::Perceptron(tagger.into())
                }
                TaggerKind::Chunk => {
                    tick()?;
                    let tagger = Chunk::train(&examples, classes, &lists, &options.unused_clues);
                    AnyTagger::Chunk(tagger.into())
                }
                TaggerKind::Nymble => {
                    tick()?;
                    AnyTagger::Nymble(Nymble::train(&examples, classes).into())
                }
                TaggerKind::None => return Ok(None),
            };
            Ok(Some((fold, tagger)))
        };
        let taggers: Result<Vec<_>> = folds.par_iter().with_max_len(1).map(train_without).collect();
        Ok(Self(taggers?.into_iter().flatten().collect()))
    }

    pub(super) fn without(&self, fold: usize) -> Option<&AnyTagger> {
        self.0.iter().find(|(left_out, _)| *left_out == fold).map(|(_, tagger)| tagger)
    }

    /// The one that was trained on all the text.
    pub(super) fn whole(&self) -> Option<&AnyTagger> {
        self.without(FOLDS)
    }
}
