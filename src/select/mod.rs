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

use crate::recognize::Recognizer;
use crate::text::Document;

/// The `count` sentences of `pool` that are most worth annotating, the best first. None is a near
/// copy of another or of a sentence of `exclude`, so there may be fewer.
#[allow(dead_code)]
pub(crate) fn select_sentences(
    recognizer: &Recognizer,
    pool: &[Document],
    exclude: &[&str],
    count: usize,
) -> Vec<Selected> {
    let excluded = exclude.iter().map(|&text| Document::new(text));
    Selector::new(recognizer).exclude(excluded).select(pool, count)
}
