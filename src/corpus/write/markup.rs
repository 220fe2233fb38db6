//! Formats that mark entities inside the text: `[text](LABEL)`, MUC's markup, and a terminal's colours.

use super::colours::{COLOURS, label_colour};
use super::writer::{Writer, Written};
use crate::text::marked::{self, Piece};
use crate::text::{Document, Entity, printable};

pub(crate) struct Marked;

impl Writer for Marked {
    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        out.lose_extras(document, entities);
        out.lose_links(document, entities);
        out.lose_optional(document);
        out.lose("phrases that cross", marked::walk(&document.text, entities, |_| {}), document);
        out.lose("an empty document", usize::from(document.text.trim().is_empty()), document);
        for line in marked::write(&document.text, entities).split_inclusive('\n') {
            let words = line.trim_end_matches(['\n', '\r']);
            // Backslashes at a line's end are read in pairs, and an odd one joins it to the next.
            let is_odd = (words.len() - words.trim_end_matches('\\').len()) % 2 == 1;
            out.push(words);
            out.push(if is_odd { "\\" } else { "" });
            if line.ends_with('\n') {
                out.push("\\");
                out.push(&line[words.len()..]);
            }
        }
        out.push("\n");
    }
}

pub(crate) struct Muc;

impl Writer for Muc {
    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        out.lose_extras(document, entities);
        let id = escape_markup(document.id().unwrap_or_default());
        out.push(&format!("<DOC>\n<DOCNO>{id}</DOCNO>\n<TEXT>\n"));
        let all = [entities, &document.optional].concat();
        let optional = all[entities.len()..].as_ptr_range();
        let element = |entity: &Entity| match entity.label() {
            "DATE" | "TIME" | "DURATION" => "TIMEX",
            "MONEY" | "PERCENT" | "CARDINAL" | "MEASURE" => "NUMEX",
            _ => "ENAMEX",
        };
        let crossing = marked::walk(&document.text, &all, |piece| match piece {
            Piece::Text(text) => out.push(&escape_markup(text).replace('\r', "&#13;")),
            Piece::Open(entity) => {
                let status = if optional.contains(&std::ptr::from_ref(entity)) {
                    " STATUS=\"OPT\""
                } else {
                    ""
                };
                let label = escape_markup(entity.label());
                out.push(&format!("<{} TYPE=\"{label}\"{status}", element(entity)));
                for (number, link) in (1..).zip(&entity.links) {
                    let id = escape_markup(link.id());
                    let name = escape_markup(link.name());
                    out.push(&format!(" LINK{number}=\"{id}\" NAME{number}=\"{name}\""));
                }
                out.push(">");
            }
            Piece::Close(entity) => out.push(&format!("</{}>", element(entity))),
        });
        out.lose("phrases that cross", crossing, document);
        out.push("\n</TEXT>\n</DOC>\n");
    }
}

/// `text` as it must be written in SGML or HTML, in an element or between double quotes.
fn escape_markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// For a person at a terminal. The marks tell the labels apart without the colours.
pub(crate) struct Highlighted {
    pub(crate) has_colour: bool,
}

impl Writer for Highlighted {
    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        out.push(self.separator());
        let paint =
            |code: &str| if self.has_colour { format!("\x1b[{code}m") } else { String::new() };
        let mut colours = vec!["0"];
        marked::walk(document.text.trim_end(), entities, |piece| match piece {
            Piece::Text(text) => out.push(&printable(text)),
            Piece::Open(entity) => {
                let colour = COLOURS[label_colour(entity.label())].code;
                colours.push(colour);
                out.push(&format!("{}[", paint(colour)));
            }
            Piece::Close(entity) => {
                colours.pop();
                let confidence =
                    entity.confidence.map_or(String::new(), |value| format!(" {value:.2}"));
                let label = printable(entity.label());
                let ids: String =
                    entity.links.iter().map(|link| format!(" #{}", printable(link.id()))).collect();
                let group = entity.group.map_or(String::new(), |group| format!("_{group}"));
                let outer = colours.last().unwrap_or(&"0");
                out.push(&format!(
                    "]{}({label}{group}{confidence}{ids}){}",
                    paint("22"),
                    paint(outer)
                ));
            }
        });
        out.push("\n");
    }

    fn write_unannotated(&self, document: &Document, out: &mut Written) {
        self.write(document, &[], out);
    }

    fn separator(&self) -> &'static str {
        "\n"
    }
}
