//! Sums the gradients of a batch, and moves the weights against them.

use rayon::prelude::*;

use super::dense::GROUP;
use super::examples::NetworkExamples;
use super::inputs::INPUT_SLOTS;
use super::pass::{ActiveToken, Parameters, SentencePass};
use super::schedule::Rates;
use crate::kernel::add_scaled_rows;
use crate::tagger::linear::lanes::LANES;

/// A token's features get rows once its gold tag's probability is below this.
const ROW_THRESHOLD: f32 = 0.8;
/// Biases and transitions have further to go than the weights of a matrix.
const BIAS_RATE_FACTOR: f32 = 4.0;

pub(super) struct Optimisers {
    /// One for each slot.
    input: Vec<Adam>,
    situations: Adam,
    output: Adam,
    moves: Adam,
}

impl Optimisers {
    pub(super) fn new(parameters: &Parameters) -> Self {
        let dense = &parameters.dense;
        Self {
            input: (0..INPUT_SLOTS).map(|_| Adam::new(dense.input.len() / INPUT_SLOTS)).collect(),
            situations: Adam::new(dense.situations.len()),
            output: Adam::new(dense.output.len()),
            moves: Adam::new(parameters.moves.len()),
        }
    }

    pub(super) fn step(
        &mut self,
        parameters: &mut Parameters,
        examples: &NetworkExamples,
        passes: &[SentencePass],
        rates: Rates,
    ) {
        let tokens: Vec<ActiveToken<'_>> =
            passes.iter().flat_map(SentencePass::active_tokens).collect();
        let Parameters { sparse, dense, moves } = parameters;
        let slot_size = dense.input.len() / INPUT_SLOTS;
        let step_input = || {
            let slots = dense.input.par_chunks_mut(slot_size).zip(&mut self.input).enumerate();
            slots.for_each(|(slot, (weights, adam))| {
                if add_input_gradient(examples, &tokens, slot, &mut adam.gradient) {
                    adam.step(weights, rates.dense);
                }
            });
        };
        let step_the_rest = || {
            for token in &tokens {
                let makes_rows = token.gold_chance < ROW_THRESHOLD;
                sparse.step(token.features, token.score_gradient, makes_rows, rates.sparse);
            }
            add_situation_gradient(examples, &tokens, &mut self.situations.gradient);
            self.situations.step(&mut dense.situations, BIAS_RATE_FACTOR * rates.dense);
            add_output_gradient(&tokens, &mut self.output.gradient);
            self.output.step(&mut dense.output, rates.dense);
            for pass in passes {
                for (sum, slope) in self.moves.gradient.iter_mut().zip(&pass.crf.move_gradient) {
                    *sum += slope;
                }
            }
            self.moves.step(moves, BIAS_RATE_FACTOR * rates.dense);
            // The forward algorithm multiplies their exponentials, which must stay in range.
            for weight in moves.iter_mut() {
                *weight = weight.clamp(-12.0, 12.0);
            }
            moves[0] = 0.0;
        };
        rayon::join(step_the_rest, step_input);
    }
}

/// Adds the gradient of one slot's input matrices. Returns whether any token used the slot.
pub(super) fn add_input_gradient(
    examples: &NetworkExamples,
    tokens: &[ActiveToken<'_>],
    slot: usize,
    gradient: &mut [f32],
) -> bool {
    let mut users = Vec::new();
    for token in tokens.iter().filter(|token| token.slots >> slot & 1 == 1) {
        if let Some(vector) = examples.vector(examples.inputs[token.token].slots[slot]) {
            users.push((vector, token.unit_gradient.as_chunks::<GROUP>().0));
        }
    }
    let mut factors = Vec::with_capacity(users.len());
    for (group, matrix) in gradient.as_chunks_mut().0.chunks_exact_mut(examples.width).enumerate() {
        let slopes: Vec<[f32; GROUP]> = users.iter().map(|(_, slopes)| slopes[group]).collect();
        for (input, row) in matrix.iter_mut().enumerate() {
            factors.clear();
            factors.extend(users.iter().map(|(vector, _)| vector[input]));
            add_scaled_rows(&slopes, &factors, row);
        }
    }
    !users.is_empty()
}

pub(super) fn add_situation_gradient(
    examples: &NetworkExamples,
    tokens: &[ActiveToken<'_>],
    gradient: &mut [f32],
) {
    for token in tokens {
        let row = examples.inputs[token.token].situation as usize * token.unit_gradient.len();
        for (sum, slope) in gradient[row..].iter_mut().zip(token.unit_gradient) {
            *sum += slope;
        }
    }
}

pub(super) fn add_output_gradient(tokens: &[ActiveToken<'_>], gradient: &mut [f32]) {
    let rows = gradient.as_chunks_mut::<LANES>().0;
    for token in tokens {
        let blocks = token.score_gradient.as_chunks::<LANES>().0;
        for (slopes, matrix) in blocks.iter().zip(rows.chunks_exact_mut(token.hidden.len())) {
            for (row, &value) in matrix.iter_mut().zip(token.hidden) {
                for lane in 0..LANES {
                    row[lane] += value * slopes[lane];
                }
            }
        }
    }
}

/// Adam (Kingma and Ba, 2015), for one array of weights.
struct Adam {
    gradient: Vec<f32>,
    mean: Vec<f32>,
    square: Vec<f32>,
    steps: i32,
}

impl Adam {
    const MEAN_DECAY: f32 = 0.9;
    const SQUARE_DECAY: f32 = 0.999;
    /// Added at each step, so that a mean which only decays never becomes a slow, subnormal number.
    const FLOOR: f32 = 1e-12;

    fn new(count: usize) -> Self {
        Self {
            gradient: vec![0.0; count],
            mean: vec![0.0; count],
            square: vec![0.0; count],
            steps: 0,
        }
    }

    /// Moves `weights` against the gradient, and clears it.
    fn step(&mut self, weights: &mut [f32], rate: f32) {
        self.steps = self.steps.saturating_add(1);
        let rate = rate * (1.0 - Self::SQUARE_DECAY.powi(self.steps)).sqrt()
            / (1.0 - Self::MEAN_DECAY.powi(self.steps));
        let moments = self.mean.iter_mut().zip(&mut self.square);
        for ((weight, gradient), (mean, square)) in
            weights.iter_mut().zip(&mut self.gradient).zip(moments)
        {
            let gradient = std::mem::take(gradient) + Self::FLOOR;
            *mean = Self::MEAN_DECAY * *mean + (1.0 - Self::MEAN_DECAY) * gradient;
            *square =
                Self::SQUARE_DECAY * *square + (1.0 - Self::SQUARE_DECAY) * gradient * gradient;
            *weight -= rate * *mean / (square.sqrt() + 1e-3);
        }
    }
}
