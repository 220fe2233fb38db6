//! All the tests of a single word, decided together once for each word type.

use std::collections::BTreeMap;

use compact_str::CompactString;
use hashbrown::HashMap;
use regex::{RegexSet, RegexSetBuilder};

use super::fact_id::FactId;
use super::index::WakeIndex;
use super::strings::{Continuations, Strings, Uses};
use crate::error::{Error, Result};
use crate::kernel::prefetch;
use crate::lexicon::{Lexicon, Word, WordId, comparable, shape};
use crate::rules::meaning::is_near;
use crate::rules::set::List;
use crate::rules::syntax::{Locus, Predicate};

/// Expressions are matched this many at a time, which bounds each automaton.
const REGEXES_PER_SET: usize = 32;

#[derive(Clone, PartialEq, Eq, Hash)]
enum FactDefinition<'a> {
    Strings { strings: &'a [String], exact: bool },
    List { name: &'a str, exact: bool },
    Affixes { strings: &'a [String], is_prefix: bool },
    Predicate(Predicate),
    Shape(&'a str),
    Regex(String),
    Near { distance: u8, exact: bool, strings: &'a [String] },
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

    fn define(&mut self, definition: FactDefinition<'a>, leftward: bool) -> FactId {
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

    pub(super) fn affixes(
        &mut self,
        strings: &'a [String],
        is_prefix: bool,
        leftward: bool,
    ) -> FactId {
        self.define(FactDefinition::Affixes { strings, is_prefix }, leftward)
    }

    pub(super) fn predicate(&mut self, predicate: Predicate) -> FactId {
        self.define(FactDefinition::Predicate(predicate), false)
    }

    pub(super) fn shape(&mut self, shape: &'a str) -> FactId {
        self.define(FactDefinition::Shape(shape), false)
    }

    pub(super) fn regex(&mut self, anchored: String) -> FactId {
        self.define(FactDefinition::Regex(anchored), false)
    }

    pub(super) fn near(&mut self, distance: u8, exact: bool, strings: &'a [String]) -> FactId {
        self.define(FactDefinition::Near { distance, exact, strings }, false)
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

    pub(super) fn finish(self, index: &WakeIndex) -> Result<Facts> {
        let ids = (0..self.count() as u32).map(FactId);
        let mut facts = Facts {
            strings: Strings::with_capacity(ids.clone().map(|fact| self.size(fact)).sum()),
            ..Facts::default()
        };
        let mut regexes = Vec::new();
        for (fact, (definition, leftward)) in ids.zip(&self.definitions) {
            let (entries, exact) = self.entries(fact);
            let uses =
                Uses { leftward: *leftward, starts: !index.starters[fact.index()].is_empty() };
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
                &FactDefinition::Near { distance, exact, strings } => {
                    let strings = strings.iter().map(|string| comparable(string, exact)).collect();
                    facts.near.push(NearStrings { fact, distance, exact, strings });
                }
                FactDefinition::Strings { .. } | FactDefinition::List { .. } => {}
            }
        }
        for some in regexes.chunks(REGEXES_PER_SET) {
            let set = RegexSetBuilder::new(some.iter().map(|(expression, _)| expression))
                .size_limit(64 << 20)
                .build();
            let set = set.map_err(|error| {
                Error::rules(error.to_string()).with_cure("simplify the `regex` tests")
            })?;
            facts.regexes.push((set, some.iter().map(|&(_, fact)| fact).collect()));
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
    strings: Vec<CompactString>,
}

#[derive(Clone, Debug, Default)]
pub(in crate::rules) struct Facts {
    pub(in crate::rules) strings: Strings,
    /// Suffixes, then prefixes.
    affixes: [Affixes; 2],
    predicates: Vec<(Predicate, FactId)>,
    shapes: HashMap<CompactString, FactId>,
    regexes: Vec<(RegexSet, Vec<FactId>)>,
    near: Vec<NearStrings>,
}

impl Facts {
    fn push_spelling_facts(&self, word: &Word, found: &mut Vec<FactId>) {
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
        for NearStrings { fact, distance, exact, strings } in &self.near {
            if strings.iter().any(|string| is_near(word.comparable(*exact), string, *distance)) {
                found.push(*fact);
            }
        }
        for (set, facts) in self.regexes.iter().filter(|(set, _)| set.is_match(&word.text)) {
            found.extend(set.matches(&word.text).into_iter().map(|index| facts[index]));
        }
    }
}

/// What is known of one word type.
#[derive(Clone, Copy, Debug)]
pub(in crate::rules) struct WordTypeSummary {
    /// A bit for each fact, modulo 64: most questions are settled here.
    signature: u64,
    start: u32,
    end: u32,
    /// A bit for each locus at which some rule waits for one of its facts.
    loci: u16,
    /// Whether a longer string opens with it, and whether one closes with it.
    pub(in crate::rules) extends: [bool; 2],
    /// Whether a seed, a name or a pattern waits for one of the strings that open with it.
    pub(in crate::rules) opens_starter: bool,
}

impl WordTypeSummary {
    pub(in crate::rules) fn wakes(self, locus: Locus) -> bool {
        self.loci >> locus as u16 & 1 == 1
    }
}

/// The facts of each word type in one `Lexicon`.
#[derive(Clone, Debug, Default)]
pub(in crate::rules) struct TypeFacts {
    pub(in crate::rules) entries: Vec<WordTypeSummary>,
    /// For each type, whether a seed, a name or a pattern may start at it.
    starts: Vec<bool>,
    facts: Vec<FactId>,
}

impl TypeFacts {
    pub(in crate::rules) fn catch_up(
        &mut self,
        facts: &Facts,
        index: &WakeIndex,
        lexicon: &Lexicon,
    ) {
        for word in &lexicon.words()[self.entries.len()..] {
            let start = self.facts.len();
            let Continuations { extends, opens_starter } =
                facts.strings.of_word(word, &mut self.facts);
            facts.push_spelling_facts(word, &mut self.facts);
            let own = &self.facts[start..];
            let anchors = own.iter().flat_map(|fact| &index.anchors[fact.index()]);
            self.starts.push(
                opens_starter || own.iter().any(|fact| !index.starters[fact.index()].is_empty()),
            );
            self.entries.push(WordTypeSummary {
                signature: own.iter().fold(0, |signature, fact| signature | 1 << (fact.0 % 64)),
                start: start as u32,
                end: self.facts.len() as u32,
                loci: anchors.fold(0, |loci, anchor| loci | 1 << anchor.locus as u16),
                extends,
                opens_starter,
            });
        }
    }

    /// Lists the tokens at which a seed, a name or a pattern may start, and starts to fetch their facts.
    pub(in crate::rules) fn find_starts(&self, words: &[WordId], tokens: &mut Vec<usize>) {
        tokens.resize(words.len() + 1, 0);
        // No branch depends on a word, since none could be predicted.
        let mut count = 0;
        for (token, word) in words.iter().enumerate() {
            tokens[count] = token;
            count += usize::from(self.starts[word.index()]);
        }
        tokens.truncate(count);
        for &token in tokens.iter() {
            // Rules look at the neighbours too.
            for word in &words[token.saturating_sub(1)..words.len().min(token + 2)] {
                prefetch(&self.entries, word.index());
            }
        }
    }

    pub(in crate::rules) fn of(&self, word: WordId) -> &[FactId] {
        let entry = self.entries[word.index()];
        &self.facts[entry.start as usize..entry.end as usize]
    }

    #[inline]
    pub(in crate::rules) fn has(&self, word: WordId, fact: FactId) -> bool {
        self.entries[word.index()].signature >> (fact.0 % 64) & 1 == 1
            && self.of(word).contains(&fact)
    }
}
