//! What some sentences must hold for a pattern to match in them, wherever in them it stands.
//!
//! A trigger is one test, and it may be a common one. A need takes in all of a pattern's tests.

use super::automaton::Vocabulary;
use super::check::Check;
use super::fact_id::FactId;
use crate::error::Result;
use crate::lexicon::LabelId;
use crate::rules::syntax::{Context, Item, Test};

#[derive(Clone, Debug)]
pub(in crate::rules) enum Need {
    /// A word that has the fact, or a string that does.
    Fact(FactId),
    Phrase(LabelId),
    /// With none, nothing is needed.
    All(Vec<Need>),
    Any(Vec<Need>),
}

impl Need {
    pub(super) const NOTHING: Self = Self::All(Vec::new());

    pub(super) fn of_pattern<'a>(
        items: &'a [Item],
        contexts: &'a [Context],
        vocabulary: &mut dyn Vocabulary<'a>,
    ) -> Result<Self> {
        // A context comes first, since it is usually the rarer part.
        let positive = contexts.iter().filter(|context| !context.is_negated);
        Self::of_all(positive.flat_map(|context| &context.items).chain(items), vocabulary)
    }

    pub(in crate::rules) fn is_nothing(&self) -> bool {
        matches!(self, Self::All(needs) if needs.is_empty())
    }

    fn of_all<'a>(
        items: impl Iterator<Item = &'a Item>,
        vocabulary: &mut dyn Vocabulary<'a>,
    ) -> Result<Self> {
        let mut needs = Vec::new();
        for item in items {
            match Self::of_item(item, vocabulary)? {
                Self::All(inner) => needs.extend(inner),
                need => needs.push(need),
            }
        }
        Ok(Self::all(needs))
    }

    fn all(mut needs: Vec<Self>) -> Self {
        if needs.len() == 1 { needs.remove(0) } else { Self::All(needs) }
    }

    fn of_item<'a>(item: &'a Item, vocabulary: &mut dyn Vocabulary<'a>) -> Result<Self> {
        match item {
            Item::Tests(tests) => Self::of_tests(tests, vocabulary),
            Item::Or(items) => {
                let mut needs = Vec::new();
                for item in items {
                    match Self::of_item(item, vocabulary)? {
                        need if need.is_nothing() => return Ok(Self::NOTHING),
                        Self::Any(inner) => needs.extend(inner),
                        need => needs.push(need),
                    }
                }
                Ok(Self::Any(needs))
            }
            Item::Opt(_) | Item::Repeat { min: 0, .. } | Item::Gap { .. } => Ok(Self::NOTHING),
            _ => Self::of_all(item.inner().iter(), vocabulary),
        }
    }

    fn of_tests<'a>(tests: &'a [Test], vocabulary: &mut dyn Vocabulary<'a>) -> Result<Self> {
        let mut needs = Vec::new();
        for (index, check) in vocabulary.checks(tests, false)?.into_iter().enumerate() {
            match check {
                Check::Strings(fact)
                | Check::Word(fact)
                | Check::Numeral(fact, _)
                | Check::NameLike(fact) => needs.push(Self::Fact(fact)),
                // As a later test, these hold of the text of several words together.
                Check::Affix { fact, .. } | Check::Regex(fact, _) if index == 0 => {
                    needs.push(Self::Fact(fact))
                }
                Check::Phrase(label) => needs.push(Self::Phrase(label)),
                _ => {}
            }
        }
        Ok(Self::all(needs))
    }
}
