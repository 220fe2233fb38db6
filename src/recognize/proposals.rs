//! One tagger's work on a document: its phrases and, when asked, its posteriors.

use crate::lexicon::{Mention, Passage};
use crate::rules::{Chart, Phrase};
use crate::tagger::{AnyCache, AnyTagger, Lattice, Posteriors, Tagger, Task};
use crate::text::{Crossing, Span};

/// It serves one tagger and one lexicon.
#[derive(Default)]
pub(super) struct Proposals {
    pub(super) found: Vec<Mention>,
    cache: AnyCache,
    /// For each token, whether the tagger must leave it alone.
    taken: Vec<bool>,
    /// What the tagger reads as sentences, if it crosses lines.
    joined: Option<Vec<Span>>,
    lattice: Lattice,
    posteriors: Posteriors,
    /// The sentence and the temperature that `posteriors` is of.
    current: Option<(usize, f32)>,
}

impl Proposals {
    /// Has the tagger keep clear of those live phrases of `chart` that `stand`.
    pub(super) fn avoid(&mut self, chart: &Chart, tokens: usize, stands: impl Fn(&Phrase) -> bool) {
        self.taken.clear();
        self.taken.resize(tokens, false);
        for phrase in chart.history() {
            if phrase.ended_by.is_none() && stands(phrase) {
                self.taken[phrase.span.range()].fill(true);
            }
        }
    }

    pub(super) fn run(
        &mut self,
        tagger: &AnyTagger,
        crossing: Crossing,
        passage: Passage<'_>,
        parts_of_speech: &[u64],
    ) {
        self.found.clear();
        self.current = None;
        self.joined = (crossing != Crossing::Nothing)
            .then(|| crossing.join(passage.tokens, passage.sentences));
        let sentences = self.joined.as_deref().unwrap_or(passage.sentences);
        let passage = Passage { sentences, ..passage };
        let parts_of_speech = if tagger.uses_parts_of_speech() { parts_of_speech } else { &[] };
        let task = Task { passage, taken: &self.taken, parts_of_speech };
        tagger.tag(&task, &mut self.cache, &mut self.found);
    }

    /// Those of the sentence that holds `token`, in the passage that was last run on.
    pub(super) fn posteriors(
        &mut self,
        tagger: &AnyTagger,
        temperature: f32,
        passage: Passage<'_>,
        token: usize,
    ) -> &Posteriors {
        let sentences = self.joined.as_deref().unwrap_or(passage.sentences);
        let passage = Passage { sentences, ..passage };
        let wanted = (passage.sentence_index(token), temperature);
        if self.current.replace(wanted) != Some(wanted) {
            tagger.score(&passage, wanted.0, &mut self.cache, &mut self.lattice);
            self.lattice.constrain(&passage, &self.taken);
            self.posteriors.fill(&self.lattice, temperature);
        }
        &self.posteriors
    }
}
