//! Tables of names with ids, and finding those names in a text.
//!
//! `compare` says what it is for some tokens to spell a name. The index and the search only narrow
//! down which names are worth comparing, so they may work with hashes alone.

mod capitals;
mod compare;
mod dictionary;
mod equate;
mod finder;
mod fingerprint;
mod hashing;
mod index;
mod marks;
mod matching;
mod memory;
mod namesakes;
mod postings;
mod read;
mod review;
mod search;
mod table;
mod typos;

#[cfg(test)]
mod tests;

pub(crate) use capitals::common_english_words;
pub(crate) use dictionary::{Dictionary, TermMatch};
pub(crate) use finder::TermCache;
pub(crate) use matching::{CaseFolding, Matching};
pub(crate) use read::{Columns, looks_like_table, read_table};
