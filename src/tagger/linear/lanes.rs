//! Where each tag's score lies in a vector of sixteen 16-bit lanes.
//!
//! Scores are relative to `O`, which therefore needs no lane. A block holds four labels: their Begin
//! lanes, then Inside, Last and Unit.

pub(in crate::tagger) use crate::kernel::{Block, LANES};
use crate::tagger::Tag;

/// The score of what is ruled out.
pub(in crate::tagger) const NEVER: i16 = i16::MIN;

/// Where a tag other than `O` lies in a token's blocks.
pub(in crate::tagger) fn lane_of(tag: Tag) -> usize {
    let label = (tag.index() - 1) / 4;
    let role = (tag.index() - 1) % 4;
    label / 4 * LANES + 4 * role + label % 4
}

/// The numbers of the label and the role whose tag lies in `lane`.
pub(in crate::tagger) fn label_and_role(lane: usize) -> (usize, usize) {
    (lane / LANES * 4 + lane % 4, lane % LANES / 4)
}

pub(in crate::tagger) fn blocks_for(classes: usize) -> usize {
    (classes - 1).div_ceil(4).max(1)
}

#[inline(always)]
pub(in crate::tagger) fn add_blocks(sums: &mut [Block], blocks: &[Block]) {
    for (sum, block) in sums.iter_mut().zip(blocks) {
        *sum = std::array::from_fn(|lane| sum[lane].saturating_add(block[lane]));
    }
}
