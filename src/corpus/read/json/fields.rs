//! Finds, by their content, the fields of a record that hold annotations.

use itertools::Itertools;
use serde_json::{Map, Value};

use super::record::JsonRecord;
use super::span::is_span;
use crate::corpus::ReadOptions;
use crate::corpus::read::columns::TagCensus;
use crate::corpus::treebank::UNIVERSAL_TAGS;
use crate::error::Result;

/// The tokens of GLiNER, whose spans name their first and last tokens.
pub(super) const GLINER_FIELD: &str = "tokenized_text";
/// The names that tools give to annotations, in order of trust. spaCy's `ents` comes with a `spans`
/// that means something else, and its `tags` are parts of speech.
const KNOWN_FIELDS: [&str; 18] = [
    "ner_tags",
    "ner",
    "ner_labels",
    "bio_tags",
    "iob",
    "ents",
    "spans",
    "entities",
    "Entities",
    "label",
    "labels",
    "tags",
    "annotations",
    "completions",
    "annotation",
    "responses",
    "result",
    "denotations",
];
/// Under these names a list that is malformed is an error, and not some other kind of data.
const SPAN_FIELDS: [&str; 6] = ["ents", "spans", "entities", "label", "labels", "annotations"];
const TAG_FIELDS: [&str; 6] = ["ner_tags", "tags", "ner", "labels", "ner_labels", "label"];
/// These may have offsets and labels, and are still no names.
const OTHER_FIELDS: [&str; 9] =
    ["tokens", "words", "sents", "sentences", "relations", "data", "task", "meta", "drafts"];
const PENN_STEMS: [&str; 11] = ["NN", "VB", "JJ", "RB", "PRP", "DT", "IN", "CD", "CC", "TO", "XX"];

pub(super) enum Annotations {
    /// One for each token.
    Tags(Vec<String>),
    Spans(Vec<Value>),
    /// Label Studio's, each with a `result`. One that marks nothing still says something.
    Task(Vec<Value>),
}

pub(super) struct AnnotationField {
    pub(super) name: String,
    pub(super) content: Annotations,
}

impl AnnotationField {
    pub(super) fn is_empty(&self) -> bool {
        match &self.content {
            Annotations::Tags(tags) => tags.is_empty(),
            Annotations::Spans(items) | Annotations::Task(items) => items.is_empty(),
        }
    }

    pub(super) fn is_known(&self) -> bool {
        KNOWN_FIELDS.contains(&self.name.as_str())
    }

    pub(super) fn is_prediction(&self) -> bool {
        self.name.starts_with("pred") || self.name == "suggestions"
    }
}

/// The fields that could be annotations, in order of trust. `words` is how many tokens there are.
pub(super) fn find(
    record: &JsonRecord<'_>,
    words: Option<usize>,
    options: &ReadOptions,
) -> Result<Vec<AnnotationField>> {
    let mut found = Vec::new();
    for (name, raw) in &record.fields {
        let is_wanted = options.tag_column.as_deref() == Some(name);
        // GLiNER lists there the labels to look for.
        let lists_labels = name == "label" && record.has(GLINER_FIELD) && record.has("ner");
        let is_passed_over =
            options.tag_column.is_some() || OTHER_FIELDS.contains(&name.as_str()) || lists_labels;
        let could_be_list = raw.get().starts_with(['[', '{']) || raw.get().starts_with("\"[");
        if !could_be_list || (is_passed_over && !is_wanted) {
            continue;
        }
        let value = match record.get(name) {
            Ok(value) => value.unwrap_or_default(),
            Err(error) if is_wanted || KNOWN_FIELDS.contains(&name.as_str()) => return Err(error),
            Err(_) => continue,
        };
        if let Some(content) = classify(name, value, words, is_wanted) {
            found.push(AnnotationField { name: name.to_string(), content });
        }
    }
    let rank = |field: &AnnotationField| {
        // `tag` writes its own spans beside the fields that it was given.
        let is_ahead = options.is_prediction && (field.is_prediction() || field.name == "spans");
        let is_of_tags = matches!(field.content, Annotations::Tags(_));
        let place = KNOWN_FIELDS.iter().position(|name| *name == field.name);
        (!is_ahead, place.is_none(), !is_of_tags, place)
    };
    found.sort_by_key(rank);
    Ok(found)
}

fn classify(
    name: &str,
    value: Value,
    words: Option<usize>,
    is_wanted: bool,
) -> Option<Annotations> {
    let items = match value {
        Value::Array(items) => items,
        // A spreadsheet or a database holds a list as text.
        Value::String(text) => serde_json::from_str(&text).ok()?,
        Value::Object(fields) if is_wanted || KNOWN_FIELDS.contains(&name) => in_object(fields)?,
        Value::Object(fields) => in_object(fields).filter(|items| !items.is_empty())?,
        _ => return None,
    };
    let Some(first) = items.iter().find(|item| !item.is_null()).or(items.first()) else {
        return Some(Annotations::Spans(items));
    };
    if items.iter().any(|item| item.get("result").is_some()) {
        Some(Annotations::Task(items))
    } else if first.get("from_name").is_some() {
        Some(Annotations::Task(vec![serde_json::json!({ "result": items })]))
    } else if first.is_string() || (first.is_number() && words.is_some()) {
        // spaCy writes null or `-` for a token that is not annotated.
        let tag = |item: &Value| if item.is_null() { "-".into() } else { plain(item) };
        let tags = items.iter().map(tag).collect_vec();
        are_tags(name, &tags, words, is_wanted).then_some(Annotations::Tags(tags))
    } else {
        let is_meant = is_wanted || (SPAN_FIELDS.contains(&name) && !first.is_number());
        (is_meant || is_span(first)).then_some(Annotations::Spans(items))
    }
}

/// The spans in spaCy's groups, Argilla's responses, or a list for each key as `datasets` writes.
fn in_object(mut fields: Map<String, Value>) -> Option<Vec<Value>> {
    let rows = fields.values().filter_map(Value::as_array).map(Vec::len).max()?;
    let row = |index: usize| {
        fields.iter().map(|(key, column)| (key.clone(), column[index].clone())).collect::<Value>()
    };
    if rows == 0 || is_span(&row(0)) {
        return Some((0..rows).map(row).collect());
    }
    for group in fields.values_mut() {
        let response = group.as_array_mut().and_then(|responses| responses.last_mut());
        if let Some(value) = response.and_then(|last| last.get_mut("value")) {
            *group = value.take();
        }
    }
    let groups = fields.into_iter().filter_map(|(name, group)| match group {
        Value::Array(items) if items.first().is_none_or(is_span) => Some((name, items)),
        _ => None,
    });
    let mut groups = groups.collect_vec();
    if groups.len() > 1 {
        for (name, items) in &mut groups {
            for span in items.iter_mut().filter_map(Value::as_object_mut) {
                span.entry("group").or_insert(name.as_str().into());
            }
        }
    }
    groups.into_iter().map(|(_, items)| items).reduce(|all, more| [all, more].concat())
}

/// Whether a list of strings or numbers tags the words. It may instead class the whole text.
fn are_tags(name: &str, tags: &[String], words: Option<usize>, is_wanted: bool) -> bool {
    let census = TagCensus::of(tags.iter().map(String::as_str).filter(|&tag| tag != "-"));
    let is_spelt_so = census.share() == 1.0 && !census.is_chunking();
    if words.is_none() {
        return is_spelt_so;
    }
    let are_numbered = words == Some(tags.len())
        && tags.iter().all(|tag| tag.parse::<i64>().is_ok())
        && name.to_lowercase().split('_').any(|word| word == "ner" || word.starts_with("entit"));
    let is_named = TAG_FIELDS.contains(&name) || KNOWN_FIELDS[..5].contains(&name) || are_numbered;
    is_wanted
        || (is_named && !are_parts_of_speech(tags))
        || (is_spelt_so && !name.contains("chunk"))
}

pub(super) fn are_parts_of_speech(tags: &[String]) -> bool {
    let is_part = |tag: &&String| {
        UNIVERSAL_TAGS.contains(&tag.as_str())
            || PENN_STEMS.iter().any(|stem| tag.starts_with(stem) && tag.len() <= stem.len() + 2)
    };
    let words = tags.iter().filter(|tag| tag.starts_with(char::is_alphabetic)).count();
    !tags.iter().any(|tag| tag == "O") && 2 * tags.iter().filter(is_part).count() > words
}

/// A string as it is, and anything else as JSON.
pub(super) fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
