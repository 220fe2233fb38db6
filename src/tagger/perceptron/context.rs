//! The features that join several words, or draw on the rest of the document.

use serde::{Deserialize, Serialize};

use super::word::Traits;
use crate::lexicon::{Case, Passage, mix};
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
    uses: Vec<Uses>,
    stamp: u32,
}

/// A sentence, with the traits of every word type and the hash of every token's part of speech.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) passage: &'a Passage<'a>,
    pub(super) traits: &'a [Traits],
    pub(super) parts_of_speech: &'a [u64],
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
            1
        });
        self.uses.resize(passage.lexicon.key_count(), Uses::default());
        for index in tokens.range() {
            let (token, own) = (passage.tokens[index], &traits[passage.words[index].index()]);
            let uses = &mut self.uses[own.key_id.index()];
            if uses.stamp != self.stamp {
                *uses = Uses { stamp: self.stamp, ..Uses::default() };
            }
            uses.cases |= u8::from(own.case == Case::Lower);
            if own.may_be_name() && (own.case == Case::Caseless || !token.in_headline()) {
                if !token.starts_sentence() {
                    uses.cases |= if own.case == Case::Upper { 4 } else { 2 };
                }
                if let Some(free) = uses.anchors.iter_mut().find(|anchor| **anchor == 0) {
                    *free = index as u32 + 1;
                }
            }
        }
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
        if !own.may_be_name() && !templates.every_token && !templates.parts_of_speech {
            return None;
        }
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
            return None;
        }
        emit(mix([114, left.class, own.class]));
        emit(mix([115, own.class, right.class]));
        let uses = self.uses[own.key_id.index()];
        emit(mix([116 + position, own.case as u64, uses.cases.into()]));
        let anchors = uses.anchors.into_iter().filter(|_| own.may_be_name());
        anchors
            .filter_map(|anchor| (anchor as usize).checked_sub(1))
            .find(|&anchor| anchor != token)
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
