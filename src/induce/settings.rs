//! What steers the searches.

use serde::{Deserialize, Serialize};

/// Where the rules will go.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Destination {
    /// A file for people to read, which lists no ordinary words.
    File,
    /// The same, to run after a model or another tool.
    AfterModel,
    /// A model of rules alone.
    Model,
    /// A model whose tagger is trained on the same text, and so knows its names.
    AfterTagger,
}

/// How the learner ranks candidate rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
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

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
pub(crate) struct Settings {
    /// Stop at this many def-phraser rules; 0 learns none
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = Self::default().max_rules))]
    pub(crate) max_rules: usize,
    /// Stop when no rule gains this much; one more right label gains about 2. On little text it scales each step's least gain
    #[cfg_attr(feature = "cli", arg(long, value_name = "G", default_value_t = Self::default().min_gain))]
    pub(crate) min_gain: f64,
    /// How candidate rules are ranked
    #[cfg_attr(feature = "cli", arg(long, value_enum, default_value_t))]
    pub(crate) score: Objective,
    /// How much recall counts against precision in f-beta
    #[cfg_attr(feature = "cli", arg(long, value_name = "B", default_value_t = Self::default().beta))]
    pub(crate) beta: f64,
    /// The gain for moving a boundary nearer to the right one [default: 0 after a tagger, else 0.5, or 1 in an unspaced script]
    #[cfg_attr(feature = "cli", arg(long, value_name = "G"))]
    pub(crate) boundary_credit: Option<f64>,
    /// Draw no lists from the corpus, for rules or for the tagger, and write none of its names into rules
    #[cfg_attr(feature = "cli", arg(long = "no-lists", action = clap::ArgAction::SetFalse))]
    #[serde(rename = "lists")]
    pub(crate) induces_lists: bool,
    /// Let rules test the tagger's confidence, as they always may with nymble; it slows tagging
    #[cfg_attr(feature = "cli", arg(long = "test-confidence"))]
    #[serde(rename = "test_confidence")]
    pub(crate) tests_posteriors: bool,
    #[cfg_attr(feature = "cli", arg(skip = Destination::File))]
    #[serde(skip)]
    pub(crate) destination: Destination,
}

impl Settings {
    /// What a rule's usual least gain is multiplied by, if the phrases have this many different names.
    pub(super) fn gain_scale(&self, names: usize) -> f32 {
        // With more text, more tests reach any gain by chance.
        (names as f32 / 200.0).sqrt().max(1.0) * (self.min_gain / Self::default().min_gain) as f32
    }

    /// What a broken phrase costs, against 1 for a mended one. It is both a miss and a false hit.
    pub(super) fn harm(&self) -> f32 {
        match self.score {
            Objective::FBeta => 2.0 * (Self::default().beta / self.beta) as f32,
            Objective::Yield | Objective::LogLikelihood => 2.0,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            max_rules: 2000,
            min_gain: 4.0,
            score: Objective::default(),
            beta: 0.8,
            boundary_credit: None,
            induces_lists: true,
            tests_posteriors: false,
            destination: Destination::File,
        }
    }
}
