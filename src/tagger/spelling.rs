//! A character 4-gram model for each class, which says what kind of name an unknown word looks like.

use serde::{Deserialize, Serialize};

use super::counts::{Counter, Counts, Seen, witten_bell};
use super::{Example, token_labels};
use crate::lexicon::mix;

const START: u64 = 0x11_0000;
const END: u64 = 0x11_0001;
const HISTORY: usize = 3;
/// The order of the level that all classes share.
const POOLED: u64 = 9;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Spelling(Counts);

/// Each character of `word` and the end symbol, after its three predecessors, the nearest first.
fn events(word: &str) -> impl Iterator<Item = (u64, [u64; HISTORY])> {
    // The opening says enough about a very long word.
    let symbols = word.chars().take(40).map(u64::from).chain([END]);
    symbols.scan([START; HISTORY], |history, symbol| {
        Some((symbol, std::mem::replace(history, [symbol, history[0], history[1]])))
    })
}

/// The contexts of no, one, two and three characters.
fn contexts(history: [u64; HISTORY]) -> [u64; HISTORY + 1] {
    let [a, b, c] = history;
    [mix([0]), mix([1, a]), mix([2, a, b]), mix([3, a, b, c])]
}

impl Spelling {
    /// Each distinct pair of a word and a class counts once.
    pub(super) fn train(examples: &[Example<'_>]) -> Self {
        let (mut counter, mut met) = (Counter::default(), hashbrown::HashSet::new());
        for example in examples {
            for (token, label) in token_labels(example).into_iter().enumerate() {
                let word = example.passage.word(token).text.as_str();
                if !met.insert((word, label)) {
                    continue;
                }
                for (symbol, history) in events(word) {
                    counter.observe((mix([POOLED, symbol]), 0), (mix([POOLED]), 0));
                    for context in contexts(history) {
                        counter.observe(
                            (mix([context, symbol]), label.index()),
                            (context, label.index()),
                        );
                    }
                }
            }
        }
        Self(counter.finish())
    }

    /// `exp(power · log P(word | class))` for each class, scaled so that the greatest is 1.
    pub(super) fn weights(&self, word: &str, k: f32, power: f32, classes: usize) -> Vec<f32> {
        let mut products = vec![1.0_f64; classes];
        let (mut chances, mut counts) = (vec![0.0; classes], vec![0.0; classes]);
        let (mut seen, mut pooled) = (vec![Seen::default(); classes], [Seen::default()]);
        self.0.seen(mix([POOLED]), &mut pooled);
        for (symbol, history) in events(word) {
            self.0.fill(mix([POOLED, symbol]), &mut counts[..1]);
            chances.fill((counts[0] + 1.0) / (pooled[0].total + pooled[0].distinct + 1.0));
            for context in contexts(history) {
                if !self.0.seen(context, &mut seen) {
                    break;
                }
                self.0.fill(mix([context, symbol]), &mut counts);
                for class in 0..classes {
                    chances[class] = witten_bell(k, counts[class], seen[class], chances[class]);
                }
            }
            products.iter_mut().zip(&chances).for_each(|(product, &p)| *product *= f64::from(p));
        }
        let best = products.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        products.iter().map(|product| ((product / best) as f32).max(1e-30).powf(power)).collect()
    }
}
