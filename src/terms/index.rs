//! A table's names, filed under the hashes of their symbols.
//!
//! It is a trie with no nodes: a filter says whether any name opens with the symbols read so far. So
//! it takes a few bytes a name, and is built in one pass.

use hashbrown::HashMap;

use super::compare::Likeness;
use super::equate::{Equations, hash_of_group};
use super::hashing::AtomHasher;
use super::matching::Matching;
use super::postings::{KeyFilter, Postings, short};
use super::table::Table;
use super::typos::{TypoIndex, Vocabulary};
use crate::lexicon::mix;

/// The hash of no symbols. `mix` adds one.
pub(super) const EMPTY: u64 = 0;

/// What the names that open with one symbol do next. Most words of a text open some name of a large
/// table, so this is kept with each word type, where it spares a look at the large tables.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Opener {
    /// The `bit_of` each symbol that comes second.
    pub(super) followers: u64,
    pub(super) is_name: bool,
}

pub(super) fn bit_of(symbol: u64) -> u64 {
    1 << (symbol % 64)
}

/// The key of the names whose symbols have `hash`: all of them, or with a typo all but one.
pub(super) fn key_of(hash: u64, likeness: Likeness) -> u32 {
    short(hash ^ likeness as u64)
}

#[derive(Debug)]
pub(super) struct Index {
    openers: HashMap<u64, Opener>,
    /// Every opening of two or more symbols, whole names included.
    openings: KeyFilter,
    names: Postings,
    pub(super) typos: Option<TypoIndex>,
    /// Whether any name with a letter of an unspaced script may have a typo.
    pub(super) has_unspaced_typos: bool,
}

#[derive(Default)]
struct Keys {
    openers: HashMap<u64, Opener>,
    openings: Vec<u32>,
    names: Vec<(u32, u32)>,
}

impl Keys {
    fn add(&mut self, name: usize, likeness: Likeness, symbols: impl Iterator<Item = u64>) {
        let mut symbols = symbols.peekable();
        let Some(first) = symbols.next() else { return };
        let opener = self.openers.entry(first).or_default();
        match symbols.peek() {
            Some(&second) => opener.followers |= bit_of(second),
            None => opener.is_name = true,
        }
        let mut hash = mix([EMPTY, first]);
        for symbol in symbols {
            hash = mix([hash, symbol]);
            self.openings.push(short(hash));
        }
        self.names.push((key_of(hash, likeness), name as u32));
    }
}

impl Index {
    pub(super) fn new(table: &Table, matching: &Matching, equations: &Equations) -> Self {
        let mut keys = Keys::default();
        let mut vocabulary = Vocabulary::default();
        let mut has_unspaced_typos = false;
        let mut atoms = Vec::new();
        let mut symbols = Vec::new();
        let mut hasher = AtomHasher::new(matching);
        for name in 0..table.name_count() {
            let allows_typo = matching.allows_typo_in(table.name(name));
            matching.each_spelling(table.name(name), |spelling, _| {
                if !allows_typo && matching.equated.is_empty() {
                    keys.add(name, Likeness::Exact, hasher.hashes(spelling).iter().copied());
                    return;
                }
                atoms.clear();
                atoms.extend(matching.atoms(spelling));
                equations.fill_symbols(&atoms, &mut symbols);
                keys.add(name, Likeness::Exact, symbols.iter().map(|symbol| symbol.hash));
                if !allows_typo {
                    return;
                }
                for (index, symbol) in
                    symbols.iter().enumerate().filter(|(_, symbol)| symbol.group.is_none())
                {
                    let atom = &atoms[symbol.atoms.start];
                    vocabulary.add(atom, atom.form(), symbol.hash);
                    // Here a letter is a symbol, so the name itself is filed under its deletions.
                    let is_repeated = index > 0 && symbols[index - 1].hash == symbol.hash;
                    if atom.is_unspaced() && !is_repeated {
                        let others = symbols[..index].iter().chain(&symbols[index + 1..]);
                        keys.add(name, Likeness::Typo, others.map(|symbol| symbol.hash));
                        has_unspaced_typos = true;
                    }
                }
            });
        }
        for (group, words) in equations.single_words.iter().enumerate() {
            for word in words {
                vocabulary.add(word, &word.key, hash_of_group(group));
            }
        }
        let openings = KeyFilter::new(&keys.openings);
        drop(keys.openings);
        Self {
            openers: keys.openers,
            openings,
            names: Postings::new(keys.names),
            typos: matching.allows_typo.then(|| TypoIndex::new(vocabulary)),
            has_unspaced_typos,
        }
    }

    pub(super) fn opener(&self, symbol: u64) -> Option<Opener> {
        self.openers.get(&symbol).copied()
    }

    /// The hash of one or more symbols and then `symbol`, if some name may open with them.
    pub(super) fn step(&self, hash: u64, symbol: u64) -> Option<u64> {
        let next = mix([hash, symbol]);
        self.openings.may_hold(short(next)).then_some(next)
    }

    /// The names that may have this `key_of`.
    pub(super) fn names(&self, key: u32) -> impl ExactSizeIterator<Item = usize> {
        self.names.get(key)
    }
}
