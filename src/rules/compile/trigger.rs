//! Chooses what wakes a pattern: of the tests that every match must pass, the one that fewest words do.

use crate::lexicon::{atoms, comparable};
use crate::rules::meaning::numerals::LONGEST_NUMERAL;
use crate::rules::meaning::spacy_token::LONGEST_RUN;
use crate::rules::syntax::{Context, Item, Predicate, Side, Test};

/// Tests of which one holds in every match, near its start.
pub(super) struct Trigger<'a> {
    pub(super) tests: Vec<&'a Test>,
    pub(super) window: Window,
    /// A guess at how many tokens in 10,000 pass.
    frequency: usize,
}

/// How many tokens before and after its trigger a match may start.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::rules) struct Window {
    pub(in crate::rules) before: usize,
    pub(in crate::rules) after: usize,
}

impl Trigger<'_> {
    /// Most tries end at their first token, so a wide window costs little.
    fn cost(&self) -> usize {
        let width = self.window.before.saturating_add(self.window.after);
        self.frequency * (2 + width.min(16))
    }
}

pub(super) fn of_pattern<'a>(items: &'a [Item], contexts: &'a [Context]) -> Option<Trigger<'a>> {
    let mut triggers = Vec::from_iter(of_sequence(items));
    for context in contexts.iter().filter(|context| !context.is_negated) {
        let Some(mut trigger) = of_sequence(&context.items) else { continue };
        trigger.window = match context.side {
            Side::Left => Window { before: 0, after: most_tokens(&context.items) },
            Side::Right => Window {
                before: trigger.window.before.saturating_add(most_tokens(items)),
                after: 0,
            },
        };
        triggers.push(trigger);
    }
    triggers.into_iter().min_by_key(Trigger::cost)
}

fn of_sequence(items: &[Item]) -> Option<Trigger<'_>> {
    let mut triggers = Vec::new();
    let mut before = 0_usize;
    for item in items {
        if let Some(mut trigger) = of_item(item) {
            trigger.window.before = trigger.window.before.saturating_add(before);
            triggers.push(trigger);
        }
        before = before.saturating_add(most_tokens_of(item));
    }
    triggers.into_iter().min_by_key(Trigger::cost)
}

fn of_item(item: &Item) -> Option<Trigger<'_>> {
    match item {
        Item::Tests(tests) => {
            // A later test holds of all that the first took, and only these say something of its first word.
            let later = tests[1..].iter().filter(|test| {
                matches!(
                    test,
                    Test::Lexeme(_) | Test::Exact(_) | Test::List(_) | Test::Predicate(_)
                )
            });
            let rated =
                tests[..1].iter().chain(later).filter_map(|test| Some((frequency(test)?, test)));
            let (frequency, test) = rated.min_by_key(|&(frequency, _)| frequency)?;
            Some(Trigger { tests: vec![test], window: Window::default(), frequency })
        }
        Item::Or(items) => {
            let mut all = Trigger { tests: Vec::new(), window: Window::default(), frequency: 0 };
            for item in items {
                let one = of_item(item)?;
                all.tests.extend(one.tests);
                all.window.before = all.window.before.max(one.window.before);
                all.frequency += one.frequency;
            }
            Some(all)
        }
        Item::Opt(_) | Item::Repeat { min: 0, .. } | Item::Gap { .. } => None,
        _ => of_sequence(item.inner()),
    }
}

/// A guess at how many tokens in 10,000 pass `test`, if it can wake a rule.
fn frequency(test: &Test) -> Option<usize> {
    let of_string = |string: &String| match string.len() {
        0..=3 if !string.starts_with(['$', '%']) && string.is_ascii() => 150,
        4 => 20,
        5 | 6 => 5,
        _ => 2,
    };
    Some(match test {
        Test::Lexeme(strings) | Test::Exact(strings) => strings.iter().map(of_string).sum(),
        Test::Near { strings, .. } => 20 * strings.len(),
        Test::List(_) => 40,
        Test::Phrase(labels) => 100 * labels.len(),
        Test::Regex(_) | Test::Prefix(_) | Test::Suffix(_) => 150,
        Test::Shape(_) => 300,
        Test::Predicate(Predicate::CurrencySign | Predicate::Address) => 20,
        Test::Predicate(Predicate::Number | Predicate::HasDigit | Predicate::Initial) => 200,
        Test::Predicate(predicate) if predicate.is_numeral() => 500,
        Test::Predicate(predicate) if !predicate.is_positional() => 1500,
        _ => return None,
    })
}

/// The most tokens that `items` can take, which is `usize::MAX` if it is not known.
fn most_tokens(items: &[Item]) -> usize {
    items.iter().map(most_tokens_of).fold(0, usize::saturating_add)
}

fn most_tokens_of(item: &Item) -> usize {
    match item {
        Item::Tests(tests) => match &tests[0] {
            Test::Lexeme(strings)
            | Test::Exact(strings)
            | Test::Prefix(strings)
            | Test::Suffix(strings) => strings
                .iter()
                .map(|string| atoms(&comparable(string, false)).count())
                .fold(1, usize::max),
            Test::List(_) | Test::Phrase(_) | Test::Predicate(Predicate::Line) => usize::MAX,
            Test::Predicate(predicate) if predicate.is_numeral() => LONGEST_NUMERAL,
            Test::Predicate(Predicate::SpacyToken) => LONGEST_RUN,
            _ => 1,
        },
        Item::Or(items) => items.iter().map(most_tokens_of).max().unwrap_or(0),
        Item::Some(_) => usize::MAX,
        Item::Repeat { max, item, .. } => most_tokens_of(item).saturating_mul(*max),
        Item::Gap { max, .. } => *max,
        _ => most_tokens(item.inner()),
    }
}
