//! The ways in which tools write annotations in a JSON record.

use std::collections::HashMap;

use serde_json::Value;

use super::record::{JsonRecord, SHAPE};
use crate::corpus::read::columns::{SentenceBuilder, TaggedWord, named_tag};
use crate::corpus::read::spans::{GivenSpan, OffsetUnit, annotate, nest};
use crate::corpus::{Format, ReadOptions};
use crate::error::{Error, Result};
use crate::text::{Document, Link};

/// In order of trust: spaCy's `ents` comes with a `spans` that means something else.
const SPAN_FIELDS: [&str; 7] =
    ["ents", "spans", "entities", "label", "labels", "annotations", "predictions"];
const TAG_FIELDS: [&str; 6] = ["ner_tags", "tags", "ner", "labels", "ner_labels", "label"];

/// The first of the fields `names` that is a list of strings or numbers.
fn find_plain_list<'n>(
    record: &JsonRecord<'_>,
    names: &[&'n str],
) -> Result<Option<(&'n str, Vec<Value>)>> {
    for name in names {
        if let Some(Value::Array(items)) = record.get(name)?
            && items.iter().all(|item| item.is_string() || item.is_number())
        {
            return Ok(Some((name, items)));
        }
    }
    Ok(None)
}

/// Reads a list of tokens with its list of tags, and returns whether the record has such.
pub(super) fn read_tokens(
    record: &mut JsonRecord<'_>,
    has_text: bool,
    wants_labels: bool,
    options: &ReadOptions,
    document: &mut Document,
) -> Result<bool> {
    let Some((name, tokens)) = find_plain_list(record, &["tokens", "words"])? else {
        return Ok(false);
    };
    let tag_fields = options.tag_column.as_deref().map_or(TAG_FIELDS.to_vec(), |name| vec![name]);
    let tags = find_plain_list(record, &tag_fields)?.filter(|_| wants_labels);
    if has_text && tags.as_ref().is_none_or(|(_, tags)| tags.is_empty()) {
        return Ok(false);
    }
    if let Some((name, tags)) = tags.as_ref().filter(|(_, tags)| tags.len() != tokens.len()) {
        let cause = format!("there are {} tokens and {} `{name}`", tokens.len(), tags.len());
        return Err(Error::input(cause).with_cure("give each token one tag"));
    }
    let parts = find_plain_list(record, &["pos_tags", "pos", "xpos", "upos"])?
        .filter(|(_, parts)| parts.len() == tokens.len() && !options.ignore_pos);
    let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let mut sentence = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let tag = tags.as_ref().map_or("O".into(), |(_, tags)| plain(&tags[index]));
        sentence.push(TaggedWord {
            text: plain(token).into(),
            part_of_speech: parts
                .as_ref()
                .and_then(|(_, parts)| parts[index].as_str())
                .map(Into::into),
            tag: named_tag(&tag, &options.label_names, true)?,
            space_after: None,
        });
    }
    let mut sentences = SentenceBuilder::default();
    sentences.push(&sentence);
    *document = Document { annotated: tags.is_some(), ..sentences.take() };
    if let Some((tag_field, _)) = tags {
        record.remove(name);
        record.remove(tag_field);
    }
    Ok(true)
}

/// Reads the record's spans, if it has any. Returns false if it was marked as not to be used.
pub(super) fn read_spans(
    record: &mut JsonRecord<'_>,
    options: &ReadOptions,
    document: &mut Document,
    warn: &mut impl FnMut(&str),
) -> Result<bool> {
    if record.get("answer")?.is_some_and(|answer| answer == "reject" || answer == "ignore") {
        warn("left out an example that was rejected or ignored");
        return Ok(false);
    }
    let names = options.tag_column.as_deref().map_or(SPAN_FIELDS.to_vec(), |name| vec![name]);
    for name in names {
        let Some(Value::Array(mut items)) = record.get(name)? else { continue };
        // A list of strings classes the whole text.
        if items.first().is_some_and(Value::is_string) {
            continue;
        }
        let has_regions = items.iter().any(|item| item.get("result").is_some());
        if has_regions {
            items.retain(|item| item["was_cancelled"] != true);
            if items.len() > 1 {
                warn("took the last of a task's several annotations");
            }
            let Some(mut last) = items.pop() else {
                warn("left out a task that was skipped");
                return Ok(false);
            };
            items = regions(last["result"].take(), warn);
        } else if name == "predictions" || (items.is_empty() && name == "annotations") {
            continue;
        }
        // These are doccano's fields, and it counts as JavaScript does.
        let is_doccano = options.format == Some(Format::Doccano)
            || items.first().is_some_and(|item| {
                item.get("start_offset").is_some() || (item.is_array() && name.starts_with("label"))
            });
        let mut spans = Vec::new();
        if has_regions {
            spans = nested_regions(&items)?;
        } else {
            push_spans(&items, 0, &mut spans)?;
        }
        let unit = if is_doccano { OffsetUnit::Utf16 } else { OffsetUnit::CodePoint };
        annotate(document, spans, unit, |what, _| warn(what))?;
        record.remove(name);
        if !items.is_empty() {
            break;
        }
    }
    if !document.annotated && record.get("answer")?.is_some() {
        document.annotated = true;
    }
    Ok(true)
}

/// The labelled stretches among the results of one Label Studio annotation.
fn regions(results: Value, warn: &mut impl FnMut(&str)) -> Vec<Value> {
    let Value::Array(results) = results else { return Vec::new() };
    let mut regions = Vec::new();
    for mut result in results {
        if result["value"].get("labels").is_some() {
            let mut region = result["value"].take();
            region["id"] = result["id"].clone();
            region["parentID"] = result["parentID"].clone();
            region["links"] = result["meta"]["links"].clone();
            regions.push(region);
        } else {
            warn("left out a relation, choice or comment");
        }
    }
    regions
}

fn nested_regions(regions: &[Value]) -> Result<Vec<GivenSpan>> {
    let mut spans = Vec::new();
    let mut parents = Vec::new();
    let mut indices = HashMap::new();
    for region in regions {
        let parent = region["parentID"].as_str().and_then(|id| indices.get(id)).copied();
        if let Some(id) = region["id"].as_str() {
            indices.insert(id, spans.len());
        }
        push_spans(std::slice::from_ref(region), 0, &mut spans)?;
        parents.resize(spans.len(), parent);
    }
    Ok(nest(spans, &parents))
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

fn push_spans(items: &[Value], depth: usize, spans: &mut Vec<GivenSpan>) -> Result<()> {
    for item in items {
        let first_of = |names: &[&str]| names.iter().find_map(|name| item.get(name));
        let offset = |names: &[&str], index: usize| {
            let value = item.get(index).or(first_of(names)).or(item["span"].get(index))?;
            // A data frame writes 3 as 3.0 once its column has had a gap.
            let number = value.as_f64().or_else(|| value.as_str()?.parse().ok())?;
            (number >= 0.0 && number.fract() == 0.0).then_some(number as usize)
        };
        let start = offset(&["start", "start_offset", "begin", "start_char"], 0);
        let end = offset(&["end", "end_offset", "end_char"], 1);
        let label_fields = ["label", "labels", "type", "entity_group", "entity", "tag"];
        let labels = match item.get(2).or(first_of(&label_fields)) {
            Some(Value::Array(labels)) => labels.iter().map(Value::as_str).collect(),
            label => label.and_then(Value::as_str).map(|label| vec![label]),
        };
        let (Some(start), Some(end), Some(labels)) = (start, end, labels) else {
            let shown: String = item.to_string().chars().take(120).collect();
            let cause = format!("the span {shown} lacks a start, an end or a label's name");
            return Err(Error::input(cause).with_cure(SHAPE));
        };
        spans.extend(labels.into_iter().map(|label| GivenSpan {
            offsets: start..end,
            label: label.into(),
            quote: first_of(&["text", "name"]).and_then(Value::as_str).map(str::to_owned),
            confidence:
                first_of(&["confidence", "score"]).and_then(Value::as_f64).map(|p| p as f32),
            links: links(item),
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
