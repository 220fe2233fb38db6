//! What each action would do to one phrase, if no other phrase changed.

use std::ops::AddAssign;

use super::training_set::Verdict;
use super::{TrainingDocument, TrainingSet};
use crate::lexicon::LabelId;
use crate::rules::syntax::Bounds::{self, ExtendLeft, ExtendRight, ShrinkLeft, ShrinkRight};
use crate::rules::{Actions, Chart, PhraseId, moved};
use crate::text::Span;

pub(super) const MOVES: [Option<Bounds>; 9] = [
    None,
    Some(ExtendLeft(1)),
    Some(ExtendRight(1)),
    Some(ShrinkLeft(1)),
    Some(ShrinkRight(1)),
    Some(ExtendLeft(2)),
    Some(ExtendRight(2)),
    Some(ShrinkLeft(2)),
    Some(ShrinkRight(2)),
];

/// A label, with one of `MOVES`. `NONE` comes with no move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Action {
    pub(super) movement: usize,
    pub(super) label: LabelId,
}

impl Action {
    pub(super) fn actions(self) -> Actions {
        Actions { bounds: MOVES[self.movement], relabel: Some(self.label), embed: None }
    }
}

/// A change in the number of phrases that are right and that are labelled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Change {
    pub(super) right: i32,
    pub(super) labelled: i32,
    /// Boundaries that came nearer to a gold phrase's, less those that went further.
    pub(super) nearer: i32,
}

impl Change {
    /// What there being a phrase with this verdict counts for.
    pub(super) fn of(verdict: Verdict) -> Self {
        let right = matches!(verdict, Verdict::Right | Verdict::Foreign);
        Self { right: right.into(), labelled: (verdict != Verdict::Unlabelled).into(), nearer: 0 }
    }

    pub(super) fn undone(self) -> Self {
        Self { right: -self.right, labelled: -self.labelled, nearer: -self.nearer }
    }

    /// The fall in misses plus false hits.
    pub(super) fn gain(self) -> i32 {
        2 * self.right - self.labelled
    }
}

impl AddAssign for Change {
    fn add_assign(&mut self, other: Self) {
        self.right += other.right;
        self.labelled += other.labelled;
        self.nearer += other.nearer;
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Move {
    /// The label that would be right after it, or `NONE`.
    gold: LabelId,
    /// Of the phrase itself and those that it swallows.
    right_lost: i8,
    labelled_lost: i8,
    nearer: i8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Effects([Option<Move>; MOVES.len()]);

impl Effects {
    pub(super) fn new(
        course: &TrainingSet<'_>,
        lesson: &TrainingDocument<'_>,
        chart: &Chart,
        id: PhraseId,
    ) -> Self {
        let own = chart[id].span;
        let distance = |span: Span| {
            let overlap = |gold: Span| gold.end.min(span.end) - gold.start.max(span.start);
            let nearest = lesson
                .gold_over(span)
                .iter()
                .map(|gold| gold.span)
                .max_by_key(|&gold| overlap(gold))?;
            Some(nearest.start.abs_diff(span.start) + nearest.end.abs_diff(span.end))
                .filter(|&distance| distance > 0)
        };
        Self(MOVES.map(|bounds| {
            let span = bounds.map_or(Some(own), |bounds| moved(&lesson.passage, own, bounds))?;
            let span = if own.contains(span) { span } else { chart.swallowing(span) };
            let mut lost = Change::default();
            chart
                .within(span)
                .for_each(|id| lost += Change::of(course.judge(lesson, chart[id].mention())));
            let nearer = distance(own)
                .zip(distance(span))
                .map_or(0, |(before, after)| before.cmp(&after) as i8);
            Some(Move {
                gold: lesson.gold_label(span),
                right_lost: lost.right as i8,
                labelled_lost: lost.labelled as i8,
                nearer,
            })
        }))
    }

    #[inline]
    pub(super) fn of(&self, action: Action) -> Change {
        let Some(Move { gold, right_lost, labelled_lost, nearer }) = self.0[action.movement] else {
            return Change::default();
        };
        let is_labelled = action.label != LabelId::NONE;
        Change {
            right: i32::from(is_labelled && gold == action.label) - i32::from(right_lost),
            labelled: i32::from(is_labelled) - i32::from(labelled_lost),
            nearer: nearer.into(),
        }
    }

    /// The actions that gain by making the phrase right, or by taking a wrong label off it.
    pub(super) fn remedies(&self) -> impl Iterator<Item = Action> {
        let right =
            self.0.iter().enumerate().filter_map(|(movement, found)| {
                Some(Action { movement, label: found.as_ref()?.gold })
            });
        let unlabel = Action { movement: 0, label: LabelId::NONE };
        right
            .filter(|action| action.label != LabelId::NONE)
            .chain([unlabel])
            .filter(|&action| self.of(action).gain() > 0)
    }
}
