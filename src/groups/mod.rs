//! Finds which mentions name the same thing: a name, its parts, its acronym and its inflected forms.
//!
//! A wrong join does more harm than a missed one, so a mention that fits two things joins neither.

mod clusters;
mod gender;
mod inflection;
mod name;
#[cfg(test)]
mod tests;

use std::ops::Range;

use compact_str::CompactString;
use hashbrown::HashMap;

use crate::lexicon::comparable;
use crate::text::{Entity, Link, with_descendants};
use gender::Gender;
use inflection::LanguageCounts;
use name::{Kind, Name, Written};

/// The group of each label and string. Groups count from 1, in the order of their first mentions.
///
/// Only mentions with the same label are joined, so they may come from any tool and from several
/// texts. Leave a title such as `Mrs` in its string. With no text to tell the language, a short
/// ending in Latin letters is taken for part of a name. The time is near linear in the mentions.
///
/// ```
/// let people = ["Ingrid Solberg", "Mr Solberg", "SOLBERG, Ingrid", "I. Solberg", "Solberg"];
/// assert_eq!(phraser::group_mentions(people.map(|name| ("PER", name))), [1, 2, 1, 1, 3]);
/// ```
pub fn group_mentions<'a>(mentions: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<usize> {
    let mut grouper = Grouper::default();
    for (label, string) in mentions {
        grouper.add(label, string, 0..string.len(), &[]);
    }
    grouper.numbers()
}

/// Gives a group to each of the `entities` of `text`, and to their children.
pub(crate) fn group_entities(text: &str, entities: &mut [Entity]) {
    let mut grouper = Grouper::default();
    grouper.note_language(text);
    for entity in with_descendants(entities) {
        grouper.add(entity.label(), text, entity.range(), entity.links());
    }
    set_groups(entities, &mut grouper.numbers().into_iter());
}

fn set_groups(entities: &mut [Entity], numbers: &mut impl Iterator<Item = usize>) {
    for entity in entities {
        entity.group = numbers.next();
        set_groups(&mut entity.children, numbers);
    }
}

/// Takes the mentions of a document, which may have several texts.
#[derive(Default)]
pub(crate) struct Grouper<'a> {
    languages: LanguageCounts,
    /// Each way in which something was mentioned, and its place in `written`.
    places: HashMap<(&'a str, CompactString, Gender, Option<&'a Link>), usize>,
    written: Vec<Written<'a>>,
    /// The place in `written` of each mention.
    mentions: Vec<usize>,
}

impl<'a> Grouper<'a> {
    /// Counts `text` towards the document's language, which decides what is an ending.
    pub(crate) fn note_language(&mut self, text: &str) {
        self.languages.add(text);
    }

    /// Adds the mention at `range` of `text`. The words beside it may tell a man from a woman.
    pub(crate) fn add(
        &mut self,
        label: &'a str,
        text: &'a str,
        range: Range<usize>,
        links: &'a [Link],
    ) {
        let string = &text[range.clone()];
        let is_person = Kind::of(label) == Kind::Person;
        let gender = if is_person { Gender::in_context(text, range) } else { Gender::ANY };
        // Several links only say what it may be.
        let link = links.first().filter(|_| links.len() == 1);
        let key = (label, comparable(string, false), gender, link);
        let place = *self.places.entry(key).or_insert(self.written.len());
        if place == self.written.len() {
            self.written.push(Written { label, string, gender, link });
        }
        self.mentions.push(place);
    }

    /// As [`group_mentions`] gives them.
    pub(crate) fn numbers(self) -> Vec<usize> {
        let language = self.languages.likeliest();
        let names: Vec<Name<'_>> =
            self.written.iter().map(|written| Name::new(written, language)).collect();
        let referents = clusters::referents(&names);
        let mut numbers = HashMap::new();
        let number = |&place: &usize| {
            let next = numbers.len() + 1;
            *numbers.entry(referents[place]).or_insert(next)
        };
        self.mentions.iter().map(number).collect()
    }
}
