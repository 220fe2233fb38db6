//! Labels, and the labelled stretches of text that Phraser finds.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

use compact_str::CompactString;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;

use super::passthrough::{other_fields, without_field};
use super::value::Value;

/// The class of a phrase, such as `PER`: any string, in any script.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Label(CompactString);

impl Label {
    /// The label of a candidate phrase that has no class yet.
    pub(crate) const NONE: Self = Self(CompactString::const_new("NONE"));
    /// The label of an optional phrase that is no phrase, but a stretch that nobody has annotated.
    pub(crate) const UNKNOWN: Self = Self(CompactString::const_new("?"));

    pub(crate) fn new(name: &str) -> Self {
        Self(name.into())
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

/// As someone typed it in a list.
impl From<&str> for Label {
    fn from(name: &str) -> Self {
        Self::new(name.trim())
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// What an entity refers to: a row of a table of terms, or the id that a rule gave it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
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

/// The links of one entity. Copies share them, since a name may have thousands and recur as often.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(from = "Vec<Link>")]
pub(crate) struct Links(Option<Arc<[Link]>>);

impl Links {
    pub(crate) const NONE: Self = Self(None);

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn one(link: Link) -> Self {
        Self(Some(Arc::new([link])))
    }
}

impl Deref for Links {
    type Target = [Link];

    fn deref(&self) -> &[Link] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl<'a> IntoIterator for &'a Links {
    type Item = &'a Link;
    type IntoIter = std::slice::Iter<'a, Link>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl From<Vec<Link>> for Links {
    fn from(links: Vec<Link>) -> Self {
        Self((!links.is_empty()).then(|| links.into()))
    }
}

impl FromIterator<Link> for Links {
    fn from_iter<I: IntoIterator<Item = Link>>(links: I) -> Self {
        Vec::from_iter(links).into()
    }
}

impl Serialize for Links {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self)
    }
}

/// A labelled stretch of a text: a name, a date, an amount.
///
/// To serialise it with its offsets and children, make an [`EntityRecord`](super::EntityRecord).
// A field that is added here is in every record, and so in JSONL, in Python and in the pages.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
// With this it has no traits of serde's, which would leave the offsets out.
#[serde(remote = "Self")]
pub struct Entity {
    pub(crate) label: Label,
    #[serde(skip)]
    pub(crate) range: Range<usize>,
    #[serde(default)]
    pub(crate) text: CompactString,
    #[serde(default, skip_serializing_if = "is_unknown", serialize_with = "to_four_places")]
    pub(crate) confidence: Option<f32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) group: Option<usize>,
    #[serde(skip)]
    pub(crate) children: Vec<Entity>,
    #[serde(default, skip_serializing_if = "Links::is_empty")]
    pub(crate) links: Links,
    /// One that a file gave is among the others, since tools mean different things by it.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub(crate) value: Option<Arc<Value>>,
    /// The fields that its file gave it and Phraser does not read, each as `,"name":value`.
    #[serde(flatten, with = "other_fields")]
    pub(crate) others: Option<Box<str>>,
}

fn is_unknown(confidence: &Option<f32>) -> bool {
    !confidence.is_some_and(f32::is_finite)
}

fn to_four_places<S: Serializer>(confidence: &Option<f32>, to: S) -> Result<S::Ok, S::Error> {
    let digits = RawValue::from_string(format!("{:.4}", confidence.unwrap_or_default()));
    digits.map_err(serde::ser::Error::custom)?.serialize(to)
}

impl Entity {
    /// The bytes `range` of `text`, which must lie on character boundaries.
    pub(crate) fn new(text: &str, range: Range<usize>, label: Label) -> Self {
        Self {
            label,
            text: text[range.clone()].into(),
            range,
            confidence: None,
            group: None,
            children: Vec::new(),
            links: Links::NONE,
            value: None,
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

    /// The number, from 1, that it shares with its document's other mentions of the same thing, if
    /// that was [asked for](crate::Recognizer::with_groups).
    pub fn group(&self) -> Option<usize> {
        self.group
    }

    /// The entities nested in this one, in text order.
    pub fn children(&self) -> &[Entity] {
        &self.children
    }

    /// What the entity refers to. A name that several rows of a table share has a link to each.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// What a date, a time or an amount is worth, if that was asked for and the text can be read.
    pub fn value(&self) -> Option<&Value> {
        self.value.as_deref()
    }

    pub(crate) fn set_value(&mut self, value: Value) {
        self.value = Some(value.into());
        self.others = self.others.take().and_then(|others| without_field(&others, "value"));
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.range.start < other.range.end && other.range.start < self.range.end
    }
}

/// `entities` with all their children, each parent first.
pub(crate) fn with_descendants(entities: &[Entity]) -> impl Iterator<Item = &Entity> {
    with_parents(entities).map(|(entity, _)| entity)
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
