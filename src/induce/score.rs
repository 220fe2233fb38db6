//! What a candidate rule is worth.

use super::effects::{Action, Change};
use super::features::{Family, Feature};
use super::records::{Records, TestId};
use super::settings::{Objective, Settings};
use crate::lexicon::LabelId;
use crate::rules::syntax::Stride;

const SECOND_TEST_COST: f64 = 2.0;
const LEXICAL_TEST_COST: f64 = 1.0;

/// One or two tests, the rarer first, and an action. A single test is given twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Candidate {
    pub(super) tests: [TestId; 2],
    pub(super) action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct CandidateScore {
    /// What must reach the floor.
    pub(super) gain: f64,
    /// What candidates are ordered by.
    pub(super) rank: f64,
}

/// Scores candidates against the records as they now stand.
pub(super) struct Scorer<'a> {
    pub(super) records: &'a Records<'a>,
    pub(super) settings: &'a Settings,
    pub(super) gold: usize,
    pub(super) credit: f64,
    pub(super) corrects: bool,
}

impl Scorer<'_> {
    /// F-β is (1 + β²)·right / (β²·gold + labelled).
    fn f_denominator(&self) -> f64 {
        self.settings.beta.powi(2) * self.gold as f64 + f64::from(self.records.totals.labelled)
    }

    /// A score that adds up over phrases, and is close to the exact one for any small change.
    pub(super) fn linear(&self) -> impl Fn(Change) -> f32 + Sync + use<> {
        let weight = match self.settings.score {
            Objective::FBeta => {
                (2.0 * f64::from(self.records.totals.right) / self.f_denominator()) as f32
            }
            Objective::Yield | Objective::LogLikelihood => 1.0,
        };
        let credit = self.credit as f32;
        move |change| {
            2.0 * change.right as f32 - weight * change.labelled as f32
                + credit * change.nearer as f32
        }
    }

    pub(super) fn cost(&self, [first, second]: [TestId; 2]) -> f64 {
        let own = |test: TestId| {
            if self.records.features[test as usize].is_lexical() { LEXICAL_TEST_COST } else { 0.0 }
        };
        if first == second { own(first) } else { own(first) + SECOND_TEST_COST + own(second) }
    }

    /// A correction has one test, which must read as the reason for it: a move looks at the words that
    /// it moves over, and a test of one label's words speaks for that label.
    pub(super) fn allows(&self, Candidate { tests, action }: Candidate) -> bool {
        if !self.corrects {
            return true;
        }
        let Feature { family, locus, width, label, .. } = self.records.features[tests[0] as usize];
        let agrees = family == Family::Phrase || label.is_none_or(|label| label == action.label);
        let is_reason = match action.moved_locus() {
            Some(moved) => {
                locus == moved && (width == 2 || action.stride() != Some(Stride::Tokens(2)))
            }
            None => family != Family::Phrase && !(locus.is_context() && action == Action::UNLABEL),
        };
        tests[0] == tests[1] && agrees && is_reason
    }

    pub(super) fn score(&self, Candidate { tests, action }: Candidate) -> CandidateScore {
        let mut sum = Change::default();
        let mut matched = Outcomes::default();
        let mut label = LabelId::NONE;
        for record in self.records.matching(tests) {
            let change = record.effects.of(action);
            sum += change;
            matched.count(change, 1, self.credit);
            label = record.label;
        }
        let gain =
            self.objective_gain(sum) + self.credit * f64::from(sum.nearer) - self.cost(tests);
        if self.settings.score != Objective::LogLikelihood || gain < self.settings.min_gain {
            return CandidateScore { gain, rank: gain };
        }
        let mut all = Outcomes::default();
        for (change, phrases) in self.records.effect_counts.of(label, action) {
            all.count(change, phrases, self.credit);
        }
        let unmatched = [all.helped - matched.helped, all.harmed - matched.harmed];
        let rank = log_likelihood([matched.helped, matched.harmed], unmatched) - self.cost(tests);
        CandidateScore { gain, rank }
    }

    /// The rise in the objective, scaled so that one more right label is worth about 2.
    fn objective_gain(&self, change: Change) -> f64 {
        match self.settings.score {
            Objective::FBeta => {
                let denominator = self.f_denominator();
                let right = f64::from(self.records.totals.right);
                let new_denominator = (denominator + f64::from(change.labelled)).max(1e-9);
                let new_right = right + f64::from(change.right);
                2.0 * denominator * (new_right / new_denominator - right / denominator)
            }
            Objective::Yield | Objective::LogLikelihood => f64::from(change.gain()),
        }
    }
}

/// How many phrases an action would help, and how many it would harm.
#[derive(Default)]
struct Outcomes {
    helped: f64,
    harmed: f64,
}

impl Outcomes {
    fn count(&mut self, change: Change, phrases: i32, credit: f64) {
        let gain = f64::from(change.gain()) + credit * f64::from(change.nearer);
        if gain > 0.0 {
            self.helped += f64::from(phrases);
        } else if gain < 0.0 {
            self.harmed += f64::from(phrases);
        }
    }
}

/// Dunning's statistic, for the phrases helped and harmed among those matched and those not.
pub(super) fn log_likelihood([a, b]: [f64; 2], [c, d]: [f64; 2]) -> f64 {
    let h = |x: f64| if x > 0.0 { x * x.ln() } else { 0.0 };
    2.0 * (h(a) + h(b) + h(c) + h(d) - h(a + b) - h(c + d) - h(a + c) - h(b + d) + h(a + b + c + d))
}
