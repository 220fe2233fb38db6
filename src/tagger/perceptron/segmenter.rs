//! Guesses the words of unspaced text, for a model that was trained on a corpus cut into words.
//!
//! Each gap between characters is judged alone, by the characters around it and the known words that
//! touch it (Neubig, Nakata and Mori, "Pointwise prediction for robust, adaptable Japanese
//! morphological analysis", 2011). The guesses are only evidence: a phrase may still start anywhere.

use hashbrown::HashMap;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::word::Traits;
use crate::lexicon::{Packed, Passage, SortedHashes, mix};
use crate::text::Span;

const LONGEST_WORD: usize = 6;
const EPOCHS: usize = 8;
const MARGIN: i32 = 12;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Segmenter {
    words: SortedHashes,
    features: SortedHashes,
    weights: Packed<i8>,
}

/// Whether the passage came cut into words, in a script that does not show them.
pub(super) fn has_given_words(passage: &Passage<'_>, traits: &[Traits]) -> bool {
    passage
        .tokens
        .iter()
        .zip(passage.words)
        .any(|(token, word)| token.is_inside_word() && traits[word.index()].is_unspaced)
}

/// For each token, whether a word starts there as the corpus has it.
pub(super) fn given_starts(passage: &Passage<'_>) -> impl Iterator<Item = bool> {
    passage.tokens.iter().map(|token| !token.is_inside_word())
}

/// The hash of a word, from the traits of its tokens.
pub(super) fn word_hash<'a>(tokens: impl Iterator<Item = &'a Traits>) -> u64 {
    tokens.fold(0, |hash, traits| mix([hash, traits.key]))
}

impl Segmenter {
    /// Visits each gap of `sentence` that is in doubt, by the token after it, with its features.
    fn each_gap(
        &self,
        passage: &Passage<'_>,
        traits: &[Traits],
        sentence: Span,
        mut visit: impl FnMut(usize, &[u64]),
    ) {
        let at = |token: usize| {
            if sentence.range().contains(&token) {
                &traits[passage.words[token].index()]
            } else {
                &Traits::PADDING
            }
        };
        // For each gap, a bit for each length of known word that ends there, starts there or runs over it.
        let mut known = vec![0_u32; sentence.len() + 1];
        for (start, length) in (0..sentence.len())
            .cartesian_product(2..=LONGEST_WORD)
            .filter(|(start, length)| start + length <= sentence.len())
        {
            if self
                .words
                .position(word_hash(
                    (start..start + length).map(|offset| at(sentence.start + offset)),
                ))
                .is_some()
            {
                known[start + length] |= 1 << length;
                known[start] |= 1 << (8 + length);
                known[start + 1..start + length]
                    .iter_mut()
                    .for_each(|bits| *bits |= 1 << (16 + length));
            }
        }
        let mut features = Vec::new();
        for token in sentence.range().skip(1).filter(|&token| !passage.tokens[token].is_spaced()) {
            let [a, b, c, d, e, f] =
                [-3, -2, -1, 0, 1, 2].map(|offset| at(token.wrapping_add_signed(offset)));
            let bits = known[token - sentence.start];
            features.clear();
            for (kind, keys) in [
                (0, [a, b, c, d, e, f].map(|traits| traits.key)),
                (20, [a, b, c, d, e, f].map(|traits| traits.shape)),
            ] {
                features.extend((1..5).map(|index| mix([kind + index as u64, keys[index]])));
                features.extend(
                    keys.array_windows().zip(kind + 5..).map(|(&[x, y], kind)| mix([kind, x, y])),
                );
                features.extend(
                    keys[1..5]
                        .array_windows()
                        .zip(kind + 10..)
                        .map(|(&[x, y, z], kind)| mix([kind, x, y, z])),
                );
            }
            features.extend((0..24).filter(|bit| bits >> bit & 1 == 1).map(|bit| mix([40, bit])));
            features.extend([
                mix([41, bits.into()]),
                mix([42, c.key, d.shape]),
                mix([43, c.shape, d.key]),
            ]);
            visit(token, &features);
        }
    }

    /// Appends, for each token, whether a word starts there.
    pub(super) fn guess_starts(
        &self,
        passage: &Passage<'_>,
        traits: &[Traits],
        starts: &mut Vec<bool>,
    ) {
        let first = starts.len();
        starts.resize(first + passage.len(), true);
        for &sentence in passage.sentences {
            self.each_gap(passage, traits, sentence, |token, features| {
                let weights = features
                    .iter()
                    .filter_map(|&feature| self.weights.get(self.features.position(feature)?));
                starts[first + token] = weights.map(|&weight| i32::from(weight)).sum::<i32>() >= 0;
            });
        }
    }

    pub(super) fn train(passages: &[&Passage<'_>], traits: &[Traits]) -> Self {
        let words_of = |passage: &Passage<'_>| {
            let starts = given_starts(passage).positions(|starts| starts).chain([passage.len()]);
            let words = starts.tuple_windows().map(|(start, end)| {
                word_hash(passage.words[start..end].iter().map(|word| &traits[word.index()]))
            });
            words.unique().collect_vec()
        };
        // A word of one document alone would be known in training as no new text's words are.
        let uses = passages.iter().flat_map(|passage| words_of(passage)).counts();
        let words = uses.into_iter().filter(|&(_, documents)| documents > 1).map(|(word, _)| word);
        let mut segmenter =
            Self { words: SortedHashes::new(words.sorted_unstable().collect()), ..Self::default() };

        let (mut numbers, mut gaps) = (HashMap::<u64, u32>::new(), Vec::<(Vec<u32>, i32)>::new());
        for (passage, &sentence) in passages
            .iter()
            .flat_map(|passage| passage.sentences.iter().map(move |sentence| (passage, sentence)))
        {
            segmenter.each_gap(passage, traits, sentence, |token, features| {
                let mut number = |&feature: &u64| {
                    let next = numbers.len() as u32;
                    *numbers.entry(feature).or_insert(next)
                };
                gaps.push((
                    features.iter().map(&mut number).collect(),
                    if passage.tokens[token].is_inside_word() { -1 } else { 1 },
                ));
            });
        }
        let (mut weights, mut timed, mut visits) =
            (vec![0_i32; numbers.len()], vec![0_i64; numbers.len()], 1);
        let mut random = fastrand::Rng::with_seed(2011);
        for _ in 0..EPOCHS {
            random.shuffle(&mut gaps);
            for (features, sign) in &gaps {
                let dice = random.u64(..) | random.u64(..);
                let kept = || {
                    features
                        .iter()
                        .enumerate()
                        .filter(|(index, _)| dice >> (index % 64) & 1 == 1)
                        .map(|(_, &feature)| feature as usize)
                };
                if sign * kept().map(|feature| weights[feature]).sum::<i32>() < MARGIN {
                    for feature in kept() {
                        weights[feature] += sign;
                        timed[feature] += i64::from(*sign) * visits;
                    }
                }
                visits += 1;
            }
        }
        let average =
            |number: usize| f64::from(weights[number]) - timed[number] as f64 / visits as f64;
        let scale =
            127.0 / (0..weights.len()).map(|number| average(number).abs()).fold(1.0, f64::max);
        let stored = numbers
            .into_iter()
            .map(|(feature, number)| (feature, (average(number as usize) * scale).round() as i8));
        let (features, weights) =
            stored.filter(|&(_, weight)| weight != 0).sorted_unstable().unzip();
        (segmenter.features, segmenter.weights) = (SortedHashes::new(features), Packed(weights));
        segmenter
    }
}
