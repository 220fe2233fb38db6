//! Bytes in and out: decoding a file into text, and writing a file whole or not at all.

pub(crate) mod audience;
pub(crate) mod decode;
pub(crate) mod draft;
mod encoding;
pub(crate) mod output;
mod signature;
pub(crate) mod table_encoding;
