//! Whether a rule helps names, and text, that it was not found on.
//!
//! A model's mistakes are few and scattered, so among many tests some fit them by chance. Each fold is
//! therefore left out in turn. Where the other folds would have found the rule, it is tried on that one.

use std::collections::BTreeMap;

use super::effects::Action;
use super::{FOLDS, TrainingDocument};
use crate::text::Span;

/// What a rule gains on one phrase.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    name: u64,
    fold: usize,
    gain: f32,
}

impl Outcome {
    /// Taking the label off part of a name raises precision, but mends nothing.
    pub(super) fn of_action(
        document: &TrainingDocument<'_>,
        span: Span,
        action: Action,
        gain: f32,
    ) -> Self {
        let hides = action == Action::UNLABEL && !document.gold_over(span).is_empty();
        Self::new(document, span, if hides { -gain.abs() } else { gain })
    }

    pub(super) fn new(document: &TrainingDocument<'_>, span: Span, gain: f32) -> Self {
        Self { name: document.name(span), fold: document.fold, gain }
    }
}

/// `least` is the gain from which a rule is found. A name counts once, at its mean gain, in the first
/// fold that has it: a `def-name` would mend its other mentions.
pub(super) fn helps(outcomes: impl Iterator<Item = Outcome>, least: f32) -> bool {
    let mut names: BTreeMap<u64, Vec<Outcome>> = BTreeMap::new();
    for outcome in outcomes {
        names.entry(outcome.name).or_default().push(outcome);
    }
    let mut folds = [0.0; FOLDS + 1];
    for mentions in names.values() {
        let first = mentions.iter().map(|one| one.fold).min().unwrap_or(FOLDS);
        folds[first] += mentions.iter().map(|one| one.gain).sum::<f32>() / mentions.len() as f32;
    }
    let total: f32 = folds.iter().sum();
    folds.iter().filter(|&&own| total - own >= least).sum::<f32>() > 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_must_help_another_name_in_another_fold() {
        /// A phrase's name, fold and gain.
        type Change = (u64, usize, f32);
        let cases: [(&[Change], bool); 5] = [
            (&[(1, 0, 2.0), (2, 1, 2.0), (3, 2, 2.0)], true),
            (&[(1, 0, 2.0), (1, 1, 2.0), (1, 2, 2.0), (1, 3, 2.0)], false),
            (&[(1, 0, 2.0), (2, 0, 2.0), (3, 0, 2.0), (4, 0, 2.0)], false),
            (&[(1, 0, 2.0), (2, 0, 2.0), (3, 0, 2.0), (4, 1, -2.0)], false),
            (&[(1, 0, 2.0), (2, 1, 2.0)], false),
        ];
        for (phrases, expected) in cases {
            let outcomes = phrases.iter().map(|&(name, fold, gain)| Outcome { name, fold, gain });
            assert_eq!(helps(outcomes, 4.0), expected, "{phrases:?}");
        }
    }
}
