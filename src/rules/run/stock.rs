//! The facts that each sentence has, so that a pattern can pass over those that lack what it needs.

use hashbrown::HashMap;

use super::judge::Judge;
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
}

/// It serves one document, and takes stock of a sentence or paragraph when it is first asked to.
#[derive(Default)]
pub(super) struct Stock {
    sets: HashMap<Span, FactSet>,
}

impl Stock {
    pub(super) fn restart(&mut self) {
        self.sets.clear();
    }

    /// Whether `scope` may have all that `need` asks for.
    pub(super) fn meets(&mut self, judge: &Judge<'_>, scope: Span, need: &Need) -> bool {
        let facts = self.sets.entry(scope).or_insert_with(|| facts_in(judge, scope));
        is_met(need, facts, judge, scope)
    }
}

/// The facts of the words of `span`, and of the strings that start in it.
fn facts_in(judge: &Judge<'_>, span: Span) -> FactSet {
    let Judge { passage, program, types, hashes, .. } = judge;
    let mut facts = FactSet::default();
    for token in span.range() {
        let word = passage.words[token];
        for &fact in types.of(word) {
            facts.insert(fact);
        }
        if types.summary(word).extends(false) {
            let site = Site::inside(token, Span::new(0, passage.len()));
            let strings = &program.facts.strings;
            strings.walk(passage, hashes, site, FinalStop::Optional, |fact, _| facts.insert(fact));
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
        Need::Phrase(labels) => {
            judge.chart.within(scope).any(|id| labels.contains(&judge.chart[id].label))
        }
        Need::All(needs) => needs.iter().all(holds),
        Need::Any(needs) => needs.iter().any(holds),
    }
}
