//! Builds the sequence of rules, in rounds: search once, then accept candidates while they stay good.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use hashbrown::HashSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::effects::Action;
use super::features::{Family, FeatureExtractor, join_strings};
use super::records::{Record, Records, TestId};
use super::score::{Candidate, CandidateScore, Scorer};
use super::{Destination, Objective, Settings, TrainingDocument, TrainingSet, held_out, search};
use crate::error::Result;
use crate::lexicon::LabelId;
use crate::rules::syntax::{Clause, Phraser, Test};
use crate::rules::{Cause, Chart};

/// A round ends when its best candidate falls below this share of the first that it accepted.
const ROUND_SHARE: f64 = 0.7;
/// The steps of the initial labelling are numbered below this, and the learned ones from it.
const FIRST_STEP: usize = 1 << 20;

struct Ranked {
    score: CandidateScore,
    candidate: Candidate,
}

impl Ranked {
    fn new(scorer: &Scorer<'_>, candidate: Candidate) -> Self {
        Self { score: scorer.score(candidate), candidate }
    }

    /// Ties go to one test before two, and then to the commoner tests.
    fn tie_break(&self) -> impl Ord {
        let [rare, common] = self.candidate.tests;
        Reverse((rare != common, self.candidate))
    }
}

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_rank = self.score.rank.total_cmp(&other.score.rank);
        by_rank.then_with(|| self.tie_break().cmp(&other.tie_break()))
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
    training: &'a TrainingSet<'a>,
    settings: &'a Settings,
    pub(super) records: Records<'a>,
    gold: usize,
    credit: f64,
    rules: Vec<Phraser>,
    /// Candidates whose real pass mended nothing. Choosing them again could go on for ever.
    fruitless: HashSet<([u64; 2], Action)>,
    /// The floor of the last search.
    floor: f64,
}

pub(super) fn learn(
    training: &TrainingSet<'_>,
    extractor: &FeatureExtractor<'_>,
    charts: Vec<Chart>,
    settings: &Settings,
    progress: &dyn Fn(usize) -> Result<()>,
) -> Result<Vec<Phraser>> {
    let mut sequence = Sequence::new(training, extractor, charts, settings);
    let mistakes = sequence.gold as i32 - sequence.records.totals.gain();
    let mut floor = (f64::from(mistakes) / 20.0).max(settings.min_gain);
    while sequence.rules.len() < settings.max_rules {
        let last_gain = sequence.round(floor, progress)?;
        if last_gain.is_none() && floor <= settings.min_gain {
            break;
        }
        floor = (last_gain.unwrap_or(floor) / 2.0).max(settings.min_gain);
    }
    Ok(sequence.rules)
}

impl<'a> Sequence<'a> {
    pub(super) fn new(
        training: &'a TrainingSet<'a>,
        extractor: &'a FeatureExtractor<'a>,
        charts: Vec<Chart>,
        settings: &'a Settings,
    ) -> Self {
        let gold = training.train.iter().map(TrainingDocument::gold_count).sum::<usize>().max(1);
        let found = training.train.iter().flat_map(|document| &document.found);
        let has_tagger = found.filter(|found| found.label != LabelId::NONE).count() > gold / 2;
        // Where a token is one character, a boundary takes several moves to get right.
        let usual_credit = if training.is_mostly_unspaced() { 1.0 } else { 0.5 };
        let credit =
            settings.boundary_credit.unwrap_or(if has_tagger { 0.0 } else { usual_credit });
        Self {
            training,
            settings,
            records: Records::new(training, extractor, charts),
            gold,
            credit,
            rules: Vec::new(),
            fruitless: HashSet::new(),
            floor: 0.0,
        }
    }

    pub(super) fn scorer(&self) -> Scorer<'_> {
        Scorer {
            records: &self.records,
            settings: self.settings,
            gold: self.gold,
            credit: self.credit,
            corrects: self.training.corrects,
        }
    }

    /// The candidates that reach `floor`, with their linear scores.
    pub(super) fn search(&mut self, floor: f64) -> Vec<(Candidate, f64)> {
        self.records.purge();
        if floor < self.floor {
            self.records.holders.unsettle();
        }
        self.floor = floor;
        let found = search::candidates(&self.scorer(), floor);
        for test in found.barren {
            self.records.holders.settle(test);
        }
        found.candidates
    }

    /// What a candidate is known by when the tests have been numbered afresh.
    fn identity(&self, Candidate { tests, action }: Candidate) -> ([u64; 2], Action) {
        let [a, b] = tests.map(|test| self.records.keys[test as usize]);
        ([a.min(b), a.max(b)], action)
    }

    /// Returns the gain of the last rule that it accepted.
    fn round(&mut self, floor: f64, progress: &dyn Fn(usize) -> Result<()>) -> Result<Option<f64>> {
        progress(self.rules.len())?;
        let found = self.search(floor);
        let scorer = self.scorer();
        let rank = |(candidate, linear)| {
            if self.settings.score == Objective::LogLikelihood {
                Ranked::new(&scorer, candidate)
            } else {
                // That is close enough to queue by, and most never come to the top.
                Ranked { score: CandidateScore { gain: linear, rank: linear }, candidate }
            }
        };
        let ranked: Vec<Ranked> = found
            .into_par_iter()
            .filter(|&(candidate, _)| !self.fruitless.contains(&self.identity(candidate)))
            .map(rank)
            .collect();
        let mut heap = BinaryHeap::from(ranked);
        let mut first_rank: Option<f64> = None;
        let mut last_gain = None;
        while let Some(Ranked { score: stale, candidate }) = heap.pop() {
            if self.rules.len() >= self.settings.max_rules
                || first_rank.is_some_and(|first| stale.rank < ROUND_SHARE * first)
            {
                break;
            }
            let fresh = Ranked::new(&self.scorer(), candidate);
            if fresh.score.gain < floor {
                continue;
            }
            if fresh.score.rank < stale.rank {
                heap.push(fresh);
                continue;
            }
            if self.settings.destination == Destination::AfterModel
                && !self.helps_elsewhere(candidate)
            {
                continue;
            }
            if self.training.corrects
                && self.rule(candidate).is_some_and(|rule| rests_on_a_mark(&rule))
            {
                continue;
            }
            first_rank.get_or_insert(fresh.score.rank);
            last_gain = Some(fresh.score.gain);
            self.accept(candidate);
            progress(self.rules.len())?;
        }
        Ok(last_gain)
    }

    fn helps_elsewhere(&self, Candidate { tests, action }: Candidate) -> bool {
        let is_listed = |&test: &TestId| {
            matches!(
                self.records.features[test as usize].family,
                Family::Induced | Family::InducedPiece
            )
        };
        // A list has the words of every name that another fold has, so only new names can vouch for it.
        let needs_new_names = self.training.corrects && tests.iter().any(is_listed);
        let matches = self.records.matching(tests);
        let matches =
            matches.filter(|record| !needs_new_names || !self.records.is_known_name(record));
        let outcomes = matches.map(|record| self.records.outcome(record, action));
        let least = self.settings.min_gain * if tests[0] == tests[1] { 1.0 } else { 2.0 };
        held_out::helps(outcomes, least as f32)
    }

    /// The rule that `candidate` stands for, if it matches anything.
    pub(super) fn rule(&self, Candidate { tests, action }: Candidate) -> Option<Phraser> {
        let record = self.records.matching(tests).next()?;
        Some(action.rule(self.training.labels, record.label, self.records.clauses(record, tests)))
    }

    /// The index of the first learned rule that runs after the record's phrase is made.
    fn first_rule_to_see(&self, record: &Record) -> usize {
        let chart = self.records.chart(record.document);
        match chart.cause(&chart[record.phrase]) {
            Cause::Step(step) => (step + 1).saturating_sub(FIRST_STEP),
            _ => 0,
        }
    }

    pub(super) fn accept(&mut self, candidate: Candidate) {
        let Some(rule) = self.rule(candidate) else { return };
        // It can join an earlier rule only if the phrases that it matches were there by then.
        let matches = self.records.matching(candidate.tests);
        let earliest = matches.map(|record| self.first_rule_to_see(record)).max().unwrap_or(0);
        let joined =
            (earliest..self.rules.len()).rev().find(|&index| absorb(&mut self.rules[index], &rule));
        let index = joined.unwrap_or_else(|| {
            self.rules.push(rule);
            self.rules.len() - 1
        });
        let before = self.records.totals.gain();
        self.records.apply(candidate.tests, candidate.action, FIRST_STEP + index);
        if self.records.totals.gain() <= before {
            self.fruitless.insert(self.identity(candidate));
        }
    }
}

/// Whether it changes a label for a comma, a bracket or the like. That fits one table in one text.
fn rests_on_a_mark(rule: &Phraser) -> bool {
    let has_mark = |clause: &Clause| match &clause.test {
        Test::Lexeme(strings) => strings[0].contains(['(', ')', ',', '.', ':', ';', '-']),
        _ => false,
    };
    rule.bounds.is_none() && rule.clauses.iter().filter(|one| one.locus.is_context()).any(has_mark)
}

/// Adds the strings of `later` to `earlier`, if the two differ in nothing else.
fn absorb(earlier: &mut Phraser, later: &Phraser) -> bool {
    let has_same_frame = earlier.labels == later.labels
        && earlier.bounds == later.bounds
        && earlier.relabel == later.relabel
        && earlier
            .clauses
            .iter()
            .map(|clause| clause.locus)
            .eq(later.clauses.iter().map(|clause| clause.locus));
    if !has_same_frame {
        return false;
    }
    let differing =
        earlier.clauses.iter_mut().zip(&later.clauses).filter(|(old, new)| old.test != new.test);
    differing.exactly_one().is_ok_and(|(old, new)| join_strings(&mut old.test, &new.test))
}
