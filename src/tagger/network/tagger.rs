//! Tags with a trained network.

use super::doubt::SureLeads;
use super::hidden::{HiddenCache, HiddenLayer};
use super::inputs::{Pieces, TokenInput, input_width};
use crate::lexicon::{Mention, Passage, WordVectors};
use crate::sections::stored_fields;
use crate::tagger::linear::lanes::blocks_for;
use crate::tagger::linear::{LinearCache, LinearTagger};
use crate::tagger::{Lattice, Tagger, Task};
use crate::text::Span;

/// The products of so many tokens are fetched from memory together.
const BATCH_TOKENS: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub(crate) linear: LinearTagger,
    pub(crate) vectors: WordVectors,
    pub(super) hidden: HiddenLayer,
    pub(super) sure_leads: SureLeads,
}

stored_fields!(Network {
    linear: "linear",
    vectors: "vectors",
    hidden: "hidden",
    sure_leads: "sure-leads",
});

#[derive(Default)]
pub(crate) struct NetworkCache {
    linear: LinearCache,
    pieces: Pieces,
    hidden: HiddenCache,
    /// The positions in the sentence at which the hidden layer is asked.
    doubtful: Vec<usize>,
    inputs: Vec<TokenInput>,
}

impl Network {
    pub(crate) fn hidden_units(&self) -> usize {
        self.hidden.units()
    }

    fn emit(&self, passage: &Passage<'_>, sentence: Span, cache: &mut NetworkCache) {
        let NetworkCache { linear, pieces, hidden, doubtful, inputs } = cache;
        let classes = self.linear.classes();
        let blocks = blocks_for(classes);
        self.linear.emit(passage, sentence, linear);
        self.sure_leads.find_doubtful(classes, self.linear.scale(), &linear.scores, doubtful);
        for positions in doubtful.chunks(BATCH_TOKENS) {
            inputs.clear();
            for token in positions.iter().map(|position| sentence.start + position) {
                inputs.push(pieces.input(
                    passage,
                    sentence,
                    token,
                    linear.features.evidence(passage, token),
                ));
            }
            self.hidden.prepare(&self.vectors, passage.lexicon.words(), inputs, hidden);
            for (index, position) in positions.iter().enumerate() {
                self.hidden.add_scores(
                    index,
                    hidden,
                    &mut linear.scores[position * blocks..][..blocks],
                );
            }
        }
    }
}

impl Tagger for Network {
    type Cache = NetworkCache;

    fn is_sound(&self, classes: usize) -> bool {
        self.linear.is_sound(classes)
            && self.vectors.is_sound()
            && self.hidden.is_sound(input_width(&self.vectors), blocks_for(classes))
    }

    fn tag(&self, task: &Task<'_>, cache: &mut NetworkCache, found: &mut Vec<Mention>) {
        cache.pieces.cut(&self.vectors, &task.passage);
        self.linear.start_document(task, &cache.pieces.starts, &mut cache.linear);
        for &sentence in task.passage.sentences {
            self.emit(&task.passage, sentence, cache);
            self.linear.decode(task, sentence, &mut cache.linear, found);
        }
    }

    fn score(
        &self,
        passage: &Passage<'_>,
        sentence: usize,
        cache: &mut NetworkCache,
        lattice: &mut Lattice,
    ) {
        let sentence = passage.sentences[sentence];
        self.emit(passage, sentence, cache);
        self.linear.fill_lattice(sentence, &cache.linear, lattice);
    }
}
