//! The plain interpreter: each rule tries every phrase or token, straight from its syntax. It is the
//! reference for the compiled engine.

mod items;

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use hashbrown::HashMap;
use itertools::Itertools;
use regex::Regex;

use super::chart::{Chart, PhraseId};
use super::syntax::{
    Locus, MatchOptions, Name, Pattern, PatternBody, Phraser, Predicate, Rule, Test,
};
use crate::lexicon::korean;
use crate::lexicon::{
    Case, LabelId, Labels, Mention, Passage, PassageVectors, WordVectors, atoms, broken_spellings,
    comparable, fold, shape,
};
use crate::rules::meaning::built_in_words::is_amount_past;
use crate::rules::meaning::lines::paragraphs;
use crate::rules::meaning::{Evidence, Site, anchored, is_name_like, is_near, split_stop};
use crate::rules::set::RuleSet;
use crate::rules::steps::actions::{Actions, Match, Placement, add_bridges};
use crate::rules::steps::examples::Examples;
use crate::rules::steps::terms::TermsStep;
use crate::rules::steps::text_regex::{TextRegex, paragraph_around};
use crate::text::{Label, Link, Span};
use items::Answers;

pub(super) struct Interpreter<'a> {
    pub(super) rules: &'a RuleSet,
    pub(super) labels: &'a Labels,
    pub(super) passage: &'a Passage<'a>,
    pub(super) table: &'a WordVectors,
    pub(super) vectors: PassageVectors<'a>,
    pub(super) chart: Chart,
    pub(super) evidence: &'a mut dyn Evidence,
    /// Compiling one for each word would make the tests slow.
    pub(super) regexes: HashMap<String, Regex>,
    pub(super) answers: Answers,
}

impl Interpreter<'_> {
    fn id(&self, label: &Label) -> LabelId {
        self.labels.id(label).unwrap()
    }

    /// Runs the first of `steps`, or all of them if they are a run of `longest-first` rules.
    pub(super) fn run_steps(&mut self, steps: Range<usize>) {
        let passage = self.passage;
        let rules = self.rules;
        let step = steps.start;
        self.answers = Answers::default();
        match &rules.steps[step].rule {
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
                    self.chart.patch(passage, self.vectors, step, actions, found);
                }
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
                let chart = self.chart.clone();
                let across = Test::Lexeme(seed.across.clone());
                add_bridges(passage, &chart, &mut spans, |gap| self.of_span(&across, gap, None));
                self.chart.sow(passage, step, self.id(&seed.label), &spans);
            }
            Rule::Terms(terms) => {
                TermsStep::new(terms, |label| self.id(label)).run(
                    step,
                    passage,
                    &mut self.chart,
                    None,
                );
            }
            Rule::Examples(examples) => {
                let examples = Examples::new(examples, self.table, &mut self.labels.clone());
                examples.run(step, passage, self.vectors, &mut self.chart);
            }
            Rule::Vote(labels) => {
                let labels = labels.iter().map(|label| self.id(label)).collect_vec();
                self.chart.vote(passage, step, &labels);
            }
            Rule::Propagate { labels, any_case } => {
                let labels = labels.iter().map(|label| self.id(label)).collect_vec();
                self.propagate(step, &labels, *any_case);
            }
            rule @ (Rule::Name(Name { options, .. }) | Rule::Pattern(Pattern { options, .. })) => {
                let found = if options.longest_first {
                    self.contest(steps)
                } else {
                    self.matches(rule).into_iter().map(|found| (step, found)).collect()
                };
                for (step, mut found) in found {
                    let options = rules.steps[step].rule.match_options().unwrap();
                    found.links = options.link.iter().map(|id| Link::new(id, id)).collect();
                    found.is_aside = options.overlap;
                    self.chart.place(passage, step, &found, options.force);
                }
            }
        }
    }

    fn matches(&mut self, rule: &Rule) -> Vec<Placement> {
        let Rule::Pattern(Pattern { label, body: PatternBody::Text(text), .. }) = rule else {
            let best = self.best_matches(rule, self.passage.len());
            return leftmost(best);
        };
        let regex = TextRegex::new(text, self.id(label), &mut self.labels.clone());
        let mut found = Vec::new();
        for paragraph in
            (0..self.passage.len()).map(|token| paragraph_around(self.passage, token)).dedup()
        {
            regex.find(self.passage, paragraph, &mut found);
        }
        found
    }

    /// The best match from each token that has one, of those that end by `limit`.
    fn best_matches(&mut self, rule: &Rule, limit: usize) -> Vec<Placement> {
        let mut found = match rule {
            Rule::Name(name) => (0..self.passage.len())
                .filter_map(|start| {
                    let mut ends = self.name_ends(name, start).into_iter();
                    let end = ends.rfind(|&end| end <= limit && self.passage.is_boundary(end))?;
                    Some(Placement::new(Span::new(start, end), self.id(&name.label)))
                })
                .collect(),
            Rule::Pattern(Pattern {
                label,
                options,
                body: PatternBody::Tokens { items, contexts },
            }) => {
                let passage = self.passage;
                let scopes =
                    if options.across_lines { &paragraphs(passage) } else { passage.sentences };
                self.pattern_matches(self.id(label), items, contexts, scopes, limit)
            }
            _ => unreachable!(),
        };
        found.retain(|found| self.passage.is_boundary(found.mention.span.start));
        found
    }

    fn contest(&mut self, steps: Range<usize>) -> Vec<(usize, Placement)> {
        let mut all = Vec::new();
        for (step, limit) in steps.cartesian_product(1..=self.passage.len()) {
            let found = self.best_matches(&self.rules.steps[step].rule, limit);
            all.extend(
                found
                    .into_iter()
                    .filter(|found| found.mention.span.end == limit)
                    .map(|found| (step, found)),
            );
        }
        all.sort_by_key(|(step, found)| {
            (Reverse(found.mention.span.len()), found.mention.span.start, *step)
        });
        let mut winners: Vec<(usize, Placement)> = Vec::new();
        for (step, found) in all {
            if winners.iter().all(|(_, winner)| !winner.mention.span.overlaps(found.mention.span)) {
                winners.push((step, found));
            }
        }
        winners.sort_by_key(|(step, found)| (*step, found.mention.span.start));
        winners
    }

    fn propagate(&mut self, step: usize, labels: &[LabelId], any_case: bool) {
        let mut all = Vec::new();
        for (text, label) in self.chart.texts_to_propagate(self.passage, labels, !any_case) {
            let label = self.labels[label].clone();
            let name = Name {
                label,
                any_case,
                options: MatchOptions::default(),
                strings: vec![text],
                lists: vec![],
            };
            all.extend(self.best_matches(&Rule::Name(name), self.passage.len()));
        }
        all.sort_by_key(|found| (found.mention.span.start, Reverse(found.mention.span.end)));
        let found = leftmost(all).into_iter().map(|found| found.mention).collect_vec();
        self.chart.propagate(self.passage, step, labels, &found);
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

    fn phrase(&mut self, phraser: &Phraser, id: PhraseId) -> Option<Match> {
        let Mention { span, label } = self.chart[id].mention();
        phraser.accepts(&self.labels[label]).then_some(())?;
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
        let sentences = self.passage.sentences;
        for context in &phraser.contexts {
            self.context_holds(context, span, sentences).then_some(())?;
            if phraser.takes_in_contexts() && !context.is_negated {
                found.reach = found.reach.union(self.with_context(context, span));
            }
        }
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

    fn atoms(&self, span: Span, exact: bool) -> impl Iterator<Item = &str> {
        span.range()
            .map(|token| self.passage.word(token))
            .flat_map(move |word| atoms(word.comparable(exact)))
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
        let takes_runs = match test {
            Test::Predicate(Predicate::SpacyToken) => true,
            Test::Predicate(predicate) => predicate.is_numeral(),
            _ => matches!(test, Test::Lexeme(_) | Test::Exact(_) | Test::List(_)),
        };
        let holds = match test {
            // A line may have several sentences.
            Test::Predicate(Predicate::Line) => {
                let all = site.within.unwrap_or(Span::new(0, self.passage.len()));
                let spans = all
                    .range()
                    .filter(|&end| end == site.token || (end < site.token) == site.leftward);
                let spans = spans.map(|end| word.union(Span::at(end)));
                return spans.filter(|&span| self.of_span(test, span, own)).collect();
            }
            _ if takes_runs => {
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
                .any(|token| self.atoms(Span::at(token), false).eq(self.atoms(word, false))),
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
        let folded = || fold(&passage.spelling(span));
        match test {
            Test::Lexeme(strings) => strings.iter().any(|string| self.spells(span, string, false)),
            Test::Exact(strings) => strings.iter().any(|string| self.spells(span, string, true)),
            Test::List(name) => {
                self.rules.lists[name].entries.iter().any(|string| self.spells(span, string, false))
            }
            Test::Prefix(strings) => {
                strings.iter().any(|string| folded().starts_with(&*comparable(string, false)))
            }
            Test::Suffix(strings) => {
                strings.iter().any(|string| folded().ends_with(&*comparable(string, false)))
            }
            Test::Like { examples, least } => {
                self.vectors.likeness(span, &self.table.direction_of(examples)) >= *least
            }
            Test::Predicate(Predicate::NameLike) => {
                span.range().all(|token| is_name_like(passage, self.table, token))
            }
            Test::Near { distance, exact, swaps, strings } => words().all(|word| {
                strings.iter().any(|string| {
                    is_near(word.comparable(*exact), &comparable(string, *exact), *distance, *swaps)
                })
            }),
            Test::Predicate(predicate) if predicate.is_numeral() => {
                predicate.of_numeral(passage, span)
            }
            Test::Predicate(predicate) => predicate
                .of_place(passage, span)
                .unwrap_or_else(|| words().all(|word| predicate.of_word(word))),
            Test::Shape(shapes) => {
                shapes.contains(&words().map(|word| shape(&word.text)).join(" "))
            }
            Test::Regex(expression) => {
                let compile = || Regex::new(&anchored(expression)).unwrap();
                self.regexes
                    .entry_ref(expression)
                    .or_insert_with(compile)
                    .is_match(&passage.spelling(span))
            }
            Test::Pos(tags) => {
                span.range().all(|token| tags.contains(&self.evidence.part_of_speech(token).into()))
            }
            Test::Phrase(labels) => span.range().all(|token| {
                labels.iter().any(|label| self.chart.label_at(token) == Some(self.id(label)))
            }),
            Test::Seen(label) => {
                self.others(label, own).into_iter().any(|other| self.is_short_form(span, other))
            }
            Test::Length(lengths) => lengths.contains(&(span.len() as u32)),
            Test::Amount { is_above, bound } => is_amount_past(passage, span, *is_above, *bound),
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
        parts.any(|part| self.atoms(part, false).eq(self.atoms(span, false)))
            || (span.len() == 1
                && word.case == Case::Upper
                && word.text.replace('.', "") == initials)
    }
}

/// Of matches in order of start, each that overlaps none that was kept before it.
fn leftmost(mut matches: Vec<Placement>) -> Vec<Placement> {
    let mut end = 0;
    matches.retain(|found| {
        let is_clear = found.mention.span.start >= end;
        if is_clear {
            end = found.mention.span.end;
        }
        is_clear
    });
    matches
}
