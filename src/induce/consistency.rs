//! The rules that make a document's labels agree. They have nothing to fit, so all the text tests them.

use itertools::Itertools;

use super::lists::InducedLists;
use super::{TrainingSet, replay, report};
use crate::error::Result;
use crate::rules::syntax::Rule;
use crate::rules::{Chart, RuleSet, Step};

/// Those that help after `earlier`.
pub(super) fn steps(
    training: &TrainingSet<'_>,
    earlier: &[Step],
    induced: &InducedLists<'_>,
) -> Result<Vec<Step>> {
    let labels = training.gold_labels().map(|label| training.labels[label].clone()).collect_vec();
    let mut charts = replay::charts_after(training, training.train, earlier, induced)?;
    let mut steps = Vec::new();
    for rule in [Rule::Vote(labels.clone()), Rule::Propagate { labels, any_case: false }] {
        let alone = RuleSet { steps: vec![Step::bare(rule)], ..RuleSet::default() };
        let mut after = charts.clone();
        replay::run_on(training, training.train, &alone, &mut after)?;
        if helps(training, &charts, &after) {
            charts = after;
            steps.extend(alone.steps);
        }
    }
    report::head(&mut steps, "One label for one name, within a document");
    Ok(steps)
}

/// Whether the changes from `before` to `after` mend several names, and more than they harm.
fn helps(training: &TrainingSet<'_>, before: &[Chart], after: &[Chart]) -> bool {
    let mut total = 0;
    let mut helped = Vec::new();
    for ((document, before), after) in training.train.iter().zip(before).zip(after) {
        for event in before.events().len()..after.events().len() {
            let (gone, made) = after.changes(event);
            let gone = gone.iter().map(|&id| after[id].mention()).collect_vec();
            let made = made.iter().map(|phrase| phrase.mention()).collect_vec();
            let gain = report::gain_of(training, document, &gone, &made);
            total += gain;
            helped.extend(made.first().filter(|_| gain > 0).map(|made| document.name(made.span)));
        }
    }
    total > 0 && !helped.iter().all_equal()
}
