//! The ways in which tools write one span in JSON.

use serde_json::Value;

use super::record::SHAPE;
use crate::corpus::read::columns::{TagPrefix, parse_tag};
use crate::corpus::read::spans::GivenSpan;
use crate::error::{Error, Result};
use crate::text::{Entity, Link};

const START_KEYS: [&str; 9] = [
    "start",
    "start_offset",
    "begin",
    "start_char",
    "begin_offset",
    "start_index",
    "start_position",
    "offset",
    "start_pos",
];
const END_KEYS: [&str; 6] =
    ["end", "end_offset", "end_char", "end_index", "end_position", "end_pos"];
/// `entity` comes late, for some tools keep the words there.
const LABEL_KEYS: [&str; 13] = [
    "label",
    "labels",
    "type",
    "entity_group",
    "entity_type",
    "category",
    "class",
    "kind",
    "tag",
    "entity_label",
    "extraction_class",
    "entity",
    "obj",
];
/// Where an entity with no offsets has its words. `value` may be a normal form of them, so it is last.
const WORDS_KEYS: [&str; 14] = [
    "text",
    "extraction_text",
    "entity_text",
    "entity_name",
    "mention",
    "word",
    "span",
    "phrase",
    "surface",
    "string",
    "term",
    "entity",
    "name",
    "value",
];

const QUOTE_KEYS: [&str; 2] = ["text", "name"];
const CONFIDENCE_KEYS: [&str; 2] = ["confidence", "score"];
const WRITTEN_KEYS: [&str; 9] =
    ["start", "end", "label", "text", "confidence", "group", "optional", "links", "children"];

/// The first of `names` that `item` has, as it is written or else as in `BeginOffset`.
fn first_of<'a>(item: &'a Value, names: &[&str]) -> Option<&'a Value> {
    let fields = item.as_object()?;
    let is_spelt = |key: &str, name: &str| {
        let letters = |text| str::bytes(text).filter(|&byte| byte != b'_');
        letters(key).map(|byte| byte.to_ascii_lowercase()).eq(letters(name))
    };
    let loosely = |name: &&str| Some(fields.iter().find(|(key, _)| is_spelt(key, name))?.1);
    names.iter().find_map(|name| fields.get(*name)).or_else(|| names.iter().find_map(loosely))
}

fn whole_number(value: &Value) -> Option<usize> {
    // A data frame writes 3 as 3.0 once its column has had a gap.
    let number = value.as_f64().or_else(|| value.as_str()?.parse().ok())?;
    (number >= 0.0 && number.fract() == 0.0).then_some(number as usize)
}

pub(super) fn offsets(item: &Value) -> Option<(usize, usize)> {
    let own = |item: &Value| {
        let start = whole_number(item.get(0).or_else(|| first_of(item, &START_KEYS))?)?;
        let end = match item.get(1).or_else(|| first_of(item, &END_KEYS)) {
            Some(end) => whole_number(end)?,
            None => start.checked_add(whole_number(first_of(item, &["length"])?)?)?,
        };
        Some((start, end))
    };
    own(item).or_else(|| own(&item["span"])).or_else(|| own(&item["char_interval"]))
}

pub(super) fn label_of(item: &Value) -> Option<&Value> {
    item.get(2).or_else(|| first_of(item, &LABEL_KEYS))
}

pub(super) fn label_mut(item: &mut Value) -> Option<&mut Value> {
    let label = std::ptr::from_ref(label_of(item)?);
    match item {
        Value::Object(fields) => fields.values_mut().find(|value| std::ptr::eq(&**value, label)),
        _ => item.get_mut(2),
    }
}

fn labels(item: &Value) -> Option<Vec<&str>> {
    match label_of(item)? {
        Value::Array(labels) => labels.iter().map(Value::as_str).collect(),
        label => Some(vec![label.as_str()?]),
    }
}

/// Whether `item` has offsets and a label.
pub(super) fn is_span(item: &Value) -> bool {
    offsets(item).is_some() && labels(item).is_some()
}

fn words(item: &Value) -> Option<&Value> {
    let label = first_of(item, &LABEL_KEYS)?;
    let mut values = WORDS_KEYS.iter().filter_map(|key| first_of(item, &[key]));
    values.find(|value| value.is_string() && !std::ptr::eq(*value, label))
}

pub(super) fn as_pair(item: &Value) -> Option<(&str, &str)> {
    match item.as_array()?.as_slice() {
        [first, second] => first.as_str().zip(second.as_str()),
        _ => None,
    }
}

pub(super) fn words_and_label(item: &Value) -> Option<(&str, &str)> {
    as_pair(item).or_else(|| Some((words(item)?.as_str()?, *labels(item)?.first()?)))
}

/// Whether `item` has words and a label, and no offsets.
pub(super) fn is_string(item: &Value) -> bool {
    offsets(item).is_none() && words_and_label(item).is_some()
}

/// Whether `key` names a part of an entity, and so is neither words nor a label.
pub(super) fn is_usual_key(key: &str) -> bool {
    [&START_KEYS[..], &END_KEYS, &LABEL_KEYS, &WORDS_KEYS].iter().any(|keys| keys.contains(&key))
}

/// Whether `item` is as doccano writes it, which counts as JavaScript does.
pub(super) fn is_from_doccano(item: &Value, field: &str) -> bool {
    item.get("start_offset").is_some() || (item.is_array() && field.starts_with("label"))
}

/// A span's `links`, or else spaCy's `kb_id`. Other tools' fields of those names are passed over.
fn links(span: &Value) -> Vec<Link> {
    let link = |id: &Value, name: &Value| {
        let id = match id {
            Value::String(id) if !id.is_empty() => id.clone(),
            Value::Number(id) => id.to_string(),
            _ => return None,
        };
        Some(Link::new(&id, name.as_str().unwrap_or(&id)))
    };
    match span["links"].as_array() {
        Some(links) => links.iter().filter_map(|each| link(&each["id"], &each["name"])).collect(),
        None => link(&span["kb_id"], &Value::Null).into_iter().collect(),
    }
}

/// The fields of `item` that are not read. One with a name that we write gets a prefix.
fn other_fields(item: &Value, has_links: bool) -> Option<Box<str>> {
    let key_sets = [&START_KEYS[..], &END_KEYS, &LABEL_KEYS];
    let mut read: Vec<&Value> = key_sets.iter().filter_map(|keys| first_of(item, keys)).collect();
    read.extend(first_of(item, &QUOTE_KEYS).filter(|quote| quote.is_string()));
    read.extend(first_of(item, &CONFIDENCE_KEYS).filter(|confidence| confidence.is_number()));
    if offsets(item).is_none() {
        read.extend(words(item));
    } else if first_of(item, &END_KEYS).is_none() {
        read.extend(first_of(item, &["length", "span"]));
    }
    let mut others = String::new();
    for (name, value) in item.as_object()? {
        let is_read = match name.as_str() {
            "optional" => value.is_boolean(),
            "group" => value.is_null() || group(item).is_some(),
            "children" => value.is_array(),
            "links" => has_links || value.is_null() || value.as_array().is_some_and(Vec::is_empty),
            "kb_id" => value == "" || (has_links && !item["links"].is_array()),
            _ => read.iter().any(|read| std::ptr::eq(*read, value)),
        };
        if !is_read {
            let prefix = if WRITTEN_KEYS.contains(&name.as_str()) { "input_" } else { "" };
            others += &format!(",{}:{value}", Value::from(format!("{prefix}{name}")));
        }
    }
    (!others.is_empty()).then(|| others.into())
}

fn confidence(item: &Value) -> Option<f32> {
    first_of(item, &CONFIDENCE_KEYS)?.as_f64().map(|chance| chance as f32)
}

fn group(item: &Value) -> Option<usize> {
    item["group"].as_u64()?.try_into().ok()
}

/// `entity` with all else that `item` says of it.
pub(super) fn with_details(entity: Entity, item: &Value) -> Entity {
    let links = links(item);
    let others = other_fields(item, !links.is_empty());
    Entity {
        confidence: confidence(item),
        group: group(item),
        links: links.into(),
        others,
        ..entity
    }
}

/// Adds the spans of `items`, each followed by its children.
pub(super) fn push_spans(items: &[Value], depth: usize, spans: &mut Vec<GivenSpan>) -> Result<()> {
    for item in items {
        let (Some((start, end)), Some(labels)) = (offsets(item), labels(item)) else {
            let shown: String = item.to_string().chars().take(120).collect();
            let cause = format!("the span {shown} lacks a label's name, or both offsets and words");
            return Err(Error::input(cause).with_cure(SHAPE));
        };
        let quote = first_of(item, &QUOTE_KEYS).and_then(Value::as_str);
        let links = links(item);
        spans.extend(labels.into_iter().map(|label| GivenSpan {
            offsets: start..end,
            label: label.into(),
            quote: quote.map(str::to_owned),
            confidence: confidence(item),
            group: group(item),
            links: links.clone(),
            others: other_fields(item, !links.is_empty()),
            optional: item["optional"] == true,
            depth,
            line: 0,
        }));
        if let Some(children) = item["children"].as_array() {
            push_spans(children, depth + 1, spans)?;
        }
    }
    Ok(())
}

/// Joins the pieces that `transformers` gives when it is not asked to: each has a tag as `entity`.
pub(super) fn join_word_pieces(items: &[Value], spans: Vec<GivenSpan>) -> Vec<GivenSpan> {
    let tags = items.iter().map(|item| parse_tag(item["entity"].as_str()?));
    let Some(tags) = tags.collect::<Option<Vec<_>>>().filter(|tags| tags.len() == spans.len())
    else {
        return spans;
    };
    let mut joined: Vec<GivenSpan> = Vec::new();
    for (span, tag) in spans.into_iter().zip(tags) {
        let Some(tag) = tag else { continue };
        // The later pieces of a word often repeat its `B-`.
        let reach = usize::from(matches!(tag.prefix, TagPrefix::Inside | TagPrefix::End));
        let follows = |last: &&mut GivenSpan| {
            last.label == tag.label.as_str()
                && span.offsets.start.checked_sub(last.offsets.end).is_some_and(|gap| gap <= reach)
        };
        match joined.last_mut().filter(follows) {
            Some(last) => last.offsets.end = span.offsets.end,
            None => {
                let label = tag.label.as_str().into();
                // A piece's quote and fields do not hold of the whole phrase.
                joined.push(GivenSpan { label, quote: None, others: None, ..span })
            }
        }
    }
    joined
}
