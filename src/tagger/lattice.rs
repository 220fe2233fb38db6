//! The scores of every tagging of a sentence.

use super::Tag;
#[cfg(test)]
use crate::lexicon::Mention;
use crate::lexicon::Passage;
use crate::text::Span;

/// Log scores for one sentence. A path's score is the sum of its emissions and transitions; it
/// starts after `O` and ends with a transition to `O`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lattice {
    pub(super) sentence: Span,
    pub(super) classes: usize,
    pub(super) emissions: Vec<f32>,
    /// One matrix for the whole sentence, or one before each token and one after the last.
    pub(super) transitions: Vec<f32>,
}

impl Lattice {
    /// Sets every score to zero. With `varying`, each position has transitions of its own.
    pub(crate) fn reset(&mut self, sentence: Span, classes: usize, varying: bool) {
        let tags = Tag::count(classes);
        self.sentence = sentence;
        self.classes = classes;
        self.emissions.clear();
        self.emissions.resize(sentence.len() * tags, 0.0);
        self.transitions.clear();
        self.transitions.resize(if varying { sentence.len() + 1 } else { 1 } * tags * tags, 0.0);
    }

    pub(super) fn tags(&self) -> usize {
        Tag::count(self.classes)
    }

    /// The scores of each tag at `position`, counted from the sentence's start.
    pub(crate) fn emissions_mut(&mut self, position: usize) -> &mut [f32] {
        let tags = self.tags();
        &mut self.emissions[position * tags..][..tags]
    }

    /// The score of going `from` a tag `to` the one at `position`.
    pub(crate) fn set_transition(&mut self, position: usize, from: Tag, to: Tag, score: f32) {
        let index = self.transition_index(position, from, to);
        self.transitions[index] = score;
    }

    /// The scores of going to the tag at `position`: by that tag, then the one before.
    pub(crate) fn transitions_mut(&mut self, position: usize) -> &mut [f32] {
        let start = self.transition_index(position, Tag::OUTSIDE, Tag::OUTSIDE);
        let tags = self.tags();
        &mut self.transitions[start..][..tags * tags]
    }

    pub(super) fn transition_index(&self, position: usize, from: Tag, to: Tag) -> usize {
        let tags = self.tags();
        let matrix = if self.transitions.len() > tags * tags { position } else { 0 };
        (matrix * tags + to.index()) * tags + from.index()
    }

    /// Rules out the tags that `Tagger::tag` may not give.
    pub(crate) fn constrain(&mut self, passage: &Passage<'_>, taken: &[bool]) {
        for (position, token) in self.sentence.range().enumerate() {
            if !taken[token] && passage.is_boundary(token) && passage.is_boundary(token + 1) {
                continue;
            }
            for tag in Tag::all(self.classes).filter(|tag| !tag.is_allowed(passage, taken, token)) {
                self.emissions_mut(position)[tag.index()] = f32::NEG_INFINITY;
            }
        }
    }

    /// Finds the best tags. It leaves the score of the best path to each in place of its emission.
    pub(crate) fn viterbi(&mut self, path: &mut Vec<Tag>) {
        let tags = self.tags();
        let length = self.sentence.len();
        let arrivals = |lattice: &Self, position: usize, to: Tag| {
            let weights = &lattice.transitions
                [lattice.transition_index(position, Tag::OUTSIDE, to)..][..tags];
            let Some(before) = position.checked_sub(1) else {
                return (if to.continues() { f32::NEG_INFINITY } else { weights[0] }, Tag::OUTSIDE);
            };
            let scores = &lattice.emissions[before * tags..][..tags];
            to.predecessors(lattice.classes).fold(
                (f32::NEG_INFINITY, Tag::OUTSIDE),
                |best, from| {
                    let score = scores[from.index()] + weights[from.index()];
                    if score > best.0 { (score, from) } else { best }
                },
            )
        };
        for position in 0..length {
            for to in Tag::all(self.classes) {
                self.emissions[position * tags + to.index()] += arrivals(self, position, to).0;
            }
        }
        path.clear();
        for position in (1..=length).rev() {
            path.push(arrivals(self, position, path.last().copied().unwrap_or_default()).1);
        }
        path.reverse();
    }

    /// The best path's score and tags, by the plain Viterbi algorithm: the reference for each
    /// tagger's own decoder.
    #[cfg(test)]
    pub(crate) fn best_path(&self) -> (f32, Vec<Tag>) {
        let mut paths = vec![(f32::NEG_INFINITY, Vec::new()); self.tags()];
        paths[0].0 = 0.0;
        let best_into = |paths: &[(f32, Vec<Tag>)], position: usize, to: Tag| {
            let score = |from: Tag| {
                paths[from.index()].0 + self.transitions[self.transition_index(position, from, to)]
            };
            let better = |best: Tag, from: Tag| if score(from) > score(best) { from } else { best };
            let from = to.predecessors(self.classes).reduce(better).unwrap();
            (score(from), paths[from.index()].1.clone())
        };
        for (position, emissions) in self.emissions.chunks(self.tags()).enumerate() {
            let extend = |to: Tag| {
                let (score, path) = best_into(&paths, position, to);
                (score + emissions[to.index()], [path, vec![to]].concat())
            };
            paths = Tag::all(self.classes).map(extend).collect();
        }
        best_into(&paths, self.sentence.len(), Tag::OUTSIDE)
    }

    /// The score of the path that marks those of `mentions` that lie in the sentence.
    #[cfg(test)]
    pub(crate) fn score_of(&self, mentions: &[Mention]) -> f32 {
        let mut tags = vec![Tag::OUTSIDE; self.sentence.len() + 2];
        for &mention in mentions.iter().filter(|mention| self.sentence.contains(mention.span)) {
            for token in mention.span.range() {
                tags[token - self.sentence.start + 1] = Tag::within(mention, token);
            }
        }
        let step = |(position, pair): (usize, &[Tag])| {
            self.transitions[self.transition_index(position, pair[0], pair[1])]
                + self.emissions.get(position * self.tags() + pair[1].index()).unwrap_or(&0.0)
        };
        tags.windows(2).enumerate().map(step).sum()
    }
}
