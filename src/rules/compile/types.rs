//! The facts of each word type that a thread has met.

use super::fact_id::FactId;
use super::facts::Facts;
use super::index::WakeIndex;
use super::strings::Continuations;
use crate::kernel::prefetch;
use crate::lexicon::{Lexicon, WordId};
use crate::rules::syntax::Locus;

/// The little that is asked of most tokens. It is kept apart, so that it stays in the processor's cache.
#[derive(Clone, Copy, Debug)]
pub(in crate::rules) struct TypeSummary {
    /// A bit for each locus at which some rule waits for one of its facts.
    loci: u16,
    flags: u8,
}

impl TypeSummary {
    const EXTENDS_RIGHT: u8 = 1;
    const EXTENDS_LEFT: u8 = 2;
    const OPENS_STARTER: u8 = 4;
    const STARTS: u8 = 8;

    fn new(loci: u16, beyond: Continuations, has_starter: bool) -> Self {
        let flag = |flag: u8, is_set: bool| if is_set { flag } else { 0 };
        let flags = flag(Self::EXTENDS_RIGHT, beyond.extends[0])
            | flag(Self::EXTENDS_LEFT, beyond.extends[1])
            | flag(Self::OPENS_STARTER, beyond.opens_starter)
            | flag(Self::STARTS, beyond.opens_starter || has_starter);
        Self { loci, flags }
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
    summaries: Vec<TypeSummary>,
    lists: Vec<FactList>,
    facts: Vec<FactId>,
}

impl TypeFacts {
    pub(in crate::rules) fn catch_up(
        &mut self,
        facts: &Facts,
        index: &WakeIndex,
        lexicon: &Lexicon,
    ) {
        for word in &lexicon.words()[self.lists.len()..] {
            let start = self.facts.len();
            let beyond = facts.strings.of_word(word, &mut self.facts);
            facts.push_spelling_facts(word, &mut self.facts);
            let own = &self.facts[start..];
            let loci = own.iter().fold(0, |loci, fact| loci | index.loci[fact.index()]);
            let has_starter = own.iter().any(|fact| !index.starters[fact.index()].is_empty());
            self.summaries.push(TypeSummary::new(loci, beyond, has_starter));
            self.lists.push(FactList {
                signature: own.iter().fold(0, |signature, fact| signature | 1 << (fact.0 % 64)),
                start: start as u32,
                end: self.facts.len() as u32,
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
            count += usize::from(self.summaries[word.index()].flags & TypeSummary::STARTS != 0);
        }
        tokens.truncate(count);
        for &token in tokens.iter() {
            // Rules look at the neighbours too.
            for word in &words[token.saturating_sub(1)..words.len().min(token + 2)] {
                prefetch(&self.lists, word.index());
            }
        }
    }

    #[inline]
    pub(in crate::rules) fn summary(&self, word: WordId) -> TypeSummary {
        self.summaries[word.index()]
    }

    #[inline]
    pub(in crate::rules) fn of(&self, word: WordId) -> &[FactId] {
        let list = self.lists[word.index()];
        &self.facts[list.start as usize..list.end as usize]
    }

    #[inline]
    pub(in crate::rules) fn has(&self, word: WordId, fact: FactId) -> bool {
        self.lists[word.index()].signature >> (fact.0 % 64) & 1 == 1
            && self.of(word).contains(&fact)
    }
}
