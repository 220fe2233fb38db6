//! A record as a tree of decoded texts, and the way back from edits to those texts to edits to it.

use std::ops::Range;

use compact_str::CompactString;

use super::decoded::{Decoded, Edit, Undo};

/// What a text is, which decides how sure a finding in it must be.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Role {
    #[default]
    Prose,
    /// Written by a program. A word that is merely odd is no name there.
    Code,
    /// A key or a column's name, which programs depend on.
    Key,
}

/// What a record says of one of its texts.
#[derive(Default)]
pub(super) struct Field {
    /// The key or the header, as evidence.
    pub(super) key: CompactString,
    /// All the keys that lead to it, with dots between. A text with none is always redacted.
    pub(super) path: CompactString,
    pub(super) role: Role,
    /// The items that the format itself marks, with their labels.
    pub(super) known: Vec<(Range<usize>, &'static str)>,
}

impl Field {
    pub(super) fn of(role: Role) -> Self {
        Self { role, ..Self::default() }
    }

    pub(super) fn named(key: &str) -> Self {
        Self { key: shortened(key).into(), path: shortened(key).into(), ..Self::default() }
    }
}

/// A key is copied for each value under it, so its length is bounded.
pub(super) fn shortened(key: &str) -> &str {
    const KEY_BYTES: usize = 120;
    key[key.ceil_char_boundary(key.len().saturating_sub(KEY_BYTES))..].trim()
}

/// Turns edits to a part's text into edits to the text that holds the part.
pub(super) type Encoder = Box<dyn Fn(&Decoded, Vec<Edit>) -> Vec<Edit> + Send>;

pub(super) enum Content {
    Field(Field),
    Parts(Vec<Part>),
}

pub(super) enum Part {
    Text {
        decoded: Decoded,
        content: Content,
        encoder: Encoder,
    },
    /// It cannot be read, so something else takes its place.
    Dropped {
        range: Range<usize>,
        stand_in: &'static str,
    },
}

impl Part {
    /// One that is edited in place, with `escape` for what is put in.
    pub(super) fn in_place(
        decoded: Decoded,
        content: Content,
        escape: fn(String) -> String,
    ) -> Self {
        let encoder = move |decoded: &Decoded, edits| traced(decoded, edits, escape);
        Self::Text { decoded, content, encoder: Box::new(encoder) }
    }

    /// One whose source, `range`, is written anew by `write` if there is any edit.
    pub(super) fn rewritten(
        text: String,
        range: Range<usize>,
        content: Content,
        write: impl Fn(&str, &[Edit]) -> String + Send + 'static,
    ) -> Self {
        let encoder = move |decoded: &Decoded, edits: Vec<Edit>| {
            vec![whole(range.clone(), write(&decoded.text, &edits), &edits)]
        };
        let decoded = Decoded::verbatim(&text, 0..text.len());
        Self::Text { decoded, content, encoder: Box::new(encoder) }
    }
}

pub(super) fn traced(
    decoded: &Decoded,
    edits: Vec<Edit>,
    escape: fn(String) -> String,
) -> Vec<Edit> {
    let mut traced = Vec::with_capacity(edits.len());
    for edit in edits {
        decoded.trace(Edit { text: escape(edit.text), ..edit }, &mut traced);
    }
    traced
}

/// One edit that does the work of the `inner` ones.
pub(super) fn whole(range: Range<usize>, text: String, inner: &[Edit]) -> Edit {
    let undos = inner.iter().map(|edit| edit.undo);
    let undo = undos.reduce(|a, b| if a == b { a } else { Undo::Partly });
    Edit { range, text, undo: undo.unwrap_or(Undo::Yes) }
}

/// Calls `visit` on each part that holds no others.
fn for_each_leaf<'a>(parts: &'a [Part], visit: &mut impl FnMut(&'a Part)) {
    for part in parts {
        match part {
            Part::Text { content: Content::Parts(inner), .. } => for_each_leaf(inner, visit),
            _ => visit(part),
        }
    }
}

/// Each text of `parts`, in order.
pub(super) fn fields(parts: &[Part]) -> Vec<(&str, &Field)> {
    let mut fields = Vec::new();
    for_each_leaf(parts, &mut |part| {
        if let Part::Text { decoded, content: Content::Field(field), .. } = part {
            fields.push((decoded.text.as_str(), field));
        }
    });
    fields
}

pub(super) fn count_attachments(parts: &[Part]) -> usize {
    let mut count = 0;
    for_each_leaf(parts, &mut |part| {
        count +=
            usize::from(matches!(part, Part::Dropped { stand_in, .. } if !stand_in.is_empty()));
    });
    count
}

/// The edits to the text that holds `parts`, given those to each of their fields.
pub(super) fn encode(
    parts: &[Part],
    of_fields: &mut impl Iterator<Item = Vec<Edit>>,
    drops: bool,
) -> Vec<Edit> {
    let mut edits = Vec::new();
    for part in parts {
        match part {
            Part::Text { decoded, content, encoder } => {
                let inner = match content {
                    Content::Field(_) => of_fields.next().unwrap_or_default(),
                    Content::Parts(inner) => encode(inner, of_fields, drops),
                };
                if !inner.is_empty() {
                    edits.extend(encoder(decoded, inner));
                }
            }
            Part::Dropped { range, stand_in } if drops => {
                edits.push(Edit { range: range.clone(), text: (*stand_in).into(), undo: Undo::No });
            }
            Part::Dropped { .. } => {}
        }
    }
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    edits
}
