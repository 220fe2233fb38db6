//! A linear-chain CRF (Lafferty, McCallum and Pereira, 2001) whose scores are the sum of two parts: the
//! sparse features of a linear tagger, and one hidden layer over the vectors of the words around a token.

mod base;
mod crf;
mod dense;
mod doubt;
mod examples;
mod hidden;
mod inputs;
mod optimisers;
mod pass;
mod products;
mod schedule;
mod sparse;
mod tagger;
mod train;

#[cfg(test)]
mod tests;

pub(crate) use base::Base;
pub(crate) use schedule::usual_epochs;
pub(crate) use tagger::Network;
pub(crate) use train::{NetworkSettings, train_network};
