//! The rule learner (Vilain and Day, "Finite state phrase parsing by rule sequences", 1996).
//!
//! It finds the rule that most improves the score on the training text, applies it, and repeats.
//! There are two searches: `few` for little text, and `sequence`, over an index, for much.
//! Cross-validation chooses between them.

mod choice;
mod document_state;
mod effects;
mod features;
mod few;
mod holders;
mod initial_labelling;
mod likeness;
mod lists;
mod methods;
mod names;
mod proposals;
mod prototypes;
mod records;
mod replay;
mod report;
mod score;
mod search;
mod seeds;
mod sequence;
mod sparing;
mod training_set;

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use itertools::Itertools;

pub(crate) use choice::Estimate;
pub(crate) use methods::Method;
pub(crate) use proposals::propose;
pub use score::Objective;
pub(crate) use training_set::{FOLDS, Recorded, Stale, TrainingDocument, TrainingSet};

use crate::error::Result;
use crate::rules::syntax::Rule;
use crate::rules::{List, RuleSet};
use crate::text::Document;
use methods::Job;

/// What the rules are for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    /// A file for people to read, which lists no ordinary words.
    File,
    /// A model of rules alone.
    Model,
    /// A model whose tagger is trained on the same text, and so knows its names.
    AfterTagger,
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) objective: Objective,
    pub(crate) beta: f64,
    /// Counts `def-phraser` forms, after alike ones are merged.
    pub(crate) max_rules: usize,
    pub(crate) min_gain: f64,
    /// What moving a boundary nearer to a gold phrase's is worth, even if it does not get there.
    pub(crate) boundary_credit: Option<f64>,
    /// Whether rules may test lists of the training text's words, and may quote its names.
    pub(crate) induces_lists: bool,
    /// Whether the search may test how sure the tagger is.
    pub(crate) tests_posteriors: bool,
    pub(crate) purpose: Purpose,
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
            tests_posteriors: false,
            purpose: Purpose::File,
        }
    }
}

/// What was learned, and how it did.
#[derive(Clone, Debug, Default)]
pub(crate) struct Learned {
    pub(crate) rules: RuleSet,
    pub(crate) method: Method,
    /// The scores on folds of the text that were held out, unless there is too little.
    pub(crate) estimate: Option<Estimate>,
    /// Why no such score would be true, however much text there was.
    pub(crate) why_no_estimate: Option<&'static str>,
    /// The dev documents, where those that have been learned from count as not annotated.
    pub(crate) dev: Vec<Document>,
    /// The labels that scores count.
    pub(crate) labels: Vec<String>,
    /// The share of the gold phrases whose exact span the initial labelling has.
    pub(crate) initial_recall: f64,
    /// Rules left out because they did not help on the dev text.
    pub(crate) cut: usize,
}

/// Is told a stage, how much of it is done and how much there is, and may end the learning with an error.
pub(crate) type Progress<'a> = dyn Fn(&str, usize, Option<usize>) -> Result<()> + Sync + 'a;

pub(crate) fn learn(
    training: &TrainingSet<'_>,
    user_lists: &BTreeMap<String, List>,
    settings: &Settings,
    progress: &Progress<'_>,
) -> Result<Learned> {
    let labels =
        training.gold_labels().map(|label| training.labels[label].to_string()).sorted().collect();
    if settings.max_rules == 0 {
        return Ok(Learned { labels, ..Learned::default() });
    }
    let training =
        &if settings.induces_lists { training.clone() } else { training.with_names_private() };
    let job =
        Job { user_lists, settings, progress: &|rules| progress("learning rules", rules, None) };
    let (method, estimate) = if settings.purpose == Purpose::AfterTagger {
        (Method::Indexed, None)
    } else {
        let tick = |done, folds| progress("cross-validating", done, Some(folds));
        choice::choose(training, job, &choice::methods_for(training), &tick)?
    };
    let mut draft = job.drafts(training, &[method])?.remove(0);
    report::annotate(training, &mut draft.steps, &draft.induced)?;
    if !settings.induces_lists {
        for step in &mut draft.steps {
            step.remark = None;
        }
    }
    let initial = draft.steps.iter().map(|step| step.rule.clone());
    let initial = initial.take_while(|rule| {
        matches!(rule, Rule::Seed(_))
            || !rule.list_names().is_empty() && matches!(rule, Rule::Name(_))
    });
    let charts =
        replay::charts_after(training, training.train, &initial.collect_vec(), &draft.induced)?;
    let initial_recall = initial_labelling::recall(training.train, &charts);
    Ok(Learned {
        rules: draft.rule_set(),
        method: draft.method,
        estimate,
        labels,
        initial_recall,
        cut: draft.cut,
        ..Learned::default()
    })
}
