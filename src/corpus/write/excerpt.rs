//! The fields of a record that was taken from another.

use std::collections::BTreeMap;

use serde_json::json;
use serde_json::value::RawValue;

pub(super) const SOURCE_START: &str = "source_start";
/// Where annotation tools keep lists of things with offsets.
const OFFSET_FIELDS: [&str; 7] =
    ["ents", "entities", "label", "labels", "annotations", "predictions", "tokens"];

/// Where an excerpt starts, and then its source's `others`, each as `,"name":value`.
///
/// Annotations are left out, since their offsets are into the source and a tool would misplace them.
pub(super) fn excerpt_fields(start: usize, others: &str) -> String {
    let mut written = format!(",\"{SOURCE_START}\":{start}");
    let object = format!("{{{}}}", others.trim_start_matches(','));
    let mut fields: BTreeMap<String, &RawValue> = serde_json::from_str(&object).unwrap_or_default();
    let count = fields.len();
    fields.retain(|name, value| !has_offsets(name, value));
    if fields.len() == count && !fields.contains_key(SOURCE_START) {
        return written + others;
    }
    for (name, value) in fields {
        let is_taken = name.trim_start_matches("input_") == SOURCE_START;
        let name = if is_taken { format!("input_{name}") } else { name };
        written += &format!(",{}:{value}", json!(name));
    }
    written
}

/// A string or a list of strings under one of those names is a class of the whole text.
fn has_offsets(name: &str, value: &RawValue) -> bool {
    let items = value.get().strip_prefix('[').unwrap_or_default();
    OFFSET_FIELDS.contains(&name) && items.trim_start().starts_with(['[', '{'])
}
