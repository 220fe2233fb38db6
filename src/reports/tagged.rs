//! What a recognizer finds in a corpus, and which rules had a hand in it.

use std::ops::Range;

use itertools::Itertools;

use crate::corpus::LabelMap;
use crate::error::{Error, Result};
use crate::eval::{Evaluation, Scoring};
use crate::recognize::{Analysis, Input, Recognizer};
use crate::rules::Cause;
use crate::text::{Document, Entity, Label};

/// The search for a cause looks back over no more than this many touches.
const TOUCHES_SEARCHED: usize = 100;

pub(crate) struct TaggedCorpus {
    pub(crate) recognizer: Recognizer,
    /// For each document, after `map` and `labels`.
    pub(crate) entities: Vec<Vec<Entity>>,
    pub(super) map: LabelMap,
    /// For each document, in order of start.
    touches: Vec<Vec<Touch>>,
}

/// One of the user's rules made or ended a phrase over these bytes.
struct Touch {
    range: Range<usize>,
    /// Counted from the first of the user's rules.
    step: usize,
}

impl TaggedCorpus {
    pub(crate) fn new(recognizer: Recognizer, documents: &[Document], map: &LabelMap) -> Self {
        let inputs = documents.iter().map(Input::of).collect_vec();
        let tagged = recognizer.analyze_all(&inputs, |index, analysis| {
            findings(&recognizer, &documents[index], analysis, map)
        });
        let (entities, touches) = tagged.into_iter().unzip();
        Self { recognizer, entities, map: map.clone(), touches }
    }

    /// The same, but it fails as soon as `goes_on` says to stop.
    pub(crate) fn unless_stopped(
        recognizer: Recognizer,
        documents: &[Document],
        map: &LabelMap,
        goes_on: &(dyn Fn() -> bool + Sync),
    ) -> Result<Self> {
        let inputs = documents.iter().map(Input::of).collect_vec();
        let tagged = recognizer
            .analyze_while(&inputs, goes_on, |index, analysis| {
                findings(&recognizer, &documents[index], analysis, map)
            })
            .ok_or_else(Error::cancelled)?;
        let (entities, touches) = tagged.into_iter().unzip();
        Ok(Self { recognizer, entities, map: map.clone(), touches })
    }

    /// What `eval` gives with the same flags, if `documents` mark any phrase.
    pub(crate) fn evaluate(&self, documents: &[Document]) -> Option<Evaluation> {
        self.evaluate_by(Scoring::Exact, documents)
    }

    pub(crate) fn evaluate_by(
        &self,
        scoring: Scoring,
        documents: &[Document],
    ) -> Option<Evaluation> {
        if documents.iter().all(|document| document.entities.is_empty()) {
            return None;
        }
        Some(evaluate_named(scoring, documents, &self.entities, &self.map))
    }

    /// The last of the `wanted` ones among the user's rules to touch the bytes `range` of a document.
    pub(super) fn last_rule(
        &self,
        document: usize,
        range: &Range<usize>,
        wanted: &[bool],
    ) -> Option<usize> {
        let touches = &self.touches[document];
        let end = touches.partition_point(|touch| touch.range.start < range.end);
        let near = &touches[end.saturating_sub(TOUCHES_SEARCHED)..end];
        near.iter()
            .filter(|touch| touch.range.end > range.start && wanted[touch.step])
            .map(|touch| touch.step)
            .max()
    }
}

/// Counts the labels that `labels` names, or else those of the gold.
pub(crate) fn evaluate_named(
    scoring: Scoring,
    gold: &[Document],
    found: &[Vec<Entity>],
    map: &LabelMap,
) -> Evaluation {
    let all = gold.iter().flat_map(Document::entities).chain(found.iter().flatten());
    let named = all.map(|entity| &entity.label).filter(|label| map.kept.contains(label));
    let mut evaluation = Evaluation::new(scoring).only_labels(named.unique().map(Label::as_str));
    evaluation.add_corpus(gold, found);
    evaluation
}

fn findings(
    recognizer: &Recognizer,
    document: &Document,
    analysis: &mut Analysis<'_>,
    map: &LabelMap,
) -> (Vec<Entity>, Vec<Touch>) {
    let mut entities =
        recognizer.valuing.of(&document.text, Some(document), analysis.entities(None));
    map.apply(&mut entities);
    (entities, touches(analysis, analysis.engine.rules.len() - recognizer.user_rules().len()))
}

/// `first` is the index of the first of the user's rules.
fn touches(analysis: &Analysis<'_>, first: usize) -> Vec<Touch> {
    let mut touches = Vec::new();
    for phrase in analysis.chart.history() {
        for event in std::iter::once(phrase.made_by).chain(phrase.ended_by) {
            if let Cause::Step(step) = analysis.chart.events()[event].cause
                && let Some(step) = step.checked_sub(first)
            {
                touches.push(Touch { range: analysis.passage.bytes(phrase.span), step });
            }
        }
    }
    touches.sort_by_key(|touch| touch.range.start);
    touches
}
