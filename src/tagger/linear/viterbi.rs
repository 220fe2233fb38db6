//! Viterbi's forward pass over vectors of scores.

use super::lanes::add_blocks;
use super::transitions::Transitions;
use crate::kernel::{Block, LANES, Vector, VectorJob, run_on_vectors};

/// Replaces each token's scores with those of the best path to each tag, less the best path to `O`.
///
/// `live` is scratch space.
pub(in crate::tagger) fn forward(
    transitions: &Transitions,
    scores: &mut [Block],
    live: &mut Vec<(usize, i16)>,
) {
    run_on_vectors(ForwardPass { transitions, scores, live });
}

struct ForwardPass<'a> {
    transitions: &'a Transitions,
    scores: &'a mut [Block],
    live: &'a mut Vec<(usize, i16)>,
}

impl VectorJob for ForwardPass<'_> {
    #[inline(always)]
    fn run<V: Vector>(self) {
        match self.transitions.blocks {
            1 => forward_in_one_block::<V>(self.transitions, self.scores),
            _ => forward_with::<V>(self.transitions, self.scores, self.live),
        }
    }
}

/// The same as `forward_with`, for four labels or fewer, where a token's scores stay in a register.
#[inline(always)]
fn forward_in_one_block<V: Vector>(transitions: &Transitions, scores: &mut [Block]) {
    let from_outside = V::load(&transitions.from_outside[0]);
    let from_begin = V::load(&transitions.from_begin[0]);
    let from_inside = V::load(&transitions.from_inside[0]);
    let limits = V::load(&transitions.rivals_outside[0]);
    let to_outside = &transitions.to_outside[0];
    let Some((mut last, rest)) = scores.split_first_mut() else { return };
    let mut before = V::load(last).add(from_outside);
    *last = before.store();
    for own in rest {
        let (begun, inside) = before.spread_open();
        let mut best = from_outside.max(begun.add(from_begin)).max(inside.add(from_inside));
        let mut lanes = before.above(limits);
        if lanes != 0 {
            let mut outside = 0;
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize / 2;
                lanes &= lanes - 1;
                outside = Ord::max(outside, last[lane].saturating_add(to_outside[lane]));
                best = best.max(V::splat(last[lane]).add(V::load(&transitions.from_closed[lane])));
            }
            best = best.add(V::splat(-outside));
        }
        before = best.add(V::load(own));
        *own = before.store();
        last = own;
    }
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
