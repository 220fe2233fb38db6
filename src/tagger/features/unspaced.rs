//! The features of scripts in which a token is one character, so that runs of them stand in for words.

use super::segmenter::word_hash;
use super::template::Template;
use super::window::Window;
use crate::lexicon::mix;
use crate::text::Span;

/// No word is followed further than this from a token.
const WORD_REACH: usize = 16;

pub(super) fn unspaced_features(window: &Window<'_>, token: usize, emit: &mut impl FnMut(u64)) {
    let [far_left, left, own, right, far_right] =
        [-2, -1, 0, 1, 2].map(|offset| window.traits(token, offset));
    emit(mix([Template::BothLeft as u64, far_left.key, left.key]));
    emit(mix([Template::BothRight as u64, right.key, far_right.key]));
    emit(mix([Template::LeftAndRight as u64, left.key, right.key]));
    emit(mix([Template::ThreeEndingHere as u64, far_left.key, left.key, own.key]));
    emit(mix([Template::ThreeAround as u64, left.key, own.key, right.key]));
    emit(mix([Template::ThreeStartingHere as u64, own.key, right.key, far_right.key]));
    emit(mix([
        Template::FiveShapes as u64,
        far_left.shape,
        left.shape,
        own.shape,
        right.shape,
        far_right.shape,
    ]));
    if own.is_unspaced {
        run_features(window, token, emit);
    }
    if !window.listed.is_empty() {
        let listed = window.clues_around(window.listed, token);
        emit(mix([Template::Listed as u64, listed[1]]));
        emit(mix([Template::ListedAround as u64, mix(listed)]));
    }
    if !window.word_starts.is_empty() {
        word_features(window, window.word_starts, Template::GuessedWords, token, emit);
    }
    if !window.piece_starts.is_empty() {
        word_features(window, window.piece_starts, Template::Pieces, token, emit);
    }
}

/// The run of one script that the token is in, and the characters near it.
fn run_features(window: &Window<'_>, token: usize, emit: &mut impl FnMut(u64)) {
    let shape = window.traits(token, 0).shape;
    let run_length = |way: isize| {
        (1..=8).take_while(|step| window.traits(token, way * step).shape == shape).count() as isize
    };
    let before = run_length(-1);
    let after = run_length(1);
    let place = 2 * u64::from(before == 0) + u64::from(after == 0);
    let key = |offset: isize| window.traits(token, offset).key;
    emit(mix([Template::LastOfRun as u64, place, key(after)]));
    emit(mix([Template::AfterRun as u64, place, key(after + 1), shape]));
    emit(mix([Template::BeforeRun as u64, place, key(-before - 1), shape]));
    emit(mix([Template::PlaceInRun as u64, shape, before as u64, after as u64]));
    for distance in 1..=4 {
        emit(mix([Template::NearOnRight as u64, key(distance)]));
        emit(mix([Template::NearOnLeft as u64, key(-distance)]));
    }
}

/// The guessed word that holds `token`, if that is in the sentence.
fn word_at(window: &Window<'_>, starts: &[bool], token: usize) -> Option<Span> {
    window.index(token, 0)?;
    let first = token.saturating_sub(WORD_REACH).max(window.sentence.start);
    let last = window.sentence.end.min(token + WORD_REACH);
    let start = (first..=token).rfind(|&at| starts[at]).unwrap_or(first);
    let end = (token + 1..last).find(|&at| starts[at]).unwrap_or(last);
    Some(Span::new(start, end))
}

/// The guessed word that the token is in, its neighbours, and the token's place in it.
fn word_features(
    window: &Window<'_>,
    starts: &[bool],
    first_template: Template,
    token: usize,
    emit: &mut impl FnMut(u64),
) {
    let Some(own) = word_at(window, starts, token) else { return };
    let word_before = |word: Span| word_at(window, starts, word.start.wrapping_sub(1));
    let word_after = |word: Span| word_at(window, starts, word.end);
    let left = word_before(own);
    let right = word_after(own);

    let hash = |word: Span| word_hash(word.range().map(|token| window.traits(token, 0)));
    let words = [left.and_then(word_before), left, Some(own), right, right.and_then(word_after)];
    let [far_left_word, left_word, own_word, right_word, far_right_word] =
        words.map(|word| word.map_or(0, hash));
    let shape = |word: Span| {
        let first = window.traits(word.start, 0).shape;
        let last = window.traits(word.end - 1, 0).shape;
        mix([first, last, word.len().min(5) as u64])
    };
    let [left_shape, own_shape, right_shape] =
        [left, Some(own), right].map(|word| word.map_or(0, shape));

    let key = |token: usize, offset: isize| window.traits(token, offset).key;
    let first = key(own.start, 0);
    let last = key(own.end - 1, 0);
    let values = [
        0,
        key(token, 0),
        far_left_word,
        left_word,
        own_word,
        right_word,
        far_right_word,
        first,
        last,
        right.map_or(0, |right| key(right.end - 1, 0)),
        key(own.start, -1),
        key(own.end - 1, 1),
        own_shape,
        mix([left_word, own_word]),
        mix([own_word, right_word]),
        mix([left_shape, own_shape]),
        mix([own_shape, right_shape]),
        mix([left_word, own_shape]),
        mix([own_shape, right_word]),
        mix([first, own_shape]),
        mix([last, own_shape]),
        mix([far_left_word, left_word]),
        mix([right_word, far_right_word]),
    ];
    let place = 2 * u64::from(token == own.start) + u64::from(token + 1 == own.end);
    for (template, value) in (first_template as u64..).zip(values) {
        emit(mix([template, place, value]));
    }
}
