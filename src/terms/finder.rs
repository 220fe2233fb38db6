//! Chooses among the names in a text with the help of the index, comparing only those that could win.

use std::cmp::Reverse;
use std::sync::Arc;

use itertools::Itertools;

use super::compare::{Comparison, Likeness, has_sound_ends};
use super::equate::Equations;
use super::fingerprint::Fingerprints;
use super::index::Index;
use super::matching::Matching;
use super::memory::{FEW_NAMES, Memory};
use super::namesakes::Namesakes;
use super::search::{Candidate, Search, TypeCache};
use super::table::Table;
use crate::lexicon::Passage;
use crate::text::Span;

/// One thread's state for one `Lexicon` and one dictionary.
#[derive(Default)]
pub(crate) struct TermCache {
    types: TypeCache,
    memory: Memory,
}

#[derive(Clone)]
pub(super) struct Hit {
    pub(super) span: Span,
    pub(super) namesakes: Arc<Namesakes>,
}

/// A name with a typo yields to any of the `exact` matches that it does not hold with room to spare.
pub(super) fn may_have_typo(span: Span, exact: &[Hit]) -> bool {
    let first = exact.partition_point(|hit| hit.span.end <= span.start);
    let rivals = &exact[first..exact.partition_point(|hit| hit.span.start < span.end)];
    let mut outermost = rivals.first().into_iter().chain(rivals.last());
    outermost.all(|rival| span.contains(rival.span) && span != rival.span)
}

/// `hits` are in order of start, and then the longer first.
pub(super) fn leftmost_longest(hits: impl Iterator<Item = Hit>) -> Vec<Hit> {
    let mut chosen: Vec<Hit> = Vec::new();
    for hit in hits {
        if chosen.last().is_none_or(|last| last.span.end <= hit.span.start) {
            chosen.push(hit);
        }
    }
    chosen
}

/// A dictionary's parts.
#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    pub(super) table: &'a Table,
    pub(super) matching: &'a Matching,
    pub(super) equations: &'a Equations,
    pub(super) index: &'a Index,
}

pub(super) struct Finder<'a> {
    names: Names<'a>,
    passage: &'a Passage<'a>,
    search: Search<'a>,
    memory: &'a mut Memory,
    fingerprints: Fingerprints,
    /// From the latest start, in order of end.
    candidates: Vec<Candidate>,
}

impl<'a> Finder<'a> {
    pub(super) fn new(
        names: Names<'a>,
        passage: &'a Passage<'a>,
        TermCache { types, memory }: &'a mut TermCache,
    ) -> Self {
        Self {
            names,
            passage,
            search: Search::new(names.index, names.matching, names.equations, passage, types),
            memory,
            fingerprints: Fingerprints::default(),
            candidates: Vec::new(),
        }
    }

    /// The matches that win, in order.
    pub(super) fn chosen(&mut self) -> Vec<Hit> {
        let mut exact = Vec::new();
        // The starts from which a name with a typo may run further than any exact one.
        let mut doubtful = Vec::new();
        let mut start = 0;
        while start < self.passage.len() {
            if !self.search.may_start(start) {
                start += 1;
                continue;
            }
            let hit = self.longest(start, Likeness::Exact, |_| true);
            let end = hit.as_ref().map_or(start, |hit| hit.span.end);
            if self.names.matching.allows_typo
                && self.candidates.last().is_some_and(|longest| longest.end > end)
            {
                doubtful.push(start);
            }
            exact.extend(hit);
            start = end.max(start + 1);
        }
        let mut typos: Vec<Hit> = Vec::new();
        for start in doubtful {
            if typos.last().is_none_or(|last| last.span.end <= start) {
                typos.extend(
                    self.longest(start, Likeness::Typo, |span| may_have_typo(span, &exact)),
                );
            }
        }
        if typos.is_empty() {
            return exact;
        }
        let place = |hit: &Hit| (hit.span.start, Reverse(hit.span.end));
        leftmost_longest(exact.into_iter().merge_by(typos, |a, b| place(a) <= place(b)))
    }

    /// The longest hit from `start` that is no worse than `worst`, of those whose span `is_wanted`.
    pub(super) fn longest(
        &mut self,
        start: usize,
        worst: Likeness,
        is_wanted: impl Fn(Span) -> bool,
    ) -> Option<Hit> {
        let Self { names, passage, search, memory, fingerprints, candidates } = self;
        candidates.clear();
        search.candidates(start, candidates);
        candidates.sort_unstable();
        candidates.dedup();
        fingerprints.clear();
        for alike in candidates.chunk_by(|a, b| a.end == b.end).rev() {
            let span = Span::new(start, alike[0].end);
            if alike.iter().all(|candidate| candidate.best > worst) || !is_wanted(span) {
                continue;
            }
            let compare = |memory: &mut Memory| names.compare(passage, span, alike, memory);
            let found = if candidates.len() <= FEW_NAMES && !names.are_many(alike) {
                compare(memory)
            } else if has_sound_ends(passage, span) {
                memory.of_span(fingerprints.of(names.matching, passage, span), compare)
            } else {
                None
            };
            if let Some(namesakes) = found.filter(|found| found.likeness <= worst) {
                return Some(Hit { span, namesakes });
            }
        }
        None
    }
}

impl Names<'_> {
    fn are_many(self, candidates: &[Candidate]) -> bool {
        candidates.iter().any(|candidate| candidate.count > FEW_NAMES)
    }

    /// Those of the `candidates`' names that `span` spells best.
    fn compare(
        self,
        passage: &Passage<'_>,
        span: Span,
        candidates: &[Candidate],
        memory: &mut Memory,
    ) -> Option<Arc<Namesakes>> {
        let Self { table, matching, equations, index } = self;
        let comparison = Comparison::new(matching, equations, passage, span)?;
        if self.are_many(candidates) {
            let spelling = comparison.spelling_hash();
            let mut closest = Vec::new();
            for candidate in candidates {
                closest.extend(memory.closest(table, index, candidate.key, spelling));
            }
            if let Some((Likeness::Exact, names)) = comparison.best_of(table, closest) {
                let [ends_with_sign, is_spelt_so, _] = comparison.closeness(table.name(names[0]));
                if ends_with_sign || is_spelt_so {
                    return Some(memory.namesakes(table, Likeness::Exact, names));
                }
            }
        }
        let all = candidates.iter().flat_map(|candidate| index.names(candidate.key));
        let (likeness, names) = comparison.best_of(table, all.collect())?;
        Some(memory.namesakes(table, likeness, names))
    }
}
