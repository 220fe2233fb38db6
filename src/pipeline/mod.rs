//! From a reader to a writer: tagging a corpus, converting one, and writing one.

pub(crate) mod ordered;
mod output_format;
mod stream;
mod tagging;
mod writer;

pub use output_format::OutputFormat;
pub use tagging::{Tagging, convert};
pub use writer::{DocumentWriter, WriteOptions};
