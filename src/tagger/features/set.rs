//! All that a model needs to work out a token's features, and what a thread keeps while it does.

use super::context::{DocumentContext, DocumentEvidence};
use super::segmenter::{Segmenter, given_starts, has_given_words};
use super::template::Templates;
use super::window::Window;
use super::word::{Traits, WordFeatures};
use crate::lexicon::Passage;
use crate::sections::stored_fields;
use crate::tagger::Task;
use crate::tagger::lists::{Clues, Lists};
use crate::text::Span;

#[derive(Clone, Debug)]
pub(in crate::tagger) struct FeatureSet {
    pub(super) templates: Templates,
    pub(in crate::tagger) words: WordFeatures,
    pub(super) segmenter: Option<Segmenter>,
    pub(super) gazetteer: Option<Lists>,
    pub(super) unspaced_lists: Option<Lists>,
}

stored_fields!(FeatureSet {
    templates: "templates",
    words: "words",
    segmenter: "segmenter",
    gazetteer: "gazetteer",
    unspaced_lists: "unspaced-lists",
});

#[derive(Default)]
pub(in crate::tagger) struct FeatureCache {
    /// By word type.
    pub(in crate::tagger) traits: Vec<Traits>,
    pub(super) context: DocumentContext,
    pub(super) parts_of_speech: Vec<u64>,
    pub(super) word_starts: Vec<bool>,
    piece_starts: Vec<bool>,
    pub(super) clues: Vec<Clues>,
    listed: Vec<Clues>,
}

impl FeatureCache {
    #[inline]
    pub(in crate::tagger) fn evidence(
        &self,
        passage: &Passage<'_>,
        token: usize,
    ) -> DocumentEvidence {
        self.context.evidence(passage, token)
    }

    /// A document with no unspaced script has no `piece_starts`, and need not be searched for `lists`.
    pub(super) fn note_unspaced(
        &mut self,
        passage: &Passage<'_>,
        piece_starts: &[bool],
        lists: Option<&Lists>,
    ) {
        piece_starts.clone_into(&mut self.piece_starts);
        self.listed.clear();
        if let Some(lists) = lists.filter(|_| !piece_starts.is_empty()) {
            lists.fill(passage, &mut self.listed);
        }
    }

    pub(super) fn window<'a>(&'a self, passage: &'a Passage<'a>, sentence: Span) -> Window<'a> {
        Window {
            passage,
            traits: &self.traits,
            parts_of_speech: &self.parts_of_speech,
            word_starts: &self.word_starts,
            piece_starts: &self.piece_starts,
            clues: &self.clues,
            listed: &self.listed,
            sentence,
        }
    }
}

impl FeatureSet {
    pub(in crate::tagger) fn uses_parts_of_speech(&self) -> bool {
        self.templates.parts_of_speech
    }

    /// Looks over a new document. The cache must have the traits of all its word types.
    pub(in crate::tagger) fn start_document(
        &self,
        task: &Task<'_>,
        piece_starts: &[bool],
        cache: &mut FeatureCache,
    ) {
        let passage = &task.passage;
        cache.context.gather(passage, &cache.traits, Span::new(0, passage.len()));
        task.parts_of_speech.clone_into(&mut cache.parts_of_speech);
        if let Some(gazetteer) = &self.gazetteer {
            gazetteer.fill(passage, &mut cache.clues);
        }
        cache.word_starts.clear();
        if let Some(segmenter) = &self.segmenter {
            if has_given_words(passage, &cache.traits) {
                cache.word_starts.extend(given_starts(passage));
            } else {
                segmenter.guess_starts(passage, &cache.traits, &mut cache.word_starts);
            }
        }
        cache.note_unspaced(passage, piece_starts, self.unspaced_lists.as_ref());
    }

    /// Calls `emit` with each feature that joins words and its token, and `anchored` with each token
    /// that has an anchor and that anchor.
    #[inline(always)]
    pub(in crate::tagger) fn joint_features(
        &self,
        passage: &Passage<'_>,
        sentence: Span,
        cache: &FeatureCache,
        mut emit: impl FnMut(u64, usize),
        mut anchored: impl FnMut(usize, usize),
    ) {
        let window = cache.window(passage, sentence);
        let templates = self.templates;
        let (all, candidates) = if templates.every_token || templates.parts_of_speech {
            (sentence.range(), &[][..])
        } else {
            (0..0, cache.context.candidates_in(sentence))
        };
        for token in all.chain(candidates.iter().copied()) {
            let emit = |feature| emit(feature, token);
            if let Some(anchor) = cache.context.features(templates, &window, token, emit) {
                anchored(token, anchor);
            }
        }
    }
}
