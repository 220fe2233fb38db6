//! The rule learner (Vilain and Day, "Finite state phrase parsing by rule sequences", 1996).
//!
//! It finds the rule that most improves the score on the training text, applies it, and repeats.
//! Candidates come from the tests that are true of the phrases that are wrong.

mod document_state;
mod effects;
mod features;
mod holders;
mod initial_labelling;
mod lists;
mod proposals;
mod records;
mod replay;
mod score;
mod search;
mod sequence;
mod training_set;

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub(crate) use proposals::propose;
pub(crate) use replay::Point;
pub use score::Objective;
pub(crate) use training_set::{FOLDS, Recorded, TrainingDocument, TrainingSet};

use crate::error::Result;
use crate::rules::syntax::Rule;
use crate::rules::{List, RuleSet};
use features::FeatureExtractor;
use lists::InducedLists;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) objective: Objective,
    pub(crate) beta: f64,
    /// Counts `def-phraser` forms, after alike ones are merged.
    pub(crate) max_rules: usize,
    pub(crate) min_gain: f64,
    /// What moving a boundary nearer to a gold phrase's is worth, even if it does not get there.
    pub(crate) boundary_credit: Option<f64>,
    /// Whether rules may test lists of the training text's words and names.
    pub(crate) induces_lists: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            objective: Objective::default(),
            beta: 0.8,
            max_rules: 2000,
            min_gain: 4.0,
            boundary_credit: None,
            induces_lists: true,
        }
    }
}

/// What was learned, and how it did.
#[derive(Clone, Debug, Default)]
pub(crate) struct Learned {
    pub(crate) rules: RuleSet,
    /// The scores before any rule, and after each.
    pub(crate) curve: Vec<Point>,
    /// The labels that those scores count.
    pub(crate) labels: Vec<String>,
    /// The share of the gold phrases whose exact span the initial labelling has.
    pub(crate) initial_recall: f64,
    /// Rules left out because they did not help on held-out text.
    pub(crate) cut: usize,
}

/// `progress` is told the number of rules so far, and may end the learning with an error.
pub(crate) fn learn(
    training: &TrainingSet<'_>,
    user_lists: &BTreeMap<String, List>,
    settings: &Settings,
    progress: &(dyn Fn(usize) -> Result<()> + Sync),
) -> Result<Learned> {
    let induced = InducedLists::new(training, user_lists, settings.induces_lists);
    let mut rules: Vec<Rule> = if settings.max_rules == 0 {
        Vec::new()
    } else {
        initial_labelling::choose(training, &induced)?
    };
    let charts = replay::charts_after(training, training.train, &rules, &induced)?;
    let initial_recall = initial_labelling::recall(training.train, &charts);
    let extractor = FeatureExtractor::new(training, &induced, user_lists);
    let patches = sequence::learn(training, &extractor, charts, settings, progress)?;
    rules.extend(patches.into_iter().map(Rule::Phraser));
    Ok(Learned { initial_recall, ..replay::report(training, rules, &induced)? })
}
