//! Our JSONL, and the pre-annotations that doccano and Label Studio import.

use serde::Serialize;
use serde_json::json;

use super::excerpt::{SOURCE_START, excerpt_fields};
use super::writer::{Writer, Written};
use crate::text::{
    CodePoints, Document, Entity, EntityRecord, Link, Passthrough, with_descendants, with_parents,
};

/// The field of the stretches that are not annotated. Among the spans they would pass for entities.
pub(in crate::corpus) const UNANNOTATED: &str = "unannotated";

/// A name that our own fields use gets a prefix.
pub(in crate::corpus) fn written_name(name: &str) -> String {
    let prefix = if matches!(name, "id" | "text" | "spans") { "input_" } else { "" };
    [prefix, name].concat()
}

/// Appends `,"name":value`.
pub(crate) fn push_field(fields: &mut String, name: &str, value: &str) {
    fields.push(',');
    fields.push_str(&json!(written_name(name)).to_string());
    fields.push(':');
    // In JSON a line break can only be white space between values.
    fields.extend(value.split(['\n', '\r']).map(str::trim_ascii_start));
}

impl Written<'_> {
    fn push_json(&mut self, value: &(impl Serialize + ?Sized)) {
        serde_json::to_writer(&mut self.bytes, value).expect("memory takes any string or number");
    }

    /// Holds only one of `items` at a time.
    fn push_array(&mut self, items: impl Iterator<Item = impl Serialize>) {
        self.push("[");
        for (index, item) in items.enumerate() {
            self.push(if index == 0 { "" } else { "," });
            self.push_json(&item);
        }
        self.push("]");
    }
}

pub(crate) struct Jsonl;

impl Writer for Jsonl {
    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        push_record(document, Some(entities), out);
        out.push("\n");
    }

    fn write_unannotated(&self, document: &Document, out: &mut Written) {
        push_record(document, None, out);
        out.push("\n");
    }
}

impl Document {
    /// The document and its annotations, as a record of Phraser's JSONL.
    pub fn to_json(&self) -> String {
        let mut out = Written::default();
        push_record(self, self.annotated.then_some(&self.entities), &mut out);
        String::from_utf8_lossy(&out.bytes).into_owned()
    }
}

/// The same records, in one array.
pub(crate) struct JsonArray;

impl Writer for JsonArray {
    fn header(&self) -> String {
        "[\n".into()
    }

    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        out.push(self.separator());
        push_record(document, Some(entities), out);
    }

    fn write_unannotated(&self, document: &Document, out: &mut Written) {
        out.push(self.separator());
        push_record(document, None, out);
    }

    fn separator(&self) -> &'static str {
        ",\n"
    }

    fn footer(&self) -> &'static str {
        "\n]\n"
    }
}

fn push_record(document: &Document, entities: Option<&[Entity]>, out: &mut Written) {
    let (id, others) = match &document.passthrough {
        Passthrough::Fields { id, others } => (id.as_deref(), others.as_str()),
        _ => (None, ""),
    };
    out.push("{\"id\":");
    match id {
        Some(id) => out.push(id),
        None => out.push_json(&document.id),
    }
    out.push(",\"text\":");
    out.push_json(&document.text);
    if let Some(entities) = entities {
        out.push(",\"spans\":");
        out.push_array(spans(document, entities));
        push_unannotated(document, out);
    } else if !document.is_json_record {
        // A record keeps its shape, but one that we make has the `spans` that programs expect of it.
        out.push(",\"spans\":[],\"annotated\":false");
    }
    match document.source_start {
        Some(start) => out.push(&excerpt_fields(start, others)),
        None => out.push(others),
    }
    out.push("}");
}

fn push_unannotated(document: &Document, out: &mut Written) {
    let mut offsets = CodePoints::new(&document.text);
    let ends =
        |stretch: &Entity| [stretch.range.start, stretch.range.end].map(|at| offsets.before(at));
    let stretches: Vec<[usize; 2]> = document.unknown().map(ends).collect();
    if !stretches.is_empty() {
        out.push(&format!(",\"{UNANNOTATED}\":"));
        out.push_json(&stretches);
    }
}

fn spans<'a>(document: &'a Document, entities: &'a [Entity]) -> impl Iterator<Item = EntityRecord> {
    let mut offsets = CodePoints::new(&document.text);
    entities.iter().chain(document.optional_phrases()).enumerate().map(move |(index, entity)| {
        let mut record = EntityRecord::of(entity.clone(), &mut offsets);
        record.optional = index >= entities.len();
        record
    })
}

/// doccano's page counts UTF-16 units, so its offsets must too.
pub(crate) struct Doccano;

impl Writer for Doccano {
    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        out.lose_extras(document, entities);
        out.lose_links(document, entities);
        out.lose_optional(document);
        let text = &document.text;
        let wide: Vec<usize> =
            text.match_indices(|c: char| c.len_utf16() == 2).map(|(at, _)| at).collect();
        let mut offsets = CodePoints::new(text);
        let mut units = |byte: usize| offsets.before(byte) + wide.partition_point(|&at| at < byte);
        let triple = |entity: &Entity| {
            json!([units(entity.range.start), units(entity.range.end), entity.label()])
        };
        let label: Vec<_> = with_descendants(entities).map(triple).collect();
        let mut record = json!({"id": document.id, "text": text, "label": label});
        if let Some(start) = document.source_start {
            record[SOURCE_START] = json!(start);
        }
        out.push_json(&record);
        out.push("\n");
    }

    fn write_unannotated(&self, document: &Document, out: &mut Written) {
        out.lose_extras(document, &[]);
        out.push_json(&json!({"id": document.id, "text": document.text}));
        out.push("\n");
    }
}

/// Tasks for Label Studio's stock template, whose tags are `label` and `text`.
pub(crate) struct LabelStudio {
    /// Whether the entities are a corpus's annotations, and not a model's predictions.
    pub(crate) is_gold: bool,
}

impl Writer for LabelStudio {
    fn header(&self) -> String {
        "[\n".into()
    }

    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        out.lose_extras(document, &[]);
        out.lose_span_fields(document, entities);
        out.lose_values(document, entities);
        out.lose_optional(document);
        let mut offsets = CodePoints::new(&document.text);
        let region = |(index, (entity, parent)): (usize, (&Entity, Option<usize>))| {
            let mut value = json!({
                "start": offsets.before(entity.range.start),
                "end": offsets.before(entity.range.end),
                "text": entity.text(),
                "labels": [entity.label()],
            });
            if let Some(confidence) = entity.confidence {
                value["score"] = json!(confidence);
            }
            let mut region = json!({"id": format!("r{index}"), "from_name": "label", "to_name": "text", "type": "labels", "value": value});
            if let Some(parent) = parent {
                region["parentID"] = json!(format!("r{parent}"));
            }
            if !entity.links.is_empty() {
                // Its page shows `text`, where people also type notes, so only `links` is read back.
                let ids: Vec<&str> = entity.links.iter().map(Link::id).collect();
                region["meta"] = json!({"text": ids, "links": entity.links});
            }
            region
        };
        let regions = with_parents(entities).enumerate().map(region);
        let mut data = json!({"text": document.text, "source": document.id});
        if let Some(start) = document.source_start {
            data[SOURCE_START] = json!(start);
        }
        out.push(self.separator());
        if self.is_gold {
            out.push(r#"{"annotations":[{"result":"#);
            out.push_array(regions);
            out.push(&format!(r#"}}],"data":{data}}}"#));
        } else {
            out.push(&format!(
                r#"{{"data":{data},"predictions":[{{"model_version":"phraser","result":"#
            ));
            out.push_array(regions);
            out.push("}]}");
        }
    }

    fn write_unannotated(&self, document: &Document, out: &mut Written) {
        out.lose_extras(document, &[]);
        out.push(self.separator());
        out.push_json(&json!({"data": {"text": document.text, "source": document.id}}));
    }

    fn separator(&self) -> &'static str {
        ",\n"
    }

    fn footer(&self) -> &'static str {
        "\n]\n"
    }
}
