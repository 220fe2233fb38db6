//! Finds what to hide in a record. Its texts are tagged as one, each as `KEY: value`.

use std::cmp::Reverse;
use std::ops::Range;

use hashbrown::HashMap;
use itertools::Itertools;

use super::options::{DETAILS, PERSON, Policy, Way};
use super::part::{Field, Role};
use super::placeholder::{self, Found, Group, Item};
use super::spread::Needles;
use super::words::{is_common, keys};
use crate::groups::Grouper;
use crate::recognize::{Analysis, Input, Recognizer};
use crate::rules::{Cause, Evidence};
use crate::text::{Label, is_english, trim, with_descendants};

/// A key of one word is a name only with this probability.
const SURE_OF_KEY: f32 = 0.9;
/// Up to this threshold, each person that `tag` gives is hidden.
const EVEN_ODDS: f32 = 0.5;

#[derive(Clone)]
struct Mention {
    range: Range<usize>,
    label: Label,
    /// Whether some of it is hidden only to be safe.
    is_guess: bool,
    group: usize,
}

impl Mention {
    fn new(range: Range<usize>, label: &str, is_guess: bool) -> Self {
        Self { range, label: Label::new(label), is_guess, group: 0 }
    }
}

/// A record's texts, one after another.
struct Joined<'a> {
    text: String,
    fields: Vec<(Range<usize>, &'a Field)>,
}

impl<'a> Joined<'a> {
    fn of(fields: &[(&str, &'a Field)]) -> Self {
        let mut text = String::new();
        let mut ranges = Vec::new();
        for &(value, field) in fields {
            if !value.trim().is_empty() {
                text += if text.is_empty() { "" } else { "\n\n" };
                if !field.key.is_empty() {
                    text += field.key.trim_end_matches(':');
                    text += ": ";
                }
            }
            ranges.push((text.len()..text.len() + value.len(), field));
            text += value;
        }
        Self { text, fields: ranges }
    }

    /// The first field that ends after the byte `at`.
    fn field_at(&self, at: usize) -> usize {
        self.fields.partition_point(|(range, _)| range.end <= at)
    }

    fn role_at(&self, at: usize) -> Role {
        self.fields.get(self.field_at(at)).map_or(Role::Code, |(_, field)| field.role)
    }

    /// The stretches of `range` that lie in values.
    fn clip(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let fields = self.fields[self.field_at(range.start)..].iter().map(|(own, _)| own);
        let inside = fields.take_while(move |own| own.start < range.end);
        inside.filter_map(move |own| {
            trim(&self.text, own.start.max(range.start)..own.end.min(range.end))
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Finder {
    pub(super) recognizer: Recognizer,
    pub(super) policy: Policy,
    /// How many of the last rules are the user's.
    pub(super) own_rules: usize,
}

impl Finder {
    pub(super) fn find(&self, fields: &[(&str, &Field)]) -> Found {
        let joined = Joined::of(fields);
        let text = joined.text.as_str();
        if text.trim().is_empty() {
            return Found::default();
        }
        let mut proposed = Vec::new();
        for (range, field) in &joined.fields {
            for (own, label) in
                field.known.iter().filter(|(_, label)| self.policy.way(label).is_some())
            {
                proposed.push(Mention::new(
                    range.start + own.start..range.start + own.end,
                    label,
                    true,
                ));
            }
        }
        self.recognizer
            .analyze(Input::text(text), |analysis| self.read(analysis, &joined, &mut proposed));

        let is_ours =
            |name: &str| self.policy.labels().any(|label| placeholder::name_of(label) == name);
        let literals =
            placeholder::find(text).filter(|literal| is_ours(literal.name)).collect_vec();
        let mut taken = literals.iter().map(|literal| literal.range.clone()).collect_vec();
        let mut mentions = Vec::new();
        for mention in proposed {
            for range in joined.clip(mention.range.clone()) {
                let pieces = outside(text, range, &taken);
                mentions
                    .extend(pieces.into_iter().map(|range| Mention { range, ..mention.clone() }));
            }
        }
        let is_kept =
            |mention: &mut Mention| self.policy.way(mention.label.as_str()) == Some(Way::Keep);
        let kept = mentions.extract_if(.., is_kept).collect_vec();
        let mut mentions = merged(mentions, |_, _| false);
        let mut groups = group(text, &mut mentions);

        taken.extend(kept.into_iter().chain(mentions.clone()).map(|mention| mention.range));
        taken.sort_by_key(|range| (range.start, Reverse(range.end)));
        let taken = taken.into_iter().coalesce(|a, b| match a.end > b.start {
            true => Ok(a.start..a.end.max(b.end)),
            false => Err((a, b)),
        });
        let others = other_uses(&joined, &mentions, &taken.collect_vec(), &mut groups);
        mentions.extend(others);
        let mentions = merged(mentions, |a, b| {
            let is_name = a.group == b.group && a.label.as_str() == PERSON;
            is_name && &text[a.range.end..b.range.start] == " "
        });

        let item = |range: Range<usize>, group: usize| {
            let field = joined.field_at(range.start);
            let start = joined.fields.get(field)?.0.start;
            Some(Item { field, range: range.start.checked_sub(start)?..range.end - start, group })
        };
        let mut items =
            mentions.into_iter().filter_map(|own| item(own.range, own.group)).collect_vec();
        let mut literal_groups = HashMap::new();
        for literal in literals {
            let group = *literal_groups.entry(literal.canonical()).or_insert_with_key(|name| {
                groups.push(Group {
                    label: Label::new(literal.name),
                    name: name.clone(),
                    is_literal: true,
                });
                groups.len() - 1
            });
            items.extend(item(literal.range, group));
        }
        items.sort_by_key(|item| (item.field, item.range.start));
        Found { items, groups }
    }

    /// Adds the entities whose labels have a way, and the words that may be names.
    fn read(&self, analysis: &mut Analysis<'_>, joined: &Joined<'_>, mentions: &mut Vec<Mention>) {
        let least = self.policy.min_confidence;
        let entities = analysis.entities((least > EVEN_ODDS).then_some(0.0));
        let person = analysis.labels.id(&Label::new(PERSON)).filter(|_| self.policy.hides(PERSON));
        let passage = analysis.passage;
        let mut names = Vec::new();
        let mut is_settled = vec![false; passage.len()];
        for entity in
            with_descendants(&entities).filter(|own| self.policy.way(own.label()).is_some())
        {
            let Some(span) = passage.covering(&entity.range) else { continue };
            let mention = Mention::new(entity.range(), entity.label(), false);
            match person.filter(|_| entity.label() == PERSON) {
                None => mentions.push(mention),
                Some(_) if entity.confidence.is_some_and(|own| own < least) => continue,
                Some(person) => {
                    let is_key = span.len() == 1 && joined.role_at(entity.range.start) == Role::Key;
                    if is_key && analysis.evidence.posterior(span.start, person) < SURE_OF_KEY {
                        continue;
                    }
                    names.push(mention);
                }
            }
            is_settled[span.range()].fill(true);
        }
        let Some(person) = person else { return };
        // The user's rules have the last word on a name that they take back.
        let first_own = analysis.engine.rules.len() - self.own_rules;
        for phrase in analysis.chart.history().iter().filter(|phrase| phrase.label == person) {
            let ending = phrase.ended_by.map(|event| analysis.chart.events()[event].cause);
            if matches!(ending, Some(Cause::Step(step)) if step >= first_own) {
                is_settled[phrase.span.range()].fill(true);
            }
        }
        for (index, token) in passage.tokens.iter().enumerate() {
            let word = passage.word(index);
            let is_ordinary = || word.text.starts_with(char::is_lowercase) && is_common(&word.key);
            if !is_settled[index]
                && word.text.starts_with(char::is_alphabetic)
                && joined.role_at(token.start()) == Role::Prose
                && !is_ordinary()
                && analysis.evidence.posterior(index, person) >= least
            {
                names.push(Mention::new(token.range(), PERSON, true));
            }
        }
        mentions.extend(merged(names, |a, b| {
            (a.is_guess || b.is_guess)
                && matches!(&joined.text[a.range.end..b.range.start], "" | " " | "-")
        }));
    }
}

/// The stretches of `range` with a letter or a digit that are clear of `taken`, which is in order.
fn outside(text: &str, range: Range<usize>, taken: &[Range<usize>]) -> Vec<Range<usize>> {
    let first = taken.partition_point(|other| other.end <= range.start);
    let mut pieces = Vec::new();
    let mut start = range.start;
    for other in taken[first..].iter().take_while(|other| other.start < range.end) {
        pieces.push(start..other.start.max(start));
        start = other.end.min(range.end);
    }
    pieces.push(start..range.end);
    let pieces = pieces.into_iter().filter_map(|piece| trim(text, piece));
    pieces.filter(|piece| text[piece.clone()].contains(char::is_alphanumeric)).collect()
}

/// Makes one of any two that overlap, or that `joins` says to. The longer gives its label and group.
fn merged(mut mentions: Vec<Mention>, joins: impl Fn(&Mention, &Mention) -> bool) -> Vec<Mention> {
    mentions.sort_by_key(|mention| (mention.range.start, Reverse(mention.range.end)));
    let merged = mentions.into_iter().coalesce(|a, b| {
        if a.range.end <= b.range.start && !joins(&a, &b) {
            return Err((a, b));
        }
        let range = a.range.start..a.range.end.max(b.range.end);
        let is_same = a.range == b.range;
        let is_guess = if is_same { a.is_guess && b.is_guess } else { a.is_guess || b.is_guess };
        let longer = if b.range.len() > a.range.len() { b } else { a };
        Ok(Mention { range, is_guess, ..longer })
    });
    merged.collect()
}

/// Gives each mention its group. A name is grouped with its other forms, and a detail with its equals.
fn group(text: &str, mentions: &mut [Mention]) -> Vec<Group> {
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
fn other_uses(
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
