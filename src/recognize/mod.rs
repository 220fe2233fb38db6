//! Tagging: a `Recognizer` takes each document through these stages.
//!
//! ```text
//! text ─ tokens ─ word types ─ early rules ─ tagger ─ the model's rules ─ the user's rules ─ entities
//! ```

mod engine;
mod evidence;
mod loaded;
mod recognizer;
mod stream;
mod worker;

pub(crate) use engine::Engine;
pub(crate) use loaded::LoadedModel;
pub use recognizer::Recognizer;
pub(crate) use stream::stream;
pub(crate) use worker::{Analysis, Input, Setup, Stages};

use crate::error::{Error, Result};

/// Runs `work` on a pool of its own, since a forked process inherits none of the global pool's threads.
/// With 0 `threads` there is one for each core.
pub(crate) fn in_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| {
        Error::usage(format!("cannot start threads: {error}"))
            .with_cure("ask for fewer with --jobs")
    })?;
    Ok(pool.install(work))
}
