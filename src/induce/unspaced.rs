//! What to propose in a script with no spaces, where a seed's runs would be too long.

use itertools::Itertools;
use unicode_script::Script;

use super::TrainingDocument;
use crate::lexicon::LabelId;
use crate::rules::syntax::{
    Bounds, Clause, Context, Item, Locus, MatchOptions, Pattern, PatternBody, Phraser, Predicate,
    Rule, Seed, Side, Stride, Test,
};
use crate::text::{Label, Span};

/// Japanese writes its particles and endings in this, so they set the other words apart.
const PARTICLES: Predicate = Predicate::Script(Script::Hiragana);
const BRACKETS: [[&str; 2]; 3] = [["『", "』"], ["「", "」"], ["《", "》"]];
const LONGEST_BRACKETED: usize = 15;

/// Whether a tenth of the tokens, at least, are in the script of particles.
pub(super) fn has_particle_script(documents: &[TrainingDocument<'_>]) -> bool {
    let mut particles = 0;
    let mut all = 0;
    for TrainingDocument { passage, .. } in documents {
        particles += (0..passage.len()).filter(|&at| PARTICLES.of_word(passage.word(at))).count();
        all += passage.len();
    }
    10 * particles > all
}

/// Proposes each number with the piece after it, which says what it counts.
pub(super) fn counted_numbers(documents: &[TrainingDocument<'_>]) -> [Rule; 2] {
    let tests = vec![Test::Predicate(Predicate::HasDigit)];
    let seed = Seed { label: Label::NONE, tests, across: vec![".".into(), ",".into()] };
    let mut tests = vec![Test::Predicate(Predicate::Alphabetic)];
    if has_particle_script(documents) {
        tests.push(Test::Not(Box::new(Test::Predicate(PARTICLES))));
    }
    let clauses = tests.into_iter().map(|test| Clause { locus: Locus::RightContext1, test });
    let counter = Phraser {
        labels: vec![Label::NONE],
        clauses: clauses.collect(),
        bounds: Some(Bounds::ExtendRight(Stride::Piece)),
        ..Phraser::default()
    };
    [Rule::Seed(seed), Rule::Phraser(counter)]
}

/// Proposes what lies between each kind of brackets that holds a gold phrase a quarter of the time.
pub(super) fn bracketed(documents: &[TrainingDocument<'_>]) -> Vec<Rule> {
    let mut rules = Vec::new();
    for [open, close] in BRACKETS {
        let mut are_gold = Vec::new();
        for document in documents {
            let is = |token: usize, mark: &str| document.passage.word(token).text == mark;
            let marks = (0..document.passage.len()).filter(|&at| is(at, open) || is(at, close));
            for (left, right) in marks.tuple_windows() {
                if is(left, open) && (2..=LONGEST_BRACKETED + 1).contains(&(right - left)) {
                    are_gold.push(document.gold_label(Span::new(left + 1, right)) != LabelId::NONE);
                }
            }
        }
        if 4 * are_gold.iter().filter(|&&is_gold| is_gold).count() >= are_gold.len().max(1) {
            rules.push(between(open, close));
        }
    }
    rules
}

fn between(open: &str, close: &str) -> Rule {
    let context = |side: Side, mark: &str| {
        let items = vec![Item::Tests(vec![Test::Lexeme(vec![mark.into()])])];
        Context { side, is_negated: false, items }
    };
    let body = PatternBody::Tokens {
        items: vec![Item::Gap { min: 1, max: LONGEST_BRACKETED }],
        contexts: vec![context(Side::Left, open), context(Side::Right, close)],
    };
    Rule::Pattern(Pattern { label: Label::NONE, options: MatchOptions::default(), body })
}
