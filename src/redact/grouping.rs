//! Decides which mentions get the same placeholder, and adds those that only their strings show.

use std::ops::Range;

use hashbrown::HashMap;

use super::mention::{Joined, Mention, outside};
use super::options::{DETAILS, PERSON};
use super::placeholder::Group;
use super::spread::Needles;
use super::words::keys;
use crate::groups::Grouper;
use crate::text::is_english;

/// Gives each mention its group. A name is grouped with its other forms, and a detail with its equals.
pub(super) fn group(text: &str, mentions: &mut [Mention]) -> Vec<Group> {
    let is_name = |mention: &Mention| !DETAILS.contains(&mention.label.as_str());
    let mut grouper = Grouper::default();
    if mentions.iter().filter(|mention| is_name(mention)).nth(1).is_some() {
        grouper.note_language(text);
    }
    for mention in mentions.iter().filter(|mention| is_name(mention)) {
        grouper.add(mention.label.as_str(), text, mention.range.clone(), &[]);
    }
    let mut numbers = grouper.numbers().into_iter();
    let mut places = HashMap::new();
    let mut groups: Vec<Group> = Vec::new();
    for mention in mentions {
        let new = Group::of(mention.label.clone(), &text[mention.range.clone()]);
        let referent = if is_name(mention) { Ok(numbers.next()) } else { Err(new.identity()) };
        mention.group = *places.entry(referent).or_insert(groups.len());
        match groups.get_mut(mention.group) {
            Some(old) if is_name(mention) && fullness(&new.name) > fullness(&old.name) => {
                *old = new
            }
            Some(_) => {}
            None => groups.push(new),
        }
    }
    groups
}

/// The best form to give back is the one with most words, and then the one written as in a sentence.
fn fullness(name: &str) -> (usize, usize, bool, bool) {
    let whole_words = keys(name).filter(|key| key.len() > 1).count();
    let is_cased = name.contains(char::is_lowercase) && name.contains(char::is_uppercase);
    (whole_words, keys(name).count(), !name.contains(','), is_cased)
}

/// The uses of `mentions` that are clear of `taken`. One that fits two groups gets a new one.
pub(super) fn other_uses(
    joined: &Joined<'_>,
    mentions: &[Mention],
    taken: &[Range<usize>],
    groups: &mut Vec<Group>,
) -> Vec<Mention> {
    let text = joined.text.as_str();
    let mut uses = Vec::new();
    if mentions.is_empty() {
        return uses;
    }
    let mut needles = Needles::default();
    for mention in mentions {
        let string = &text[mention.range.clone()];
        needles.add(string, mention.group, mention.is_guess);
        if mention.label.as_str() == PERSON {
            needles.add_parts(string, mention.group, mention.is_guess);
        }
    }
    let is_english = is_english(text);
    let mut doubtful = HashMap::new();
    for (field, _) in &joined.fields {
        for (range, source) in needles.find(&text[field.clone()], is_english) {
            for range in outside(text, field.start + range.start..field.start + range.end, taken) {
                let label = groups[source.group].label.clone();
                let mut group = source.group;
                if source.is_shared {
                    let new = Group::of(label.clone(), &text[range.clone()]);
                    group = *doubtful.entry(new.identity()).or_insert(groups.len());
                    groups.extend((group == groups.len()).then_some(new));
                }
                uses.push(Mention { range, label, is_guess: false, group });
            }
        }
    }
    uses
}
