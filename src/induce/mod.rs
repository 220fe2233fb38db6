//! The rule learner (Vilain and Day, "Finite state phrase parsing by rule sequences", 1996).
//!
//! It finds the rule that most improves the score on the training text, applies it, and repeats.
//! There are two searches: `few` for little text, and `sequence`, over an index, for much.
//! Cross-validation chooses between them.

mod approaches;
mod choice;
mod consistency;
mod document_state;
mod effects;
mod features;
mod few;
mod held_out;
mod holders;
mod initial_labelling;
mod likeness;
mod lists;
mod names;
mod patterns;
mod proposals;
mod prototypes;
mod records;
mod replay;
mod report;
mod score;
mod search;
mod seeds;
mod sequence;
mod settings;
mod sparing;
mod training_set;
mod unspaced;
mod words;

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use itertools::Itertools;

pub(crate) use approaches::Approach;
pub(crate) use choice::Estimate;
pub(crate) use proposals::propose;
pub use settings::Objective;
pub(crate) use settings::{Destination, Settings};
pub(crate) use training_set::{FOLDS, Recorded, Stale, TrainingDocument, TrainingSet};

use crate::error::Result;
use crate::rules::syntax::Rule;
use crate::rules::{List, RuleSet};
use crate::text::Document;
use approaches::Job;

/// What was learned, and how it did.
#[derive(Clone, Debug, Default)]
pub(crate) struct Learned {
    pub(crate) rules: RuleSet,
    pub(crate) approach: Approach,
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
    let mut training =
        if settings.induces_lists { training.clone() } else { training.with_names_private() };
    training.corrects = settings.destination == Destination::AfterModel && training.is_much_found();
    let training = &training;
    let job =
        Job { user_lists, settings, progress: &|rules| progress("learning rules", rules, None) };
    let (approach, estimate) = if settings.destination == Destination::AfterTagger {
        (Approach::Indexed, None)
    } else {
        let tick = |done, folds| progress("cross-validating", done, Some(folds));
        choice::choose(training, job, &choice::approaches_for(training), &tick)?
    };
    let mut draft = job.drafts(training, &[approach])?.remove(0);
    let charts = replay::charts_after(training, training.train, &draft.steps, &draft.induced)?;
    report::annotate(training, &mut draft.steps, &charts, |_| 0);
    if !settings.induces_lists {
        for step in &mut draft.steps {
            step.remark = None;
        }
    }
    let last_initial = draft.steps.iter().rposition(|step| match &step.rule {
        Rule::Name(name) => !name.lists.is_empty(),
        rule => matches!(rule, Rule::Seed(_) | Rule::Pattern(_)),
    });
    let initial = &draft.steps[..last_initial.map_or(0, |last| last + 1)];
    let charts = replay::charts_after(training, training.train, initial, &draft.induced)?;
    let initial_recall = initial_labelling::recall(training.train, &charts);
    Ok(Learned {
        rules: draft.rule_set(),
        approach: draft.approach,
        estimate,
        labels,
        initial_recall,
        cut: draft.cut,
        ..Learned::default()
    })
}
