//! Makes a document of one JSON record.

use itertools::Itertools;
use serde_json::value::RawValue;

use super::annotations;
use super::record::{JsonRecord, malformed};
use crate::corpus::Purpose;
use crate::corpus::read::input::TextInput;
use crate::corpus::read::parser::ReadContext;
use crate::corpus::write::push_field;
use crate::error::{Error, Result};
use crate::text::{Document, Passthrough};

/// The document in `source`, unless it is marked as rejected.
pub(super) fn read(
    source: &str,
    input: &TextInput,
    context: &mut ReadContext,
) -> Result<Option<Document>> {
    let mut record: JsonRecord<'_> = serde_json::from_str(source)
        .map_err(|error| malformed(&error).at_line(input.line() + error.line().max(1) - 1))?;
    from_record(&mut record, input, context).map_err(|error| error.at_line(input.line()))
}

fn from_record(
    record: &mut JsonRecord<'_>,
    input: &TextInput,
    context: &mut ReadContext,
) -> Result<Option<Document>> {
    let ReadContext { options, purpose, warnings } = context;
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
