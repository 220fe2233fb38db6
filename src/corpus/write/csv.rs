//! A table with an entity in each row, for spreadsheets.

use csv::{QuoteStyle, WriterBuilder};
use itertools::Itertools;

use super::writer::{Writer, Written};
use crate::text::{CodePoints, Document, Entity, Link, with_parents};

pub(crate) struct Csv {
    pub(crate) has_confidence: bool,
    /// Add the columns that say which entity is whose part, and what each is linked to.
    pub(crate) has_parts_and_links: bool,
    /// Say that the texts and other fields are left out, which someone who converts a corpus may not expect.
    pub(crate) warns_of_text: bool,
}

impl Writer for Csv {
    fn header(&self) -> String {
        let mut header = String::from("id,start,end,label,text");
        if self.has_confidence {
            header += ",confidence";
        }
        if self.has_parts_and_links {
            header += ",number,parent,parent_text,link_id,link_name";
        }
        header + "\n"
    }

    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        out.lose("the text around the entities", usize::from(self.warns_of_text), document);
        if self.warns_of_text {
            out.lose_extras(document, &[]);
        }
        let confident = entities.iter().filter(|entity| entity.confidence.is_some());
        out.lose("confidences", if self.has_confidence { 0 } else { confident.count() }, document);
        let mut offsets = CodePoints::new(&document.text);
        let rows = with_parents(entities).collect_vec();
        for (index, &(entity, parent)) in rows.iter().enumerate() {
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
            if self.has_parts_and_links {
                cells.extend([
                    (index + 1).to_string(),
                    parent.map_or(String::new(), |parent| (parent + 1).to_string()),
                    without_formula(parent.map_or("", |parent| rows[parent].0.text())),
                    without_formula(&entity.links.iter().map(Link::id).join("|")),
                    without_formula(&entity.links.iter().map(Link::name).join("|")),
                ]);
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
