//! What a candidate rule is worth.

use super::Settings;
use super::effects::{Action, Change};
use super::records::{Records, TestId};

/// How the learner ranks candidate rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Objective {
    /// The rise in F-β on the training text
    #[default]
    FBeta,
    /// Mistakes mended, less mistakes made
    Yield,
    /// How unlikely it is that the rule picks the phrases that it helps by chance
    LogLikelihood,
}

const SECOND_TEST_COST: f64 = 2.0;
const LEXICAL_TEST_COST: f64 = 1.0;

/// One or two tests, the rarer first, and an action. A single test is given twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Candidate {
    pub(super) tests: [TestId; 2],
    pub(super) action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Worth {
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
}

impl Scorer<'_> {
    /// F-β is (1 + β²)·right / Q.
    fn q(&self) -> f64 {
        self.settings.beta.powi(2) * self.gold as f64 + f64::from(self.records.totals.labelled)
    }

    /// A score that adds up over phrases, and is close to the exact one for any small change.
    pub(super) fn linear(&self) -> impl Fn(Change) -> f32 + Sync + use<> {
        let weight = match self.settings.objective {
            Objective::FBeta => (2.0 * f64::from(self.records.totals.right) / self.q()) as f32,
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
            if self.records.is_lexical[test as usize] { LEXICAL_TEST_COST } else { 0.0 }
        };
        own(first) + if first == second { 0.0 } else { SECOND_TEST_COST + own(second) }
    }

    pub(super) fn worth(&self, Candidate { tests, action }: Candidate) -> Worth {
        let (mut sum, mut matched, mut label) = (Change::default(), [0.0; 2], None);
        let tally = |counts: &mut [f64; 2], change: Change| {
            let gain = f64::from(change.gain()) + self.credit * f64::from(change.nearer);
            counts[usize::from(gain < 0.0)] += f64::from(gain != 0.0);
        };
        for record in self.records.matching(tests) {
            sum += record.effects.of(action);
            tally(&mut matched, record.effects.of(action));
            label = Some(record.label);
        }
        let (q, right) = (self.q(), f64::from(self.records.totals.right));
        let plain = match self.settings.objective {
            // The rise in F, scaled so that one more right label is worth about 2.
            Objective::FBeta => {
                2.0 * q
                    * ((right + f64::from(sum.right)) / (q + f64::from(sum.labelled)).max(1e-9)
                        - right / q)
            }
            Objective::Yield | Objective::LogLikelihood => f64::from(sum.gain()),
        };
        let gain = plain + self.credit * f64::from(sum.nearer) - self.cost(tests);
        if self.settings.objective != Objective::LogLikelihood || gain < self.settings.min_gain {
            return Worth { gain, rank: gain };
        }
        let mut all = [0.0; 2];
        let peers = self
            .records
            .all
            .iter()
            .filter(|record| Some(record.label) == label && !record.tests.is_empty());
        peers.for_each(|record| tally(&mut all, record.effects.of(action)));
        Worth {
            gain,
            rank: log_likelihood(matched, [all[0] - matched[0], all[1] - matched[1]])
                - self.cost(tests),
        }
    }
}

/// Dunning's statistic, for the phrases helped and harmed among those matched and those not.
pub(super) fn log_likelihood([a, b]: [f64; 2], [c, d]: [f64; 2]) -> f64 {
    let h = |x: f64| if x > 0.0 { x * x.ln() } else { 0.0 };
    2.0 * (h(a) + h(b) + h(c) + h(d) - h(a + b) - h(c + d) - h(a + c) - h(b + d) + h(a + b + c + d))
}
