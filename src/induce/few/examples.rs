//! Chooses the examples that label what the sure rules leave.

use hashbrown::HashSet;
use itertools::Itertools;

use super::state::State;
use crate::induce::{TrainingDocument, TrainingSet};
use crate::lexicon::LabelId;
use crate::rules::syntax::Rule;
use crate::rules::{Appearance, Classifier, PhraseId, Step, Support};
use crate::text::{Document, Entity, Label, Span};

/// The names are dealt into this many groups, and each is labelled by the examples of the others.
const GROUPS: u64 = 4;
const MOST_EXAMPLES: usize = 800;
const MOST_FOR_A_LABEL: usize = 60;
// The two kinds of example of `NONE`.
const MOST_STRAYS: usize = 40;
const MOST_MISTAKES: usize = 80;

/// A phrase of the training text that is an example, or may become one.
struct Sample<'a> {
    document: &'a TrainingDocument<'a>,
    span: Span,
    /// The label that it should get.
    label: LabelId,
    name: u64,
    appearance: Appearance,
}

impl<'a> Sample<'a> {
    fn new(document: &'a TrainingDocument<'a>, span: Span) -> Self {
        let appearance = Appearance::of(&document.passage, document.vectors, span);
        Self {
            document,
            span,
            label: document.gold_label(span),
            name: document.name(span),
            appearance,
        }
    }

    fn group(&self) -> u64 {
        (self.name >> 32) % GROUPS
    }
}

/// The phrase over `span` between the words beside it, as a marked example.
fn example_of(document: &TrainingDocument<'_>, span: Span, label: &Label) -> Document {
    let TrainingDocument { passage, vectors, .. } = document;
    let mut text = String::new();
    if passage.continues_at(span.start) {
        text += &passage
            .spelling(Span::new(vectors.word_around(passage, span.start - 1).start, span.start));
        text.extend(passage.tokens[span.start].is_spaced().then_some(' '));
    }
    let start = text.len();
    text += &passage.spelling(span);
    let entities = vec![Entity::new(&text, start..text.len(), label.clone())];
    if passage.continues_at(span.end) {
        text.extend(passage.tokens[span.end].is_spaced().then_some(' '));
        text += &passage.spelling(Span::new(span.end, vectors.word_around(passage, span.end).end));
    }
    Document { entities, ..Document::annotated(text) }
}

/// At most `count` of `samples`, each with another name, from all through the text.
fn spread<'s, 'a>(
    samples: impl Iterator<Item = &'s Sample<'a>>,
    count: usize,
) -> Vec<&'s Sample<'a>> {
    let distinct = samples.unique_by(|sample| sample.name).collect_vec();
    let count = count.min(distinct.len());
    (0..count).map(|index| distinct[index * distinct.len() / count]).collect()
}

/// The label that each of `seeds` gets from the `examples` of other names.
fn held_out_labels(examples: &[&Sample<'_>], seeds: &[Sample<'_>]) -> Vec<LabelId> {
    let without = |group: u64| {
        let others = examples.iter().filter(|example| example.group() != group);
        Classifier::fit(&others.map(|example| (example.label, &example.appearance)).collect_vec())
    };
    let classifiers = (0..GROUPS).map(without).collect_vec();
    let label = |seed: &Sample<'_>| classifiers[seed.group() as usize].label_of(&seed.appearance);
    seeds.iter().map(|seed| label(seed).unwrap_or(LabelId::NONE)).collect()
}

/// A label's examples are its distinct gold names. Those of `NONE` are a few seeds that touch no gold
/// phrase, and then the seeds with wrong bounds or none that the examples so far would label.
fn choose<'s, 'a>(gold: &'s [Sample<'a>], seeds: &'s [Sample<'a>]) -> Vec<&'s Sample<'a>> {
    let touched = seeds.iter().flat_map(|seed| seed.document.gold_over(seed.span));
    let labels = touched.map(|gold| gold.label).sorted().dedup().collect_vec();
    let each = MOST_FOR_A_LABEL.min(MOST_EXAMPLES / (labels.len() + 1));
    let mut examples = Vec::new();
    for label in labels {
        examples.extend(spread(gold.iter().filter(|sample| sample.label == label), each));
    }
    if examples.is_empty() {
        return examples;
    }
    let is_stray = |seed: &&Sample<'_>| seed.document.gold_over(seed.span).is_empty();
    examples.extend(spread(seeds.iter().filter(is_stray), MOST_STRAYS));
    let taken: HashSet<u64> = examples.iter().map(|example| example.name).collect();
    let labelled = seeds
        .iter()
        .zip(held_out_labels(&examples, seeds))
        .filter(|(_, label)| *label != LabelId::NONE);
    let wrong = labelled
        .map(|(seed, _)| seed)
        .filter(|seed| seed.label == LabelId::NONE && !taken.contains(&seed.name));
    examples.extend(spread(wrong, MOST_MISTAKES));
    examples
}

/// The labels that the model gives, and that examples would give wrongly about as often as rightly.
fn better_left_to_the_model(
    training: &TrainingSet<'_>,
    gold: &[Sample<'_>],
    seeds: &[Sample<'_>],
) -> Vec<LabelId> {
    let given = held_out_labels(&choose(gold, seeds), seeds);
    let found = training.train.iter().flat_map(|document| &document.found);
    let mut labels = found.map(|found| found.label).unique().collect_vec();
    labels.retain(|&label| {
        let own = seeds.iter().zip(&given).filter(|(_, given)| **given == label);
        let own = own.unique_by(|(seed, _)| seed.name);
        own.map(|(seed, _)| if seed.label == label { 1 } else { -1 }).sum::<i32>() < 2
    });
    labels
}

/// Adds a `def-examples`. In the training text, each phrase is labelled without the examples of its
/// own name, so that later rules see the mistakes that new text would have.
pub(super) fn add(state: &mut State<'_>) {
    let mut gold = Vec::new();
    let mut seeds = Vec::new();
    let mut places: Vec<(usize, PhraseId)> = Vec::new();
    for (number, (document, chart)) in state.training.train.iter().zip(&state.charts).enumerate() {
        gold.extend(document.gold.iter().map(|gold| Sample::new(document, gold.span)));
        for id in chart.live().filter(|&id| chart[id].label == LabelId::NONE) {
            seeds.push(Sample::new(document, chart[id].span));
            places.push((number, id));
        }
    }
    if state.training.corrects {
        let idle = better_left_to_the_model(state.training, &gold, &seeds);
        gold.retain(|sample| !idle.contains(&sample.label));
        for seed in seeds.iter_mut().filter(|seed| idle.contains(&seed.label)) {
            seed.label = LabelId::NONE;
        }
    }
    let mut examples = choose(&gold, &seeds);
    if examples.is_empty() {
        return;
    }
    let mut support = Support { fixed: 0, broke: 0 };
    for ((seed, label), (number, id)) in
        seeds.iter().zip(held_out_labels(&examples, &seeds)).zip(places)
    {
        state.charts[number].relabel(state.steps.len(), id, label);
        support.fixed += u32::from(label != LabelId::NONE && label == seed.label);
        support.broke += u32::from(label != LabelId::NONE && label != seed.label);
    }
    let labels = state.training.labels;
    examples.sort_by_key(|example| (example.label == LabelId::NONE, &labels[example.label]));
    let marked = examples
        .iter()
        .map(|example| example_of(example.document, example.span, &labels[example.label]));
    state.record(Step { support: Some(support), ..Step::bare(Rule::Examples(marked.collect())) });
}
