//! Thread pools.

use std::num::NonZero;

use rayon::prelude::*;

use crate::error::{Error, Result};

/// The most threads that any job starts, since more would only get in each other's way.
pub fn most_threads() -> usize {
    (2 * std::thread::available_parallelism().map_or(1, NonZero::get)).max(16)
}

/// Work inside a pool keeps to that pool's size. Other work has a thread for each core.
fn allowed_threads() -> usize {
    if rayon::current_thread_index().is_some() {
        rayon::current_num_threads()
    } else {
        std::thread::available_parallelism().map_or(1, NonZero::get)
    }
}

/// Runs `work` on a pool of its own, since a forked process inherits none of the global pool's threads.
/// With 0 `threads` there are as many as the caller may use.
pub(crate) fn in_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    let threads = if threads == 0 { allowed_threads() } else { threads.min(most_threads()) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| {
        Error::usage(format!("cannot start threads: {error}"))
            .with_cure("ask for fewer with <opt:jobs>")
    })?;
    Ok(pool.install(work))
}

/// `one` of each item, unless there is too little text to be worth starting threads for.
pub(super) fn map_in_pool<I: Sync, T: Send>(
    items: &[I],
    bytes: impl Fn(&I) -> usize,
    one: &(impl Fn((usize, &I)) -> Option<T> + Sync),
) -> Option<Option<Vec<T>>> {
    const BYTES_FOR_A_THREAD: usize = 32 << 10;
    let shares = items.iter().map(bytes).sum::<usize>() / BYTES_FOR_A_THREAD;
    let threads = allowed_threads().min(shares);
    if threads < 2 {
        return None;
    }
    in_pool(threads, || items.par_iter().enumerate().map(one).collect()).ok()
}
