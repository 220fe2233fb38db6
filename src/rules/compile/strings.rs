//! Every string of every rule and list in one trie, whose nodes are hashes of the atoms so far.

use std::ops::Range;

use hashbrown::HashMap;

use super::fact_id::FactId;
use super::long_strings::{LONGEST_WALK, LongString, LongStrings, TextHashes};
use crate::lexicon::korean;
use crate::lexicon::{AtomHash, Passage, Word, atoms, broken_spellings, comparable, fold};
use crate::rules::meaning::Site;
use crate::text::{Span, is_blank};

/// A node lists this many entries that are matched with case. Any more are filed by their spelling.
const FEW_CASED: u8 = 8;

/// Whether a string may leave out a full stop that is part of the last token, as `Inc` may for `Inc.`
#[derive(Clone, Copy, PartialEq)]
pub(in crate::rules) enum FinalStop {
    Needed,
    Optional,
}

/// How rules use a string.
#[derive(Clone, Copy, Default)]
pub(in crate::rules) struct Uses {
    /// It is matched from its end.
    pub(in crate::rules) leftward: bool,
    /// A seed, a name or a pattern waits for it.
    pub(in crate::rules) starts: bool,
    /// A gate must know the words that open or close it.
    pub(in crate::rules) is_gated: bool,
}

/// What a walk may find beyond some atoms.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::rules) struct Continuations {
    /// Whether a longer entry opens with them, and whether one closes with them.
    pub(in crate::rules) extends: [bool; 2],
    /// Whether an entry that `starts` something opens with them.
    pub(in crate::rules) opens_starter: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct TrieNode {
    /// One more than the index of the latest entry that is exactly this.
    last_entry: u32,
    cased_entries: u8,
    beyond: Continuations,
}

#[derive(Clone, Debug)]
struct TrieEntry {
    fact: FactId,
    exact: bool,
    /// Whether it matches only where a word is hyphenated over two lines.
    needs_break: bool,
    /// In `letters`.
    spelling: Range<u32>,
    earlier_entry: u32,
}

#[derive(Clone, Debug, Default)]
pub(in crate::rules) struct Strings {
    nodes: HashMap<u64, TrieNode>,
    /// The `last_entry` of each spelling that its node has no room for.
    cased: HashMap<u64, u32>,
    /// The gated facts whose strings open with some atoms or, if `true`, close with them.
    ends: HashMap<u64, Vec<(FactId, bool)>>,
    /// The long strings again: those in any case, and those with case.
    long: [LongStrings; 2],
    entries: Vec<TrieEntry>,
    letters: String,
    hashes: Vec<AtomHash>,
}

/// `Inc` for `Inc.`
fn stem(word: &Word) -> Option<&str> {
    word.folded().strip_suffix('.').filter(|stem| stem.ends_with(char::is_alphanumeric))
}

/// A fact's strings are added together, so only the last two of `ends` can be the same as `end`.
fn note_end(ends: &mut Vec<(FactId, bool)>, end: (FactId, bool)) {
    if !ends[ends.len().saturating_sub(2)..].contains(&end) {
        ends.push(end);
    }
}

impl Strings {
    pub(super) fn with_capacity(entries: usize) -> Self {
        Self {
            nodes: HashMap::with_capacity(entries * 3 / 2),
            entries: Vec::with_capacity(entries),
            ..Self::default()
        }
    }

    pub(in crate::rules) fn add(&mut self, fact: FactId, string: &str, exact: bool, uses: Uses) {
        let spelling = comparable(string, exact);
        let entry = TrieEntry { fact, exact, needs_break: false, spelling: 0..0, earlier_entry: 0 };
        for broken in broken_spellings(&spelling) {
            self.insert(&broken, TrieEntry { needs_break: true, ..entry.clone() }, uses);
        }
        self.insert(&spelling, entry, uses);
    }

    /// Fills in where `entry` is spelt and which entry comes before it.
    fn insert(&mut self, spelling: &str, entry: TrieEntry, uses: Uses) {
        self.hashes.clear();
        self.hashes.extend(atoms(&fold(spelling)).map(AtomHash::of_atom));
        let Some((&last, opening)) = self.hashes.split_last() else { return };
        let mut hash = AtomHash::EMPTY;
        for &atom in opening {
            hash = hash.then(atom);
            let beyond = &mut self.nodes.entry(hash.value()).or_default().beyond;
            beyond.extends[0] = true;
            beyond.opens_starter |= uses.starts;
            if uses.is_gated {
                note_end(self.ends.entry(hash.value()).or_default(), (entry.fact, false));
            }
        }
        let node = self.nodes.entry(hash.then(last).value()).or_default();
        let mut last_entry = &mut node.last_entry;
        if entry.exact && node.cased_entries == FEW_CASED {
            last_entry = self.cased.entry(AtomHash::of(spelling).value()).or_default();
        } else {
            node.cased_entries += u8::from(entry.exact);
        }
        if self.hashes.len() > LONGEST_WALK {
            self.long[usize::from(entry.exact)].strings.push(LongString {
                fact: entry.fact,
                spelling: spelling.into(),
                atoms: atoms(spelling).count(),
                needs_break: entry.needs_break,
                is_korean: spelling.contains(korean::is_syllable),
            });
        }
        let start = self.letters.len() as u32;
        self.letters.push_str(spelling);
        self.entries.push(TrieEntry {
            spelling: start..self.letters.len() as u32,
            earlier_entry: *last_entry,
            ..entry
        });
        *last_entry = self.entries.len() as u32;
        if uses.leftward {
            let mut hash = AtomHash::EMPTY;
            for &atom in self.hashes[1..].iter().rev() {
                hash = atom.then(hash);
                self.nodes.entry(hash.value()).or_default().beyond.extends[1] = true;
                if uses.is_gated {
                    note_end(self.ends.entry(hash.value()).or_default(), (entry.fact, true));
                }
            }
        }
    }

    /// The facts and spellings of those entries at `node` that `words` spell, with `rest` left over.
    fn verified<'a>(
        &'a self,
        node: TrieNode,
        words: impl Iterator<Item = &'a Word> + Clone,
        rest: &'a str,
    ) -> impl Iterator<Item = (FactId, &'a str)> {
        let entry = |number: u32| self.entries.get((number as usize).checked_sub(1)?);
        let from =
            |last: u32| std::iter::successors(entry(last), move |later| entry(later.earlier_entry));
        let is_full = node.cased_entries == FEW_CASED;
        let more = if is_full { self.last_cased(words.clone(), rest) } else { 0 };
        from(node.last_entry).chain(from(more)).filter_map(move |entry| {
            if entry.needs_break && !words.clone().any(|word| word.is_broken) {
                return None;
            }
            let letters = &self.letters[entry.spelling.start as usize..entry.spelling.end as usize];
            let is_visible = |c: &char| !is_blank(*c);
            let found = words.clone().flat_map(|word| word.comparable(entry.exact).chars());
            let wanted = letters.chars().filter(is_visible).chain(rest.chars());
            found.filter(is_visible).eq(wanted).then_some((entry.fact, letters))
        })
    }

    /// The `last_entry` in `cased` for `words`, less the `rest` that they end with.
    #[cold]
    fn last_cased<'a>(&self, words: impl Iterator<Item = &'a Word>, rest: &str) -> u32 {
        let mut all: Vec<&str> = words.flat_map(|word| atoms(word.comparable(true))).collect();
        all.pop_if(|last| *last == rest);
        let hash = all.into_iter().map(AtomHash::of_atom).fold(AtomHash::EMPTY, AtomHash::then);
        self.cased.get(&hash.value()).copied().unwrap_or(0)
    }

    /// Appends the facts that `word` has alone. Returns what more `walk` could find from it.
    pub(in crate::rules) fn of_word(&self, word: &Word, facts: &mut Vec<FactId>) -> Continuations {
        let node = self.nodes.get(&word.folded_hash().value()).copied().unwrap_or_default();
        facts.extend(self.verified(node, [word].into_iter(), "").map(|(fact, _)| fact));
        let has_stem =
            stem(word).is_some_and(|stem| self.nodes.contains_key(&AtomHash::of(stem).value()));
        let mut beyond = node.beyond;
        beyond.extends[0] |= has_stem;
        beyond.opens_starter |= has_stem;
        beyond
    }

    /// The gated facts of the longer strings that open with `word` or, if `true`, close with it.
    pub(super) fn ends_in(&self, word: &Word) -> &[(FactId, bool)] {
        self.ends.get(&word.folded_hash().value()).map_or(&[], Vec::as_slice)
    }

    /// Visits each entry of two or more tokens that starts at `site`, the shortest first; with an
    /// optional stop, those of one token too.
    #[inline]
    pub(in crate::rules) fn walk(
        &self,
        passage: &Passage<'_>,
        hashes: &TextHashes,
        site: Site,
        stop: FinalStop,
        mut visit: impl FnMut(FactId, Span),
    ) {
        let mut before = AtomHash::EMPTY;
        let mut next = Some(site);
        while let Some(at) = next {
            let word = passage.word(at.token);
            let span = Span::at(site.token).union(Span::at(at.token));
            let words = span.range().map(|token| passage.word(token));
            if stop == FinalStop::Optional
                && let Some(&node) = stem(word)
                    .and_then(|stem| self.nodes.get(&before.then(AtomHash::of(stem)).value()))
            {
                for (fact, string) in self.verified(node, words.clone(), ".") {
                    if !korean::adds_space(passage, span, string) {
                        visit(fact, span);
                    }
                }
            }
            before = if site.leftward {
                word.folded_hash().then(before)
            } else {
                before.then(word.folded_hash())
            };
            if span.len() > 1 {
                let Some(&node) = self.nodes.get(&before.value()) else { return };
                for (fact, string) in self.verified(node, words, "") {
                    if !korean::adds_space(passage, span, string) {
                        visit(fact, span);
                    }
                }
                if !node.beyond.extends[usize::from(site.leftward)] {
                    return;
                }
                if span.len() == LONGEST_WALK && !site.leftward {
                    for (span, fact) in self.beyond_walk(passage, hashes, site, stop) {
                        visit(fact, span);
                    }
                    return;
                }
            }
            next = at.next(passage);
        }
    }

    /// The entries from `site` that are too long to walk to, the shortest first.
    #[cold]
    fn beyond_walk(
        &self,
        passage: &Passage<'_>,
        hashes: &TextHashes,
        site: Site,
        stop: FinalStop,
    ) -> Vec<(Span, FactId)> {
        let sentence = || passage.sentences[passage.sentence_index(site.token)];
        let room = Span::new(site.token, site.within.unwrap_or_else(sentence).end);
        let has_spare_stop =
            |token: usize| stop == FinalStop::Optional && stem(passage.word(token)).is_some();
        let mut found = Vec::new();
        for (exact, long) in [false, true].into_iter().zip(&self.long) {
            long.find(passage, hashes, exact, room, has_spare_stop, &mut found);
        }
        found.sort_unstable();
        found
    }
}
