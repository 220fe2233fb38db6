//! What each action would do to one phrase, if no other phrase changed.

use std::ops::AddAssign;

use hashbrown::HashMap;

use super::training_set::Verdict;
use super::{TrainingDocument, TrainingSet};
use crate::lexicon::{LabelId, Labels};
use crate::rules::syntax::Bounds::{self, ExtendLeft, ExtendRight, ShrinkLeft, ShrinkRight};
use crate::rules::syntax::Stride::{self, Piece, Tokens};
use crate::rules::syntax::{Clause, Locus, Phraser};
use crate::rules::{Actions, Chart, PhraseId, moved};
use crate::text::Span;

pub(super) const MOVES: [Option<Bounds>; 13] = [
    None,
    Some(ExtendLeft(Tokens(1))),
    Some(ExtendRight(Tokens(1))),
    Some(ShrinkLeft(Tokens(1))),
    Some(ShrinkRight(Tokens(1))),
    Some(ExtendLeft(Tokens(2))),
    Some(ExtendRight(Tokens(2))),
    Some(ShrinkLeft(Tokens(2))),
    Some(ShrinkRight(Tokens(2))),
    Some(ExtendLeft(Piece)),
    Some(ExtendRight(Piece)),
    Some(ShrinkLeft(Piece)),
    Some(ShrinkRight(Piece)),
];

/// A label, with one of `MOVES`. `NONE` comes with no move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Action {
    pub(super) movement: usize,
    pub(super) label: LabelId,
}

impl Action {
    pub(super) const UNLABEL: Self = Self { movement: 0, label: LabelId::NONE };

    pub(super) fn actions(self) -> Actions {
        Actions { bounds: MOVES[self.movement], relabel: Some(self.label), embed: None }
    }

    /// For a move, where the first token that it takes in or sheds lies.
    pub(super) fn moved_locus(self) -> Option<Locus> {
        match MOVES[self.movement]? {
            ExtendLeft(_) => Some(Locus::LeftContext1),
            ExtendRight(_) => Some(Locus::RightContext1),
            ShrinkLeft(_) => Some(Locus::LeftWord1),
            ShrinkRight(_) => Some(Locus::RightWord1),
            Bounds::Merge | Bounds::Split | Bounds::Drop => None,
        }
    }

    pub(super) fn stride(self) -> Option<Stride> {
        MOVES[self.movement]?.stride()
    }

    /// The rule that does this to the phrases labelled `from` for which `clauses` hold.
    pub(super) fn rule(self, labels: &Labels, from: LabelId, clauses: Vec<Clause>) -> Phraser {
        Phraser {
            labels: vec![labels[from].clone()],
            clauses,
            bounds: MOVES[self.movement],
            relabel: (self.label != from).then(|| labels[self.label].clone()),
            ..Phraser::default()
        }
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct MoveEffect {
    /// The label that would be right after it, or `NONE`.
    gold: LabelId,
    /// Of the phrase itself and those that it swallows.
    right_lost: i8,
    labelled_lost: i8,
    nearer: i8,
}

impl MoveEffect {
    /// Nothing, if the phrase at `own` cannot move so.
    fn new(
        training: &TrainingSet<'_>,
        document: &TrainingDocument<'_>,
        chart: &Chart,
        own: Span,
        bounds: Option<Bounds>,
    ) -> Option<Self> {
        let span = span_after(training, document, chart, own, bounds)?;
        let mut lost = Change::default();
        for id in chart.within(span) {
            lost += Change::of(training.judge(document, chart[id].mention()));
        }
        let nearer = match (distance_to_gold(document, own), distance_to_gold(document, span)) {
            (Some(before), Some(after)) => before.cmp(&after) as i8,
            _ => 0,
        };
        Some(Self {
            gold: document.gold_label(span),
            right_lost: lost.right as i8,
            labelled_lost: lost.labelled as i8,
            nearer,
        })
    }

    fn with_label(self, label: LabelId) -> Change {
        let is_labelled = label != LabelId::NONE;
        self.change(is_labelled, is_labelled && self.gold == label)
    }

    fn change(self, is_labelled: bool, is_right: bool) -> Change {
        Change {
            right: i32::from(is_right) - i32::from(self.right_lost),
            labelled: i32::from(is_labelled) - i32::from(self.labelled_lost),
            nearer: self.nearer.into(),
        }
    }
}

/// Where the phrase at `own` would lie after a move, with the phrases that it swallows.
pub(super) fn span_after(
    training: &TrainingSet<'_>,
    document: &TrainingDocument<'_>,
    chart: &Chart,
    own: Span,
    bounds: Option<Bounds>,
) -> Option<Span> {
    let Some(bounds) = bounds else { return Some(own) };
    if bounds.stride() == Some(Piece) && !training.has_pieces {
        return None;
    }
    let span = moved(&document.passage, document.vectors, own, bounds)?;
    Some(if own.contains(span) { span } else { chart.swallowing(span) })
}

/// How many tokens off the bounds of `span` are, if it overlaps a gold phrase and is not one.
fn distance_to_gold(document: &TrainingDocument<'_>, span: Span) -> Option<usize> {
    let overlap = |gold: &Span| gold.end.min(span.end) - gold.start.max(span.start);
    let nearest = document.gold_over(span).iter().map(|gold| gold.span).max_by_key(overlap)?;
    let distance = nearest.start.abs_diff(span.start) + nearest.end.abs_diff(span.end);
    (distance > 0).then_some(distance)
}

/// The effect on one phrase of each of `MOVES`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Effects([Option<MoveEffect>; MOVES.len()]);

impl Effects {
    pub(super) fn new(
        training: &TrainingSet<'_>,
        document: &TrainingDocument<'_>,
        chart: &Chart,
        id: PhraseId,
    ) -> Self {
        let own = chart[id].span;
        Self(MOVES.map(|bounds| MoveEffect::new(training, document, chart, own, bounds)))
    }

    #[inline]
    pub(super) fn of(&self, action: Action) -> Change {
        self.0[action.movement].map_or(Change::default(), |effect| effect.with_label(action.label))
    }

    /// What a move does with any label but the one that would be right.
    pub(super) fn of_wrong_label(&self, movement: usize) -> Change {
        self.0[movement].map_or(Change::default(), |effect| effect.change(true, false))
    }

    /// The actions that gain by making the phrase right, or by taking a wrong label off it.
    pub(super) fn remedies(&self) -> impl Iterator<Item = Action> {
        let right = self.0.iter().enumerate().filter_map(|(movement, effect)| {
            Some(Action { movement, label: effect.as_ref()?.gold })
        });
        right
            .filter(|action| action.label != LabelId::NONE)
            .chain([Action::UNLABEL])
            .filter(|&action| self.of(action).gain() > 0)
    }
}

/// For each label, and each of `MOVES`, how many of that label's phrases have each effect.
#[derive(Default)]
pub(super) struct EffectCounts(HashMap<LabelId, [HashMap<MoveEffect, i32>; MOVES.len()]>);

impl EffectCounts {
    /// Counts a phrase in or, with a `step` of -1, out.
    pub(super) fn count(&mut self, label: LabelId, effects: &Effects, step: i32) {
        for (counts, effect) in self.0.entry(label).or_default().iter_mut().zip(effects.0) {
            if let Some(effect) = effect {
                *counts.entry(effect).or_default() += step;
            }
        }
    }

    /// What `action` would do to the phrases labelled `label`, and to how many. In no fixed order.
    pub(super) fn of(&self, label: LabelId, action: Action) -> impl Iterator<Item = (Change, i32)> {
        let counts = self.0.get(&label).into_iter().flat_map(move |moves| &moves[action.movement]);
        counts.map(move |(effect, &count)| (effect.with_label(action.label), count))
    }
}
