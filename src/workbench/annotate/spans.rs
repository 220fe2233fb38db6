//! Phrases as the page has them, with offsets in code points.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::text::{CodePoints, Entity, Label, Link};

#[derive(Deserialize, Serialize)]
pub(super) struct PageSpan {
    start: usize,
    end: usize,
    label: String,
    #[serde(default)]
    children: Vec<PageSpan>,
    #[serde(default)]
    links: Vec<PageLink>,
}

#[derive(Deserialize, Serialize)]
struct PageLink {
    id: String,
    name: String,
}

pub(super) fn to_page(entities: &[Entity], offsets: &mut CodePoints<'_>) -> Vec<PageSpan> {
    let link = |link: &Link| PageLink { id: link.id().into(), name: link.name().into() };
    let span = |entity: &Entity| PageSpan {
        start: offsets.before(entity.range.start),
        children: to_page(&entity.children, offsets),
        end: offsets.before(entity.range.end),
        label: entity.label().into(),
        links: entity.links.iter().map(link).collect(),
    };
    entities.iter().map(span).collect()
}

pub(super) fn from_page(spans: &[PageSpan], text: &str) -> Result<Vec<Entity>> {
    let bytes: Vec<usize> = text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
    entities_within(spans, 0, bytes.len() - 1, text, &bytes)
}

fn entities_within(
    spans: &[PageSpan],
    least: usize,
    most: usize,
    text: &str,
    bytes: &[usize],
) -> Result<Vec<Entity>> {
    let mut entities = Vec::new();
    for PageSpan { start, end, label, children, links } in spans {
        if *start < least || end <= start || most < *end {
            return Err(Error::input(format!("the span {start}..{end} is out of bounds"))
                .with_cure("keep a phrase inside its sentence, and a child inside its parent"));
        }
        if label.is_empty() || label.trim() != label || matches!(label.as_str(), "NONE" | "O") {
            return Err(Error::input(format!("{label:?} cannot be a label"))
                .with_cure("give a name such as PER; words that are no phrase stay unmarked"));
        }
        let mut entity = Entity::new(text, bytes[*start]..bytes[*end], Label::new(label));
        entity.children = entities_within(children, *start, *end, text, bytes)?;
        entity.links = links.iter().map(|link| Link::new(&link.id, &link.name)).collect();
        entities.push(entity);
    }
    entities.sort_by_key(|entity| (entity.range.start, std::cmp::Reverse(entity.range.end)));
    Ok(entities)
}
