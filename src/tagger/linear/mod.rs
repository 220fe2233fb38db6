//! A tagger whose scores are sums of the weights of sparse features, in 16-bit vectors.

mod feature_table;
mod kernel;
pub(super) mod lanes;
mod strongest;
mod tagger;
mod transitions;
mod weights;

pub(super) use feature_table::key_of;
pub(super) use kernel::{forward, prefetch};
pub(crate) use strongest::MAX_ROWS;
pub(super) use strongest::{StrongestRows, strength};
pub(super) use tagger::LinearCache;
pub(crate) use tagger::LinearTagger;
pub(super) use transitions::Transitions;
pub(crate) use weights::index_features;
pub(super) use weights::{WeightRow, Weights};
