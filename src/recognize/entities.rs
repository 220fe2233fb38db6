//! Reads the entities, and their confidences, off a document's chart.

use std::cmp::Reverse;

use super::engine::Engine;
use super::evidence::ModelEvidence;
use crate::lexicon::{LabelId, Labels, Passage};
use crate::rules::{Cause, Chart, Phrase, PhraseId};
use crate::text::Entity;

/// A document that has been through every stage.
pub(crate) struct Analysis<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) labels: &'a Labels,
    pub(crate) passage: Passage<'a>,
    pub(crate) chart: &'a mut Chart,
    pub(crate) evidence: ModelEvidence<'a>,
}

impl Analysis<'_> {
    pub(crate) fn entity(&self, phrase: &Phrase) -> Entity {
        let label = self.labels[phrase.label].clone();
        let mut entity = Entity::new(self.passage.text, phrase.bytes(&self.passage), label);
        entity.links = self.chart.links(phrase).clone();
        entity
    }

    /// The reliability of the rule that made the phrase, but no more than the confidence of the
    /// tagger's phrase whose doubt it keeps.
    pub(crate) fn confidence(&mut self, id: PhraseId) -> f32 {
        let own = match self.chart.cause(&self.chart[id]) {
            Cause::Step(step) => self.engine.rules.steps[step].reliability(),
            Cause::Tagger | Cause::Given | Cause::Clearing => 1.0,
        };
        match self.doubted_origin(id) {
            Some(origin) => own.min(self.evidence.of_mention(self.chart[origin].mention())),
            None => own,
        }
    }

    /// The tagger's phrase that this one is, or comes from by changes that settle nothing: a new label
    /// alone, or any change by a rule of the model's that has no support of its own.
    fn doubted_origin(&self, mut id: PhraseId) -> Option<PhraseId> {
        loop {
            let phrase = &self.chart[id];
            let index = match self.chart.cause(phrase) {
                Cause::Tagger => return Some(id),
                Cause::Given | Cause::Clearing => return None,
                Cause::Step(index) => index,
            };
            let step = &self.engine.rules.steps[index];
            id = phrase.from?;
            let only_relabels = self.chart[id].span == phrase.span;
            let is_unmeasured = index < self.engine.own_rules() && step.support.is_none();
            if !only_relabels && !is_unmeasured {
                return None;
            }
        }
    }

    /// With a least confidence, each entity has its own, and those below it are left out.
    pub(crate) fn entities(&mut self, least_confidence: Option<f32>) -> Vec<Entity> {
        let live = self.chart.history().len() - self.chart.removed().len();
        let mut entities = Vec::with_capacity(live);
        let held = self.chart.held_aside();
        let mut token = 0;
        while let Some(id) = self.chart.first_from(token) {
            token = self.chart[id].span.end;
            if !held.contains_key(&id) {
                self.push_entity(id, least_confidence, &mut Vec::new(), &mut entities);
            }
        }
        if !self.chart.asides().is_empty() {
            for id in self.chart.asides().to_vec() {
                self.push_entity(id, least_confidence, &mut Vec::new(), &mut entities);
            }
            entities.sort_by_key(|entity| (entity.range.start, Reverse(entity.range.end)));
        }
        entities
    }

    /// A phrase that is left out hands its children on to the level that it was at.
    fn push_entity(
        &mut self,
        id: PhraseId,
        least_confidence: Option<f32>,
        above: &mut Vec<LabelId>,
        entities: &mut Vec<Entity>,
    ) {
        let confidence = least_confidence.map(|_| self.confidence(id));
        let phrase = &self.chart[id];
        let label = phrase.label;
        let children = self.chart.children(phrase).to_vec();
        if label == LabelId::NONE || above.contains(&label) || confidence < least_confidence {
            for child in children {
                self.push_entity(child, least_confidence, above, entities);
            }
            return;
        }
        let mut entity = Entity { confidence, ..self.entity(phrase) };
        for child in children {
            above.push(label);
            self.push_entity(child, least_confidence, above, &mut entity.children);
            above.pop();
        }
        entities.push(entity);
    }
}
