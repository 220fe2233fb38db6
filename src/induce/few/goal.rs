//! What each step of the search is after: which actions it tries, and what each is worth on a phrase.

use super::state::Subject;
use crate::induce::effects::{Action, MOVES};
use crate::induce::{Settings, TrainingSet};
use crate::lexicon::LabelId;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// Right bounds for the phrases that have no label of the corpus's yet.
    Bounds,
    /// A label for those of them that one test settles.
    SureLabels,
    /// Any change of a phrase that mends it. After examples, which can say `NONE` themselves, a rule
    /// that takes a label off does more harm than good on new text.
    Patches { may_unlabel: bool },
}

/// An action on the phrases with one label, or on all.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Edit {
    pub(super) from: Option<LabelId>,
    pub(super) action: Action,
}

/// Scores edits for one goal. A phrase that is mended is worth 1.
pub(super) struct Valuer<'a> {
    pub(super) goal: Goal,
    pub(super) training: &'a TrainingSet<'a>,
    pub(super) settings: &'a Settings,
}

impl Valuer<'_> {
    /// What a rule must gain, after its cost, if the phrases have this many different names.
    pub(super) fn least_gain(&self, names: usize) -> f32 {
        let corrects = self.training.corrects && matches!(self.goal, Goal::Patches { .. });
        let usual = match self.goal {
            Goal::Bounds => 1.5,
            Goal::SureLabels => 6.0,
            // These must help in held-out text too, which asks more of them.
            Goal::Patches { .. } if corrects => 2.0,
            Goal::Patches { .. } => 3.0,
        };
        // It takes five times the text before corrections have to gain more.
        usual * self.settings.gain_scale(if corrects { names / 5 } else { names })
    }

    /// The edits that would help `subject`.
    pub(super) fn remedies(&self, subject: &Subject<'_>) -> Vec<Edit> {
        let from = subject.label;
        let is_settled = self.training.is_gold_label(from);
        let moves = (1..MOVES.len()).map(|movement| Action { movement, label: from });
        let relabel =
            Action { movement: 0, label: subject.phrase.document.gold_label(subject.span) };
        let actions = match self.goal {
            Goal::Bounds if !is_settled => moves.collect(),
            Goal::SureLabels if !is_settled && relabel.label != LabelId::NONE => vec![relabel],
            Goal::Patches { may_unlabel } => {
                let relabel = (may_unlabel || relabel.label != LabelId::NONE).then_some(relabel);
                moves.filter(|_| is_settled).chain(relabel).collect()
            }
            _ => Vec::new(),
        };
        let of_own_label = actions.into_iter().map(|action| Edit { from: Some(from), action });
        // A model may give the names of a new kind any of its labels.
        let is_new_label = self.goal == Goal::SureLabels
            && from != LabelId::NONE
            && relabel.label != LabelId::NONE;
        let mut edits = Vec::from_iter(of_own_label);
        edits.extend(is_new_label.then_some(Edit { from: None, action: relabel }));
        // The word that a model leaves out of a name often says what kind of name it is.
        if matches!(self.goal, Goal::Patches { .. }) && self.training.corrects {
            for action in subject.effects.remedies().filter(|action| action.label != LabelId::NONE)
            {
                edits.push(Edit { from: Some(from), action });
                edits.push(Edit { from: None, action });
            }
        }
        edits.retain(|&edit| self.value(subject, edit) > 0.0);
        edits
    }

    /// What `edit` is worth on one mention.
    pub(super) fn value(&self, subject: &Subject<'_>, edit: Edit) -> f32 {
        match self.goal {
            Goal::Bounds => bounds_value(subject, edit),
            Goal::SureLabels if subject.label == edit.action.label => 0.0,
            Goal::SureLabels
                if subject.phrase.document.gold_label(subject.span) == edit.action.label =>
            {
                1.0
            }
            Goal::SureLabels => -self.settings.harm(),
            Goal::Patches { .. } => {
                let mistakes_mended = subject.effects.of(edit.action).gain() as f32;
                mistakes_mended / 2.0
                    * if mistakes_mended < 0.0 { self.settings.harm() } else { 1.0 }
            }
        }
    }
}

fn bounds_value(subject: &Subject<'_>, edit: Edit) -> f32 {
    let document = subject.phrase.document;
    let Some(span) = subject.spans_after[edit.action.movement] else { return 0.0 };
    let is_inside = |span| document.gold_around(span).is_some();
    let lost = document.gold_label(subject.span) != LabelId::NONE;
    if document.gold_label(span) != LabelId::NONE {
        1.0
    } else if lost {
        -1.0
    } else if span.contains(subject.span) && is_inside(subject.span) {
        if is_inside(span) { 0.5 } else { -0.5 }
    } else if span.contains(subject.span)
        && document.gold_over(span).len() > document.gold_over(subject.span).len()
    {
        -0.5
    } else {
        0.0
    }
}
