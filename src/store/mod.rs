//! The model, and the files that hold it. Every released format is read, and only the latest is written.

mod file;
mod header;
mod inherited;
mod known_text;
mod model;
mod v1;
mod v2;

#[cfg(test)]
mod tests;

pub(crate) use file::{FileFacts, ModelFile, is_model_file, vectors_in};
pub(crate) use inherited::{Inherited, KeptTagger};
pub(crate) use known_text::{KeyedSentence, KnownText};
pub(crate) use model::Model;
