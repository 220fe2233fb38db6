//! Thread pools.

use std::num::NonZero;

use crate::error::{Error, Result};

/// More threads than this only get in each other's way.
pub(crate) fn most_threads() -> usize {
    (2 * std::thread::available_parallelism().map_or(1, NonZero::get)).max(16)
}

/// Runs `work` on a pool of its own, since a forked process inherits none of the global pool's threads.
/// With 0 `threads` there is one for each core.
pub(crate) fn in_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    let threads = threads.min(most_threads());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| {
        Error::usage(format!("cannot start threads: {error}"))
            .with_cure("ask for fewer with --jobs")
    })?;
    Ok(pool.install(work))
}
