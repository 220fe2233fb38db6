//! Word vectors: a row of numbers for each word or piece of a word, learned from far more text than
//! was annotated.

mod read;
mod table;
mod units;

pub(crate) use read::read_vectors;
pub(crate) use table::{Piece, PieceId, WordVectors};
pub(crate) use units::{PassageVectors, UnitVectors, add_scaled, dot};
