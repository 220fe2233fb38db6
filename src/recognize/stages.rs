//! The way of one document, once it has tokens, through the early rules, the tagger and the later rules.

use super::engine::Engine;
use super::entities::Analysis;
use super::evidence::{Answers, ModelEvidence};
use crate::lexicon::{Labels, Mention, Passage, hash_text};
use crate::rules::{Cause, Chart, Evidence, Runner};
use crate::tagger::{AnyTagger, Tagger, Task};
use crate::text::GivenTokens;

/// The state of the stages. It serves one engine, one tagger and one lexicon.
#[derive(Default)]
pub(crate) struct Stages {
    chart: Chart,
    runner: Runner,
    answers: Answers,
    parts_of_speech: Vec<u64>,
    found: Vec<Mention>,
}

/// What the stages run. In training the tagger is not yet the engine's own.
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
    pub(crate) fn analyze<'a>(
        &'a mut self,
        setup: Setup<'a>,
        passage: Passage<'a>,
        given: Option<&'a GivenTokens>,
        spans: &[Mention],
    ) -> Analysis<'a> {
        let Self { chart, runner, answers, parts_of_speech, found } = self;
        let Setup { engine, tagger, temperature, labels } = setup;
        let model = &engine.loaded.model;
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
        runner.start(&engine.program, &passage);
        runner.run_until(&engine.program, model.early_rules, &passage, chart, &mut evidence);
        chart.clear_unlabelled();
        for &mention in spans {
            chart.propose(mention, Cause::Given);
        }
        if let Some(tagger) = tagger {
            parts_of_speech.clear();
            if tagger.uses_parts_of_speech() {
                for token in 0..passage.len() {
                    parts_of_speech.push(hash_text(evidence.part_of_speech(token)));
                }
            }
            let Answers { taken, cache, .. } = &mut *evidence.answers;
            mark_taken(chart, passage.len(), taken);
            tagger.tag(&Task { passage, taken, parts_of_speech }, cache, found);
            for mention in found.drain(..) {
                if !engine.auxiliary.contains(&mention.label) {
                    chart.propose(mention, Cause::Tagger);
                }
            }
        }
        for (stage, end) in engine.stage_ends().enumerate() {
            if stage > 0 {
                chart.clear_unlabelled();
            }
            runner.run_until(&engine.program, end, &passage, chart, &mut evidence);
        }
        Analysis { engine, labels, passage, chart, evidence }
    }
}

fn mark_taken(chart: &Chart, tokens: usize, taken: &mut Vec<bool>) {
    taken.clear();
    taken.resize(tokens, false);
    for phrase in chart.history() {
        if phrase.ended_by.is_none() {
            taken[phrase.span.range()].fill(true);
        }
    }
}
