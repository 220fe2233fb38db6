//! An entity as other programs take it and give it: in JSONL, in Python and in the pages.

use std::cmp::Reverse;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::entity::{Entity, Link};
use super::offsets::CodePoints;
use crate::error::{Error, Result};

/// An entity whose offsets count code points. It serialises to JSON as a span of Phraser's JSONL.
///
/// ```
/// use phraser::{EntityRecord, Recognizer};
///
/// let text = "Café in Oslo";
/// let recognizer = Recognizer::blank().with_rules(&r#"(def-name LOC "Oslo")"#.parse()?)?;
/// let records = EntityRecord::all(text, recognizer.find(text));
/// let json = serde_json::to_string(&records).unwrap();
/// assert_eq!(json, r#"[{"start":8,"end":12,"label":"LOC","text":"Oslo"}]"#);
/// assert_eq!(EntityRecord::entities(text, records)?[0].range(), 9..13);
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EntityRecord {
    start: usize,
    end: usize,
    /// Without its range or its children.
    #[serde(flatten, with = "Entity")]
    entity: Entity,
    /// Whether it is a gold phrase that a tagger may find or miss at no cost.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) optional: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    children: Vec<Self>,
}

impl EntityRecord {
    /// The records of `entities`, which were found in `text`.
    pub fn all(text: &str, entities: Vec<Entity>) -> Vec<Self> {
        let mut offsets = CodePoints::new(text);
        entities.into_iter().map(|entity| Self::of(entity, &mut offsets)).collect()
    }

    pub(crate) fn of(mut entity: Entity, offsets: &mut CodePoints<'_>) -> Self {
        let range = std::mem::take(&mut entity.range);
        let start = offsets.before(range.start);
        let children = std::mem::take(&mut entity.children);
        let children = children.into_iter().map(|child| Self::of(child, offsets)).collect();
        Self { start, end: offsets.before(range.end), entity, optional: false, children }
    }

    /// The entities that `records` mark in `text`, in order. The offsets decide each one's words.
    ///
    /// # Errors
    /// If a record is empty, or lies outside the text or its parent.
    pub fn entities(text: &str, records: Vec<Self>) -> Result<Vec<Entity>> {
        let bytes: Vec<usize> = text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
        entities_within(records, 0..bytes.len() - 1, text, &bytes)
    }

    /// Where it lies in its text, in code points.
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// As [`Entity::label`].
    pub fn label(&self) -> &str {
        self.entity.label()
    }

    /// As [`Entity::text`].
    pub fn text(&self) -> &str {
        self.entity.text()
    }

    /// As [`Entity::confidence`].
    pub fn confidence(&self) -> Option<f32> {
        self.entity.confidence()
    }

    /// As [`Entity::group`].
    pub fn group(&self) -> Option<usize> {
        self.entity.group()
    }

    /// As [`Entity::links`].
    pub fn links(&self) -> &[Link] {
        self.entity.links()
    }

    /// The records nested in this one.
    pub fn children(&self) -> &[Self] {
        &self.children
    }
}

/// `bytes` has the byte offset of each code point, and of the text's end.
fn entities_within(
    records: Vec<EntityRecord>,
    bounds: Range<usize>,
    text: &str,
    bytes: &[usize],
) -> Result<Vec<Entity>> {
    let mut entities = Vec::new();
    for EntityRecord { start, end, mut entity, children, .. } in records {
        if start < bounds.start || end <= start || bounds.end < end {
            let cause = format!("the {} span {start}..{end} is out of bounds", entity.label);
            return Err(Error::input(cause)
                .with_cure("keep a span inside its text, and a child inside its parent"));
        }
        entity.range = bytes[start]..bytes[end];
        entity.text = text[entity.range()].into();
        entity.children = entities_within(children, start..end, text, bytes)?;
        entities.push(entity);
    }
    entities.sort_by_key(|entity| (entity.range.start, Reverse(entity.range.end)));
    Ok(entities)
}
