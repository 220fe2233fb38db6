//! Bikel, Miller, Schwartz and Weischedel, "Nymble: a high-performance learning name-finder" (1997).
//!
//! A sentence is a run of segments: names, and the stretches between them. Its probability is the
//! product over segments of
//!
//! A(class | last class, last word) · F(first token | class, last class)
//! · Π N(token | last token, class) · N(end | last token, class),
//!
//! each factor backing off through simpler contexts. `train` counts, `factors` turns counts into
//! probabilities, and this file searches.

mod factors;
#[cfg(test)]
mod reference;
mod train;

use super::counts::Counts;
use super::spelling::Spelling;
use super::{Lattice, Role, Tag, Tagger, Task};
use crate::lexicon::{LabelId, Mention, Passage, mix};
use crate::sections::stored_fields;
use crate::text::Span;
use factors::{ClassTransitions, Factors};

/// How much a context's variety counts against trusting it. The paper has 1.
const K: f32 = 3.0;
const SPELLING_POWER: f32 = 0.5;
/// Raises a known word's floor, so that it can take a class that it was never seen in.
const KNOWN_FLOOR: f32 = 5.0;

/// Words that stand for others. Real words are hashes.
const END: u64 = 0;
const UNKNOWN: u64 = 1;
/// Unknown, though its lower-case form is known.
const UNKNOWN_CAPITALIZED: u64 = 2;

/// The rows of the counts. Columns are classes; the sentence's edge is the class after the last.
/// Stored models depend on the numbers.
#[derive(Clone, Copy)]
enum Distribution {
    Vocabulary = 0,
    ClassAfterWord = 1,
    ClassAfterClass = 2,
    Class = 3,
    FirstAfterClass = 4,
    First = 5,
    Next = 6,
    Unigram = 7,
}

/// Which of the two sets of counts. Stored models depend on the numbers.
#[derive(Clone, Copy, PartialEq)]
enum CountSet {
    Main = 0,
    /// The one in which rare words were unknown.
    UnknownWords = 1,
}

impl CountSet {
    const BOTH: [Self; 2] = [Self::Main, Self::UnknownWords];

    fn of(has_unknown_word: bool) -> Self {
        if has_unknown_word { Self::UnknownWords } else { Self::Main }
    }

    fn event(self, distribution: Distribution, given: u64, outcome: u64) -> u64 {
        mix([self.context(distribution, given), outcome])
    }

    fn context(self, distribution: Distribution, given: u64) -> u64 {
        mix([2 * distribution as u64 + self as u64, given])
    }
}

fn vocabulary_key(word: u64) -> u64 {
    CountSet::Main.context(Distribution::Vocabulary, word)
}

#[derive(Clone, Debug)]
pub(crate) struct Nymble {
    classes: usize,
    vocabulary: usize,
    counts: Counts,
    spelling: Spelling,
}

stored_fields!(Nymble {
    classes: "classes",
    vocabulary: "vocabulary",
    counts: "counts",
    spelling: "spelling",
});

#[derive(Default)]
pub(crate) struct NymbleCache {
    factors: Factors,
    transitions: ClassTransitions,
    best: Vec<f32>,
    next: Vec<f32>,
    /// For each token and class: the class that closed before it, or `GOES_ON`.
    back: Vec<u16>,
}

const GOES_ON: u16 = u16::MAX;

impl Nymble {
    fn decode(
        &self,
        task: &Task<'_>,
        sentence: Span,
        cache: &mut NymbleCache,
        found: &mut Vec<Mention>,
    ) {
        let classes = self.classes;
        let passage = &task.passage;
        let NymbleCache { factors, transitions, best, next, back } = cache;
        back.clear();
        best.clear();
        best.resize(classes, 0.0);
        best.push(1.0);
        for token in sentence.range() {
            factors.fill_transitions(self, passage, sentence, token, transitions);
            next.clear();
            for class in 0..classes {
                let mut chance = best[class] * transitions.goes_on[class];
                let mut from = GOES_ON;
                if passage.is_boundary(token) {
                    for (last, &before) in best.iter().enumerate() {
                        let opening = before * transitions.opens[last * (classes + 1) + class];
                        if opening > chance {
                            chance = opening;
                            from = last as u16;
                        }
                    }
                }
                next.push(if class > 0 && task.taken[token] { 0.0 } else { chance });
                back.push(from);
            }
            // Only ratios matter, and these stay clear of underflow.
            let scale = 1.0 / next.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
            best.clear();
            best.extend(next.iter().map(|chance| chance * scale).chain([0.0]));
            best[0] = best[0].max(1e-20);
        }
        factors.fill_transitions(self, passage, sentence, sentence.end, transitions);
        let ending =
            |class: &usize| best[*class] * transitions.opens[class * (classes + 1) + classes];
        let mut class =
            (0..classes).rev().max_by(|a, b| ending(a).total_cmp(&ending(b))).unwrap_or(0);
        let first_found = found.len();
        let mut end = sentence.end;
        for (position, moves) in back.chunks(classes).enumerate().rev() {
            let token = sentence.start + position;
            if moves[class] != GOES_ON || position == 0 {
                let mention = Mention { span: Span::new(token, end), label: LabelId::new(class) };
                if class > 0 {
                    found.push(mention);
                }
                class = usize::from(moves[class]).min(classes - 1);
                end = token;
            }
        }
        found[first_found..].reverse();
    }
}

impl Tagger for Nymble {
    type Cache = NymbleCache;

    fn is_sound(&self, classes: usize) -> bool {
        self.classes == classes
    }

    fn tag(&self, task: &Task<'_>, cache: &mut NymbleCache, found: &mut Vec<Mention>) {
        for &sentence in task.passage.sentences {
            self.decode(task, sentence, cache, found);
        }
    }

    fn score(
        &self,
        passage: &Passage<'_>,
        sentence: usize,
        cache: &mut NymbleCache,
        lattice: &mut Lattice,
    ) {
        let classes = self.classes;
        let sentence = passage.sentences[sentence];
        lattice.reset(sentence, classes, true);
        for position in 0..=sentence.len() {
            cache.factors.fill_transitions(
                self,
                passage,
                sentence,
                sentence.start + position,
                &mut cache.transitions,
            );
            let ClassTransitions { opens, goes_on, .. } = &cache.transitions;
            for to in Tag::all(classes) {
                for from in to.predecessors(classes) {
                    let last = if position == 0 { classes } else { from.label().index() };
                    let class =
                        if position == sentence.len() { classes } else { to.label().index() };
                    let is_new =
                        matches!(to.role(), Some(Role::Begin | Role::Unit)) || last != class;
                    let chance =
                        if is_new { opens[last * (classes + 1) + class] } else { goes_on[class] };
                    lattice.set_transition(position, from, to, chance.max(f32::MIN_POSITIVE).ln());
                }
            }
        }
    }
}
