//! One thread's state, and the way of one document through the pipeline.

use super::Engine;
use super::evidence::{Answers, ModelEvidence};
use crate::lexicon::{LabelId, Labels, Lexicon, Mention, Passage, Scan, hash_text};
use crate::rules::{Cause, Chart, Evidence, Phrase, PhraseId, Runner};
use crate::tagger::{AnyTagger, Tagger, Task};
use crate::text::{Document, Entity, GivenTokens, disjoint};

/// A worker that has met more word types than this forgets them, which bounds its memory. Its tables
/// would double at 65,536.
const MAX_WORD_TYPES: usize = 56_000;

/// A text to tag.
#[derive(Clone, Copy, Default)]
pub(crate) struct Input<'a> {
    pub(crate) text: &'a str,
    pub(crate) given: Option<&'a GivenTokens>,
    /// Another tool's entities, in a document's order, to start from.
    pub(crate) spans: &'a [Entity],
}

impl<'a> Input<'a> {
    pub(crate) fn text(text: &'a str) -> Self {
        Self { text, ..Self::default() }
    }

    pub(crate) fn of(document: &'a Document) -> Self {
        Self { text: &document.text, given: document.given.as_ref(), spans: &[] }
    }

    /// Cuts the text into `scan`, and returns the given spans as phrases.
    pub(crate) fn scan(
        &self,
        engine: &Engine,
        scan: &mut Scan,
        lexicon: &mut Lexicon,
        labels: &mut Labels,
    ) -> Vec<Mention> {
        match self.given {
            Some(given) => scan.tokens.fill_given(self.text, given),
            None => scan.tokens.fill_raw(self.text, &engine.abbreviations),
        }
        let spans: Vec<&Entity> = disjoint(self.spans).collect();
        if !spans.is_empty() {
            scan.tokens.fit(spans.iter().map(|entity| entity.range()));
        }
        scan.look_up(self.text, lexicon);
        let mention = |entity: &Entity| {
            Some(Mention {
                span: scan.tokens.covering(&entity.range)?,
                label: labels.intern(&entity.label),
            })
        };
        spans.into_iter().filter_map(mention).collect()
    }
}

/// The state of the stages after tokenising. It serves one engine, one tagger and one lexicon.
#[derive(Default)]
pub(crate) struct Stages {
    chart: Chart,
    runner: Runner,
    answers: Answers,
    parts_of_speech: Vec<u64>,
    found: Vec<Mention>,
}

/// What `Stages` runs. In training the tagger is not yet the engine's own.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) tagger: Option<&'a AnyTagger>,
    pub(crate) temperature: f32,
    pub(crate) labels: &'a Labels,
}

impl<'a> Setup<'a> {
    pub(crate) fn of(engine: &'a Engine, labels: &'a Labels) -> Self {
        let model = &engine.loaded.model;
        Self { engine, tagger: model.tagger.as_ref(), temperature: model.temperature, labels }
    }
}

impl Stages {
    /// The phrases that the last rules left as `NONE` are still in the chart.
    pub(crate) fn run<'a>(
        &'a mut self,
        setup: Setup<'a>,
        passage: Passage<'a>,
        given: Option<&'a GivenTokens>,
        spans: &[Mention],
    ) -> Analysis<'a> {
        let (
            Self { chart, runner, answers, parts_of_speech, found },
            Setup { engine, tagger, temperature, labels },
        ) = (self, setup);
        let (model, program) = (&engine.loaded.model, &engine.program);
        answers.clear();
        let mut evidence = ModelEvidence {
            passage,
            given,
            pos: engine.pos(),
            tagger,
            classes: model.labels.len() + 1,
            temperature,
            answers,
        };
        chart.reset(passage.len());
        runner.start(program, &passage);
        runner.run_until(program, model.early_rules, &passage, chart, &mut evidence);
        chart.clear_unlabelled();
        spans.iter().for_each(|&mention| chart.propose(mention, Cause::Given));
        if let Some(tagger) = tagger {
            parts_of_speech.clear();
            if tagger.uses_parts_of_speech() {
                parts_of_speech.extend(
                    (0..passage.len()).map(|token| hash_text(evidence.part_of_speech(token))),
                );
            }
            let Answers { taken, cache, .. } = &mut *evidence.answers;
            taken.clear();
            taken.resize(passage.len(), false);
            chart
                .history()
                .iter()
                .filter(|phrase| phrase.ended_by.is_none())
                .for_each(|phrase| taken[phrase.span.range()].fill(true));
            tagger.tag(&Task { passage, taken, parts_of_speech }, cache, found);
            found
                .drain(..)
                .filter(|mention| !engine.auxiliary.contains(&mention.label))
                .for_each(|mention| chart.propose(mention, Cause::Tagger));
        }
        for (stage, end) in engine.stage_ends().enumerate() {
            if stage > 0 {
                chart.clear_unlabelled();
            }
            runner.run_until(program, end, &passage, chart, &mut evidence);
        }
        Analysis { engine, labels, passage, chart, evidence }
    }
}

pub(crate) struct Worker {
    lexicon: Lexicon,
    scan: Scan,
    /// The engine's, and any that other tools' spans have brought.
    labels: Labels,
    stages: Stages,
}

impl Worker {
    pub(crate) fn new(engine: &Engine) -> Self {
        Self {
            lexicon: Lexicon::default(),
            scan: Scan::default(),
            labels: engine.labels.clone(),
            stages: Stages::default(),
        }
    }

    pub(crate) fn analyze<'a>(&'a mut self, engine: &'a Engine, input: Input<'a>) -> Analysis<'a> {
        // With many labels each type's scores take more room.
        let weight = engine.loaded.model.labels.len().div_ceil(4).max(1);
        if self.lexicon.load() * weight + self.labels.all().len() > MAX_WORD_TYPES {
            *self = Self::new(engine);
        }
        let spans = input.scan(engine, &mut self.scan, &mut self.lexicon, &mut self.labels);
        let passage = self.scan.passage(input.text, &self.lexicon);
        let analysis =
            self.stages.run(Setup::of(engine, &self.labels), passage, input.given, &spans);
        analysis.chart.clear_unlabelled();
        analysis
    }
}

/// A document that has been through the pipeline.
pub(crate) struct Analysis<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) labels: &'a Labels,
    pub(crate) passage: Passage<'a>,
    pub(crate) chart: &'a mut Chart,
    pub(crate) evidence: ModelEvidence<'a>,
}

impl Analysis<'_> {
    pub(crate) fn entity(&self, phrase: &Phrase) -> Entity {
        Entity::new(
            self.passage.text,
            self.passage.bytes(phrase.span),
            self.labels[phrase.label].clone(),
        )
    }

    pub(crate) fn confidence(&mut self, id: PhraseId) -> f32 {
        let phrase = &self.chart[id];
        match self.chart.cause(phrase) {
            Cause::Tagger => self.evidence.of_mention(phrase.mention()),
            Cause::Step(step) => self.engine.rules.steps[step].reliability(),
            Cause::Given | Cause::Clearing => 1.0,
        }
    }

    /// With a least confidence, each entity has its own, and those below it are left out.
    pub(crate) fn entities(&mut self, least_confidence: Option<f32>) -> Vec<Entity> {
        let (mut entities, mut token) =
            (Vec::with_capacity(self.chart.history().len() - self.chart.removed().len()), 0);
        while let Some(id) = self.chart.first_from(token) {
            token = self.chart[id].span.end;
            self.push_entity(id, least_confidence, &mut Vec::new(), &mut entities);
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
        let (label, children) = (phrase.label, self.chart.children(phrase).to_vec());
        if label == LabelId::NONE || above.contains(&label) || confidence < least_confidence {
            return children
                .into_iter()
                .for_each(|child| self.push_entity(child, least_confidence, above, entities));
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
