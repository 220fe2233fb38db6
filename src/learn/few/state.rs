//! The training text after the rules so far, and the phrases that the next rule may change.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::clues::{ClueFinder, Sighting};
use crate::error::Result;
use crate::learn::effects::{Effects, MOVES, span_after};
use crate::learn::features::PhraseInContext;
use crate::learn::likeness::Origin;
use crate::learn::report::Outcome;
use crate::learn::{TrainingDocument, TrainingSet, replay};
use crate::lexicon::LabelId;
use crate::rules::syntax::Rule;
use crate::rules::{Chart, DocumentLexicon, List, RuleSet, Step};
use crate::text::Span;

pub(super) struct Subject<'a> {
    pub(super) document: &'a TrainingDocument<'a>,
    pub(super) span: Span,
    pub(super) label: LabelId,
    pub(super) origin: Origin,
    /// The n mentions of one name weigh 1/n each.
    pub(super) weight: f32,
    /// The direction of its words' mean.
    pub(super) vector: Vec<f32>,
    pub(super) sightings: Vec<Sighting>,
    pub(super) effects: Effects,
    /// Where each of `MOVES` would leave it.
    pub(super) spans_after: [Option<Span>; MOVES.len()],
}

#[derive(Clone)]
pub(super) struct State<'a> {
    pub(super) training: &'a TrainingSet<'a>,
    pub(super) finder: &'a ClueFinder<'a>,
    pub(super) user_lists: &'a BTreeMap<String, List>,
    pub(super) charts: Vec<Chart>,
    pub(super) steps: Vec<Step>,
    /// The heading of the next rule, if it starts a group.
    pub(super) heading: Option<&'static str>,
}

impl<'a> State<'a> {
    /// Adds `step` to the sequence, without running it.
    pub(super) fn record(&mut self, step: Step) {
        self.steps.push(Step { heading: self.heading.take().map(str::to_owned), ..step });
    }

    /// Adds `rule` to the sequence, and runs it in the real engine.
    pub(super) fn apply(&mut self, rule: Rule) -> Result<()> {
        let lists = rule
            .list_names()
            .into_iter()
            .map(|name| (name.clone(), self.user_lists[name].clone()))
            .collect();
        let alone = RuleSet { steps: vec![Step::bare(rule.clone())], lists, ..RuleSet::default() };
        let mut outcome = Outcome::default();
        let earlier = self.charts.iter().map(|chart| chart.events().len()).collect_vec();
        replay::run_on(self.training, self.training.train, &alone, &mut self.charts)?;
        for ((document, chart), first) in self.training.train.iter().zip(&self.charts).zip(earlier)
        {
            for event in first..chart.events().len() {
                outcome.add(self.training, document, chart, event, &rule);
            }
        }
        let mut step = Step::bare(rule);
        outcome.annotate(&mut step);
        self.record(step);
        Ok(())
    }

    pub(super) fn phraser_count(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step.rule, Rule::Phraser(_))).count()
    }

    pub(super) fn subjects(&self) -> Vec<Subject<'a>> {
        let mut subjects = Vec::new();
        for (number, (document, chart)) in self.training.train.iter().zip(&self.charts).enumerate()
        {
            let mut seen = DocumentLexicon::default();
            seen.follow(&document.passage, chart);
            for id in chart.live() {
                let span = chart[id].span;
                subjects.push(Subject {
                    document,
                    span,
                    label: chart[id].label,
                    origin: origin_of(number, document, span),
                    weight: 1.0,
                    vector: document.vectors.of_span(span),
                    sightings: self.finder.of(PhraseInContext { document, chart, seen: &seen, id }),
                    effects: Effects::new(self.training, document, chart, id),
                    spans_after: MOVES
                        .map(|bounds| span_after(&document.passage, chart, span, bounds)),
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

/// `number` is the document's.
fn origin_of(number: usize, document: &TrainingDocument<'_>, span: Span) -> Origin {
    let passage = &document.passage;
    Origin {
        name: passage.folded_hash(span).value(),
        sentence: (number, passage.sentence_index(span.start)),
    }
}
