//! The score before a sequence of rules, and after each of them.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Coverage, Evaluation, Score};
use crate::text::Entity;

/// An entity, and the points of a curve at which it stands. Point 0 is before the first rule.
pub(crate) struct Lifetime {
    pub(crate) entity: Entity,
    pub(crate) points: Range<usize>,
}

/// Gives at each point what an [`Evaluation`] of the entities that stand there would give.
pub(crate) struct Curve<'a> {
    evaluation: &'a Evaluation,
    /// At each point, how the score differs from that of the point before.
    changes: Vec<ScoreChange>,
}

#[derive(Clone, Copy, Default)]
struct ScoreChange {
    correct: f64,
    found: isize,
    gold: isize,
}

/// Entities that overlap one another and nothing else, so that they can be scored alone.
#[derive(Default)]
struct Cluster<'a> {
    gold: Vec<&'a Entity>,
    found: Vec<&'a Lifetime>,
}

impl<'a> Curve<'a> {
    /// `evaluation` says what counts.
    pub(crate) fn new(evaluation: &'a Evaluation, rules: usize) -> Self {
        Self { evaluation, changes: vec![ScoreChange::default(); rules + 1] }
    }

    /// Adds one document. A cluster is scored again only where one of its entities comes or goes.
    pub(crate) fn add(&mut self, gold: &[Entity], optional: &[Entity], found: &[Lifetime]) {
        let optional = &Coverage::of(optional);
        for cluster in clusters(gold, found) {
            let mut points = BTreeSet::from([0]);
            for lifetime in &cluster.found {
                points.extend([lifetime.points.start, lifetime.points.end]);
            }
            let mut last = Score::default();
            for &point in points.range(..self.changes.len()) {
                let standing = cluster.found.iter().filter(|found| found.points.contains(&point));
                let standing = standing.map(|found| &found.entity);
                let mut score = Score::default();
                for pair in self.evaluation.align(cluster.gold.iter().copied(), standing, optional)
                {
                    score += self.evaluation.score_of(pair);
                }
                let change = &mut self.changes[point];
                change.correct += score.correct - last.correct;
                change.found += score.found as isize - last.found as isize;
                change.gold += score.gold as isize - last.gold as isize;
                last = score;
            }
        }
    }

    /// Adds gold phrases that are missed at every point.
    pub(crate) fn add_missed(&mut self, count: usize) {
        self.changes[0].gold += count as isize;
    }

    pub(crate) fn scores(&self) -> Vec<Score> {
        let mut score = Score::default();
        let mut scores = Vec::new();
        for change in &self.changes {
            score.correct += change.correct;
            score.found = score.found.saturating_add_signed(change.found);
            score.gold = score.gold.saturating_add_signed(change.gold);
            scores.push(score);
        }
        scores
    }
}

fn clusters<'a>(gold: &'a [Entity], found: &'a [Lifetime]) -> Vec<Cluster<'a>> {
    let mut members: Vec<(&Entity, Option<&Lifetime>)> = Vec::new();
    members.extend(gold.iter().map(|entity| (entity, None)));
    members.extend(found.iter().map(|lifetime| (&lifetime.entity, Some(lifetime))));
    members.sort_by_key(|(entity, _)| entity.range.start);
    let mut clusters = Vec::new();
    let mut cluster = Cluster::default();
    let mut end = 0;
    for (entity, lifetime) in members {
        if entity.range.start >= end {
            clusters.push(std::mem::take(&mut cluster));
        }
        end = end.max(entity.range.end);
        match lifetime {
            Some(lifetime) => cluster.found.push(lifetime),
            None => cluster.gold.push(entity),
        }
    }
    clusters.push(cluster);
    clusters
}
