//! Bounds the memory of all the bodies and answers that the server holds.
//!
//! A body counts as it arrives, and takes a place in the queue only when it is whole. So a client that
//! stalls keeps no other waiting.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Clone)]
pub(super) struct Budget {
    used: Arc<AtomicUsize>,
    pub(super) limit: usize,
}

impl Budget {
    pub(super) fn new(limit: usize) -> Self {
        Self { used: Arc::default(), limit }
    }

    pub(super) fn has_room_for(&self, bytes: usize) -> bool {
        self.used.load(Ordering::Relaxed) + bytes <= self.limit
    }

    /// An answer that has been worked out is held even if there is no room.
    pub(super) fn hold(&self, bytes: Vec<u8>) -> Held {
        self.used.fetch_add(bytes.len(), Ordering::Relaxed);
        Held { count: bytes.len(), bytes, used: Arc::clone(&self.used) }
    }
}

/// Bytes that count against a budget until this is dropped.
pub(super) struct Held {
    bytes: Vec<u8>,
    count: usize,
    used: Arc<AtomicUsize>,
}

impl Held {
    pub(super) fn extend(&mut self, more: &[u8]) {
        self.used.fetch_add(more.len(), Ordering::Relaxed);
        self.count += more.len();
        self.bytes.extend_from_slice(more);
    }

    /// They go on counting.
    pub(super) fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.bytes)
    }
}

impl AsRef<[u8]> for Held {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        self.used.fetch_sub(self.count, Ordering::Relaxed);
    }
}
