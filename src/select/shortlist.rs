//! Keeps the best candidates of a stream, and chooses among them one at a time.
//!
//! A candidate's worth is `Σ doubt × commonness × REPEAT^uses / cost`, over its distinct
//! words, where `uses` counts the units already chosen that have the word. Worth only falls as more are
//! chosen, so only the leader's need be worked out again (Minoux's lazy greedy algorithm).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;

use super::candidate::Candidate;
use super::copies::CopyIndex;
use super::selected::Selected;
use crate::lexicon::{bucket_of, mix};

/// What is left of a word's doubt once a chosen unit has the word.
const REPEAT: f32 = 0.25;
/// A word's commonness is this power of the number of units in the pool that have it.
const COMMONNESS_POWER: f32 = 0.25;
/// Words are counted in a table of fixed size, in which a few share a cell.
const COUNTERS: usize = 1 << 20;
/// About how many bytes of candidates are kept when the list is cut back.
pub(super) const SHORTLIST_BYTES: usize = 8 << 20;

pub(super) struct Shortlist {
    count: usize,
    room: usize,
    candidates: Vec<Candidate>,
    weight: usize,
    /// The weight at which the list is next cut back.
    limit: usize,
    frequencies: Vec<u32>,
}

fn counter(word: u64) -> usize {
    bucket_of(mix([word]), COUNTERS)
}

impl Shortlist {
    /// For choosing `count` units, from about `room` bytes of the best.
    pub(super) fn new(count: usize, room: usize) -> Self {
        let frequencies = vec![0; COUNTERS];
        Self { count, room, candidates: Vec::new(), weight: 0, limit: 2 * room, frequencies }
    }

    pub(super) fn push(&mut self, candidate: Candidate) {
        for doubt in &candidate.doubts {
            let frequency = &mut self.frequencies[counter(doubt.word)];
            *frequency = frequency.saturating_add(1);
        }
        self.weight += candidate.weight();
        self.candidates.push(candidate);
        if self.weight > self.limit {
            // The choice itself cuts the list back, so that many texts of one kind cannot fill it.
            self.keep_best(self.count.saturating_mul(2), self.room);
            self.limit = 2 * self.weight.max(self.room);
        }
    }

    /// The best first.
    pub(super) fn finish(mut self) -> Vec<Selected> {
        self.keep_best(self.count, 0);
        self.candidates.into_iter().map(|candidate| candidate.selected).collect()
    }

    /// Keeps the best, in order, until there are both `count` of them and `room` bytes.
    fn keep_best(&mut self, count: usize, room: usize) {
        let mut remaining = HashMap::new();
        let mut queue = BinaryHeap::new();
        for (index, candidate) in self.candidates.iter().enumerate() {
            queue.push(self.rank(candidate, &remaining, index));
        }
        let mut waiting: Vec<_> = self.candidates.drain(..).map(Some).collect();
        let mut chosen = CopyIndex::default();
        self.weight = 0;
        while (self.candidates.len() < count || self.weight < room)
            && let Some((_, Reverse(index))) = queue.pop()
            && let Some(candidate) = waiting[index].take()
        {
            let rank = self.rank(&candidate, &remaining, index);
            if queue.peek().is_some_and(|&next| next > rank) {
                queue.push(rank);
                waiting[index] = Some(candidate);
            } else if !chosen.has_near_copy(&candidate.shingles) {
                chosen.insert(candidate.shingles.clone());
                for doubt in &candidate.doubts {
                    *remaining.entry(doubt.word).or_insert(1.0) *= REPEAT;
                }
                self.weight += candidate.weight();
                self.candidates.push(candidate);
            }
        }
    }

    /// Greater for a candidate of more worth, and then for an earlier one.
    fn rank(
        &self,
        candidate: &Candidate,
        remaining: &HashMap<u64, f32>,
        index: usize,
    ) -> (u32, Reverse<usize>) {
        let mut sum = 0.0;
        for doubt in &candidate.doubts {
            let frequency = self.frequencies[counter(doubt.word)] as f32;
            let commonness = frequency.powf(COMMONNESS_POWER);
            sum += doubt.amount * commonness * remaining.get(&doubt.word).unwrap_or(&1.0);
        }
        let worth = sum / candidate.cost;
        // The bits of numbers that are not negative are in the numbers' order.
        (worth.to_bits(), Reverse(index))
    }
}

#[cfg(test)]
impl Shortlist {
    pub(super) fn len(&self) -> usize {
        self.candidates.len()
    }

    /// The reference for `finish`: it ranks every candidate again before each choice.
    pub(super) fn choose_plainly(&self) -> Vec<usize> {
        let mut waiting: Vec<_> = self.candidates.iter().enumerate().collect();
        let mut remaining = HashMap::new();
        let mut copies = CopyIndex::default();
        let mut chosen = Vec::new();
        while chosen.len() < self.count {
            waiting.sort_by_key(|&(index, candidate)| self.rank(candidate, &remaining, index));
            let Some((_, best)) = waiting.pop() else { break };
            if !copies.has_near_copy(&best.shingles) {
                copies.insert(best.shingles.clone());
                for doubt in &best.doubts {
                    *remaining.entry(doubt.word).or_insert(1.0) *= REPEAT;
                }
                chosen.push(best.selected.index());
            }
        }
        chosen
    }
}
