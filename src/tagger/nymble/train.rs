//! Counts Nymble's events: once as they are, and once with each half's words unknown to the other.

use hashbrown::HashSet;

use super::{CountSet, Distribution, END, Nymble, UNKNOWN, UNKNOWN_CAPITALIZED, vocabulary_key};
use crate::lexicon::{Word, hash_text, mix};
use crate::tagger::counts::Counter;
use crate::tagger::spelling::Spelling;
use crate::tagger::word_feature::WordFeature;
use crate::tagger::{Example, Tag, token_tags};
use crate::text::Span;

/// A word, or its stand-in, and that word with its feature.
#[derive(Clone, Copy)]
pub(super) struct Symbol {
    pub(super) word: u64,
    pub(super) token: u64,
}

impl Symbol {
    pub(super) const END: Self = Self { word: END, token: END };

    pub(super) fn new(word: &Word, opens_sentence: bool, is_known: impl Fn(u64) -> bool) -> Self {
        let feature = WordFeature::of(&word.text, opens_sentence, false);
        let word = match hash_text(&word.text) {
            hash if is_known(hash) => hash,
            _ if is_known(hash_text(&word.key)) => UNKNOWN_CAPITALIZED,
            _ => UNKNOWN,
        };
        Self { word, token: mix([word, feature as u64]) }
    }

    pub(super) fn is_unknown(self) -> bool {
        matches!(self.word, UNKNOWN | UNKNOWN_CAPITALIZED)
    }
}

impl Nymble {
    pub(crate) fn train(examples: &[Example<'_>], classes: usize) -> Self {
        let tags: Vec<Vec<Tag>> = examples.iter().map(token_tags).collect();
        let sentences: Vec<(usize, Span)> = (examples.iter().enumerate())
            .flat_map(|(index, example)| {
                example.passage.sentences.iter().map(move |&span| (index, span))
            })
            .collect();
        let halves: [&[(usize, Span)]; 2] = sentences.split_at(sentences.len() / 2).into();
        let vocabularies = halves.map(|half| -> HashSet<u64> {
            let words = half
                .iter()
                .flat_map(|&(index, span)| span.range().map(move |token| (index, token)));
            words
                .map(|(index, token)| hash_text(&examples[index].passage.word(token).text))
                .collect()
        });

        let mut events = Events { counter: Counter::default(), classes };
        for (half, other) in halves.into_iter().zip(vocabularies.iter().rev()) {
            for &(index, span) in half {
                for set in CountSet::BOTH {
                    let symbol = |token: usize| {
                        let word = examples[index].passage.word(token);
                        Symbol::new(word, token == span.start, |hash| {
                            set == CountSet::Main || other.contains(&hash)
                        })
                    };
                    events.sentence(
                        set,
                        span.range().map(|token| (symbol(token), tags[index][token])),
                    );
                }
            }
        }
        let vocabulary = vocabularies[0].union(&vocabularies[1]);
        let vocabulary =
            vocabulary.filter(|&&word| events.counter.add(vocabulary_key(word), 0)).count();
        Self {
            classes,
            vocabulary,
            counts: events.counter.finish(),
            spelling: Spelling::train(examples),
        }
    }
}

struct Events {
    counter: Counter,
    classes: usize,
}

impl Events {
    fn sentence(&mut self, set: CountSet, tokens: impl Iterator<Item = (Symbol, Tag)>) {
        let edge = self.classes;
        let mut last = Symbol::END;
        let mut last_class = edge;
        for (symbol, tag) in tokens {
            let class = tag.label().index();
            if tag.continues() || (class == 0 && last_class == 0) {
                self.next(set, last, symbol, class);
            } else {
                self.change(set, last, last_class, class);
                self.emit(
                    set,
                    Distribution::FirstAfterClass,
                    0,
                    symbol,
                    last_class * (edge + 1) + class,
                );
                self.emit(set, Distribution::First, 0, symbol, class);
                self.emit(set, Distribution::Unigram, 0, symbol, class);
            }
            last = symbol;
            last_class = class;
        }
        self.change(set, last, last_class, edge);
    }

    fn emit(
        &mut self,
        set: CountSet,
        distribution: Distribution,
        given: u64,
        symbol: Symbol,
        column: usize,
    ) {
        self.counter.observe(
            (set.event(distribution, given, symbol.token), column),
            (set.context(distribution, given), column),
        );
    }

    fn next(&mut self, set: CountSet, last: Symbol, symbol: Symbol, class: usize) {
        self.emit(set, Distribution::Next, last.token, symbol, class);
        self.emit(set, Distribution::Unigram, 0, symbol, class);
    }

    /// Closes a segment, and chooses the next one's class.
    fn change(&mut self, set: CountSet, last: Symbol, last_class: usize, class: usize) {
        if last_class < self.classes {
            self.next(set, last, Symbol::END, last_class);
        }
        let levels = [
            (Distribution::ClassAfterWord, last.word, last_class),
            (Distribution::ClassAfterClass, 0, last_class),
            (Distribution::Class, 0, 0),
        ];
        for (distribution, given, from) in levels {
            let column = from * (self.classes + 1) + class;
            self.counter.observe(
                (set.event(distribution, given, 0), column),
                (set.context(distribution, given), from),
            );
        }
    }
}
