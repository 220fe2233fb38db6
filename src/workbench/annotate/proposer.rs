//! Tags the sentence that is shown. A model of a few sentences is worse at some labels than the one
//! that the user started with, so each label is left to whichever does it better.

use std::collections::HashSet;

use crate::corpus::LabelMap;
use crate::eval::Evaluation;
use crate::recognize::Recognizer;
use crate::text::{Document, Entity, Label};

#[derive(Clone)]
pub(super) struct Proposer {
    first: Recognizer,
    pub(super) trained: Option<Recognizer>,
    /// The labels that `first` has yet to get wrong more than `trained` does.
    left_to_first: HashSet<String>,
}

impl Proposer {
    pub(super) fn untrained(first: &Recognizer) -> Self {
        Self { first: first.clone(), trained: None, left_to_first: HashSet::new() }
    }

    /// `held_out` is the estimate for `trained`, which learned from `documents`.
    pub(super) fn new(
        first: &Recognizer,
        trained: Recognizer,
        held_out: Option<&Evaluation>,
        documents: &[Document],
        map: &LabelMap,
    ) -> Self {
        let mut of_first = Evaluation::default();
        for document in documents.iter().filter(|document| document.annotated) {
            of_first.add(document, &find(first, &document.text, map));
        }
        let mut left_to_first: HashSet<String> = labels_of(first, map).into_iter().collect();
        for (label, score) in of_first.labels() {
            let rival = held_out.and_then(|all| all.labels().find(|&(other, _)| other == label));
            if score.f1() <= rival.map_or(0.0, |(_, rival)| rival.f1()) {
                left_to_first.remove(label);
            }
        }
        Self { first: first.clone(), trained: Some(trained), left_to_first }
    }

    pub(super) fn propose(&self, text: &str, map: &LabelMap) -> Vec<Entity> {
        let of_first = find(&self.first, text, map);
        let Some(trained) = &self.trained else { return of_first };
        let mut entities = find(trained, text, map);
        entities.retain(|entity| !self.left_to_first.contains(entity.label()));
        for entity in of_first {
            let is_free = !entities.iter().any(|other| other.overlaps(&entity));
            if is_free && self.left_to_first.contains(entity.label()) {
                entities.push(entity);
            }
        }
        entities.sort_by_key(|entity| entity.range.start);
        entities
    }
}

fn find(recognizer: &Recognizer, text: &str, map: &LabelMap) -> Vec<Entity> {
    let mut entities = recognizer.find(text);
    map.apply(&mut entities);
    entities
}

/// The labels that `recognizer` can give, by their names after `map`.
pub(super) fn labels_of(recognizer: &Recognizer, map: &LabelMap) -> Vec<String> {
    let names = recognizer.labels().into_iter();
    let mut samples = names.map(|name| Entity::new("", 0..0, Label::new(name))).collect();
    map.apply(&mut samples);
    samples.iter().map(|sample| sample.label().to_owned()).collect()
}
