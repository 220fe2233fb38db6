//! Gives each node of a pattern its gate, and each word the bits of the gates that it passes.

use hashbrown::HashMap;

use super::automaton::{Node, NodeId, Region};
use super::check::Check;
use super::fact_id::FactId;
use super::gate::{ANY_WORD, Gate, NO_WORD, bit_of};
use crate::rules::syntax::{Predicate, Side};

/// Past this many, gates share bits, which only costs needless tries.
const MOST_BITS: usize = 2048;
/// A gate for more facts than this is left open, which bounds the work of making gates.
const MOST_FACTS: usize = 64;
/// Those for any word and for none.
const FIXED_BITS: usize = 2;

/// The tokens that pass a gate that is not open.
#[derive(Clone, Default)]
struct Wanted {
    /// In order.
    facts: Vec<FactId>,
    labels: u32,
    leftward: bool,
}

impl Wanted {
    fn of_checks(checks: &[Check], leftward: bool) -> Option<Self> {
        let takes_one_token =
            !matches!(checks[0], Check::Token(Predicate::Line | Predicate::SpacyToken));
        // A later check holds of all that the first took. For an affix, that is no fact of a word.
        let later = checks[1..].iter().filter(|check| !matches!(check, Check::Affix { .. }));
        let mut telling = checks[..1].iter().chain(later.filter(|_| takes_one_token));
        telling.find_map(|check| match check {
            Check::Phrase(labels) => {
                let labels = labels.iter().fold(0, |bits, &label| bits | bit_of(label));
                Some(Self { facts: Vec::new(), labels, leftward })
            }
            _ => Some(Self { facts: check.needed_facts()?, labels: 0, leftward }),
        })
    }

    fn union<'a>(all: impl Iterator<Item = &'a Option<Self>>) -> Option<Self> {
        let mut union = Self::default();
        for one in all {
            let one = one.as_ref()?;
            union.facts.extend(&one.facts);
            union.labels |= one.labels;
            union.leftward |= one.leftward;
        }
        union.facts.sort_unstable();
        union.facts.dedup();
        (union.facts.len() <= MOST_FACTS).then_some(union)
    }
}

/// The nodes whose gates make up that of `node`.
fn ways_without_a_token(node: &Node) -> &[NodeId] {
    match node {
        Node::Choice { ways, .. } => ways,
        Node::Join { next }
        | Node::OpenPart { next, .. }
        | Node::ClosePart { next }
        | Node::Require { context: next, is_negated: false, .. } => std::slice::from_ref(next),
        _ => &[],
    }
}

/// The bits of all of a program's gates.
#[derive(Clone, Debug, Default)]
pub(in crate::rules) struct Gates {
    bits: HashMap<(Vec<FactId>, bool), u16>,
    /// For reading rightward and then leftward, and by fact: the bits of the gates that want it.
    of_facts: [Vec<Vec<u16>>; 2],
}

impl Gates {
    /// A gate for each of `nodes`.
    pub(super) fn of_nodes(&mut self, nodes: &[Node]) -> Vec<Gate> {
        let mut wanted: Vec<Option<Wanted>> = vec![None; nodes.len()];
        let mut is_done = vec![false; nodes.len()];
        // A pattern may be too long for the call stack. Most nodes lead only to earlier ones.
        let mut pending: Vec<usize> = (0..nodes.len()).rev().collect();
        while let Some(&id) = pending.last() {
            let ways = ways_without_a_token(&nodes[id]).iter().map(|&way| way as usize);
            let waiting = pending.len();
            pending.extend(ways.clone().filter(|&way| !is_done[way]));
            if pending.len() > waiting {
                continue;
            }
            pending.pop();
            if std::mem::replace(&mut is_done[id], true) {
                continue;
            }
            wanted[id] = match &nodes[id] {
                Node::Test { checks, region, .. } => {
                    Wanted::of_checks(checks, *region == Region::Context(Side::Left))
                }
                Node::Gap { .. } | Node::Require { is_negated: true, .. } => None,
                Node::Found(_) | Node::Accept => None,
                _ => Wanted::union(ways.map(|way| &wanted[way])),
            };
        }
        wanted.into_iter().map(|wanted| wanted.map_or(Gate::OPEN, |one| self.gate(one))).collect()
    }

    fn gate(&mut self, Wanted { facts, labels, leftward }: Wanted) -> Gate {
        if facts.is_empty() {
            return Gate { bit: NO_WORD, leftward, labels };
        }
        let next = (FIXED_BITS + self.bits.len() % (MOST_BITS - FIXED_BITS)) as u16;
        let bit = *self.bits.entry((facts, leftward)).or_insert_with_key(|(facts, _)| {
            let of_facts = &mut self.of_facts[usize::from(leftward)];
            for fact in facts {
                of_facts.resize_with(of_facts.len().max(fact.index() + 1), Vec::new);
                // With so many, the fact has most bits already, and a list of them must stay short.
                let bits = &mut of_facts[fact.index()];
                if bits.len() < MOST_BITS || !bits.contains(&next) {
                    bits.push(next);
                }
            }
            next
        });
        Gate { bit, leftward, labels }
    }

    fn of_fact(&self, fact: FactId, leftward: bool) -> &[u16] {
        self.of_facts[usize::from(leftward)].get(fact.index()).map_or(&[], Vec::as_slice)
    }

    pub(super) fn wants(&self, fact: FactId) -> bool {
        !self.of_fact(fact, false).is_empty() || !self.of_fact(fact, true).is_empty()
    }

    /// How many numbers hold a word's bits.
    pub(super) fn row_length(&self) -> usize {
        (FIXED_BITS + self.bits.len()).min(MOST_BITS).div_ceil(64)
    }

    /// Appends the bits of a word that has these `facts`, each with the way in which it is read.
    pub(super) fn push_row(
        &self,
        facts: impl Iterator<Item = (FactId, bool)>,
        rows: &mut Vec<u64>,
    ) {
        let start = rows.len();
        rows.resize(start + self.row_length(), 0);
        let bits = facts.flat_map(|(fact, leftward)| self.of_fact(fact, leftward));
        for &bit in bits.chain([&ANY_WORD]) {
            rows[start + usize::from(bit / 64)] |= 1 << (bit % 64);
        }
    }
}
