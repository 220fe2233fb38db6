//! What `learn` and `train` say of the rules that they learned.

use super::evaluation::percent;
use crate::error::counted;
use crate::eval::Evaluation;
use crate::induce::{Approach, Estimate};
use crate::reports::{LearningReport, Point};
use crate::text::Document;

const RULE_CHARACTERS: usize = 110;
/// A difference of F1 below this is no help, and one above the next is a great one.
const LEAST_HELP: f64 = 0.002;
const FAR_BETTER: f64 = 0.05;

fn figures(point: &Point) -> String {
    let dev = point.dev.map_or(String::new(), |dev| format!(", dev {}", percent(dev.f1())));
    format!("train {}{dev}", percent(point.train.f1()))
}

pub(crate) fn with_interval(evaluation: &Evaluation) -> String {
    let f1 = percent(evaluation.total().f1());
    match evaluation.interval() {
        Some([low, high]) => format!("{f1} (95% interval: {} to {})", percent(low), percent(high)),
        None => f1,
    }
}

/// A teacher errs too, so a score against its answers is no accuracy.
pub(crate) fn name_of_figure(documents: &[Document]) -> &'static str {
    let is_taught = documents.iter().any(|document| document.teacher().is_some());
    if is_taught { "agreement with the teacher" } else { "F1" }
}

pub(super) fn no_estimate_note(reason: Option<&str>) -> String {
    let reason = reason.unwrap_or("there is too little text to hold any out");
    format!("{reason}, so F1 on new text is not estimated; <opt:dev> scores other text")
}

impl LearningReport<'_> {
    pub(super) fn initial_recall(&self) -> String {
        let recall = 100.0 * self.learned.initial_recall;
        format!(
            "the initial labelling has the exact span of {recall:.1}% of the phrases (its recall)"
        )
    }

    /// A line for each rule, with the scores after it.
    pub(super) fn rule_lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (number, (step, point)) in
            (1..).zip(self.learned.rules.steps.iter().zip(&self.curve[1..]))
        {
            let rule: String = step.rule.one_line().chars().take(RULE_CHARACTERS).collect();
            lines.push(format!("{number:4}  {}  {rule}", figures(point)));
        }
        lines
    }

    pub(super) fn labels_line(&self) -> String {
        format!("labels counted: {}", self.learned.labels.join(", "))
    }

    /// What cross-validation chose, and what it found.
    pub(super) fn estimate_lines(&self, figure: &str) -> Vec<String> {
        let Some(Estimate { before, after }) = &self.learned.estimate else { return Vec::new() };
        let approach = match self.learned.approach {
            Approach::Names => "the annotated names alone",
            Approach::Examples => "the search for little text",
            Approach::PlainRules => "the search for little text, with no examples",
            Approach::Indexed => "the search for much text",
        };
        let phrases = counted(after.total().gold(), "phrase");
        vec![
            format!(
                "cross-validation on {phrases}, each left out of the learning, chose {approach}"
            ),
            format!(
                "held-out {figure} before: {}; after: {}",
                with_interval(before),
                with_interval(after)
            ),
        ]
    }

    /// What a user should know before trusting the rules.
    pub(crate) fn notes(&self) -> Vec<String> {
        let Some(Estimate { before, after }) = &self.learned.estimate else {
            return vec![no_estimate_note(self.learned.why_no_estimate)];
        };
        let f1 = after.total().f1();
        let mut notes = Vec::new();
        if f1 < before.total().f1() + LEAST_HELP {
            notes.push(
                "these rules do not help on held-out text, whatever they mend in this text".into(),
            );
        }
        if let Some(tagger) = self.tagger.filter(|tagger| tagger.f1() >= f1 + FAR_BETTER) {
            let theirs = percent(tagger.f1());
            notes.push(format!("`phraser train` would do far better: a short trial of it has a held-out F1 of {theirs}"));
        }
        notes
    }

    pub(super) fn summary(&self) -> String {
        let mut kept = counted(self.learned.rules.len(), "rule");
        if self.learned.cut > 0 {
            kept += &format!(" ({} more did not help on held-out text)", self.learned.cut);
        }
        let before = figures(&self.curve[0]);
        let after = figures(&self.curve[self.curve.len() - 1]);
        format!("learned {kept}; F1 before: {before}; after: {after}")
    }
}
