//! One document after the rules so far, and which of its phrases a change can affect.

use hashbrown::HashMap;
use itertools::Itertools;

use super::TrainingDocument;
use super::effects::Action;
use crate::lexicon::{LabelId, Passage};
use crate::rules::{Chart, DocumentLexicon, Match, PhraseId, SeenKey};
use crate::text::Span;

pub(super) struct DocumentState {
    pub(super) chart: Chart,
    pub(super) seen: DocumentLexicon,
    /// The record of each of the chart's phrases that has one.
    pub(super) records: HashMap<PhraseId, u32>,
    /// How many phrases of each label put each key in the lexicon.
    sources: HashMap<(SeenKey, LabelId), u32>,
    /// The phrases whose `seen` tests look each key up. Some may have ended.
    readers: HashMap<SeenKey, Vec<PhraseId>>,
}

/// What one pass did to a document.
pub(super) struct Patch {
    pub(super) gone: Vec<PhraseId>,
    pub(super) new: Vec<PhraseId>,
    /// The new phrases, and those whose context or moves reach a phrase that went or came.
    pub(super) near: Vec<PhraseId>,
    /// The other phrases whose `seen` tests may have changed.
    pub(super) readers: Vec<PhraseId>,
}

impl DocumentState {
    pub(super) fn new(passage: &Passage<'_>, chart: Chart) -> Self {
        let phrases = chart.live().collect_vec();
        let mut state = Self {
            chart,
            seen: DocumentLexicon::default(),
            records: HashMap::new(),
            sources: HashMap::new(),
            readers: HashMap::new(),
        };
        state.follow(passage, &[], &phrases);
        state
    }

    /// Acts on the `matches`, which are in the order of the text, as the rule at `step`.
    pub(super) fn patch(
        &mut self,
        document: &TrainingDocument<'_>,
        matches: impl Iterator<Item = PhraseId>,
        action: Action,
        step: usize,
    ) -> Patch {
        let passage = &document.passage;
        let chart = &mut self.chart;
        let made_before = chart.history().len();
        let removed_before = chart.removed().len();
        for phrase in matches {
            let found = Match { phrase, reach: chart[phrase].span, cuts: Vec::new() };
            chart.patch(passage, document.vectors, step, action.actions(), &found);
        }
        let mut gone = chart.removed()[removed_before..].to_vec();
        gone.retain(|id| id.index() < made_before);
        let made = (made_before..chart.history().len()).map(PhraseId::new);
        let new = made.filter(|&id| chart.is_live(id)).collect_vec();

        let mut near = Vec::new();
        for &id in gone.iter().chain(&new) {
            near.extend(chart.within(surroundings(document, chart[id].span)));
        }
        near.sort_unstable();
        near.dedup();

        let mut readers = Vec::new();
        for key in self.follow(passage, &gone, &new).into_iter().unique() {
            if let Some(phrases) = self.readers.get_mut(&key) {
                phrases.retain(|&id| self.chart.is_live(id));
                readers.extend(phrases.iter().filter(|id| near.binary_search(id).is_err()));
            }
        }
        readers.sort_unstable();
        readers.dedup();
        Patch { gone, new, near, readers }
    }

    /// Brings the lexicon up to date. Returns the keys that may now give some phrase another answer.
    fn follow(
        &mut self,
        passage: &Passage<'_>,
        gone: &[PhraseId],
        new: &[PhraseId],
    ) -> Vec<SeenKey> {
        self.seen.follow(passage, &self.chart);
        let mut changed = Vec::new();
        for (phrases, step) in [(new, 1), (gone, -1)] {
            let phrases = phrases.iter().map(|&id| &self.chart[id]);
            for phrase in phrases.filter(|phrase| phrase.label != LabelId::NONE) {
                for key in SeenKey::held_by(passage, phrase.span) {
                    let count = self.sources.entry((key, phrase.label)).or_default();
                    let before = *count;
                    *count = before.wrapping_add_signed(step);
                    // A phrase never counts for itself, so a second source matters, but no third.
                    if before.min(*count) < 2 {
                        changed.push(key);
                    }
                }
            }
        }
        for &id in new {
            for key in SeenKey::read_by(passage, self.chart[id].span) {
                self.readers.entry(key).or_default().push(id);
            }
        }
        changed
    }
}

/// The tokens from which a phrase's context or moves can reach `span`.
fn surroundings(document: &TrainingDocument<'_>, span: Span) -> Span {
    let passage = &document.passage;
    let grown = |span: Span, by: usize| {
        Span::new(span.start.saturating_sub(by), passage.len().min(span.end + by))
    };
    let near = passage.widen(grown(span, 1));
    grown(document.piece_at(near.start).union(document.piece_at(near.end - 1)), 2)
}
