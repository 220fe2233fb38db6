//! Chooses the initial labelling: the seeds and names that give later rules most to work with.

use std::collections::BTreeMap;

use itertools::Itertools;
use rayon::prelude::*;
use unicode_script::UnicodeScript;

use super::lists::{Class, Induced, Kind};
use super::training_set::Verdict;
use super::{FOLDS, TrainingDocument, TrainingSet, replay};
use crate::error::Result;
use crate::lexicon::{Case, LabelId};
use crate::rules::Chart;
use crate::rules::syntax::{Name, Predicate, Rule, Seed, Test};
use crate::text::{Label, Span};

/// The choice is made on about this much of the text.
const SAMPLE_TOKENS: usize = 40_000;

/// The share of the gold phrases whose span some phrase has.
pub(super) fn recall(lessons: &[TrainingDocument<'_>], charts: &[Chart]) -> f64 {
    let has = |chart: &Chart, span: Span| {
        chart.owner(span.start).is_some_and(|id| chart[id].span == span)
    };
    let covered = lessons
        .iter()
        .zip(charts)
        .map(|(lesson, chart)| lesson.gold.iter().filter(|gold| has(chart, gold.span)).count());
    covered.sum::<usize>() as f64
        / lessons.iter().map(|lesson| lesson.gold.len() + lesson.unreachable).sum::<usize>().max(1)
            as f64
}

/// How good a start these phrases are. One with the right span needs only a label, one that touches
/// a gold phrase may yet be mended, and a stray one with no label costs little.
fn promise(course: &TrainingSet<'_>, lesson: &TrainingDocument<'_>, chart: &Chart) -> f64 {
    let worth = |id| {
        let mention = chart[id].mention();
        match (course.judge(lesson, mention), lesson.gold_over(mention.span)) {
            (Verdict::Right | Verdict::Foreign, _) => 1.0,
            (_, [gold]) if gold.span == mention.span => 0.7,
            (Verdict::Wrong, []) => -0.5,
            (_, []) => -0.02,
            _ => 0.0,
        }
    };
    let is_touched = |gold: &&crate::lexicon::Mention| chart.within(gold.span).next().is_some();
    chart.live().map(worth).sum::<f64>()
        + 0.15 * lesson.gold.iter().filter(is_touched).count() as f64
}

/// The values of `kind_of` whose tokens lie in gold phrases at least this `share` of the time.
fn mostly_inside<K: Ord>(
    course: &TrainingSet<'_>,
    share: f64,
    kind_of: impl Fn(&TrainingDocument<'_>, usize) -> Option<K>,
) -> Vec<K> {
    let mut counts: BTreeMap<K, (usize, usize)> = BTreeMap::new();
    for lesson in course.train {
        for (token, kind) in
            (0..lesson.passage.len()).filter_map(|token| Some((token, kind_of(lesson, token)?)))
        {
            let (inside, all) = counts.entry(kind).or_default();
            *inside += lesson.gold_over(Span::at(token)).len();
            *all += 1;
        }
    }
    counts
        .into_iter()
        .filter(|&(_, (inside, all))| inside > 1 && inside as f64 >= share * all as f64)
        .map(|(kind, _)| kind)
        .collect()
}

fn candidates(course: &TrainingSet<'_>, induced: &Induced<'_>) -> Vec<Vec<Rule>> {
    let capitalized = Test::Predicate(Predicate::Capitalized);
    let mut seeds = vec![vec![capitalized.clone()]];
    let parts = mostly_inside(course, 0.6, |lesson, token| {
        lesson.recorded.parts_of_speech.get(token).map(|part| part.to_string())
    });
    seeds.extend((!parts.is_empty()).then(|| vec![Test::Pos(parts)]));
    for share in [0.05, 0.3] {
        let scripts = mostly_inside(course, share, |lesson, token| {
            let word = lesson.passage.word(token);
            Some(
                Predicate::Script(
                    word.text.chars().next().filter(|_| word.case == Case::Caseless)?.script(),
                )
                .spelling(),
            )
        });
        let tests = scripts
            .iter()
            .filter_map(|name| Predicate::from_spelling(name))
            .filter(|predicate| !predicate.spelling().ends_with("-script"));
        seeds.push(tests.map(Test::Predicate).chain([capitalized.clone()]).collect());
    }
    let mut names = Vec::new();
    if !induced.is_empty() {
        let words = |class: Class| Test::List(induced.name(Kind::Word, class));
        seeds.push(vec![words(Class::Labelled)]);
        seeds.push(vec![capitalized, words(Class::Labelled)]);
        seeds.push(vec![Test::Not(Box::new(words(Class::Is(LabelId::NONE))))]);
        for label in course.taught() {
            let list = induced.name(Kind::Term, Class::Is(label));
            if !induced.list(&list, FOLDS).entries.is_empty() {
                let label = course.labels[label].clone();
                names.push(Rule::Name(Name {
                    label,
                    any_case: true,
                    force: false,
                    strings: Vec::new(),
                    lists: vec![list],
                }));
            }
        }
    }
    seeds.dedup();
    let seeds = seeds.into_iter().map(|tests| vec![Rule::Seed(Seed { label: Label::NONE, tests })]);
    seeds.chain(Some(names).filter(|names| !names.is_empty())).collect()
}

/// Adds the candidate that helps most, at the place where it does, for as long as one helps.
pub(super) fn choose(course: &TrainingSet<'_>, induced: &Induced<'_>) -> Result<Vec<Rule>> {
    let mut tokens = 0;
    let is_wanted = |lesson: &&TrainingDocument<'_>| {
        tokens += lesson.passage.len();
        tokens - lesson.passage.len() < SAMPLE_TOKENS
    };
    let sample = &course.train[..course.train.iter().take_while(is_wanted).count()];
    let worth = |chosen: &[&Vec<Rule>]| -> Result<f64> {
        let charts = replay::run(
            course,
            sample,
            &chosen.iter().copied().flatten().cloned().collect_vec(),
            induced,
        )?;
        Ok(sample.iter().zip(&charts).map(|(lesson, chart)| promise(course, lesson, chart)).sum())
    };
    let least_gain =
        0.5 + 0.004 * sample.iter().map(|lesson| lesson.gold.len()).sum::<usize>() as f64;
    let candidates = candidates(course, induced);
    let (mut chosen, mut best) = (Vec::new(), worth(&[])?);
    while chosen.len() < 3 {
        let unused = candidates.iter().filter(|candidate| !chosen.contains(candidate));
        let trials = unused
            .cartesian_product(0..=chosen.len())
            .map(|(candidate, at)| [&chosen[..at], &[candidate], &chosen[at..]].concat())
            .collect_vec();
        let worths: Vec<f64> =
            trials.par_iter().map(|trial| worth(trial)).collect::<Result<_>>()?;
        // The plainer candidates come first, and a later one must do clearly better.
        let winner = worths
            .into_iter()
            .zip(trials)
            .reduce(|best, next| if next.0 > best.0 + least_gain / 2.0 { next } else { best });
        match winner.filter(|(worth, _)| *worth >= best + least_gain) {
            Some(winner) => (best, chosen) = winner,
            None => break,
        }
    }
    Ok(chosen.into_iter().flatten().cloned().collect())
}
