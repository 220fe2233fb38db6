//! Induces patterns for phrases that are known by their form: codes, measures, citations, addresses.
//!
//! A label's examples are cut into atoms (`example`) and lined up in columns (`align`). Each column
//! becomes a shape, a range of lengths or a list (`generalize`), and the pattern is narrowed where the
//! text has look-alikes (`search`, `contexts`). The patterns come first in the sequence, and either
//! search then goes on from what they have found.

mod align;
mod alphabet;
mod column;
mod contexts;
mod cuts;
mod example;
mod families;
mod generalize;
mod letters;
mod numbers;
mod place;
mod search;
mod slot;
mod template;
mod trial;
mod writing;

#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use hashbrown::HashSet;
use itertools::Itertools;

use super::{Settings, TrainingDocument, TrainingSet, replay, report};
use crate::error::Result;
use crate::lexicon::{LabelId, Mention};
use crate::rules::syntax::{Rule, Side};
use crate::rules::{RuleSet, Step};
use contexts::{Cue, context, words_beside};
use example::Example;
use search::{Candidate, PatternSearch, spread};
use template::Template;
use trial::{Ground, rule_set};

/// Patterns are looked for in about this much text, and then tried on all of it.
const SAMPLE_TOKENS: usize = 20_000;
const MOST_FOR_A_LABEL: usize = 8;
/// What a pattern must gain in little text, where a phrase that it fixes is worth 1.
const LEAST_GAIN: f32 = 1.5;
/// A pattern must fix this many times what it harms.
const LEAST_ODDS: f32 = 1.5;

/// The patterns for `training`. `goes_on` may end the learning with an error.
pub(super) fn learn(
    training: &TrainingSet<'_>,
    settings: &Settings,
    goes_on: &dyn Fn() -> Result<()>,
) -> Result<Vec<Step>> {
    let mut labels = Vec::new();
    for label in training.gold_labels() {
        let examples = examples_of(training, label);
        if are_known_by_form(&examples) {
            labels.push((label, examples));
        }
    }
    // A short kind may look like a piece of a long one, which it leaves alone once that is found.
    labels.sort_by_key(|(_, examples)| {
        Reverse(10 * examples.iter().map(|one| one.atoms.len()).sum::<usize>() / examples.len())
    });
    let least_gain = LEAST_GAIN * settings.gain_scale(name_count(training));
    let mut documents = training.train.to_vec();
    let mut rules = Vec::new();
    for (label, mut examples) in labels {
        for _ in 0..MOST_FOR_A_LABEL {
            goes_on()?;
            let ground = Ground::new(training, &documents, label);
            let Some(more) = next_pattern(&ground, settings, &mut examples, least_gain)? else {
                break;
            };
            documents = after(training, &documents, &rule_set(&more))?;
            rules.extend(more);
        }
    }
    let mut steps = rule_set(&rules).steps;
    report::head(&mut steps, "Phrases that are known by their form");
    Ok(steps)
}

/// Calls `work` with `training` as `steps` leave it.
pub(super) fn with_found<T>(
    training: &TrainingSet<'_>,
    steps: &[Step],
    work: impl FnOnce(&TrainingSet<'_>) -> Result<T>,
) -> Result<T> {
    if steps.is_empty() {
        return work(training);
    }
    let rules = RuleSet { steps: steps.to_vec(), ..RuleSet::default() };
    let train = after(training, training.train, &rules)?;
    let dev = after(training, training.dev, &rules)?;
    let mut changed = training.clone();
    changed.train = &train;
    changed.dev = &dev;
    work(&changed)
}

/// Patterns for `wanted`, a phrase of the first document: from it alone, and from its label's others too.
pub(super) fn propose(training: &TrainingSet<'_>, wanted: Mention) -> Result<Vec<Rule>> {
    let example = Example::new(training, &training.train[0], wanted.span);
    let Some(example) = example.filter(|one| one.has_number() || one.is_code_like()) else {
        return Ok(Vec::new());
    };
    let mut documents = vec![training.train[0].clone()];
    documents.extend(sample(&Ground::new(training, &training.train[1..], wanted.label)));
    let ground = Ground::new(training, &documents, wanted.label);
    let mut proposals = Vec::new();
    let examples = examples_of(training, wanted.label);
    if examples.len() > 1 && are_known_by_form(&examples) {
        let search = PatternSearch { ground: &ground, settings: &Settings::default() };
        let mut candidates = search.candidates(&examples)?.into_iter();
        let own = candidates.find(|one| one.trial.right.contains(&(0, wanted.span)));
        proposals.extend(own.map(|one| one.rules));
    }
    if let Some(template) = Template::of(&[&example]) {
        let mut templates = Vec::from_iter(template.with_first_word_kept());
        if template.is_vague() && example.has_number() {
            let cue = (0..=2).find_map(|gap| {
                let words = words_beside(&ground, (0, wanted.span), Side::Left, gap);
                let word = words.into_iter().find(|word| word.len() > 3)?;
                Some(Cue { context: context(Side::Left, false, vec![word], gap), risk: 0.0 })
            });
            templates.extend(cue.and_then(|cue| template.with_cue(cue)));
        }
        if example.has_number() || !template.is_vague() {
            templates.push(template);
        }
        let patterns = templates.iter().filter(|one| one.is_pattern());
        proposals.extend(patterns.map(|one| one.rules(&training.labels[wanted.label])));
    }
    Ok(proposals.into_iter().filter_map(|rules| rules.into_iter().exactly_one().ok()).collect())
}

/// The different gold phrases that have `label`.
fn examples_of(training: &TrainingSet<'_>, label: LabelId) -> Vec<Example> {
    let mut examples = Vec::new();
    for document in training.train {
        let own = document.gold.iter().filter(|gold| gold.label == label);
        examples.extend(own.filter_map(|gold| Example::new(training, document, gold.span)));
    }
    examples.into_iter().unique_by(|example| example.text.clone()).collect()
}

/// Whether a fifth of them have a number, or nearly all look like codes. Otherwise they are names, as
/// they are if most are titles.
fn are_known_by_form(examples: &[Example]) -> bool {
    let count = |test: fn(&Example) -> bool| examples.iter().filter(|one| test(one)).count();
    examples.len() >= 2
        && 2 * count(Example::is_title) <= examples.len()
        && (5 * count(Example::has_number) >= examples.len()
            || 5 * count(Example::is_code_like) >= 4 * examples.len())
}

fn name_count(training: &TrainingSet<'_>) -> usize {
    let names = training
        .train
        .iter()
        .flat_map(|document| document.gold.iter().map(|gold| document.name(gold.span)));
    names.unique().count()
}

/// The best pattern for `examples`, if one gains enough. Those that it finds are taken out of them.
fn next_pattern(
    ground: &Ground<'_>,
    settings: &Settings,
    examples: &mut Vec<Example>,
    least_gain: f32,
) -> Result<Option<Vec<Rule>>> {
    let sample = sample(ground);
    if sample.is_empty() || examples.len() < 2 {
        return Ok(None);
    }
    let sample = Ground::new(ground.training, &sample, ground.label);
    let candidates = PatternSearch { ground: &sample, settings }.candidates(examples)?;
    let mut chosen = None;
    for Candidate { rules, template, .. } in candidates.into_iter().filter(|one| one.gain > 0.0) {
        let whole = ground.try_rules(&rules)?;
        let fixed = whole.fixed.len() as f32;
        let harm = whole.harm(settings);
        if whole.fixed.len() >= 2
            && fixed - harm - template.cost() >= least_gain
            && fixed >= LEAST_ODDS * harm
        {
            chosen = Some((rules, whole.right));
            break;
        }
    }
    let Some((rules, hits)) = chosen else { return Ok(None) };
    let found = hits.into_iter().filter_map(|(number, span)| {
        Some(Example::new(ground.training, &ground.documents[number], span)?.text)
    });
    let found: HashSet<String> = found.collect();
    examples.retain(|example| !found.contains(&example.text));
    Ok(Some(rules))
}

/// About `SAMPLE_TOKENS` of the text, first from where the label's phrases are missed. It is empty if
/// none is.
fn sample<'a>(ground: &Ground<'a>) -> Vec<TrainingDocument<'a>> {
    let (missing, others): (Vec<_>, Vec<_>) = ground.documents.iter().partition(|document| {
        let mut own = document.gold.iter().filter(|gold| gold.label == ground.label);
        own.any(|gold| !ground.is_settled(document, gold.span))
    });
    if missing.is_empty() {
        return Vec::new();
    }
    let mut sample = Vec::new();
    for documents in [missing, others] {
        let tokens: usize = documents.iter().map(|document| document.passage.len()).sum();
        let count = (documents.len() * SAMPLE_TOKENS / 2).div_ceil(tokens.max(1));
        sample.extend(spread(&documents, count).into_iter().cloned());
    }
    sample
}

/// `documents`, with what is found in them once `rules` have run.
fn after<'a>(
    training: &TrainingSet<'_>,
    documents: &[TrainingDocument<'a>],
    rules: &RuleSet,
) -> Result<Vec<TrainingDocument<'a>>> {
    let charts = replay::run(training, documents, rules)?;
    let mut documents = documents.to_vec();
    for (document, chart) in documents.iter_mut().zip(charts) {
        document.found = chart.live().map(|id| chart[id].mention()).collect();
    }
    Ok(documents)
}
