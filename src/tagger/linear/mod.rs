//! A tagger whose scores are sums of the weights of sparse features, in 16-bit vectors.

mod feature_table;
mod kernel;
pub(super) mod lanes;
mod tagger;
mod transitions;
mod weights;

pub(super) use kernel::forward;
pub(crate) use tagger::LinearTagger;
pub(super) use transitions::Transitions;
pub(crate) use weights::index_features;
pub(super) use weights::{WeightRow, Weights};
