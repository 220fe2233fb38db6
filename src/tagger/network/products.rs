//! Runs the hidden layer on a batch of tokens.
//!
//! The layer's input is linear in each word, so a word's product with a slot's matrix is worked out when
//! it is first needed and then kept. A token then costs a few vector additions and one small product.

use hashbrown::HashMap;

use super::dense::GROUP;
use super::hidden::{HiddenLayer, Units, to_fixed_point};
use super::inputs::{Filler, INPUT_SLOTS, InputSource, TokenInput};
use crate::kernel::{Block, prefetch, with_wide_vectors};
use crate::lexicon::{PieceId, Word, WordCutter, WordId, WordVectors};

/// A thread forgets its products when they take more than this.
const MAX_BYTES: usize = 28 << 20;
/// A token's products are fetched so many tokens before they are added.
const LOOK_AHEAD: usize = 3;

/// What is kept of one filler. Each place counts from 1, and is 0 where there is nothing yet.
#[derive(Clone, Copy, Default)]
struct Places {
    products: [u32; INPUT_SLOTS],
    source: u32,
    /// In this batch's inputs.
    input: u32,
}

/// The places of every filler.
#[derive(Default)]
struct Fillers {
    /// The padding word and then each word type.
    words: Vec<Places>,
    pieces: HashMap<PieceId, Places>,
}

impl Fillers {
    #[inline(always)]
    fn places(&mut self, filler: Filler) -> &mut Places {
        match filler {
            Filler::Padding => &mut self.words[0],
            Filler::Word(word) => &mut self.words[word.index() + 1],
            Filler::Piece(piece) => self.pieces.entry(piece).or_default(),
        }
    }
}

#[derive(Default)]
pub(super) struct ProductCache {
    fillers: Fillers,
    sources: Vec<InputSource>,
    /// It starts with a product of zeros, which is at the place of every empty slot.
    products: Vec<Units>,
    cutter: WordCutter,
    /// For each token of the batch, the place of each slot's product.
    places: Vec<[u32; INPUT_SLOTS]>,
    /// For each slot, the products that the batch lacks: the index of an input, and a place.
    missing: [Vec<(u32, u32)>; INPUT_SLOTS],
    /// The fillers whose inputs those need, and the inputs.
    needed: Vec<Filler>,
    inputs: Vec<i16>,
    uncut: Vec<WordId>,
    numbers: Vec<f32>,
    units: Vec<[i16; GROUP]>,
}

impl ProductCache {
    /// Adds the `layer`'s scores for each of `inputs` to the row of `scores` at its position.
    pub(super) fn add_scores(
        &mut self,
        layer: &HiddenLayer,
        vectors: &WordVectors,
        words: &[Word],
        inputs: &[(usize, TokenInput)],
        blocks: usize,
        scores: &mut [Block],
    ) {
        self.make_room(layer.groups, words.len());
        self.find_places(layer.groups, words, inputs);
        if !self.needed.is_empty() {
            self.find_sources(vectors, words);
        }
        with_wide_vectors(
            #[inline(always)]
            || {
                if !self.needed.is_empty() {
                    self.write_inputs(vectors, layer.width());
                    self.multiply(layer);
                }
                self.add_outputs(layer, inputs, blocks, scores);
            },
        );
    }

    fn make_room(&mut self, groups: usize, word_types: usize) {
        if size_of_val(&self.products[..]) > MAX_BYTES {
            self.fillers.words.clear();
            self.fillers.pieces.clear();
            self.sources.clear();
            self.products.clear();
        }
        if self.products.is_empty() {
            // Growing would copy them all, and hold both copies. Room that is never used costs no memory.
            self.products.reserve(2 * MAX_BYTES / size_of::<Units>());
            self.products.resize(groups, Units([0; GROUP]));
        }
        self.fillers.words.resize(word_types + 1, Places::default());
    }

    /// Gives each product that `inputs` need a place, and lists those that are yet to be worked out.
    #[inline(never)]
    fn find_places(&mut self, groups: usize, words: &[Word], inputs: &[(usize, TokenInput)]) {
        self.places.clear();
        // No branch waits on these reads, so they overlap.
        self.places.extend(inputs.iter().map(|(_, input)| {
            let mut places = [0; INPUT_SLOTS];
            for (slot, filler) in input.slots.iter().enumerate() {
                places[slot] =
                    filler.map_or(0, |filler| self.fillers.places(filler).products[slot]);
            }
            places
        }));
        let mut end = self.products.len();
        for (places, (_, input)) in self.places.iter_mut().zip(inputs) {
            for (slot, place) in places.iter_mut().enumerate() {
                let (Some(filler), 0) = (input.slots[slot], *place) else { continue };
                let kept = self.fillers.places(filler);
                // An earlier token of the batch may have asked for it.
                if kept.products[slot] == 0 {
                    if kept.input == 0 {
                        self.needed.push(filler);
                        kept.input = self.needed.len() as u32;
                        match (filler, kept.source) {
                            (Filler::Word(word), 0) => prefetch(words, word.index()),
                            (_, source) => {
                                prefetch(&self.sources, (source as usize).wrapping_sub(1))
                            }
                        }
                    }
                    kept.products[slot] = end as u32;
                    self.missing[slot].push((kept.input - 1, end as u32));
                    end += groups;
                }
                *place = kept.products[slot];
            }
        }
        self.products.resize(end, Units([0; GROUP]));
    }

    /// Gives each needed filler a source, and starts to fetch its vectors.
    #[inline(never)]
    fn find_sources(&mut self, vectors: &WordVectors, words: &[Word]) {
        self.uncut.clear();
        for &filler in &self.needed {
            let kept = self.fillers.places(filler);
            match (filler, kept.source) {
                (Filler::Word(word), 0) => self.uncut.push(word),
                (_, 0) => {
                    self.sources.push(InputSource::of(vectors, words, filler));
                    kept.source = self.sources.len() as u32;
                }
                (_, source) => {
                    for &piece in self.sources[source as usize - 1].pieces.as_slice() {
                        vectors.fetch_piece(piece);
                    }
                }
            }
        }
        let uncut = self.uncut.iter().map(|word| &words[word.index()]);
        for (pieces, &word) in self.cutter.cut(vectors, uncut).zip(&self.uncut) {
            self.sources.push(InputSource::of_word(&words[word.index()], pieces));
            self.fillers.places(Filler::Word(word)).source = self.sources.len() as u32;
        }
    }

    #[inline(always)]
    fn write_inputs(&mut self, vectors: &WordVectors, width: usize) {
        self.numbers.resize(width, 0.0);
        self.inputs.resize(self.inputs.len().max(self.needed.len() * width), 0);
        for (filler, input) in self.needed.drain(..).zip(self.inputs.chunks_exact_mut(width)) {
            let kept = self.fillers.places(filler);
            kept.input = 0;
            self.sources[kept.source as usize - 1].write(vectors, &mut self.numbers);
            for (fixed, &number) in input.iter_mut().zip(&self.numbers) {
                *fixed = to_fixed_point(number);
            }
        }
    }

    /// It goes a matrix at a time, since only one fits in the processor's nearest cache.
    #[inline(always)]
    fn multiply(&mut self, layer: &HiddenLayer) {
        let width = layer.width();
        for (slot, missing) in self.missing.iter_mut().enumerate() {
            for group in 0..layer.groups {
                let matrix = layer.input_matrix(slot, group);
                for &(input, place) in missing.iter() {
                    let input = &self.inputs[input as usize * width..][..width];
                    matrix.multiply(input, &mut self.products[place as usize + group]);
                }
            }
            missing.clear();
        }
    }

    #[inline(always)]
    fn add_outputs(
        &mut self,
        layer: &HiddenLayer,
        inputs: &[(usize, TokenInput)],
        blocks: usize,
        scores: &mut [Block],
    ) {
        let products = self.products.as_slice();
        let fetch = |places: &[u32; INPUT_SLOTS]| {
            for &place in places {
                for Units(product) in &products[place as usize..][..layer.groups] {
                    prefetch(product, 0);
                    prefetch(product, GROUP / 2);
                }
            }
        };
        self.places.iter().take(LOOK_AHEAD).for_each(fetch);
        self.units.resize(layer.groups, [0; GROUP]);
        for (index, (places, (position, input))) in self.places.iter().zip(inputs).enumerate() {
            if let Some(later) = self.places.get(index + LOOK_AHEAD) {
                fetch(later);
            }
            for (group, biases) in layer.biases(input.situation).iter().enumerate() {
                let mut sums = *biases;
                for &place in places {
                    let Units(product) = &products[place as usize + group];
                    for unit in 0..GROUP {
                        sums[unit] = sums[unit].saturating_add(product[unit]);
                    }
                }
                for (unit, sum) in self.units[group].iter_mut().zip(sums) {
                    *unit = sum.max(0);
                }
            }
            layer.add_output(self.units.as_flattened(), &mut scores[position * blocks..][..blocks]);
        }
    }
}
