//! Tag-to-tag weights, laid out for the kernel, and the way back along the best path.

use super::lanes::{Block, LANES, NEVER, blocks_for, lane_of};
use crate::tagger::{Role, Tag};

#[derive(Clone, Debug)]
pub(in crate::tagger) struct Transitions {
    classes: usize,
    /// By the later tag, then the earlier. `O` to `O` is zero.
    pub(in crate::tagger) matrix: Vec<i16>,
    pub(super) blocks: usize,
    pub(super) from_outside: Vec<Block>,
    /// To each label's Inside and Last, from its own Begin and Inside.
    pub(super) from_begin: Vec<Block>,
    pub(super) from_inside: Vec<Block>,
    /// A row of blocks for each lane.
    pub(super) from_closed: Vec<Block>,
    pub(super) to_outside: Vec<Block>,
    /// A Last or Unit whose score is no more than this loses to `O` as a way to any tag.
    pub(super) rivals_outside: Vec<Block>,
}

impl Transitions {
    pub(in crate::tagger) fn new(classes: usize, matrix: &[i16]) -> Self {
        let blocks = blocks_for(classes);
        let tags = Tag::count(classes);
        let never = vec![[NEVER; LANES]; blocks];
        let mut transitions = Self {
            classes,
            matrix: vec![0; tags * tags],
            blocks,
            from_outside: never.clone(),
            from_begin: never.clone(),
            from_inside: never.clone(),
            from_closed: vec![[NEVER; LANES]; blocks * blocks * LANES],
            to_outside: never,
            rivals_outside: vec![[i16::MAX; LANES]; blocks],
        };
        for to in Tag::all(classes) {
            for from in to.predecessors(classes) {
                transitions.set(from, to, matrix[to.index() * tags + from.index()]);
            }
        }
        transitions.find_rivals();
        transitions
    }

    pub(in crate::tagger) fn weight(&self, from: Tag, to: Tag) -> i16 {
        self.matrix[to.index() * Tag::count(self.classes) + from.index()]
    }

    /// `find_rivals` must follow before the next search.
    pub(in crate::tagger) fn set(&mut self, from: Tag, to: Tag, weight: i16) {
        let (table, lane) = match (from.role(), to.role()) {
            (None, None) => return,
            (None, _) => (&mut self.from_outside, lane_of(to)),
            (_, None) => (&mut self.to_outside, lane_of(from)),
            (Some(Role::Begin), _) => (&mut self.from_begin, lane_of(to)),
            (Some(Role::Inside), _) => (&mut self.from_inside, lane_of(to)),
            _ => (&mut self.from_closed, lane_of(from) * self.blocks * LANES + lane_of(to)),
        };
        table.as_flattened_mut()[lane] = weight;
        self.matrix[to.index() * Tag::count(self.classes) + from.index()] = weight;
    }

    pub(in crate::tagger) fn find_rivals(&mut self) {
        for lane in Tag::OUTSIDE.predecessors(self.classes).skip(1).map(lane_of) {
            let row = self.from_closed[lane * self.blocks..][..self.blocks].as_flattened();
            // Where a move is ruled out it is so from both, and the difference is zero.
            let gains = row
                .iter()
                .zip(self.from_outside.as_flattened())
                .map(|(own, outside)| own.saturating_sub(*outside));
            let best = gains.fold(self.to_outside.as_flattened()[lane], i16::max);
            self.rivals_outside.as_flattened_mut()[lane] = best.saturating_neg();
        }
    }

    /// Whether any Last or Unit in `row` rivals `O`. It looks at every lane, which needs no branch.
    #[inline(always)]
    fn may_end_phrase(&self, row: &[Block]) -> bool {
        row.iter().zip(&self.rivals_outside).any(|(scores, limits)| {
            (0..LANES).fold(false, |any, lane| any | (scores[lane] > limits[lane]))
        })
    }

    /// Reads the best path off the scores that the kernel left, with no back-pointers.
    pub(in crate::tagger) fn trace_back(&self, scores: &[Block], path: &mut Vec<Tag>) {
        path.clear();
        let mut next = Tag::OUTSIDE;
        for row in scores.chunks_exact(self.blocks).rev() {
            let score = |from: Tag| {
                let own = if from == Tag::OUTSIDE { 0 } else { row.as_flattened()[lane_of(from)] };
                i32::from(own) + i32::from(self.weight(from, next))
            };
            let better = |best: Tag, from: Tag| if score(from) > score(best) { from } else { best };
            next = if next.continues() {
                better(Tag::new(next.label(), Role::Begin), Tag::new(next.label(), Role::Inside))
            } else if self.may_end_phrase(row) {
                next.predecessors(self.classes).fold(Tag::OUTSIDE, better)
            } else {
                Tag::OUTSIDE
            };
            path.push(next);
        }
        path.reverse();
    }
}
