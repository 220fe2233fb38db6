//! A tagger's errors, each in its context, and how the score moves from rule to rule.

use itertools::Itertools;
use serde::Serialize;

use super::diff::marked_stretch;
use super::{context, one_line};
use crate::corpus::LabelMap;
use crate::eval::{Evaluation, Outcome, Pair, Score};
use crate::recognize::{Input, Recognizer};
use crate::rules::Cause;
use crate::text::{CodePoints, Document, Entity};

pub(crate) struct Mistake<'a> {
    pub(crate) outcome: Outcome,
    pub(crate) document: usize,
    pub(crate) pair: Pair<'a>,
}

/// A mistake as text.
#[derive(Serialize)]
pub(crate) struct ShownMistake {
    document: usize,
    /// What would mend it: the gold phrase, or the found one with `NONE`. Offsets count code points.
    start: usize,
    end: usize,
    label: String,
    pub(super) gold: String,
    pub(super) found: String,
    pub(super) context: [String; 2],
}

impl Mistake<'_> {
    pub(crate) fn shown(&self, documents: &[Document]) -> ShownMistake {
        let (text, range) = (&documents[self.document].text, self.pair.range());
        let [gold, found] = [self.pair.gold, self.pair.found]
            .map(|entity| marked_stretch(text, &range, entity.into_iter()));
        let (wanted, mut offsets) =
            (self.pair.gold.map_or(range.clone(), Entity::range), CodePoints::new(text));
        let label = self.pair.gold.map_or("NONE", Entity::label).into();
        ShownMistake {
            document: self.document,
            start: offsets.before(wanted.start),
            end: offsets.before(wanted.end),
            label,
            gold,
            found,
            context: context(text, &range, 40),
        }
    }
}

/// Grouped by kind, and in text order within each.
pub(crate) fn mistakes<'a>(
    evaluation: &Evaluation,
    gold: &'a [Document],
    found: impl Iterator<Item = &'a [Entity]>,
) -> Vec<Mistake<'a>> {
    let of = |(document, (gold, found))| {
        evaluation.pairs(gold, found).into_iter().map(move |pair| Mistake {
            outcome: pair.outcome(),
            document,
            pair,
        })
    };
    let all =
        gold.iter().zip(found).enumerate().filter(|(_, (gold, _))| gold.annotated).flat_map(of);
    all.filter(|mistake| mistake.outcome != Outcome::Correct)
        .sorted_by_key(|mistake| mistake.outcome)
        .collect()
}

pub(crate) fn list_errors(
    evaluation: &Evaluation,
    documents: &[Document],
    found: &[Vec<Entity>],
) -> String {
    let lines = |mistake: Mistake<'_>| {
        let ShownMistake { gold, found, context: [left, right], .. } = mistake.shown(documents);
        let (id, kind) =
            (one_line(documents[mistake.document].id().unwrap_or("text")), mistake.outcome.name());
        format!(
            "{id}: {kind}\n  gold:  {left}{}{right}\n  found: {left}{}{right}\n\n",
            one_line(&gold),
            one_line(&found)
        )
    };
    mistakes(evaluation, documents, found.iter().map(Vec::as_slice))
        .into_iter()
        .map(lines)
        .collect()
}

/// Exact F1 on `gold` after the tagger and any early rules, and then after each later rule.
pub(crate) fn rule_curve(recognizer: &Recognizer, gold: &[Document], map: &LabelMap) -> Vec<f64> {
    let (rules, early) =
        (recognizer.engine.rules.len(), recognizer.engine.loaded.model.early_rules);
    let changes =
        recognizer.analyze_all(&gold.iter().map(Input::of).collect_vec(), |index, analysis| {
            let point = |event: usize| {
                if let Cause::Step(step) = analysis.chart.events()[event].cause {
                    (step + 1).saturating_sub(early)
                } else {
                    0
                }
            };
            let mut changes = Vec::new();
            for phrase in analysis
                .chart
                .history()
                .iter()
                .filter(|phrase| phrase.label != crate::lexicon::LabelId::NONE)
            {
                let mut kept = vec![analysis.entity(phrase)];
                map.apply(&mut kept);
                let is_right = |found: &Entity| {
                    gold[index]
                        .entities
                        .iter()
                        .any(|gold| gold.range == found.range && gold.label == found.label)
                };
                let life = [(Some(phrase.made_by), 1), (phrase.ended_by, -1)]
                    .into_iter()
                    .filter_map(|(event, sign)| Some((point(event?), sign)));
                changes.extend(
                    life.cartesian_product(&kept)
                        .map(|((point, sign), found)| (point, sign, is_right(found))),
                );
            }
            changes
        });
    let mut steps = vec![(0, 0); rules - early + 1];
    for (point, sign, is_right) in changes.into_iter().flatten() {
        steps[point] = (steps[point].0 + sign * isize::from(is_right), steps[point].1 + sign);
    }
    let start = Score {
        gold: gold.iter().map(|document| document.entities.len()).sum(),
        ..Score::default()
    };
    let running = steps.into_iter().scan(start, |score, (right, found)| {
        (score.correct, score.found) =
            (score.correct + right as f64, score.found.saturating_add_signed(found));
        Some(score.f1())
    });
    running.collect()
}
