//! What items mean, straight from their syntax. Each item turns the best way on from each token
//! after it into the best way on from each token before it.

use hashbrown::HashMap;
use itertools::Itertools;

use super::Interpreter;
use crate::lexicon::{LabelId, Mention};
use crate::rules::chart::Part;
use crate::rules::meaning::{Site, scope_around};
use crate::rules::steps::actions::Placement;
use crate::rules::syntax::{Context, Item, Side, Test};
use crate::text::Span;

/// What has been worked out in one pass, during which the chart stands still. Each key is a piece of
/// the rule's syntax, and a place in the text.
#[derive(Default)]
pub(in crate::rules) struct Answers {
    ends: HashMap<(*const Test, usize), Vec<usize>>,
    contexts: HashMap<(*const Context, Span, Span), bool>,
}

/// A way to finish a match.
#[derive(Clone, Default)]
struct Way {
    end: usize,
    /// In order of start, the outer first.
    parts: Vec<Mention>,
    /// Where it leaves each of the items that it starts inside, the innermost last.
    exits: Vec<usize>,
}

/// The best way on from the gap before each token of one sentence, and from its end.
type Ways = Vec<Option<Way>>;

fn best_of<K: Ord>(first: Ways, second: Ways, rank: impl Fn(&Way) -> K) -> Ways {
    let better = |(a, b): (Option<Way>, Option<Way>)| {
        if b.as_ref().map(&rank) > a.as_ref().map(&rank) { b } else { a }
    };
    first.into_iter().zip(second).map(better).collect()
}

fn marking_exits(mut ways: Ways, sentence: Span) -> Ways {
    for (token, way) in (sentence.start..).zip(&mut ways) {
        if let Some(way) = way {
            way.exits.push(token);
        }
    }
    ways
}

impl Interpreter<'_> {
    /// The best match from each token that has one, of those that end by `limit`.
    pub(super) fn pattern_matches(
        &mut self,
        label: LabelId,
        items: &[Item],
        contexts: &[Context],
        across_sentences: usize,
        limit: usize,
    ) -> Vec<Placement> {
        let passage = self.passage;
        let on = |side: Side| contexts.iter().filter(move |context| context.side == side);
        let mut found = Vec::new();
        for &sentence in passage.sentences {
            let scope = scope_around(passage, sentence.start, across_sentences);
            let mut ends = vec![None];
            for end in scope.start + 1..=scope.end {
                let is_end = end <= limit
                    && passage.is_boundary(end)
                    && on(Side::Right)
                        .all(|context| self.context_holds(context, Span::at(end - 1), scope));
                ends.push(is_end.then(|| Way { end, ..Way::default() }));
            }
            for (start, way) in scope.range().zip(self.sequence(items, ends, scope)) {
                if let Some(way) = way
                    && sentence.range().contains(&start)
                    && on(Side::Left)
                        .all(|context| self.context_holds(context, Span::at(start), scope))
                {
                    let parts = way
                        .parts
                        .into_iter()
                        .map(|mention| Part { mention, bytes: passage.bytes(mention.span) });
                    found.push(Placement {
                        parts: parts.collect(),
                        ..Placement::new(Span::new(start, way.end), label)
                    });
                }
            }
        }
        found
    }

    pub(super) fn context_holds(&mut self, context: &Context, phrase: Span, scope: Span) -> bool {
        let key = (std::ptr::from_ref(context), phrase, scope);
        if let Some(&holds) = self.answers.contexts.get(&key) {
            return holds;
        }
        let matches = match context.side {
            Side::Left => {
                let ends =
                    (scope.start..=scope.end).map(|end| (end == phrase.start).then(Way::default));
                self.sequence(&context.items, ends.collect(), scope).iter().any(Option::is_some)
            }
            Side::Right => {
                let ends = vec![Some(Way::default()); scope.len() + 1];
                self.sequence(&context.items, ends, scope)[phrase.end - scope.start].is_some()
            }
        };
        let holds = matches != context.is_negated;
        self.answers.contexts.insert(key, holds);
        holds
    }

    fn sequence(&mut self, items: &[Item], after: Ways, sentence: Span) -> Ways {
        items.iter().rfold(after, |after, item| self.item(item, after, sentence))
    }

    fn item(&mut self, item: &Item, after: Ways, sentence: Span) -> Ways {
        if after.iter().all(Option::is_none) {
            return after;
        }
        match item {
            Item::Tests(tests) => {
                let mut ways = vec![None; after.len()];
                for start in sentence.range() {
                    if after[start + 1 - sentence.start..].iter().any(Option::is_some) {
                        let ends = self.known_ends(tests, start).iter();
                        let onward =
                            ends.filter_map(|end| after.get(end - sentence.start)?.as_ref());
                        ways[start - sentence.start] = onward.max_by_key(|way| way.end).cloned();
                    }
                }
                ways
            }
            Item::Seq(items) | Item::Named(_, items) => self.sequence(items, after, sentence),
            Item::Or(items) => {
                let mut ways = vec![None; after.len()];
                let after = marking_exits(after, sentence);
                for item in items {
                    let more = self.item(item, after.clone(), sentence);
                    ways = best_of(ways, more, |way| (way.end, way.exits.last().copied()));
                }
                for way in ways.iter_mut().flatten() {
                    way.exits.pop();
                }
                ways
            }
            Item::Opt(item) => self.repeat(item, 0..=1, after, sentence),
            Item::Repeat { min, max, item } => self.repeat(item, *min..=*max, after, sentence),
            Item::Gap { min, max } => {
                let nearest = |index: usize| {
                    after.iter().skip(index + min).take(max - min + 1).flatten().next().cloned()
                };
                (0..after.len()).map(nearest).collect()
            }
            Item::Some(item) => {
                // From the right, so that each round sees only the ways on from later tokens.
                let mut again = vec![None; after.len()];
                let mut rounds = again.clone();
                for index in (0..after.len()).rev() {
                    let rest = Span { start: sentence.start + index, ..sentence };
                    rounds[index] = self.item(item, again[index..].to_vec(), rest).swap_remove(0);
                    let round = vec![rounds[index].clone()];
                    again[index] =
                        best_of(round, vec![after[index].clone()], |way| way.end).remove(0);
                }
                if item.may_be_empty() { again } else { rounds }
            }
            Item::Part(role, items) => {
                let mut ways = self.sequence(items, marking_exits(after, sentence), sentence);
                for (start, way) in (sentence.start..).zip(&mut ways) {
                    if let Some(way) = way
                        && let Some(end) = way.exits.pop().filter(|&end| end > start)
                    {
                        // A role in a context is never given out, and so has no number.
                        let label = self.labels.id(role).unwrap_or_default();
                        way.parts.insert(0, Mention { span: Span::new(start, end), label });
                    }
                }
                ways
            }
        }
    }

    fn repeat(
        &mut self,
        item: &Item,
        counts: std::ops::RangeInclusive<usize>,
        after: Ways,
        sentence: Span,
    ) -> Ways {
        let mut ways = after.clone();
        for count in (0..*counts.end()).rev() {
            ways = self.item(item, ways, sentence);
            if count >= *counts.start() {
                ways = best_of(ways, after.clone(), |way| way.end);
            }
        }
        ways
    }

    fn known_ends(&mut self, tests: &[Test], start: usize) -> &[usize] {
        let key = (tests.as_ptr(), start);
        if !self.answers.ends.contains_key(&key) {
            let ends = self.ends_of_tests(tests, start);
            self.answers.ends.insert(key, ends);
        }
        &self.answers.ends[&key]
    }

    /// Where one item that starts at `start` can end, the nearest first.
    fn ends_of_tests(&mut self, tests: &[Test], start: usize) -> Vec<usize> {
        let own = self.chart.owner(start);
        let mut spans = self.at(&tests[0], Site::open(start), own);
        if let (Test::Phrase(_), Some(own), false) = (&tests[0], own, spans.is_empty()) {
            spans =
                Some(self.chart[own].span).filter(|span| span.start == start).into_iter().collect();
        }
        spans.retain(|&span| tests[1..].iter().all(|test| self.of_span(test, span, own)));
        spans.into_iter().map(|span| span.end).collect_vec()
    }
}
