//! What some rules would do for one label, by the real engine.

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use crate::error::Result;
use crate::induce::training_set::Verdict;
use crate::induce::{Settings, TrainingDocument, TrainingSet, replay};
use crate::lexicon::LabelId;
use crate::rules::syntax::Rule;
use crate::rules::{Cause, Chart, RuleSet, Step};
use crate::text::Span;

/// A match with the wrong bounds may yet be mended, so it costs this share of a false one.
const NEAR_MISS_SHARE: f32 = 0.5;

/// A match, and the number of its document.
pub(super) type Hit = (usize, Span);

/// The sets are of names, so that one that recurs counts once.
#[derive(Default)]
pub(super) struct Trial {
    pub(super) fixed: HashSet<u64>,
    broke: HashSet<u64>,
    /// With how often each is matched.
    invented: HashMap<u64, f32>,
    nearly: HashSet<u64>,
    pub(super) right: Vec<Hit>,
    /// The matches that touch no phrase of the label.
    pub(super) wrong: Vec<Hit>,
}

impl Trial {
    /// What its mistakes cost, where a phrase that is fixed is worth 1.
    pub(super) fn harm(&self, settings: &Settings) -> f32 {
        // Summed in order, so that the result is the same on every run.
        let times = self.invented.values().copied().sorted_by(f32::total_cmp);
        let false_hits =
            times.map(f32::sqrt).sum::<f32>() + NEAR_MISS_SHARE * self.nearly.len() as f32;
        settings.harm() * (self.broke.len() as f32 + false_hits / 2.0)
    }
}

/// The text that rules for `label` are tried on.
pub(super) struct Ground<'a> {
    pub(super) training: &'a TrainingSet<'a>,
    pub(super) documents: &'a [TrainingDocument<'a>],
    pub(super) label: LabelId,
    /// The labels whose phrases one plain rule would give this one. A pattern gains nothing on them.
    synonyms: Vec<LabelId>,
}

impl<'a> Ground<'a> {
    pub(super) fn new(
        training: &'a TrainingSet<'a>,
        documents: &'a [TrainingDocument<'a>],
        label: LabelId,
    ) -> Self {
        let mut balances = vec![0; training.all_labels().count()];
        for document in documents {
            for found in &document.found {
                let is_own = document.gold_label(found.span) == label;
                balances[found.label.index()] += if is_own { 1 } else { -2 };
            }
        }
        let others = training.all_labels().filter(|&other| other != LabelId::NONE);
        let synonyms = others.filter(|other| balances[other.index()] > 0).chain([label]).collect();
        Self { training, documents, label, synonyms }
    }

    /// Whether the phrase over `span` is found already, or lacks only that plain rule.
    pub(super) fn is_settled(&self, document: &TrainingDocument<'_>, span: Span) -> bool {
        found_at(document, span).is_some_and(|label| self.synonyms.contains(&label))
    }

    pub(super) fn try_rules(&self, rules: &[Rule]) -> Result<Trial> {
        let charts = replay::run(self.training, self.documents, &rule_set(rules))?;
        let mut trial = Trial::default();
        for (number, chart) in charts.iter().enumerate() {
            self.count(number, chart, &mut trial);
        }
        Ok(trial)
    }

    fn count(&self, number: usize, chart: &Chart, trial: &mut Trial) {
        let document = &self.documents[number];
        for phrase in chart.live().map(|id| &chart[id]) {
            if chart.cause(phrase) == Cause::Given {
                continue;
            }
            let span = phrase.span;
            let is_new = found_at(document, span) != Some(self.label);
            let name = is_new.then(|| document.name(span));
            if document.gold_label(span) == self.label {
                trial.right.push((number, span));
                trial.fixed.extend(name.filter(|_| !self.is_settled(document, span)));
            } else if document.gold_over(span).iter().any(|gold| gold.label == self.label) {
                trial.nearly.extend(name);
            } else {
                trial.wrong.push((number, span));
                if let Some(name) = name {
                    *trial.invented.entry(name).or_default() += 1.0;
                }
            }
        }
        for gone in chart.removed().iter().map(|&id| &chart[id]) {
            let span = gone.span;
            let is_back =
                chart.owner(span.start).is_some_and(|id| chart[id].mention() == gone.mention());
            let verdict = self.training.judge(document, gone.mention());
            let was_good = matches!(verdict, Verdict::Right | Verdict::Foreign);
            if was_good && !is_back && chart.cause(gone) == Cause::Given {
                trial.broke.insert(document.name(span));
            }
        }
    }
}

fn found_at(document: &TrainingDocument<'_>, span: Span) -> Option<LabelId> {
    let index = document.found.binary_search_by_key(&span, |found| found.span).ok()?;
    Some(document.found[index].label)
}

pub(super) fn rule_set(rules: &[Rule]) -> RuleSet {
    RuleSet { steps: rules.iter().cloned().map(Step::bare).collect_vec(), ..RuleSet::default() }
}
