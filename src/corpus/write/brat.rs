//! brat's standoff format: a folder with two files for each document.

use itertools::Itertools;

use super::writer::{FilePair, Writer, Written};
use crate::text::{CodePoints, Document, Entity, with_descendants};

pub(crate) struct Brat;

impl Writer for Brat {
    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        out.lose_extras(document, entities);
        out.lose("optional phrases", document.optional.len(), document);
        let mut offsets = CodePoints::new(&document.text);
        let mut lines = String::new();
        for (number, entity) in (1..).zip(with_descendants(entities)) {
            let label = entity.label().replace(char::is_whitespace, "_");
            out.lose("white space in a label", usize::from(label != entity.label()), document);
            // An annotation is one line, so a phrase that is wrapped comes in parts.
            let mut start = entity.range.start;
            let mut parts = Vec::new();
            for part in entity.text().split(['\n', '\r']) {
                if !part.is_empty() {
                    parts.push((offsets.before(start), offsets.before(start + part.len()), part));
                }
                start += part.len() + 1;
            }
            let places = parts.iter().map(|(start, end, _)| format!("{start} {end}")).join(";");
            let words = parts.iter().map(|(.., words)| words).join(" ");
            lines += &format!("T{number}\t{label} {places}\t{words}\n");
        }
        let id = document.id().unwrap_or_default().trim_end_matches(".txt");
        let safe = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
        let last_part = id.rsplit(['/', '\\']).next().unwrap_or_default();
        let name: String = last_part.chars().take(60).map(safe).collect();
        let name = if name.is_empty() { "document".into() } else { name };
        out.files.push(FilePair { stem: name, text: document.text.clone(), annotations: lines });
    }
}
