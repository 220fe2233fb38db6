//! Finds what to hide in a record.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;
use itertools::Itertools;

use super::grouping::{group, other_uses};
use super::mention::{Joined, Mention, merged, outside};
use super::options::{PERSON, Policy, SECRET, Way};
use super::part::{Field, Role};
use super::placeholder::{self, Found, Group, Item, Placeholder};
use super::words::is_common;
use crate::lexicon::LabelId;
use crate::recognize::{Analysis, Input, Recognizer};
use crate::rules::{Cause, Evidence};
use crate::text::{Label, Span, with_descendants};

/// With no sentence round it, a tagger takes many a noun for a name. So a key of one word, or of
/// more, is one only with this probability.
const SURE_OF_KEY: [f32; 2] = [0.98, 0.9];
/// Up to this threshold, each person that `tag` gives is hidden.
const EVEN_ODDS: f32 = 0.5;
const MOST_KEYS: usize = 10_000;

#[derive(Clone)]
pub(super) struct Finder {
    pub(super) recognizer: Recognizer,
    pub(super) policy: Policy,
    /// How many of the last rules are the user's.
    pub(super) own_rules: usize,
    pub(super) secret_keys: Arc<Mutex<HashMap<String, bool>>>,
}

impl Finder {
    pub(super) fn find(&self, fields: &[(&str, &Field)]) -> Found {
        let joined = Joined::of(fields);
        let text = joined.text.as_str();
        if text.trim().is_empty() {
            return Found::default();
        }
        let is_ours = |found: &Placeholder<'_>| {
            self.policy.labels().any(|label| placeholder::name_of(label) == found.name)
        };
        let literals = placeholder::find(text).filter(is_ours).collect_vec();
        let mut taken = literals.iter().map(|literal| literal.range.clone()).collect_vec();
        let mut mentions = Vec::new();
        for mention in self.propose(&joined) {
            for range in joined.clip(mention.range.clone()) {
                let pieces = outside(text, range, &taken).into_iter();
                mentions.extend(pieces.map(|range| Mention { range, ..mention.clone() }));
            }
        }
        let is_kept = |own: &mut Mention| self.policy.way(own.label.as_str()) == Some(Way::Keep);
        taken.extend(mentions.extract_if(.., is_kept).map(|kept| kept.range));
        let mut mentions = merged(mentions, |_, _| false);
        let mut groups = group(text, &mut mentions);

        taken.extend(mentions.iter().map(|mention| mention.range.clone()));
        mentions.extend(other_uses(&joined, &mentions, &union(taken), &mut groups));
        let mentions = merged(mentions, |a, b| {
            let is_one_person = a.group == b.group && a.label.as_str() == PERSON;
            is_one_person && &text[a.range.end..b.range.start] == " "
        });
        by_field(&joined, mentions, literals, groups)
    }

    /// What the format marks, and what the model and the rules find. They may overlap.
    fn propose(&self, joined: &Joined<'_>) -> Vec<Mention> {
        let mut mentions = Vec::new();
        for (Range { start, end }, field) in &joined.fields {
            if !field.key.is_empty()
                && self.policy.hides(SECRET)
                && self.is_key_of_secret(&field.key)
            {
                mentions.push(Mention::new(*start..*end, SECRET, false));
            }
            let known = field.known.iter().filter(|(_, label)| self.policy.way(label).is_some());
            for (range, label) in known {
                mentions.push(Mention::new(start + range.start..start + range.end, label, true));
            }
        }
        let input = Input::text(&joined.text);
        mentions.extend(self.recognizer.analyze(input, |analysis| self.read(analysis, joined)));
        mentions
    }

    /// Whether the rules take even a plain word after `key` for a secret. In running text they must
    /// guess where a secret ends, but a cell or a string is one from end to end.
    fn is_key_of_secret(&self, key: &str) -> bool {
        let known = || self.secret_keys.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&is_secret) = known().get(key) {
            return is_secret;
        }
        let entities = self.recognizer.find(&format!("{key}: sunshine"));
        let is_secret =
            entities.last().is_some_and(|last| last.label() == SECRET && last.text() == "sunshine");
        let mut known = known();
        if known.len() >= MOST_KEYS {
            known.clear();
        }
        known.insert(key.into(), is_secret);
        is_secret
    }

    /// The entities whose labels have a way, and the words that may be names.
    fn read(&self, analysis: &mut Analysis<'_>, joined: &Joined<'_>) -> Vec<Mention> {
        let least = self.policy.min_confidence;
        let entities = analysis.entities((least > EVEN_ODDS).then_some(0.0));
        let person = analysis.labels.id(&Label::new(PERSON)).filter(|_| self.policy.hides(PERSON));
        let mut mentions = Vec::new();
        let mut names = Vec::new();
        let mut is_settled = vec![false; analysis.passage.len()];
        for entity in with_descendants(&entities) {
            let span = analysis.passage.covering(&entity.range);
            let Some(span) = span.filter(|_| self.policy.way(entity.label()).is_some()) else {
                continue;
            };
            let mention = Mention::new(entity.range(), entity.label(), false);
            if let Some(person) = person.filter(|_| entity.label() == PERSON) {
                let is_key = joined.role_at(entity.range.start) == Role::Key;
                if entity.confidence.is_some_and(|own| own < least)
                    || (is_key && !is_name_as_key(analysis, span, person))
                {
                    continue;
                }
                names.push(mention);
            } else {
                mentions.push(mention);
            }
            is_settled[span.range()].fill(true);
        }
        if let Some(person) = person {
            names.extend(self.guesses(analysis, joined, person, is_settled));
        }
        mentions.extend(merged(names, |a, b| {
            let gap = &joined.text[a.range.end..b.range.start];
            (a.is_guess || b.is_guess) && matches!(gap, "" | " " | "-")
        }));
        mentions
    }

    /// The other words that are likely enough to be part of a name.
    fn guesses(
        &self,
        analysis: &mut Analysis<'_>,
        joined: &Joined<'_>,
        person: LabelId,
        mut is_settled: Vec<bool>,
    ) -> Vec<Mention> {
        // The user's rules have the last word on a name that they take back.
        let first_own = analysis.engine.rules.len() - self.own_rules;
        for phrase in analysis.chart.history().iter().filter(|phrase| phrase.label == person) {
            let ending = phrase.ended_by.map(|event| analysis.chart.events()[event].cause);
            if matches!(ending, Some(Cause::Step(step)) if step >= first_own) {
                is_settled[phrase.span.range()].fill(true);
            }
        }
        let passage = analysis.passage;
        let mut guesses = Vec::new();
        for (index, token) in passage.tokens.iter().enumerate() {
            let word = passage.word(index);
            let is_ordinary = || word.text.starts_with(char::is_lowercase) && is_common(&word.key);
            if !is_settled[index]
                && word.text.starts_with(char::is_alphabetic)
                && joined.role_at(token.start()) == Role::Prose
                && !is_ordinary()
                && analysis.evidence.posterior(index, person) >= self.policy.min_confidence
            {
                guesses.push(Mention::new(token.range(), PERSON, true));
            }
        }
        guesses
    }
}

fn is_name_as_key(analysis: &mut Analysis<'_>, span: Span, person: LabelId) -> bool {
    let sure = SURE_OF_KEY[usize::from(span.len() > 1)];
    !(span.len() == 1 && is_common(&analysis.passage.word(span.start).key))
        && span.range().any(|token| analysis.evidence.posterior(token, person) >= sure)
}

/// The same bytes, as ranges that are in order and apart.
fn union(mut ranges: Vec<Range<usize>>) -> Vec<Range<usize>> {
    ranges.sort_by_key(|range| (range.start, Reverse(range.end)));
    let join = |a: Range<usize>, b: Range<usize>| {
        if a.end > b.start { Ok(a.start..a.end.max(b.end)) } else { Err((a, b)) }
    };
    ranges.into_iter().coalesce(join).collect()
}

/// Gives each mention, and each placeholder of the input's own, its place in its field.
fn by_field(
    joined: &Joined<'_>,
    mentions: Vec<Mention>,
    literals: Vec<Placeholder<'_>>,
    mut groups: Vec<Group>,
) -> Found {
    let item = |range: Range<usize>, group: usize| {
        let field = joined.field_at(range.start);
        let start = joined.fields.get(field)?.0.start;
        Some(Item { field, range: range.start.checked_sub(start)?..range.end - start, group })
    };
    let mut items = mentions.into_iter().filter_map(|own| item(own.range, own.group)).collect_vec();
    let mut literal_groups = HashMap::new();
    for literal in literals {
        let group = *literal_groups.entry(literal.canonical()).or_insert_with_key(|name| {
            groups.push(Group { is_literal: true, ..Group::of(Label::new(literal.name), name) });
            groups.len() - 1
        });
        items.extend(item(literal.range, group));
    }
    items.sort_by_key(|item| (item.field, item.range.start));
    Found { items, groups }
}
