//! Finds the records in JSONL and JSON files.

mod annotations;
mod answer;
mod document;
mod fields;
mod label_studio;
mod misfits;
mod numbered;
mod offsets;
mod own_text;
mod record;
mod repair;
mod shapes;
mod span;
mod strings;
mod tokens;

#[cfg(test)]
mod string_tests;
#[cfg(test)]
mod tests;

use super::input::{TextInput, content};
use super::parser::{FormatParser, ReadContext};
use crate::error::{Error, Result};
use crate::text::Document;
pub(super) use annotations::{AnnotationReader, Unread};
pub(crate) use answer::{Answer, read_answer};
pub(super) use fields::holds_entities;
pub(super) use record::JsonRecord;

#[derive(Default)]
pub(super) struct JsonLines {
    annotations: AnnotationReader,
}

impl FormatParser for JsonLines {
    fn next(
        &mut self,
        input: &mut TextInput,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        while let Some(length) = input.line_length()? {
            if let Some(document) = take_record(length, &mut self.annotations, input, context)? {
                return Ok(Some(document));
            }
        }
        self.annotations.finish(input)
    }
}

/// An array of records, or records one after another. Only one is in memory at a time.
#[derive(Default)]
pub(super) struct JsonValues {
    in_array: bool,
    annotations: AnnotationReader,
}

impl FormatParser for JsonValues {
    fn next(
        &mut self,
        input: &mut TextInput,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        loop {
            input.fill_to(1)?;
            match input.pending().as_bytes().first() {
                None if self.in_array => return Err(cut_short(input)),
                None => return self.annotations.finish(input),
                Some(b' ' | b'\t' | b'\r' | b'\n' | b',') => _ = input.take(1),
                Some(&bracket @ (b'[' | b']')) if self.in_array == (bracket == b']') => {
                    self.in_array = !self.in_array;
                    input.take(1);
                }
                Some(b'{' | b'[') => {
                    let length = value_length(input)?;
                    let annotations = &mut self.annotations;
                    if let Some(document) = take_record(length, annotations, input, context)? {
                        return Ok(Some(document));
                    }
                }
                Some(_) => {
                    let error = Error::input("this is not a JSON record").at_line(input.line());
                    return Err(input.fatal(error.with_cure(record::SHAPE)));
                }
            }
        }
    }
}

fn take_record(
    length: usize,
    annotations: &mut AnnotationReader,
    input: &mut TextInput,
    context: &mut ReadContext,
) -> Result<Option<Document>> {
    let source = content(&input.pending()[..length]);
    let outcome = if source.trim().is_empty() {
        Ok(None)
    } else {
        document::read(source, annotations, input, context)
    };
    input.take(length);
    outcome
}

/// The length of the object, array or string that is next, by its brackets and quotes alone.
pub(super) fn value_length(input: &mut TextInput) -> Result<usize> {
    let mut length = 0;
    let mut depth = 0_usize;
    let mut in_string = false;
    let mut escaped = false;
    loop {
        for &byte in &input.pending().as_bytes()[length..] {
            length += 1;
            match byte {
                _ if escaped => escaped = false,
                b'\\' => escaped = in_string,
                b'"' => in_string = !in_string,
                b'{' | b'[' if !in_string => depth += 1,
                b'}' | b']' if !in_string => depth -= 1,
                _ => {}
            }
            if depth == 0 && !in_string {
                return Ok(length);
            }
        }
        if !input.fill()? {
            return Err(cut_short(input));
        }
    }
}

pub(super) fn cut_short(input: &mut TextInput) -> Error {
    let error = Error::input("the file ends inside a JSON value").at_line(input.line());
    input.fatal(error.with_cure("it may have been cut short; export it again"))
}
