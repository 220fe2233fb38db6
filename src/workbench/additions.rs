//! Rules that are offered for the end of the editor's text, and what taking them would do.

use serde::Serialize;

use super::rule_file::EditedFile;
use super::scorer::{Scorer, Tagging};
use super::server::Client;
use crate::error::Result;
use crate::reports::{Diff, Tally};
use crate::rules::{RuleSet, Step};

/// A learned rule, as things stand.
#[derive(Serialize)]
pub(super) struct Card {
    alone: Outcome,
    /// Of taking it together with all the cards before it.
    in_order: Outcome,
}

#[derive(Clone, Serialize)]
struct Outcome {
    /// What would be added to the editor's text.
    forms: String,
    #[serde(flatten)]
    tally: Tally,
    f1: Option<String>,
}

/// `forms`, with those lists of `source` that they name.
pub(super) fn with_lists(mut forms: RuleSet, source: &RuleSet) -> RuleSet {
    for step in &forms.steps {
        for name in step.rule.list_names() {
            if let Some((name, list)) = source.lists.get_key_value(name) {
                forms.lists.insert(name.clone(), list.clone());
            }
        }
    }
    forms
}

/// `forms` as text to go after `rules`. A list that `rules` has already is not written again, and one
/// whose name is taken gets another.
pub(super) fn text_after(file: &EditedFile, rules: &str, forms: &RuleSet) -> Result<String> {
    if forms.lists.is_empty() {
        return Ok(forms.to_string().trim_end().into());
    }
    let held = file.parse(rules)?.lists;
    let mut added = RuleSet { lists: held.clone(), ..RuleSet::default() };
    added.append(forms);
    let mut shared = added.clone();
    shared.lists.retain(|name, _| !held.contains_key(name));
    let mut text = shared.to_string();
    // A list that the editor's text has may be hidden from it by another of the same name.
    if file.parse(&format!("{rules}\n{text}")).is_err() {
        added.lists.clear();
        let lists =
            RuleSet { lists: held.into_iter().chain(shared.lists).collect(), ..RuleSet::default() };
        text = with_lists(added, &lists).to_string();
    }
    Ok(text.trim_end().into())
}

/// The steps of `learned` without which something else would be found, when they go after `rules`.
pub(super) fn needed_steps(
    scorer: &Scorer,
    rules: &str,
    now: &Tagging,
    learned: &RuleSet,
    client: &Client,
) -> Result<Vec<Step>> {
    let edited = scorer.file.parse(rules)?;
    let found_with = |steps: &[Step]| -> Result<Tagging> {
        let mut all = edited.clone();
        all.append(&RuleSet { steps: steps.to_vec(), ..learned.clone() });
        scorer.tag(&all, &now.documents, client)
    };
    let mut steps = learned.steps.clone();
    let whole = found_with(&steps)?;
    for index in (0..steps.len()).rev() {
        let step = steps.remove(index);
        if found_with(&steps)?.tagged.entities != whole.tagged.entities {
            steps.insert(index, step);
        }
    }
    Ok(steps)
}

/// A card for each of `steps`. Each figure comes from running the very text that the editor would hold.
pub(super) fn measure(
    scorer: &Scorer,
    rules: &str,
    now: &Tagging,
    steps: &[String],
    client: &Client,
) -> Result<Vec<Card>> {
    let outcome = |forms: String| -> Result<Outcome> {
        let edited = scorer.file.parse(&format!("{rules}\n{forms}"))?;
        let after = scorer.tag(&edited, &now.documents, client)?;
        let tally = Diff::new(&now.documents, &now.tagged, &after.tagged).total;
        Ok(Outcome { forms, tally, f1: after.f1() })
    };
    let mut cards: Vec<Card> = Vec::new();
    for step in steps {
        let step = RuleSet::parse_named(step, "<learned>", None)?;
        let alone = outcome(text_after(&scorer.file, rules, &step)?)?;
        let in_order = match cards.last() {
            Some(Card { in_order: Outcome { forms: earlier, .. }, .. }) => {
                let last = text_after(&scorer.file, &format!("{rules}\n{earlier}"), &step)?;
                outcome(format!("{earlier}\n\n{last}"))?
            }
            None => alone.clone(),
        };
        cards.push(Card { alone, in_order });
    }
    Ok(cards)
}
