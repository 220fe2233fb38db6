//! Tagging: a `Recognizer` takes each document through these stages.
//!
//! ```text
//! text ─ tokens ─ word types ─ early rules ─ tagger ─ the model's rules ─ the user's rules ─ entities
//! ```

mod built_in;
mod engine;
mod entities;
mod evidence;
mod given;
mod input;
mod loaded;
mod proposals;
mod recognizer;
mod room;
mod routing;
mod stages;
#[cfg(feature = "threads")]
mod threads;
#[cfg_attr(not(feature = "values"), path = "no_valuing.rs")]
mod valuing;
mod worker;

#[cfg(test)]
mod value_tests;

pub(crate) use built_in::{AUTO, BUILT_IN_MODELS, built_in_vectors, is_built_in};
pub(crate) use engine::Engine;
pub(crate) use entities::Analysis;
pub(crate) use input::Input;
pub(crate) use loaded::{LoadedModel, model_of_rules};
pub use recognizer::Recognizer;
#[cfg(feature = "full")]
pub(crate) use room::{BYTES_FOR_BYTE, SHORT_TEXT, check_room};
pub(crate) use stages::{Setup, Stages};
#[cfg(feature = "full")]
pub(crate) use threads::in_pool;
#[cfg(feature = "full")]
pub use threads::most_threads;
