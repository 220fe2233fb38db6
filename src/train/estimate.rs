//! Estimates a model's F1 on new text, from the folds that were held out of its training.

use itertools::Itertools;

use super::tokenized::{TokenizedCorpus, TokenizedDocument};
use crate::eval::Evaluation;
use crate::recognize::Setup;
use crate::text::Entity;

/// Scores what `setup` finds in `documents`, which it must not have been trained on.
pub(super) fn add_held_out(
    evaluation: &mut Evaluation,
    corpus: &TokenizedCorpus<'_>,
    setup: Setup<'_>,
    documents: &[TokenizedDocument<'_>],
) {
    let outcomes = corpus.analyze(setup, documents, |document, analysis| {
        let passage = analysis.passage;
        let gold = document.gold.iter().map(|gold| {
            Entity::new(passage.text, passage.bytes(gold.span), corpus.labels[gold.label].clone())
        });
        (gold.collect_vec(), analysis.entities(None))
    });
    for (document, (gold, found)) in documents.iter().zip(outcomes) {
        evaluation.add_entities(&gold, &document.source.optional, &found);
    }
}
