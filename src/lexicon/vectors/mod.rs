//! Word vectors: a row of numbers for each word or piece of a word, learned from far more text than
//! was annotated.

mod read;
mod table;

pub(crate) use read::read_vectors;
pub(crate) use table::{Piece, PieceId, WordVectors};
