//! What the page shows of a corpus. However large that is, an answer stays small.

use std::collections::HashMap;

use itertools::Itertools;
use serde::Serialize;
use serde_json::{Value, json};

use crate::commands::terminal::as_flag;
use crate::eval::Evaluation;
use crate::render::{percent, score_rows};
use crate::reports::{Diff, Effect, TaggingMistake, commonest_first, mistakes};
use crate::text::{CodePoints, Document, Entity, EntityRecord};

const PAGE_BYTES: usize = 6000;
const PAGE_DOCUMENTS: usize = 20;
/// The errors of rarer groups are sent when the page asks for them.
const GROUPS: usize = 30;
const MISTAKES_IN_GROUP: usize = 20;
const CHANGES: usize = 100;

/// The items of a long list that are shown.
#[derive(Serialize)]
struct Part {
    first: usize,
    end: usize,
    size: usize,
    total: usize,
}

impl Part {
    /// If the list has shrunk to less than `first`, this is its last part.
    fn of(total: usize, first: usize, size: usize) -> Self {
        let first = first.min(total.saturating_sub(1)) / size * size;
        Self { first, end: total.min(first + size), size, total }
    }
}

/// The score of each label, and the errors, grouped, the commonest first. `firsts` has, by a group's
/// title, the first of its errors to show.
pub(super) fn scores(
    documents: &[Document],
    found: &[Vec<Entity>],
    evaluation: &Evaluation,
    firsts: &HashMap<String, usize>,
) -> Value {
    let by_title = commonest_first(mistakes(evaluation, documents, found), TaggingMistake::title);
    let mut groups = Vec::new();
    for (rank, (title, alike)) in by_title.iter().enumerate() {
        let asked = firsts.get(title).copied();
        let part = Part::of(alike.len(), asked.unwrap_or(0), MISTAKES_IN_GROUP);
        let mut shown = Vec::new();
        if rank < GROUPS || asked.is_some() {
            shown.extend(alike[part.first..part.end].iter().map(|each| each.located(documents)));
        }
        groups.push(json!({"title": title, "count": alike.len(), "mistakes": shown, "part": part}));
    }
    let warnings = evaluation.warnings().into_iter().map(|warning| warning.spelled(as_flag));
    json!({
        "rows": score_rows(evaluation),
        "percent": percent(evaluation.total().f1()),
        "f1": evaluation.total().f1(),
        "doubts": Vec::from_iter(evaluation.uncounted_note().into_iter().chain(warnings)),
        "groups": groups,
    })
}

pub(super) fn changes(mut diff: Diff, first: usize) -> Value {
    let part = Part::of(diff.changes.len(), first, CHANGES);
    diff.changes.sort_by_key(|change| change.effect != Effect::Broke);
    diff.changes.truncate(part.end);
    diff.changes.drain(..part.first);
    let mut shown = json!(diff);
    shown["part"] = json!(part);
    for (index, change) in diff.changes.iter().enumerate() {
        shown["changes"][index]["document"] = change.document.into();
    }
    shown
}

/// About a screen of text from the document `first`, with the code point `focus` in it, and where the
/// next and the previous screen are.
pub(super) fn page(
    documents: &[Document],
    found: &[Vec<Entity>],
    first: usize,
    focus: usize,
) -> Value {
    let mut parts = Vec::new();
    let mut room = PAGE_BYTES;
    let mut next = None;
    let mut previous = screen_before(documents, first);
    for (index, document) in documents.iter().enumerate().skip(first).take(PAGE_DOCUMENTS) {
        let text = &document.text;
        let entities = &found[index];
        let mut offsets = CodePoints::new(text);
        let focus =
            if index == first { text.char_indices().nth(focus).map_or(0, |(at, _)| at) } else { 0 };
        // A page never ends inside an entity.
        let edge = |at: usize| {
            let at = text.floor_char_boundary(at);
            entities
                .iter()
                .find(|entity| entity.range.contains(&at))
                .map_or(at, |entity| entity.range.start)
        };
        let start = if focus < PAGE_BYTES / 2 { 0 } else { edge(focus - PAGE_BYTES / 20) };
        let end = edge(start + PAGE_BYTES).max(text.ceil_char_boundary(focus + 1));
        if start > 0 {
            previous =
                Some((index, offsets.before(edge(start.saturating_sub(PAGE_BYTES * 9 / 10)))));
        }
        let is_gold = |entity: &Entity| {
            document
                .entities
                .iter()
                .any(|gold| gold.range == entity.range && gold.label == entity.label)
        };
        let shown =
            entities.iter().filter(|entity| start <= entity.range.start && entity.range.end <= end);
        let spans = shown
            .map(|entity| span(entity, document.annotated && !is_gold(entity), &mut offsets))
            .collect_vec();
        parts.push(json!({"document": index, "id": document.id, "start": offsets.before(start), "text": text[start..end], "spans": spans}));
        next = if end < text.len() {
            Some((index, offsets.before(end)))
        } else {
            (index + 1 < documents.len()).then_some((index + 1, 0))
        };
        room = room.saturating_sub(end - start);
        if room == 0 || end < text.len() {
            break;
        }
    }
    json!({"parts": parts, "next": next, "previous": previous})
}

/// Where the screen starts that ends before the document `end`.
fn screen_before(documents: &[Document], end: usize) -> Option<(usize, usize)> {
    let earlier = documents.get(..end)?;
    let last = &earlier.last()?.text;
    if last.len() > PAGE_BYTES {
        let start = last.floor_char_boundary(last.len() - PAGE_BYTES * 9 / 10);
        return Some((end - 1, last[..start].chars().count()));
    }
    let mut bytes = 0;
    let fitting = earlier.iter().rev().take(PAGE_DOCUMENTS).take_while(|document| {
        bytes += document.text.len();
        bytes <= PAGE_BYTES
    });
    Some((end - fitting.count(), 0))
}

fn span(entity: &Entity, is_wrong: bool, offsets: &mut CodePoints<'_>) -> Value {
    let mut span = json!(EntityRecord::of(entity.clone(), offsets));
    span["wrong"] = is_wrong.into();
    span["worth"] = entity.value().map(ToString::to_string).into();
    span
}
