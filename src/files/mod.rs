//! Bytes in and out: decoding a file into text, and writing a file whole or not at all.

pub(crate) mod decode;
pub(crate) mod draft;
mod encoding;
mod evidence;
pub(crate) mod output;
mod signature;
