//! A table with its way of matching, and the choice among the names that match.

use std::sync::OnceLock;

use itertools::Itertools;

use super::compare::{Comparison, Likeness};
use super::equate::Equations;
use super::index::Index;
use super::marks::outer_marks;
use super::matching::{Matching, as_compared, is_punctuation};
use super::search::{Candidate, Search, TermCache};
use super::table::Table;
use crate::lexicon::Passage;
use crate::text::Span;

#[derive(Debug, Default)]
pub(crate) struct Dictionary {
    pub(crate) table: Table,
    pub(crate) matching: Matching,
    pub(super) equations: Equations,
    /// Built when it is first needed, and then shared by every recognizer with this rule.
    index: OnceLock<Index>,
}

impl PartialEq for Dictionary {
    fn eq(&self, other: &Self) -> bool {
        self.matching == other.matching && self.table == other.table
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TermMatch {
    pub(crate) span: Span,
    /// Each row with a name that matches, in the table's order.
    pub(crate) rows: Vec<usize>,
    /// Whether its last token is a letter with a full stop that is not the name's, as in `vitamin K.`
    pub(crate) has_stray_stop: bool,
}

/// The names that one span spells equally well.
pub(super) struct Hit {
    span: Span,
    likeness: Likeness,
    pub(super) names: Vec<usize>,
}

impl Dictionary {
    pub(crate) fn new(table: Table, matching: Matching) -> Self {
        Self { equations: Equations::new(&matching), table, matching, index: OnceLock::new() }
    }

    pub(super) fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(&self.table, &self.matching, &self.equations))
    }

    /// The names in `passage`, leftmost first and then longest. With no `cache` every name is tried
    /// at every span, which is the reference for the index.
    pub(crate) fn find(
        &self,
        passage: &Passage<'_>,
        cache: Option<&mut TermCache>,
    ) -> Vec<TermMatch> {
        let hits = self.hits(passage, cache, 0..passage.len());
        let exact = leftmost_longest(hits.iter().filter(|hit| hit.likeness == Likeness::Exact));
        // A name with a typo yields to any exact match that it does not hold with room to spare.
        let may_stand = |hit: &&Hit| {
            let first = exact.partition_point(|other| other.span.end <= hit.span.start);
            let mut rivals =
                exact[first..].iter().take_while(|other| other.span.start < hit.span.end);
            hit.likeness == Likeness::Exact
                || rivals.all(|other| hit.span.contains(other.span) && hit.span != other.span)
        };
        let chosen = leftmost_longest(hits.iter().filter(may_stand));
        let mut matches: Vec<TermMatch> = Vec::with_capacity(chosen.len());
        for (index, hit) in chosen.iter().enumerate() {
            let start = matches.last().map_or(0, |before| before.span.end);
            let end = chosen.get(index + 1).map_or(passage.len(), |after| after.span.start);
            let span = self.with_outer_marks(passage, hit, Span::new(start, end));
            let last = passage.word(span.end - 1).text.strip_suffix('.');
            let has_stray_stop = last.is_some_and(|stem| stem.chars().count() == 1)
                && passage.text[passage.bytes(span)].ends_with('.')
                && !hit.names.iter().any(|&name| self.table.name(name).ends_with('.'));
            matches.push(TermMatch { span, rows: self.rows(hit), has_stray_stop });
        }
        matches
    }

    /// The rows with a name that the whole of `span` spells. The `cache` is as for `find`.
    pub(crate) fn rows_at(
        &self,
        passage: &Passage<'_>,
        cache: Option<&mut TermCache>,
        span: Span,
    ) -> Vec<usize> {
        self.hit_at(passage, cache, span).map_or(Vec::new(), |hit| self.rows(&hit))
    }

    pub(super) fn hit_at(
        &self,
        passage: &Passage<'_>,
        cache: Option<&mut TermCache>,
        span: Span,
    ) -> Option<Hit> {
        let is_word = |&token: &usize| {
            !self.matching.folds_punctuation
                || !passage.word(token).text.chars().all(is_punctuation)
        };
        let start = span.range().find(is_word)?;
        let inner = Span::new(start, span.range().rfind(is_word)? + 1);
        self.hits(passage, cache, start..start + 1).into_iter().find(|hit| hit.span == inner)
    }

    fn rows(&self, hit: &Hit) -> Vec<usize> {
        hit.names.iter().map(|&name| self.table.row_of(name)).dedup().collect()
    }

    /// Every span from one of `starts` that spells a name, in order of start and then the longer first.
    fn hits(
        &self,
        passage: &Passage<'_>,
        cache: Option<&mut TermCache>,
        starts: std::ops::Range<usize>,
    ) -> Vec<Hit> {
        let mut hits = Vec::new();
        let Some(cache) = cache else {
            for start in starts {
                for end in (start + 1..=passage.len()).rev() {
                    hits.extend(self.hit(
                        passage,
                        Span::new(start, end),
                        0..self.table.name_count(),
                    ));
                }
            }
            return hits;
        };
        let mut search = Search::new(self.index(), &self.matching, &self.equations, passage, cache);
        let mut candidates: Vec<Candidate> = Vec::new();
        for start in starts {
            if !search.may_start(start) {
                continue;
            }
            candidates.clear();
            search.candidates(start, &mut candidates);
            candidates.sort_unstable();
            candidates.dedup();
            for alike in candidates.chunk_by(|a, b| a.end == b.end).rev() {
                let names = alike.iter().map(|candidate| candidate.name);
                hits.extend(self.hit(passage, Span::new(start, alike[0].end), names));
            }
        }
        hits
    }

    fn hit(
        &self,
        passage: &Passage<'_>,
        span: Span,
        names: impl Iterator<Item = usize>,
    ) -> Option<Hit> {
        let comparison = Comparison::new(&self.matching, &self.equations, passage, span)?;
        let mut hit = Hit { span, likeness: Likeness::Typo, names: Vec::new() };
        for name in names {
            let Some(likeness) = comparison.with(self.table.name(name)) else { continue };
            if likeness < hit.likeness {
                hit.likeness = likeness;
                hit.names.clear();
            }
            if likeness == hit.likeness {
                hit.names.push(name);
            }
        }
        // Rows that differ in what is folded may be different things.
        if hit.names.len() > 1 && hit.likeness == Likeness::Exact {
            let closeness = |&name: &usize| comparison.closeness(self.table.name(name));
            hit.names = hit.names.into_iter().max_set_by_key(closeness);
        }
        (!hit.names.is_empty()).then_some(hit)
    }

    /// Folded marks play no part in finding a name, but `Yahoo!` and `Acme (UK)` keep those at their
    /// ends where the text has them. The result lies in `room`.
    fn with_outer_marks(&self, passage: &Passage<'_>, hit: &Hit, room: Span) -> Span {
        if !self.matching.folds_punctuation {
            return hit.span;
        }
        let text = |token: usize| passage.word(token).comparable(true);
        let is_attached =
            |gap: usize| passage.continues_at(gap) && !passage.tokens[gap].is_spaced();
        let is_open = |span: Span| {
            let count = |mark: &str| span.range().filter(|&token| text(token) == mark).count();
            count("(") > count(")")
        };
        let mut grown = hit.span;
        for &name in &hit.names {
            let name = as_compared(self.table.name(name));
            let (mut opening, mut closing) = outer_marks(&name);
            let Span { mut start, mut end } = hit.span;
            while start > room.start
                && !passage.tokens[start].is_spaced()
                && let Some(rest) = opening.strip_suffix(text(start - 1))
            {
                opening = rest;
                start -= 1;
            }
            while end < room.end
                && is_attached(end)
                && (text(end) != ")" || is_open(Span::new(start, end)))
                && let Some(rest) = closing.strip_prefix(text(end))
            {
                closing = rest;
                end += 1;
            }
            grown = grown.union(Span::new(start, end));
        }
        if grown.end < room.end && text(grown.end) == ")" && is_open(grown) {
            grown.end += 1;
        }
        if passage.widen(grown) == grown { grown } else { hit.span }
    }
}

/// `hits` are in order of start, and then the longer first.
fn leftmost_longest<'a>(hits: impl Iterator<Item = &'a Hit>) -> Vec<&'a Hit> {
    let mut chosen: Vec<&Hit> = Vec::new();
    for hit in hits {
        if chosen.last().is_none_or(|last| last.span.end <= hit.span.start) {
            chosen.push(hit);
        }
    }
    chosen
}
