//! Loads the service again when one of its files changes. A request keeps the one that it began with.

use std::fs;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use super::service::Service;
use crate::commands::terminal::{as_flag, say};
use crate::error::{Error, Result};
use crate::http::lock;

/// Files are looked at so often. Polling also sees through a replaced link or a network's file system.
const PERIOD: Duration = Duration::from_millis(250);
/// After a mistake, the next try waits so many times as long as the last took.
const RETRY_FACTOR: u32 = 20;

#[derive(Clone)]
pub(super) struct Current {
    pub(super) service: Arc<Service>,
    pub(super) reloads: usize,
    /// Whether the files have changed since, and do not load.
    pub(super) is_stale: bool,
}

pub(super) struct Reloading(Arc<Mutex<Current>>);

impl Reloading {
    /// The files are watched until the result is dropped.
    pub(super) fn start(
        mut load: impl FnMut() -> Result<Service> + Send + 'static,
    ) -> Result<Self> {
        let started = SystemTime::now();
        let service = Arc::new(load()?);
        let files = service.files.clone();
        let current = Arc::new(Mutex::new(Current { service, reloads: 0, is_stale: false }));
        // A second reading would find a pipe empty, and its rules would be lost.
        let is_pipe = |path: &&PathBuf| path.exists() && !path.is_file() && !path.is_dir();
        if let Some(pipe) = files.iter().find(is_pipe) {
            say(format!("warning: {} is not a plain file, so nothing is reloaded", pipe.display()));
            return Ok(Self(current));
        }
        let seen = stamps_of(&files);
        let is_newer = |stamp: &Stamp| (started..SystemTime::now()).contains(&stamp.modified);
        let tried = if seen.iter().flatten().any(is_newer) { Vec::new() } else { seen.clone() };
        let watcher = Watcher { load, files, seen, tried, failure: None };
        let shared = Arc::downgrade(&current);
        thread::Builder::new()
            .spawn(move || watcher.run(&shared))
            .map_err(|error| Error::io("start a thread", &error))?;
        Ok(Self(current))
    }

    pub(super) fn current(&self) -> Current {
        lock(&self.0).clone()
    }
}

#[derive(Clone, PartialEq)]
struct Stamp {
    /// Where any links lead.
    path: PathBuf,
    modified: SystemTime,
    length: u64,
}

/// A missing file has none, nor has a built-in model.
fn stamps_of(files: &[PathBuf]) -> Vec<Option<Stamp>> {
    let stamp = |path: &PathBuf| {
        let path = path.canonicalize().ok()?;
        let metadata = fs::metadata(&path).ok().filter(fs::Metadata::is_file)?;
        Some(Stamp { path, modified: metadata.modified().ok()?, length: metadata.len() })
    };
    files.iter().map(stamp).collect()
}

struct Failure {
    message: String,
    /// The cure may lie in a file that has never been read, so no change need be seen.
    next_try: Instant,
}

struct Watcher<L> {
    load: L,
    files: Vec<PathBuf>,
    /// At the last look.
    seen: Vec<Option<Stamp>>,
    /// At the last load, whether or not it failed.
    tried: Vec<Option<Stamp>>,
    failure: Option<Failure>,
}

impl<L: FnMut() -> Result<Service>> Watcher<L> {
    fn run(mut self, current: &Weak<Mutex<Current>>) {
        loop {
            thread::sleep(PERIOD);
            let Some(current) = current.upgrade() else { return };
            let before = std::mem::replace(&mut self.seen, stamps_of(&self.files));
            // A file that is still being written may well parse, with half its rules.
            let is_at_rest = self.seen == before;
            let is_due = self.failure.as_ref().is_some_and(|last| last.next_try <= Instant::now());
            if is_at_rest && (self.seen != self.tried || is_due) {
                self.reload(&current);
            }
        }
    }

    fn reload(&mut self, current: &Mutex<Current>) {
        let started = Instant::now();
        self.tried.clone_from(&self.seen);
        match (self.load)() {
            Ok(service) if stamps_of(&service.files) == self.seen => {
                let reloads = lock(current).reloads + 1;
                let next = Current { service: service.into(), reloads, is_stale: false };
                // The old one is freed outside the lock.
                let old = std::mem::replace(&mut *lock(current), next);
                drop(old);
                self.failure = None;
                say("Reloaded the model and rules.");
            }
            // They changed as they were read, or name files that are not yet known to be at rest.
            Ok(service) => {
                self.files = service.files;
                self.seen = stamps_of(&self.files);
                self.tried.clear();
            }
            Err(error) => {
                let message = error.spelled(as_flag);
                if self.failure.as_ref().is_none_or(|last| last.message != message) {
                    say(format!("error: {message}\nThe earlier model and rules are still in use."));
                }
                let next_try = Instant::now() + RETRY_FACTOR * started.elapsed();
                self.failure = Some(Failure { message, next_try });
                lock(current).is_stale = true;
            }
        }
    }
}
