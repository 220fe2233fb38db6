//! Nymble's probabilities, with all that depends on one word worked out once.
//!
//! A level of a back-off chain gives λ·count/n + (1 − λ)·(the rest of the chain), where
//! λ = (1 − m/n)·n/(n + k·u), and m is the n of the level before it.

use super::train::Symbol;
use super::{K, KNOWN_FLOOR, Nymble, SPELLING_POWER, Set, Table, vocabulary_key};
use crate::lexicon::Passage;
use crate::tagger::counts::Seen;
use crate::tagger::spelling::Memo;
use crate::text::Span;

/// The paper's floor spreads over the vocabulary times this many word features.
pub(super) const WORD_FEATURES: f32 = 14.0;

/// One level of a chain: what a count is multiplied by, and what the rest is.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    per_count: f32,
    rest: f32,
}

impl Level {
    pub(super) fn new(seen: Seen, above: Seen, k: f32) -> Self {
        if seen.total == 0.0 {
            return Self { per_count: 0.0, rest: 1.0 };
        }
        let lambda = (seen.total - above.total) / (seen.total + k * seen.distinct);
        Self { per_count: lambda / seen.total, rest: 1.0 - lambda }
    }

    pub(super) fn of(self, count: f32, rest: f32) -> f32 {
        self.per_count * count + self.rest * rest
    }
}

/// The chances of each move between two tokens.
#[derive(Default)]
pub(super) struct Step {
    /// By the class that closes, then the class that opens; either may be the sentence's edge.
    pub(super) opens: Vec<f32>,
    pub(super) goes_on: Vec<f32>,
    firsts: Vec<f32>,
}

/// What one set of counts gives for one token and one class.
#[derive(Clone, Copy, Default)]
struct Cell {
    unigram: f32,
    floor: f32,
    /// For an unknown word, how much its spelling fits the class.
    spelling: f32,
    /// F below its first level: the count of first tokens, and the chain below that.
    first: f32,
    below_first: f32,
    /// N's two levels, with this token as the context.
    next: [Level; 2],
    ends: f32,
    /// A's first two levels, with this word as the context.
    class: [Level; 2],
}

/// What one set of counts gives for one token.
#[derive(Clone, Copy)]
struct Profile {
    symbol: Symbol,
    /// Where its cells start.
    cells: usize,
    has_firsts: bool,
    has_classes: bool,
}

/// What one set of counts gives whatever the words.
struct Shared {
    unigram: Vec<Seen>,
    first: Vec<Seen>,
    after_class: Vec<Seen>,
    /// These three are by pair of classes.
    first_levels: Vec<[Level; 2]>,
    after_class_counts: Vec<f32>,
    below_after_class: Vec<f32>,
    end_counts: Vec<f32>,
}

#[derive(Default)]
pub(super) struct Factors {
    shared: Vec<Shared>,
    /// For each word type, by whether it opens the sentence and by set: one more than its index in `profiles`.
    slots: Vec<[u32; 4]>,
    /// The first two are those of the sentence's edge.
    profiles: Vec<Profile>,
    cells: Vec<Cell>,
    /// For each word type, one more than where its spelling's weights start.
    spelling_slots: Vec<u32>,
    spellings: Vec<f32>,
    memo: Memo,
}

impl Nymble {
    pub(super) fn dense(&self, key: u64, length: usize) -> Vec<f32> {
        let mut counts = vec![0.0; length];
        self.counts.fill(key, &mut counts);
        counts
    }

    pub(super) fn seen(&self, context: u64, length: usize) -> Vec<Seen> {
        let mut seen = vec![Seen::default(); length];
        self.counts.seen(context, &mut seen);
        seen
    }

    fn shared(&self, set: Set) -> Shared {
        let width = self.classes + 1;
        let seen = |table: Table, length: usize| self.seen(set.context(table, 0), length);
        let (first, after_class) = (seen(Table::First, width), seen(Table::ClassAfterClass, width));
        let (any_class, class_counts) =
            (seen(Table::Class, 1)[0], self.dense(set.event(Table::Class, 0, 0), width));
        let first_levels = |(pair, &seen): (usize, &Seen)| {
            [Level::new(seen, Seen::default(), K), Level::new(first[pair % width], seen, K)]
        };
        let below_after_class = |pair: usize| {
            Level::new(any_class, after_class[pair / width], K)
                .of(class_counts[pair % width], 1.0 / width as f32)
        };
        Shared {
            unigram: seen(Table::Unigram, width),
            first_levels: seen(Table::FirstAfterClass, width * width)
                .iter()
                .enumerate()
                .map(first_levels)
                .collect(),
            after_class_counts: self.dense(set.event(Table::ClassAfterClass, 0, 0), width * width),
            below_after_class: (0..width * width).map(below_after_class).collect(),
            end_counts: self.dense(set.event(Table::Unigram, 0, Symbol::END.token), width),
            first,
            after_class,
        }
    }
}

impl Factors {
    /// Fills `step` for the move to `token`, or at the sentence's end for the move out of it.
    pub(super) fn step(
        &mut self,
        model: &Nymble,
        passage: &Passage<'_>,
        sentence: Span,
        token: usize,
        step: &mut Step,
    ) {
        let (classes, width) = (model.classes, model.classes + 1);
        if self.shared.is_empty() {
            self.shared = vec![model.shared(Set(false)), model.shared(Set(true))];
            for set in [Set(false), Set(true)] {
                self.add_profile(model, set, Symbol::END, &vec![1.0; classes]);
            }
        }
        let mut profile = |token: usize, set: Set| match sentence.range().contains(&token) {
            true => self.profile(model, passage, token, token == sentence.start, set),
            false => self.profiles[usize::from(set.0)],
        };
        let before = token.wrapping_sub(1);
        let (mut closing, mut current) = (profile(before, Set(false)), profile(token, Set(false)));
        let closing_set = Set(closing.symbol.is_unknown());
        let set = Set(closing_set.0 || current.symbol.is_unknown());
        let mut last = closing;
        if set.0 {
            (last, current) = (profile(before, set), profile(token, set));
            closing = if closing_set.0 { last } else { closing };
        }
        let cells = |profile: Profile| &self.cells[profile.cells..][..width];
        let (closing_cells, last_cells, cells) = (cells(closing), cells(last), cells(current));

        let Step { opens, goes_on, firsts } = step;
        goes_on.resize(classes, 0.0);
        model.counts.fill(set.event(Table::Next, last.symbol.token, current.symbol.token), goes_on);
        for ((chance, last), cell) in goes_on.iter_mut().zip(last_cells).zip(cells) {
            *chance =
                last.next[0].of(*chance, last.next[1].of(cell.unigram, cell.floor)) * cell.spelling;
        }
        let load = |counts: &mut Vec<f32>, key: Option<u64>| {
            counts.clear();
            counts.resize(width * width, 0.0);
            key.inspect(|&key| model.counts.fill(key, counts));
        };
        load(
            opens,
            closing
                .has_classes
                .then(|| closing_set.event(Table::ClassAfterWord, closing.symbol.word, 0)),
        );
        load(
            firsts,
            current.has_firsts.then(|| set.event(Table::FirstAfterClass, 0, current.symbol.token)),
        );
        let (closing_shared, shared) =
            (&self.shared[usize::from(closing_set.0)], &self.shared[usize::from(set.0)]);
        for (from, closed) in closing_cells.iter().enumerate() {
            for (to, cell) in cells.iter().enumerate() {
                let pair = from * width + to;
                let below = closed.class[1].of(
                    closing_shared.after_class_counts[pair],
                    closing_shared.below_after_class[pair],
                );
                let [upper, lower] = shared.first_levels[pair];
                let first =
                    upper.of(firsts[pair], lower.of(cell.first, cell.below_first)) * cell.spelling;
                opens[pair] = closed.ends
                    * closed.class[0].of(opens[pair], below)
                    * if to == classes { 1.0 } else { first };
            }
        }
        // A stretch of no name is as long as it can be.
        opens[0] = 0.0;
    }

    #[inline]
    fn profile(
        &mut self,
        model: &Nymble,
        passage: &Passage<'_>,
        token: usize,
        opens: bool,
        set: Set,
    ) -> Profile {
        let (id, slot) =
            (passage.words[token].index(), 2 * usize::from(opens) + usize::from(set.0));
        if self.slots.len() <= id {
            self.slots.resize(passage.lexicon.words().len(), [0; 4]);
            self.spelling_slots.resize(self.slots.len(), 0);
        }
        if self.slots[id][slot] == 0 {
            let word = passage.word(token);
            if self.spelling_slots[id] == 0 {
                self.spelling_slots[id] = self.spellings.len() as u32 + 1;
                self.spellings.extend(model.spelling.weights(
                    &word.text,
                    SPELLING_POWER,
                    model.classes,
                    &mut self.memo,
                ));
            }
            let spelling =
                self.spellings[self.spelling_slots[id] as usize - 1..][..model.classes].to_vec();
            let symbol = Symbol::new(word, opens, |hash| model.counts.has(vocabulary_key(hash)));
            self.add_profile(model, set, symbol, &spelling);
            self.slots[id][slot] = self.profiles.len() as u32;
        }
        self.profiles[self.slots[id][slot] as usize - 1]
    }

    #[cold]
    fn add_profile(&mut self, model: &Nymble, set: Set, symbol: Symbol, spelling: &[f32]) {
        let (width, shared) = (model.classes + 1, &self.shared[usize::from(set.0)]);
        let counts = |table: Table, given: u64, outcome: Symbol| {
            model.dense(set.event(table, given, outcome.token), width)
        };
        let (unigrams, firsts) =
            (counts(Table::Unigram, 0, symbol), counts(Table::First, 0, symbol));
        let ends = counts(Table::Next, symbol.token, Symbol::END);
        let as_token = model.seen(set.context(Table::Next, symbol.token), width);
        let as_word = model.seen(set.context(Table::ClassAfterWord, symbol.word), width);
        let plain_floor = 1.0 / (WORD_FEATURES * model.vocabulary.max(1) as f32);
        let mean_spelling = spelling.iter().sum::<f32>() / spelling.len() as f32;
        self.profiles.push(Profile {
            symbol,
            cells: self.cells.len(),
            has_firsts: firsts.iter().any(|&count| count > 0.0),
            has_classes: as_word.iter().any(|seen| seen.total > 0.0),
        });
        self.cells.extend((0..width).map(|class| {
            let fit = spelling.get(class).copied().unwrap_or(1.0);
            let (floor, spelling) = if symbol.is_unknown() {
                (plain_floor, fit)
            } else {
                (KNOWN_FLOOR * plain_floor * fit / mean_spelling, 1.0)
            };
            let levels = |upper: Seen, lower: Seen| {
                [Level::new(upper, Seen::default(), K), Level::new(lower, upper, K)]
            };
            let next = levels(as_token[class], shared.unigram[class]);
            let ends = next[0].of(ends[class], next[1].of(shared.end_counts[class], plain_floor));
            Cell {
                unigram: unigrams[class],
                floor,
                spelling,
                first: firsts[class],
                below_first: Level::new(shared.unigram[class], shared.first[class], K)
                    .of(unigrams[class], floor),
                next,
                ends: if class == model.classes { 1.0 } else { ends },
                class: levels(as_word[class], shared.after_class[class]),
            }
        }));
    }
}
