//! Gives the entities that a recognizer has found their values, if it was asked to.

use std::sync::Arc;

use super::routing::{Models, Router};
use crate::error::Result;
use crate::rules::BUILT_IN_WORDS;
use crate::text::{Document, Entity};
use crate::values::{ValueOptions, ValueReader};
use crate::vocabulary::Vocabulary;

#[derive(Clone, Default)]
pub(crate) struct Valuing(Option<ValueReader>);

/// The words that the lists of a model of the user's, and of their rules, give values to.
fn own_words(router: &Router) -> Arc<Vocabulary> {
    let of_model = match &router.models {
        Models::Loaded(loaded) => Some(&loaded.rules),
        Models::BuiltIn => None,
    };
    let mut words = Vocabulary::default();
    for wording in
        of_model.into_iter().chain([&*router.user_rules]).flat_map(|set| set.own_values())
    {
        words.add(wording);
    }
    words.into()
}

impl Valuing {
    pub(super) fn new(options: &ValueOptions, router: &Router) -> Result<Self> {
        Ok(Self(Some(ValueReader::new(options, &BUILT_IN_WORDS, own_words(router))?)))
    }

    pub(crate) fn is_on(&self) -> bool {
        self.0.is_some()
    }

    pub(super) fn for_rules(&self, router: &Router) -> Self {
        let mut reader = self.0.clone();
        if let Some(reader) = &mut reader {
            reader.own_words = own_words(router);
        }
        Self(reader)
    }

    /// The field that `document` should have its day in, and lacks.
    pub(crate) fn lacking_field(&self, document: &Document) -> Option<&str> {
        self.0.as_ref()?.lacking_field(document)
    }

    pub(super) fn check(&self, document: &Document) -> Result<()> {
        self.0.as_ref().map_or(Ok(()), |reader| reader.today_of(Some(document)).map(drop))
    }

    /// `document` is the one that `text` is of, if there is one.
    pub(crate) fn of(
        &self,
        text: &str,
        document: Option<&Document>,
        mut entities: Vec<Entity>,
    ) -> Vec<Entity> {
        if let Some(reader) = &self.0 {
            reader.add_values(text, document, &mut entities);
        }
        entities
    }
}
