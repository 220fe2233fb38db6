//! Stands in for `valuing` in a build without values.

use super::routing::Router;
use crate::error::Result;
use crate::text::{Document, Entity};

#[derive(Clone, Default)]
pub(crate) struct Valuing(());

impl Valuing {
    pub(super) fn is_on(&self) -> bool {
        false
    }

    pub(super) fn for_rules(&self, _: &Router) -> Self {
        self.clone()
    }

    pub(super) fn check(&self, _: &Document) -> Result<()> {
        Ok(())
    }

    pub(crate) fn of(&self, _: &str, _: Option<&Document>, entities: Vec<Entity>) -> Vec<Entity> {
        entities
    }
}
