//! Whichever tagger a model has.

use serde::{Deserialize, Serialize};

use super::{Chunk, Lattice, Nymble, Perceptron, Tagger, Task};
use crate::lexicon::{Mention, Passage};

/// Models store the variant's number, so new ones go at the end.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum AnyTagger {
    Nymble(Box<Nymble>),
    Chunk(Box<Chunk>),
    Perceptron(Box<Perceptron>),
}

#[derive(Default)]
pub(crate) struct AnyCache {
    nymble: <Nymble as Tagger>::Cache,
    chunk: <Chunk as Tagger>::Cache,
    perceptron: <Perceptron as Tagger>::Cache,
}

impl AnyTagger {
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Nymble(_) => "nymble",
            Self::Chunk(_) => "chunk",
            Self::Perceptron(_) => "perceptron",
        }
    }

    pub(crate) fn uses_parts_of_speech(&self) -> bool {
        matches!(self, Self::Perceptron(tagger) if tagger.uses_parts_of_speech())
    }
}

impl Tagger for AnyTagger {
    type Cache = AnyCache;

    fn is_sound(&self, classes: usize) -> bool {
        match self {
            Self::Nymble(tagger) => tagger.is_sound(classes),
            Self::Chunk(tagger) => tagger.is_sound(classes),
            Self::Perceptron(tagger) => tagger.is_sound(classes),
        }
    }

    fn tag(&self, task: &Task<'_>, cache: &mut AnyCache, found: &mut Vec<Mention>) {
        match self {
            Self::Nymble(tagger) => tagger.tag(task, &mut cache.nymble, found),
            Self::Chunk(tagger) => tagger.tag(task, &mut cache.chunk, found),
            Self::Perceptron(tagger) => tagger.tag(task, &mut cache.perceptron, found),
        }
    }

    fn score(
        &self,
        passage: &Passage<'_>,
        sentence: usize,
        cache: &mut AnyCache,
        lattice: &mut Lattice,
    ) {
        match self {
            Self::Nymble(tagger) => tagger.score(passage, sentence, &mut cache.nymble, lattice),
            Self::Chunk(tagger) => tagger.score(passage, sentence, &mut cache.chunk, lattice),
            Self::Perceptron(tagger) => {
                tagger.score(passage, sentence, &mut cache.perceptron, lattice)
            }
        }
    }
}
