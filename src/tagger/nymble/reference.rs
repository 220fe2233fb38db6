//! Nymble's formula with nothing cached, against which the tagger's scores are checked.

use proptest::prelude::*;

use super::factors::{Level, WORD_FEATURES};
use super::train::Symbol;
use super::*;
use crate::tagger::counts::Seen;
use crate::tagger::tests::{Fixture, sentence};
use crate::text::seeded;

impl Nymble {
    /// Each level is a table, what is given, the outcome, and the columns of the event and the context.
    fn chain(&self, set: Set, levels: &[(Table, u64, u64, usize, usize)], floor: f32) -> f32 {
        let (mut chance, mut share, mut above) = (0.0, 1.0, 0.0);
        for &(table, given, outcome, column, context) in levels {
            let count = self.dense(set.event(table, given, outcome), column + 1)[column];
            let Seen { total: n, distinct: u } =
                self.seen(set.context(table, given), context + 1)[context];
            if n > 0.0 {
                let lambda = (1.0 - above / n) * n / (n + K * u);
                chance += share * lambda * count / n;
                share *= 1.0 - lambda;
            }
            above = n;
        }
        chance + share * floor
    }

    fn log_probability(&self, passage: &Passage<'_>, sentence: Span, mentions: &[Mention]) -> f32 {
        let (edge, width) = (self.classes, self.classes + 1);
        let floor = 1.0 / (WORD_FEATURES * self.vocabulary as f32);
        let next = |set: Set, last: Symbol, symbol: Symbol, class: usize, floor: f32| {
            let levels = [
                (Table::Next, last.token, symbol.token, class, class),
                (Table::Unigram, 0, symbol.token, class, class),
            ];
            self.chain(set, &levels, floor).ln()
        };
        let change = |last: Symbol, from: usize, to: usize| {
            let (set, pair) = (Set(last.is_unknown()), from * width + to);
            let levels = [
                (Table::ClassAfterWord, last.word, 0, pair, from),
                (Table::ClassAfterClass, 0, 0, pair, from),
                (Table::Class, 0, 0, to, 0),
            ];
            let end = if from == edge { 0.0 } else { next(set, last, Symbol::END, from, floor) };
            end + self.chain(set, &levels, 1.0 / width as f32).ln()
        };
        let (mut sum, mut last, mut last_class) = (0.0, Symbol::END, edge);
        for token in sentence.range() {
            let word = passage.word(token);
            let symbol = Symbol::new(word, token == sentence.start, |hash| {
                self.counts.has(vocabulary_key(hash))
            });
            let mention = mentions.iter().find(|mention| mention.span.contains(Span::at(token)));
            let class = mention.map_or(0, |mention| mention.label.index());
            let fits =
                self.spelling.weights(&word.text, SPELLING_POWER, edge, &mut Default::default());
            let mut floor = floor;
            match symbol.is_unknown() {
                true => sum += fits[class].ln(),
                false => {
                    floor *= KNOWN_FLOOR * edge as f32 * fits[class] / fits.iter().sum::<f32>()
                }
            }
            let set = Set(last.is_unknown() || symbol.is_unknown());
            if mention.map_or(last_class == 0, |mention| mention.span.start < token) {
                sum += next(set, last, symbol, class, floor);
            } else {
                let level = |table: Table, column: usize| (table, 0, symbol.token, column, column);
                let levels = [
                    level(Table::FirstAfterClass, last_class * width + class),
                    level(Table::First, class),
                    level(Table::Unigram, class),
                ];
                sum += change(last, last_class, class) + self.chain(set, &levels, floor).ln();
            }
            (last, last_class) = (symbol, class);
        }
        sum + change(last, last_class, edge)
    }
}

#[test]
fn three_times_here_and_once_hither_give_the_bigram_two_thirds() {
    let level = Level::new(Seen { total: 4.0, distinct: 2.0 }, Seen::default(), 1.0);
    assert!((level.of(4.0, 0.0) - 2.0 / 3.0).abs() < 1e-6);
    assert!((level.of(0.0, 1.0) - 1.0 / 3.0).abs() < 1e-6);
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn cached_factors_give_the_plain_formula(marked in sentence()) {
        let mut fixture = Fixture::new();
        let model = Nymble::train(&fixture.examples(), Fixture::CLASSES);
        fixture.add(&marked);
        let example = *fixture.examples().last().unwrap();
        let (mut cache, mut lattice) = (Cache::default(), Lattice::default());
        for (index, &span) in example.passage.sentences.iter().enumerate() {
            model.score(&example.passage, index, &mut cache, &mut lattice);
            let plain = model.log_probability(&example.passage, span, example.gold);
            prop_assert!((lattice.score_of(example.gold) - plain).abs() < 1e-2);
        }
    }
}
