//! Finds the candidates whose linear score reaches a floor, by walking each test's phrases once.

use itertools::Itertools;
use rayon::prelude::*;

use super::effects::{Action, Change};
use super::records::{Record, TestId};
use super::score::{Candidate, Scorer};

/// Of the candidates that share their rarer test and their action, only the best are kept.
const KEPT: usize = 3;

/// A sum for each test, of which few are not zero.
struct Sums {
    sums: Vec<f32>,
    touched: Vec<TestId>,
}

pub(super) fn candidates(scorer: &Scorer<'_>, floor: f64) -> Vec<Candidate> {
    let records = scorer.records;
    let linear = scorer.linear();
    // No rule with a test can gain more than the remedies of that test's phrases do.
    let mut bounds = vec![0.0; records.holders.len()];
    for record in records.all.iter().filter(|record| record.has_remedy) {
        let best = record
            .effects
            .remedies()
            .map(|action| linear(record.effects.of(action)))
            .fold(0.0, f32::max);
        for &test in &record.tests {
            bounds[test as usize] += best;
        }
    }
    let is_promising = |&test: &usize| {
        records.holders[test].len() > 1
            && f64::from(bounds[test]) >= floor + scorer.cost([test as TestId; 2])
    };
    let tests = (0..bounds.len()).filter(is_promising).map(|test| test as TestId).collect_vec();
    let new_sums = || Sums {
        sums: vec![0.0; tests.last().map_or(0, |&last| last as usize + 1)],
        touched: Vec::new(),
    };
    let found = tests
        .par_iter()
        .map_init(new_sums, |sums, &test| with_test(scorer, &linear, test, floor, sums));
    found.flatten_iter().collect()
}

/// The best candidates whose rarer test is `test`.
fn with_test(
    scorer: &Scorer<'_>,
    linear: &impl Fn(Change) -> f32,
    test: TestId,
    floor: f64,
    scratch: &mut Sums,
) -> Vec<Candidate> {
    let holders = || {
        scorer.records.holders[test as usize]
            .iter()
            .map(|&number| &scorer.records.all[number as usize])
    };
    let mut remedies: Vec<(Action, f32)> = Vec::new();
    for record in holders().filter(|record| record.has_remedy) {
        for action in record.effects.remedies() {
            let gain = linear(record.effects.of(action));
            match remedies.iter_mut().find(|(known, _)| *known == action) {
                Some((_, sum)) => *sum += gain,
                None => remedies.push((action, gain)),
            }
        }
    }
    remedies.retain(|&(_, bound)| f64::from(bound) >= floor + scorer.cost([test; 2]));

    let mut found = Vec::new();
    let Sums { sums, touched } = scratch;
    for (action, _) in remedies {
        let scored = || holders().map(|record| (record, linear(record.effects.of(action))));
        for (record, gain) in scored().filter(|&(_, gain)| gain > 0.0) {
            for other in partners(record, test) {
                if sums[other as usize] == 0.0 {
                    touched.push(other);
                }
                sums[other as usize] += gain;
            }
        }
        for (record, loss) in scored().filter(|&(_, gain)| gain < 0.0) {
            // A sum that was zero or has fallen to it stays there.
            for other in partners(record, test) {
                sums[other as usize] = (sums[other as usize] + loss).max(0.0);
            }
        }
        let net = touched.drain(..).map(|other| {
            let sum = std::mem::take(&mut sums[other as usize]);
            (f64::from(sum) - scorer.cost([test, other]), other)
        });
        let best = net
            .filter(|&(score, _)| score >= floor)
            .k_smallest_by(KEPT, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        found.extend(best.map(|(_, other)| Candidate { tests: [test, other], action }));
    }
    found
}

/// The record's tests that are commoner than `test`, and `test` itself.
fn partners(record: &Record, test: TestId) -> impl Iterator<Item = TestId> {
    record.tests.iter().copied().take_while(move |&other| other <= test)
}
