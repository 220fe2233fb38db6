//! The facts that each sentence has, so that a pattern can pass over those that lack what it needs.

use std::ops::Range;

use super::judge::Judge;
use crate::lexicon::Passage;
use crate::rules::compile::{FactId, FinalStop, Need};
use crate::rules::meaning::Site;
use crate::text::Span;

/// A bit for each fact, modulo its size. Facts that share a bit only cost a needless try.
#[derive(Clone, Copy, Default)]
struct FactSet([u64; 16]);

impl FactSet {
    fn insert(&mut self, fact: FactId) {
        self.0[fact.index() / 64 % 16] |= 1 << (fact.index() % 64);
    }

    fn may_have(&self, fact: FactId) -> bool {
        self.0[fact.index() / 64 % 16] >> (fact.index() % 64) & 1 == 1
    }

    fn absorb(&mut self, other: &Self) {
        for (own, others) in self.0.iter_mut().zip(other.0) {
            *own |= others;
        }
    }
}

/// It serves one document, and takes stock of a sentence when it is first asked to.
#[derive(Default)]
pub(super) struct Stock {
    /// For each token, the index of its sentence.
    sentence_of: Vec<u32>,
    /// For each sentence, its place in `sets`.
    places: Vec<Option<u32>>,
    sets: Vec<FactSet>,
}

impl Stock {
    pub(super) fn restart(&mut self, passage: &Passage<'_>) {
        self.sentence_of.clear();
        for (index, sentence) in passage.sentences.iter().enumerate() {
            self.sentence_of.resize(sentence.end, index as u32);
        }
        self.places.clear();
        self.places.resize(passage.sentences.len(), None);
        self.sets.clear();
    }

    pub(super) fn sentence_of(&self, token: usize) -> usize {
        self.sentence_of[token] as usize
    }

    /// Whether the `sentences` together may have all that `need` asks for.
    pub(super) fn meets(
        &mut self,
        judge: &Judge<'_>,
        sentences: Range<usize>,
        need: &Need,
    ) -> bool {
        if need.is_nothing() {
            return true;
        }
        let spans = &judge.passage.sentences[sentences.clone()];
        let scope = spans[0].union(spans[spans.len() - 1]);
        let mut facts = FactSet::default();
        for sentence in sentences {
            facts.absorb(self.facts_of(judge, sentence));
        }
        is_met(need, &facts, judge, scope)
    }

    fn facts_of(&mut self, judge: &Judge<'_>, sentence: usize) -> &FactSet {
        let place = *self.places[sentence].get_or_insert_with(|| {
            self.sets.push(facts_in(judge, judge.passage.sentences[sentence]));
            self.sets.len() as u32 - 1
        });
        &self.sets[place as usize]
    }
}

/// The facts of the words of `span`, and of the strings that start in it.
fn facts_in(judge: &Judge<'_>, span: Span) -> FactSet {
    let Judge { passage, program, types, .. } = judge;
    let mut facts = FactSet::default();
    for token in span.range() {
        let word = passage.words[token];
        for &fact in types.of(word) {
            facts.insert(fact);
        }
        if types.summary(word).extends(false) {
            let site = Site::inside(token, Span::new(0, passage.len()));
            let strings = &program.facts.strings;
            strings.walk(passage, site, FinalStop::Optional, |fact, _| facts.insert(fact));
        }
    }
    facts
}

fn is_met(need: &Need, facts: &FactSet, judge: &Judge<'_>, scope: Span) -> bool {
    let holds = |need: &Need| match need {
        Need::Fact(fact) => facts.may_have(*fact),
        _ => is_met(need, facts, judge, scope),
    };
    match need {
        Need::Fact(fact) => facts.may_have(*fact),
        Need::Phrase(label) => judge.chart.within(scope).any(|id| judge.chart[id].label == *label),
        Need::All(needs) => needs.iter().all(holds),
        Need::Any(needs) => needs.iter().any(holds),
    }
}
