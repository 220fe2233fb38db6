//! Pairs each found entity with at most one gold entity.

use super::coverage::Coverage;
use crate::text::Entity;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    Correct,
    Missed,
    Spurious,
    /// The bounds are right.
    WrongLabel,
    /// Whatever the label.
    WrongBoundary,
}

impl Outcome {
    pub(crate) const ERRORS: [Self; 4] =
        [Self::Missed, Self::Spurious, Self::WrongLabel, Self::WrongBoundary];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Correct => "correct",
            Self::Missed => "missed",
            Self::Spurious => "spurious",
            Self::WrongLabel => "wrong label",
            Self::WrongBoundary => "wrong boundary",
        }
    }
}

/// At least one side is present.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair<'a> {
    pub(crate) gold: Option<&'a Entity>,
    pub(crate) found: Option<&'a Entity>,
}

impl Pair<'_> {
    pub(crate) fn has_right_label(self) -> bool {
        self.gold.zip(self.found).is_some_and(|(gold, found)| gold.label == found.label)
    }

    pub(crate) fn has_right_bounds(self) -> bool {
        self.gold.zip(self.found).is_some_and(|(gold, found)| gold.range == found.range)
    }

    pub(crate) fn outcome(self) -> Outcome {
        match (self.gold, self.found, self.has_right_bounds()) {
            (_, None, _) => Outcome::Missed,
            (None, ..) => Outcome::Spurious,
            (.., false) => Outcome::WrongBoundary,
            _ if self.has_right_label() => Outcome::Correct,
            _ => Outcome::WrongLabel,
        }
    }

    /// The bytes that either side covers.
    pub(crate) fn range(self) -> std::ops::Range<usize> {
        let sides = || self.gold.into_iter().chain(self.found).map(Entity::range);
        sides().map(|range| range.start).min().unwrap_or(0)
            ..sides().map(|range| range.end).max().unwrap_or(0)
    }
}

/// Whether partners need the same bounds, and whether the same label, in each pass.
const PASSES: [(bool, bool); 4] = [(true, true), (true, false), (false, true), (false, false)];

/// Pairs in text order, the closest matches made first. A found entity that overlaps an `optional`
/// one is left out, unless it is exactly right.
pub(crate) fn align<'a>(
    mut gold: Vec<&'a Entity>,
    mut found: Vec<&'a Entity>,
    optional: &Coverage,
) -> Vec<Pair<'a>> {
    gold.sort_by_key(|entity| entity.range.start);
    found.sort_by_key(|entity| entity.range.start);
    let mut pairs: Vec<Pair<'a>> =
        gold.iter().map(|&gold| Pair { gold: Some(gold), found: None }).collect();
    let mut waiting: Vec<usize> = (0..gold.len()).collect();
    let mut unpaired: Vec<usize> = (0..found.len()).collect();
    for (needs_bounds, needs_label) in PASSES {
        // Partners have the same key, so with both sides in its order one walk finds them all.
        let key = |entity: &'a Entity| {
            let bounds = (entity.range.start, entity.range.end);
            (needs_bounds.then_some(bounds), needs_label.then_some(&entity.label))
        };
        waiting.retain(|&index| pairs[index].found.is_none());
        waiting.sort_unstable_by_key(|&index| (key(gold[index]), index));
        unpaired.sort_unstable_by_key(|&index| (key(found[index]), index));
        let mut queue = waiting.iter().copied().peekable();
        unpaired.retain(|&index| {
            let found = found[index];
            let is_passed = |&index: &usize| {
                (key(gold[index]), gold[index].range.end) <= (key(found), found.range.start)
            };
            while queue.next_if(is_passed).is_some() {}
            let partner = queue
                .next_if(|&index| key(gold[index]) == key(found) && gold[index].overlaps(found));
            if let Some(index) = partner {
                pairs[index].found = Some(found);
            }
            partner.is_none() && !optional.overlaps(found)
        });
    }
    pairs.extend(unpaired.into_iter().map(|index| Pair { gold: None, found: Some(found[index]) }));
    pairs.sort_by_key(|pair| pair.range().start);
    pairs
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::text::Label;

    /// Compares every found entity with every gold one. Both are in order of start.
    fn align_plainly<'a>(
        gold: &'a [Entity],
        found: &'a [Entity],
        optional: &[Entity],
    ) -> Vec<Pair<'a>> {
        let mut pairs =
            gold.iter().map(|gold| Pair { gold: Some(gold), found: None }).collect_vec();
        let mut unpaired = found.iter().collect_vec();
        for (needs_bounds, needs_label) in PASSES {
            unpaired.retain(|&found| {
                for (pair, gold) in pairs.iter_mut().zip(gold) {
                    if pair.found.is_none()
                        && gold.overlaps(found)
                        && (gold.range == found.range || !needs_bounds)
                        && (gold.label == found.label || !needs_label)
                    {
                        pair.found = Some(found);
                        return false;
                    }
                }
                !optional.iter().any(|optional| optional.overlaps(found))
            });
        }
        pairs.extend(unpaired.into_iter().map(|found| Pair { gold: None, found: Some(found) }));
        pairs.sort_by_key(|pair| pair.range().start);
        pairs
    }

    #[test]
    fn one_walk_pairs_as_comparing_all_does() {
        let text = "x".repeat(40);
        let mut random = fastrand::Rng::with_seed(11);
        let mut some = |most: usize| {
            let mut entities = Vec::new();
            for _ in 0..random.usize(..=most) {
                let start = random.usize(..20);
                let length = if random.u8(..8) == 0 { 20 } else { random.usize(1..4) };
                let label = Label::new(["PER", "LOC", "ORG"][random.usize(..3)]);
                entities.push(Entity::new(&text, start..start + length, label));
            }
            entities
        };
        let sides = |pairs: Vec<Pair<'_>>| {
            pairs.iter().map(|pair| (pair.gold.cloned(), pair.found.cloned())).collect_vec()
        };
        for round in 0..2000 {
            let [mut gold, mut found, optional] = [some(12), some(12), some(3)];
            gold.sort_by_key(|entity| entity.range.start);
            found.sort_by_key(|entity| entity.range.start);
            let fast =
                align(gold.iter().collect(), found.iter().collect(), &Coverage::of(&optional));
            assert_eq!(
                sides(fast),
                sides(align_plainly(&gold, &found, &optional)),
                "round {round}"
            );
        }
    }
}
