//! Finds the records in JSONL and JSON files.

mod annotations;
mod record;

use super::input::{Input, content};
use super::{Context, Parser};
use crate::error::{Error, Result};
use crate::text::Document;

pub(super) struct JsonLines;

impl Parser for JsonLines {
    fn next(&mut self, input: &mut Input, context: &mut Context) -> Result<Option<Document>> {
        while let Some(length) = input.line_length()? {
            if let Some(document) = take_record(input, length, context)? {
                return Ok(Some(document));
            }
        }
        Ok(None)
    }
}

/// An array of records, or records one after another. Only one is in memory at a time.
#[derive(Default)]
pub(super) struct JsonValues {
    in_array: bool,
}

impl Parser for JsonValues {
    fn next(&mut self, input: &mut Input, context: &mut Context) -> Result<Option<Document>> {
        loop {
            input.fill_to(1)?;
            match input.pending().as_bytes().first() {
                None if self.in_array => return Err(cut_short(input)),
                None => return Ok(None),
                Some(b' ' | b'\t' | b'\r' | b'\n' | b',') => _ = input.take(1),
                Some(&bracket @ (b'[' | b']')) if self.in_array == (bracket == b']') => {
                    self.in_array = !self.in_array;
                    input.take(1);
                }
                Some(b'{' | b'[') => {
                    let length = value_length(input)?;
                    if let Some(document) = take_record(input, length, context)? {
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
    input: &mut Input,
    length: usize,
    context: &mut Context,
) -> Result<Option<Document>> {
    let source = content(&input.pending()[..length]);
    let outcome = match source.trim().is_empty() {
        true => Ok(None),
        false => record::read(source, input, context),
    };
    input.take(length);
    outcome
}

/// The length of the object or array that is next, by its brackets alone.
fn value_length(input: &mut Input) -> Result<usize> {
    let (mut length, mut depth, mut in_string, mut escaped) = (0, 0_usize, false, false);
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
            if depth == 0 {
                return Ok(length);
            }
        }
        if !input.fill()? {
            return Err(cut_short(input));
        }
    }
}

fn cut_short(input: &mut Input) -> Error {
    let error = Error::input("the file ends inside a JSON value").at_line(input.line());
    input.fatal(error.with_cure("it may have been cut short; export it again"))
}
