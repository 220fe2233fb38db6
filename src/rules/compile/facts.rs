//! All the tests of a single word, decided together once for each word type.

use std::collections::BTreeMap;

use compact_str::CompactString;
use hashbrown::HashMap;
use regex::{RegexSet, RegexSetBuilder};

use super::fact_id::FactId;
use super::gates::Gates;
use super::index::WakeIndex;
use super::literals::requires_digit;
use super::strings::{Strings, Uses};
use crate::error::{Error, Result};
use crate::lexicon::{Word, comparable, shape};
use crate::rules::meaning::is_near;
use crate::rules::set::List;
use crate::rules::syntax::Predicate;

/// Expressions are matched this many at a time, which bounds each automaton.
const REGEXES_PER_SET: usize = 32;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum FactDefinition<'a> {
    Strings { strings: &'a [String], exact: bool },
    List { name: &'a str, exact: bool },
    Affixes { strings: &'a [String], is_prefix: bool },
    Predicate(Predicate),
    Shape(&'a str),
    Regex(String),
    Near { distance: u8, exact: bool, swaps: bool, strings: &'a [String] },
}

/// Gives the same test the same fact, whichever rule it is in.
pub(super) struct FactsBuilder<'a> {
    lists: &'a BTreeMap<String, List>,
    ids: HashMap<FactDefinition<'a>, FactId>,
    /// With whether its strings are ever matched from their ends.
    definitions: Vec<(FactDefinition<'a>, bool)>,
}

impl<'a> FactsBuilder<'a> {
    pub(super) fn new(lists: &'a BTreeMap<String, List>) -> Self {
        Self { lists, ids: HashMap::new(), definitions: Vec::new() }
    }

    pub(super) fn define(&mut self, definition: FactDefinition<'a>, leftward: bool) -> FactId {
        let id = *self.ids.entry(definition).or_insert_with_key(|definition| {
            self.definitions.push((definition.clone(), false));
            FactId(self.definitions.len() as u32 - 1)
        });
        self.definitions[id.index()].1 |= leftward;
        id
    }

    pub(super) fn strings(&mut self, strings: &'a [String], exact: bool, leftward: bool) -> FactId {
        self.define(FactDefinition::Strings { strings, exact }, leftward)
    }

    pub(super) fn list(&mut self, name: &'a str, exact: bool, leftward: bool) -> FactId {
        self.define(FactDefinition::List { name, exact }, leftward)
    }

    pub(super) fn predicate(&mut self, predicate: Predicate) -> FactId {
        self.define(FactDefinition::Predicate(predicate), false)
    }

    pub(super) fn count(&self) -> usize {
        self.definitions.len()
    }

    /// The strings that a fact matches as whole words, and whether with case.
    fn entries(&self, fact: FactId) -> (&'a [String], bool) {
        match self.definitions[fact.index()].0 {
            FactDefinition::Strings { strings, exact } => (strings, exact),
            FactDefinition::List { name, exact } => {
                (self.lists.get(name).map_or(&[], |list| &list.entries), exact)
            }
            // In an unspaced script an ending is several tokens.
            FactDefinition::Affixes { strings, .. } => (strings, false),
            _ => (&[], false),
        }
    }

    pub(super) fn size(&self, fact: FactId) -> usize {
        self.entries(fact).0.len()
    }

    pub(super) fn finish(self, index: &WakeIndex, gates: &Gates) -> Result<Facts> {
        let ids = (0..self.count() as u32).map(FactId);
        let mut facts = Facts {
            strings: Strings::with_capacity(ids.clone().map(|fact| self.size(fact)).sum()),
            ..Facts::default()
        };
        let mut regexes = Vec::new();
        for (fact, (definition, leftward)) in ids.zip(&self.definitions) {
            let (entries, exact) = self.entries(fact);
            let uses = Uses {
                leftward: *leftward,
                starts: !index.starters[fact.index()].is_empty(),
                is_gated: gates.wants(fact),
            };
            for entry in entries {
                facts.strings.add(fact, entry, exact, uses);
            }
            match definition {
                FactDefinition::Affixes { strings, is_prefix } => {
                    let affixes = &mut facts.affixes[usize::from(*is_prefix)];
                    for affix in strings.iter().map(|string| comparable(string, false)) {
                        if !affixes.lengths.contains(&affix.len()) {
                            affixes.lengths.push(affix.len());
                        }
                        affixes.facts.entry(affix).or_default().push(fact);
                    }
                }
                FactDefinition::Predicate(predicate) => facts.predicates.push((*predicate, fact)),
                FactDefinition::Shape(shape) => _ = facts.shapes.insert((*shape).into(), fact),
                FactDefinition::Regex(expression) => regexes.push((expression, fact)),
                &FactDefinition::Near { distance, exact, swaps, strings } => {
                    let strings = strings.iter().map(|string| comparable(string, exact)).collect();
                    facts.near.push(NearStrings { fact, distance, exact, swaps, strings });
                }
                FactDefinition::Strings { .. } | FactDefinition::List { .. } => {}
            }
        }
        let is_numeric = |(expression, _): &(&String, FactId)| {
            regex_syntax::parse(expression).is_ok_and(|parsed| requires_digit(&parsed))
        };
        let (numeric, others): (Vec<_>, Vec<_>) = regexes.into_iter().partition(is_numeric);
        for (needs_digit, regexes) in [(true, numeric), (false, others)] {
            for some in regexes.chunks(REGEXES_PER_SET) {
                let set = RegexSetBuilder::new(some.iter().map(|(expression, _)| expression))
                    .size_limit(64 << 20)
                    .build();
                let set = set.map_err(|error| {
                    Error::rules(error.to_string()).with_cure("simplify the `regex` tests")
                })?;
                let of_each = some.iter().map(|&(_, fact)| fact).collect();
                facts.regexes.push(RegexFacts { set, facts: of_each, needs_digit });
            }
        }
        Ok(facts)
    }
}

#[derive(Clone, Debug, Default)]
struct Affixes {
    lengths: Vec<usize>,
    facts: HashMap<CompactString, Vec<FactId>>,
}

#[derive(Clone, Debug)]
struct NearStrings {
    fact: FactId,
    distance: u8,
    exact: bool,
    swaps: bool,
    strings: Vec<CompactString>,
}

#[derive(Clone, Debug)]
struct RegexFacts {
    set: RegexSet,
    facts: Vec<FactId>,
    /// Whether only a word with a digit can match, which spares most words the search.
    needs_digit: bool,
}

#[derive(Clone, Debug, Default)]
pub(in crate::rules) struct Facts {
    pub(in crate::rules) strings: Strings,
    /// Suffixes, then prefixes.
    affixes: [Affixes; 2],
    predicates: Vec<(Predicate, FactId)>,
    shapes: HashMap<CompactString, FactId>,
    regexes: Vec<RegexFacts>,
    near: Vec<NearStrings>,
}

impl Facts {
    pub(super) fn push_spelling_facts(&self, word: &Word, found: &mut Vec<FactId>) {
        for (is_prefix, affixes) in [false, true].into_iter().zip(&self.affixes) {
            let cut = |length: usize| {
                if is_prefix {
                    word.folded().get(..length)
                } else {
                    word.folded().get(word.folded().len().checked_sub(length)?..)
                }
            };
            found.extend(
                affixes
                    .lengths
                    .iter()
                    .filter_map(|&length| affixes.facts.get(cut(length)?))
                    .flatten(),
            );
        }
        found.extend(
            self.predicates
                .iter()
                .filter(|(predicate, _)| predicate.of_word(word))
                .map(|&(_, fact)| fact),
        );
        if !self.shapes.is_empty() {
            found.extend(self.shapes.get(&shape(&word.text)));
        }
        for NearStrings { fact, distance, exact, swaps, strings } in &self.near {
            if strings
                .iter()
                .any(|string| is_near(word.comparable(*exact), string, *distance, *swaps))
            {
                found.push(*fact);
            }
        }
        for RegexFacts { set, facts, needs_digit } in &self.regexes {
            if (word.has_digit || !needs_digit) && set.is_match(&word.text) {
                found.extend(set.matches(&word.text).into_iter().map(|index| facts[index]));
            }
        }
    }
}
