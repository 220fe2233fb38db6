//! Finds the tokens that the sparse features are unsure of. Only those are shown to the hidden layer.

use crate::kernel::with_wide_vectors;
use crate::sections::stored_fields;
use crate::tagger::linear::lanes::{Block, LANES, NEVER, blocks_for, label_and_role};

/// The leads over every other tag that leave no doubt.
#[derive(Clone, Copy, Debug)]
pub(super) struct SureLeads {
    pub(super) of_outside: f32,
    pub(super) of_name: f32,
}

stored_fields!(SureLeads { of_outside: "outside", of_name: "name" });

impl SureLeads {
    /// Lists the doubtful positions in `scores`, which are stored times `scale`.
    pub(super) fn find_doubtful(
        self,
        classes: usize,
        scale: f32,
        scores: &[Block],
        positions: &mut Vec<usize>,
    ) {
        with_wide_vectors(
            #[inline(always)]
            || match blocks_for(classes) {
                1 => self.find_in_rows(1, classes, scale, scores, positions),
                blocks => self.find_in_rows(blocks, classes, scale, scores, positions),
            },
        );
    }

    #[inline(always)]
    fn find_in_rows(
        self,
        blocks: usize,
        classes: usize,
        scale: f32,
        scores: &[Block],
        positions: &mut Vec<usize>,
    ) {
        let outside_lead = (self.of_outside * scale) as i16;
        let name_lead = (self.of_name * scale) as i16;
        // The last block may have lanes that are no tag's.
        let is_tag = |lane: usize| label_and_role((blocks - 1) * LANES + lane).0 < classes - 1;
        let ceiling: Block =
            std::array::from_fn(|lane| if is_tag(lane) { i16::MAX } else { NEVER });
        positions.resize(scores.len() / blocks + 1, 0);
        // No branch depends on a score, since none could be predicted.
        let mut count = 0;
        for (position, row) in scores.chunks_exact(blocks).enumerate() {
            let last: Block = std::array::from_fn(|lane| row[blocks - 1][lane].min(ceiling[lane]));
            let others = &row[..blocks - 1];
            let best = others.iter().map(greatest).fold(greatest(&last), i16::max);
            let near = best.saturating_sub(name_lead);
            let rivals = others.iter().map(|block| count_above(block, near)).sum::<u16>()
                + count_above(&last, near)
                + u16::from(near < 0);
            positions[count] = position;
            count += usize::from((best > outside_lead.saturating_neg()) & (rivals > 1));
        }
        positions.truncate(count);
    }
}

#[inline(always)]
fn greatest(block: &Block) -> i16 {
    block.iter().copied().fold(NEVER, i16::max)
}

#[inline(always)]
fn count_above(block: &Block, limit: i16) -> u16 {
    block.iter().map(|&score| u16::from(score > limit)).sum()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::tagger::Tag;
    use crate::tagger::linear::lanes::lane_of;
    use crate::text::seeded;

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn a_token_is_doubtful_unless_one_tag_has_its_lead(classes in 2..8usize, seed: u64) {
            let mut random = fastrand::Rng::with_seed(seed);
            let blocks = blocks_for(classes);
            let mut score = || if random.u8(..8) == 0 { random.i16(-40..90) } else { -60 };
            let scores: Vec<Block> = (0..30 * blocks).map(|_| [(); LANES].map(|()| score())).collect();
            let is_doubtful = |row: &[Block]| {
                let mut tags: Vec<i16> = Tag::all(classes).skip(1).map(|tag| row.as_flattened()[lane_of(tag)]).collect();
                tags.sort_by_key(|score| -score);
                tags[0] > -10 && tags[0] - tags[1].max(0) < 30
            };
            let mut found = Vec::new();
            SureLeads { of_outside: 1.0, of_name: 3.0 }.find_doubtful(classes, 10.0, &scores, &mut found);
            prop_assert!(found.into_iter().eq(itertools::Itertools::positions(scores.chunks(blocks), is_doubtful)));
        }
    }
}
