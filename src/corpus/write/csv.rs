//! A table with an entity in each row, for spreadsheets.

use itertools::Itertools;

use super::{Writer, Written};
use crate::text::{CodePoints, Document, Entity, with_descendants};

pub(crate) struct Csv {
    pub(crate) has_confidence: bool,
    /// Say that the texts are left out, which someone who converts a corpus may not expect.
    pub(crate) warns_of_text: bool,
}

impl Writer for Csv {
    fn header(&self) -> String {
        format!("id,start,end,label,text{}\n", if self.has_confidence { ",confidence" } else { "" })
    }

    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        out.lose("the text around the entities", usize::from(self.warns_of_text), document);
        let mut offsets = CodePoints::new(&document.text);
        for entity in with_descendants(entities) {
            let cells = [
                cell(document.id().unwrap_or_default()),
                offsets.before(entity.range.start).to_string(),
                offsets.before(entity.range.end).to_string(),
                cell(entity.label()),
                cell(entity.text()),
            ];
            let confidence = entity.confidence.map_or(String::new(), |value| format!("{value:.4}"));
            out.push(&cells.into_iter().chain(self.has_confidence.then_some(confidence)).join(","));
            out.push("\n");
        }
    }
}

/// Quoted where it must be, and with an apostrophe before anything that could start a formula.
fn cell(text: &str) -> String {
    let is_formula = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let guard = if is_formula { "'" } else { "" };
    match text.contains([',', ';', '"', '\t', '\n', '\r']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}
