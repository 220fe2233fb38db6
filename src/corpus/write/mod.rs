//! Writes documents with their entities. A writer keeps no state, so threads can share one.

mod brat;
mod colours;
mod columns;
mod conllu;
mod csv;
mod excerpt;
mod json;
mod markup;
mod sink;
mod tagged;
mod writer;

pub(crate) use brat::Brat;
pub(super) use brat::{NO_DATABASE, PART_OF};
pub(crate) use colours::{COLOURS, label_colour};
pub(crate) use columns::Conll;
pub(crate) use conllu::Conllu;
pub(crate) use csv::Csv;
pub(crate) use json::{Doccano, JsonArray, Jsonl, LabelStudio, push_field};
pub(super) use json::{UNANNOTATED, written_name};
pub(crate) use markup::{Highlighted, Marked, Muc};
pub use sink::Sink;
pub(crate) use writer::{Writer, Written};
