//! Chooses the sentences or documents that are most worth annotating.
//!
//! ```text
//! documents ─ candidates, each with its doubtful words ─ a shortlist of bounded size ─ a greedy choice
//! ```

mod candidate;
mod copies;
mod doubt;
mod selected;
mod selector;
mod shortlist;

#[cfg(test)]
mod tests;

pub use candidate::Unit;
pub use selected::Selected;
pub use selector::Selector;
