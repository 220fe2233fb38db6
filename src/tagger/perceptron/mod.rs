//! An HMM whose weights come from the averaged structured perceptron (Collins, "Discriminative
//! training methods for hidden Markov models", 2002).
//!
//! Nearly every feature depends on one word, so the weights are summed once for each word type, and
//! a token then costs five vector additions.

mod buckets;
mod context;
mod data;
mod kernel;
mod segmenter;
mod train;
mod transitions;
mod weights;
mod word;

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::lists::{Clues, Lists};
use super::{Lattice, Tag, Tagger, Task, push_mentions};
use crate::lexicon::{Mention, Passage};
use crate::text::Span;
use context::{Context, Templates, View, beside};
use kernel::{Block, LANES, NEVER, add_blocks, prefetch};
use segmenter::Segmenter;
pub(crate) use train::Regimen;
use transitions::{Transitions, blocks_for, lane_of};
use weights::Weights;
pub(crate) use word::Knowledge;
use word::{LEFT_OF_ANCHOR, RIGHT_OF_ANCHOR, SLOTS, Traits};

/// About a sentence, in tokens.
const LOOK_AHEAD: usize = 28;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Perceptron {
    classes: usize,
    templates: Templates,
    pub(crate) knowledge: Knowledge,
    segmenter: Option<Segmenter>,
    gazetteer: Option<Lists>,
    weights: Weights,
    /// By the later tag, then the earlier.
    matrix: Vec<i16>,
    /// What the stored weights are divided by, to give the scores of a lattice.
    scale: f32,
    #[serde(skip)]
    transitions: OnceLock<Transitions>,
}

#[derive(Default)]
pub(crate) struct Cache {
    traits: Vec<Traits>,
    /// The padding word and then each word type, with a row of blocks for each slot.
    sums: Vec<Block>,
    context: Context,
    parts_of_speech: Vec<u64>,
    word_starts: Vec<bool>,
    clues: Vec<Clues>,
    /// The features of a new word type, each with its slots.
    of_word: Vec<(u64, u8)>,
    /// The features that join words, each with its token's place in the sentence.
    joint: Vec<(u64, usize)>,
    /// Where the sums of each word of a padded sentence start.
    window: Vec<usize>,
    scores: Vec<Block>,
    live: Vec<(usize, i16)>,
    path: Vec<Tag>,
}

impl Perceptron {
    pub(crate) fn uses_parts_of_speech(&self) -> bool {
        self.templates.parts_of_speech
    }

    fn transitions(&self) -> &Transitions {
        self.transitions.get_or_init(|| Transitions::new(self.classes, self.matrix.clone()))
    }

    fn sum_new_types(&self, passage: &Passage<'_>, cache: &mut Cache) {
        let size = SLOTS * blocks_for(self.classes);
        if cache.sums.is_empty() {
            cache.sums.resize(size, [0; LANES]);
            Knowledge::padding_features(self.weights.noter(false, &mut cache.of_word));
            self.weights.add_of_word(&mut cache.of_word, &mut cache.sums);
        }
        for word in &passage.lexicon.words()[cache.traits.len()..] {
            let start = cache.sums.len();
            cache.sums.resize(start + size, [0; LANES]);
            let note = self.weights.noter(false, &mut cache.of_word);
            cache.traits.push(self.knowledge.features(word, note));
            self.weights.add_of_word(&mut cache.of_word, &mut cache.sums[start..]);
        }
    }

    /// Leaves each token's score for each tag in `cache.scores`.
    fn emit(&self, passage: &Passage<'_>, sentence: Span, cache: &mut Cache) {
        match blocks_for(self.classes) {
            // Most models have four labels or fewer, and a constant unrolls their loops.
            1 => self.emit_blocks(1, passage, sentence, cache),
            blocks => self.emit_blocks(blocks, passage, sentence, cache),
        }
    }

    #[inline(always)]
    fn emit_blocks(&self, blocks: usize, passage: &Passage<'_>, sentence: Span, cache: &mut Cache) {
        let Cache {
            traits,
            sums,
            context,
            parts_of_speech,
            word_starts,
            clues,
            joint,
            window,
            scores,
            ..
        } = cache;
        let start_of = |token: usize| (passage.words[token].index() + 1) * SLOTS * blocks;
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
        let view = View { passage, traits, parts_of_speech, word_starts, clues, sentence };
        let mut note = self.weights.noter(true, joint);
        for token in
            sentence.range().filter(|&token| context.may_have_features(self.templates, token))
        {
            let place = (token - sentence.start) * blocks;
            let Some(anchor) =
                context.features(self.templates, &view, token, |feature| note(feature, place))
            else {
                continue;
            };
            for (neighbour, slot) in
                beside(passage, anchor).into_iter().zip([LEFT_OF_ANCHOR, RIGHT_OF_ANCHOR])
            {
                add_blocks(
                    &mut scores[place..][..blocks],
                    &sums[neighbour.map_or(0, start_of) + slot * blocks..],
                );
            }
        }
        drop(note);
        // The next sentence's sums can be on their way while this one is finished.
        for word in passage.words[sentence.end..].iter().take(LOOK_AHEAD) {
            let start = (word.index() + 1) * SLOTS * blocks;
            [0, 2, 4].into_iter().for_each(|slot| prefetch(sums, start + slot * blocks));
            prefetch(traits, word.index());
        }
        self.weights.add_joint(joint, blocks, scores);
    }
}

/// Rules out the tags that `Tag::is_allowed` refuses.
fn constrain(passage: &Passage<'_>, taken: &[bool], sentence: Span, scores: &mut [Block]) {
    let blocks = scores.len() / sentence.len();
    for (token, row) in sentence.range().zip(scores.chunks_exact_mut(blocks)) {
        let is_taken = taken.get(token).is_some_and(|&taken| taken);
        let (may_start, may_end) = (passage.is_boundary(token), passage.is_boundary(token + 1));
        if is_taken || !may_start || !may_end {
            let allowed = [may_start, true, may_end, may_start && may_end];
            for (lanes, allowed) in
                row.as_flattened_mut().chunks_exact_mut(4).zip(allowed.into_iter().cycle())
            {
                if is_taken || !allowed {
                    lanes.fill(NEVER);
                }
            }
        }
    }
}

impl Tagger for Perceptron {
    type Cache = Cache;

    fn is_sound(&self, classes: usize) -> bool {
        self.classes == classes
            && self.matrix.len() == Tag::count(classes).pow(2)
            && self.weights.is_sound(blocks_for(classes))
            && self.scale.is_normal()
    }

    fn tag(&self, task: &Task<'_>, cache: &mut Cache, found: &mut Vec<Mention>) {
        let (passage, transitions) = (&task.passage, self.transitions());
        self.sum_new_types(passage, cache);
        cache.context.gather(passage, &cache.traits, Span::new(0, passage.len()));
        task.parts_of_speech.clone_into(&mut cache.parts_of_speech);
        if let Some(gazetteer) = &self.gazetteer {
            gazetteer.fill(passage, &mut cache.clues);
        }
        cache.word_starts.clear();
        match &self.segmenter {
            Some(_) if segmenter::has_given_words(passage, &cache.traits) => {
                cache.word_starts.extend(segmenter::given_starts(passage))
            }
            Some(segmenter) => {
                segmenter.guess_starts(passage, &cache.traits, &mut cache.word_starts)
            }
            None => {}
        }
        for &sentence in passage.sentences {
            self.emit(passage, sentence, cache);
            constrain(passage, task.taken, sentence, &mut cache.scores);
            kernel::forward(transitions, &mut cache.scores, &mut cache.live);
            transitions.trace_back(&cache.scores, &mut cache.path);
            push_mentions(cache.path.iter().copied(), sentence.start, found);
        }
    }

    fn score(
        &self,
        passage: &Passage<'_>,
        sentence: usize,
        cache: &mut Cache,
        lattice: &mut Lattice,
    ) {
        let sentence = passage.sentences[sentence];
        self.emit(passage, sentence, cache);
        lattice.reset(sentence, self.classes, false);
        for (score, &weight) in lattice.transitions.iter_mut().zip(&self.matrix) {
            *score = f32::from(weight) / self.scale;
        }
        for (position, row) in cache.scores.chunks_exact(blocks_for(self.classes)).enumerate() {
            for (tag, score) in Tag::all(self.classes).zip(lattice.emissions_mut(position)).skip(1)
            {
                *score = f32::from(row.as_flattened()[lane_of(tag)]) / self.scale;
            }
        }
    }
}
