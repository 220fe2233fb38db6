//! Carries the children and links of another tool's entities past the rules, which see only spans.

use crate::text::{Entity, disjoint};

/// Gives each of `found` what it inherits of the `given` entities: the links of one with its bounds,
/// and the children that it still covers. What the rules gave it comes first.
pub(super) fn restore_children_and_links(found: &mut [Entity], given: &[Entity]) {
    let has_more = |entity: &&Entity| !entity.children.is_empty() || !entity.links.is_empty();
    let given: Vec<&Entity> = disjoint(given).filter(has_more).collect();
    if !given.is_empty() {
        restore(found, &given);
    }
}

fn restore(found: &mut [Entity], given: &[&Entity]) {
    for entity in found {
        let first = given.partition_point(|old| old.range.end <= entity.range.start);
        let end = given.partition_point(|old| old.range.start < entity.range.end);
        let overlapping = &given[first..end];
        if entity.children.is_empty() {
            for child in overlapping.iter().flat_map(|old| &old.children) {
                if entity.range.start <= child.range.start && child.range.end <= entity.range.end {
                    entity.children.push(child.clone());
                }
            }
        } else {
            restore(&mut entity.children, overlapping);
        }
        if let [old] = overlapping
            && old.range == entity.range
            && entity.links.is_empty()
            && !entity.children.iter().any(|child| child.links == old.links)
        {
            entity.links.clone_from(&old.links);
        }
    }
}
