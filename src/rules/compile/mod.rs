//! Compiles rules, so that the cost of a document follows the rules that can fire in it.
//!
//! Every test of a word becomes a *fact*, decided once for each word type. Each rule is then filed
//! under one fact that it cannot do without, and is tried only where a word has that fact.

mod automaton;
mod check;
mod fact_id;
mod facts;
mod index;
mod strings;

use regex::Regex;

pub(super) use automaton::Automaton;
pub(super) use check::Check;
pub(super) use fact_id::FactId;
pub(super) use facts::{Facts, TypeFacts};
pub(super) use strings::{FinalStop, Strings};

use super::actions::Actions;
use super::meaning::anchored;
use super::set::RuleSet;
use super::syntax::{self, Locus, PatternBody, Rule, Test};
use crate::error::{Error, Result};
use crate::lexicon::{LabelId, Labels, comparable};
use facts::FactsBuilder;
use index::{Anchor, WakeIndex};

#[derive(Clone, Debug)]
pub(super) struct CompiledClause {
    pub(super) locus: Locus,
    pub(super) check: Check,
    /// Whether its matches are where `SPLIT` cuts.
    pub(super) cuts: bool,
}

#[derive(Clone, Debug)]
pub(super) enum CompiledStep {
    Phraser { clauses: Vec<CompiledClause>, actions: Actions },
    Seed { label: LabelId, checks: Vec<Check> },
    Labelling { label: LabelId, force: bool, finder: Finder },
}

#[derive(Clone, Debug)]
pub(super) enum Finder {
    Names(Vec<FactId>),
    Tokens(Automaton),
    Text(Regex),
}

/// A compiled rule set. It is shared by all threads; each has a `Runner` of its own.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(super) steps: Vec<CompiledStep>,
    pub(super) facts: Facts,
    pub(super) index: WakeIndex,
}

impl Program {
    pub(crate) fn new(rules: &RuleSet, labels: &mut Labels) -> Result<Self> {
        let mut compiler = Compiler {
            facts: FactsBuilder::new(&rules.lists),
            labels,
            index: WakeIndex::default(),
        };
        let mut steps = Vec::with_capacity(rules.len());
        for (number, step) in rules.steps.iter().enumerate() {
            let located = |error: Error| error.in_file(&step.place.file).at_line(step.place.line);
            steps.push(compiler.step(number, &step.rule).map_err(located)?);
        }
        let Compiler { facts, mut index, .. } = compiler;
        index.anchors.resize(facts.count(), Vec::new());
        index.starters.resize(facts.count(), Vec::new());
        Ok(Self { steps, facts: facts.finish()?, index })
    }

    pub(crate) fn len(&self) -> usize {
        self.steps.len()
    }
}

struct Compiler<'a> {
    facts: FactsBuilder<'a>,
    labels: &'a mut Labels,
    index: WakeIndex,
}

fn row_of<T>(table: &mut Vec<Vec<T>>, fact: FactId) -> &mut Vec<T> {
    if table.len() <= fact.index() {
        table.resize_with(fact.index() + 1, Vec::new);
    }
    &mut table[fact.index()]
}

fn regex(expression: &str) -> Result<Regex> {
    Regex::new(expression)
        .map_err(|error| Error::rules(error.to_string()).with_cure("simplify the expression"))
}

impl<'a> Compiler<'a> {
    fn step(&mut self, number: usize, rule: &'a Rule) -> Result<CompiledStep> {
        Ok(match rule {
            Rule::Phraser(phraser) => self.phraser(number, phraser)?,
            Rule::Seed(seed) => {
                let checks: Vec<Check> = seed
                    .tests
                    .iter()
                    .map(|test| self.check(test, Locus::LeftWord1))
                    .collect::<Result<_>>()?;
                for check in &checks {
                    self.start_at(number, check);
                }
                CompiledStep::Seed { label: self.labels.intern(&seed.label), checks }
            }
            Rule::Name(name) => {
                let mut sets = vec![self.facts.strings(&name.strings, !name.any_case, false)];
                sets.extend(
                    name.lists.iter().map(|list| self.facts.list(list, !name.any_case, false)),
                );
                for &fact in &sets {
                    row_of(&mut self.index.starters, fact).push(number);
                }
                CompiledStep::Labelling {
                    label: self.labels.intern(&name.label),
                    force: name.force,
                    finder: Finder::Names(sets),
                }
            }
            Rule::Pattern(pattern) => {
                let finder = match &pattern.body {
                    PatternBody::Text(expression) => {
                        self.index.everywhere.push(number);
                        Finder::Text(regex(expression)?)
                    }
                    PatternBody::Tokens(items) => {
                        let mut check = |test, is_first| {
                            self.check(test, if is_first { Locus::LeftWord1 } else { Locus::Span })
                        };
                        let automaton = Automaton::new(items, &mut check)?;
                        for check in automaton.opening_checks() {
                            self.start_at(number, check);
                        }
                        Finder::Tokens(automaton)
                    }
                };
                CompiledStep::Labelling {
                    label: self.labels.intern(&pattern.label),
                    force: pattern.force,
                    finder,
                }
            }
        })
    }

    fn start_at(&mut self, step: usize, check: &Check) {
        match (check, check.needed_facts()) {
            (_, Some(facts)) => {
                for fact in facts {
                    row_of(&mut self.index.starters, fact).push(step);
                }
            }
            (Check::Phrase(label), _) => {
                self.index.by_label.entry(Some(*label)).or_default().push(step)
            }
            _ if self.index.everywhere.last() == Some(&step) => {}
            _ => self.index.everywhere.push(step),
        }
    }

    fn phraser(&mut self, step: usize, phraser: &'a syntax::Phraser) -> Result<CompiledStep> {
        let mut clauses = Vec::new();
        for clause in &phraser.clauses {
            let check = self.check(&clause.test, clause.locus)?;
            clauses.push(CompiledClause {
                locus: clause.locus,
                check,
                cuts: phraser.cuts_at(clause),
            });
        }
        clauses.sort_by_key(|clause| clause.check.rank(&self.facts));
        let mut intern = |label: &Option<_>| label.as_ref().map(|label| self.labels.intern(label));
        let label = intern(&phraser.label);
        let actions = Actions {
            bounds: phraser.bounds,
            relabel: intern(&phraser.relabel),
            embed: intern(&phraser.embed),
        };
        let anchor = clauses.iter().find_map(|clause| match (clause.locus, &clause.check) {
            (Locus::Span, Check::Affix { .. } | Check::Regex(..)) => None,
            (Locus::Span, check) => Some((Locus::LeftWord1, check.needed_facts()?)),
            (locus, check) => Some((locus, check.needed_facts()?)),
        });
        match anchor {
            Some((locus, facts)) => {
                for fact in facts {
                    row_of(&mut self.index.anchors, fact).push(Anchor { locus, label, step });
                }
                if !self.index.loci.contains(&locus) {
                    self.index.loci.push(locus);
                }
            }
            None => self.index.by_label.entry(label).or_default().push(step),
        }
        Ok(CompiledStep::Phraser { clauses, actions })
    }

    fn check(&mut self, test: &'a Test, locus: Locus) -> Result<Check> {
        let leftward = locus.is_leftward();
        Ok(match test {
            Test::Lexeme(strings) => Check::Strings(self.facts.strings(strings, false, leftward)),
            Test::Exact(strings) => Check::Strings(self.facts.strings(strings, true, leftward)),
            Test::List(name) => Check::Strings(self.facts.list(name, false, leftward)),
            Test::Prefix(strings) | Test::Suffix(strings) => {
                let is_prefix = matches!(test, Test::Prefix(_));
                let affixes =
                    strings.iter().map(|string| comparable(string, false).into()).collect();
                Check::Affix {
                    fact: self.facts.affixes(strings, is_prefix, leftward),
                    is_prefix,
                    affixes,
                }
            }
            Test::Predicate(predicate) if predicate.is_positional() => Check::Token(*predicate),
            Test::Predicate(predicate) => Check::Word(self.facts.predicate(*predicate)),
            Test::Shape(shapes) => {
                let mut words = |shape: &'a String| {
                    shape.split_whitespace().map(|word| self.facts.shape(word)).collect()
                };
                Check::Shapes(shapes.iter().map(&mut words).collect())
            }
            Test::Regex(expression) => {
                let whole = anchored(expression);
                let for_spans = (locus == Locus::Span).then(|| regex(&whole)).transpose()?;
                Check::Regex(self.facts.regex(whole), for_spans)
            }
            Test::Pos(tags) => Check::Pos(tags.clone()),
            Test::Phrase(label) => Check::Phrase(self.labels.intern(label)),
            Test::Seen(label) => Check::Seen(self.labels.intern(label)),
            Test::Length(lengths) => Check::Length(lengths.clone()),
            Test::ConfidenceBelow(limit) => Check::ConfidenceBelow(*limit),
            Test::TaggerGives(label, limit) => {
                Check::TaggerGives(self.labels.intern(label), *limit)
            }
            Test::RunnerUp(label) => Check::RunnerUp(self.labels.intern(label)),
            Test::Edge => Check::Edge,
            Test::Not(test) => Check::Not(Box::new(self.check(test, locus)?)),
        })
    }
}
