//! Labels, and the labelled stretches of text that Phraser finds.

use std::fmt;
use std::ops::Range;

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

/// The class of a phrase, such as `PER`: any string, in any script.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Label(CompactString);

impl Label {
    /// The label of a candidate phrase that has no class yet.
    pub(crate) const NONE: Self = Self(CompactString::const_new("NONE"));

    pub(crate) fn new(name: &str) -> Self {
        Self(name.into())
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// What an entity refers to: a row of a table of terms, or the id that a rule gave it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Link {
    id: CompactString,
    name: CompactString,
}

impl Link {
    pub(crate) fn new(id: &str, name: &str) -> Self {
        Self { id: id.into(), name: name.into() }
    }

    /// The id, exactly as the table or the rule has it.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The first name in the row, whichever of its names the text has.
    pub fn name(&self) -> &str {
        &self.name
    }
}

/// A labelled stretch of a text: a name, a date, an amount.
#[derive(Clone, Debug, PartialEq)]
pub struct Entity {
    pub(crate) label: Label,
    pub(crate) range: Range<usize>,
    pub(crate) text: CompactString,
    pub(crate) confidence: Option<f32>,
    pub(crate) children: Vec<Entity>,
    pub(crate) links: Vec<Link>,
    /// The fields that its file gave it and Phraser does not read, each as `,"name":value`.
    pub(crate) others: Option<Box<str>>,
}

impl Entity {
    /// The bytes `range` of `text`, which must lie on character boundaries.
    pub(crate) fn new(text: &str, range: Range<usize>, label: Label) -> Self {
        Self {
            label,
            text: text[range.clone()].into(),
            range,
            confidence: None,
            children: Vec::new(),
            links: Vec::new(),
            others: None,
        }
    }

    /// The entity's class, such as `"PER"`.
    pub fn label(&self) -> &str {
        self.label.as_str()
    }

    /// Where the entity lies in its text, in bytes.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The entity's words, exactly as the text has them.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The chance, from 0 to 1, that both bounds and the label are right, if it was asked for.
    pub fn confidence(&self) -> Option<f32> {
        self.confidence
    }

    /// The entities nested in this one, in text order.
    pub fn children(&self) -> &[Entity] {
        &self.children
    }

    /// What the entity refers to. A name that several rows of a table share has a link to each.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.range.start < other.range.end && other.range.start < self.range.end
    }
}

/// `entities` with all their children, each parent first.
pub(crate) fn with_descendants(entities: &[Entity]) -> impl Iterator<Item = &Entity> {
    let mut pending: Vec<&Entity> = entities.iter().rev().collect();
    std::iter::from_fn(move || {
        let entity = pending.pop()?;
        pending.extend(entity.children.iter().rev());
        Some(entity)
    })
}

/// The same, each with the place in that order of its parent.
pub(crate) fn with_parents(entities: &[Entity]) -> impl Iterator<Item = (&Entity, Option<usize>)> {
    let mut pending: Vec<_> = entities.iter().rev().map(|entity| (entity, None)).collect();
    (0..).map_while(move |index| {
        let (entity, parent) = pending.pop()?;
        pending.extend(entity.children.iter().rev().map(|child| (child, Some(index))));
        Some((entity, parent))
    })
}

/// Of `entities` in a document's order, each that overlaps none that was kept before it.
pub(crate) fn disjoint(entities: &[Entity]) -> impl Iterator<Item = &Entity> {
    let mut end = 0;
    entities.iter().filter(move |entity| {
        let is_clear = entity.range.start >= end;
        if is_clear {
            end = entity.range.end;
        }
        is_clear
    })
}
