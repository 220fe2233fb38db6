//! Finds rules that can never fire, and lists that nothing uses.

use std::collections::BTreeSet;

use itertools::Itertools;
use regex_syntax::hir::{Class, Hir, HirKind};

use crate::error::nearest;
use crate::lexicon::{WordVectors, atoms, comparable, shape};
use crate::rules::check::graph::FeedGraph;
use crate::rules::set::RuleSet;
use crate::rules::syntax::Stride::Tokens;
use crate::rules::syntax::{Bounds, Clause, Item, Locus, Phraser, Predicate, Rule, Test};
use crate::rules::tags::penn_tags;
use crate::text::Label;

/// Each guess at the label that was meant reads all the labels, so only this many faults get one.
const MOST_GUESSES: usize = 100;

/// What a line says of a rule that does nothing at all.
pub(crate) const NEVER_FIRES: &str = "this rule can never fire";

/// What the rules will run with.
pub(crate) struct Surroundings<'a> {
    pub(crate) graph: &'a FeedGraph<'a>,
    /// Where the rules being checked start in the graph.
    pub(crate) first: usize,
    /// Every label that anything gives, in order of name.
    pub(crate) labels: &'a [&'a str],
    /// The tags of the part-of-speech tagger, if there is one.
    pub(crate) parts_of_speech: &'a [&'a str],
    pub(crate) vectors: Option<&'a WordVectors>,
}

fn suggestion(word: &str, known: &[&str]) -> String {
    nearest(word, known.iter().copied())
        .map_or(String::new(), |meant| format!("; did you mean `{meant}`?"))
}

fn tag_suggestion(tag: &str, known: &[&str]) -> String {
    let penn = penn_tags(&tag.to_uppercase()).unwrap_or_default();
    match penn.split(' ').filter(|tag| known.contains(tag)).join(" ") {
        tags if tags.is_empty() => suggestion(tag, known),
        tags => format!("; it gives the Penn Treebank's tags, so write `pos {tags}`"),
    }
}

impl RuleSet {
    /// A line for each fault, with its place.
    pub(crate) fn lint(&self, around: &Surroundings<'_>) -> Vec<String> {
        let mut found = Vec::new();
        let roles: BTreeSet<&Label> =
            self.steps.iter().flat_map(|step| step.rule.roles()).collect();
        let is_aside = |rule: &&Rule| rule.match_options().is_some_and(|options| options.overlap);
        let rules = self.steps.iter().map(|step| &step.rule);
        let asides: BTreeSet<&Label> = rules.filter(is_aside).flat_map(Rule::gives).collect();
        let is_given = |label: &Label| around.labels.binary_search(&label.as_str()).is_ok();
        let mut guesses = 0;
        let mut never_given = |label: &Label| {
            guesses += 1;
            let known = if guesses <= MOST_GUESSES { around.labels } else { &[] };
            format!("nothing gives the label `{label}`{}", suggestion(label.as_str(), known))
        };
        for (index, step) in self.steps.iter().enumerate() {
            let hunger = around.graph.hunger(around.first + index);
            let starved = hunger.map(|(label, taker)| match taker {
                Some(taker) => {
                    format!("the rule at {} leaves no phrase labelled `{label}`", taker.place)
                }
                None if *label == Label::NONE => {
                    "nothing before it makes a `NONE` phrase; add a `def-seed`".into()
                }
                None if roles.contains(label) => format!(
                    "`{label}` is the label of a part, and later rules see only the phrase that holds it"
                ),
                None if asides.contains(label) => {
                    format!("`{label}` comes from a pattern with `may-overlap`, whose phrases no rule sees")
                }
                None if is_given(label) => {
                    format!("nothing before it can give the label `{label}`")
                }
                None => never_given(label),
            });
            let contradiction =
                if let Rule::Phraser(phraser) = &step.rule { contradiction(phraser) } else { None };
            found.extend(
                starved
                    .or(contradiction)
                    .map(|why| format!("{}: {NEVER_FIRES}: {why}", step.place)),
            );
            let unknown = step
                .rule
                .tested_labels()
                .into_iter()
                .filter(|label| **label != Label::NONE && !is_given(label));
            for label in unknown.filter(|_| hunger.is_none()) {
                found.push(format!("{}: {}", step.place, never_given(label)));
            }
            found.extend(hidden_parts(&step.rule).map(|why| format!("{}: {why}", step.place)));
            let hopeless = hopeless_tests(&step.rule, around).into_iter();
            found.extend(
                hopeless.map(|why| format!("{}: this test can never hold: {why}", step.place)),
            );
        }
        let used: BTreeSet<&String> =
            self.steps.iter().flat_map(|step| step.rule.list_names()).collect();
        let unused = self.lists.iter().filter(|(name, list)| {
            !used.contains(name) && list.values.is_empty() && !list.place.is_built_in()
        });
        found.extend(
            unused.map(|(name, list)| format!("{}: the list `{name}` is unused", list.place)),
        );
        for (place, name) in &self.unused_items {
            if !place.is_built_in() {
                found.push(format!("{place}: the item `{name}` is unused"));
            }
        }
        found
    }
}

/// Why some part of `rule` never shows.
fn hidden_parts(rule: &Rule) -> Option<String> {
    let (_, contexts) = rule.items_and_contexts();
    // A named item may well serve both in a phrase and in a context.
    let is_part = |item: &Item| matches!(item, Item::Part(..));
    if let Some(context) = contexts.iter().find(|context| context.items.iter().any(is_part)) {
        return Some(format!(
            "`as` makes no child inside `{}`, which takes nothing into the phrase",
            context.spelling()
        ));
    }
    let label = rule.gives().find(|label| rule.roles().contains(label))?;
    Some(format!(
        "the part `{label}` never shows, since a phrase never holds another of its own label"
    ))
}

fn hopeless_tests(rule: &Rule, around: &Surroundings<'_>) -> Vec<String> {
    let clauses = || rule.clauses().iter();
    let is_of_phrase =
        |test: &Test| clauses().any(|clause| clause.locus == Locus::Span && clause.test == *test);
    let has_clause = |test: &Test| clauses().any(|clause| std::ptr::eq(&clause.test, test));
    let mut found = Vec::new();
    for test in rule.tests() {
        let is_of_word = !is_of_phrase(test) && rule.items().next().is_none();
        match test {
            Test::Pos(tags) if !around.parts_of_speech.is_empty() => {
                let unknown =
                    tags.iter().filter(|tag| !around.parts_of_speech.contains(&tag.as_str()));
                found.extend(unknown.map(|tag| {
                    format!(
                        "the tagger has no part of speech `{tag}`{}",
                        tag_suggestion(tag, around.parts_of_speech)
                    )
                }));
            }
            Test::Like { examples, .. } => {
                let is_unknown = |vectors: &WordVectors| vectors.direction_of(examples).iter().all(|&number| number == 0.0);
                if around.vectors.is_some_and(is_unknown) {
                    found.push("the word vectors know none of the examples after `like`".into());
                }
            }
            Test::Shape(shapes) => {
                let squeezed = |word: &str| {
                    word.chars().dedup_with_count().all(|(count, c)| {
                        count <= 1 + usize::from(c == 'X')
                            && (!c.is_alphanumeric() || "Xxdhkc".contains(c))
                    })
                };
                for given in shapes.iter().filter(|given| {
                    !given.split(' ').all(squeezed) || (is_of_word && given.contains(' '))
                }) {
                    found.push(format!(
                        "no word has the shape {given:?}; a word spelt so has the shape {:?}",
                        shape(given)
                    ));
                }
            }
            Test::Regex(expression) if is_of_word && needs_space(expression) => {
                found.push("`regex` looks at one word, which holds no space; use `wd-span` or `text-regex`".into());
            }
            Test::Regex(expression) if opens_item(rule, test) && needs_space(expression) => {
                found.push("an item's `regex` looks at one token, which holds no space; write an item for each token, or use `text-regex`".into());
            }
            Test::Edge if !has_clause(test) => {
                found.push("`edge` holds only at a locus of `def-phraser`; in a pattern, write `(not-followed-by any?)`".into())
            }
            _ => {}
        }
    }
    found
}

/// Whether `test` is the first of an item's tests, and so decides what the item takes.
fn opens_item(rule: &Rule, test: &Test) -> bool {
    let mut is_first = false;
    for item in rule.items() {
        item.visit(&mut |item| {
            is_first |= matches!(item, Item::Tests(tests) if std::ptr::eq(&tests[0], test));
        });
    }
    is_first
}

/// Whether every match of a regular expression has white space in it.
fn needs_space(expression: &str) -> bool {
    fn holds_of(hir: &Hir) -> bool {
        match hir.kind() {
            HirKind::Literal(literal) => literal.0.iter().any(u8::is_ascii_whitespace),
            HirKind::Class(Class::Unicode(class)) => {
                class.iter().flat_map(|range| range.start()..=range.end()).all(char::is_whitespace)
            }
            HirKind::Repetition(repeat) => repeat.min > 0 && holds_of(&repeat.sub),
            HirKind::Alternation(choices) => choices.iter().all(holds_of),
            other => other.subs().iter().any(holds_of),
        }
    }
    regex_syntax::parse(expression).is_ok_and(|hir| holds_of(&hir))
}

fn contradiction(phraser: &Phraser) -> Option<String> {
    let Phraser { labels, clauses, bounds, relabel, embed, .. } = phraser;
    if bounds.is_none() && embed.is_none() && labels == relabel.as_slice() {
        return Some("it gives a phrase the label that it has".into());
    }
    if let Some(clause) =
        clauses.iter().find(|clause| clause.test == Test::Edge && !clause.locus.is_context())
    {
        return Some(format!(
            "`{clause}` asks for a word of the phrase to be outside the sentence"
        ));
    }
    let longest = clauses
        .iter()
        .filter_map(|clause| {
            if let Test::Length(lengths) = &clause.test { lengths.iter().max() } else { None }
        })
        .min();
    let needs_two = |clause: &Clause| {
        matches!(clause.locus, Locus::LeftWord2 | Locus::RightWord2)
            && !matches!(clause.test, Test::Not(_))
    };
    let shrinks = |length: u32| matches!(bounds, Some(Bounds::ShrinkLeft(Tokens(by)) | Bounds::ShrinkRight(Tokens(by))) if u32::from(*by) >= length);
    if longest
        .is_some_and(|&length| shrinks(length) || (length == 1 && clauses.iter().any(needs_two)))
    {
        return Some("its `length` is too short for the rest of it".into());
    }
    let mut pairs = clauses.iter().cartesian_product(clauses);
    pairs
        .find(|(a, b)| excludes(a, b))
        .map(|(a, b)| format!("`{a}` and `{b}` contradict each other"))
}

fn excludes(a: &Clause, b: &Clause) -> bool {
    use Locus::{LeftContext1, LeftContext2, RightContext1, RightContext2};
    use Predicate::{AllCaps, Capitalized, Caseless, LowerCase, Number, Punctuation};
    let is_beyond =
        matches!((a.locus, b.locus), (LeftContext1, LeftContext2) | (RightContext1, RightContext2));
    if a.test == Test::Edge
        && !matches!(b.test, Test::Edge | Test::Not(_))
        && (a.locus == b.locus || is_beyond)
    {
        return true;
    }
    // A longer string can match where a shorter one that it opens or closes with does.
    let overlap = |x: &String, y: &String| {
        let x = comparable(x, false);
        let y = comparable(y, false);
        let x = atoms(&x).collect_vec();
        let y = atoms(&y).collect_vec();
        x.starts_with(&y) || y.starts_with(&x) || x.ends_with(&y) || y.ends_with(&x)
    };
    (a.locus == b.locus && a.locus != Locus::AnyWord)
        && match (&a.test, &b.test) {
            (test, Test::Not(other)) => test == &**other,
            (Test::Lexeme(x) | Test::Exact(x), Test::Lexeme(y) | Test::Exact(y)) => {
                !x.iter().cartesian_product(y).any(|(x, y)| overlap(x, y))
            }
            (Test::Shape(x), Test::Shape(y)) | (Test::Pos(x), Test::Pos(y)) => {
                !x.iter().any(|x| y.contains(x))
            }
            (Test::Length(x), Test::Length(y)) => !x.iter().any(|x| y.contains(x)),
            (Test::Phrase(x), Test::Phrase(y)) => !x.iter().any(|x| y.contains(x)),
            (Test::RunnerUp(x), Test::RunnerUp(y)) => x != y,
            (Test::Predicate(x), Test::Predicate(y)) => {
                let kind = |predicate: &Predicate| {
                    [Capitalized, LowerCase, Caseless, Number, Punctuation].iter().position(
                        |kind| kind == if *predicate == AllCaps { &Capitalized } else { predicate },
                    )
                };
                kind(x).zip(kind(y)).is_some_and(|(x, y)| x != y)
            }
            (Test::Lexeme(words) | Test::Exact(words), Test::Predicate(Number)) => {
                !words.iter().any(|word| word.contains(char::is_numeric))
            }
            _ => false,
        }
}
