//! How the score moves from rule to rule.

use itertools::Itertools;

use crate::corpus::LabelMap;
use crate::eval::{Curve, Evaluation, Lifetime, Score};
use crate::lexicon::LabelId;
use crate::recognize::{Analysis, Input, Recognizer};
use crate::rules::{Cause, PhraseId};
use crate::text::{Document, Entity};

/// The score on `gold` before the recognizer's last `count` rules, and then after each of them.
/// `evaluation` says what counts. `given` has another tool's entities for each document, or is empty.
pub(crate) fn rule_curve(
    evaluation: &Evaluation,
    recognizer: &Recognizer,
    count: usize,
    gold: &[Document],
    given: &[Vec<Entity>],
    map: &LabelMap,
) -> Vec<Score> {
    let gold = gold.iter().enumerate().filter(|(_, document)| document.annotated).collect_vec();
    let spans = |index: usize| given.get(index).map_or(&[][..], Vec::as_slice);
    let inputs = gold
        .iter()
        .map(|&(index, document)| Input { spans: spans(index), ..Input::of(document) })
        .collect_vec();
    let found = recognizer.analyze_all(&inputs, |_, analysis| lifetimes(analysis, count, map));
    let mut curve = Curve::new(evaluation, count);
    for ((_, document), found) in gold.iter().zip(&found) {
        curve.add(&document.entities, &document.optional, found);
    }
    curve.scores()
}

fn lifetimes(analysis: &Analysis<'_>, count: usize, map: &LabelMap) -> Vec<Lifetime> {
    let rules = analysis.engine.rules.len();
    let events = analysis.chart.events();
    // An event that no rule caused belongs to the point of the rule before it.
    let mut point = 0;
    let mut point_of = Vec::new();
    for event in events {
        if let Cause::Step(step) = event.cause {
            point = (step + 1 + count).saturating_sub(rules);
        }
        point_of.push(point);
    }
    let mut lifetimes = Vec::new();
    let held = analysis.chart.held_aside();
    for (index, phrase) in analysis.chart.history().iter().enumerate() {
        let is_cleared = phrase.ended_by.is_some_and(|end| events[end].cause == Cause::Clearing);
        if phrase.label == LabelId::NONE || is_cleared || phrase.is_part() {
            continue;
        }
        let end = held.get(&PhraseId::new(index)).copied().or(phrase.ended_by);
        let end = end.filter(|_| !phrase.is_aside).map_or(usize::MAX, |end| point_of[end]);
        let points = point_of[phrase.made_by]..end;
        let mut entities = vec![analysis.entity(phrase)];
        map.apply(&mut entities);
        for entity in entities {
            lifetimes.push(Lifetime { entity, points: points.clone() });
        }
    }
    lifetimes
}
