//! Where each phrase came from, and what became of those that were dropped.

use std::cmp::Reverse;
use std::collections::HashMap;

use itertools::Itertools;
use serde::Serialize;

use super::near_miss::nearest_example;
use super::rule_source::RuleSource;
use super::why_not::{WhyNot, why_not};
use crate::lexicon::LabelId;
use crate::recognize::{Analysis, Input, Recognizer};
use crate::rules::{Cause, Chart, PhraseId};
use crate::text::{CodePoints, Document, Entity, Links, Value, is_english, with_descendants};

/// The history of every phrase in a text. `Display` gives what `phraser explain` prints.
///
/// ```
/// use phraser::Recognizer;
///
/// let recognizer = Recognizer::blank().with_rules(&r#"(def-name LOC "Oslo")"#.parse()?)?;
/// let explanation = recognizer.explain("From Oslo to OSLO", &["OSLO"]).to_string();
/// assert!(explanation.contains("<rules>:1") && explanation.contains("any-case"));
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
pub struct Explanation {
    pub(crate) id: Option<String>,
    /// The model that tagged the text.
    pub(crate) model: String,
    /// If the language chose the model: whether the text is English.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) is_english: Option<bool>,
    pub(crate) phrases: Vec<PhraseHistory>,
    pub(crate) why: Vec<WhyNot>,
}

/// One phrase as it was at last, and how it came to be so. Offsets count code points.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct PhraseHistory {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) label: String,
    pub(crate) text: String,
    pub(crate) kept: bool,
    pub(crate) steps: Vec<PhraseEvent>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) value: Option<Value>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct PhraseEvent {
    pub(crate) action: PhraseAction,
    /// With `text`, the phrase that came of it.
    pub(crate) label: String,
    pub(crate) text: String,
    #[serde(skip_serializing_if = "Links::is_empty")]
    pub(crate) links: Links,
    by: Option<Actor>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) confidence: Option<f32>,
    /// For a `def-examples`, the marked example that the phrase is nearest to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) example: Option<String>,
    #[serde(flatten)]
    pub(crate) rule: Option<RuleSource>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PhraseAction {
    Proposed,
    Changed,
    Nested,
    /// It was made as a part of a pattern's match.
    Named,
    Replaced,
    Dropped,
    Cleared,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
enum Actor {
    Tagger,
    Input,
    Rule,
}

impl Recognizer {
    /// Tags `text` and tells how. For each of the strings `why`, it also says why those words were not tagged.
    pub fn explain(&self, text: &str, why: &[&str]) -> Explanation {
        self.explain_input(Input::text(text), None, why)
    }

    /// The same for what [`find_in`](Self::find_in) gives.
    pub fn explain_in(&self, document: &Document, why: &[&str]) -> Explanation {
        self.explain_input(Input::of(document), Some(document), why)
    }

    /// The same for what [`patch`](Self::patch) gives.
    pub fn explain_patch(&self, document: &Document, why: &[&str]) -> Explanation {
        let input = Input { spans: &document.entities, ..Input::of(document) };
        self.explain_input(input, Some(document), why)
    }

    fn explain_input(
        &self,
        input: Input<'_>,
        document: Option<&Document>,
        why: &[&str],
    ) -> Explanation {
        self.analyze(input, |analysis| {
            let is_kept = kept_phrases(analysis.chart);
            let mut offsets = CodePoints::new(input.text);
            let mut phrases = Vec::new();
            let entities = self.valuing.of(input.text, document, analysis.entities(None));
            let values: HashMap<_, _> = with_descendants(&entities)
                .filter_map(|entity| {
                    Some(((entity.range(), entity.label.clone()), entity.value()?))
                })
                .collect();
            for id in last_versions(analysis.chart) {
                let history = phrase_history(analysis, id, is_kept[id.index()], &mut offsets);
                let Entity { range, label, .. } = analysis.entity(&analysis.chart[id]);
                let value =
                    values.get(&(range, label)).filter(|_| history.kept).map(|&it| it.clone());
                phrases.push(PhraseHistory { value, ..history });
            }
            let why = why.iter().flat_map(|words| why_not(analysis, words)).collect();
            let model = analysis.engine.loaded.name.clone();
            let is_english = self.chooses_by_language().then(|| is_english(input.text));
            Explanation {
                id: document.and_then(|it| it.id.clone()),
                model,
                is_english,
                phrases,
                why,
            }
        })
    }
}

/// The phrases from which no other was made, in text order.
fn last_versions(chart: &Chart) -> Vec<PhraseId> {
    let mut is_last = vec![true; chart.history().len()];
    for from in chart.history().iter().filter_map(|phrase| phrase.from) {
        is_last[from.index()] = false;
    }
    let mut ids = is_last.iter().positions(|&is_last| is_last).map(PhraseId::new).collect_vec();
    ids.sort_by_key(|&id| (chart[id].span.start, chart[id].is_part(), Reverse(id)));
    ids
}

/// For each phrase, whether it is in the output, alone or nested.
fn kept_phrases(chart: &Chart) -> Vec<bool> {
    let mut is_kept = vec![false; chart.history().len()];
    let mut pending = chart.live().chain(chart.asides().iter().copied()).collect_vec();
    while let Some(id) = pending.pop() {
        is_kept[id.index()] = chart[id].label != LabelId::NONE;
        pending.extend(chart.children(&chart[id]));
    }
    is_kept
}

fn phrase_history(
    analysis: &mut Analysis<'_>,
    id: PhraseId,
    kept: bool,
    offsets: &mut CodePoints<'_>,
) -> PhraseHistory {
    let versions = std::iter::successors(Some(id), |&id| analysis.chart[id].from).collect_vec();
    let mut steps = Vec::new();
    for version in versions.into_iter().rev() {
        let action = if steps.is_empty() { PhraseAction::Proposed } else { PhraseAction::Changed };
        steps.push(phrase_event(analysis, action, analysis.chart[version].made_by, version));
    }
    if analysis.chart[id].is_part() {
        // One event made it and nested it, so that is told once.
        steps.clear();
    }
    if let Some(event) = analysis.chart[id].ended_by.filter(|_| !analysis.chart[id].is_aside) {
        let (action, result) = ending(analysis.chart, id, event);
        let action = if steps.is_empty() { PhraseAction::Named } else { action };
        steps.push(phrase_event(analysis, action, event, result));
    }
    let entity = analysis.entity(&analysis.chart[id]);
    PhraseHistory {
        start: offsets.before(entity.range.start),
        end: offsets.before(entity.range.end),
        label: entity.label().into(),
        text: entity.text().into(),
        kept,
        steps,
        value: None,
    }
}

/// How `event` ended the phrase `id`, and the phrase that took its place, or else itself.
fn ending(chart: &Chart, id: PhraseId, event: usize) -> (PhraseAction, PhraseId) {
    let history = chart.history();
    let first_made = history.partition_point(|phrase| phrase.made_by < event);
    let mut made = (first_made..history.len()).take_while(|&index| history[index].made_by == event);
    if let Some(parent) = made.find(|&index| chart.children(&history[index]).contains(&id)) {
        return (PhraseAction::Nested, PhraseId::new(parent));
    }
    match history.get(first_made).filter(|phrase| phrase.made_by == event) {
        Some(_) => (PhraseAction::Replaced, PhraseId::new(first_made)),
        None if chart.events()[event].cause == Cause::Clearing => (PhraseAction::Cleared, id),
        None => (PhraseAction::Dropped, id),
    }
}

fn phrase_event(
    analysis: &mut Analysis<'_>,
    action: PhraseAction,
    event: usize,
    id: PhraseId,
) -> PhraseEvent {
    let entity = analysis.entity(&analysis.chart[id]);
    let bare = PhraseEvent {
        action,
        label: entity.label().into(),
        text: entity.text().into(),
        links: analysis.chart.links(&analysis.chart[id]).clone(),
        by: None,
        confidence: None,
        example: None,
        rule: None,
    };
    match analysis.chart.events()[event].cause {
        Cause::Tagger => PhraseEvent {
            by: Some(Actor::Tagger),
            confidence: Some(analysis.confidence(id)),
            ..bare
        },
        Cause::Given => PhraseEvent { by: Some(Actor::Input), ..bare },
        Cause::Step(step) => {
            let rule = RuleSource::of(&analysis.engine.rules.steps[step]);
            let example = nearest_example(analysis, step, analysis.chart[id].span);
            PhraseEvent { by: Some(Actor::Rule), example, rule: Some(rule), ..bare }
        }
        Cause::Clearing => bare,
    }
}
