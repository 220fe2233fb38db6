//! Answers the rules' questions about parts of speech and posteriors, a sentence at a time and only
//! when asked.

use super::engine::Engine;
use super::proposals::Proposals;
use crate::lexicon::{LabelId, Mention, Passage};
use crate::rules::Evidence;
use crate::store::KeptTagger;
use crate::tagger::{AnyTagger, Posteriors};
use crate::text::GivenTokens;

const UNTAGGED: u16 = u16::MAX;

/// What has been worked out for the current document.
#[derive(Default)]
pub(super) struct Answers {
    /// Of the model's own tagger, and of each that it kept.
    pub(super) own: Proposals,
    pub(super) kept: Vec<Proposals>,
    parts_of_speech: Vec<u16>,
    /// By token and class; not a number where the sentence has not been asked about.
    by_label: Vec<f32>,
}

impl Answers {
    pub(super) fn clear(&mut self) {
        self.parts_of_speech.clear();
        self.by_label.clear();
    }
}

pub(crate) struct ModelEvidence<'a> {
    pub(super) passage: Passage<'a>,
    pub(super) given: Option<&'a GivenTokens>,
    pub(super) engine: &'a Engine,
    pub(super) tagger: Option<&'a AnyTagger>,
    pub(super) classes: usize,
    pub(super) temperature: f32,
    pub(super) answers: &'a mut Answers,
}

impl ModelEvidence<'_> {
    pub(crate) fn has_parts_of_speech(&self) -> bool {
        self.engine.pos().is_some() || self.given.is_some_and(GivenTokens::has_parts_of_speech)
    }

    fn posteriors_around(&mut self, token: usize) -> Option<&Posteriors> {
        Some(self.answers.own.posteriors(self.tagger?, self.temperature, self.passage, token))
    }

    /// The probability that exactly this is a phrase, by the tagger that gives its label.
    pub(crate) fn of_mention(&mut self, mention: Mention) -> f32 {
        let Mention { span, label } = mention;
        let taggers = self.engine.loaded.model.kept_taggers();
        for (index, labels) in self.engine.kept_labels.iter().enumerate() {
            if let Some(class) = labels.iter().position(|&given| given == Some(label)) {
                let KeptTagger { tagger, temperature, .. } = &taggers[index];
                return self.answers.kept[index]
                    .posteriors(tagger, *temperature, self.passage, span.start)
                    .of_mention(Mention { span, label: LabelId::new(class) });
            }
        }
        self.posteriors_around(span.start).map_or(0.0, |posteriors| posteriors.of_mention(mention))
    }

    /// The tagger's probability that the likeliest tag of `token` is wrong, if there is a tagger.
    pub(crate) fn doubt(&mut self, token: usize) -> Option<f32> {
        self.posteriors_around(token).map(|posteriors| posteriors.doubt(token))
    }

    pub(crate) fn set_temperature(&mut self, temperature: f32) {
        self.temperature = temperature;
        self.answers.by_label.clear();
    }
}

impl Evidence for ModelEvidence<'_> {
    fn part_of_speech(&mut self, token: usize) -> &str {
        if let Some(part) =
            self.given.and_then(|given| given.part_of_speech_at(self.passage.tokens[token].start()))
        {
            return part;
        }
        let Some(tagger) = self.engine.pos() else { return "" };
        let parts = &mut self.answers.parts_of_speech;
        parts.resize(self.passage.len(), UNTAGGED);
        if parts[token] == UNTAGGED {
            let sentence = self.passage.sentences[self.passage.sentence_index(token)];
            tagger.tag(&self.passage, sentence, &mut parts[sentence.range()]);
        }
        tagger.tags().get(usize::from(parts[token])).map_or("", |tag| tag)
    }

    fn classes(&self) -> usize {
        if self.tagger.is_some() { self.classes } else { 0 }
    }

    fn posterior(&mut self, token: usize, label: LabelId) -> f32 {
        let classes = self.classes();
        let Some(tagger) = self.tagger.filter(|_| label.index() < classes) else { return 0.0 };
        self.answers.by_label.resize(self.passage.len() * classes, f32::NAN);
        if self.answers.by_label[token * classes].is_nan() {
            let sentence = self.passage.sentences[self.passage.sentence_index(token)];
            let Answers { by_label, own, .. } = &mut *self.answers;
            let posteriors = own.posteriors(tagger, self.temperature, self.passage, token);
            let cells = sentence.start * classes..sentence.end * classes;
            for (cell, posterior) in cells.clone().zip(&mut by_label[cells]) {
                *posterior = posteriors.of_label(cell / classes, LabelId::new(cell % classes));
            }
        }
        self.answers.by_label[token * classes + label.index()]
    }
}
