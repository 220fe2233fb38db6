//! Finds, by their content, the fields of a record that hold annotations.

use itertools::Itertools;
use serde_json::{Map, Value};

use super::numbered::{are_numbered_tags, is_numbered_span};
use super::record::{JsonRecord, plain};
use super::repair::embedded;
use super::shapes::{self, is_for_entities, is_named};
use super::span::{is_span, words_and_label};
use super::strings::found_each_way;
use crate::corpus::ReadOptions;
use crate::corpus::read::columns::TagCensus;
use crate::corpus::treebank::UNIVERSAL_TAGS;
use crate::error::Result;

/// The tokens of GLiNER, whose spans name their first and last tokens.
pub(super) const GLINER_FIELD: &str = "tokenized_text";
/// The names that tools give to annotations, in order of trust. spaCy's `ents` comes with a `spans`
/// that means something else, and its `tags` are parts of speech.
const KNOWN_FIELDS: [&str; 19] = [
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
    "extractions",
];
/// Under these names a list that is malformed is an error, and not some other kind of data.
const SPAN_FIELDS: [&str; 6] = ["ents", "spans", "entities", "label", "labels", "annotations"];
const TAG_FIELDS: [&str; 6] = ["ner_tags", "tags", "ner", "labels", "ner_labels", "label"];
/// These may have offsets and labels, and are still no names.
const OTHER_FIELDS: [&str; 9] =
    ["tokens", "words", "sents", "sentences", "relations", "data", "task", "meta", "drafts"];
/// The last words of the names under which a model's answer is kept, which may be of anything.
const ANSWER_FIELDS: [&str; 4] = ["output", "response", "answer", "completion"];
const PENN_STEMS: [&str; 11] = ["NN", "VB", "JJ", "RB", "PRP", "DT", "IN", "CD", "CC", "TO", "XX"];

pub(super) enum Annotations {
    /// One for each token.
    Tags(Vec<String>),
    /// With offsets, or as strings.
    Spans(Vec<Value>),
    /// Label Studio's, each with a `result`. One that marks nothing still says something.
    Task(Vec<Value>),
}

/// What shows that a field holds annotations, the surest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// It has offsets or tags.
    Places,
    /// It has strings with labels, or is empty and has a name that suits them.
    Strings,
    /// It is empty, or has words of the text in a shape that other data has too.
    Weak,
}

pub(super) struct AnnotationField {
    pub(super) name: String,
    pub(super) evidence: Evidence,
    pub(super) content: Annotations,
}

impl Annotations {
    fn is_empty(&self) -> bool {
        match self {
            Self::Tags(tags) => tags.is_empty(),
            Self::Spans(items) | Self::Task(items) => items.is_empty(),
        }
    }

    fn has_places(&self) -> bool {
        match self {
            Self::Spans(items) => items.first().is_some_and(has_offsets_and_label),
            Self::Tags(_) | Self::Task(_) => true,
        }
    }
}

impl AnnotationField {
    pub(super) fn is_empty(&self) -> bool {
        self.content.is_empty()
    }

    pub(super) fn is_known(&self) -> bool {
        KNOWN_FIELDS.contains(&self.name.as_str())
    }

    pub(super) fn is_prediction(&self) -> bool {
        is_prediction(&self.name)
    }
}

fn has_offsets_and_label(item: &Value) -> bool {
    is_span(item) || is_numbered_span(item)
}

fn is_prediction(name: &str) -> bool {
    name.starts_with("pred") || name == "suggestions"
}

/// Whether a table's `cell` in the column `name` plainly holds entities.
pub(in crate::corpus::read) fn holds_entities(name: &str, cell: &str) -> bool {
    let Some(value) = embedded(cell) else { return false };
    let numbered = || is_numbered_span(&value[0]).then(|| vec![value[0].clone()]);
    let items = shapes::items(&value).or_else(numbered);
    items.is_some_and(|items| is_for_entities(name) || items.iter().any(Value::is_object))
}

/// Looks through one record.
pub(super) struct FieldFinder<'a> {
    pub(super) text: &'a str,
    /// How many tokens the record has.
    pub(super) words: Option<usize>,
    /// A field that held the annotations of an earlier record.
    pub(super) own_field: Option<&'a str>,
    pub(super) options: &'a ReadOptions,
}

impl FieldFinder<'_> {
    /// The fields that could be annotations, in order of trust.
    pub(super) fn find(&self, record: &JsonRecord<'_>) -> Result<Vec<AnnotationField>> {
        let options = self.options;
        let mut found = Vec::new();
        for (name, raw) in &record.fields {
            // GLiNER lists there the labels to look for.
            let lists_labels = name == "label" && record.has(GLINER_FIELD) && record.has("ner");
            let is_passed_over = options.tag_column.is_some()
                || options.field.as_deref() == Some(name)
                || OTHER_FIELDS.contains(&name.as_str())
                || lists_labels;
            let is_expected = self.is_wanted(name) || KNOWN_FIELDS.contains(&name.as_str());
            let could_be_list = if is_expected || self.suits_strings(name) {
                raw.get().contains(['[', '{'])
            } else {
                raw.get().trim_start_matches('"').starts_with(['[', '{'])
            };
            if !could_be_list || (is_passed_over && !self.is_wanted(name)) {
                continue;
            }
            match record.get(name) {
                Ok(value) => found.extend(self.field(name, value.unwrap_or_default())),
                Err(error) if is_expected => return Err(error),
                Err(_) => {}
            }
        }
        // `tag` writes its own spans beside the fields that it was given.
        let is_ahead = |field: &AnnotationField| {
            options.is_prediction && (field.is_prediction() || field.name == "spans")
        };
        if options.is_prediction && record.raw("spans").is_some_and(|raw| raw.get() == "[]") {
            found.retain(is_ahead);
        }
        found.sort_by_key(|field| {
            let is_of_tags = matches!(field.content, Annotations::Tags(_));
            let place = KNOWN_FIELDS.iter().position(|name| *name == field.name);
            (!is_ahead(field), place.is_none(), field.evidence, !is_of_tags, place)
        });
        Ok(found)
    }

    /// Why a field that is meant for entities was not found, if the record has such a field.
    pub(super) fn fault(&self, record: &JsonRecord<'_>) -> Option<String> {
        let is_filled = |raw: &str| raw.starts_with(['[', '{', '"']) && raw.len() > 2;
        let mut fields = record.fields.iter();
        let (name, _) = fields.find(|(name, raw)| self.is_meant(name) && is_filled(raw.get()))?;
        let fault = shapes::fault(&record.get(name).ok()??);
        Some(format!("`{name}` {fault}, so the record counts as not annotated"))
    }

    fn is_wanted(&self, name: &str) -> bool {
        self.options.tag_column.as_deref() == Some(name)
    }

    fn is_meant(&self, name: &str) -> bool {
        match &self.options.tag_column {
            Some(wanted) => wanted == name,
            None => self.own_field == Some(name) || is_for_entities(name),
        }
    }

    fn suits_strings(&self, name: &str) -> bool {
        self.is_meant(name) || is_named(name, &ANSWER_FIELDS) || is_prediction(name)
    }

    fn field(&self, name: &str, value: Value) -> Option<AnnotationField> {
        let is_strict =
            SPAN_FIELDS.contains(&name) && (!value.is_string() || is_for_entities(name));
        let value = match value {
            Value::String(text) => embedded(&text)?,
            other => other,
        };
        let value = shapes::without_points(value);
        let strings = if is_span(&value[0]) { None } else { self.strings(name, &value) };
        let placed = self.classify(name, value, is_strict);
        let (content, evidence) = match strings {
            Some((items, evidence)) if !placed.as_ref().is_some_and(Annotations::has_places) => {
                (Annotations::Spans(items), evidence)
            }
            _ if placed.as_ref()?.is_empty() => (placed?, Evidence::Weak),
            _ => (placed?, Evidence::Places),
        };
        Some(AnnotationField { name: name.into(), evidence, content })
    }

    /// The entities that `value` gives as strings. Much else has their shapes, so unless the field is
    /// meant for them, they must be in the text.
    fn strings(&self, name: &str, value: &Value) -> Option<(Vec<Value>, Evidence)> {
        const SAMPLE: usize = 20;
        let items = shapes::items(value)?;
        let is_suited = self.suits_strings(name);
        if items.is_empty() {
            // spaCy writes `"spans": {}` whether or not a text was annotated.
            return (is_suited && name != "spans").then_some((items, Evidence::Strings));
        }
        if self.is_meant(name) || shapes::wrapped(value).is_some() {
            return Some((items, Evidence::Strings));
        }
        let sample = &items[..items.len().min(SAMPLE)];
        let labels = sample.iter().filter_map(words_and_label).map(|(_, label)| label.to_owned());
        let is_flat_map = value.is_object() && sample[0].is_array();
        if (is_flat_map && !is_suited) || are_parts_of_speech(&labels.collect_vec()) {
            return None;
        }
        let [found, found_reversed] = found_each_way(self.text, sample);
        let is_list_of_objects = value[0].is_object();
        let evidence =
            if is_suited || is_list_of_objects { Evidence::Strings } else { Evidence::Weak };
        (2 * found.max(found_reversed) >= sample.len()).then_some((items, evidence))
    }

    /// `is_strict` says that a malformed list is an error, and not some other kind of data.
    fn classify(&self, name: &str, value: Value, is_strict: bool) -> Option<Annotations> {
        let is_wanted = self.is_wanted(name);
        let items = match value {
            Value::Array(items) => items,
            Value::Object(fields) if is_wanted || KNOWN_FIELDS.contains(&name) => {
                in_object(fields)?
            }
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
        } else if first.is_string() || (first.is_number() && self.words.is_some()) {
            // spaCy writes null or `-` for a token that is not annotated.
            let tag = |item: &Value| if item.is_null() { "-".into() } else { plain(item) };
            let tags = items.iter().map(tag).collect_vec();
            self.are_tags(name, &tags).then_some(Annotations::Tags(tags))
        } else {
            let is_meant = is_wanted || (is_strict && !first.is_number());
            // Much else has three numbers.
            let may_be_numbered = KNOWN_FIELDS.contains(&name) || self.is_meant(name);
            let is_numbered = may_be_numbered && is_numbered_span(first);
            (is_meant || is_numbered || is_span(first)).then_some(Annotations::Spans(items))
        }
    }

    /// Whether a list of strings or numbers tags the words. It may instead class the whole text.
    fn are_tags(&self, name: &str, tags: &[String]) -> bool {
        let census =
            TagCensus::of(tags.iter().map(String::as_str).filter(|tag| !matches!(*tag, "-" | "?")));
        let is_spelt_so = census.share() == 1.0 && !census.is_chunking();
        if self.words.is_none() {
            return is_spelt_so;
        }
        let are_numbered = self.words == Some(tags.len())
            && are_numbered_tags(name, tags, &self.options.label_names);
        let has_name =
            TAG_FIELDS.contains(&name) || KNOWN_FIELDS[..5].contains(&name) || are_numbered;
        self.is_wanted(name)
            || (has_name && !are_parts_of_speech(tags))
            || (is_spelt_so && !name.contains("chunk"))
    }
}

/// The spans in spaCy's groups, Argilla's responses, or a list for each key as `datasets` writes.
fn in_object(mut fields: Map<String, Value>) -> Option<Vec<Value>> {
    if !fields.values().any(Value::is_array) {
        return None;
    }
    if shapes::rows(&fields).next().is_none_or(|first| has_offsets_and_label(&first)) {
        return Some(shapes::rows(&fields).collect());
    }
    for group in fields.values_mut() {
        let response = group.as_array_mut().and_then(|responses| responses.last_mut());
        if let Some(value) = response.and_then(|last| last.get_mut("value")) {
            *group = value.take();
        }
    }
    let groups = fields.into_iter().filter_map(|(name, group)| match group {
        Value::Array(items) if items.first().is_none_or(has_offsets_and_label) => {
            Some((name, items))
        }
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

fn are_parts_of_speech(tags: &[String]) -> bool {
    let is_part = |tag: &&String| {
        UNIVERSAL_TAGS.contains(&tag.as_str())
            || PENN_STEMS.iter().any(|stem| tag.starts_with(stem) && tag.len() <= stem.len() + 2)
    };
    let words = tags.iter().filter(|tag| tag.starts_with(char::is_alphabetic)).count();
    !tags.iter().any(|tag| tag == "O") && 2 * tags.iter().filter(is_part).count() > words
}
