//! Builds the sequence of rules, in rounds: search once, then accept candidates while they stay good.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use hashbrown::HashSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::effects::MOVES;
use super::features::Vocabulary;
use super::records::Records;
use super::score::{Candidate, Scorer, Worth};
use super::{Settings, TrainingSet, search};
use crate::error::Result;
use crate::lexicon::LabelId;
use crate::rules::syntax::{Phraser, Test};
use crate::rules::{Cause, Chart};

/// A round ends when its best candidate falls below this share of the first that it accepted.
const ROUND_SHARE: f64 = 0.7;
/// The steps of the initial labelling are numbered below this, and the learned ones from it.
const FIRST_STEP: usize = 1 << 20;

struct Ranked(Worth, Candidate);

impl Ord for Ranked {
    /// Ties go to one test before two, and then to the commoner tests.
    fn cmp(&self, other: &Self) -> Ordering {
        let tie = |Self(_, candidate): &Self| {
            Reverse((candidate.tests[0] != candidate.tests[1], *candidate))
        };
        self.0.rank.total_cmp(&other.0.rank).then_with(|| tie(self).cmp(&tie(other)))
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ranked {}

pub(super) struct Sequence<'a> {
    course: &'a TrainingSet<'a>,
    settings: &'a Settings,
    pub(super) records: Records<'a>,
    gold: usize,
    credit: f64,
    rules: Vec<Phraser>,
    /// Candidates whose real pass mended nothing. Choosing them again could go on for ever.
    spent: HashSet<Candidate>,
}

pub(super) fn learn(
    course: &TrainingSet<'_>,
    vocabulary: &Vocabulary<'_>,
    charts: Vec<Chart>,
    settings: &Settings,
    tick: &dyn Fn(usize) -> Result<()>,
) -> Result<Vec<Phraser>> {
    let mut sequence = Sequence::new(course, vocabulary, charts, settings);
    let mistakes = sequence.gold as i32 - sequence.records.totals.gain();
    let mut floor = (f64::from(mistakes) / 20.0).max(settings.min_gain);
    while sequence.rules.len() < settings.max_rules {
        let last_gain = sequence.round(floor, tick)?;
        if last_gain.is_none() && floor <= settings.min_gain {
            break;
        }
        floor = (last_gain.unwrap_or(floor) / 2.0).max(settings.min_gain);
    }
    Ok(sequence.rules)
}

impl<'a> Sequence<'a> {
    pub(super) fn new(
        course: &'a TrainingSet<'a>,
        vocabulary: &'a Vocabulary<'a>,
        charts: Vec<Chart>,
        settings: &'a Settings,
    ) -> Self {
        let gold = course
            .train
            .iter()
            .map(|lesson| lesson.gold.len() + lesson.unreachable)
            .sum::<usize>()
            .max(1);
        let has_tagger = course
            .train
            .iter()
            .flat_map(|lesson| &lesson.found)
            .filter(|found| found.label != LabelId::NONE)
            .count()
            > gold / 2;
        let credit = settings.boundary_credit.unwrap_or(if has_tagger { 0.0 } else { 0.5 });
        Self {
            course,
            settings,
            records: Records::new(course, vocabulary, charts),
            gold,
            credit,
            rules: Vec::new(),
            spent: HashSet::new(),
        }
    }

    pub(super) fn scorer(&self) -> Scorer<'_> {
        Scorer {
            records: &self.records,
            settings: self.settings,
            gold: self.gold,
            credit: self.credit,
        }
    }

    /// Returns the gain of the last rule that it accepted.
    fn round(&mut self, floor: f64, tick: &dyn Fn(usize) -> Result<()>) -> Result<Option<f64>> {
        tick(self.rules.len())?;
        self.records.purge();
        let scorer = self.scorer();
        let candidates = search::candidates(&scorer, floor)
            .into_par_iter()
            .filter(|candidate| !self.spent.contains(candidate));
        let mut heap = BinaryHeap::from(
            candidates
                .map(|candidate| Ranked(scorer.worth(candidate), candidate))
                .collect::<Vec<_>>(),
        );
        let (mut first_rank, mut last_gain) = (None, None);
        while let Some(Ranked(stale, candidate)) = heap.pop() {
            if self.rules.len() >= self.settings.max_rules
                || first_rank.is_some_and(|first: f64| stale.rank < ROUND_SHARE * first)
            {
                break;
            }
            let fresh = Ranked(self.scorer().worth(candidate), candidate);
            if fresh.0.gain < floor {
                continue;
            }
            if fresh.0.rank < stale.rank {
                heap.push(fresh);
                continue;
            }
            first_rank.get_or_insert(fresh.0.rank);
            last_gain = Some(fresh.0.gain);
            self.accept(candidate);
            tick(self.rules.len())?;
        }
        Ok(last_gain)
    }

    /// The rule that `candidate` stands for, if it matches anything.
    pub(super) fn rule(&self, Candidate { tests, action }: Candidate) -> Option<Phraser> {
        let (record, labels) = (self.records.matching(tests).next()?, self.course.labels);
        Some(Phraser {
            label: Some(labels[record.label].clone()),
            clauses: self.records.clauses(record, tests),
            bounds: MOVES[action.movement],
            relabel: (action.label != record.label).then(|| labels[action.label].clone()),
            embed: None,
        })
    }

    pub(super) fn accept(&mut self, candidate: Candidate) {
        let Some(rule) = self.rule(candidate) else { return };
        // It can join an earlier rule only if the phrases that it matches were there by then.
        let made_by = |record: &super::records::Record| {
            let chart = self.records.chart(record.lesson);
            match chart.cause(&chart[record.phrase]) {
                Cause::Step(step) => (step + 1).saturating_sub(FIRST_STEP),
                _ => 0,
            }
        };
        let earliest = self.records.matching(candidate.tests).map(made_by).max().unwrap_or(0);
        let joined =
            (earliest..self.rules.len()).rev().find(|&index| absorb(&mut self.rules[index], &rule));
        let index = joined.unwrap_or_else(|| {
            self.rules.push(rule);
            self.rules.len() - 1
        });
        let before = self.records.totals.gain();
        self.records.apply(candidate.tests, candidate.action, FIRST_STEP + index);
        if self.records.totals.gain() <= before {
            self.spent.insert(candidate);
        }
    }
}

/// Adds the strings of `later` to `earlier`, if the two differ in nothing else.
fn absorb(earlier: &mut Phraser, later: &Phraser) -> bool {
    let frame = |rule: &Phraser| {
        (
            rule.label.clone(),
            rule.bounds,
            rule.relabel.clone(),
            rule.clauses.iter().map(|clause| clause.locus).collect_vec(),
        )
    };
    if frame(earlier) != frame(later) {
        return false;
    }
    let differing =
        earlier.clauses.iter_mut().zip(&later.clauses).filter(|(old, new)| old.test != new.test);
    match differing.map(|(old, new)| (&mut old.test, &new.test)).exactly_one() {
        Ok(
            (Test::Lexeme(old), Test::Lexeme(new))
            | (Test::Suffix(old), Test::Suffix(new))
            | (Test::Pos(old), Test::Pos(new)),
        ) if !old.contains(&new[0]) => {
            old.extend_from_slice(new);
            true
        }
        _ => false,
    }
}
