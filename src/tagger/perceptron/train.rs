//! Trains the perceptron, with dropout and a margin, and keeps its strongest weights.

use std::sync::OnceLock;

use fastrand::Rng;
use hashbrown::HashMap;
use itertools::Itertools;

use super::context::{Context, Templates, View, beside};
use super::kernel::{self, Block, LANES, add_blocks};
use super::transitions::{Transitions, blocks_for, lane_of};
use super::weights::Weights;
use super::word::{LEFT_OF_ANCHOR, OWN_SLOT, RIGHT_OF_ANCHOR, SLOTS};
use super::{Knowledge, Perceptron};
use crate::error::Result;
use crate::lexicon::Case;
use crate::tagger::{Example, Tag, token_tags};
use crate::text::Span;

/// Each use of a feature is dropped if a random byte is below this: 3 times in 10.
const DROPOUT: u8 = 77;
/// By how much each token's right tag should win.
const MARGIN: i16 = 40;
const MAX_ROWS: usize = 120_000;

/// Lists of feature numbers, end to end.
struct Lists {
    ends: Vec<u32>,
    features: Vec<u32>,
}

impl Lists {
    fn close(&mut self) -> u32 {
        self.ends.push(self.features.len() as u32);
        self.ends.len() as u32 - 2
    }

    fn get(&self, list: u32) -> &[u32] {
        &self.features[self.ends[list as usize] as usize..self.ends[list as usize + 1] as usize]
    }
}

/// A token's lists: five words' slots, its own features, and its anchor's two slots.
type TokenLists = [u32; 8];

/// The examples, with every feature numbered.
struct Data {
    /// The hash and the slot of each number.
    features: Vec<(u64, usize)>,
    lists: Lists,
    tokens: Vec<(TokenLists, Tag)>,
    /// Runs of `tokens`. Each sentence is here twice: as part of its document, and alone.
    sentences: Vec<Span>,
}

impl Data {
    fn new(examples: &[Example<'_>], knowledge: &Knowledge, templates: Templates) -> Self {
        let (mut numbers, mut features) = (HashMap::new(), Vec::new());
        let mut number = |feature: u64, slot: usize| {
            *numbers.entry((feature, slot as u8)).or_insert_with(|| {
                features.push((feature, slot));
                features.len() as u32 - 1
            })
        };
        let mut lists = Lists { ends: vec![0], features: Vec::new() };
        let (mut traits, mut found) = (Vec::new(), Vec::new());
        let words = examples.first().map_or(&[][..], |example| example.passage.lexicon.words());
        for word in [None].into_iter().chain(words.iter().map(Some)) {
            found.clear();
            match word {
                Some(word) => traits
                    .push(knowledge.features(word, |feature, slots| found.push((feature, slots)))),
                None => Knowledge::padding_features(|feature, slots| found.push((feature, slots))),
            }
            for slot in 0..SLOTS {
                let scoring = found.iter().filter(|(_, slots)| slots >> slot & 1 == 1);
                lists.features.extend(scoring.map(|&(feature, _)| number(feature, slot)));
                lists.close();
            }
        }
        let empty = lists.close();

        let (mut tokens, mut sentences, mut context) = (Vec::new(), Vec::new(), Context::default());
        for (example, is_alone) in examples.iter().cartesian_product([false, true]) {
            let (passage, tags) = (&example.passage, token_tags(example));
            let list_of = |token: Option<usize>, slot: usize| {
                (token.map_or(0, |token| passage.words[token].index() + 1) * SLOTS + slot) as u32
            };
            context.gather(passage, &traits, Span::new(0, passage.len()));
            for &sentence in passage.sentences {
                if is_alone {
                    context.gather(passage, &traits, sentence);
                }
                let view = View {
                    passage,
                    traits: &traits,
                    parts_of_speech: example.parts_of_speech,
                    sentence,
                };
                sentences.push(Span::new(tokens.len(), tokens.len() + sentence.len()));
                for token in sentence.range() {
                    let mut own = [empty; 8];
                    for (slot, list) in own[..5].iter_mut().enumerate() {
                        let word = (token + slot)
                            .checked_sub(2)
                            .filter(|word| sentence.range().contains(word));
                        *list = list_of(word, slot);
                    }
                    let anchor = context.features(templates, &view, token, |feature| {
                        lists.features.push(number(feature, OWN_SLOT))
                    });
                    own[5] = lists.close();
                    if let Some([left, right]) = anchor.map(|anchor| beside(passage, anchor)) {
                        (own[6], own[7]) =
                            (list_of(left, LEFT_OF_ANCHOR), list_of(right, RIGHT_OF_ANCHOR));
                    }
                    tokens.push((own, tags[token]));
                }
            }
        }
        Self { features, lists, tokens, sentences }
    }
}

/// The weights so far. Beside each is the sum of its changes times the visit that made them, from
/// which its average follows.
struct Training {
    blocks: usize,
    /// Each feature's row. Row 0 stays zero, and stands for a feature that was never updated.
    rows: Vec<u32>,
    weights: Vec<Block>,
    timed: Vec<[f32; LANES]>,
    transitions: Transitions,
    timed_transitions: Vec<f32>,
    tags: usize,
    visits: f32,
    /// The features that survived dropout in this sentence, and where each token's end.
    kept: Vec<u32>,
    kept_ends: Vec<usize>,
    scores: Vec<Block>,
}

impl Training {
    fn score(&mut self, data: &Data, tokens: &[(TokenLists, Tag)], random: &mut Rng) {
        self.scores.clear();
        self.scores.resize(tokens.len() * self.blocks, [0; LANES]);
        self.kept_ends.clear();
        let mut end = 0;
        for ((lists, gold), row) in tokens.iter().zip(self.scores.chunks_exact_mut(self.blocks)) {
            let start = end;
            for features in lists.iter().map(|&list| data.lists.get(list)) {
                if self.kept.len() < end + features.len() {
                    self.kept.resize(2 * (end + features.len()), 0);
                }
                for eight in features.chunks(8) {
                    for (&feature, dice) in eight.iter().zip(random.u64(..).to_le_bytes()) {
                        self.kept[end] = feature;
                        end += usize::from(dice >= DROPOUT);
                    }
                }
            }
            self.kept_ends.push(end);
            for (block, score) in row.iter_mut().enumerate() {
                let mut sum = [[0; LANES]];
                for &feature in &self.kept[start..end] {
                    add_blocks(
                        &mut sum,
                        &[self.weights[self.rows[feature as usize] as usize * self.blocks + block]],
                    );
                }
                *score = sum[0];
            }
            shift(row.as_flattened_mut(), *gold, -MARGIN, i16::saturating_add);
        }
    }

    fn update(&mut self, tokens: &[(TokenLists, Tag)], path: &[Tag]) {
        let mut change = vec![0; self.blocks * LANES];
        for (position, (&(_, gold), &found)) in
            tokens.iter().zip(path).enumerate().filter(|(_, (token, found))| token.1 != **found)
        {
            change.fill(0);
            shift(&mut change, gold, 1, i16::wrapping_add);
            shift(&mut change, found, -1, i16::wrapping_add);
            let start = position.checked_sub(1).map_or(0, |before| self.kept_ends[before]);
            for &feature in &self.kept[start..self.kept_ends[position]] {
                let row = &mut self.rows[feature as usize];
                if *row == 0 {
                    *row = (self.weights.len() / self.blocks) as u32;
                    self.weights.resize(self.weights.len() + self.blocks, [0; LANES]);
                    self.timed.resize(self.weights.len(), [0.0; LANES]);
                }
                let first = *row as usize * self.blocks;
                add_blocks(&mut self.weights[first..], change.as_chunks().0);
                for (timed, &change) in
                    self.timed[first..].as_flattened_mut().iter_mut().zip(&change)
                {
                    *timed += self.visits * f32::from(change);
                }
            }
        }
        let padded = |tags: Vec<Tag>| {
            [Tag::OUTSIDE].into_iter().chain(tags).chain([Tag::OUTSIDE]).tuple_windows()
        };
        let gold = padded(tokens.iter().map(|token| token.1).collect());
        for (gold, found) in gold.zip(padded(path.to_vec())).filter(|(gold, found)| gold != found) {
            for ((from, to), change) in [(gold, 1), (found, -1)] {
                self.transitions.set(
                    from,
                    to,
                    self.transitions.weight(from, to).saturating_add(change),
                );
                self.timed_transitions[to.index() * self.tags + from.index()] +=
                    self.visits * f32::from(change);
            }
        }
        self.transitions.find_rivals();
    }

    /// The averaged weights, in eight bits, and what they were multiplied by.
    fn compact(&self, data: &Data) -> (Weights, Vec<i16>, f32) {
        let average = |weight: i16, timed: f32| f32::from(weight) - timed / self.visits.max(1.0);
        // Training saw only this share of each token's features.
        let kept_share = 1.0 - f32::from(DROPOUT) / 256.0;
        let averaged = |row: u32| {
            let blocks = row as usize * self.blocks..(row as usize + 1) * self.blocks;
            let lanes = self.weights[blocks.clone()]
                .as_flattened()
                .iter()
                .zip(self.timed[blocks].as_flattened());
            lanes.map(move |(&weight, &timed)| kept_share * average(weight, timed))
        };
        let strength = |row: u32| {
            let mean = averaged(row).sum::<f32>() / (self.blocks * LANES + 1) as f32;
            averaged(row).chain([0.0]).map(|weight| (weight - mean).powi(2)).sum::<f32>()
        };
        let updated = data.features.iter().zip(&self.rows).filter(|(_, row)| **row != 0);
        let mut strongest =
            updated.map(|(&feature, &row)| (strength(row), feature, row)).collect_vec();
        strongest.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        strongest.truncate(MAX_ROWS);
        strongest.sort_unstable_by_key(|&(_, feature, _)| feature);
        let largest = strongest
            .iter()
            .flat_map(|&(.., row)| averaged(row))
            .fold(1.0, |largest, weight| weight.abs().max(largest));
        let scale = 127.0 / largest;
        let mut weights = Weights::default();
        for (_, (feature, slot), row) in strongest {
            weights.push(feature, slot, averaged(row).map(|weight| (weight * scale).round() as i8));
        }
        let transitions = self.transitions.matrix.iter().zip(&self.timed_transitions);
        let mut matrix = transitions
            .map(|(&weight, &timed)| (average(weight, timed) * scale).round() as i16)
            .collect_vec();
        matrix[0] = 0;
        (weights, matrix, scale)
    }
}

/// Adds `amount` to the score of `tag`. `O` has no lane, so for it the others move the other way.
fn shift(lanes: &mut [i16], tag: Tag, amount: i16, add: fn(i16, i16) -> i16) {
    if tag == Tag::OUTSIDE {
        lanes.iter_mut().for_each(|lane| *lane = add(*lane, -amount));
    } else {
        lanes[lane_of(tag)] = add(lanes[lane_of(tag)], amount);
    }
}

impl Perceptron {
    /// `tick` is called after each epoch, and may end the training with an error.
    pub(crate) fn train(
        examples: &[Example<'_>],
        classes: usize,
        knowledge: &Knowledge,
        epochs: usize,
        tick: &(dyn Fn() -> Result<()> + Sync),
    ) -> Result<Self> {
        let openings = examples.iter().flat_map(|example| {
            example.gold.iter().map(|mention| example.passage.word(mention.span.start).case)
        });
        let (plain, all) = openings.fold((0, 0), |(plain, all), case| {
            (
                plain + usize::from(matches!(case, Case::Lower | Case::Other | Case::Caseless)),
                all + 1,
            )
        });
        let templates = Templates {
            every_token: 5 * plain > all,
            parts_of_speech: examples
                .iter()
                .all(|example| example.parts_of_speech.len() == example.passage.len()),
        };
        let mut data = Data::new(examples, knowledge, templates);
        let (blocks, tags) = (blocks_for(classes), Tag::count(classes));
        let mut training = Training {
            blocks,
            rows: vec![0; data.features.len()],
            weights: vec![[0; LANES]; blocks],
            timed: vec![[0.0; LANES]; blocks],
            transitions: Transitions::new(classes, vec![0; tags * tags]),
            timed_transitions: vec![0.0; tags * tags],
            tags,
            visits: 0.0,
            kept: Vec::new(),
            kept_ends: Vec::new(),
            scores: Vec::new(),
        };
        let (mut random, mut live, mut path) = (Rng::with_seed(2002), Vec::new(), Vec::new());
        let mut visits = 0_u64;
        for _ in 0..epochs {
            random.shuffle(&mut data.sentences);
            for sentence in &data.sentences {
                let tokens = &data.tokens[sentence.range()];
                training.score(&data, tokens, &mut random);
                kernel::forward(&training.transitions, &mut training.scores, &mut live);
                training.transitions.trace_back(&training.scores, &mut path);
                if tokens.iter().zip(&path).any(|(token, found)| token.1 != *found) {
                    training.update(tokens, &path);
                }
                visits += 1;
                training.visits = visits as f32;
            }
            tick()?;
        }
        let (weights, matrix, scale) = training.compact(&data);
        Ok(Self {
            classes,
            templates,
            knowledge: knowledge.clone(),
            weights,
            matrix,
            scale,
            transitions: OnceLock::new(),
        })
    }
}
