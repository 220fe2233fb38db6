//! The features that join several words, or draw on the rest of the document.

use std::hint::select_unpredictable;

use super::template::{Template, Templates};
use super::unspaced::unspaced_features;
use super::window::Window;
use super::word::{Traits, may_be_name};
use crate::kernel::prefetch;
use crate::lexicon::{Case, KeyId, Passage, mix};
use crate::text::Span;

const SEEN_IN_LOWER_CASE: u8 = 1;
const SEEN_CAPITALIZED: u8 = 2;
const SEEN_IN_CAPITALS: u8 = 4;

/// What a document shows about one key.
#[derive(Clone, Copy, Default)]
struct KeyUses {
    /// The document that the rest is about, so that the table is never cleared.
    stamp: u32,
    cases: u8,
    /// One more than each of the first two tokens that may be a name, outside headlines.
    anchors: [u32; 2],
}

/// A token's position in its sentence, its case, and the cases that its word has in the document.
pub(in crate::tagger) const SITUATIONS: usize = 3 * 5 * 8;

/// What the rest of the document shows about a token.
#[derive(Clone, Copy)]
pub(in crate::tagger) struct DocumentEvidence {
    situation: u8,
    /// One more than the anchor, or 0.
    anchor: u32,
}

impl DocumentEvidence {
    pub(in crate::tagger) fn situation(self) -> usize {
        self.situation.into()
    }

    /// Another use of the token's word, if that may be a name.
    pub(in crate::tagger) fn anchor(self) -> Option<usize> {
        (self.anchor as usize).checked_sub(1)
    }
}

impl KeyUses {
    /// One more than the first anchor that is not `token`, or 0.
    #[inline]
    fn anchor_for(self, token: usize) -> u32 {
        self.anchors[usize::from(self.anchors[0] as usize == token + 1)]
    }
}

/// How each word is used in the current document.
#[derive(Default)]
pub(super) struct DocumentContext {
    /// By word type: the little of its traits that is read for every token.
    kinds: Vec<(KeyId, Case)>,
    /// By key.
    uses: Vec<KeyUses>,
    /// By key, from 1: the stamp of the last document to have it in lower case. Other words stamp 0.
    lower_case: Vec<u32>,
    /// The same as `kinds`, by token.
    of_tokens: Vec<(KeyId, Case)>,
    /// The tokens that may be names.
    candidates: Vec<usize>,
    stamp: u32,
}

impl DocumentContext {
    /// Looks over the `tokens` that count as the document.
    pub(super) fn gather(&mut self, passage: &Passage<'_>, traits: &[Traits], tokens: Span) {
        if self.stamp == u32::MAX {
            *self = Self::default();
        }
        self.stamp += 1;
        let new_types = &traits[self.kinds.len()..];
        self.kinds.extend(new_types.iter().map(|traits| (traits.key_id, traits.case)));
        self.uses.resize(passage.lexicon.key_count(), KeyUses::default());
        self.lower_case.resize(passage.lexicon.key_count() + 1, 0);
        self.of_tokens.resize(passage.len(), (KeyId::new(0), Case::Other));
        self.candidates.resize(tokens.len() + 1, 0);
        // No branch depends on a word in these two loops, so the reads of many words overlap.
        let of_tokens = &mut self.of_tokens[tokens.range()];
        for (kind, word) in of_tokens.iter_mut().zip(&passage.words[tokens.range()]) {
            *kind = self.kinds[word.index()];
        }
        let mut count = 0;
        for (index, &(key, case)) in tokens.range().zip(&*of_tokens) {
            self.lower_case[select_unpredictable(case == Case::Lower, key.index() + 1, 0)] =
                self.stamp;
            self.candidates[count] = index;
            count += usize::from(may_be_name(case));
        }
        self.candidates.truncate(count);
        for &index in &self.candidates {
            let key = self.of_tokens[index].0.index();
            prefetch(&self.uses, key);
            prefetch(&self.lower_case, key + 1);
        }
        for &index in &self.candidates {
            let token = passage.tokens[index];
            let (key, case) = self.of_tokens[index];
            let uses = &mut self.uses[key.index()];
            if uses.stamp != self.stamp {
                *uses = KeyUses { stamp: self.stamp, ..KeyUses::default() };
            }
            if case != Case::Caseless && token.in_headline() {
                continue;
            }
            if !token.starts_sentence() {
                uses.cases |= if case == Case::Upper { SEEN_IN_CAPITALS } else { SEEN_CAPITALIZED };
            }
            if let Some(free) = uses.anchors.iter_mut().find(|anchor| **anchor == 0) {
                *free = index as u32 + 1;
            }
        }
    }

    /// The tokens of `sentence` that may be names.
    #[inline]
    pub(super) fn candidates_in(&self, sentence: Span) -> &[usize] {
        let before = |token: usize| self.candidates.partition_point(|&other| other < token);
        &self.candidates[before(sentence.start)..before(sentence.end)]
    }

    /// The cases that the document has `key` in, and its first uses that may be names.
    #[inline]
    fn uses_of(&self, key: KeyId) -> KeyUses {
        let mut uses = self.uses[key.index()];
        if uses.stamp != self.stamp {
            uses = KeyUses::default();
        }
        if self.lower_case[key.index() + 1] == self.stamp {
            uses.cases |= SEEN_IN_LOWER_CASE;
        }
        uses
    }

    #[inline]
    pub(super) fn evidence(&self, passage: &Passage<'_>, token: usize) -> DocumentEvidence {
        let (key, case) = self.of_tokens[token];
        let uses = self.uses_of(key);
        DocumentEvidence {
            situation: (position_of(passage, token) as u8 * 5 + case as u8) * 8 + uses.cases,
            anchor: if may_be_name(case) { uses.anchor_for(token) } else { 0 },
        }
    }

    /// Calls `emit` with each such feature of `token`. Returns its anchor: another use of its word.
    #[inline(always)]
    pub(super) fn features(
        &self,
        templates: Templates,
        window: &Window<'_>,
        token: usize,
        mut emit: impl FnMut(u64),
    ) -> Option<usize> {
        let own = &window.traits[window.passage.words[token].index()];
        let is_close_look = own.may_be_name() || templates.every_token;
        if templates.parts_of_speech {
            part_of_speech_features(window, token, is_close_look, &mut emit);
        }
        if !is_close_look {
            return None;
        }
        let [far_left, left, right, far_right] =
            [-2, -1, 1, 2].map(|offset| window.traits(token, offset));
        let position = position_of(window.passage, token);
        emit(mix([Template::ThreeShapes as u64 + position, left.shape, own.shape, right.shape]));
        if templates.every_token {
            line_features(window, token, &mut emit);
        }
        if !window.clues.is_empty() {
            gazetteer_features(window, token, &mut emit);
        }
        emit(mix([Template::LeftAndOwn as u64, left.key, own.key]));
        emit(mix([Template::OwnAndRight as u64, own.key, right.key]));
        emit(mix([Template::LeftAndShape as u64, left.key, own.shape]));
        emit(mix([Template::ShapeAndRight as u64, own.shape, right.key]));
        if own.is_unspaced || left.is_unspaced || right.is_unspaced {
            unspaced_features(window, token, &mut emit);
            return None;
        }
        emit(mix([Template::BothLeftAndShape as u64, far_left.key, left.key, own.shape]));
        emit(mix([Template::BothRightAndShape as u64, right.key, far_right.key, own.shape]));
        let uses = self.uses_of(own.key_id);
        emit(mix([
            Template::CasesInDocument as u64 + position,
            own.case as u64,
            uses.cases.into(),
        ]));
        if !own.may_be_name() {
            return None;
        }
        (uses.anchor_for(token) as usize).checked_sub(1)
    }
}

/// 0 in a headline, 2 at the start of any other sentence, and otherwise 1.
fn position_of(passage: &Passage<'_>, token: usize) -> u64 {
    let token = passage.tokens[token];
    if token.in_headline() { 0 } else { 1 + u64::from(token.starts_sentence()) }
}

/// Where a tagger reads several lines as one sentence, these show it where they meet.
fn line_features(window: &Window<'_>, token: usize, emit: &mut impl FnMut(u64)) {
    let own = window.traits(token, 0);
    for (template, after) in [(Template::StartsLine, token), (Template::EndsLine, token + 1)] {
        let is_inside = window.sentence.start < after && after < window.sentence.end;
        if is_inside && window.passage.tokens[after].starts_sentence() {
            emit(mix([template as u64]));
            emit(mix([template as u64, own.shape]));
            emit(mix([template as u64, own.key]));
        }
    }
}

fn gazetteer_features(window: &Window<'_>, token: usize, emit: &mut impl FnMut(u64)) {
    let listed = window.clues_around(window.clues, token);
    emit(mix([Template::Gazetteer as u64, listed[1]]));
    emit(mix([Template::GazetteerAround as u64, mix(listed)]));
}

fn part_of_speech_features(
    window: &Window<'_>,
    token: usize,
    in_full: bool,
    emit: &mut impl FnMut(u64),
) {
    let [far_left, left, own, right, far_right] = [-2, -1, 0, 1, 2].map(|offset| {
        let part = window.index(token, offset).and_then(|index| window.parts_of_speech.get(index));
        part.copied().unwrap_or(0)
    });
    let mut template = Template::PartsOfSpeech as u64;
    let mut next = || {
        template += 1;
        template - 1
    };
    for part in [left, own, right] {
        emit(mix([next(), part]));
    }
    if !in_full {
        return;
    }
    for part in [far_left, far_right] {
        emit(mix([next(), part]));
    }
    let parts = [far_left, left, own, right, far_right];
    for &[first, second] in parts.array_windows() {
        emit(mix([next(), first, second]));
    }
    for &[first, second, third] in parts.array_windows() {
        emit(mix([next(), first, second, third]));
    }
    let [left_word, word, right_word] = [-1, 0, 1].map(|offset| window.traits(token, offset).key);
    for (first, second) in
        [(left, word), (word, right), (left_word, own), (own, right_word), (word, own)]
    {
        emit(mix([next(), first, second]));
    }
}

/// The tokens left and right of `anchor`, within its sentence.
pub(in crate::tagger) fn beside(passage: &Passage<'_>, anchor: usize) -> [Option<usize>; 2] {
    [
        passage.continues_at(anchor).then(|| anchor - 1),
        passage.continues_at(anchor + 1).then_some(anchor + 1),
    ]
}
