//! Finds where seeds, names and patterns match.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::judge::Judge;
use super::matcher::Matcher;
use super::stock::Stock;
use crate::lexicon::korean;
use crate::lexicon::{LabelId, Mention, Passage};
use crate::rules::compile::{
    Check, FactId, FinalStop, Finder, Labelling, Strings, TextHashes, Uses,
};
use crate::rules::meaning::Site;
use crate::rules::steps::actions::Placement;
use crate::rules::steps::text_regex::paragraph_around;
use crate::text::Span;

impl Judge<'_> {
    /// The longest run of free tokens from `token` that passes one of `checks`.
    pub(super) fn seed(&mut self, checks: &[Check], token: usize) -> Option<Span> {
        let chart = self.chart;
        let mut longest = None;
        if chart.owner(token).is_some() {
            return None;
        }
        for check in checks {
            let takes_runs = self.each_run(check, Site::open(token), |span| {
                longest =
                    longest.max(Some(span).filter(|&span| chart.within(span).next().is_none()));
            });
            if !takes_runs && longest.is_none() {
                longest = self.at(check, Site::open(token), None);
            }
        }
        longest
    }
}

/// Where a name that starts at `token` may run.
fn name_site(passage: &Passage<'_>, token: usize) -> Site {
    Site::inside(token, Span::new(0, passage.len()))
}

fn may_be_name(passage: &Passage<'_>, span: Span) -> bool {
    passage.is_boundary(span.end) && korean::keeps_words_whole(passage, span)
}

/// One rule of a contest, with the tokens that woke it, in order.
pub(super) struct Contestant<'a> {
    pub(super) step: usize,
    pub(super) rule: &'a Labelling,
    pub(super) woken_at: Vec<u32>,
}

pub(super) struct Search<'s, 'a> {
    pub(super) judge: &'s mut Judge<'a>,
    pub(super) matcher: &'s mut Matcher,
    pub(super) stock: &'s mut Stock,
}

impl Search<'_, '_> {
    /// The end of the longest match from `start`, of those that end by the token `limit`.
    #[inline]
    pub(super) fn longest(
        &mut self,
        rule: &Labelling,
        start: usize,
        limit: usize,
    ) -> Option<usize> {
        let passage = self.judge.passage;
        if !passage.is_boundary(start) {
            return None;
        }
        match &rule.finder {
            Finder::Names(facts) => {
                let mut end = None;
                self.judge.each_string(
                    facts,
                    name_site(passage, start),
                    FinalStop::Optional,
                    |span| {
                        if span.end <= limit && may_be_name(passage, span) {
                            end = end.max(Some(span.end));
                        }
                    },
                );
                end
            }
            Finder::Tokens(automaton, _) => {
                self.matcher.longest(self.judge, automaton, start, limit)
            }
            Finder::Text(_) => None,
        }
    }

    /// The match that `longest` has just found.
    fn placement(&self, rule: &Labelling, span: Span) -> Placement {
        let mut placement = Placement::new(span, rule.label);
        if let Finder::Tokens(automaton, _) = &rule.finder {
            placement.parts = self.matcher.parts(automaton, self.judge.passage, span.start);
        }
        placement.links = rule.links.clone();
        placement.is_aside = rule.is_aside;
        placement
    }

    /// The tokens from `first` on at which a match may start, if `rule` was woken at `token`.
    fn starts(&self, rule: &Labelling, token: usize, first: usize) -> std::ops::Range<usize> {
        let passage = self.judge.passage;
        if rule.window.before == 0 && rule.window.after == 0 {
            return token.max(first)..token + 1;
        }
        if matches!(&rule.finder, Finder::Tokens(automaton, _) if automaton.across_lines) {
            let paragraph = self.judge.scope(token, true);
            let start = token.saturating_sub(rule.window.before).max(paragraph.start);
            return start.max(first)
                ..(token + 1).saturating_add(rule.window.after).min(paragraph.end);
        }
        let mut start = token;
        while start > first && token - start < rule.window.before && passage.continues_at(start) {
            start -= 1;
        }
        let mut end = (token + 1).max(first);
        while end - token <= rule.window.after && passage.continues_at(end) {
            end += 1;
        }
        start.max(first)..end
    }

    /// Appends the matches of `rule`, the leftmost first and then the longest.
    pub(super) fn leftmost_longest(
        &mut self,
        rule: &Labelling,
        woken_at: &[u32],
        found: &mut Vec<Placement>,
    ) {
        self.matcher.forget();
        let mut next = 0;
        // The end of the last sentence or paragraph that had what the rule needs.
        let mut hopeful_until = 0;
        for token in woken_at.iter().map(|&token| token as usize) {
            if let Finder::Text(regex) = &rule.finder {
                if token >= next {
                    let paragraph = paragraph_around(self.judge.passage, token);
                    let first = found.len();
                    regex.find(self.judge.passage, paragraph, found);
                    for placement in &mut found[first..] {
                        placement.links = rule.links.clone();
                        placement.is_aside = rule.is_aside;
                    }
                    next = paragraph.end;
                }
                continue;
            }
            for start in self.starts(rule, token, next) {
                if start < next {
                    continue;
                }
                next = start + 1;
                if let Finder::Tokens(automaton, need) = &rule.finder {
                    if !self.judge.may_start(automaton, start) {
                        continue;
                    }
                    if start >= hopeful_until && !need.is_nothing() {
                        let scope = self.judge.scope(start, automaton.across_lines);
                        if !self.stock.meets(self.judge, scope, need) {
                            next = scope.end;
                            break;
                        }
                        hopeful_until = scope.end;
                    }
                }
                if let Some(end) = self.longest(rule, start, usize::MAX) {
                    found.push(self.placement(rule, Span::new(start, end)));
                    next = end;
                }
            }
        }
    }

    /// The matches that win among `longest-first` rules, by rule and then by place, each with its
    /// rule's index in `contestants`.
    ///
    /// Only the longest match from each start is looked for. A shorter one is, once that has lost.
    pub(super) fn contest(&mut self, contestants: &[Contestant<'_>]) -> Vec<(usize, Placement)> {
        let mut queue = BinaryHeap::new();
        for (index, Contestant { rule, woken_at, .. }) in contestants.iter().enumerate() {
            self.matcher.forget();
            let mut next = 0;
            for &token in woken_at {
                for start in self.starts(rule, token as usize, next) {
                    next = start + 1;
                    if let Some(end) = self.longest(rule, start, usize::MAX) {
                        queue.push((end - start, Reverse(start), Reverse(index)));
                    }
                }
            }
        }
        // The end and the rule of each winner, by its start.
        let mut winners: BTreeMap<usize, (usize, usize)> = BTreeMap::new();
        let mut last_searched = None;
        while let Some((length, Reverse(start), Reverse(index))) = queue.pop() {
            if winners.range(..=start).next_back().is_some_and(|(_, &(end, _))| end > start) {
                continue;
            }
            let Some((&limit, _)) = winners.range(start..start + length).next() else {
                winners.insert(start, (start + length, index));
                continue;
            };
            if last_searched.replace(index) != Some(index) {
                self.matcher.forget();
            }
            if let Some(end) = self.longest(contestants[index].rule, start, limit) {
                queue.push((end - start, Reverse(start), Reverse(index)));
            }
        }
        let mut found = Vec::new();
        for (start, (end, index)) in winners {
            self.matcher.forget();
            self.longest(contestants[index].rule, start, end);
            found.push((index, self.placement(contestants[index].rule, Span::new(start, end))));
        }
        found.sort_by_key(|&(index, _)| index);
        found
    }
}

/// Each place that has one of `texts`, as a `def-name` would find it, with that text's label.
pub(super) fn recurrences(
    passage: &Passage<'_>,
    texts: &[(String, LabelId)],
    exact: bool,
) -> Vec<Mention> {
    let mut strings = Strings::default();
    for (number, (text, _)) in texts.iter().enumerate() {
        strings.add(FactId::new(number), text, exact, Uses::default());
    }
    let mut found = Vec::new();
    let mut facts = Vec::new();
    let hashes = TextHashes::default();
    let mut start = 0;
    while start < passage.len() {
        let mut best = None;
        let mut consider = |fact: FactId, span: Span| {
            if passage.is_boundary(start) && may_be_name(passage, span) {
                best = best.max(Some((span.end, Reverse(fact))));
            }
        };
        let [extends, _] = strings.of_word(passage.word(start), &mut facts).extends;
        for fact in facts.drain(..) {
            consider(fact, Span::at(start));
        }
        if extends {
            strings.walk(
                passage,
                &hashes,
                name_site(passage, start),
                FinalStop::Optional,
                consider,
            );
        }
        match best {
            Some((end, Reverse(fact))) => {
                found.push(Mention { span: Span::new(start, end), label: texts[fact.index()].1 });
                start = end;
            }
            None => start += 1,
        }
    }
    found
}
