//! Viterbi's forward pass over vectors of scores, for each kind of processor.

use super::lanes::{Block, LANES, add_blocks};
use super::transitions::Transitions;

trait Vector: Copy {
    fn load(block: &Block) -> Self;
    fn store(self) -> Block;
    fn splat(score: i16) -> Self;
    fn add(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// Each label's Begin score in all its four lanes, and likewise its Inside score.
    fn spread_open(self) -> (Self, Self);
    /// Bit 2n is set if lane n is greater than `other`'s.
    fn above(self, other: Self) -> u32;
}

impl Vector for Block {
    fn load(block: &Block) -> Self {
        *block
    }

    fn store(self) -> Block {
        self
    }

    fn splat(score: i16) -> Self {
        [score; LANES]
    }

    fn add(self, other: Self) -> Self {
        std::array::from_fn(|lane| self[lane].saturating_add(other[lane]))
    }

    fn max(self, other: Self) -> Self {
        std::array::from_fn(|lane| self[lane].max(other[lane]))
    }

    fn spread_open(self) -> (Self, Self) {
        (std::array::from_fn(|lane| self[lane % 4]), std::array::from_fn(|lane| self[4 + lane % 4]))
    }

    fn above(self, other: Self) -> u32 {
        (0..LANES).map(|lane| u32::from(self[lane] > other[lane]) << (2 * lane)).sum()
    }
}

/// Starts fetching `items[index]` from memory, if there is one, for a read that is soon to come.
#[inline(always)]
pub(in crate::tagger) fn prefetch<T>(items: &[T], index: usize) {
    let _place = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    // SAFETY: every x86-64 has SSE, and a prefetch of any address neither reads nor faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch(_place.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
}

/// Replaces each token's scores with those of the best path to each tag, less the best path to `O`.
///
/// `live` is scratch space.
pub(in crate::tagger) fn forward(
    transitions: &Transitions,
    scores: &mut [Block],
    live: &mut Vec<(usize, i16)>,
) {
    #[cfg(target_arch = "x86_64")]
    if avx2::forward(transitions, scores, live) {
        return;
    }
    forward_with::<Block>(transitions, scores, live);
}

#[inline(always)]
fn forward_with<V: Vector>(
    transitions: &Transitions,
    scores: &mut [Block],
    live: &mut Vec<(usize, i16)>,
) {
    let Transitions {
        blocks,
        from_outside,
        from_begin,
        from_inside,
        from_closed,
        to_outside,
        rivals_outside,
        ..
    } = transitions;
    let mut rows = scores.chunks_exact_mut(*blocks);
    let Some(mut last) = rows.next() else { return };
    add_blocks(last, from_outside);
    for row in rows {
        // A phrase can end here only if that beats `O` on the way to some tag, which is seldom.
        live.clear();
        let mut outside = 0;
        for (block, (before, limits)) in last.iter().zip(rivals_outside).enumerate() {
            let mut lanes = V::load(before).above(V::load(limits));
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize / 2;
                lanes &= lanes - 1;
                live.push(((block * LANES + lane) * blocks, before[lane]));
                outside = Ord::max(outside, before[lane].saturating_add(to_outside[block][lane]));
            }
        }
        for (block, (own, before)) in row.iter_mut().zip(last.iter()).enumerate() {
            let (begun, inside) = V::load(before).spread_open();
            let mut best = V::load(&from_outside[block])
                .max(begun.add(V::load(&from_begin[block])))
                .max(inside.add(V::load(&from_inside[block])));
            for &(closed, score) in live.iter() {
                best = best.max(V::splat(score).add(V::load(&from_closed[closed + block])));
            }
            *own = best.add(V::splat(-outside)).add(V::load(own)).store();
        }
        last = row;
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Block, Transitions, Vector};

    /// Returns false, and does nothing, on a processor without AVX2.
    pub(super) fn forward(
        transitions: &Transitions,
        scores: &mut [Block],
        live: &mut Vec<(usize, i16)>,
    ) -> bool {
        #[target_feature(enable = "avx2")]
        fn run(transitions: &Transitions, scores: &mut [Block], live: &mut Vec<(usize, i16)>) {
            super::forward_with::<Avx2>(transitions, scores, live);
        }

        let is_present = is_x86_feature_detected!("avx2");
        if is_present {
            // SAFETY: the processor was just found to have AVX2.
            unsafe { run(transitions, scores, live) };
        }
        is_present
    }

    /// Private to this module, where only `run` uses it: so wherever one exists, AVX2 does.
    #[derive(Clone, Copy)]
    struct Avx2(__m256i);

    impl Vector for Avx2 {
        #[inline(always)]
        fn load(block: &Block) -> Self {
            // SAFETY: both types are 32 bytes, and every pattern of bits is valid in each.
            Self(unsafe { std::mem::transmute::<Block, __m256i>(*block) })
        }

        #[inline(always)]
        fn store(self) -> Block {
            // SAFETY: as for `load`.
            unsafe { std::mem::transmute::<__m256i, Block>(self.0) }
        }

        #[inline(always)]
        fn splat(score: i16) -> Self {
            // SAFETY: AVX2 is present; see the type.
            Self(unsafe { _mm256_set1_epi16(score) })
        }

        #[inline(always)]
        fn add(self, other: Self) -> Self {
            // SAFETY: AVX2 is present; see the type.
            Self(unsafe { _mm256_adds_epi16(self.0, other.0) })
        }

        #[inline(always)]
        fn max(self, other: Self) -> Self {
            // SAFETY: AVX2 is present; see the type.
            Self(unsafe { _mm256_max_epi16(self.0, other.0) })
        }

        #[inline(always)]
        fn spread_open(self) -> (Self, Self) {
            // SAFETY: AVX2 is present; see the type.
            unsafe {
                (
                    Self(_mm256_permute4x64_epi64::<0x00>(self.0)),
                    Self(_mm256_permute4x64_epi64::<0x55>(self.0)),
                )
            }
        }

        #[inline(always)]
        fn above(self, other: Self) -> u32 {
            // SAFETY: AVX2 is present; see the type.
            unsafe {
                _mm256_movemask_epi8(_mm256_cmpgt_epi16(self.0, other.0)) as u32 & 0x5555_5555
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::lanes::lane_of;
    use super::*;
    use crate::tagger::{Lattice, Tag, push_mentions};
    use crate::text::{Span, seeded};

    proptest! {
        #![proptest_config(seeded(96))]

        #[test]
        fn both_kernels_find_the_plain_algorithms_best_score(classes in 2..12usize, length in 1..9usize, seed: u64) {
            let mut random = fastrand::Rng::with_seed(seed);
            let tags = Tag::count(classes);
            let matrix: Vec<i16> = (0..tags * tags).map(|pair| if pair == 0 { 0 } else { random.i16(-90..90) }).collect();
            let transitions = Transitions::new(classes, &matrix);
            let mut lattice = Lattice::default();
            lattice.reset(Span::new(0, length), classes, false);
            lattice.transitions = matrix.into_iter().map(f32::from).collect();
            let mut scores = vec![[0; LANES]; length * transitions.blocks];
            for (position, row) in scores.chunks_mut(transitions.blocks).enumerate() {
                for tag in Tag::all(classes).skip(1) {
                    let score = random.i16(-300..60);
                    row.as_flattened_mut()[lane_of(tag)] = score;
                    lattice.emissions_mut(position)[tag.index()] = score.into();
                }
            }
            let mut portable = scores.clone();
            forward_with::<Block>(&transitions, &mut portable, &mut Vec::new());
            forward(&transitions, &mut scores, &mut Vec::new());
            prop_assert_eq!(&scores, &portable);
            let mut path = Vec::new();
            let mut found = Vec::new();
            transitions.trace_back(&scores, &mut path);
            push_mentions(path, 0, &mut found);
            prop_assert_eq!(lattice.score_of(&found), lattice.best_path().0);
        }
    }
}
