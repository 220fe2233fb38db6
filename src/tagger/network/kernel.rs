//! The network's products, for each kind of processor. Every version gives the same bits: the
//! floating-point one adds in the same order, and fuses no multiplication with an addition.

/// Sixteen outputs' weights for two inputs, interleaved as a processor's multiply-add takes them.
pub(super) type PairWeights = [[i16; 2]; 16];

/// Adds each of `rows` times its factor to `sums`.
#[inline]
pub(super) fn add_scaled_rows<const N: usize>(
    rows: &[[f32; N]],
    factors: &[f32],
    sums: &mut [f32; N],
) {
    #[cfg(target_arch = "x86_64")]
    if avx2::add_scaled_rows(rows, factors, sums) {
        return;
    }
    portable_scaled_rows(rows, factors, sums);
}

#[inline(always)]
fn portable_scaled_rows<const N: usize>(rows: &[[f32; N]], factors: &[f32], sums: &mut [f32; N]) {
    // A copy can stay in registers.
    let mut held = *sums;
    for (row, factor) in rows.iter().zip(factors) {
        for column in 0..N {
            held[column] += row[column] * factor;
        }
    }
    *sums = held;
}

/// The product of `inputs` with a matrix that has `N` blocks of outputs for each pair of them.
#[inline]
pub(super) fn multiply<const N: usize>(
    matrix: &[[PairWeights; N]],
    inputs: &[[i16; 2]],
) -> [[i32; 16]; N] {
    #[cfg(target_arch = "x86_64")]
    if let Some(sums) = avx2::multiply(matrix, inputs) {
        return sums;
    }
    portable_multiply(matrix, inputs)
}

fn portable_multiply<const N: usize>(
    matrix: &[[PairWeights; N]],
    inputs: &[[i16; 2]],
) -> [[i32; 16]; N] {
    let mut sums = [[0_i32; 16]; N];
    for (blocks, input) in matrix.iter().zip(inputs) {
        for (sum, weights) in sums.as_flattened_mut().iter_mut().zip(blocks.as_flattened()) {
            let [first, second] =
                [0, 1].map(|half| i32::from(weights[half]) * i32::from(input[half]));
            *sum = sum.wrapping_add(first).wrapping_add(second);
        }
    }
    sums
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::PairWeights;

    /// Returns false, and does nothing, on a processor without AVX2.
    #[inline]
    pub(super) fn add_scaled_rows<const N: usize>(
        rows: &[[f32; N]],
        factors: &[f32],
        sums: &mut [f32; N],
    ) -> bool {
        #[target_feature(enable = "avx2")]
        fn widened<const N: usize>(rows: &[[f32; N]], factors: &[f32], sums: &mut [f32; N]) {
            super::portable_scaled_rows(rows, factors, sums);
        }

        let is_present = is_x86_feature_detected!("avx2");
        if is_present {
            // SAFETY: the processor was just found to have AVX2.
            unsafe { widened(rows, factors, sums) };
        }
        is_present
    }

    #[inline]
    pub(super) fn multiply<const N: usize>(
        matrix: &[[PairWeights; N]],
        inputs: &[[i16; 2]],
    ) -> Option<[[i32; 16]; N]> {
        // SAFETY: it is called only if the processor has AVX2.
        is_x86_feature_detected!("avx2").then(|| unsafe { multiply_pairs(matrix, inputs) })
    }

    #[target_feature(enable = "avx2")]
    fn multiply_pairs<const N: usize>(
        matrix: &[[PairWeights; N]],
        inputs: &[[i16; 2]],
    ) -> [[i32; 16]; N] {
        let mut sums = [[_mm256_setzero_si256(); 2]; N];
        for (blocks, &input) in matrix.iter().zip(inputs) {
            let input = _mm256_set1_epi32(cast(input));
            for block in 0..N {
                let weights: [__m256i; 2] = cast(blocks[block]);
                for half in 0..2 {
                    let products = _mm256_madd_epi16(weights[half], input);
                    sums[block][half] = _mm256_add_epi32(sums[block][half], products);
                }
            }
        }
        sums.map(cast)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::text::seeded;

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn every_version_gives_the_same_bits(rows in 0..40usize, seed: u64) {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut pair = || [random.i16(..), random.i16(..)];
            let inputs: Vec<[i16; 2]> = (0..rows).map(|_| pair()).collect();
            let matrix: Vec<[PairWeights; 4]> = (0..rows).map(|_| [[(); 16]; 4].map(|block| block.map(|()| pair()))).collect();
            prop_assert_eq!(multiply(&matrix, &inputs), portable_multiply(&matrix, &inputs));

            let factors: Vec<f32> = (0..rows).map(|_| random.f32() - 0.5).collect();
            let matrix: Vec<[f32; 64]> = (0..rows).map(|_| [(); 64].map(|()| random.f32())).collect();
            let [mut fast, mut plain] = [[0.25; 64]; 2];
            add_scaled_rows(&matrix, &factors, &mut fast);
            portable_scaled_rows(&matrix, &factors, &mut plain);
            prop_assert_eq!(fast, plain);
        }
    }
}
