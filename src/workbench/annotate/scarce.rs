//! New labels with few examples. A tagger gives such a label to any name that it is unsure of, so the
//! page proposes it only for words that were marked with it.

use std::collections::BTreeMap;

use crate::error::counted;
use crate::text::{Document, Entity};

const ENOUGH_EXAMPLES: usize = 10;

/// The examples of each, in lower case.
pub(super) struct ScarceLabels(BTreeMap<String, Vec<String>>);

impl ScarceLabels {
    /// `known` are the labels of the model that the training started from.
    pub(super) fn new(accepted: &[Document], known: &[String]) -> Self {
        let mut examples: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for entity in accepted.iter().flat_map(Document::entities) {
            let texts = examples.entry(entity.label().into()).or_default();
            if texts.len() < ENOUGH_EXAMPLES {
                texts.push(entity.text().to_lowercase());
            }
        }
        examples.retain(|label, texts| texts.len() < ENOUGH_EXAMPLES && !known.contains(label));
        Self(examples)
    }

    /// `found` without its guesses at these labels. Phrases of `earlier` take their places.
    pub(super) fn without_guesses(&self, found: Vec<Entity>, earlier: Vec<Entity>) -> Vec<Entity> {
        let is_guess = |entity: &Entity| {
            let examples = self.0.get(entity.label());
            examples.is_some_and(|texts| !texts.contains(&entity.text().to_lowercase()))
        };
        let (guesses, mut kept): (Vec<Entity>, Vec<Entity>) = found.into_iter().partition(is_guess);
        for entity in earlier {
            let meets = |others: &[Entity]| others.iter().any(|other| other.overlaps(&entity));
            if meets(&guesses) && !meets(&kept) {
                kept.push(entity);
            }
        }
        kept.sort_by_key(|entity| entity.range.start);
        kept
    }

    pub(super) fn note(&self) -> Option<String> {
        let each = |(label, texts): (&String, &Vec<String>)| {
            format!("{label} has {}", counted(texts.len(), "example"))
        };
        let counts: Vec<String> = self.0.iter().map(each).collect();
        let rule = format!(
            "With fewer than {ENOUGH_EXAMPLES}, a new label is proposed only for words that you have \
            marked, and the saved model will often guess it wrongly."
        );
        (!counts.is_empty()).then(|| format!("{}. {rule}", counts.join(", ")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::marked;

    #[test]
    fn a_scarce_label_is_proposed_only_for_its_examples() {
        let read = |text: &str| Document::from_marked(text).unwrap();
        let found = read("[Expo](EVENT) [Acme](EVENT) [Bo](PER) [It](EVENT)");
        let earlier = read("[Expo](ORG) [Acme](ORG) [Bo](LOC) It").entities;
        let mut accepted = vec![read("[EXPO](EVENT) [Ada](PER)"); ENOUGH_EXAMPLES];
        let proposed = |accepted: &[Document]| {
            let scarce = ScarceLabels::new(accepted, &["PER".into()]);
            let kept = scarce.without_guesses(found.entities.clone(), earlier.clone());
            marked::write(&found.text, &kept)
        };
        assert_eq!(proposed(&accepted), "[Expo](EVENT) [Acme](EVENT) [Bo](PER) [It](EVENT)");
        accepted.pop();
        assert_eq!(proposed(&accepted), "[Expo](EVENT) [Acme](ORG) [Bo](PER) It");
    }
}
