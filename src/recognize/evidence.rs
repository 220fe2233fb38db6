//! Answers the rules' questions about parts of speech and posteriors, a sentence at a time and only
//! when asked.

use crate::lexicon::{LabelId, Mention, Passage};
use crate::pos::PosTagger;
use crate::rules::Evidence;
use crate::tagger::{AnyCache, AnyTagger, Lattice, Posteriors, Tagger};
use crate::text::GivenTokens;

const UNTAGGED: u16 = u16::MAX;

/// What has been worked out for the current document.
#[derive(Default)]
pub(super) struct Answers {
    pub(super) cache: AnyCache,
    /// For each token, whether it was labelled before the tagger ran.
    pub(super) taken: Vec<bool>,
    parts_of_speech: Vec<u16>,
    /// By token and class; not a number where the sentence has not been asked about.
    by_label: Vec<f32>,
    lattice: Lattice,
    posteriors: Posteriors,
    /// The sentence that `posteriors` is of.
    current: Option<usize>,
}

impl Answers {
    pub(super) fn clear(&mut self) {
        self.parts_of_speech.clear();
        self.by_label.clear();
        self.current = None;
    }
}

pub(crate) struct ModelEvidence<'a> {
    pub(super) passage: Passage<'a>,
    pub(super) given: Option<&'a GivenTokens>,
    pub(super) pos: Option<&'a PosTagger>,
    pub(super) tagger: Option<&'a AnyTagger>,
    pub(super) classes: usize,
    pub(super) temperature: f32,
    pub(super) answers: &'a mut Answers,
}

impl ModelEvidence<'_> {
    pub(crate) fn has_parts_of_speech(&self) -> bool {
        self.pos.is_some() || self.given.is_some_and(GivenTokens::has_parts_of_speech)
    }

    fn posteriors_around(&mut self, token: usize) -> Option<&Posteriors> {
        let tagger = self.tagger?;
        let sentence = self.passage.sentence_index(token);
        let Answers { cache, taken, lattice, posteriors, current, .. } = &mut *self.answers;
        if current.replace(sentence) != Some(sentence) {
            tagger.score(&self.passage, sentence, cache, lattice);
            lattice.constrain(&self.passage, taken);
            posteriors.fill(lattice, self.temperature);
        }
        Some(posteriors)
    }

    /// The tagger's probability that exactly this is a phrase.
    pub(crate) fn of_mention(&mut self, mention: Mention) -> f32 {
        self.posteriors_around(mention.span.start)
            .map_or(0.0, |posteriors| posteriors.of_mention(mention))
    }

    /// The tagger's probability that the likeliest tag of `token` is wrong, if there is a tagger.
    pub(crate) fn doubt(&mut self, token: usize) -> Option<f32> {
        self.posteriors_around(token).map(|posteriors| posteriors.doubt(token))
    }

    pub(crate) fn set_temperature(&mut self, temperature: f32) {
        self.temperature = temperature;
        self.answers.current = None;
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
        let Some(tagger) = self.pos else { return "" };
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
        if label.index() >= classes {
            return 0.0;
        }
        self.answers.by_label.resize(self.passage.len() * classes, f32::NAN);
        if self.answers.by_label[token * classes].is_nan() {
            let sentence = self.passage.sentences[self.passage.sentence_index(token)];
            self.posteriors_around(token);
            let Answers { by_label, posteriors, .. } = &mut *self.answers;
            let cells = sentence.start * classes..sentence.end * classes;
            for (cell, posterior) in cells.clone().zip(&mut by_label[cells]) {
                *posterior = posteriors.of_label(cell / classes, LabelId::new(cell % classes));
            }
        }
        self.answers.by_label[token * classes + label.index()]
    }
}
