//! Words that stand for each other. In a name, each is replaced by its group.

use std::ops::Range;

use hashbrown::HashMap;

use super::matching::{Atom, Matching, as_compared};
use crate::lexicon::mix;

/// One word of a group. It may be several atoms, as `Corp.` and `有限公司` are.
#[derive(Debug)]
pub(super) struct Member {
    pub(super) atoms: Vec<Atom>,
    pub(super) group: usize,
}

impl Member {
    pub(super) fn opens(&self, atoms: &[Atom]) -> bool {
        self.atoms.len() <= atoms.len() && self.atoms.iter().zip(atoms).all(|(a, b)| a.key == b.key)
    }
}

/// A step of a name: one atom, or an equated word.
#[derive(Clone, Debug)]
pub(super) struct Symbol {
    /// In the name's atoms.
    pub(super) atoms: Range<usize>,
    pub(super) group: Option<usize>,
    pub(super) hash: u64,
}

#[derive(Debug, Default)]
pub(super) struct Equations {
    /// By the hash of their first atom.
    members: HashMap<u64, Vec<Member>>,
    /// For each group, its members of one atom, which may have a typo.
    pub(super) single_words: Vec<Vec<Atom>>,
}

pub(super) fn hash_of_group(group: usize) -> u64 {
    mix([0x6571_7561_7465, group as u64])
}

impl Equations {
    pub(super) fn new(matching: &Matching) -> Self {
        let mut equations = Self::default();
        for (group, words) in matching.equated.iter().enumerate() {
            let mut single_words = Vec::new();
            for word in words {
                let atoms: Vec<Atom> = matching.atoms(&as_compared(word)).collect();
                if let [atom] = &atoms[..] {
                    single_words.push(atom.clone());
                }
                if let Some(first) = atoms.first() {
                    equations.members.entry(first.hash).or_default().push(Member { atoms, group });
                }
            }
            equations.single_words.push(single_words);
        }
        equations
    }

    pub(super) fn starting_with(&self, atom: u64) -> &[Member] {
        self.members.get(&atom).map_or(&[], Vec::as_slice)
    }

    /// Replaces `symbols` with those of a name's `atoms`. The longest equated word is taken first.
    pub(super) fn fill_symbols(&self, atoms: &[Atom], symbols: &mut Vec<Symbol>) {
        symbols.clear();
        let mut at = 0;
        while let Some(atom) = atoms.get(at) {
            let members = self.starting_with(atom.hash).iter();
            let member = members
                .filter(|member| member.opens(&atoms[at..]))
                .max_by_key(|member| member.atoms.len());
            let end = at + member.map_or(1, |member| member.atoms.len());
            let group = member.map(|member| member.group);
            if group.is_some() || !atom.is_skipped {
                symbols.push(Symbol {
                    atoms: at..end,
                    group,
                    hash: group.map_or(atom.symbol, hash_of_group),
                });
            }
            at = end;
        }
    }
}
