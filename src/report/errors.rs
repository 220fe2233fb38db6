//! A tagger's errors, each in its context.

use itertools::Itertools;

use super::diff::marked_stretch;
use super::{context, one_line};
use crate::eval::{Evaluation, Outcome};
use crate::text::{Document, Entity};

/// Two lines for each error, grouped by kind.
pub(crate) fn list_errors(
    evaluation: &Evaluation,
    gold: &[Document],
    found: &[Vec<Entity>],
) -> String {
    let pairs = gold.iter().zip(found).flat_map(|(gold, found)| {
        evaluation.pairs(gold, found).into_iter().map(move |pair| (gold, pair))
    });
    let errors = pairs
        .filter(|(_, pair)| pair.outcome() != Outcome::Correct)
        .sorted_by_key(|(_, pair)| pair.outcome());
    let lines = errors.map(|(document, pair)| {
        let range = pair.range();
        let [left, right] = context(&document.text, &range, 40);
        let [gold, found] = [pair.gold, pair.found]
            .map(|entity| one_line(&marked_stretch(&document.text, &range, entity.into_iter())));
        format!(
            "{}: {}\n  gold:  {left}{gold}{right}\n  found: {left}{found}{right}\n\n",
            one_line(document.id().unwrap_or("text")),
            pair.outcome().name()
        )
    });
    lines.collect()
}
