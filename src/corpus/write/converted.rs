//! Writes a corpus's own annotations, so that a text with none stays apart from one with no entities.

use super::writer::{Writer, Written};
use crate::text::{Document, Entity};

pub(crate) struct Converted(pub(crate) Box<dyn Writer>);

impl Writer for Converted {
    fn header(&self) -> String {
        self.0.header()
    }

    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        if document.annotated {
            self.0.write(document, entities, out);
        } else {
            self.0.write_unannotated(document, out);
        }
    }

    fn separator(&self) -> &'static str {
        self.0.separator()
    }

    fn footer(&self) -> &'static str {
        self.0.footer()
    }
}
