//! What a change of rules does to a text's entities, and which rule is the cause.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;

use itertools::Itertools;
use serde::Serialize;

use super::explain::Source;
use super::{context, one_line};
use crate::eval::{Evaluation, Score};
use crate::recognize::{Input, Recognizer};
use crate::rules::{Cause, Step};
use crate::text::{CodePoints, Document, Entity, Label, marked};

/// A document's entities, and the bytes that each rule touched on the way.
#[derive(Clone, Debug)]
pub(crate) struct Tagged {
    pub(crate) entities: Vec<Entity>,
    /// In order of start.
    touches: Vec<(Range<usize>, usize)>,
}

impl Tagged {
    pub(crate) fn all(recognizer: &Recognizer, documents: &[Document]) -> Vec<Self> {
        recognizer.analyze_all(&documents.iter().map(Input::of).collect_vec(), |_, analysis| {
            let (chart, mut touches) = (&analysis.chart, Vec::new());
            for phrase in chart.history() {
                let causes = [Some(phrase.made_by), phrase.ended_by]
                    .into_iter()
                    .flatten()
                    .map(|event| chart.events()[event].cause);
                touches.extend(causes.filter_map(|cause| {
                    if let Cause::Step(step) = cause {
                        Some((analysis.passage.bytes(phrase.span), step))
                    } else {
                        None
                    }
                }));
            }
            touches.sort_by_key(|(range, _)| range.start);
            Self { entities: analysis.entities(None), touches }
        })
    }

    /// The last of the `wanted` rules to touch the bytes `range`.
    fn last_rule(&self, range: &Range<usize>, wanted: &[bool]) -> Option<usize> {
        let end = self.touches.partition_point(|(touched, _)| touched.start < range.end);
        let near = self.touches[..end]
            .iter()
            .rev()
            .take(100)
            .filter(|(touched, _)| touched.end > range.start);
        near.map(|&(_, step)| step).filter(|&step| wanted[step]).max()
    }
}

/// A stretch of a document in which the entities differ.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Change {
    #[serde(skip)]
    pub(crate) document: usize,
    #[serde(skip)]
    pub(crate) range: Range<usize>,
    pub(crate) id: Option<String>,
    /// In code points.
    start: usize,
    end: usize,
    /// The stretch with its marks, then and now.
    pub(crate) before: String,
    pub(crate) after: String,
    pub(crate) context: [String; 2],
    /// `fixed`, `broke`, or `changed` if it is neither or there is no gold.
    pub(crate) effect: &'static str,
    /// Absent if the cause is a change in the tokens.
    pub(crate) rule: Option<Source>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Tally {
    pub(crate) fixed: usize,
    pub(crate) broke: usize,
    /// All changes, those two included.
    pub(crate) changed: usize,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct RuleTally {
    #[serde(flatten)]
    pub(crate) rule: Option<Source>,
    #[serde(flatten)]
    pub(crate) tally: Tally,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Diff {
    pub(crate) changes: Vec<Change>,
    pub(crate) rules: Vec<RuleTally>,
    #[serde(flatten)]
    pub(crate) total: Tally,
    /// Before and after, if there is gold, over the labels that it uses.
    pub(crate) f1: Option<[f64; 2]>,
}

/// For each of `own`'s rules, whether `other` lacks it.
fn novel(own: &Recognizer, other: &Recognizer) -> Vec<bool> {
    let key = |recognizer: &Recognizer, step: &Step| {
        let lists = step
            .rule
            .list_names()
            .into_iter()
            .filter_map(|name| recognizer.engine.rules.lists.get(name));
        (step.rule.one_line(), lists.map(|list| std::sync::Arc::clone(&list.entries)).collect_vec())
    };
    let known = other.engine.user_rules.steps.iter().map(|step| key(other, step)).into_group_map();
    let is_new = |step: &Step| {
        let (text, lists) = key(own, step);
        !known.get(&text).is_some_and(|alike| alike.contains(&lists))
    };
    let of_model = own.engine.loaded.rules.len();
    own.engine
        .rules
        .steps
        .iter()
        .enumerate()
        .map(|(index, step)| index >= of_model && is_new(step))
        .collect()
}

/// Some bytes, and the entities that overlap there, each with whether it is on the new side.
type Run<'a> = (Range<usize>, Vec<(&'a Entity, bool)>);

/// The entities that only one side has.
fn differences<'a>(old: &'a [Entity], new: &'a [Entity]) -> Vec<Run<'a>> {
    let only = |own: &'a [Entity], other: &'a [Entity], is_new: bool| {
        let is_shared = move |entity: &Entity| {
            other
                .binary_search_by_key(&entity.range.start, |other| other.range.start)
                .is_ok_and(|at| other[at] == *entity)
        };
        own.iter()
            .filter(move |entity| !is_shared(entity))
            .map(move |entity| (entity.range(), vec![(entity, is_new)]))
    };
    let merged =
        only(old, new, false).merge_by(only(new, old, true), |a, b| a.0.start <= b.0.start);
    let runs = merged.coalesce(|a, b| {
        if b.0.start < a.0.end {
            Ok((a.0.start..a.0.end.max(b.0.end), [a.1, b.1].concat()))
        } else {
            Err((a, b))
        }
    });
    runs.collect()
}

/// The bytes `range` of `text`, with `entities` marked.
pub(crate) fn marked_stretch<'a>(
    text: &str,
    range: &Range<usize>,
    entities: impl Iterator<Item = &'a Entity>,
) -> String {
    fn shifted(entity: &Entity, by: usize) -> Entity {
        let children = entity.children.iter().map(|child| shifted(child, by)).collect();
        Entity { range: entity.range.start - by..entity.range.end - by, children, ..entity.clone() }
    }
    marked::write(
        &text[range.clone()],
        &entities.map(|entity| shifted(entity, range.start)).collect_vec(),
    )
}

impl Diff {
    /// Both recognizers have the same model, and each comes with what it found in `documents`.
    pub(crate) fn new(
        documents: &[Document],
        (old, before): (&Recognizer, &[Tagged]),
        (new, after): (&Recognizer, &[Tagged]),
    ) -> Self {
        let taught: Vec<&Label> = documents
            .iter()
            .flat_map(|document| &document.entities)
            .map(|entity| &entity.label)
            .unique()
            .collect();
        let sides = [(new, after, novel(new, old)), (old, before, novel(old, new))];
        let (mut changes, mut total) = (Vec::new(), Tally::default());
        let mut tallies: HashMap<Option<(usize, usize)>, RuleTally> = HashMap::new();
        for (index, document) in documents.iter().enumerate() {
            let mut offsets = CodePoints::new(&document.text);
            for (range, entities) in differences(&before[index].entities, &after[index].entities) {
                let cause = sides.iter().enumerate().find_map(|(side, (_, tagged, novel))| {
                    Some((side, tagged[index].last_rule(&range, novel)?))
                });
                let rule =
                    cause.map(|(side, step)| Source::of(&sides[side].0.engine.rules.steps[step]));
                let (right, gain) = if document.annotated && !taught.is_empty() {
                    judge(document, &entities, &taught)
                } else {
                    (0, 0)
                };
                let own = &mut tallies
                    .entry(cause)
                    .or_insert_with(|| RuleTally { rule: rule.clone(), tally: Tally::default() })
                    .tally;
                for tally in [own, &mut total] {
                    let count = right.unsigned_abs().max(1);
                    tally.fixed += if gain > 0 { count } else { 0 };
                    tally.broke += if gain < 0 { count } else { 0 };
                    tally.changed += count;
                }
                let side = |wanted: bool| {
                    marked_stretch(
                        &document.text,
                        &range,
                        entities
                            .iter()
                            .filter(|(_, is_new)| *is_new == wanted)
                            .map(|&(entity, _)| entity),
                    )
                };
                changes.push(Change {
                    document: index,
                    id: document.id.clone(),
                    start: offsets.before(range.start),
                    end: offsets.before(range.end),
                    before: side(false),
                    after: side(true),
                    context: context(&document.text, &range, 40),
                    effect: ["broke", "changed", "fixed"][(gain.signum() + 1) as usize],
                    rule,
                    range,
                });
            }
        }
        let score = |tagged: &[Tagged]| -> Score {
            let mut evaluation =
                Evaluation::default().only_labels(taught.iter().map(|label| label.as_str()));
            documents
                .iter()
                .zip(tagged)
                .filter(|(document, _)| document.annotated)
                .for_each(|(gold, found)| evaluation.add(gold, &found.entities));
            evaluation.total()
        };
        let rules = tallies
            .into_iter()
            .sorted_by_key(|&(cause, _)| (cause.is_none(), cause))
            .map(|(_, tally)| tally)
            .collect();
        Self {
            changes,
            rules,
            total,
            f1: (!taught.is_empty()).then(|| [score(before).f1(), score(after).f1()]),
        }
    }
}

/// The change in the number of right phrases, and the fall in misses plus false hits.
fn judge(gold: &Document, entities: &[(&Entity, bool)], taught: &[&Label]) -> (isize, isize) {
    let (mut right, mut gain) = (0, 0);
    for &(entity, is_new) in entities {
        let first = gold.entities.partition_point(|other| other.range.start < entity.range.start);
        let mut alike = gold.entities[first..]
            .iter()
            .take_while(|other| other.range.start == entity.range.start);
        let is_right =
            alike.any(|other| other.range == entity.range && other.label == entity.label);
        let is_free = !taught.contains(&&entity.label)
            || gold.optional.iter().any(|optional| optional.overlaps(entity));
        let sign = if is_new { 1 } else { -1 };
        right += sign * isize::from(is_right);
        gain += sign * if is_right { 1 } else { -isize::from(!is_free) };
    }
    (right, gain)
}

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |rule: &Option<Source>| {
            rule.as_ref().map_or("a change in the tokens".into(), Source::to_string)
        };
        for Change { id, before, after, context: [left, right], effect, rule, .. } in &self.changes
        {
            writeln!(
                f,
                "{}: {effect} by {}",
                one_line(id.as_deref().unwrap_or("text")),
                name(rule)
            )?;
            writeln!(
                f,
                "  - {left}{}{right}\n  + {left}{}{right}\n",
                one_line(before),
                one_line(after)
            )?;
        }
        let counts = |Tally { fixed, broke, changed }: &Tally| match self.f1 {
            Some(_) => format!("changed {changed}, fixed {fixed}, broke {broke}"),
            None => format!("changed {changed}"),
        };
        self.rules.iter().try_for_each(|RuleTally { rule, tally }| {
            writeln!(f, "{}: {}", name(rule), counts(tally))
        })?;
        let scores = self.f1.map_or(String::new(), |[old, new]| {
            format!("; F1 {:.2} to {:.2}", 100.0 * old, 100.0 * new)
        });
        writeln!(f, "in all: {}{scores}", counts(&self.total))
    }
}
