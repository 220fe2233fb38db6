//! The vectors of the built-in taggers. It is data for the `phraser` crate, and of no use alone.

#![no_std]

/// The file's arrays are used where they lie, which needs its start on a cache line.
#[repr(C, align(64))]
struct Aligned<T: ?Sized>(T);

static ALIGNED: &Aligned<[u8]> = &Aligned(*include_bytes!("tuned.phraser"));

/// The bytes of the file.
pub static BYTES: &[u8] = &ALIGNED.0;
