//! A table with an entity in each row, for spreadsheets.

use csv::{QuoteStyle, WriterBuilder};

use super::writer::{Writer, Written};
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
            let mut cells = vec![
                without_formula(document.id().unwrap_or_default()),
                offsets.before(entity.range.start).to_string(),
                offsets.before(entity.range.end).to_string(),
                without_formula(entity.label()),
                without_formula(entity.text()),
            ];
            if self.has_confidence {
                cells.push(entity.confidence.map_or(String::new(), |value| format!("{value:.4}")));
            }
            push_row(&cells, &mut out.bytes);
        }
    }
}

fn push_row(cells: &[String], bytes: &mut Vec<u8>) {
    // Some spreadsheets also split at these, and what follows one could start a formula.
    let may_split = cells.iter().any(|cell| cell.contains([';', '\t']));
    let style = if may_split { QuoteStyle::NonNumeric } else { QuoteStyle::Necessary };
    let mut writer =
        WriterBuilder::new().quote_style(style).buffer_capacity(256).from_writer(bytes);
    writer.write_record(cells).expect("memory takes any row");
}

/// `text` with an apostrophe before anything that could start a formula.
fn without_formula(text: &str) -> String {
    let is_formula = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula { format!("'{text}") } else { text.into() }
}
