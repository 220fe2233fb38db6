//! A text, with what its file said about it.

use std::ops::Range;

use compact_str::CompactString;

use super::{Entity, Label, Link, Passthrough};
use crate::error::{Error, Result};

/// A text and its annotations: one unit of reading, tagging, training and scoring.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Document {
    pub(crate) id: Option<String>,
    pub(crate) text: String,
    /// In order of start, the longer first. A file's spans may overlap.
    pub(crate) entities: Vec<Entity>,
    /// Gold phrases that a tagger may find or miss at no cost, and the stretches that are not annotated.
    pub(crate) optional: Vec<Entity>,
    /// Whether the source held annotations at all, even if it marked nothing in this text.
    pub(crate) annotated: bool,
    /// Whether it was read from JSON.
    pub(crate) is_json_record: bool,
    pub(crate) given: Option<GivenTokens>,
    pub(crate) passthrough: Passthrough,
    /// If it was taken from another document, how many code points of that come before it.
    pub(crate) source_start: Option<usize>,
    /// If it is a piece of a long text, how many code points of its file come before it.
    pub(crate) piece_start: Option<usize>,
}

/// The tokens and sentences that a corpus came with. No phrase starts or ends inside one.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct GivenTokens {
    /// Byte ranges in the text: in order, not empty, not overlapping.
    pub(crate) ranges: Vec<Range<usize>>,
    /// The index in `ranges` of each sentence's first token.
    pub(crate) sentence_starts: Vec<usize>,
    /// A part of speech for each token, or none at all.
    pub(crate) parts_of_speech: Vec<CompactString>,
}

impl GivenTokens {
    /// With no tokens, none is missing.
    pub(crate) fn has_parts_of_speech(&self) -> bool {
        self.parts_of_speech.len() == self.ranges.len()
    }

    /// The part of speech of the token that holds the byte `offset`.
    pub(crate) fn part_of_speech_at(&self, offset: usize) -> Option<&str> {
        if self.parts_of_speech.is_empty() {
            return None;
        }
        let token = self.ranges.partition_point(|range| range.end <= offset);
        self.parts_of_speech.get(token).map(CompactString::as_str)
    }

    /// Each sentence, as indices into `ranges`.
    pub(crate) fn sentences(&self) -> impl Iterator<Item = Range<usize>> {
        let ends = self.sentence_starts.iter().skip(1).copied().chain([self.ranges.len()]);
        self.sentence_starts.iter().zip(ends).map(|(&start, end)| start..end)
    }
}

impl Document {
    /// The field of a record that names its teacher.
    pub(crate) const TEACHER: &str = "teacher";

    /// A document with no annotations.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    /// A document that has been annotated, so that whatever is not marked in it is known to be no
    /// entity. Training leaves the other kind out.
    pub fn annotated(text: impl Into<String>) -> Self {
        Self { annotated: true, ..Self::new(text) }
    }

    /// Gives the document a name, such as the key of its record.
    #[must_use]
    pub fn with_id(self, id: impl Into<String>) -> Self {
        Self { id: Some(id.into()), ..self }
    }

    /// Marks the bytes `range` of the text as an entity.
    ///
    /// # Errors
    /// If the range is empty, runs past the text or cuts through a character.
    pub fn with_entity(mut self, range: Range<usize>, label: &str) -> Result<Self> {
        self.entities.push(self.entity(range, label)?);
        self.sort_entities();
        self.annotated = true;
        Ok(self)
    }

    /// Gives it `entities` in place of any that it has, such as those that a recognizer found.
    ///
    /// # Errors
    /// If one of them is not of this text.
    pub fn with_entities(mut self, entities: Vec<Entity>) -> Result<Self> {
        for entity in &entities {
            if self.text.get(entity.range()) != Some(entity.text()) {
                return Err(Error::input(format!("{:?} is not of this text", entity.text()))
                    .with_cure("give the entities that were found in this document"));
            }
        }
        self.entities = entities;
        self.optional.clear();
        self.sort_entities();
        self.annotated = true;
        Ok(self)
    }

    /// Marks the bytes `range` as a child of the last and innermost entity that holds them.
    ///
    /// # Errors
    /// As for [`with_entity`](Self::with_entity), and if no entity holds the range.
    pub fn with_child(mut self, range: Range<usize>, label: &str) -> Result<Self> {
        let child = self.entity(range.clone(), label)?;
        let Some(parent) = innermost(&mut self.entities, &range) else {
            return Err(Error::input(format!("the {label} child {range:?} lies in no entity"))
                .with_cure("keep a child inside its parent, and mark the parent first"));
        };
        let key = |entity: &Entity| (entity.range.start, std::cmp::Reverse(entity.range.end));
        let place = parent.children.partition_point(|other| key(other) <= key(&child));
        parent.children.insert(place, child);
        Ok(self)
    }

    /// Links the last and innermost entity that holds the bytes `range` to an id and its name.
    ///
    /// # Errors
    /// If no entity holds the range.
    pub fn with_link(mut self, range: Range<usize>, id: &str, name: &str) -> Result<Self> {
        let Some(entity) = innermost(&mut self.entities, &range) else {
            return Err(Error::input(format!("the link {id:?} at {range:?} lies in no entity"))
                .with_cure("mark the entity first"));
        };
        entity.links = entity.links.iter().cloned().chain([Link::new(id, name)]).collect();
        Ok(self)
    }

    /// Says that nobody has annotated the bytes `range`. Training does not take them for no entity,
    /// and what is found there is no mistake.
    ///
    /// # Errors
    /// As for [`with_entity`](Self::with_entity).
    pub fn with_unknown(mut self, range: Range<usize>) -> Result<Self> {
        self.optional.push(self.entity(range, Label::UNKNOWN.as_str())?);
        self.annotated = true;
        Ok(self)
    }

    /// The stretches that are not annotated. They may be in any order, and an entity in one is known.
    pub(crate) fn unknown(&self) -> impl Iterator<Item = &Entity> {
        self.optional.iter().filter(|stretch| stretch.label == Label::UNKNOWN)
    }

    /// The optional phrases but for those.
    pub(crate) fn optional_phrases(&self) -> impl Iterator<Item = &Entity> {
        self.optional.iter().filter(|phrase| phrase.label != Label::UNKNOWN)
    }

    fn entity(&self, range: Range<usize>, label: &str) -> Result<Entity> {
        if self.text.get(range.clone()).is_none_or(str::is_empty) {
            let length = self.text.len();
            return Err(Error::input(format!(
                "the {label} span {range:?} selects nothing in a text of {length} bytes"
            ))
            .with_cure("give a range of bytes that starts and ends between characters"));
        }
        Ok(Entity::new(&self.text, range, Label::new(label)))
    }

    /// The name that the document had in its file.
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    /// The text, exactly as it was given.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The annotated entities, in text order.
    pub fn entities(&self) -> &[Entity] {
        &self.entities
    }

    /// Whether it has been annotated, even if nothing in it is marked.
    pub fn is_annotated(&self) -> bool {
        self.annotated
    }

    pub(crate) fn has_parts_of_speech(&self) -> bool {
        self.given.as_ref().is_some_and(GivenTokens::has_parts_of_speech)
    }

    /// The name of the model whose answer this is, if it comes from a file of annotations.
    pub(crate) fn teacher(&self) -> Option<String> {
        let (_, name) = self.passthrough.fields().find(|(field, _)| field == Self::TEACHER)?;
        serde_json::from_str(name).ok()
    }

    /// About how many bytes it holds.
    pub(crate) fn weight(&self) -> usize {
        size_of::<Self>() + self.text.len() + self.passthrough.weight()
    }

    pub(crate) fn sort_entities(&mut self) {
        self.entities.sort_by_key(|e| (e.range.start, std::cmp::Reverse(e.range.end)));
    }
}

fn innermost<'a>(entities: &'a mut [Entity], range: &Range<usize>) -> Option<&'a mut Entity> {
    let holds =
        |entity: &Entity| entity.range.start <= range.start && range.end <= entity.range.end;
    let mut found = entities.iter_mut().rfind(|entity| holds(entity))?;
    while let Some(index) = found.children.iter().rposition(holds) {
        found = &mut found.children[index];
    }
    Some(found)
}
