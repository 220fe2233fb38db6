//! A tagger whose scores are sums of the weights of sparse features, in 16-bit vectors.

mod feature_table;
pub(super) mod lanes;
mod strongest;
mod sums;
mod tagger;
mod transitions;
mod viterbi;
mod weights;

pub(super) use feature_table::key_of;
pub(crate) use strongest::MAX_ROWS;
pub(super) use strongest::{StrongestRows, strength};
pub(crate) use tagger::LinearTagger;
pub(super) use tagger::{LinearCache, batches};
pub(super) use transitions::Transitions;
pub(super) use viterbi::forward;
pub(crate) use weights::index_features;
pub(super) use weights::{WeightRow, Weights};
