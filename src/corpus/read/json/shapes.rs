//! The shapes in which language models list entities, each turned into a list of spans, of objects
//! with words and a label, or of pairs of strings.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::record::plain;
use super::repair::embedded;
use super::span::{is_span, is_string, is_usual_key};

/// Whether the last word of a field's name is one of `words`, as in `llm_output`.
pub(super) fn is_named(name: &str, words: &[&str]) -> bool {
    let last = name.trim().rsplit(['_', ' ', '-', '.']).next().unwrap_or_default();
    words.iter().any(|word| last.eq_ignore_ascii_case(word))
}

/// Whether a field of this name holds entities and nothing else.
pub(super) fn is_for_entities(name: &str) -> bool {
    name == "spans" || is_named(name, &["entities", "ents", "ner", "extractions"])
}

/// The list inside `{"entities": …}`, if `value` is such an object.
pub(super) fn wrapped(value: &Value) -> Option<&Value> {
    let lists = value.as_object()?.iter().filter(|(name, _)| is_for_entities(name));
    let is_filled = |list: &Value| list.get(0).is_some() || list.is_object();
    lists.max_by_key(|(name, list)| (is_filled(list), *name == "spans")).map(|(_, list)| list)
}

/// The entities in `value`, if it has one of the shapes.
pub(super) fn items(value: &Value) -> Option<Vec<Value>> {
    let items = match wrapped(value).unwrap_or(value) {
        Value::Array(items) => items.iter().flat_map(opened).collect(),
        one if is_entity(one) => vec![one.clone()],
        Value::Object(fields) => in_columns(fields).or_else(|| in_map(fields))?,
        _ => return None,
    };
    (items.is_empty() || items.iter().any(is_entity)).then_some(items)
}

/// Dataturks' annotations as spans, and anything else as it is. Its `points` end at their last character.
pub(super) fn without_points(value: Value) -> Value {
    let Some(items) = value.as_array().filter(|_| value[0]["points"][0]["end"].is_u64()) else {
        return value;
    };
    let mut spans = Vec::new();
    for item in items {
        for point in item["points"].as_array().into_iter().flatten() {
            let end = point["end"].as_u64().map(|last| last.saturating_add(1));
            let mut span = json!({"start": point["start"], "end": end, "label": item["label"]});
            if let Some(words) = point["text"].as_str() {
                span["text"] = words.into();
            }
            spans.push(span);
        }
    }
    Value::Array(spans)
}

/// Why `value` has no items.
pub(super) fn fault(value: &Value) -> &'static str {
    match wrapped(value).unwrap_or(value) {
        Value::String(text) => match embedded(text) {
            Some(inner) => fault(&inner),
            None => "is not JSON, or was cut short",
        },
        Value::Array(items) if items.iter().all(Value::is_string) => "has strings with no labels",
        _ => "has no entities in a known shape",
    }
}

fn is_entity(item: &Value) -> bool {
    is_span(item) || is_string(item)
}

/// The entities of a list's item, which may be a map of its own, as in `[{"Ada": "PER"}]`.
fn opened(item: &Value) -> Vec<Value> {
    let map = item.as_object().filter(|map| map.len() == 1 && !map.keys().any(|k| is_usual_key(k)));
    map.and_then(in_map).unwrap_or_else(|| vec![item.clone()])
}

/// The objects of which `fields` has a list for each key, as `datasets` writes them.
pub(super) fn rows(fields: &Map<String, Value>) -> impl Iterator<Item = Value> {
    let count = fields.values().filter_map(Value::as_array).map(Vec::len).max().unwrap_or(0);
    (0..count).map(|index| {
        fields.iter().map(|(key, column)| (key.clone(), column[index].clone())).collect()
    })
}

/// Labels such as `name` and `category` are no columns, so one key must be as we write it.
fn in_columns(fields: &Map<String, Value>) -> Option<Vec<Value>> {
    let mut lengths = fields.values().map(|column| column.as_array().map(Vec::len));
    let are_columns = (fields.contains_key("text") || fields.contains_key("label"))
        && matches!(lengths.all_equal_value(), Ok(Some(_)));
    are_columns.then(|| rows(fields).collect())
}

/// The entities of `{"PER": ["Ada"], "LOC": []}`, or the pairs of `{"Ada": "PER"}`.
fn in_map(fields: &Map<String, Value>) -> Option<Vec<Value>> {
    if fields.values().all(Value::is_string) {
        return Some(fields.iter().map(|(key, value)| json!([key, value])).collect());
    }
    let mut items = Vec::new();
    for (label, group) in fields {
        let members = match group {
            Value::Array(members) => members,
            Value::String(_) => std::slice::from_ref(group),
            Value::Null => continue,
            _ => return None,
        };
        for member in members.iter().filter(|member| !member.is_null()) {
            items.push(labelled(member, label)?);
        }
    }
    Some(items)
}

fn labelled(member: &Value, label: &str) -> Option<Value> {
    match member {
        Value::String(_) | Value::Number(_) => Some(json!({"text": plain(member), "label": label})),
        _ if is_entity(member) => Some(member.clone()),
        // GLiNER2 may add a confidence and offsets. A tweet's hashtags and addresses have more.
        Value::Object(fields) if !fields.values().any(Value::is_array) => {
            let mut item = member.clone();
            item["label"] = label.into();
            (fields.contains_key("text") || is_string(&item)).then_some(item)
        }
        _ => None,
    }
}
