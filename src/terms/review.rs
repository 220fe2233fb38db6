//! What a table's author should know: its doubtful names, and why a text did not match.

use hashbrown::HashSet;
use itertools::Itertools;

use super::compare::Comparison;
use super::dictionary::Dictionary;
use super::equate::Equations;
use super::finder::TermCache;
use super::marks::ends_with_sign;
use super::matching::{CaseFolding, Matching, as_compared};
use crate::lexicon::Passage;
use crate::text::Span;

/// An option that makes matching looser: how it is written, what it sets aside, and how to turn it on.
type Loosening = (&'static str, &'static str, fn(&mut Matching));

const LOOSENINGS: [Loosening; 5] = [
    ("fold smart-case", "case", |matching| {
        if matching.case == CaseFolding::None {
            matching.case = CaseFolding::Smart;
        }
    }),
    ("fold case", "case", |matching| matching.case = CaseFolding::Full),
    ("fold accents", "accents", |matching| matching.folds_accents = true),
    ("fold punctuation", "punctuation", |matching| matching.folds_punctuation = true),
    ("typos 1", "one letter", |matching| matching.allows_typo = true),
];

/// A name that some tokens would spell with more options.
#[derive(Clone, Debug)]
pub(crate) struct NearMiss {
    pub(crate) name: String,
    pub(crate) differences: Vec<&'static str>,
    pub(crate) options: Vec<&'static str>,
}

impl Dictionary {
    /// The name that `span` would spell with the fewest further options. It indexes the table anew.
    pub(crate) fn near_miss(&self, passage: &Passage<'_>, span: Span) -> Option<NearMiss> {
        let loosened = |chosen: &[&Loosening]| {
            let mut matching = self.matching.clone();
            for (.., turn_on) in chosen {
                turn_on(&mut matching);
            }
            matching
        };
        let loosest = Self::new(self.table.clone(), loosened(&LOOSENINGS.each_ref()));
        let found = loosest.namesakes_at(passage, Some(&mut TermCache::default()), span)?;
        for chosen in LOOSENINGS.iter().powerset().skip(1) {
            let matching = loosened(&chosen);
            let equations = Equations::new(&matching);
            let comparison = Comparison::new(&matching, &equations, passage, span)?;
            let mut names = found.names.iter().map(|&name| self.table.name(name));
            if let Some(name) = names.find(|name| comparison.with(name).is_some()) {
                return Some(NearMiss {
                    name: name.into(),
                    differences: chosen.iter().map(|loosening| loosening.1).collect(),
                    options: chosen.iter().map(|loosening| loosening.0).collect(),
                });
            }
        }
        None
    }

    /// The names that match one of the lower-case `words`, at least at the start of a sentence.
    pub(crate) fn ordinary_names(&self, words: &HashSet<&str>) -> Vec<&str> {
        let is_ordinary = |name: &&str| {
            let has_inner_capital = name.chars().skip(1).any(char::is_uppercase);
            (self.matching.case == CaseFolding::Full || !has_inner_capital)
                && words.contains(name.to_lowercase().as_str())
        };
        (0..self.table.name_count())
            .map(|name| self.table.name(name))
            .filter(is_ordinary)
            .unique()
            .collect()
    }

    /// The names that several ids share once they are folded, each with those ids, in the table's order.
    pub(crate) fn shared_names(&self) -> Vec<(&str, Vec<String>)> {
        let table = &self.table;
        let mut symbols = Vec::new();
        let mut keyed = Vec::with_capacity(table.name_count());
        for name in 0..table.name_count() {
            let atoms = self.matching.atoms(&as_compared(table.name(name))).collect_vec();
            self.equations.fill_symbols(&atoms, &mut symbols);
            let mut key = String::new();
            for symbol in &symbols {
                let atom = &atoms[symbol.atoms.start];
                match symbol.group {
                    Some(group) => key += &format!("\n{group}"),
                    None => key += atom.form(),
                }
                key.push(' ');
            }
            key.push(if ends_with_sign(table.name(name)) { '-' } else { ' ' });
            keyed.push((key, name));
        }
        keyed.sort_unstable();
        let mut shared = Vec::new();
        for alike in keyed.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            let ids = alike.iter().map(|&(_, name)| table.link(table.row_of(name)).id().to_owned());
            let ids = ids.unique().collect_vec();
            if ids.len() > 1 {
                shared.push((alike[0].1, ids));
            }
        }
        shared.into_iter().sorted().map(|(name, ids)| (table.name(name), ids)).collect()
    }
}
