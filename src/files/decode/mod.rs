//! Turns a file's bytes into text.

mod decoder;
mod encoding;
mod signature;

pub(super) use decoder::decode_whole;
pub(crate) use decoder::{Decoder, NamedEncoding, PIECE_BYTES};
pub(crate) use encoding::encode;
