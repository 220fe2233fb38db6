//! Chooses the initial labelling: the seeds and names that give later rules most to work with.

use itertools::Itertools;
use rayon::prelude::*;

use super::lists::{InducedLists, ListClass, ListKind};
use super::names::name_rule;
use super::training_set::{Verdict, found_in_gold};
use super::{FOLDS, TrainingDocument, TrainingSet, replay, seeds};
use crate::error::Result;
use crate::lexicon::LabelId;
use crate::rules::syntax::{Name, Predicate, Rule, Seed, Test};
use crate::rules::{Chart, Step};
use crate::text::Label;

/// The choice is made on about this much of the text.
const SAMPLE_TOKENS: usize = 40_000;
const MAX_CHOSEN: usize = 3;

/// The share of the gold phrases whose span some phrase has.
pub(super) fn recall(documents: &[TrainingDocument<'_>], charts: &[Chart]) -> f64 {
    let mut covered = 0_usize;
    for (document, chart) in documents.iter().zip(charts) {
        for gold in document.gold {
            if chart.owner(gold.span.start).is_some_and(|id| chart[id].span == gold.span) {
                covered += 1;
            }
        }
    }
    let all: usize = documents.iter().map(TrainingDocument::gold_count).sum();
    covered as f64 / all.max(1) as f64
}

/// How good a start these phrases are. One with the right span needs only a label, one that touches
/// a gold phrase may yet be mended, and a stray one with no label costs little.
fn score_chart(training: &TrainingSet<'_>, document: &TrainingDocument<'_>, chart: &Chart) -> f64 {
    let mut score = 0.0;
    for id in chart.live() {
        let mention = chart[id].mention();
        score += match (training.judge(document, mention), document.gold_over(mention.span)) {
            (Verdict::Right | Verdict::Foreign, _) => 1.0,
            (_, [gold]) if gold.span == mention.span => 0.7,
            (Verdict::Wrong, []) => -0.5,
            (_, []) => -0.02,
            _ => 0.0,
        };
    }
    let touched = document.gold.iter().filter(|gold| chart.within(gold.span).next().is_some());
    score + 0.15 * touched.count() as f64
}

/// The tests of each seed that is worth a trial, the plainest first.
fn seed_tests(training: &TrainingSet<'_>, induced: &InducedLists<'_>) -> Vec<Vec<Test>> {
    let capitalized = Test::Predicate(Predicate::Capitalized);
    let mut seeds = vec![vec![capitalized.clone()]];
    let parts = found_in_gold(training.train, 2, 0.6, |document, token| {
        document.recorded.parts_of_speech.get(token).map(|part| part.to_string())
    });
    let parts = parts.sorted().collect_vec();
    if !parts.is_empty() {
        seeds.push(vec![Test::Pos(parts)]);
    }
    for share in [0.05, 0.3] {
        let tests = seeds::scripts(training.train, 2, share).into_iter().map(Test::Predicate);
        seeds.push(tests.chain([capitalized.clone()]).collect());
    }
    if !induced.is_empty() && !training.corrects {
        let words = |class: ListClass| Test::List(induced.name(ListKind::Word, class));
        seeds.push(vec![words(ListClass::Labelled)]);
        seeds.push(vec![capitalized, words(ListClass::Labelled)]);
        if induced.lists_vocabulary {
            seeds.push(vec![Test::Not(Box::new(words(ListClass::Is(LabelId::NONE))))]);
        }
        // A character that is mostly plain may be part of a piece that is not.
        if let Some(last) = seeds.last_mut().filter(|_| training.has_pieces) {
            last.push(Test::List(induced.name(ListKind::Piece, ListClass::Labelled)));
        }
    }
    seeds.dedup();
    seeds
}

/// A `def-name` for each label that has terms.
fn term_rules(training: &TrainingSet<'_>, induced: &InducedLists<'_>) -> Vec<Rule> {
    let mut rules = Vec::new();
    for label in training.gold_labels() {
        let list = induced.name(ListKind::Term, ListClass::Is(label));
        if !induced.list(&list, FOLDS).entries.is_empty() {
            let rule = name_rule(&training.labels[label], true, Vec::new());
            rules.push(Rule::Name(Name { lists: vec![list], ..rule }));
        }
    }
    rules
}

/// Groups of rules, each of which is taken or left as a whole.
fn candidates(training: &TrainingSet<'_>, induced: &InducedLists<'_>) -> Result<Vec<Vec<Rule>>> {
    let mut candidates = Vec::new();
    for tests in seed_tests(training, induced) {
        candidates.push(vec![Rule::Seed(Seed { label: Label::NONE, tests, across: Vec::new() })]);
    }
    let fitted = match training.table {
        Some(table) => seeds::choose(training, sample(training.train), table)?,
        None => Vec::new(),
    };
    let mut with_words = fitted.clone();
    if let Some(Rule::Seed(seed)) =
        with_words.last_mut().filter(|_| !induced.is_empty() && !training.corrects)
    {
        seed.tests.push(Test::List(induced.name(ListKind::Word, ListClass::Labelled)));
        candidates.insert(0, with_words);
    }
    if !fitted.is_empty() {
        candidates.insert(0, fitted);
    }
    let terms = term_rules(training, induced);
    if !terms.is_empty() && !training.corrects {
        candidates.push(terms);
    }
    Ok(candidates)
}

/// The first documents, up to the one that reaches `SAMPLE_TOKENS`.
fn sample<'a, 'b>(documents: &'a [TrainingDocument<'b>]) -> &'a [TrainingDocument<'b>] {
    let mut tokens = 0;
    for (index, document) in documents.iter().enumerate() {
        tokens += document.passage.len();
        if tokens >= SAMPLE_TOKENS {
            return &documents[..=index];
        }
    }
    documents
}

/// `chosen`, with each unused candidate at each place in it.
fn insertions<'a>(chosen: &[&'a [Rule]], candidates: &'a [Vec<Rule>]) -> Vec<Vec<&'a [Rule]>> {
    let mut trials = Vec::new();
    for candidate in candidates.iter().map(Vec::as_slice) {
        if chosen.contains(&candidate) {
            continue;
        }
        for place in 0..=chosen.len() {
            let mut trial = chosen.to_vec();
            trial.insert(place, candidate);
            trials.push(trial);
        }
    }
    trials
}

/// Adds the candidate that helps most, at the place where it does, for as long as one helps.
pub(super) fn choose(training: &TrainingSet<'_>, induced: &InducedLists<'_>) -> Result<Vec<Step>> {
    let sample = sample(training.train);
    let steps = |groups: &[&[Rule]]| groups.concat().into_iter().map(Step::bare).collect_vec();
    let score = |trial: &[&[Rule]]| -> Result<f64> {
        let charts = replay::charts_after(training, sample, &steps(trial), induced)?;
        Ok(sample
            .iter()
            .zip(&charts)
            .map(|(document, chart)| score_chart(training, document, chart))
            .sum())
    };
    let gold: usize = sample.iter().map(|document| document.gold.len()).sum();
    let least_gain = 0.5 + 0.004 * gold as f64;
    let candidates = candidates(training, induced)?;
    let mut chosen = Vec::new();
    let mut chosen_score = score(&[])?;
    while chosen.len() < MAX_CHOSEN {
        let mut trials = insertions(&chosen, &candidates);
        let scores: Vec<f64> =
            trials.par_iter().map(|trial| score(trial)).collect::<Result<_>>()?;
        // The plainer candidates come first, and a later one must do clearly better.
        let mut best = 0;
        for next in 1..scores.len() {
            if scores[next] > scores[best] + least_gain / 2.0 {
                best = next;
            }
        }
        if trials.is_empty() || scores[best] < chosen_score + least_gain {
            break;
        }
        chosen_score = scores[best];
        chosen = trials.swap_remove(best);
    }
    Ok(steps(&chosen))
}
