//! What `--encoding` says of the tables and lists that are not UTF-8.
//!
//! It is kept for the process, since any rule file may name a table, and the workbench reads its
//! rules again on other threads. Only the command line sets it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

static NAME: Mutex<Option<String>> = Mutex::new(None);
static WAS_NEEDED: AtomicBool = AtomicBool::new(false);

#[cfg(feature = "cli")]
pub(crate) fn set(name: Option<String>) {
    *NAME.lock().unwrap_or_else(PoisonError::into_inner) = name;
    WAS_NEEDED.store(false, Ordering::Relaxed);
}

pub(super) fn name() -> Option<String> {
    NAME.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

pub(super) fn note_need() {
    WAS_NEEDED.store(true, Ordering::Relaxed);
}

/// Whether some table was read in that encoding.
pub(crate) fn was_needed() -> bool {
    WAS_NEEDED.load(Ordering::Relaxed)
}
