//! Works on batches on all cores and finishes them in order, with a bounded number in memory.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};
use crate::recognize::in_pool;

pub(crate) const BATCH_BYTES: usize = 128 << 10;
/// How many finished batches may wait for an earlier one, for each thread.
const BACKLOG: usize = 2;

pub(crate) type HandOver<'a, T> = dyn Fn(T) + Sync + 'a;

struct Output<T, F> {
    finish: F,
    next: usize,
    waiting: BTreeMap<usize, T>,
    failure: Option<Error>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives `finish` the `work` on each batch that `read` gives, until it fails. With 0 `threads` there
/// is one for each core.
///
/// `work` may hand over the first parts of its result by its second argument, which waits for the
/// batch's turn.
pub(crate) fn in_order<B, T: Send>(
    threads: usize,
    read: impl FnMut() -> Option<B> + Send,
    work: impl Fn(B, &HandOver<'_, T>) -> T + Sync,
    finish: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    let input = Mutex::new((read, 0));
    let output = Mutex::new(Output { finish, next: 0, waiting: BTreeMap::new(), failure: None });
    let room = Condvar::new();
    let run = |backlog: usize| loop {
        let (number, batch) = {
            let (read, count) = &mut *lock(&input);
            let Some(batch) = read() else { return };
            (std::mem::replace(count, *count + 1), batch)
        };
        let done = work(batch, &|part| {
            let turn = room.wait_while(lock(&output), |output| {
                output.failure.is_none() && output.next < number
            });
            let mut output = turn.unwrap_or_else(PoisonError::into_inner);
            if output.failure.is_none() {
                output.failure = (output.finish)(part).err();
            }
        });
        let mut output = lock(&output);
        output.waiting.insert(number, done);
        output.flush();
        room.notify_all();
        let output = room.wait_while(output, |output| {
            output.failure.is_none() && output.waiting.len() > backlog
        });
        if output.map_or(true, |output| output.failure.is_some()) {
            return;
        }
    };
    match threads {
        1 => run(0),
        _ => in_pool(threads, || {
            _ = rayon::broadcast(|context| run(BACKLOG * context.num_threads()))
        })?,
    }
    lock(&output).failure.take().map_or(Ok(()), Err)
}

impl<T, F: FnMut(T) -> Result<()>> Output<T, F> {
    fn flush(&mut self) {
        while self.failure.is_none()
            && let Some(done) = self.waiting.remove(&self.next)
        {
            self.next += 1;
            self.failure = (self.finish)(done).err();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_that_are_handed_over_early_keep_their_order() {
        for threads in [1, 4] {
            let mut batches = 0..50;
            let mut seen = Vec::new();
            let work = |batch: usize, hand_over: &HandOver<'_, usize>| {
                hand_over(3 * batch);
                hand_over(3 * batch + 1);
                3 * batch + 2
            };
            let finish = |part| {
                seen.push(part);
                if part == 99 { Err(Error::input("full")) } else { Ok(()) }
            };
            assert!(in_order(threads, || batches.next(), work, finish).is_err());
            assert_eq!(seen, Vec::from_iter(0..100));
        }
    }
}
