//! Whether a phrase overlaps any of many others.

use std::ops::Range;

use crate::text::Entity;

/// For each of some entities in order of start: its start, and the furthest end of it and those before it.
pub(crate) struct Coverage(Vec<(usize, usize)>);

impl Coverage {
    pub(crate) fn of<'a>(entities: impl IntoIterator<Item = &'a Entity>) -> Self {
        let mut bounds: Vec<_> =
            entities.into_iter().map(|entity| (entity.range.start, entity.range.end)).collect();
        bounds.sort_unstable();
        let mut reach = 0;
        for (_, end) in &mut bounds {
            reach = reach.max(*end);
            *end = reach;
        }
        Self(bounds)
    }

    pub(crate) fn overlaps(&self, entity: &Entity) -> bool {
        self.overlaps_bytes(&entity.range)
    }

    pub(crate) fn overlaps_bytes(&self, bytes: &Range<usize>) -> bool {
        let earlier = self.0.partition_point(|&(start, _)| start < bytes.end);
        self.0[..earlier].last().is_some_and(|&(_, reach)| reach > bytes.start)
    }
}
