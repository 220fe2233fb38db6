//! The features that join several words, or draw on the rest of the document.

use serde::{Deserialize, Serialize};

use super::segmenter::word_hash;
use super::word::{Traits, may_be_name};
use crate::lexicon::{Case, KeyId, Passage, mix};
use crate::tagger::lists::{Clue, Clues};
use crate::text::Span;

/// Which of these features a model has.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Templates {
    /// Its phrases are often in lower case, so no token is too plain to look at closely.
    pub(super) every_token: bool,
    pub(super) parts_of_speech: bool,
}

/// What a document shows about one key.
#[derive(Clone, Copy, Default)]
struct Uses {
    /// The document that the rest is about, so that the table is never cleared.
    stamp: u32,
    cases: u8,
    /// One more than each of the first two tokens that may be a name, outside headlines.
    anchors: [u32; 2],
}

#[derive(Default)]
pub(super) struct Context {
    /// By word type: the little of its traits that is read for every token.
    kinds: Vec<(KeyId, Case)>,
    /// By key.
    uses: Vec<Uses>,
    /// By key: the stamp of the last document to have it in lower case.
    lower_case: Vec<u32>,
    /// The tokens that may be names, as flags and as a list.
    is_candidate: Vec<bool>,
    candidates: Vec<usize>,
    stamp: u32,
}

/// A sentence, with the traits of every word type and the hash of every token's part of speech.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) passage: &'a Passage<'a>,
    pub(super) traits: &'a [Traits],
    pub(super) parts_of_speech: &'a [u64],
    /// For each token, whether a word starts there; empty unless the model has a segmenter.
    pub(super) word_starts: &'a [bool],
    /// For each token; empty unless the model has a gazetteer.
    pub(super) clues: &'a [Clues],
    pub(super) sentence: Span,
}

impl View<'_> {
    fn index(&self, token: usize, offset: isize) -> Option<usize> {
        Some(token.wrapping_add_signed(offset))
            .filter(|index| self.sentence.range().contains(index))
    }

    fn traits(&self, token: usize, offset: isize) -> &Traits {
        self.index(token, offset)
            .map_or(&Traits::PADDING, |index| &self.traits[self.passage.words[index].index()])
    }
}

impl Context {
    /// Looks over the `tokens` that count as the document.
    pub(super) fn gather(&mut self, passage: &Passage<'_>, traits: &[Traits], tokens: Span) {
        self.stamp = self.stamp.checked_add(1).unwrap_or_else(|| {
            self.uses.clear();
            self.lower_case.clear();
            1
        });
        self.uses.resize(passage.lexicon.key_count(), Uses::default());
        self.kinds
            .extend(traits[self.kinds.len()..].iter().map(|traits| (traits.key_id, traits.case)));
        self.lower_case.resize(passage.lexicon.key_count(), 0);
        self.is_candidate.resize(passage.len(), false);
        self.candidates.resize(tokens.len() + 1, 0);
        // No branch depends on a word here, so the reads of many words overlap.
        let mut count = 0;
        for index in tokens.range() {
            let (key, case) = self.kinds[passage.words[index].index()];
            let stamp = &mut self.lower_case[key.index()];
            *stamp = std::hint::select_unpredictable(case == Case::Lower, self.stamp, *stamp);
            self.is_candidate[index] = may_be_name(case);
            self.candidates[count] = index;
            count += usize::from(may_be_name(case));
        }
        for &index in &self.candidates[..count] {
            let (token, (key, case)) =
                (passage.tokens[index], self.kinds[passage.words[index].index()]);
            let uses = &mut self.uses[key.index()];
            if uses.stamp != self.stamp {
                *uses = Uses { stamp: self.stamp, ..Uses::default() };
            }
            if case == Case::Caseless || !token.in_headline() {
                if !token.starts_sentence() {
                    uses.cases |= if case == Case::Upper { 4 } else { 2 };
                }
                if let Some(free) = uses.anchors.iter_mut().find(|anchor| **anchor == 0) {
                    *free = index as u32 + 1;
                }
            }
        }
    }

    #[inline]
    pub(super) fn may_have_features(&self, templates: Templates, token: usize) -> bool {
        self.is_candidate[token] | templates.every_token | templates.parts_of_speech
    }

    /// Calls `emit` with each such feature of `token`. Returns its anchor: another use of its word.
    #[inline]
    pub(super) fn features(
        &self,
        templates: Templates,
        view: &View<'_>,
        token: usize,
        mut emit: impl FnMut(u64),
    ) -> Option<usize> {
        let own = &view.traits[view.passage.words[token].index()];
        if templates.parts_of_speech {
            part_of_speech_features(
                view,
                token,
                own.may_be_name() || templates.every_token,
                &mut emit,
            );
        }
        if !own.may_be_name() && !templates.every_token {
            return None;
        }
        let [far_left, left, right, far_right] =
            [-2, -1, 1, 2].map(|offset| view.traits(token, offset));
        let place = view.passage.tokens[token];
        let position = if place.in_headline() { 0 } else { 1 + u64::from(place.starts_sentence()) };
        emit(mix([100 + position, left.shape, own.shape, right.shape]));
        if !view.clues.is_empty() {
            let listed = [-1, 0, 1].map(|offset| {
                view.index(token, offset)
                    .map_or(0, |index| view.clues[index][Clue::Gazetteer as usize].into())
            });
            emit(mix([130, listed[1]]));
            emit(mix([131, mix(listed)]));
        }
        emit(mix([103, left.key, own.key]));
        emit(mix([104, own.key, right.key]));
        emit(mix([105, left.key, own.shape]));
        emit(mix([106, own.shape, right.key]));
        if own.is_unspaced || left.is_unspaced || right.is_unspaced {
            // A token is one character, so these stand in for words.
            emit(mix([107, far_left.key, left.key]));
            emit(mix([108, right.key, far_right.key]));
            emit(mix([109, left.key, right.key]));
            emit(mix([110, far_left.key, left.key, own.key]));
            emit(mix([111, left.key, own.key, right.key]));
            emit(mix([112, own.key, right.key, far_right.key]));
            emit(mix([113, far_left.shape, left.shape, own.shape, right.shape, far_right.shape]));
            if own.is_unspaced {
                run_features(view, token, &mut emit);
            }
            if !view.word_starts.is_empty() {
                word_features(view, token, &mut emit);
            }
            return None;
        }
        emit(mix([120, far_left.key, left.key, own.shape]));
        emit(mix([121, right.key, far_right.key, own.shape]));
        let uses = Some(self.uses[own.key_id.index()])
            .filter(|uses| uses.stamp == self.stamp)
            .unwrap_or_default();
        let cases = uses.cases | u8::from(self.lower_case[own.key_id.index()] == self.stamp);
        emit(mix([116 + position, own.case as u64, cases.into()]));
        let anchors = uses.anchors.into_iter().filter(|_| own.may_be_name());
        anchors
            .filter_map(|anchor| (anchor as usize).checked_sub(1))
            .find(|&anchor| anchor != token)
    }
}

/// In unspaced text: the run of one script that the token is in, and the characters near it.
fn run_features(view: &View<'_>, token: usize, emit: &mut impl FnMut(u64)) {
    let shape = view.traits(token, 0).shape;
    let [before, after] = [-1, 1].map(|way| {
        (1..=8).take_while(|step| view.traits(token, way * step).shape == shape).count() as isize
    });
    let place = 2 * u64::from(before == 0) + u64::from(after == 0);
    let key = |offset: isize| view.traits(token, offset).key;
    emit(mix([140, place, key(after)]));
    emit(mix([141, place, key(after + 1), shape]));
    emit(mix([142, place, key(-before - 1), shape]));
    emit(mix([143, shape, before as u64, after as u64]));
    for distance in 1..=4 {
        emit(mix([144, key(distance)]));
        emit(mix([145, key(-distance)]));
    }
}

/// In unspaced text: the word that the token is in, its neighbours, and the token's place in it.
fn word_features(view: &View<'_>, token: usize, emit: &mut impl FnMut(u64)) {
    /// No word is followed further than this from a token.
    const REACH: usize = 16;
    let word_at = |token: usize| {
        let Span { start, end } = view.sentence;
        let starts = |at: &usize| view.word_starts[*at];
        let (first, last) =
            (token.saturating_sub(REACH).max(start), end.min(token.saturating_add(REACH)));
        (start..end).contains(&token).then(|| {
            Span::new(
                (first..=token).rfind(starts).unwrap_or(first),
                (token + 1..last).find(starts).unwrap_or(last),
            )
        })
    };
    let Some(own) = word_at(token) else { return };
    let (left, right) = (word_at(own.start.wrapping_sub(1)), word_at(own.end));
    let (far_left, far_right) = (
        left.and_then(|left| word_at(left.start.wrapping_sub(1))),
        right.and_then(|right| word_at(right.end)),
    );
    let words = [far_left, left, Some(own), right, far_right];
    let [a, b, c, d, e] = words.map(|word| {
        word.map_or(0, |word| word_hash(word.range().map(|token| view.traits(token, 0))))
    });
    let [_, b_shape, c_shape, d_shape, _] = words.map(|word| {
        word.map_or(0, |word| {
            mix([
                view.traits(word.start, 0).shape,
                view.traits(word.end - 1, 0).shape,
                word.len().min(5) as u64,
            ])
        })
    });
    let key = |token: usize, offset: isize| view.traits(token, offset).key;
    let (first, last) = (key(own.start, 0), key(own.end - 1, 0));
    let closing = right.map_or(0, |right| key(right.end - 1, 0));
    let values = [
        0,
        key(token, 0),
        a,
        b,
        c,
        d,
        e,
        first,
        last,
        closing,
        key(own.start, -1),
        key(own.end - 1, 1),
        c_shape,
    ];
    let pairs = [
        [b, c],
        [c, d],
        [b_shape, c_shape],
        [c_shape, d_shape],
        [b, c_shape],
        [c_shape, d],
        [first, c_shape],
        [last, c_shape],
        [a, b],
        [d, e],
    ];
    let place = 2 * u64::from(token == own.start) + u64::from(token + 1 == own.end);
    for (kind, value) in (300..).zip(values.into_iter().chain(pairs.map(mix))) {
        emit(mix([kind, place, value]));
    }
}

fn part_of_speech_features(
    view: &View<'_>,
    token: usize,
    in_full: bool,
    emit: &mut impl FnMut(u64),
) {
    let part = |offset: isize| {
        view.index(token, offset).and_then(|index| view.parts_of_speech.get(index)).copied()
    };
    let [a, b, c, d, e] = [-2, -1, 0, 1, 2].map(|offset| part(offset).unwrap_or(0));
    [mix([200, b]), mix([201, c]), mix([202, d])].into_iter().for_each(&mut *emit);
    if in_full {
        let [left, own, right] = [-1, 0, 1].map(|offset| view.traits(token, offset).key);
        [
            mix([203, a]),
            mix([204, e]),
            mix([205, a, b]),
            mix([206, b, c]),
            mix([207, c, d]),
            mix([208, d, e]),
        ]
        .into_iter()
        .for_each(&mut *emit);
        [mix([209, a, b, c]), mix([210, b, c, d]), mix([211, c, d, e])]
            .into_iter()
            .for_each(&mut *emit);
        [
            mix([212, b, own]),
            mix([213, own, d]),
            mix([214, left, c]),
            mix([215, c, right]),
            mix([216, own, c]),
        ]
        .into_iter()
        .for_each(emit);
    }
}

/// The tokens left and right of `anchor`, within its sentence.
pub(super) fn beside(passage: &Passage<'_>, anchor: usize) -> [Option<usize>; 2] {
    [
        passage.continues_at(anchor).then(|| anchor - 1),
        passage.continues_at(anchor + 1).then_some(anchor + 1),
    ]
}
