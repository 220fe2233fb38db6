//! The trained hidden layer, in 16-bit numbers.
//!
//! Its input is linear in each word, so a word's product with a slot's matrix is worked out when it is
//! first needed and then kept. A token then costs a few vector additions and one small product.

use hashbrown::HashMap;

use super::dense::{DenseWeights, GROUP};
use super::inputs::{Filler, INPUT_SITUATIONS, INPUT_SLOTS, TokenInput, write_input};
use super::kernel::{PairWeights, multiply};
use crate::lexicon::{PieceId, Word, WordVectors};
use crate::sections::{Array, stored_fields};
use crate::tagger::linear::lanes::{Block, LANES};
use crate::tagger::linear::prefetch;

/// Inputs and units are stored times 2⁸, and the weights between them times 2¹¹. An output weight is
/// stored times 2⁶ and the scale of the scores.
const VALUE_BITS: u32 = 8;
const INPUT_WEIGHT_BITS: u32 = 11;
const OUTPUT_WEIGHT_BITS: u32 = 6;
/// A thread forgets its products when they take more than this.
const MAX_CACHE_BYTES: usize = 16 << 20;
const MAX_GROUPS: usize = 16;

/// A group's values, which fill two cache lines exactly.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Units([i16; GROUP]);

#[derive(Clone, Debug)]
pub(super) struct HiddenLayer {
    groups: usize,
    /// By slot, group, pair of inputs, unit and half of the pair.
    input: Array<i16>,
    situations: Array<i16>,
    /// By block, pair of units, lane and half of the pair.
    output: Array<i16>,
}

stored_fields!(HiddenLayer {
    groups: "groups",
    input: "input",
    situations: "situations",
    output: "output"
});

/// Where a filler's input and its products lie in the cache, counted from 1; 0 where it has none yet.
#[derive(Clone, Copy, Default)]
struct Places {
    input: u32,
    products: [u32; INPUT_SLOTS],
}

#[derive(Default)]
pub(super) struct HiddenCache {
    /// The padding word and then each word type.
    of_words: Vec<Places>,
    of_pieces: HashMap<PieceId, Places>,
    inputs: Vec<i16>,
    products: Vec<Units>,
    new_input: Vec<f32>,
    /// For each prepared token: its situation, and the place of each slot's product.
    prepared: Vec<(usize, [u32; INPUT_SLOTS])>,
    units: Vec<[i16; GROUP]>,
}

fn rounded(weights: &[f32], scale: f32) -> Vec<i16> {
    weights.iter().map(|weight| (weight * scale).round() as i16).collect()
}

fn unrounded(weights: &[i16], scale: f32) -> Vec<f32> {
    weights.iter().map(|&weight| f32::from(weight) / scale).collect()
}

/// Transposes each matrix of `rows` rows and `columns` columns.
fn transposed(numbers: &[i16], rows: usize, columns: usize) -> Vec<i16> {
    let mut result = Vec::with_capacity(numbers.len());
    for matrix in numbers.chunks_exact(rows * columns) {
        for column in 0..columns {
            result.extend((0..rows).map(|row| matrix[row * columns + column]));
        }
    }
    result
}

fn power_of_two(bits: u32) -> f32 {
    (1 << bits) as f32
}

/// Divides by 2 to the power of `bits`, to the nearest 16-bit number.
#[inline(always)]
fn narrowed(sum: i32, bits: u32) -> i16 {
    (((sum >> (bits - 1)) + 1) >> 1).clamp(i16::MIN.into(), i16::MAX.into()) as i16
}

/// Rounds an input, which is small, by an addition that leaves it in a float's low bits. Unlike a
/// cast, that can be done for many at once.
#[inline(always)]
fn to_fixed_point(input: f32) -> i16 {
    (input + 1.5 * power_of_two(f32::MANTISSA_DIGITS - 1 - VALUE_BITS)).to_bits() as i16
}

impl HiddenLayer {
    /// `scale` is that of the scores which it is to add to.
    pub(super) fn new(dense: &DenseWeights, scale: f32) -> Self {
        let input = rounded(&dense.input, power_of_two(INPUT_WEIGHT_BITS));
        let output = rounded(&dense.output, scale * power_of_two(OUTPUT_WEIGHT_BITS));
        Self {
            groups: dense.groups,
            input: transposed(&input, 2, GROUP).into(),
            situations: rounded(&dense.situations, power_of_two(VALUE_BITS)).into(),
            output: transposed(&output, 2, LANES).into(),
        }
    }

    pub(super) fn to_dense(&self, width: usize, scale: f32) -> DenseWeights {
        let output_scale = scale * power_of_two(OUTPUT_WEIGHT_BITS);
        DenseWeights {
            width,
            groups: self.groups,
            input: unrounded(&transposed(&self.input, GROUP, 2), power_of_two(INPUT_WEIGHT_BITS)),
            situations: unrounded(&self.situations, power_of_two(VALUE_BITS)),
            output: unrounded(&transposed(&self.output, LANES, 2), output_scale),
        }
    }

    pub(super) fn units(&self) -> usize {
        self.groups * GROUP
    }

    pub(super) fn is_sound(&self, width: usize, blocks: usize) -> bool {
        (1..=MAX_GROUPS).contains(&self.groups)
            && self.input.len() == INPUT_SLOTS * width * self.units()
            && self.situations.len() == INPUT_SITUATIONS * self.units()
            && self.output.len() == blocks * self.units() * LANES
    }

    fn width(&self) -> usize {
        self.input.len() / (INPUT_SLOTS * self.units())
    }

    /// Works out a filler's product with the matrices of `slot`, and returns its place.
    #[inline(never)]
    fn add_product(
        &self,
        vectors: &WordVectors,
        words: &[Word],
        filler: Filler,
        slot: usize,
        cache: &mut HiddenCache,
    ) -> u32 {
        let width = self.width();
        let mut places = *cache.places(filler);
        // An earlier token of the same batch may have asked for it.
        if places.products[slot] > 0 {
            return places.products[slot];
        }
        if places.input == 0 {
            places.input = cache.inputs.len() as u32 + 1;
            cache.new_input.resize(width, 0.0);
            write_input(vectors, words, filler, &mut cache.new_input);
            cache.inputs.extend(cache.new_input.iter().map(|&number| to_fixed_point(number)));
        }
        places.products[slot] = cache.products.len() as u32 + 1;
        let input = cache.inputs[places.input as usize - 1..][..width].as_chunks().0;
        let matrices: &[[PairWeights; 4]] = bytemuck::cast_slice(&self.input);
        for matrix in matrices.chunks_exact(width / 2).skip(slot * self.groups).take(self.groups) {
            let sums = multiply(matrix, input);
            let sums = sums.as_flattened();
            cache
                .products
                .push(Units(std::array::from_fn(|unit| narrowed(sums[unit], INPUT_WEIGHT_BITS))));
        }
        *cache.places(filler) = places;
        places.products[slot]
    }

    /// Finds or works out the products that `inputs` need, and starts to fetch them.
    pub(super) fn prepare(
        &self,
        vectors: &WordVectors,
        words: &[Word],
        inputs: &[TokenInput],
        cache: &mut HiddenCache,
    ) {
        cache.make_room(words.len());
        cache.prepared.clear();
        // No branch waits on these reads, so they overlap.
        for input in inputs {
            let mut places = [0; INPUT_SLOTS];
            for (slot, filler) in input.slots.iter().enumerate() {
                if let Some(filler) = *filler {
                    places[slot] = cache.places(filler).products[slot];
                    let products = cache.products.get((places[slot] as usize).saturating_sub(1)..);
                    for Units(product) in products.unwrap_or_default().iter().take(self.groups) {
                        prefetch(product, 0);
                        prefetch(product, GROUP / 2);
                    }
                }
            }
            cache.prepared.push((input.situation, places));
        }
        for (index, input) in inputs.iter().enumerate() {
            for (slot, filler) in input.slots.iter().enumerate() {
                if let (Some(filler), 0) = (*filler, cache.prepared[index].1[slot]) {
                    cache.prepared[index].1[slot] =
                        self.add_product(vectors, words, filler, slot, cache);
                }
            }
        }
    }

    /// Adds the layer's scores for the input that was prepared at `index`.
    #[inline]
    pub(super) fn add_scores(&self, index: usize, cache: &mut HiddenCache, scores: &mut [Block]) {
        let (situation, places) = cache.prepared[index];
        let biases =
            &self.situations.as_chunks::<GROUP>().0[situation * self.groups..][..self.groups];
        cache.units.clear();
        for (group, biases) in biases.iter().enumerate() {
            let mut sums = *biases;
            for place in places.into_iter().filter(|&place| place > 0) {
                let Units(product) = &cache.products[place as usize - 1 + group];
                for unit in 0..GROUP {
                    sums[unit] = sums[unit].saturating_add(product[unit]);
                }
            }
            cache.units.push(sums.map(|sum| sum.max(0)));
        }
        let units = cache.units.as_flattened();
        let matrices: &[[PairWeights; 1]] = bytemuck::cast_slice(&self.output);
        for (block, matrix) in scores.iter_mut().zip(matrices.chunks_exact(units.len() / 2)) {
            let [sums] = multiply(matrix, units.as_chunks().0);
            for (score, sum) in block.iter_mut().zip(sums) {
                *score = score.saturating_add(narrowed(sum, VALUE_BITS + OUTPUT_WEIGHT_BITS));
            }
        }
    }
}

impl HiddenCache {
    #[inline]
    fn make_room(&mut self, word_types: usize) {
        if size_of_val(&self.products[..]) + size_of_val(&self.inputs[..]) > MAX_CACHE_BYTES {
            self.of_words.clear();
            self.of_pieces.clear();
            self.inputs.clear();
            self.products.clear();
        }
        // Growing would copy them all, and hold both copies. Room that is never used costs no memory.
        if self.products.capacity() == 0 {
            self.products.reserve(MAX_CACHE_BYTES / size_of::<Units>());
        }
        self.of_words.resize(word_types + 1, Places::default());
    }

    #[inline]
    fn places(&mut self, filler: Filler) -> &mut Places {
        match filler {
            Filler::Padding => &mut self.of_words[0],
            Filler::Word(word) => &mut self.of_words[word.index() + 1],
            Filler::Piece(piece) => self.of_pieces.entry(piece).or_default(),
        }
    }
}
