//! The training text after the rules so far, and the phrases that the next rule may change.

use itertools::Itertools;

use crate::error::Result;
use crate::induce::effects::{Action, Effects, MOVES, span_after};
use crate::induce::features::{FeatureExtractor, PhraseInContext, Sighting};
use crate::induce::likeness::Origin;
use crate::induce::lists::InducedLists;
use crate::induce::{FOLDS, TrainingSet, replay, report};
use crate::lexicon::LabelId;
use crate::rules::syntax::Rule;
use crate::rules::{Chart, DocumentLexicon, Step};
use crate::text::Span;

pub(super) struct Subject<'a> {
    pub(super) phrase: PhraseInContext<'a>,
    pub(super) span: Span,
    pub(super) label: LabelId,
    pub(super) origin: Origin,
    /// The n mentions of one name weigh 1/n each.
    pub(super) weight: f32,
    /// The direction of its words' mean.
    pub(super) vector: Vec<f32>,
    /// In order of feature, and each once.
    pub(super) sightings: Vec<Sighting>,
    pub(super) effects: Effects,
    /// Where each of `MOVES` would leave it.
    pub(super) spans_after: [Option<Span>; MOVES.len()],
}

impl Subject<'_> {
    /// Its tokens, with any that `action` takes in.
    pub(super) fn reach(&self, action: Action) -> Span {
        self.span.union(self.spans_after[action.movement].unwrap_or(self.span))
    }

    /// "Bank of Peru" and "Army of Peru" are two names, though a model finds "Peru" in both.
    pub(super) fn name_after(&self, action: Action) -> u64 {
        self.phrase.document.name(self.reach(action))
    }
}

#[derive(Clone)]
pub(super) struct State<'a> {
    pub(super) training: &'a TrainingSet<'a>,
    pub(super) extractor: &'a FeatureExtractor<'a>,
    pub(super) lists: &'a InducedLists<'a>,
    pub(super) charts: Vec<Chart>,
    pub(super) steps: Vec<Step>,
    /// The heading of the next rule, if it starts a group.
    pub(super) heading: Option<&'static str>,
}

impl State<'_> {
    /// Adds `step` to the sequence, without running it.
    pub(super) fn record(&mut self, step: Step) {
        self.steps.push(Step { heading: self.heading.take().map(str::to_owned), ..step });
    }

    /// Adds `rule` to the sequence, and runs it in the real engine.
    pub(super) fn apply(&mut self, rule: Rule) -> Result<()> {
        let mut steps = [Step::bare(rule)];
        let alone = replay::rule_set(&steps, self.lists, FOLDS);
        let earlier = self.charts.iter().map(|chart| chart.events().len()).collect_vec();
        replay::run_on(self.training, self.training.train, &alone, &mut self.charts)?;
        report::annotate(self.training, &mut steps, &self.charts, |number| earlier[number]);
        let [step] = steps;
        self.record(step);
        Ok(())
    }

    pub(super) fn phraser_count(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step.rule, Rule::Phraser(_))).count()
    }

    /// What each document has labelled so far.
    pub(super) fn lexicons(&self) -> Vec<DocumentLexicon> {
        let mut lexicons = Vec::new();
        for (document, chart) in self.training.train.iter().zip(&self.charts) {
            let mut seen = DocumentLexicon::default();
            seen.follow(&document.passage, chart);
            lexicons.push(seen);
        }
        lexicons
    }

    pub(super) fn subjects<'a>(&'a self, lexicons: &'a [DocumentLexicon]) -> Vec<Subject<'a>> {
        let mut subjects = Vec::new();
        for (number, (document, chart)) in self.training.train.iter().zip(&self.charts).enumerate()
        {
            for id in chart.live() {
                let span = chart[id].span;
                let phrase = PhraseInContext { document, chart, seen: &lexicons[number], id };
                let mut sightings = self.extractor.of(phrase);
                sightings.sort_by_key(|sighting| sighting.feature);
                sightings.dedup_by_key(|sighting| sighting.feature);
                sightings.shrink_to_fit();
                subjects.push(Subject {
                    phrase,
                    span,
                    label: chart[id].label,
                    origin: Origin::of(number, document, span),
                    weight: 1.0,
                    vector: document.vectors.of_span(span),
                    sightings,
                    effects: Effects::new(self.training, document, chart, id),
                    spans_after: MOVES
                        .map(|bounds| span_after(self.training, document, chart, span, bounds)),
                });
            }
        }
        let mentions = subjects.iter().map(|subject| subject.origin.name).counts();
        for subject in &mut subjects {
            subject.weight /= mentions[&subject.origin.name] as f32;
        }
        subjects
    }
}
