//! Walks the index along a text, to list the names that may start at a token.

use std::ops::Range;

use hashbrown::HashSet;
use itertools::Itertools;

use super::compare::Likeness;
use super::equate::{Equations, Member, hash_of_group};
use super::index::{EMPTY, Index, Opener, bit_of, key_of};
use super::matching::{MAX_SKIPPED, Matching};
use crate::lexicon::{Passage, mix};

/// The bits of every symbol.
const ANY: u64 = u64::MAX;

/// One thread's knowledge of the word types of one `Lexicon`, for one dictionary.
#[derive(Default)]
pub(super) struct TypeCache {
    /// For each word type. Most tokens need no more.
    starts: Vec<Start>,
    /// For each word type, its place in `atoms`.
    types: Vec<Range<u32>>,
    atoms: Vec<TypeAtom>,
    near: Vec<(u64, Opener)>,
    pending: Vec<State>,
    /// The states after an equated word, which are all that can be reached in two ways.
    reached: HashSet<State>,
}

/// A name may start at a token only if its `followers` share a bit with the next token's `first`.
struct Start {
    followers: u64,
    /// The `bit_of` each symbol that may be read first from this word.
    first: u64,
}

struct TypeAtom {
    hash: u64,
    symbol: u64,
    opener: Opener,
    is_skipped: bool,
    opens_equated_word: bool,
    /// Whether it may be a letter too many, or the wrong letter, in an unspaced script.
    may_be_stray: bool,
    /// In the cache's `near`: what it may be a typo for.
    near: Range<u32>,
}

/// The place before an atom of the text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    token: usize,
    atom: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    at: Position,
    hash: u64,
    /// The `bit_of` each symbol that may come next.
    followers: u64,
    has_typo: bool,
    skipped: u8,
}

/// Some names that may run from the start of a search to the token before `end`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidate {
    pub(super) end: usize,
    /// In the index, and how many names it has there.
    pub(super) key: u32,
    pub(super) count: usize,
    /// The best that they can be spelt by this way of reading the text.
    pub(super) best: Likeness,
}

pub(super) struct Search<'a> {
    index: &'a Index,
    equations: &'a Equations,
    passage: &'a Passage<'a>,
    cache: &'a mut TypeCache,
}

impl TypeCache {
    fn add_type(&mut self, text: &str, index: &Index, matching: &Matching, equations: &Equations) {
        let first = self.atoms.len();
        for atom in matching.atoms(text) {
            let typos = index.typos.as_ref().filter(|_| !atom.is_unspaced());
            let start = self.near.len();
            // An equated word is known by its key, and any other by its form.
            for form in [&atom.key, atom.form()].into_iter().dedup() {
                for symbol in typos.map_or(Vec::new(), |typos| typos.symbols_near(form)) {
                    self.near.push((symbol, index.opener(symbol).unwrap_or_default()));
                }
            }
            self.atoms.push(TypeAtom {
                hash: atom.hash,
                symbol: atom.symbol,
                opener: index.opener(atom.symbol).unwrap_or_default(),
                is_skipped: atom.is_skipped,
                opens_equated_word: !equations.starting_with(atom.hash).is_empty(),
                may_be_stray: index.has_unspaced_typos && atom.is_unspaced(),
                near: start as u32..self.near.len() as u32,
            });
        }
        let atoms = &self.atoms[first..];
        let may_start = atoms.first().is_some_and(|atom| {
            atom.opener.is_name
                || atom.opener.followers != 0
                || atom.opens_equated_word
                || atom.may_be_stray
                || !atom.near.is_empty()
                || (atom.is_skipped && atoms.len() > 1)
        });
        let plain = atoms.first().filter(|atom| !atom.is_skipped && !atom.opens_equated_word);
        let followers = match plain {
            _ if !may_start => 0,
            Some(atom) if atoms.len() == 1 && !atom.opener.is_name && index.typos.is_none() => {
                atom.opener.followers
            }
            _ => ANY,
        };
        self.starts.push(Start { followers, first: plain.map_or(ANY, |atom| bit_of(atom.symbol)) });
        self.types.push(first as u32..self.atoms.len() as u32);
    }
}

impl<'a> Search<'a> {
    pub(super) fn new(
        index: &'a Index,
        matching: &Matching,
        equations: &'a Equations,
        passage: &'a Passage<'a>,
        cache: &'a mut TypeCache,
    ) -> Self {
        for word in &passage.lexicon.words()[cache.types.len()..] {
            cache.add_type(word.comparable(true), index, matching, equations);
        }
        Self { index, equations, passage, cache }
    }

    #[inline]
    pub(super) fn may_start(&self, token: usize) -> bool {
        let starts = &self.cache.starts;
        let next = self.passage.words.get(token + 1).map_or(ANY, |word| starts[word.index()].first);
        starts[self.passage.words[token].index()].followers & next != 0
    }

    /// Appends the candidates from `start`, in no order.
    pub(super) fn candidates(&mut self, start: usize, found: &mut Vec<Candidate>) {
        let mut pending = std::mem::take(&mut self.cache.pending);
        let mut reached = std::mem::take(&mut self.cache.reached);
        reached.clear();
        let at = Position { token: start, atom: 0 };
        pending.push(State { at, hash: EMPTY, followers: ANY, has_typo: false, skipped: 0 });
        while let Some(state) = pending.pop() {
            let is_new_paragraph = state.at.token > start
                && self
                    .passage
                    .tokens
                    .get(state.at.token)
                    .is_none_or(|token| token.follows_certain_break());
            if !is_new_paragraph {
                self.advance(state, start, &mut pending, &mut reached, found);
            }
        }
        self.cache.pending = pending;
        self.cache.reached = reached;
    }

    /// Tries each way to read the atom at `state`.
    fn advance(
        &self,
        state: State,
        start: usize,
        pending: &mut Vec<State>,
        reached: &mut HashSet<State>,
        found: &mut Vec<Candidate>,
    ) {
        let Some((atom, next)) = self.atom_at(state.at) else {
            // A token with no atoms is passed over.
            let at = Position { token: state.at.token + 1, atom: 0 };
            return pending.push(State { at, ..state });
        };
        let has_started = state.hash != EMPTY || state.has_typo;
        if atom.is_skipped && state.skipped < MAX_SKIPPED && (has_started || next.token == start) {
            pending.push(State { at: next, skipped: state.skipped + 1, ..state });
        }
        let is_first = state.hash == EMPTY;
        let ahead = if is_first { self.bits_ahead(next) } else { 0 };
        // `opener` is what `symbol` does as the first of a name, and `ahead` what may follow it.
        let mut read = |symbol: u64,
                        opener: Opener,
                        ahead: u64,
                        at: Position,
                        has_typo: bool,
                        may_repeat: bool| {
            let (hash, followers) = if is_first {
                if !opener.is_name && opener.followers & ahead == 0 {
                    return;
                }
                (mix([EMPTY, symbol]), opener.followers)
            } else {
                let may_follow = state.followers & bit_of(symbol) != 0;
                let Some(hash) = may_follow.then(|| self.index.step(state.hash, symbol)).flatten()
                else {
                    return;
                };
                (hash, ANY)
            };
            let state = State { at, hash, followers, has_typo, skipped: 0 };
            if !may_repeat || reached.insert(state) {
                if !is_first || opener.is_name {
                    self.push_names(state, found);
                }
                pending.push(state);
            }
        };
        if !atom.is_skipped {
            // What follows may still have the typo.
            let ahead = if self.index.typos.is_some() { ANY } else { ahead };
            read(atom.symbol, atom.opener, ahead, next, state.has_typo, false);
        }
        if atom.opens_equated_word {
            for member in self.equations.starting_with(atom.hash) {
                if let Some(after) = self.after_member(member, state.at) {
                    let symbol = hash_of_group(member.group);
                    let opener = self.index.opener(symbol).unwrap_or_default();
                    read(symbol, opener, ANY, after, state.has_typo, true);
                }
            }
        }
        if state.has_typo {
            return;
        }
        for &(symbol, opener) in &self.cache.near[atom.near.start as usize..atom.near.end as usize]
        {
            read(symbol, opener, ahead, next, true, false);
        }
        if atom.may_be_stray {
            let state = State { at: next, has_typo: true, skipped: 0, ..state };
            self.push_names(state, found);
            // To pass over any one of a run of the same letter leads to the same state.
            let is_repeated = self.atom_at(next).is_some_and(|(after, _)| {
                after.symbol == atom.symbol && !after.is_skipped && !after.opens_equated_word
            });
            if !is_repeated {
                pending.push(state);
            }
        }
    }

    fn push_names(&self, state: State, found: &mut Vec<Candidate>) {
        let end = state.at.token + usize::from(state.at.atom > 0);
        let mut look_up = |filed: Likeness| {
            let key = key_of(state.hash, filed);
            let count = self.index.names(key).len();
            if count > 0 {
                let best = if state.has_typo { Likeness::Typo } else { filed };
                found.push(Candidate { end, key, count, best });
            }
        };
        look_up(Likeness::Exact);
        if self.index.has_unspaced_typos {
            look_up(Likeness::Typo);
        }
    }

    /// The `bit_of` each symbol that can be read next from `at` with no typo.
    fn bits_ahead(&self, mut at: Position) -> u64 {
        for _ in 0..=MAX_SKIPPED {
            match self.atom_at(at) {
                Some((atom, _)) if atom.opens_equated_word => return ANY,
                Some((atom, next)) if atom.is_skipped => at = next,
                Some((atom, _)) => return bit_of(atom.symbol),
                None => return ANY,
            }
        }
        0
    }

    /// The atom at a position, and the position after it.
    fn atom_at(&self, Position { token, atom }: Position) -> Option<(&TypeAtom, Position)> {
        let range = &self.cache.types[self.passage.words.get(token)?.index()];
        let atoms = &self.cache.atoms[range.start as usize..range.end as usize];
        let next = if atom + 1 < atoms.len() {
            Position { token, atom: atom + 1 }
        } else {
            Position { token: token + 1, atom: 0 }
        };
        Some((atoms.get(atom)?, next))
    }

    fn after_member(&self, member: &Member, mut at: Position) -> Option<Position> {
        for wanted in &member.atoms {
            at = self.atom_at(at).filter(|(atom, _)| atom.hash == wanted.hash)?.1;
        }
        Some(at)
    }
}
