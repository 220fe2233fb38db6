//! Asks the learner for rules that would make one correction.

use std::ops::Range;

use itertools::Itertools;

use crate::error::{Error, Result};
use crate::learn::{TrainingSet, propose};
use crate::lexicon::Mention;
use crate::recognize::Setup;
use crate::recognize::{Recognizer, in_pool};
use crate::rules::syntax::Rule;
use crate::text::{Document, Entity, Label};
use crate::train::{TokenizedCorpus, Wants};

/// Some bytes of a document should have a label or, with `NONE`, be in no phrase.
#[derive(Clone, Debug)]
pub(crate) struct Correction {
    pub(crate) document: usize,
    pub(crate) range: Range<usize>,
    pub(crate) label: Label,
}

impl Correction {
    pub(crate) fn touches(&self, range: &Range<usize>) -> bool {
        range.start < self.range.end && self.range.start < range.end
    }

    pub(crate) fn is_met_by(&self, entities: &[Entity]) -> bool {
        match self.label == Label::NONE {
            true => !entities.iter().any(|entity| self.touches(&entity.range)),
            false => entities
                .iter()
                .any(|entity| entity.range == self.range && entity.label == self.label),
        }
    }
}

impl Recognizer {
    /// Candidates for a rule to add. The gold labels of the other `documents` guide the choice.
    pub(crate) fn propose(
        &self,
        documents: &[Document],
        correction: &Correction,
    ) -> Result<Vec<Rule>> {
        let mut example = documents[correction.document].clone();
        if !example.annotated {
            example.entities = self.find_in(&example);
        }
        example.entities.retain(|entity| !correction.touches(&entity.range));
        example.entities.push(Entity::new(
            &example.text,
            correction.range.clone(),
            correction.label.clone(),
        ));
        example.sort_entities();

        let mut study = TokenizedCorpus::new(&self.engine);
        let others = documents
            .iter()
            .enumerate()
            .filter(|&(index, document)| index != correction.document && document.annotated);
        let texts = [&example]
            .into_iter()
            .chain(others.map(|(_, document)| document))
            .map(|document| study.read(document, &[]))
            .collect_vec();
        let label = study.labels.intern(&correction.label);
        let passage = study.passage(&texts[0]);
        let Some(span) = passage
            .covering(&correction.range)
            .filter(|&span| passage.bytes(passage.widen(span)) == correction.range)
        else {
            let words = &example.text[correction.range.clone()];
            return Err(Error::input(format!("{words:?} is not made of whole tokens"))
                .with_cure("mark whole words, with no space at either end"));
        };
        in_pool(0, || {
            let wants = Wants { parts_of_speech: false, posteriors: false };
            let lessons = study.lessons(Setup::of(&self.engine, &study.labels), &texts, wants);
            propose(
                &TrainingSet::new(&lessons, &[], &study.labels),
                &self.engine.user_rules.written_lists(),
                Mention { span, label },
            )
        })
    }
}
