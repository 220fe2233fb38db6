//! Compiles rules, so that the cost of a document follows the rules that can fire in it.
//!
//! Every test of a word becomes a *fact*, decided once for each word type. Each rule is then filed
//! under one fact that it cannot do without, and is tried only where a word has that fact.

mod automaton;
mod facts;
mod strings;

use hashbrown::HashMap;
use regex::Regex;

pub(super) use automaton::Automaton;
pub(super) use facts::{FactId, Facts, TypeFacts};
pub(super) use strings::{Stop, Strings};

use super::actions::Actions;
use super::meaning::{anchored, comparable};
use super::set::RuleSet;
use super::syntax::{self, Locus, PatternBody, Predicate, Rule, Test};
use crate::error::{Error, Result};
use crate::lexicon::{LabelId, Labels};
use facts::FactsBuilder;

/// A compiled `Test`.
#[derive(Clone, Debug)]
pub(super) enum Check {
    Strings(FactId),
    Affix {
        fact: FactId,
        is_prefix: bool,
        affixes: Vec<String>,
    },
    Word(FactId),
    Token(Predicate),
    /// For each alternative, the shape of each word.
    Shapes(Vec<Vec<FactId>>),
    /// The expression is there if a phrase's whole text may be tested.
    Regex(FactId, Option<Regex>),
    Pos(Vec<String>),
    Phrase(LabelId),
    Seen(LabelId),
    Length(Vec<u32>),
    ConfidenceBelow(f32),
    TaggerGives(LabelId, f32),
    RunnerUp(LabelId),
    Edge,
    Not(Box<Check>),
}

impl Check {
    /// Facts of which the word at a site must have one, or open a string with one, for this to hold.
    fn needed_facts(&self) -> Option<Vec<FactId>> {
        match self {
            Self::Strings(fact)
            | Self::Affix { fact, .. }
            | Self::Word(fact)
            | Self::Regex(fact, _) => Some(vec![*fact]),
            Self::Shapes(shapes) => {
                Some(shapes.iter().filter_map(|words| words.first().copied()).collect())
            }
            _ => None,
        }
    }

    /// A guess at how often it holds, and at what it costs: the lower, the earlier it is tried.
    fn rank(&self, facts: &FactsBuilder<'_>) -> usize {
        match self {
            Self::Strings(fact) => facts.size(*fact).min(99),
            Self::Affix { .. } | Self::Regex(..) => 100,
            Self::Shapes(_) | Self::Word(_) => 101,
            Self::Token(_) | Self::Phrase(_) | Self::Length(_) | Self::Edge => 102,
            Self::Not(check) => check.rank(facts).max(103),
            Self::Seen(_) => 104,
            Self::Pos(_) | Self::ConfidenceBelow(_) | Self::TaggerGives(..) | Self::RunnerUp(_) => {
                105
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Clause {
    pub(super) locus: Locus,
    pub(super) check: Check,
    /// Whether its matches are where `SPLIT` cuts.
    pub(super) cuts: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    Phraser { clauses: Vec<Clause>, actions: Actions },
    Seed { label: LabelId, checks: Vec<Check> },
    Labelling { label: LabelId, force: bool, finder: Finder },
}

#[derive(Clone, Debug)]
pub(super) enum Finder {
    Names(Vec<FactId>),
    Tokens(Automaton),
    Text(Regex),
}

/// A `def-phraser` that waits for a fact at one locus.
#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    pub(super) locus: Locus,
    pub(super) label: Option<LabelId>,
    pub(super) step: usize,
}

/// Which steps each thing wakes.
#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    /// By fact.
    pub(super) anchors: Vec<Vec<Anchor>>,
    /// By fact: the seeds, names and patterns that can start at a word with it.
    pub(super) starters: Vec<Vec<usize>>,
    /// The steps that try each phrase with a label, or with `None` every phrase.
    pub(super) by_label: HashMap<Option<LabelId>, Vec<usize>>,
    /// The steps that try every token.
    pub(super) everywhere: Vec<usize>,
    /// The loci that have anchors.
    pub(super) loci: Vec<Locus>,
}

/// A compiled rule set. It is shared by all threads; each has a `Runner` of its own.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(super) steps: Vec<Step>,
    pub(super) facts: Facts,
    pub(super) index: Index,
}

impl Program {
    pub(crate) fn new(rules: &RuleSet, labels: &mut Labels) -> Result<Self> {
        let mut compiler =
            Compiler { facts: FactsBuilder::new(&rules.lists), labels, index: Index::default() };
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
    index: Index,
}

fn entry<T>(table: &mut Vec<Vec<T>>, fact: FactId) -> &mut Vec<T> {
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
    fn step(&mut self, number: usize, rule: &'a Rule) -> Result<Step> {
        Ok(match rule {
            Rule::Phraser(phraser) => self.phraser(number, phraser)?,
            Rule::Seed(seed) => {
                let checks: Vec<Check> = seed
                    .tests
                    .iter()
                    .map(|test| self.check(test, Locus::LeftWord1))
                    .collect::<Result<_>>()?;
                checks.iter().for_each(|check| self.start_at(number, check));
                Step::Seed { label: self.labels.intern(&seed.label), checks }
            }
            Rule::Name(name) => {
                let mut sets = vec![self.facts.strings(&name.strings, !name.any_case, false)];
                sets.extend(
                    name.lists.iter().map(|list| self.facts.list(list, !name.any_case, false)),
                );
                sets.iter().for_each(|&fact| entry(&mut self.index.starters, fact).push(number));
                Step::Labelling {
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
                        automaton.opening_checks().for_each(|check| self.start_at(number, check));
                        Finder::Tokens(automaton)
                    }
                };
                Step::Labelling {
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
                facts.into_iter().for_each(|fact| entry(&mut self.index.starters, fact).push(step))
            }
            (Check::Phrase(label), _) => {
                self.index.by_label.entry(Some(*label)).or_default().push(step)
            }
            _ if self.index.everywhere.last() == Some(&step) => {}
            _ => self.index.everywhere.push(step),
        }
    }

    fn phraser(&mut self, step: usize, phraser: &'a syntax::Phraser) -> Result<Step> {
        let mut clauses = Vec::new();
        for clause in &phraser.clauses {
            let check = self.check(&clause.test, clause.locus)?;
            clauses.push(Clause { locus: clause.locus, check, cuts: phraser.cuts_at(clause) });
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
                facts.into_iter().for_each(|fact| {
                    entry(&mut self.index.anchors, fact).push(Anchor { locus, label, step })
                });
                if !self.index.loci.contains(&locus) {
                    self.index.loci.push(locus);
                }
            }
            None => self.index.by_label.entry(label).or_default().push(step),
        }
        Ok(Step::Phraser { clauses, actions })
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
