//! The raw text that is chosen from. Each round reads it again, so it is kept, or a sample of it is.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::lexicon::hash_text;
use crate::text::{Document, Passthrough};

/// Some five million words, which take seconds to tag, and leave much choice for any number of questions.
pub(super) const POOL_BYTES: usize = 32 << 20;

pub(super) struct Pool {
    /// In the input's order.
    pub(super) documents: Vec<Document>,
    pub(super) is_sample: bool,
}

impl Pool {
    /// Keeps the texts with the least hashes, so that a run which goes on has the same sample.
    pub(super) fn of(input: impl Iterator<Item = Result<Document>>, room: usize) -> Result<Self> {
        let mut kept = BTreeMap::new();
        let mut bytes = 0;
        let mut is_sample = false;
        for (index, document) in input.enumerate() {
            let document = without_extras(document?);
            refuse_encoded_mail(&document)?;
            bytes += document.weight();
            kept.insert((hash_text(&document.text), index), document);
            while bytes > room
                && kept.len() > 1
                && let Some((_, last)) = kept.pop_last()
            {
                bytes -= last.weight();
                is_sample = true;
            }
        }
        let mut kept = Vec::from_iter(kept);
        kept.sort_by_key(|&((_, index), _)| index);
        Ok(Self { documents: kept.into_iter().map(|(_, document)| document).collect(), is_sample })
    }
}

/// Its attachments would be sent to the teacher, and paid for, as if they were sentences.
fn refuse_encoded_mail(document: &Document) -> Result<()> {
    let is_encoded = |line: &str| {
        let Some((name, value)) = line.split_once(':') else { return false };
        name.eq_ignore_ascii_case("content-transfer-encoding")
            && ["base64", "quoted-printable"]
                .iter()
                .any(|way| value.trim().eq_ignore_ascii_case(way))
    };
    if document.text.lines().any(is_encoded) {
        return Err(Error::input("this text holds a mail with encoded parts")
            .in_file(document.id().unwrap_or("the text"))
            .with_cure(
                "read it with <opt:format=mail>, or choose other files with <opt:include>",
            ));
    }
    Ok(())
}

/// A record's other fields may be private, or be another tool's labels, so no answer gets them.
fn without_extras(document: Document) -> Document {
    let id = match document.passthrough {
        Passthrough::Fields { id, .. } => id,
        _ => None,
    };
    Document {
        id: document.id,
        text: document.text,
        given: document.given,
        passthrough: Passthrough::Fields { id, others: String::new() },
        ..Document::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_fits_its_room_and_is_drawn_from_the_whole_input_in_its_order() {
        let text = |number: usize| Ok(Document::new(format!("{number:04}")));
        let room = 100 * Document::new("0000").weight();
        let pool = Pool::of((0..5000).map(text), room).unwrap();
        let kept: Vec<&str> = pool.documents.iter().map(Document::text).collect();
        assert!(pool.is_sample && kept.len() == 100 && kept.is_sorted());
        assert!(kept[0] < "0500" && kept[99] > "4500", "{kept:?}");
        assert!(!Pool::of((0..100).map(text), room).unwrap().is_sample);
    }
}
