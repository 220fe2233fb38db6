//! Pairs each found entity with at most one gold entity.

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

/// Pairs in text order, the closest matches made first. A found entity that overlaps an `optional`
/// one is left out, unless it is exactly right.
pub(crate) fn align<'a>(
    mut gold: Vec<&'a Entity>,
    found: Vec<&'a Entity>,
    optional: &[Entity],
) -> Vec<Pair<'a>> {
    gold.sort_by_key(|entity| entity.range.start);
    // For each gold entity, the furthest end of it and those before it.
    let mut reach: Vec<usize> = Vec::new();
    for entity in &gold {
        reach.push(entity.range.end.max(reach.last().copied().unwrap_or(0)));
    }
    let mut pairs: Vec<Pair<'a>> =
        gold.iter().map(|&gold| Pair { gold: Some(gold), found: None }).collect();
    let mut unpaired = found;
    for (needs_bounds, needs_label) in [(true, true), (true, false), (false, true), (false, false)]
    {
        unpaired.retain(|&found| {
            let first = reach.partition_point(|&end| end <= found.range.start);
            let fits = |&index: &usize| {
                let pair = Pair { gold: Some(gold[index]), found: Some(found) };
                pairs[index].found.is_none()
                    && gold[index].overlaps(found)
                    && (pair.has_right_bounds() || !needs_bounds)
                    && (pair.has_right_label() || !needs_label)
            };
            let partner = (first..gold.len())
                .take_while(|&index| gold[index].range.start < found.range.end)
                .find(fits);
            if let Some(index) = partner {
                pairs[index].found = Some(found);
            }
            partner.is_none() && !optional.iter().any(|optional| optional.overlaps(found))
        });
    }
    pairs.extend(unpaired.into_iter().map(|found| Pair { gold: None, found: Some(found) }));
    pairs.sort_by_key(|pair| pair.range().start);
    pairs
}
