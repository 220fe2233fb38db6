//! Carries the children, links and fields of another tool's entities past the rules, which see only spans.

use std::collections::HashMap;

use crate::text::{Entity, disjoint, with_descendants};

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

/// Gives each of `found` the group and the other fields of the `given` span with its bounds.
pub(super) fn restore_fields(found: &mut [Entity], given: &[Entity]) {
    let with_fields =
        with_descendants(given).filter(|entity| entity.others.is_some() || entity.group.is_some());
    let mut by_range: HashMap<_, Vec<&Entity>> = HashMap::new();
    for entity in with_fields {
        by_range.entry(entity.range()).or_default().push(entity);
    }
    let mut pending = Vec::from_iter(found);
    while let Some(entity) = pending.pop() {
        if let Some(alike) = by_range.get(&entity.range).filter(|_| entity.others.is_none()) {
            let same = alike.iter().find(|old| old.label == entity.label);
            let old = same.unwrap_or(&alike[0]);
            entity.others.clone_from(&old.others);
            entity.group = old.group;
        }
        pending.extend(&mut entity.children);
    }
}
