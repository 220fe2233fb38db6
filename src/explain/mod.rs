//! Tells where each phrase came from, and why some words were not tagged.

mod display;
mod history;
mod looser;
mod near_miss;
mod rule_source;
mod why_not;

pub use history::Explanation;
pub(crate) use rule_source::RuleSource;
