//! Tests in the form that the engine decides them.

use regex::Regex;

use super::fact_id::FactId;
use super::facts::FactsBuilder;
use crate::lexicon::LabelId;
use crate::rules::syntax::Predicate;

/// A compiled `Test`.
#[derive(Clone, Debug)]
pub(in crate::rules) enum Check {
    Strings(FactId),
    Affix {
        fact: FactId,
        is_prefix: bool,
        affixes: Vec<String>,
    },
    Word(FactId),
    /// A predicate of several tokens, each of which has the fact.
    Numeral(FactId, Predicate),
    /// The fact is that the word is capitalised.
    NameLike(FactId),
    /// A vector of length 1, and the least cosine with it.
    Like(Vec<f32>, f32),
    Token(Predicate),
    /// For each alternative, the shape of each word.
    Shapes(Vec<Vec<FactId>>),
    /// The expression is there if a phrase's whole text may be tested.
    Regex(FactId, Option<Regex>),
    Pos(Vec<String>),
    Phrase(Vec<LabelId>),
    Seen(LabelId),
    Length(Vec<u32>),
    Amount {
        is_above: bool,
        bound: f64,
    },
    ConfidenceBelow(f32),
    TaggerGives(LabelId, f32),
    RunnerUp(LabelId),
    Edge,
    Not(Box<Check>),
}

impl Check {
    /// Facts of which the word at a site must have one, or open a string with one, for this to hold.
    pub(super) fn needed_facts(&self) -> Option<Vec<FactId>> {
        match self {
            Self::Strings(fact)
            | Self::Affix { fact, .. }
            | Self::Word(fact)
            | Self::NameLike(fact)
            | Self::Numeral(fact, _)
            | Self::Regex(fact, _) => Some(vec![*fact]),
            Self::Shapes(shapes) => {
                Some(shapes.iter().filter_map(|words| words.first().copied()).collect())
            }
            _ => None,
        }
    }

    /// A guess at how often it holds, and at what it costs: the lower, the earlier it is tried.
    pub(super) fn rank(&self, facts: &FactsBuilder<'_>) -> usize {
        match self {
            Self::Strings(fact) => facts.size(*fact).min(99),
            Self::Affix { .. } | Self::Regex(..) => 100,
            Self::Shapes(_) | Self::Word(_) | Self::Numeral(..) | Self::NameLike(_) => 101,
            Self::Token(_) | Self::Phrase(_) | Self::Length(_) | Self::Edge => 102,
            Self::Not(check) => check.rank(facts).max(103),
            Self::Seen(_) | Self::Like(..) | Self::Amount { .. } => 104,
            Self::Pos(_) | Self::ConfidenceBelow(_) | Self::TaggerGives(..) | Self::RunnerUp(_) => {
                105
            }
        }
    }
}
