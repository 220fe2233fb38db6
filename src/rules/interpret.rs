//! The plain interpreter: each rule tries every phrase or token, straight from its syntax. It is the
//! reference for the compiled engine.

use std::collections::BTreeSet;

use itertools::Itertools;
use regex::Regex;

use super::actions::{Actions, Match, text_matches};
use super::chart::{Chart, PhraseId};
use super::korean;
use super::meaning::{Evidence, Site, anchored, split_stop};
use super::set::RuleSet;
use super::syntax::{Item, Locus, Name, PatternBody, Phraser, Rule, Test};
use crate::lexicon::{
    Case, LabelId, Labels, Mention, Passage, atoms, broken_spellings, comparable, fold, shape,
};
use crate::text::{Label, Span};

pub(super) struct Interpreter<'a> {
    pub(super) rules: &'a RuleSet,
    pub(super) labels: &'a Labels,
    pub(super) passage: &'a Passage<'a>,
    pub(super) chart: Chart,
    pub(super) evidence: &'a mut dyn Evidence,
}

impl Interpreter<'_> {
    fn id(&self, label: &Label) -> LabelId {
        self.labels.id(label).unwrap()
    }

    pub(super) fn run_step(&mut self, step: usize) {
        let passage = self.passage;
        let rules = self.rules;
        let (label, force, spans) = match &rules.steps[step].rule {
            Rule::Phraser(phraser) => {
                let id = |label: &Option<Label>| label.as_ref().map(|label| self.id(label));
                let actions = Actions {
                    bounds: phraser.bounds,
                    relabel: id(&phraser.relabel),
                    embed: id(&phraser.embed),
                };
                let matches = self
                    .chart
                    .live()
                    .collect_vec()
                    .into_iter()
                    .filter_map(|id| self.phrase(phraser, id))
                    .collect_vec();
                for found in &matches {
                    self.chart.patch(passage, step, actions, found);
                }
                return;
            }
            Rule::Seed(seed) => {
                let mut spans = Vec::new();
                for token in 0..passage.len() {
                    let all = seed
                        .tests
                        .iter()
                        .flat_map(|test| self.at(test, Site::open(token), None))
                        .collect_vec();
                    spans.extend(
                        all.into_iter()
                            .filter(|&span| self.chart.within(span).next().is_none())
                            .max(),
                    );
                }
                return self.chart.sow(passage, step, self.id(&seed.label), &spans);
            }
            Rule::Name(name) => (
                &name.label,
                name.force,
                self.leftmost_longest(|this, start| this.name_ends(name, start)),
            ),
            Rule::Pattern(pattern) => {
                let mut spans = Vec::new();
                match &pattern.body {
                    PatternBody::Text(expression) => {
                        text_matches(passage, &Regex::new(expression).unwrap(), &mut spans)
                    }
                    PatternBody::Tokens(items) => {
                        let whole = Item::Seq(items.clone());
                        spans = self.leftmost_longest(|this, start| {
                            this.item_ends(&whole, start, [start].into())
                        });
                    }
                }
                (&pattern.label, pattern.force, spans)
            }
        };
        let label = self.id(label);
        for span in spans {
            self.chart.place(step, Mention { span, label }, force);
        }
    }

    fn leftmost_longest(
        &mut self,
        ends: impl Fn(&mut Self, usize) -> BTreeSet<usize>,
    ) -> Vec<Span> {
        let mut spans = Vec::new();
        let mut start = 0;
        while start < self.passage.len() {
            let end = ends(self, start)
                .into_iter()
                .rfind(|&end| end > start && self.passage.is_boundary(end));
            let end = end.filter(|_| self.passage.is_boundary(start));
            spans.extend(end.map(|end| Span::new(start, end)));
            start = end.unwrap_or(start + 1);
        }
        spans
    }

    fn name_ends(&self, name: &Name, start: usize) -> BTreeSet<usize> {
        let lists = name.lists.iter().flat_map(|list| self.rules.lists[list].entries.iter());
        let strings = name.strings.iter().chain(lists).collect_vec();
        let is_name = |span: &Span| {
            let last = &self.passage.word(span.end - 1).text;
            let has_stop =
                last.strip_suffix('.').is_some_and(|stem| stem.ends_with(char::is_alphanumeric));
            let spells = |string: &str| self.spells(*span, string, !name.any_case);
            strings
                .iter()
                .any(|string| spells(string) || (has_stop && spells(&format!("{string}."))))
        };
        self.spans_from(Site::inside(start, Span::new(0, self.passage.len())))
            .into_iter()
            .filter(is_name)
            .filter(|&span| korean::keeps_words_whole(self.passage, span))
            .map(|span| span.end)
            .collect()
    }

    /// Where `item` can end, if it can begin at any of `starts`, in a match from `origin`.
    fn item_ends(
        &mut self,
        item: &Item,
        origin: usize,
        starts: BTreeSet<usize>,
    ) -> BTreeSet<usize> {
        match item {
            Item::Tests(tests) => {
                let mut ends = BTreeSet::new();
                for start in starts
                    .into_iter()
                    .filter(|&start| start == origin || self.passage.continues_at(start))
                {
                    let own = self.chart.owner(start);
                    let mut spans = self.at(&tests[0], Site::open(start), own);
                    if let (Test::Phrase(_), Some(own), false) = (&tests[0], own, spans.is_empty())
                    {
                        spans = Some(self.chart[own].span)
                            .filter(|span| span.start == start)
                            .into_iter()
                            .collect();
                    }
                    ends.extend(
                        spans
                            .into_iter()
                            .filter(|&span| {
                                tests[1..].iter().all(|test| self.of_span(test, span, own))
                            })
                            .map(|span| span.end),
                    );
                }
                ends
            }
            Item::Seq(items) => {
                items.iter().fold(starts, |starts, item| self.item_ends(item, origin, starts))
            }
            Item::Or(items) => {
                items.iter().flat_map(|item| self.item_ends(item, origin, starts.clone())).collect()
            }
            Item::Opt(item) => &self.item_ends(item, origin, starts.clone()) | &starts,
            Item::Some(item) => {
                let mut ends = self.item_ends(item, origin, starts);
                loop {
                    let more = self.item_ends(item, origin, ends.clone());
                    if more.is_subset(&ends) {
                        return ends;
                    }
                    ends.extend(more);
                }
            }
        }
    }

    fn phrase(&mut self, phraser: &Phraser, id: PhraseId) -> Option<Match> {
        let Mention { span, label } = self.chart[id].mention();
        phraser.label.as_ref().is_none_or(|wanted| self.id(wanted) == label).then_some(())?;
        let mut found = Match { phrase: id, reach: span, cuts: Vec::new() };
        for clause in &phraser.clauses {
            match clause.locus {
                Locus::Span => self.of_span(&clause.test, span, Some(id)).then_some(())?,
                Locus::AnyWord => {
                    let words = span
                        .range()
                        .filter_map(|token| {
                            self.at(&clause.test, Site::inside(token, span), Some(id)).pop()
                        })
                        .collect_vec();
                    words.first()?;
                    found.cuts.extend(words.into_iter().filter(|_| phraser.cuts_at(clause)));
                }
                locus => {
                    found.reach = found.reach.union(self.at_locus(&clause.test, locus, span, id)?)
                }
            }
        }
        found.cuts.sort();
        Some(found)
    }

    fn at_locus(&mut self, test: &Test, locus: Locus, span: Span, id: PhraseId) -> Option<Span> {
        if let Test::Not(test) = test {
            return self.at_locus(test, locus, span, id).is_none().then_some(span);
        }
        let Some(site) = locus.site(self.passage, span) else {
            return (*test == Test::Edge && locus.is_context()).then_some(span);
        };
        let is_strings = matches!(test, Test::Lexeme(_) | Test::Exact(_) | Test::List(_));
        let stop =
            split_stop(self.passage, span).filter(|_| is_strings && locus == Locus::RightWord1);
        let with_stop = stop
            .is_some_and(|stop| self.at(test, stop, Some(id)).iter().any(|found| found.len() > 1));
        self.at(test, site, Some(id)).pop().or(with_stop.then_some(span))
    }

    fn spans_from(&self, site: Site) -> Vec<Span> {
        let sites = std::iter::successors(Some(site), |at| at.next(self.passage));
        sites.map(|at| Span::at(site.token).union(Span::at(at.token))).collect()
    }

    fn atoms(&self, span: Span, exact: bool) -> Vec<&str> {
        span.range()
            .map(|token| self.passage.word(token))
            .flat_map(|word| atoms(word.comparable(exact)))
            .collect()
    }

    fn spells(&self, span: Span, string: &str, exact: bool) -> bool {
        let string = comparable(string, exact);
        let is_spelt = |string: &str| {
            atoms(string).eq(self.atoms(span, exact))
                && !korean::adds_space(self.passage, span, string)
        };
        let is_broken = span.range().any(|token| self.passage.word(token).is_broken);
        is_spelt(&string)
            || (is_broken && broken_spellings(&string).any(|broken| is_spelt(&broken)))
    }

    /// Each run of tokens from `site` that passes `test`, the shortest first.
    fn at(&mut self, test: &Test, site: Site, own: Option<PhraseId>) -> Vec<Span> {
        let word = Span::at(site.token);
        let holds = match test {
            Test::Lexeme(_) | Test::Exact(_) | Test::List(_) => {
                return self
                    .spans_from(site)
                    .into_iter()
                    .filter(|&span| self.of_span(test, span, own))
                    .collect();
            }
            Test::Prefix(strings) | Test::Suffix(strings) => {
                let fits = self.of_span(test, word, own);
                let is_match = |&span: &Span| {
                    (fits && span == word)
                        || strings.iter().any(|string| self.spells(span, string, false))
                };
                return self.spans_from(site).into_iter().filter(is_match).collect();
            }
            Test::Seen(label) => self
                .others(label, own)
                .iter()
                .flat_map(|span| span.range())
                .any(|token| self.atoms(Span::at(token), false) == self.atoms(word, false)),
            Test::Not(test) => self.at(test, site, own).is_empty(),
            _ => self.of_span(test, word, own),
        };
        holds.then_some(word).into_iter().collect()
    }

    fn others(&self, label: &Label, own: Option<PhraseId>) -> Vec<Span> {
        let others = self
            .chart
            .live()
            .filter(|&id| Some(id) != own && self.chart[id].label == self.id(label));
        others.map(|id| self.chart[id].span).collect()
    }

    fn of_span(&mut self, test: &Test, span: Span, own: Option<PhraseId>) -> bool {
        let passage = self.passage;
        let own_label = own.map_or(LabelId::NONE, |id| self.chart[id].label);
        let words = || span.range().map(|token| passage.word(token));
        let folded = fold(&passage.spelling(span));
        match test {
            Test::Lexeme(strings) => strings.iter().any(|string| self.spells(span, string, false)),
            Test::Exact(strings) => strings.iter().any(|string| self.spells(span, string, true)),
            Test::List(name) => {
                self.rules.lists[name].entries.iter().any(|string| self.spells(span, string, false))
            }
            Test::Prefix(strings) => {
                strings.iter().any(|string| folded.starts_with(&*comparable(string, false)))
            }
            Test::Suffix(strings) => {
                strings.iter().any(|string| folded.ends_with(&*comparable(string, false)))
            }
            Test::Predicate(predicate) => predicate
                .of_token(passage.tokens[span.start])
                .unwrap_or_else(|| words().all(|word| predicate.of_word(word))),
            Test::Shape(shapes) => {
                shapes.contains(&words().map(|word| shape(&word.text)).join(" "))
            }
            Test::Regex(expression) => {
                Regex::new(&anchored(expression)).unwrap().is_match(&passage.spelling(span))
            }
            Test::Pos(tags) => {
                span.range().all(|token| tags.contains(&self.evidence.part_of_speech(token).into()))
            }
            Test::Phrase(label) => {
                span.range().all(|token| self.chart.label_at(token) == Some(self.id(label)))
            }
            Test::Seen(label) => {
                self.others(label, own).into_iter().any(|other| self.is_short_form(span, other))
            }
            Test::Length(lengths) => lengths.contains(&(span.len() as u32)),
            Test::ConfidenceBelow(limit) => self.evidence.mean_posterior(span, own_label) < *limit,
            Test::TaggerGives(label, limit) => {
                let label = self.id(label);
                self.evidence.mean_posterior(span, label) > *limit
            }
            Test::RunnerUp(label) => {
                self.evidence.runner_up(span, own_label) == Some(self.id(label))
            }
            Test::Edge => false,
            Test::Not(test) => !self.of_span(test, span, own),
        }
    }

    fn is_short_form(&self, span: Span, name: Span) -> bool {
        let mut parts = name
            .range()
            .flat_map(|token| [Span::new(name.start, token + 1), Span::new(token, name.end)]);
        let capitalized =
            name.range().map(|token| self.passage.word(token)).filter(|word| word.is_capitalized());
        let initials: String = capitalized.filter_map(|word| word.text.chars().next()).collect();
        let word = self.passage.word(span.start);
        parts.any(|part| self.atoms(part, false) == self.atoms(span, false))
            || (span.len() == 1
                && word.case == Case::Upper
                && word.text.replace('.', "") == initials)
    }
}
