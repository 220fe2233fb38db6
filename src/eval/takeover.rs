//! Finds the labels of a model that a corpus has taken over, as `writer` and `painter` do `PER`.

use std::collections::{BTreeMap, BTreeSet};

use super::Coverage;
use crate::text::{Entity, Label};

/// Fewer phrases may coincide by chance.
const LEAST_PHRASES: usize = 3;
/// A phrase of less confidence is a guess, which says nothing of what its label means.
const SURE: f32 = 0.8;

/// Each item of `documents` has the gold phrases, in order, and the model's.
///
/// A label is taken over if the gold marks most of its phrases, and some gold label is mostly made of
/// them. So a model that mistakes some ships for people, and some for places, loses neither label.
pub(crate) fn taken_over<'a>(
    documents: impl IntoIterator<Item = (&'a [Entity], &'a [Entity])>,
) -> BTreeSet<Label> {
    let mut gold_counts: BTreeMap<&Label, usize> = BTreeMap::new();
    // Of each of the model's labels: its marked phrases, less its unmarked ones.
    let mut balances: BTreeMap<&Label, isize> = BTreeMap::new();
    let mut pairs: BTreeMap<(&Label, &Label), usize> = BTreeMap::new();
    for (gold, found) in documents {
        for entity in gold {
            *gold_counts.entry(&entity.label).or_default() += 1;
        }
        let marked = Coverage::of(gold);
        for entity in found {
            let is_marked = marked.overlaps(entity);
            *balances.entry(&entity.label).or_default() += if is_marked { 1 } else { -1 };
            if entity.confidence.is_some_and(|confidence| confidence < SURE) {
                continue;
            }
            let before = gold.partition_point(|gold| gold.range.start < entity.range.end);
            // The gold may take in a title that the model leaves out.
            if let Some(gold) =
                gold[..before].last().filter(|gold| gold.range.end == entity.range.end)
            {
                *pairs.entry((&entity.label, &gold.label)).or_default() += 1;
            }
        }
    }
    let mut labels = BTreeSet::new();
    for ((own, gold), count) in pairs {
        if count >= LEAST_PHRASES && 5 * count >= 3 * gold_counts[gold] && balances[own] > 0 {
            labels.insert(own.clone());
        }
    }
    labels
}
