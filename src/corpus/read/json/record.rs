//! One JSON record: its text, its id, and the fields that pass through.

use std::fmt;

use compact_str::CompactString;
use itertools::Itertools;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;

use super::annotations;
use crate::corpus::Purpose;
use crate::corpus::read::Context;
use crate::corpus::read::input::Input;
use crate::corpus::write::push_field;
use crate::error::{Error, Result};
use crate::text::{Document, Passthrough};

pub(super) const SHAPE: &str =
    r#"write each record as {"text": "…", "spans": [{"start": 0, "end": 3, "label": "PER"}]}"#;

/// A record's fields in their order, none of them parsed yet.
pub(super) struct Record<'a> {
    fields: Vec<(CompactString, &'a RawValue)>,
}

impl<'a> Record<'a> {
    fn raw(&self, name: &str) -> Option<&'a RawValue> {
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
    fn text(&mut self, field: Option<&str>) -> Result<Option<String>> {
        let name = field.unwrap_or("text");
        if let Some(raw) = self.raw(name) {
            let text =
                serde_json::from_str::<Option<String>>(raw.get()).map_err(|error| {
                    match raw.get().starts_with('"') {
                        true => malformed(&error),
                        false => Error::input(format!("`{name}` is not a string")).with_cure(SHAPE),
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

/// The document in `source`, unless it is marked as rejected.
pub(super) fn read(source: &str, input: &Input, context: &mut Context) -> Result<Option<Document>> {
    let mut record: Record<'_> = serde_json::from_str(source)
        .map_err(|error| malformed(&error).at_line(input.line() + error.line().max(1) - 1))?;
    document(&mut record, input, context).map_err(|error| error.at_line(input.line()))
}

fn document(
    record: &mut Record<'_>,
    input: &Input,
    context: &mut Context,
) -> Result<Option<Document>> {
    let Context { options, purpose, warnings } = context;
    let mut warn = |what: &str| warnings.add(what, input.place(input.line()));
    let text = record.text(options.field.as_deref())?;
    let has_text = text.is_some();
    let mut document = Document::new(text.unwrap_or_default());
    let wants_labels = *purpose == Purpose::Annotations;
    let has_tokens = (wants_labels || !has_text)
        && annotations::read_tokens(record, has_text, wants_labels, options, &mut document)?;
    if !has_text && !has_tokens {
        let names = record.fields.iter().map(|(name, _)| name).take(20).join(", ");
        let wanted = options.field.as_deref().unwrap_or("text");
        return Err(Error::input(format!("this record has no `{wanted}` field"))
            .with_cure(format!("name the field of text with --field; it has: {names}")));
    }
    if wants_labels
        && !document.annotated
        && !annotations::read_spans(record, options, &mut document, &mut warn)?
    {
        return Ok(None);
    }

    let id = record.raw("id").map(RawValue::get).filter(|id| !id.starts_with(['{', '[']));
    document.id = Some(match id {
        Some(id) => serde_json::from_str(id).unwrap_or_else(|_| id.to_owned()),
        None => input.place(input.line()),
    });
    let mut others = String::new();
    for (name, value) in &record.fields {
        let is_written_anew = name == "spans" || (name == "id" && id.is_some());
        if !is_written_anew {
            push_field(&mut others, name, value.get());
        }
    }
    document.passthrough = Passthrough::Fields { id: id.map(str::to_owned), others };
    Ok(Some(document))
}

fn malformed(error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let reason = message.split(" at line ").next().unwrap_or_default();
    Error::input(format!("this is not valid JSON: {reason}, at column {}", error.column()))
        .with_cure(format!("{SHAPE}; --skip-bad leaves bad ones out"))
}

impl<'de> Deserialize<'de> for Record<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(RecordVisitor)
    }
}

struct RecordVisitor;

impl<'de> Visitor<'de> for RecordVisitor {
    type Value = Record<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let fields = std::iter::from_fn(|| map.next_entry().transpose());
        Ok(Record { fields: fields.try_collect()? })
    }

    /// spaCy's training examples are pairs: `["text", {"entities": […]}]`.
    fn visit_seq<A: SeqAccess<'de>>(self, mut pair: A) -> Result<Self::Value, A::Error> {
        let missing = || serde::de::Error::custom("expected a text and an object");
        let text = pair.next_element()?.ok_or_else(missing)?;
        let mut record: Record<'de> = pair.next_element()?.ok_or_else(missing)?;
        record.fields.push(("text".into(), text));
        Ok(record)
    }
}
