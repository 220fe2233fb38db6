//! Finds one `def-seed` whose runs have the bounds of as many gold phrases as can be.

use std::collections::BTreeMap;

use itertools::Itertools;
use unicode_script::UnicodeScript;

use super::likeness::{Likeness, Observation, Origin, thresholds};
use super::training_set::{found_in_gold, with_charts};
use super::{TrainingDocument, TrainingSet, replay, unspaced};
use crate::error::Result;
use crate::lexicon::{Case, LabelId, WordVectors, lower_case};
use crate::rules::syntax::{Bounds, Phraser, Predicate, Rule, Seed, Test};
use crate::rules::{Chart, RuleSet, Step, is_name_like};
use crate::text::{Label, Span};

pub(super) const HEADING: &str = "What might be a name";
const MOST_TESTS: usize = 4;
const MOST_EXAMPLES: usize = 12;
const LONGEST_BRIDGE: usize = 3;
// These are against 1 for a run that has the bounds of a gold phrase.
const OVERLAP_VALUE: f32 = 0.15;
const STRAY_COST: f32 = 0.1;
const STRAY_RUN_COST: f32 = 0.02;
const LIKE_COST: f32 = 1.0;

/// For each document, whether each token passes.
type Mask = Vec<Vec<bool>>;

struct SeedSearch<'a> {
    training: &'a TrainingSet<'a>,
    documents: &'a [TrainingDocument<'a>],
    /// The phrases that are there before the seed.
    charts: Vec<Chart>,
    /// For each document, the weight of each gold phrase: the n mentions of one name weigh 1/n each.
    weights: Vec<Vec<f32>>,
    passing: Mask,
    stray_cost: f32,
}

/// The predicates for the scripts of the caseless words that are `found_in_gold` so often.
pub(super) fn scripts(
    documents: &[TrainingDocument<'_>],
    least: usize,
    share: f64,
) -> Vec<Predicate> {
    let scripts = found_in_gold(documents, least, share, |document, token| {
        let word = document.passage.word(token);
        let first = word.text.chars().next().filter(|_| word.case == Case::Caseless)?;
        Some(Predicate::Script(first.script()))
    });
    let named = scripts.filter(|script| !script.spelling().ends_with("-script"));
    named.sorted_by_key(|script| script.spelling()).collect()
}

/// The seed for `documents`, if any is worth having, after the opening with which it does best.
pub(super) fn choose(
    training: &TrainingSet<'_>,
    documents: &[TrainingDocument<'_>],
    table: &WordVectors,
) -> Result<Vec<Rule>> {
    let (mut best_score, seed) = best_seed(training, documents, table);
    let mut best = Vec::from_iter(seed.map(Rule::Seed));
    for mut rules in openings(training, documents) {
        let steps = rules.iter().cloned().map(Step::bare).collect();
        let charts = replay::run(training, documents, &RuleSet { steps, ..RuleSet::default() })?;
        let (score, seed) = best_seed(training, &with_charts(documents, &charts), table);
        rules.extend(seed.map(Rule::Seed));
        if score > best_score && rules.iter().any(|rule| matches!(rule, Rule::Seed(_))) {
            best = rules;
            best_score = score;
        }
    }
    Ok(best)
}

/// What may come before the seed: dropping the unlabelled phrases that are there already, and
/// setting apart what no space does.
fn openings(training: &TrainingSet<'_>, documents: &[TrainingDocument<'_>]) -> Vec<Vec<Rule>> {
    let mut openings = Vec::new();
    let mut rules = Vec::new();
    let mut found = documents.iter().flat_map(|document| &document.found);
    if found.any(|found| found.label == LabelId::NONE) {
        let drop =
            Phraser { labels: vec![Label::NONE], bounds: Some(Bounds::Drop), ..Phraser::default() };
        rules.push(Rule::Phraser(drop));
        openings.push(rules.clone());
    }
    if training.has_pieces {
        rules.extend(unspaced::counted_numbers(documents));
        rules.extend(unspaced::bracketed(documents));
        openings.push(rules);
    }
    openings
}

/// The score of all the unlabelled phrases after the best seed, and that seed.
fn best_seed(
    training: &TrainingSet<'_>,
    documents: &[TrainingDocument<'_>],
    table: &WordVectors,
) -> (f32, Option<Seed>) {
    let names = |document: &TrainingDocument<'_>| {
        document.gold.iter().map(|gold| document.name(gold.span)).collect_vec()
    };
    let mentions = documents.iter().flat_map(names).counts();
    let weights =
        |document| names(document).iter().map(|name| 1.0 / mentions[name] as f32).collect();
    // The scripts propose most names whole. Likenesses would propose fewer strays, but cut new names.
    let goes_by_script = unspaced::has_particle_script(documents);
    let mut search = SeedSearch {
        stray_cost: if goes_by_script { STRAY_RUN_COST } else { STRAY_COST },
        training,
        documents,
        charts: documents.iter().map(TrainingDocument::chart).collect(),
        weights: documents.iter().map(weights).collect(),
        passing: documents.iter().map(|document| vec![false; document.passage.len()]).collect(),
    };
    let least_gain = 1.0 + 0.01 * mentions.len() as f32;
    let mut tests = Vec::new();
    let mut score = search.score(&search.passing);
    while tests.len() < MOST_TESTS {
        let mut best: Option<(f32, f32, Test, Mask)> = None;
        let mut consider = |test: Test, mask: Mask, cost: f32| {
            let gained = search.score(&mask);
            if gained - cost >= score + least_gain
                && best.as_ref().is_none_or(|(net, ..)| gained - cost > *net)
            {
                best = Some((gained - cost, gained, test, mask));
            }
        };
        search.visit_predicates(table, &mut consider);
        if !training.corrects && !goes_by_script {
            search.visit_likenesses(&mut consider);
        }
        let Some((_, gained, test, mask)) = best else { break };
        score = gained;
        search.passing = mask;
        tests.push(test);
    }
    (
        score,
        (!tests.is_empty()).then(|| Seed { label: Label::NONE, tests, across: search.bridges() }),
    )
}

impl SeedSearch<'_> {
    /// The runs that the seed would make in one document, if these tokens passed.
    fn runs(&self, number: usize, passing: &[bool]) -> Vec<Span> {
        let chart = &self.charts[number];
        let tokens = passing
            .iter()
            .positions(|&passes| passes)
            .filter(|&token| chart.owner(token).is_none());
        chart.runs(&self.documents[number].passage, &tokens.map(Span::at).collect_vec())
    }

    /// A run with a gold phrase's bounds needs only a label, one that overlaps may yet be mended, and
    /// a stray one must be turned down later.
    fn score(&self, mask: &Mask) -> f32 {
        let mut score = 0.0;
        for (number, document) in self.documents.iter().enumerate() {
            let mut last_touched = None;
            let earlier = document
                .found
                .iter()
                .filter(|found| found.label == LabelId::NONE)
                .map(|found| found.span);
            for run in earlier.merge(self.runs(number, &mask[number])) {
                let first = document.gold.partition_point(|gold| gold.span.end <= run.start);
                score += match document.gold_over(run) {
                    [gold] if gold.span == run => self.weights[number][first],
                    [] => -self.stray_cost,
                    _ if last_touched.replace(first) == Some(first) => 0.0,
                    _ => OVERLAP_VALUE * self.weights[number][first],
                };
            }
        }
        score
    }

    fn visit_predicates(&self, table: &WordVectors, visit: &mut impl FnMut(Test, Mask, f32)) {
        let scripts = scripts(self.documents, 1, 0.0);
        for predicate in [Predicate::NameLike, Predicate::HasDigit].into_iter().chain(scripts) {
            let mut mask = self.passing.clone();
            for (TrainingDocument { passage, .. }, passing) in self.documents.iter().zip(&mut mask)
            {
                for (token, passes) in passing.iter_mut().enumerate() {
                    *passes |= match predicate {
                        Predicate::NameLike => is_name_like(passage, table, token),
                        _ => predicate.of_word(passage.word(token)),
                    };
                }
            }
            visit(Test::Predicate(predicate), mask, 0.0);
        }
    }

    /// The free words that do not pass yet, each with its document and the gold label that it lies in.
    fn words_left(&self) -> Vec<(usize, Span, LabelId)> {
        let mut words = Vec::new();
        for (number, document) in self.documents.iter().enumerate() {
            let mut token = 0;
            while token < document.passage.len() {
                let span = document.vectors.word_around(&document.passage, token);
                if !self.passing[number][token] && self.charts[number].within(span).next().is_none()
                {
                    let around = document.gold_around(span);
                    words.push((number, span, around.map_or(LabelId::NONE, |gold| gold.label)));
                }
                token = span.end;
            }
        }
        words
    }

    /// Tries words like those of each label's phrases, and like those of any.
    fn visit_likenesses(&self, visit: &mut impl FnMut(Test, Mask, f32)) {
        let words = self.words_left();
        let mut observations = Vec::new();
        for &(number, span, _) in &words {
            let document = &self.documents[number];
            let origin = Origin::of(number, document, span);
            observations.push(Observation::of_word(document, span.start, origin));
        }
        let counts = observations.iter().counts_by(|one| one.origin.name);
        let labels = self
            .training
            .gold_labels()
            .filter(|&label| words.iter().filter(|word| word.2 == label).count() >= 3)
            .collect_vec();
        let any = (labels.len() > 1).then_some(None);
        for wanted in labels.into_iter().map(Some).chain(any) {
            for (one, &(_, _, label)) in observations.iter_mut().zip(&words) {
                let weight = 1.0 / counts[&one.origin.name] as f32;
                one.value = match label {
                    LabelId::NONE => -weight,
                    _ => weight * f32::from(wanted.is_none_or(|wanted| wanted == label)),
                };
            }
            let Some(likeness) = Likeness::fit(self.training, &observations, MOST_EXAMPLES) else {
                continue;
            };
            for least in thresholds().filter(|&least| least <= 0.6) {
                let mut mask = self.passing.clone();
                for (&(number, span, _), _) in
                    words.iter().zip(&likeness.cosines).filter(|(_, cosine)| **cosine >= least)
                {
                    mask[number][span.range()].fill(true);
                }
                visit(likeness.test(least), mask, LIKE_COST);
            }
        }
    }

    /// The strings between two runs that more often lie inside one gold phrase than beside one.
    fn bridges(&self) -> Vec<String> {
        let mut totals: BTreeMap<String, i32> = BTreeMap::new();
        for (number, document) in self.documents.iter().enumerate() {
            let passage = &document.passage;
            for (left, right) in
                self.runs(number, &self.passing[number]).into_iter().tuple_windows()
            {
                let gap = Span::new(left.end, right.start.max(left.end));
                let is_open = (gap.start..=gap.end).all(|token| passage.continues_at(token))
                    && self.charts[number].within(gap).next().is_none();
                if !is_open
                    || !(1..=LONGEST_BRIDGE).contains(&gap.len())
                    || !self.training.may_quote(passage, gap)
                {
                    continue;
                }
                let around = Span::new(gap.start - 1, gap.end + 1);
                *totals.entry(lower_case(&passage.spelling(gap)).into()).or_default() +=
                    match document.gold_over(around) {
                        [gold] if gold.span.contains(around) => 1,
                        [] => 0,
                        _ => -1,
                    };
            }
        }
        // In a large corpus, a string that was seen once is mostly a slip, and there are many.
        let phrases: usize = self.weights.iter().map(Vec::len).sum();
        let least = 1 + phrases as i32 / 1000;
        // Little words join names. A long one that did so once is part of just that name.
        let is_little = |string: &str| string.split(' ').all(|word| word.chars().count() <= 3);
        totals
            .into_iter()
            .filter(|(string, total)| *total >= least + i32::from(!is_little(string)))
            .map(|(string, _)| string)
            .collect()
    }
}
