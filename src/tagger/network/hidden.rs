//! The trained hidden layer, in 16-bit numbers.

use super::dense::{DenseWeights, GROUP};
use super::inputs::{INPUT_SITUATIONS, INPUT_SLOTS};
use crate::kernel::{Block, LANES, PairWeights, multiply};
use crate::sections::{Array, stored_fields};

/// Inputs and units are stored times 2⁸, and the weights between them times 2¹¹. An output weight is
/// stored times 2⁶ and the scale of the scores.
const VALUE_BITS: u32 = 8;
const INPUT_WEIGHT_BITS: u32 = 11;
const OUTPUT_WEIGHT_BITS: u32 = 6;
const MAX_GROUPS: usize = 16;

/// A group's values, which fill two cache lines exactly.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Units(pub(super) [i16; GROUP]);

#[derive(Clone, Debug)]
pub(super) struct HiddenLayer {
    pub(super) groups: usize,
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
pub(super) fn to_fixed_point(input: f32) -> i16 {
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

    pub(super) fn width(&self) -> usize {
        self.input.len() / (INPUT_SLOTS * self.units())
    }

    /// The weights from the input in `slot` to a `group` of units.
    pub(super) fn input_matrix(&self, slot: usize, group: usize) -> InputMatrix<'_> {
        let pairs = self.width() / 2;
        InputMatrix(
            &bytemuck::cast_slice(&self.input)[(slot * self.groups + group) * pairs..][..pairs],
        )
    }

    /// The biases of the units in a `situation`, a group at a time.
    #[inline(always)]
    pub(super) fn biases(&self, situation: usize) -> &[[i16; GROUP]] {
        &self.situations.as_chunks().0[situation * self.groups..][..self.groups]
    }

    /// Adds the scores that follow from the values of the `units`.
    #[inline(always)]
    pub(super) fn add_output(&self, units: &[i16], scores: &mut [Block]) {
        let matrices: &[[PairWeights; 1]] = bytemuck::cast_slice(&self.output);
        let pairs = units.as_chunks().0;
        for (index, block) in scores.iter_mut().enumerate() {
            let [sums] = multiply(&matrices[index * pairs.len()..][..pairs.len()], pairs);
            *block = std::array::from_fn(|lane| {
                block[lane].saturating_add(narrowed(sums[lane], VALUE_BITS + OUTPUT_WEIGHT_BITS))
            });
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct InputMatrix<'a>(&'a [[PairWeights; GROUP / LANES]]);

impl InputMatrix<'_> {
    #[inline(always)]
    pub(super) fn multiply(self, input: &[i16], Units(product): &mut Units) {
        let sums = multiply(self.0, input.as_chunks().0);
        for (unit, &sum) in product.iter_mut().zip(sums.as_flattened()) {
            *unit = narrowed(sum, INPUT_WEIGHT_BITS);
        }
    }
}
