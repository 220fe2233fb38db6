//! One JSON record: its text, its id, and the fields that pass through.

use std::fmt;

use compact_str::CompactString;
use itertools::Itertools;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::error::{Error, Result};

pub(super) const SHAPE: &str =
    r#"write each record as {"text": "…", "spans": [{"start": 0, "end": 3, "label": "PER"}]}"#;

/// A record's fields in their order, none of them parsed yet.
pub(in crate::corpus::read) struct JsonRecord<'a> {
    pub(in crate::corpus::read) fields: Vec<(CompactString, &'a RawValue)>,
}

impl<'a> JsonRecord<'a> {
    pub(super) fn raw(&self, name: &str) -> Option<&'a RawValue> {
        self.fields.iter().find(|(known, _)| known == name).map(|&(_, value)| value)
    }

    /// The field `name`, unless it is absent or null.
    pub(super) fn get(&self, name: &str) -> Result<Option<Value>> {
        let Some(raw) = self.raw(name) else { return Ok(None) };
        let value: Value = serde_json::from_str(raw.get()).map_err(|error| malformed(&error))?;
        Ok((!value.is_null()).then_some(value))
    }

    pub(super) fn remove(&mut self, name: &str) {
        self.fields.retain(|(known, _)| known != name);
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.raw(name).is_some()
    }

    /// The first fields' names, for a message.
    pub(super) fn names(&self) -> String {
        self.fields.iter().map(|(name, _)| name).take(20).join(", ")
    }

    /// The text, from the field that the user named or from where the known tools keep it.
    pub(super) fn text(
        &mut self,
        field: Option<&str>,
        warn: &mut impl FnMut(&str),
    ) -> Result<Option<String>> {
        let is_from_dataturks = !self.has("text") && self.has("content") && self.has("annotation");
        let usual = if is_from_dataturks { "content" } else { "text" };
        let name = field.unwrap_or(usual);
        let Some(raw) = self.raw(name) else { return self.inner_text(field) };
        let text = serde_json::from_str::<Option<String>>(raw.get()).map_err(|error| {
            if raw.get().starts_with('"') {
                malformed(&error)
            } else {
                Error::input(format!("`{name}` is not a string")).with_cure(SHAPE)
            }
        })?;
        if text.is_none() {
            warn(&format!("`{name}` is null; took it for an empty text"));
        }
        if name == usual {
            self.remove(name);
        }
        Ok(Some(text.unwrap_or_default()))
    }

    /// What Label Studio shows of a task, or null.
    pub(super) fn task_data(&self) -> Result<Value> {
        let mut holder = self.get("data")?.or(self.get("task")?).unwrap_or_default();
        Ok(holder
            .get_mut("data")
            .filter(|inner| inner.is_object())
            .map(Value::take)
            .unwrap_or(holder))
    }

    /// The text in Label Studio's `data` or `task`, in Argilla's `fields`, or at a path with a dot.
    fn inner_text(&self, field: Option<&str>) -> Result<Option<String>> {
        let name = field.unwrap_or("text");
        let usual =
            ["task", "fields"].into_iter().find(|outer| self.has(outer) && !self.has("data"));
        let (outer, inner) = name.split_once('.').unwrap_or((usual.unwrap_or("data"), name));
        let holder = self.get(outer)?.unwrap_or_default();
        let text = match holder.get("data").filter(|_| outer == "task").unwrap_or(&holder) {
            Value::String(text) if field.is_none() && outer == "data" => Some(text.as_str()),
            Value::Object(data) => {
                let only = data.values().filter_map(Value::as_str).exactly_one().ok();
                data.get(inner).and_then(Value::as_str).or(only.filter(|_| field.is_none()))
            }
            _ => None,
        };
        if let Some(address) = text.filter(|text| field.is_none() && is_address(text)) {
            let cure =
                "put each task's text in its place; <opt:field> takes the address for the text";
            let cause = format!("this task holds the address of its text, {address:?}");
            return Err(Error::input(cause).with_cure(cure));
        }
        Ok(text.map(str::to_owned))
    }
}

/// Whether `text` is where Label Studio keeps a file.
fn is_address(text: &str) -> bool {
    let starts = ["/data/", "http://", "https://", "s3://", "gs://", "azure-blob://"];
    starts.iter().any(|start| text.starts_with(start)) && !text.contains(char::is_whitespace)
}

/// A string as it is, and anything else as JSON.
pub(super) fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

pub(super) fn malformed(error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let reason = message.split(" at line ").next().unwrap_or_default();
    if reason.starts_with("recursion limit") {
        return Error::input("the lists and objects in this record are nested more than 128 deep")
            .with_cure("nest spans less deeply; <opt:skip_bad> leaves such records out");
    }
    Error::input(format!("this is not valid JSON: {reason}, at column {}", error.column()))
        .with_cure(format!("{SHAPE}; <opt:skip_bad> leaves bad ones out"))
}

impl<'de> Deserialize<'de> for JsonRecord<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(RecordVisitor)
    }
}

struct RecordVisitor;

impl<'de> Visitor<'de> for RecordVisitor {
    type Value = JsonRecord<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let fields = std::iter::from_fn(|| map.next_entry().transpose());
        Ok(JsonRecord { fields: fields.try_collect()? })
    }

    /// spaCy's training examples are pairs: `["text", {"entities": […]}]`.
    fn visit_seq<A: SeqAccess<'de>>(self, mut pair: A) -> Result<Self::Value, A::Error> {
        let missing = || serde::de::Error::custom("expected a text and an object");
        let text = pair.next_element()?.ok_or_else(missing)?;
        let mut record: JsonRecord<'de> = pair.next_element()?.ok_or_else(missing)?;
        record.fields.push(("text".into(), text));
        Ok(record)
    }
}
