//! What the page sends with a request.

use std::collections::HashMap;
use std::ops::Range;

use serde::Deserialize;

use super::revision::Revision;
use crate::error::{Error, Result};
use crate::text::{Document, trim};

/// Offsets count code points.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Query {
    /// The editor's text.
    pub(super) rules: String,
    /// Pasted text, used if there is no corpus.
    pub(super) text: String,
    pub(super) document: usize,
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) label: String,
    /// What the edit started from.
    pub(super) revision: Revision,
    /// By the title of a group of errors, the first of them to show.
    pub(super) first_mistakes: HashMap<String, usize>,
    pub(super) first_change: usize,
    /// The learned rules that are not taken yet, in order, each with its lists.
    pub(super) steps: Vec<String>,
}

impl Query {
    /// The document that it names, and the bytes that it selects, less any white space at the ends.
    pub(super) fn selection<'a>(
        &self,
        documents: &'a [Document],
    ) -> Result<(&'a Document, Range<usize>)> {
        let nothing =
            || Error::input("no words are selected").with_cure("select some words of the text");
        let document = documents.get(self.document).ok_or_else(nothing)?;
        let range = selected_bytes(&document.text, self.start..self.end).ok_or_else(nothing)?;
        Ok((document, range))
    }
}

/// The bytes of some code points of `text`, less any white space at the ends, if any are left.
fn selected_bytes(text: &str, code_points: Range<usize>) -> Option<Range<usize>> {
    let byte = |offset| text.char_indices().map(|(at, _)| at).chain([text.len()]).nth(offset);
    let bytes = byte(code_points.start)?..byte(code_points.end)?;
    if bytes.is_empty() { None } else { trim(text, bytes) }
}
