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
pub(super) struct JsonRecord<'a> {
    pub(super) fields: Vec<(CompactString, &'a RawValue)>,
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

    /// The text, from the field that the user named or from where the known tools keep it.
    pub(super) fn text(&mut self, field: Option<&str>) -> Result<Option<String>> {
        let name = field.unwrap_or("text");
        if let Some(raw) = self.raw(name) {
            let text = serde_json::from_str::<Option<String>>(raw.get()).map_err(|error| {
                if raw.get().starts_with('"') {
                    malformed(&error)
                } else {
                    Error::input(format!("`{name}` is not a string")).with_cure(SHAPE)
                }
            })?;
            if name == "text" {
                self.remove(name);
            }
            return Ok(Some(text.unwrap_or_default()));
        }
        let (outer, inner) = name.split_once('.').unwrap_or(("data", name));
        Ok(match self.get(outer)? {
            Some(Value::String(text)) if field.is_none() => Some(text),
            Some(Value::Object(data)) => {
                let only = data.values().filter_map(Value::as_str).exactly_one().ok();
                let named = data.get(inner).and_then(Value::as_str);
                named.or(only.filter(|_| field.is_none())).map(str::to_owned)
            }
            _ => None,
        })
    }
}

pub(super) fn malformed(error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let reason = message.split(" at line ").next().unwrap_or_default();
    Error::input(format!("this is not valid JSON: {reason}, at column {}", error.column()))
        .with_cure(format!("{SHAPE}; --skip-bad leaves bad ones out"))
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
