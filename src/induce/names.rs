//! The last step: a `def-name` for the annotated names themselves. The rules before it are learned as
//! if each name were new.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{FOLDS, TrainingSet, replay, report};
use crate::error::Result;
use crate::lexicon::{Case, LabelId, Mention, Passage, fold, usual_label};
use crate::rules::syntax::{MatchOptions, Name, Rule};
use crate::rules::{Chart, RuleSet, Step};
use crate::text::{Label, Span};

const LONGEST_NAME: usize = 24;

/// A `def-name` of `strings`, with no options.
pub(super) fn name_rule(label: &Label, any_case: bool, strings: Vec<String>) -> Name {
    let options = MatchOptions::default();
    Name { label: label.clone(), any_case, options, strings, lists: Vec::new() }
}

/// How a name is written in the rule. One with no capital is listed in any case.
fn entry(passage: &Passage<'_>, span: Span) -> (bool, String) {
    let is_lower = span.range().any(|token| passage.word(token).case == Case::Lower)
        && !span.range().any(|token| matches!(passage.word(token).case, Case::Title | Case::Upper));
    (is_lower, passage.spelling(span))
}

/// A rule for each label, with the gold strings that `charts` have wrong somewhere, and that have
/// that label in over half of their occurrences. Corrections end with the strings that are no names.
///
/// A single word is often a place here and a team there. So with `is_cautious`, one mention is too
/// few to overrule another label.
pub(super) fn steps(
    training: &TrainingSet<'_>,
    charts: &[Chart],
    is_cautious: bool,
) -> Result<Vec<Step>> {
    let mut missed: BTreeMap<(bool, String), usize> = BTreeMap::new();
    for (document, chart) in training.train.iter().zip(charts) {
        for gold in document.gold.iter().filter(|gold| gold.span.len() <= LONGEST_NAME) {
            let found = chart.owner(gold.span.start).map(|id| chart[id].mention());
            if found != Some(*gold) {
                let has_rival = found.is_some_and(|found| {
                    found.span == gold.span && training.is_gold_label(found.label)
                });
                let is_one_word = !document.passage.spelling(gold.span).contains(' ');
                let votes = missed.entry(entry(&document.passage, gold.span)).or_default();
                *votes += if has_rival && is_one_word && is_cautious { 1 } else { 2 };
            }
        }
    }
    missed.retain(|_, votes| *votes >= 2);
    if training.corrects {
        weigh_against_the_model(training, charts, &mut missed);
    }
    let mut chosen: BTreeMap<LabelId, Vec<(bool, String)>> = BTreeMap::new();
    for any_case in [false, true] {
        let strings =
            missed.keys().filter(|(lower, _)| *lower == any_case).map(|(_, string)| string.clone());
        let strings = strings.collect_vec();
        for (string, label) in majority_labels(training, any_case, strings)? {
            if label != LabelId::NONE {
                chosen.entry(label).or_default().push((any_case, string));
            }
        }
    }
    let mut steps = Vec::new();
    for (label, entries) in chosen.into_iter().sorted_by_key(|&(label, _)| &training.labels[label])
    {
        // Only a label that is mostly in lower case is worth finding at the start of a sentence too.
        let any_case = entries.iter().all(|(is_lower, _)| *is_lower)
            || 2 * entries.iter().filter(|(is_lower, _)| *is_lower).count() > entries.len()
                && entries.iter().all(|(_, string)| Case::of(string) != Case::Upper);
        let strings = entries.into_iter().map(|(_, string)| string).sorted().collect();
        steps.push(Step::bare(Rule::Name(name_rule(&training.labels[label], any_case, strings))));
    }
    report::head(&mut steps, "The names in the annotated text");
    if training.corrects {
        steps.extend(false_names(training, charts)?);
    }
    Ok(steps)
}

/// One gold mention of a string.
struct Use {
    fold: usize,
    label: LabelId,
    is_found: bool,
}

impl Use {
    /// What it gains if the string is listed under `label`.
    fn gain(&self, label: LabelId) -> i32 {
        i32::from(self.label == label) - i32::from(self.is_found)
    }
}

/// A model tells a town from its team by the context, and a list cannot. So a string stays `listed` only
/// if that mends far more than it breaks. Those that the model has right are added, for each label
/// whose other folds gain by it.
fn weigh_against_the_model(
    training: &TrainingSet<'_>,
    charts: &[Chart],
    listed: &mut BTreeMap<(bool, String), usize>,
) {
    let mut strings: BTreeMap<(bool, String), Vec<Use>> = BTreeMap::new();
    for (document, chart) in training.train.iter().zip(charts) {
        for gold in document.gold.iter().filter(|gold| gold.span.len() <= LONGEST_NAME) {
            let is_found =
                chart.owner(gold.span.start).is_some_and(|id| chart[id].mention() == *gold);
            let uses = strings.entry(entry(&document.passage, gold.span)).or_default();
            uses.push(Use { fold: document.fold, label: gold.label, is_found });
        }
    }
    let mut gains: BTreeMap<LabelId, i32> = BTreeMap::new();
    for (uses, fold) in strings.values().cartesian_product(0..FOLDS) {
        if let Some(label) = label_always_found(uses.iter().filter(|one| one.fold != fold)) {
            let held_out = uses.iter().filter(|one| one.fold == fold);
            *gains.entry(label).or_default() += held_out.map(|one| one.gain(label)).sum::<i32>();
        }
    }
    for (string, uses) in strings {
        if let Some(label) = label_always_found(uses.iter()) {
            if gains.get(&label).is_some_and(|&gain| gain > 0) {
                listed.insert(string, 0);
            }
        } else if let Some((label, _)) = usual_label(uses.iter().map(|one| one.label))
            && uses.iter().map(|one| one.gain(label).min(2 * one.gain(label))).sum::<i32>() <= 0
        {
            listed.remove(&string);
        }
    }
}

fn label_always_found<'a>(uses: impl Iterator<Item = &'a Use>) -> Option<LabelId> {
    uses.map(|one| one.is_found.then_some(one.label)).all_equal_value().ok()?
}

/// A rule that takes the label off the strings that `charts` have as names, and that are mostly none.
fn false_names(training: &TrainingSet<'_>, charts: &[Chart]) -> Result<Option<Step>> {
    let mut strings = BTreeSet::new();
    for (document, chart) in training.train.iter().zip(charts) {
        for Mention { span, label } in chart.live().map(|id| chart[id].mention()) {
            if training.is_gold_label(label) && document.gold_over(span).is_empty() {
                strings.insert(document.passage.spelling(span));
            }
        }
    }
    let mut strings = majority_labels(training, false, strings.into_iter().collect())?;
    strings.retain(|(_, label)| *label == LabelId::NONE);
    if strings.is_empty() {
        return Ok(None);
    }
    let strings = strings.into_iter().map(|(string, _)| string).collect();
    let step = Step::bare(Rule::Name(name_rule(&Label::NONE, false, strings)));
    Ok(Some(Step { heading: Some("What only looks like a name".into()), ..step }))
}

/// Those of `strings` that have one label in over half of the places where they would match, with it.
/// That may be `NONE`.
fn majority_labels(
    training: &TrainingSet<'_>,
    any_case: bool,
    strings: Vec<String>,
) -> Result<Vec<(String, LabelId)>> {
    let key = |string: &str| {
        let form = if any_case { fold(string) } else { string.into() };
        form.chars().filter(|c| !c.is_whitespace()).collect::<String>()
    };
    let mut rule = name_rule(&Label::NONE, any_case, strings.clone());
    rule.options.force = true;
    let finder = RuleSet { steps: vec![Step::bare(Rule::Name(rule))], ..RuleSet::default() };
    let charts = replay::run(training, training.train, &finder)?;
    let mut occurrences: BTreeMap<String, Vec<LabelId>> = BTreeMap::new();
    for (document, chart) in training.train.iter().zip(charts) {
        for id in chart.live().filter(|&id| chart[id].label == LabelId::NONE) {
            let span = chart[id].span;
            // A name leaves a longer phrase alone.
            if document.gold_around(span).is_none_or(|gold| gold.span == span) {
                let labels = occurrences.entry(key(&document.passage.spelling(span))).or_default();
                labels.push(document.gold_label(span));
            }
        }
    }
    let mut chosen = Vec::new();
    for string in strings {
        if let Some(labels) = occurrences.remove(&key(&string))
            && let Some((label, count)) = usual_label(labels.iter().copied())
            && 2 * count > labels.len()
        {
            chosen.push((string, label));
        }
    }
    Ok(chosen)
}
