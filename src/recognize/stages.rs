//! The way of one document, once it has tokens, through the early rules, the tagger and the later rules.

use super::engine::Engine;
use super::entities::Analysis;
use super::evidence::{Answers, ModelEvidence};
use super::proposals::Proposals;
use crate::lexicon::{Labels, Mention, Passage, hash_text};
use crate::rules::{Cause, Chart, Evidence, Phrase, Runner};
use crate::tagger::AnyTagger;
use crate::text::GivenTokens;

/// With this confidence, a new label wins any clash with a kept tagger.
const SURE: f32 = 0.75;

/// The state of the stages. It serves one engine, one tagger and one lexicon.
#[derive(Default)]
pub(crate) struct Stages {
    chart: Chart,
    runner: Runner,
    answers: Answers,
    parts_of_speech: Vec<u64>,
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
        let Self { chart, runner, answers, parts_of_speech } = self;
        let Setup { engine, tagger, temperature, labels } = setup;
        let model = &engine.loaded.model;
        answers.clear();
        let mut evidence = ModelEvidence {
            passage,
            given,
            engine,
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
        parts_of_speech.clear();
        let mut taggers = model.kept_taggers().iter().map(|kept| &kept.tagger).chain(tagger);
        if taggers.any(AnyTagger::uses_parts_of_speech) {
            for token in 0..passage.len() {
                parts_of_speech.push(hash_text(evidence.part_of_speech(token)));
            }
        }
        run_taggers(setup, passage, parts_of_speech, chart, evidence.answers);

        let is_new = |mention: &Mention| engine.new_labels.contains(&mention.label);
        let own = &evidence.answers.own.found;
        for &mention in own.iter().filter(|mention| !is_new(mention)) {
            propose_own(engine, mention, chart);
        }
        propose_kept(engine, &evidence.answers.kept, chart);
        let mut stage_ends = engine.stage_ends();
        if let Some(inherited) = &model.inherited {
            for end in stage_ends.by_ref().take(inherited.stage_ends.len()) {
                runner.run_until(&engine.program, end, &passage, chart, &mut evidence);
                chart.clear_unlabelled();
            }
            for index in 0..evidence.answers.own.found.len() {
                let mention = evidence.answers.own.found[index];
                if is_new(&mention) && !is_outweighed(mention, chart, &mut evidence) {
                    propose_own(engine, mention, chart);
                }
            }
        }
        for (stage, end) in stage_ends.enumerate() {
            if stage > 0 {
                chart.clear_unlabelled();
            }
            runner.run_until(&engine.program, end, &passage, chart, &mut evidence);
        }
        Analysis { engine, labels, passage, chart, evidence }
    }
}

/// A kept tagger decodes around all the early phrases, as it did in the base. The model's own has the
/// last word on those of the base's rules.
fn run_taggers(
    Setup { engine, tagger, .. }: Setup<'_>,
    passage: Passage<'_>,
    parts_of_speech: &[u64],
    chart: &Chart,
    answers: &mut Answers,
) {
    let model = &engine.loaded.model;
    if let Some(tagger) = tagger {
        let first = model.inherited.as_ref().map_or(usize::MAX, |base| base.first_early_rule);
        let stands =
            |phrase: &Phrase| !matches!(chart.cause(phrase), Cause::Step(step) if step >= first);
        answers.own.avoid(chart, passage.len(), stands);
        answers.own.run(tagger, model.crossing, passage, parts_of_speech);
    }
    answers.kept.resize_with(model.kept_taggers().len(), Proposals::default);
    for (kept, proposals) in model.kept_taggers().iter().zip(&mut answers.kept) {
        proposals.avoid(chart, passage.len(), |_| true);
        proposals.run(&kept.tagger, kept.crossing, passage, parts_of_speech);
    }
}

/// Whether a new label's phrase is only a guess, and a kept tagger is surer of one in its place.
fn is_outweighed(mention: Mention, chart: &Chart, evidence: &mut ModelEvidence<'_>) -> bool {
    if !evidence.engine.deferring_labels.contains(&mention.label) {
        return false;
    }
    let others = chart.within(mention.span).map(|id| &chart[id]);
    others.filter(|phrase| matches!(chart.cause(phrase), Cause::Tagger)).any(|phrase| {
        let own = evidence.of_mention(mention);
        own < SURE && own < evidence.of_mention(phrase.mention())
    })
}

/// The phrase replaces those that it overlaps, unless it is only part of one that has its label, or
/// that it must yield to.
fn propose_own(engine: &Engine, mention: Mention, chart: &mut Chart) {
    let is_there = chart.owner(mention.span.start).is_some_and(|id| {
        let yields = matches!(chart.cause(&chart[id]), Cause::Step(_))
            && engine.yielding_labels.contains(&mention.label);
        (yields || chart[id].label == mention.label) && chart[id].span.contains(mention.span)
    });
    if !is_there && !engine.auxiliary.contains(&mention.label) {
        chart.propose(mention, Cause::Tagger);
    }
}

fn propose_kept(engine: &Engine, kept: &[Proposals], chart: &mut Chart) {
    for (proposals, labels) in kept.iter().zip(&engine.kept_labels) {
        for &Mention { span, label: class } in &proposals.found {
            if let Some(label) = labels[class.index()]
                && chart.within(span).next().is_none()
            {
                chart.propose(Mention { span, label }, Cause::Tagger);
            }
        }
    }
}
