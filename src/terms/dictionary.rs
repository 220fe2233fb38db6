//! A table with its way of matching, and the choice among the names that match.

use std::sync::{Arc, OnceLock};

use super::compare::{Comparison, Likeness};
use super::equate::Equations;
use super::finder::{Finder, Hit, Names, TermCache, leftmost_longest, may_have_typo};
use super::index::Index;
use super::marks::outer_marks;
use super::matching::{Matching, as_compared, is_punctuation};
use super::namesakes::Namesakes;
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

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TermMatch {
    pub(crate) span: Span,
    pub(crate) namesakes: Arc<Namesakes>,
    /// Whether its last token is a letter with a full stop that is not the name's, as in `vitamin K.`
    pub(crate) has_stray_stop: bool,
}

impl Dictionary {
    pub(crate) fn new(table: Table, matching: Matching) -> Self {
        Self { equations: Equations::new(&matching), table, matching, index: OnceLock::new() }
    }

    fn names(&self) -> Names<'_> {
        let Self { table, matching, equations, index } = self;
        let index = index.get_or_init(|| Index::new(table, matching, equations));
        Names { table, matching, equations, index }
    }

    /// The names in `passage`, leftmost first and then longest. With no `cache` every name is tried
    /// at every span, which is the reference for the index.
    pub(crate) fn find(
        &self,
        passage: &Passage<'_>,
        cache: Option<&mut TermCache>,
    ) -> Vec<TermMatch> {
        let chosen = match cache {
            Some(cache) => Finder::new(self.names(), passage, cache).chosen(),
            None => self.chosen_of_all(passage),
        };
        let mut matches: Vec<TermMatch> = Vec::with_capacity(chosen.len());
        for (index, hit) in chosen.iter().enumerate() {
            let start = matches.last().map_or(0, |before| before.span.end);
            let end = chosen.get(index + 1).map_or(passage.len(), |after| after.span.start);
            let span = self.with_outer_marks(passage, hit, Span::new(start, end));
            let last = passage.word(span.end - 1).text.strip_suffix('.');
            let has_stray_stop = last.is_some_and(|stem| stem.chars().count() == 1)
                && passage.text[passage.bytes(span)].ends_with('.')
                && !hit.namesakes.has_final_stop;
            matches.push(TermMatch { span, namesakes: Arc::clone(&hit.namesakes), has_stray_stop });
        }
        matches
    }

    /// The names that the whole of `span` spells. The `cache` is as for `find`.
    pub(crate) fn namesakes_at(
        &self,
        passage: &Passage<'_>,
        cache: Option<&mut TermCache>,
        span: Span,
    ) -> Option<Arc<Namesakes>> {
        let is_word = |&token: &usize| {
            !self.matching.folds_punctuation
                || !passage.word(token).text.chars().all(is_punctuation)
        };
        let start = span.range().find(is_word)?;
        let inner = Span::new(start, span.range().rfind(is_word)? + 1);
        let hit = match cache {
            Some(cache) => {
                let mut finder = Finder::new(self.names(), passage, cache);
                finder.longest(start, Likeness::Typo, |span| span == inner)
            }
            None => self.hit_of_all(passage, inner),
        };
        Some(hit?.namesakes)
    }

    fn chosen_of_all(&self, passage: &Passage<'_>) -> Vec<Hit> {
        let mut hits = Vec::new();
        for start in 0..passage.len() {
            for end in (start + 1..=passage.len()).rev() {
                hits.extend(self.hit_of_all(passage, Span::new(start, end)));
            }
        }
        let is_exact = |hit: &Hit| hit.namesakes.likeness == Likeness::Exact;
        let exact = leftmost_longest(hits.iter().filter(|hit| is_exact(hit)).cloned());
        let stands = |hit: &Hit| is_exact(hit) || may_have_typo(hit.span, &exact);
        leftmost_longest(hits.into_iter().filter(stands))
    }

    fn hit_of_all(&self, passage: &Passage<'_>, span: Span) -> Option<Hit> {
        let comparison = Comparison::new(&self.matching, &self.equations, passage, span)?;
        let all = (0..self.table.name_count()).collect();
        let (likeness, names) = comparison.best_of(&self.table, all)?;
        Some(Hit { span, namesakes: Namesakes::new(&self.table, likeness, names).into() })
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
        for &name in &hit.namesakes.marked {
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
