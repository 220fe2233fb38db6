//! Turns each rule into a step, and files it under what wakes it.

use super::automaton::Vocabulary;
use super::facts::{FactDefinition, FactsBuilder};
use super::index::{Anchor, WakeIndex};
use super::literals::{LiteralIndex, frequency, required_literals, requires_digit};
use super::need::Need;
use super::totals::{check_items, count_regex};
use super::{
    Automaton, Check, CompiledClause, CompiledStep, FactId, Finder, Gate, Gates, Labelling, Node,
    Program, Window, trigger,
};
use crate::error::{Error, Result};
use crate::lexicon::{LabelId, Labels, WordVectors, comparable};
use crate::rules::meaning::anchored;
use crate::rules::set::RuleSet;
use crate::rules::steps::actions::Actions;
use crate::rules::steps::examples::Examples;
use crate::rules::steps::terms::TermsStep;
use crate::rules::steps::text_regex::TextRegex;
use crate::rules::syntax::{
    self, Bounds, Item, Locus, MatchOptions, Pattern, PatternBody, Predicate, Rule, Side, Stride,
    Test,
};
use crate::text::{Label, Link};
use hashbrown::HashMap;
use regex::Regex;

/// Literals that start at more than this share of bytes are in nearly every paragraph.
const COMMON_LITERALS: f64 = 0.01;
/// A pattern with no more nodes than this is as quick to try as to rule out.
const SMALL_PATTERN: usize = 6;

impl Program {
    pub(crate) fn new(
        rules: &RuleSet,
        labels: &mut Labels,
        vectors: Option<&WordVectors>,
    ) -> Result<Self> {
        check_items(rules)?;
        let mut compiler = Compiler {
            facts: FactsBuilder::new(&rules.lists),
            labels,
            gates: Gates::default(),
            index: WakeIndex::default(),
            literals: Vec::new(),
            span_regexes: HashMap::new(),
            regex_bytes: 0,
            vectors,
            compares_words: false,
        };
        let mut steps = Vec::with_capacity(rules.len());
        for (number, step) in rules.steps.iter().enumerate() {
            let located = |error: Error| error.in_file(&step.place.file).at_line(step.place.line);
            steps.push(compiler.step(number, &step.rule).map_err(located)?);
        }
        let mut contest_end = steps.len();
        for (number, step) in steps.iter_mut().enumerate().rev() {
            match step {
                CompiledStep::Labelling(Labelling { contest_end: Some(end), .. }) => {
                    *end = contest_end
                }
                _ => contest_end = number,
            }
        }
        let Compiler { facts, gates, mut index, literals, compares_words, .. } = compiler;
        index.literals = LiteralIndex::new(literals)?;
        index.anchors.resize(facts.count(), Vec::new());
        let add_locus = |loci: u16, anchor: &Anchor| loci | 1 << anchor.locus as u16;
        index.loci =
            index.anchors.iter().map(|anchors| anchors.iter().fold(0, add_locus)).collect();
        index.starters.resize(facts.count(), Vec::new());
        let mut options = rules.steps.iter().filter_map(|step| step.rule.match_options());
        Ok(Self {
            reads_paragraphs: options.any(|options| options.across_lines),
            steps,
            facts: facts.finish(&index, &gates)?,
            gates,
            index,
            vectors: vectors.cloned(),
            compares_words,
        })
    }
}

struct Compiler<'a> {
    facts: FactsBuilder<'a>,
    labels: &'a mut Labels,
    gates: Gates,
    index: WakeIndex,
    /// Each with a step that waits for it.
    literals: Vec<(Vec<u8>, usize)>,
    /// A named item brings the same expressions to many rules, and each is slow to compile.
    span_regexes: HashMap<&'a str, Check>,
    regex_bytes: usize,
    vectors: Option<&'a WordVectors>,
    compares_words: bool,
}

impl<'a> Vocabulary<'a> for Compiler<'a> {
    fn checks(&mut self, tests: &'a [Test], leftward: bool) -> Result<Vec<Check>> {
        let locus = if leftward { Locus::RightWord1 } else { Locus::LeftWord1 };
        let mut checks = vec![self.check(&tests[0], locus)?];
        for test in &tests[1..] {
            checks.push(self.check(test, Locus::Span)?);
        }
        Ok(checks)
    }

    fn label(&mut self, label: &Label) -> LabelId {
        self.labels.intern(label)
    }

    fn gates(&mut self, nodes: &[Node]) -> Vec<Gate> {
        self.gates.of_nodes(nodes)
    }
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
            Rule::Phraser(phraser) => {
                if phraser.bounds.and_then(Bounds::stride) == Some(Stride::Piece) {
                    self.vectors()?;
                    self.compares_words = true;
                }
                self.phraser(number, phraser)?
            }
            Rule::Seed(seed) => {
                let checks: Vec<Check> = seed
                    .tests
                    .iter()
                    .map(|test| self.check(test, Locus::LeftWord1))
                    .collect::<Result<_>>()?;
                for check in &checks {
                    self.start_at(number, check);
                }
                let has_bridges = !seed.across.is_empty();
                let across = has_bridges
                    .then(|| Check::Strings(self.facts.strings(&seed.across, false, false)));
                CompiledStep::Seed { label: self.labels.intern(&seed.label), checks, across }
            }
            Rule::Examples(examples) => {
                self.waiting_for(number, &[Label::NONE]);
                self.compares_words = true;
                CompiledStep::Examples(Examples::new(examples, self.vectors()?, self.labels))
            }
            Rule::Name(name) => {
                let mut sets = vec![self.facts.strings(&name.strings, !name.any_case, false)];
                sets.extend(
                    name.lists.iter().map(|list| self.facts.list(list, !name.any_case, false)),
                );
                for &fact in &sets {
                    row_of(&mut self.index.starters, fact).push(number);
                }
                self.labelling(&name.label, &name.options, Finder::Names(sets), Window::default())
            }
            Rule::Pattern(pattern) => self.pattern(number, pattern)?,
            Rule::Terms(terms) => {
                self.index.everywhere.push(number);
                CompiledStep::Terms(TermsStep::new(terms, |label| self.labels.intern(label)))
            }
            Rule::Propagate { labels, any_case } => CompiledStep::Propagate {
                labels: self.waiting_for(number, labels),
                any_case: *any_case,
            },
            Rule::Vote(labels) => CompiledStep::Vote(self.waiting_for(number, labels)),
        })
    }

    fn vectors(&self) -> Result<&'a WordVectors> {
        self.vectors.ok_or_else(|| {
            Error::rules("this rule needs word vectors, and neither the model nor this build of Phraser has any")
                .with_cure("run it after a network, or turn on the feature `english` or `multilingual`")
        })
    }

    fn labelling(
        &mut self,
        label: &Label,
        options: &MatchOptions,
        finder: Finder,
        window: Window,
    ) -> CompiledStep {
        CompiledStep::Labelling(Labelling {
            label: self.labels.intern(label),
            force: options.force,
            is_aside: options.overlap,
            links: options.link.iter().map(|id| Link::new(id, id)).collect(),
            finder,
            window,
            contest_end: options.longest_first.then_some(0),
        })
    }

    /// Has `step` woken by any phrase with one of `labels`.
    fn waiting_for(&mut self, step: usize, labels: &[Label]) -> Vec<LabelId> {
        let ids: Vec<LabelId> = labels.iter().map(|label| self.labels.intern(label)).collect();
        for &label in &ids {
            self.index.watchers_mut(Some(label)).steps.push(step);
        }
        ids
    }

    fn pattern(&mut self, step: usize, pattern: &'a Pattern) -> Result<CompiledStep> {
        let mut window = Window::default();
        let finder = match &pattern.body {
            PatternBody::Text(text) => {
                self.start_at_literals(step, &text.expression);
                let label = self.labels.intern(&pattern.label);
                Finder::Text(TextRegex::new(text, label, self.labels))
            }
            PatternBody::Tokens { items, contexts } => {
                match trigger::of_pattern(items, contexts) {
                    Some(trigger) => {
                        window = trigger.window;
                        for test in trigger.tests {
                            let check = self.check(test, Locus::LeftWord1)?;
                            self.start_at(step, &check);
                        }
                    }
                    None => self.index.everywhere.push(step),
                }
                let across_lines = pattern.options.across_lines;
                let automaton =
                    Automaton { across_lines, ..Automaton::new(items, contexts, self)? };
                let has_gap = automaton.nodes.iter().any(|node| matches!(node, Node::Gap { .. }));
                let need = if has_gap || automaton.nodes.len() > SMALL_PATTERN {
                    Need::of_pattern(items, contexts, self)?
                } else {
                    Need::NOTHING
                };
                Finder::Tokens(automaton, need)
            }
        };
        Ok(self.labelling(&pattern.label, &pattern.options, finder, window))
    }

    fn start_at_literals(&mut self, step: usize, expression: &str) {
        let parsed = regex_syntax::parse(expression).ok();
        let literals = parsed.as_ref().and_then(required_literals);
        match literals.filter(|literals| frequency(literals) < COMMON_LITERALS) {
            Some(literals) => {
                self.literals.extend(literals.into_iter().map(|literal| (literal, step)))
            }
            None if parsed.as_ref().is_some_and(requires_digit) => {
                let digit = Check::Word(self.facts.predicate(Predicate::HasDigit));
                self.start_at(step, &digit);
            }
            None => self.index.everywhere.push(step),
        }
    }

    fn start_at(&mut self, step: usize, check: &Check) {
        match (check, check.needed_facts()) {
            (_, Some(facts)) => {
                for fact in facts {
                    row_of(&mut self.index.starters, fact).push(step);
                }
            }
            (Check::Phrase(labels), _) => {
                for &label in labels {
                    self.index.watchers_mut(Some(label)).steps.push(step);
                }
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
        let mut labels: Vec<Option<LabelId>> =
            phraser.labels.iter().map(|label| Some(self.labels.intern(label))).collect();
        if labels.is_empty() {
            labels.push(None);
        }
        let mut intern = |label: &Option<_>| label.as_ref().map(|label| self.labels.intern(label));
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
        match anchor.or(self.anchor_in_contexts(phraser)?) {
            Some((locus, facts)) => {
                for fact in facts {
                    let anchors = labels.iter().map(|&label| Anchor { locus, label, step });
                    row_of(&mut self.index.anchors, fact).extend(anchors);
                }
                for &label in &labels {
                    self.index.watchers_mut(label).add_anchor(locus, step);
                }
            }
            None => {
                for label in labels {
                    self.index.watchers_mut(label).steps.push(step);
                }
            }
        }
        let contexts = Automaton::new(&[], &phraser.contexts, self)?;
        let takes_in_contexts = phraser.takes_in_contexts();
        Ok(CompiledStep::Phraser { clauses, contexts, takes_in_contexts, actions })
    }

    /// The facts of the word next to the phrase, if a context says what that word is.
    fn anchor_in_contexts(
        &mut self,
        phraser: &'a syntax::Phraser,
    ) -> Result<Option<(Locus, Vec<FactId>)>> {
        for context in phraser.contexts.iter().filter(|context| !context.is_negated) {
            let (locus, nearest) = match context.side {
                Side::Left => (Locus::LeftContext1, context.items.last()),
                Side::Right => (Locus::RightContext1, context.items.first()),
            };
            if let Some(Item::Tests(tests)) = nearest
                && let Some(facts) = self.check(&tests[0], locus)?.needed_facts()
            {
                return Ok(Some((locus, facts)));
            }
        }
        Ok(None)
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
                let fact =
                    self.facts.define(FactDefinition::Affixes { strings, is_prefix }, leftward);
                Check::Affix { fact, is_prefix, affixes }
            }
            Test::Like { examples, least } => {
                self.compares_words = true;
                Check::Like(self.vectors()?.direction_of(examples), *least)
            }
            Test::Predicate(Predicate::NameLike) => {
                self.vectors()?;
                Check::NameLike(self.facts.predicate(Predicate::Capitalized))
            }
            Test::Predicate(predicate) if predicate.is_positional() => Check::Token(*predicate),
            Test::Predicate(predicate) if predicate.is_numeral() => {
                Check::Numeral(self.facts.predicate(*predicate), *predicate)
            }
            &Test::Near { distance, exact, swaps, ref strings } => {
                let near = FactDefinition::Near { distance, exact, swaps, strings };
                Check::Word(self.facts.define(near, false))
            }
            Test::Predicate(predicate) => Check::Word(self.facts.predicate(*predicate)),
            Test::Shape(shapes) => {
                let mut words = |shape: &'a String| {
                    let words = shape.split_whitespace().map(FactDefinition::Shape);
                    words.map(|word| self.facts.define(word, false)).collect()
                };
                Check::Shapes(shapes.iter().map(&mut words).collect())
            }
            Test::Regex(expression) => {
                if let Some(check) = self.span_regexes.get(expression.as_str()) {
                    return Ok(check.clone());
                }
                let whole = anchored(expression);
                let known = self.facts.count();
                let fact = self.facts.define(FactDefinition::Regex(whole.clone()), false);
                if self.facts.count() > known {
                    count_regex(&mut self.regex_bytes, expression)?;
                }
                if locus != Locus::Span {
                    return Ok(Check::Regex(fact, None));
                }
                let check = Check::Regex(fact, Some(regex(&whole)?));
                self.span_regexes.insert(expression, check.clone());
                check
            }
            Test::Pos(tags) => Check::Pos(tags.clone()),
            Test::Phrase(labels) => {
                Check::Phrase(labels.iter().map(|label| self.labels.intern(label)).collect())
            }
            Test::Seen(label) => Check::Seen(self.labels.intern(label)),
            Test::Length(lengths) => Check::Length(lengths.clone()),
            &Test::Amount { is_above, bound } => Check::Amount { is_above, bound },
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
