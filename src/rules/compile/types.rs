//! The facts of each word type that a thread has met.
//!
//! Most types have the same facts as many others. Those make one *kind*, so the tables stay small.

use hashbrown::HashMap;

use super::fact_id::FactId;
use super::facts::Facts;
use super::gate::Gate;
use super::gates::Gates;
use super::index::WakeIndex;
use super::strings::Continuations;
use crate::lexicon::{Lexicon, WordId};
use crate::rules::syntax::Locus;

/// The little that is asked of most tokens. It is kept apart, so that it stays in the processor's cache.
#[derive(Clone, Copy, Debug)]
pub(in crate::rules) struct TypeSummary {
    kind: u32,
    /// A bit for each locus at which some rule waits for one of its facts.
    loci: u16,
    flags: u8,
}

impl TypeSummary {
    const EXTENDS_RIGHT: u8 = 1;
    const EXTENDS_LEFT: u8 = 2;
    const OPENS_STARTER: u8 = 4;
    const STARTS: u8 = 8;

    /// That of a word of the same kind as `self`, from which a walk may find what is `beyond`.
    fn with(self, beyond: Continuations) -> Self {
        let flag = |flag: u8, is_set: bool| if is_set { flag } else { 0 };
        let flags = flag(Self::EXTENDS_RIGHT, beyond.extends[0])
            | flag(Self::EXTENDS_LEFT, beyond.extends[1])
            | flag(Self::OPENS_STARTER, beyond.opens_starter)
            | flag(Self::STARTS, beyond.opens_starter);
        Self { flags: self.flags | flags, ..self }
    }

    pub(in crate::rules) fn wakes(self, locus: Locus) -> bool {
        self.loci >> locus as u16 & 1 == 1
    }

    /// Whether a longer string opens with it or, `leftward`, closes with it.
    pub(in crate::rules) fn extends(self, leftward: bool) -> bool {
        self.flags & if leftward { Self::EXTENDS_LEFT } else { Self::EXTENDS_RIGHT } != 0
    }

    /// Whether a seed, a name or a pattern waits for one of the strings that open with it.
    pub(in crate::rules) fn opens_starter(self) -> bool {
        self.flags & Self::OPENS_STARTER != 0
    }
}

#[derive(Clone, Copy, Debug)]
struct FactList {
    /// A bit for each fact, modulo 64: most questions are settled here.
    signature: u64,
    start: u32,
    end: u32,
}

/// It serves one `Lexicon`.
#[derive(Clone, Debug, Default)]
pub(in crate::rules) struct TypeFacts {
    /// By type.
    summaries: Vec<TypeSummary>,
    /// Each kind's summary, by its facts and by the ends of strings that it is.
    kinds: HashMap<KindKey, TypeSummary>,
    /// These two are by kind.
    lists: Vec<FactList>,
    gate_rows: Vec<u64>,
    row_length: usize,
    facts: Vec<FactId>,
    key: KindKey,
}

type KindKey = (Vec<FactId>, Vec<(FactId, bool)>);

impl TypeFacts {
    pub(in crate::rules) fn catch_up(
        &mut self,
        facts: &Facts,
        index: &WakeIndex,
        gates: &Gates,
        lexicon: &Lexicon,
    ) {
        self.row_length = gates.row_length();
        for word in &lexicon.words()[self.summaries.len()..] {
            let (own, ends) = &mut self.key;
            own.clear();
            ends.clear();
            let beyond = facts.strings.of_word(word, own);
            facts.push_spelling_facts(word, own);
            if beyond.extends.contains(&true) {
                ends.extend(facts.strings.ends_in(word));
            }
            let kind = match self.kinds.get(&self.key) {
                Some(&kind) => kind,
                None => self.add_kind(index, gates),
            };
            self.summaries.push(kind.with(beyond));
        }
    }

    /// Adds the kind that `self.key` describes.
    fn add_kind(&mut self, index: &WakeIndex, gates: &Gates) -> TypeSummary {
        let (own, ends) = &self.key;
        let has_starter = own.iter().any(|fact| !index.starters[fact.index()].is_empty());
        let summary = TypeSummary {
            kind: self.lists.len() as u32,
            loci: own.iter().fold(0, |loci, fact| loci | index.loci[fact.index()]),
            flags: if has_starter { TypeSummary::STARTS } else { 0 },
        };
        self.lists.push(FactList {
            signature: own.iter().fold(0, |signature, fact| signature | 1 << (fact.0 % 64)),
            start: self.facts.len() as u32,
            end: (self.facts.len() + own.len()) as u32,
        });
        self.facts.extend(own);
        let both_ways = own.iter().flat_map(|&fact| [(fact, false), (fact, true)]);
        gates.push_row(both_ways.chain(ends.iter().copied()), &mut self.gate_rows);
        self.kinds.insert(self.key.clone(), summary);
        summary
    }

    /// Lists the tokens at which a seed, a name or a pattern may start.
    pub(in crate::rules) fn find_starts(&self, words: &[WordId], tokens: &mut Vec<usize>) {
        tokens.resize(words.len() + 1, 0);
        // No branch depends on a word, since none could be predicted.
        let mut count = 0;
        for (token, word) in words.iter().enumerate() {
            tokens[count] = token;
            count += usize::from(self.summaries[word.index()].flags & TypeSummary::STARTS != 0);
        }
        tokens.truncate(count);
    }

    #[inline]
    pub(in crate::rules) fn summary(&self, word: WordId) -> TypeSummary {
        self.summaries[word.index()]
    }

    #[inline]
    fn kind(&self, word: WordId) -> usize {
        self.summaries[word.index()].kind as usize
    }

    #[inline]
    pub(in crate::rules) fn of(&self, word: WordId) -> &[FactId] {
        let list = self.lists[self.kind(word)];
        &self.facts[list.start as usize..list.end as usize]
    }

    #[inline]
    pub(in crate::rules) fn has(&self, word: WordId, fact: FactId) -> bool {
        self.lists[self.kind(word)].signature >> (fact.0 % 64) & 1 == 1
            && self.of(word).contains(&fact)
    }

    #[inline]
    pub(in crate::rules) fn passes(&self, word: WordId, gate: Gate) -> bool {
        let bits = self.gate_rows[self.kind(word) * self.row_length + usize::from(gate.bit / 64)];
        bits >> (gate.bit % 64) & 1 == 1
    }
}
