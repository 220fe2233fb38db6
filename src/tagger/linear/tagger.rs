//! Scores and decodes a sentence.
//!
//! Nearly every feature depends on one word, so the weights are summed once for each word type, and
//! a token then costs five vector additions.

use std::sync::OnceLock;

use super::kernel::{forward, prefetch};
use super::lanes::{Block, LANES, NEVER, add_blocks, blocks_for, lane_of};
use super::transitions::Transitions;
use super::weights::Weights;
use crate::lexicon::{Mention, Passage};
use crate::sections::{Array, stored_fields};
use crate::tagger::features::{
    FeatureCache, FeatureSet, LEFT_OF_ANCHOR, RIGHT_OF_ANCHOR, SLOTS, WordFeatures, beside,
};
use crate::tagger::{Lattice, Tag, Tagger, Task, push_mentions};
use crate::text::Span;

/// About a sentence, in tokens.
const LOOK_AHEAD: usize = 28;

#[derive(Clone, Debug)]
pub(crate) struct LinearTagger {
    classes: usize,
    features: FeatureSet,
    weights: Weights,
    /// By the later tag, then the earlier.
    matrix: Array<i16>,
    /// What the stored weights are divided by, to give the scores of a lattice.
    scale: f32,
    transitions: OnceLock<Transitions>,
}

stored_fields!(LinearTagger {
    classes: "classes",
    features: "features",
    weights: "weights",
    matrix: "transitions",
    scale: "scale",
} derived { transitions });

#[derive(Default)]
pub(crate) struct LinearCache {
    pub(in crate::tagger) features: FeatureCache,
    /// The padding word and then each word type, with a row of blocks for each slot.
    sums: Vec<Block>,
    /// The features of a new word type, each with its slots.
    of_word: Vec<(u64, u8)>,
    /// The features that join words, each with its token's place in the sentence.
    joint: Vec<(u64, usize)>,
    /// Where the sums of each word of a padded sentence start.
    window: Vec<usize>,
    pub(in crate::tagger) scores: Vec<Block>,
    live: Vec<(usize, i16)>,
    path: Vec<Tag>,
}

impl LinearTagger {
    pub(in crate::tagger) fn new(
        classes: usize,
        features: FeatureSet,
        weights: Weights,
        matrix: Vec<i16>,
        scale: f32,
    ) -> Self {
        Self {
            classes,
            features,
            weights,
            matrix: matrix.into(),
            scale,
            transitions: OnceLock::new(),
        }
    }

    pub(crate) fn uses_parts_of_speech(&self) -> bool {
        self.features.uses_parts_of_speech()
    }

    pub(crate) fn word_features(&self) -> &WordFeatures {
        &self.features.words
    }

    pub(in crate::tagger) fn features(&self) -> &FeatureSet {
        &self.features
    }

    pub(in crate::tagger) fn classes(&self) -> usize {
        self.classes
    }

    pub(in crate::tagger) fn scale(&self) -> f32 {
        self.scale
    }

    pub(in crate::tagger) fn transition(&self, from: Tag, to: Tag) -> f32 {
        f32::from(self.matrix[to.index() * Tag::count(self.classes) + from.index()]) / self.scale
    }

    /// Each row of weights, with its feature's key and its slot.
    pub(in crate::tagger) fn rows(&self) -> impl Iterator<Item = (u64, usize, &[i8])> {
        self.weights.rows(blocks_for(self.classes) * LANES)
    }

    /// `piece_starts` are as for `FeatureSet::start_document`.
    pub(in crate::tagger) fn start_document(
        &self,
        task: &Task<'_>,
        piece_starts: &[bool],
        cache: &mut LinearCache,
    ) {
        let size = SLOTS * blocks_for(self.classes);
        if cache.sums.is_empty() {
            cache.sums.resize(size, [0; LANES]);
            WordFeatures::of_padding(self.weights.word_noter(&mut cache.of_word));
            self.weights.add_of_word(&mut cache.of_word, &mut cache.sums);
        }
        for word in &task.passage.lexicon.words()[cache.features.traits.len()..] {
            let start = cache.sums.len();
            cache.sums.resize(start + size, [0; LANES]);
            let traits = self.features.words.of(word, self.weights.word_noter(&mut cache.of_word));
            cache.features.traits.push(traits);
            self.weights.add_of_word(&mut cache.of_word, &mut cache.sums[start..]);
        }
        self.features.start_document(task, piece_starts, &mut cache.features);
    }

    /// Leaves each token's score for each tag in `cache.scores`.
    pub(in crate::tagger) fn emit(
        &self,
        passage: &Passage<'_>,
        sentence: Span,
        cache: &mut LinearCache,
    ) {
        match blocks_for(self.classes) {
            // Most models have four labels or fewer, and a constant unrolls their loops.
            1 => self.emit_blocks(1, passage, sentence, cache),
            blocks => self.emit_blocks(blocks, passage, sentence, cache),
        }
    }

    #[inline(always)]
    fn emit_blocks(
        &self,
        blocks: usize,
        passage: &Passage<'_>,
        sentence: Span,
        cache: &mut LinearCache,
    ) {
        let LinearCache { features, sums, joint, window, scores, .. } = cache;
        let start_of = |token: usize| (passage.words[token].index() + 1) * SLOTS * blocks;
        let place_of = |token: usize| (token - sentence.start) * blocks;
        window.clear();
        window.extend([0, 0]);
        window.extend(sentence.range().map(start_of));
        window.extend([0, 0]);
        scores.resize(sentence.len() * blocks, [0; LANES]);
        for (around, row) in window.array_windows::<5>().zip(scores.chunks_exact_mut(blocks)) {
            for (block, score) in row.iter_mut().enumerate() {
                let mut sum = [sums[around[0] + block]];
                for slot in 1..5 {
                    add_blocks(&mut sum, &[sums[around[slot] + slot * blocks + block]]);
                }
                *score = sum[0];
            }
        }
        let mut note = self.weights.joint_noter(joint);
        let add_anchor = |token: usize, anchor: usize| {
            let row = &mut scores[place_of(token)..][..blocks];
            let [left, right] = beside(passage, anchor);
            add_blocks(row, &sums[left.map_or(0, start_of) + LEFT_OF_ANCHOR * blocks..]);
            add_blocks(row, &sums[right.map_or(0, start_of) + RIGHT_OF_ANCHOR * blocks..]);
        };
        let add_feature = move |feature, token| note(feature, place_of(token));
        self.features.joint_features(passage, sentence, features, add_feature, add_anchor);
        // The next sentence's sums can be on their way while this one is finished.
        for word in passage.words[sentence.end..].iter().take(LOOK_AHEAD) {
            let start = (word.index() + 1) * SLOTS * blocks;
            for slot in [0, 2, 4] {
                prefetch(sums, start + slot * blocks);
            }
            prefetch(&features.traits, word.index());
        }
        self.weights.add_joint(joint, blocks, scores);
    }

    /// Appends the best phrases under `cache.scores`.
    pub(in crate::tagger) fn decode(
        &self,
        task: &Task<'_>,
        sentence: Span,
        cache: &mut LinearCache,
        found: &mut Vec<Mention>,
    ) {
        let transitions =
            self.transitions.get_or_init(|| Transitions::new(self.classes, &self.matrix));
        constrain(task, sentence, &mut cache.scores);
        forward(transitions, &mut cache.scores, &mut cache.live);
        transitions.trace_back(&cache.scores, &mut cache.path);
        push_mentions(cache.path.iter().copied(), sentence.start, found);
    }

    pub(in crate::tagger) fn fill_lattice(
        &self,
        sentence: Span,
        cache: &LinearCache,
        lattice: &mut Lattice,
    ) {
        lattice.reset(sentence, self.classes, false);
        for (score, &weight) in lattice.transitions.iter_mut().zip(self.matrix.iter()) {
            *score = f32::from(weight) / self.scale;
        }
        for (position, row) in cache.scores.chunks_exact(blocks_for(self.classes)).enumerate() {
            let emissions = lattice.emissions_mut(position);
            for tag in Tag::all(self.classes).skip(1) {
                emissions[tag.index()] = f32::from(row.as_flattened()[lane_of(tag)]) / self.scale;
            }
        }
    }
}

/// Rules out the tags that `Tag::is_allowed` refuses.
fn constrain(task: &Task<'_>, sentence: Span, scores: &mut [Block]) {
    let blocks = scores.len() / sentence.len();
    for (token, row) in sentence.range().zip(scores.chunks_exact_mut(blocks)) {
        let is_taken = task.taken.get(token).is_some_and(|&taken| taken);
        let may_start = task.passage.is_boundary(token);
        let may_end = task.passage.is_boundary(token + 1);
        if !is_taken && may_start && may_end {
            continue;
        }
        let by_role = [may_start, true, may_end, may_start && may_end].into_iter().cycle();
        for (lanes, is_allowed) in row.as_flattened_mut().chunks_exact_mut(4).zip(by_role) {
            if is_taken || !is_allowed {
                lanes.fill(NEVER);
            }
        }
    }
}

impl Tagger for LinearTagger {
    type Cache = LinearCache;

    fn is_sound(&self, classes: usize) -> bool {
        self.classes == classes
            && self.matrix.len() == Tag::count(classes).pow(2)
            && self.weights.is_sound()
            && self.scale.is_normal()
            && self.scale > 0.0
    }

    fn tag(&self, task: &Task<'_>, cache: &mut LinearCache, found: &mut Vec<Mention>) {
        self.start_document(task, &[], cache);
        for &sentence in task.passage.sentences {
            self.emit(&task.passage, sentence, cache);
            self.decode(task, sentence, cache, found);
        }
    }

    fn score(
        &self,
        passage: &Passage<'_>,
        sentence: usize,
        cache: &mut LinearCache,
        lattice: &mut Lattice,
    ) {
        let sentence = passage.sentences[sentence];
        self.emit(passage, sentence, cache);
        self.fill_lattice(sentence, cache, lattice);
    }
}
