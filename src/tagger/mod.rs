//! The statistical taggers, behind one trait.

mod lattice;
mod posteriors;
mod tag;

pub(crate) use lattice::Lattice;
pub(crate) use posteriors::Posteriors;
pub(crate) use tag::{Role, Tag, push_mentions};

use crate::lexicon::{Mention, Passage};

/// A training document. All the examples of one training share a `Lexicon`.
#[derive(Clone, Copy)]
pub(crate) struct Example<'a> {
    pub(crate) passage: Passage<'a>,
    /// In order, not overlapping, each inside one sentence.
    pub(crate) gold: &'a [Mention],
}

/// Proposes labelled phrases. Its classes are the model's labels, and `LabelId::NONE` for no name.
pub(crate) trait Tagger: Send + Sync {
    /// What a thread keeps between documents: scores for each word type, and scratch space.
    /// It serves one tagger and one `Lexicon`, which may grow.
    type Cache: Default + Send;

    /// Appends the likeliest phrases of `passage` to `found`, in order.
    ///
    /// None holds a token that is `taken`, or starts or ends inside a token that a corpus gave.
    fn tag(
        &self,
        passage: &Passage<'_>,
        taken: &[bool],
        cache: &mut Self::Cache,
        found: &mut Vec<Mention>,
    );

    /// Fills `lattice` with the scores that `tag` maximised over one sentence of the passage that it
    /// last tagged with this `cache`, before any token is ruled out.
    fn score(
        &self,
        passage: &Passage<'_>,
        sentence: usize,
        cache: &mut Self::Cache,
        lattice: &mut Lattice,
    );
}
