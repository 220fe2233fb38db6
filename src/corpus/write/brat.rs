//! brat's standoff format: a folder with two files for each document.

use itertools::Itertools;

use super::writer::{FilePair, MOST_HELD, Writer, Written};
use crate::text::{CodePoints, Document, Entity, with_parents};

/// The relation of a child to its parent.
pub(in crate::corpus) const PART_OF: &str = "Part-of";
/// brat wants the name of a database before each id. This stands before one that has none.
pub(in crate::corpus) const NO_DATABASE: &str = "phraser:";

pub(crate) struct Brat;

impl Writer for Brat {
    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        out.lose_extras(document, entities);
        out.lose_optional(document);
        let mut offsets = CodePoints::new(&document.text);
        let mut lines = String::new();
        let mut links = 0;
        let stem = stem_of(document);
        let mut text = Some(document.text.clone());
        for (number, (entity, parent)) in (1..).zip(with_parents(entities)) {
            if lines.len() > MOST_HELD {
                let annotations = std::mem::take(&mut lines);
                out.push_files(FilePair { stem: stem.clone(), text: text.take(), annotations });
            }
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
            if let Some(parent) = parent {
                lines += &format!("R{number}\t{PART_OF} Arg1:T{number} Arg2:T{}\n", parent + 1);
            }
            for link in &entity.links {
                let id = link.id().replace(char::is_whitespace, "_");
                out.lose("white space in an id", usize::from(id != link.id()), document);
                let has_database =
                    id.trim_matches(':').contains(':') && !id.starts_with(NO_DATABASE);
                let database = if has_database { "" } else { NO_DATABASE };
                let name = link.name().replace(['\t', '\n', '\r'], " ");
                links += 1;
                lines += &format!("N{links}\tReference T{number} {database}{id}\t{name}\n");
            }
        }
        out.push_files(FilePair { stem, text, annotations: lines });
    }
}

fn stem_of(document: &Document) -> String {
    let id = document.id().unwrap_or_default().trim_end_matches(".txt");
    let safe = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
    let last_part = id.rsplit(['/', '\\']).next().unwrap_or_default();
    let name: String = last_part.chars().take(60).map(safe).collect();
    if name.is_empty() { "document".into() } else { name }
}
