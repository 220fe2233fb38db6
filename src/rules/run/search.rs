//! Finds where seeds, names and patterns match.

use super::judge::Judge;
use crate::rules::compile::{Automaton, Check, FinalStop, Finder};
use crate::rules::korean;
use crate::rules::meaning::Site;
use crate::text::Span;

/// For each token from `base` on: the positions of a pattern to try there, and those already tried.
///
/// What was tried from an earlier start led to no match that reaches this far, so it is not tried
/// again. That keeps a search linear in the sentence.
#[derive(Default)]
pub(super) struct Frontier {
    base: usize,
    states: Vec<Positions>,
    ends: Vec<usize>,
}

/// The positions of a pattern at one token, a bit for each.
#[derive(Clone, Copy, Default)]
struct Positions {
    waiting: u128,
    tried: u128,
}

impl Frontier {
    pub(super) fn clear(&mut self) {
        self.states.clear();
    }

    fn at(&mut self, token: usize) -> &mut Positions {
        if self.states.len() <= token - self.base {
            self.states.resize(token - self.base + 1, Positions::default());
        }
        &mut self.states[token - self.base]
    }
}

impl Judge<'_> {
    /// The longest run of free tokens from `token` that passes one of `checks`.
    pub(super) fn seed(&mut self, checks: &[Check], token: usize) -> Option<Span> {
        let chart = self.chart;
        let mut longest = None;
        if chart.owner(token).is_some() {
            return None;
        }
        for check in checks {
            match check {
                Check::Strings(fact) | Check::Affix { fact, .. } => {
                    self.each_string(&[*fact], Site::open(token), FinalStop::Needed, |span| {
                        longest = longest
                            .max(Some(span).filter(|&span| chart.within(span).next().is_none()));
                    });
                }
                _ if longest.is_none() => longest = self.at(check, Site::open(token), None),
                _ => {}
            }
        }
        longest
    }

    /// The end of the longest match from `start`.
    pub(super) fn longest(
        &mut self,
        finder: &Finder,
        start: usize,
        frontier: &mut Frontier,
    ) -> Option<usize> {
        let passage = self.passage;
        match finder {
            Finder::Names(facts) => {
                let site = Site::inside(start, Span::new(0, passage.len()));
                let mut end = None;
                self.each_string(facts, site, FinalStop::Optional, |span| {
                    if passage.is_boundary(span.end) && korean::keeps_words_whole(passage, span) {
                        end = end.max(Some(span.end));
                    }
                });
                end
            }
            Finder::Tokens(automaton) => self.longest_of_pattern(automaton, start, frontier),
            Finder::Text(_) => None,
        }
    }

    fn longest_of_pattern(
        &mut self,
        automaton: &Automaton,
        start: usize,
        frontier: &mut Frontier,
    ) -> Option<usize> {
        if frontier.states.is_empty() || start >= frontier.base + frontier.states.len() {
            frontier.clear();
            frontier.base = start;
        }
        frontier.at(start).waiting = automaton.first;
        let mut token = start;
        let mut furthest = start;
        let mut longest = None;
        while token <= furthest {
            let Positions { waiting, tried } = frontier.at(token);
            let positions = std::mem::take(waiting) & !*tried;
            *tried |= positions;
            for position in Automaton::members(positions) {
                if self.fails_at_once(&automaton.positions[position].checks, token) {
                    continue;
                }
                let followers = automaton.positions[position].followers;
                self.consume(&automaton.positions[position].checks, token, &mut frontier.ends);
                while let Some(end) = frontier.ends.pop() {
                    if automaton.last >> position & 1 == 1 && self.passage.is_boundary(end) {
                        longest = longest.max(Some(end));
                    }
                    if followers != 0 && self.passage.continues_at(end) {
                        frontier.at(end).waiting |= followers;
                        furthest = furthest.max(end);
                    }
                }
            }
            token += 1;
        }
        longest
    }

    /// Whether the word lacks the fact that an item opens with, as most words do.
    #[inline(always)]
    fn fails_at_once(&self, checks: &[Check], token: usize) -> bool {
        let word = self.passage.words[token];
        match checks.first() {
            Some(Check::Word(fact) | Check::Regex(fact, _)) => !self.types.has(word, *fact),
            Some(Check::Strings(fact)) => {
                !self.types.has(word, *fact) && !self.types.entries[word.index()].extends[0]
            }
            _ => false,
        }
    }

    /// Appends each place at which an item that starts at `token` can end.
    fn consume(&mut self, checks: &[Check], token: usize, ends: &mut Vec<usize>) {
        let Some((first, others)) = checks.split_first() else { return };
        let own = self.chart.owner(token);
        match first {
            Check::Strings(fact) | Check::Affix { fact, .. } => {
                self.each_string(&[*fact], Site::open(token), FinalStop::Needed, |span| {
                    ends.push(span.end)
                });
            }
            Check::Phrase(label) => {
                let phrase = own
                    .map(|id| &self.chart[id])
                    .filter(|phrase| phrase.label == *label && phrase.span.start == token);
                ends.extend(phrase.map(|phrase| phrase.span.end));
            }
            _ => ends.extend(self.at(first, Site::open(token), own).map(|span| span.end)),
        }
        ends.retain(|&end| {
            others.iter().all(|check| self.of_span(check, Span::new(token, end), own))
        });
    }
}
