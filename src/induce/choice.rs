//! Chooses an approach by cross-validation on the training text, which also estimates the score on new text.

use std::sync::atomic::{AtomicUsize, Ordering};

use itertools::Itertools;
use rayon::prelude::*;

use super::approaches::{Approach, Job};
use super::{FOLDS, TrainingDocument, TrainingSet, replay};
use crate::error::Result;
use crate::eval::Evaluation;
use crate::lexicon::Mention;
use crate::rules::Chart;

/// Up to this many tokens, every fold is held out in turn. Beyond, one fold says enough.
const ALL_FOLDS_TOKENS: usize = 15_000;
/// Beyond this many tokens, the search for much text always wins.
const LITTLE_TEXT_TOKENS: usize = 60_000;

/// The scores on text that was held out of the learning.
#[derive(Clone, Debug)]
pub(crate) struct Estimate {
    pub(crate) before: Evaluation,
    pub(crate) after: Evaluation,
}

/// The approaches worth trying on `training`, the one to fall back on first.
pub(super) fn approaches_for(training: &TrainingSet<'_>) -> Vec<Approach> {
    if training.table.is_some() && training.token_count() <= LITTLE_TEXT_TOKENS {
        vec![Approach::Examples, Approach::PlainRules, Approach::Indexed, Approach::Names]
    } else {
        vec![Approach::Indexed, Approach::Names]
    }
}

/// The best of `approaches` and its estimate. There is none if the text is too little to hold any out.
pub(super) fn choose(
    training: &TrainingSet<'_>,
    job: Job<'_>,
    approaches: &[Approach],
    progress: &(dyn Fn(usize, usize) -> Result<()> + Sync),
) -> Result<(Approach, Option<Estimate>)> {
    let mut folds = training.train.iter().map(|document| document.fold).dedup().collect_vec();
    if folds.len() < 2 {
        return Ok((approaches[0], None));
    }
    if training.token_count() > ALL_FOLDS_TOKENS {
        folds = vec![folds[folds.len() / 2]];
    }
    let done = AtomicUsize::new(0);
    let tick = |_| progress(done.load(Ordering::Relaxed), folds.len());
    let job = Job { progress: &tick, ..job };
    let held_out_charts = |&fold: &usize| {
        training.without_fold(fold, |rest, held_out| {
            let drafts = job.drafts(rest, approaches)?;
            done.fetch_add(1, Ordering::Relaxed);
            drafts.iter().map(|draft| replay::run(rest, held_out, &draft.rule_set())).collect()
        })
    };
    // By fold, by approach, and by document.
    let charts: Vec<Vec<Vec<Chart>>> =
        folds.par_iter().map(held_out_charts).collect::<Result<_>>()?;
    let held_out =
        training.train.iter().filter(|document| folds.contains(&document.fold)).collect_vec();
    let charts_of = |number: usize| charts.iter().flat_map(move |fold| &fold[number]);
    let mut scores = Vec::new();
    for number in 0..approaches.len() {
        scores.push(evaluate(training, &held_out, charts_of(number), false).total());
    }
    let merit = |number: &usize| {
        scores[*number].f1() + advantage(training, approaches[*number], scores[0].gold())
    };
    let best = (0..approaches.len()).min_by(|a, b| merit(b).total_cmp(&merit(a))).unwrap_or(0);
    let untouched = held_out.iter().map(|document| document.chart()).collect_vec();
    let mut after = evaluate(training, &held_out, charts_of(best), true);
    // Nadeau and Bengio: to the variance 1/k of k held-out folds, the training text adds n_test / n_train.
    let variance_ratio = 1.0 + folds.len() as f64 / (FOLDS - 1) as f64;
    after.widening = variance_ratio.sqrt() - 1.0;
    let before = evaluate(training, &held_out, &untouched, true);
    Ok((approaches[best], (after.total().gold() > 0).then_some(Estimate { before, after })))
}

/// A plainer approach wins unless another beats it by more than a score on so few `phrases` could by luck.
fn advantage(training: &TrainingSet<'_>, approach: Approach, phrases: usize) -> f64 {
    let luck = 1.0 / (phrases.max(1) as f64).sqrt();
    match approach {
        // Each of these rules has helped in held-out text already, and together they gain little.
        Approach::Indexed if training.corrects => 0.0,
        _ if training.corrects => -0.15 * luck,
        Approach::Names => 0.25 * luck,
        Approach::Examples => 0.0,
        // Held-out text repeats the listed names, which hides some of what the examples add.
        Approach::PlainRules => -0.01,
        Approach::Indexed => -0.5 * luck,
    }
}

/// Stale text still tells one approach from another, but gives no true score.
fn evaluate<'a>(
    training: &TrainingSet<'_>,
    documents: &[&TrainingDocument<'_>],
    charts: impl IntoIterator<Item = &'a Chart>,
    skips_stale: bool,
) -> Evaluation {
    let mut evaluation = training.evaluation();
    for (document, chart) in documents.iter().zip(charts) {
        let is_scored = |start: usize| !skips_stale || !document.stale.has(start);
        let scored = |mention: Mention| {
            Some(training.entity(document, mention)).filter(|entity| is_scored(entity.range.start))
        };
        if document.passage.tokens.iter().any(|token| is_scored(token.start())) {
            let gold = document.gold.iter().copied().filter_map(scored).collect_vec();
            let found = chart.live().filter_map(|id| scored(chart[id].mention())).collect_vec();
            evaluation.add_entities(&gold, document.optional, &found);
            evaluation.add_missed(document.unreachable.iter().filter(|&&at| is_scored(at)).count());
        }
    }
    evaluation
}
