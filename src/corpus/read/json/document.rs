//! Makes a document of one JSON record.

use itertools::Itertools;
use serde_json::value::RawValue;

use super::annotations::{AnnotationReader, Unread};
use super::record::{JsonRecord, malformed};
use super::repair;
use super::shapes::is_for_entities;
use super::tokens::TokenList;
use crate::corpus::read::input::TextInput;
use crate::corpus::read::parser::ReadContext;
use crate::corpus::read::spans::{GivenSpan, OffsetUnit, annotate_in};
use crate::corpus::write::{UNANNOTATED, push_field};
use crate::corpus::{Purpose, ReadOptions};
use crate::error::{Error, Result};
use crate::text::{Document, Label, Passthrough};

/// The document in `source`, unless it is marked as rejected.
pub(super) fn read(
    source: &str,
    annotations: &mut AnnotationReader,
    input: &TextInput,
    context: &mut ReadContext,
) -> Result<Option<Document>> {
    let mut attempt = |source: &str, context: &mut ReadContext| {
        let mut record: JsonRecord<'_> = serde_json::from_str(source)
            .map_err(|error| malformed(&error).at_line(input.line() + error.line().max(1) - 1))?;
        from_record(&mut record, annotations, input, context)
            .map_err(|error| error.at_line(input.line()))
    };
    attempt(source, context).or_else(|error| {
        let document = attempt(&repair::repaired(source).ok_or(error)?, context)?;
        context.warnings.add(repair::WARNING, input.place(input.line()));
        Ok(document)
    })
}

/// Says why a record has no text, and names its format if it is one that we do not read.
fn no_text(record: &JsonRecord<'_>, options: &ReadOptions) -> Error {
    let foreign = |what: &str, cure: &str| {
        Error::input(format!("this is {what}, which Phraser does not read")).with_cure(cure)
    };
    let holds_records = |raw: &RawValue| {
        raw.get().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{'))
    };
    let has_strings = record.fields.iter().any(|(_, raw)| raw.get().starts_with('"'));
    let holds_marks =
        |name: &str| is_for_entities(name) || matches!(name, "annotations" | "predictions");
    let lists = record.fields.iter().filter(|(name, raw)| holds_records(raw) && !holds_marks(name));
    if record.has("paragraphs") {
        let cure = "run `python -m spacy convert` on it, and write each Doc's to_json() on a line";
        foreign("spaCy 2's JSON for training", cure)
    } else if record.has("passages") || (record.has("documents") && record.has("infons")) {
        foreign("BioC", "convert it to brat, as the Python package `bconv` can")
    } else if record.has("sentences") && record.has("ner") {
        let cure =
            r#"write a record a sentence, as {"tokenized_text": […], "ner": [[0, 1, "PER"]]}"#;
        foreign("DyGIE's JSON", cure)
    } else if let Ok((name, _)) = lists.exactly_one()
        && (!has_strings || name == "data" || name == "sentences")
    {
        Error::input(format!("the records are in a list under `{name}`"))
            .with_cure(format!("take them out, as with: jq -c '.{name}[]'"))
    } else {
        let names = record.names();
        let wanted = options.field.as_deref().unwrap_or("text");
        Error::input(format!("this record has no `{wanted}` field"))
            .with_cure(format!("name the field of text with <opt:field>; it has: {names}"))
    }
}

/// The stretches that a record of ours says are not annotated.
fn take_unannotated(record: &mut JsonRecord<'_>) -> Vec<GivenSpan> {
    let pairs = record.raw(UNANNOTATED).and_then(|raw| serde_json::from_str(raw.get()).ok());
    let pairs: Vec<(usize, usize)> = pairs.unwrap_or_default();
    if !pairs.is_empty() {
        record.remove(UNANNOTATED);
    }
    let span = |(start, end)| GivenSpan {
        offsets: start..end,
        label: Label::UNKNOWN.as_str().into(),
        optional: true,
        ..GivenSpan::default()
    };
    pairs.into_iter().map(span).collect()
}

fn from_record(
    record: &mut JsonRecord<'_>,
    annotations: &mut AnnotationReader,
    input: &TextInput,
    context: &mut ReadContext,
) -> Result<Option<Document>> {
    let ReadContext { options, purpose, warnings, used } = context;
    let place = || input.place(input.line());
    let mut warn = |what: &str| warnings.add(what, place());
    annotations.leftovers.clear();
    if record.raw("annotated").is_some_and(|value| value.get() == "false")
        && record.raw("spans").is_some_and(|value| value.get() == "[]")
    {
        record.remove("annotated");
        record.remove("spans");
    }
    let unannotated = take_unannotated(record);
    let text = record.text(options.field.as_deref(), &mut warn)?;
    let has_text = text.is_some();
    used.field |= has_text;
    let wants_labels = *purpose == Purpose::Annotations;
    let tokens = if wants_labels || !has_text { TokenList::of(record, options)? } else { None };
    let mut document = match (text, &tokens) {
        (Some(text), _) => Document::new(text),
        (None, Some(tokens)) => tokens.document(Vec::new()),
        (None, None) => return Err(no_text(record, options)),
    };
    if wants_labels {
        annotations.tags.look_ahead(input.pending());
        let verdict = record.get("answer")?.unwrap_or_default();
        if verdict == "reject" || verdict == "ignore" {
            warn("left out an example that was rejected or ignored");
            return Ok(None);
        }
        // Prodigy writes no spans for a text that it has none in.
        document.annotated = verdict == "accept";
        let unread = Unread { record, document, tokens, has_text };
        match annotations.read(unread, place, context)? {
            Some(annotated) => document = annotated,
            None => return Ok(None),
        }
        if !unannotated.is_empty() {
            annotate_in(&mut document, unannotated, OffsetUnit::CodePoint, |_, _| {})?;
        }
    }

    let id = record.raw("id").map(RawValue::get).filter(|id| !id.starts_with(['{', '[']));
    document.id = Some(match id {
        Some(id) => serde_json::from_str(id).unwrap_or_else(|_| id.to_owned()),
        None => place(),
    });
    let mut others = String::new();
    for (name, value) in &record.fields {
        let is_unread = wants_labels && !matches!(value.get(), "[]" | "{}" | "null");
        let is_written_anew = (name == "spans" && !is_unread) || (name == "id" && id.is_some());
        if !is_written_anew {
            push_field(&mut others, name, value.get());
        }
    }
    others += &annotations.leftovers;
    document.is_json_record = true;
    document.passthrough = Passthrough::Fields { id: id.map(str::to_owned), others };
    Ok(Some(document))
}
