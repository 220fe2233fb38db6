//! The commands that do a user's jobs. They name the library as any other crate would, and a test
//! compiles them outside it, so whatever they do can be done from Rust and from Python too.

pub(crate) mod diff;
pub(crate) mod eval;
pub(crate) mod explain;
pub(crate) mod flags;
pub(crate) mod import;
pub(crate) mod learn;
mod progress;
pub(crate) mod protect;
pub(crate) mod reading;
pub(crate) mod redact;
pub(crate) mod select;
pub(crate) mod suggest;
pub(crate) mod tag;
pub(crate) mod teach;
pub(crate) mod terminal;
pub(crate) mod train;
