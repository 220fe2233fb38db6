//! Texts, their tokens and sentences, and the entities in them.
//!
//! Every offset is a byte offset into the text as it was given.

mod document;
mod entity;
pub(crate) mod marked;
mod passthrough;
mod script;

pub use document::Document;
pub(crate) use document::GivenTokens;
pub use entity::Entity;
pub(crate) use entity::Label;
pub(crate) use passthrough::Passthrough;
pub(crate) use script::is_unspaced;
