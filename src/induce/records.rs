//! A record of each phrase's true tests and effects, and an index from each test to its records.

use hashbrown::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::TrainingSet;
use super::document_state::{DocumentState, Patch};
use super::effects::{Action, Change, EffectCounts, Effects, MOVES, span_after};
use super::features::{Family, Feature, FeatureExtractor, PhraseInContext, Sighting};
use super::held_out::Outcome;
use super::holders::Holders;
pub(super) use super::holders::TestId;
use super::lists::ListKind;
use super::training_set::Verdict;
use crate::lexicon::{LabelId, mix};
use crate::rules::syntax::Clause;
use crate::rules::{Chart, PhraseId};
use crate::text::Span;

/// The tests are numbered afresh when this share of the records is newer than their numbers.
const RENUMBER_SHARE: f64 = 0.15;
/// Until they are numbered, a phrase's tests are several times the size of its record.
const READ_AT_ONCE: usize = 4096;

#[derive(PartialEq)]
pub(super) struct Record {
    pub(super) document: usize,
    pub(super) phrase: PhraseId,
    pub(super) label: LabelId,
    /// In order. Empty once the record is out of date.
    pub(super) tests: Box<[TestId]>,
    pub(super) effects: Effects,
    /// Whether any action would do it good.
    pub(super) has_remedy: bool,
    /// A hash of the tests that the document's lexicon decides.
    seen: u64,
}

impl Record {
    pub(super) fn is_live(&self) -> bool {
        !self.tests.is_empty()
    }
}

/// A phrase that a rule matches. The order of the fields is the order of the text.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct MatchedPhrase {
    document: usize,
    span: Span,
    phrase: PhraseId,
}

pub(super) struct Records<'a> {
    training: &'a TrainingSet<'a>,
    extractor: &'a FeatureExtractor<'a>,
    states: Vec<DocumentState>,
    pub(super) all: Vec<Record>,
    ids: HashMap<u64, TestId>,
    /// What each test is known by, whatever its number.
    pub(super) keys: Vec<u64>,
    pub(super) features: Vec<Feature>,
    pub(super) holders: Holders,
    /// How many records there were when the tests were last numbered.
    numbered_at: usize,
    pub(super) effect_counts: EffectCounts,
    /// The phrases that are right and that are labelled, foreign ones aside.
    pub(super) totals: Change,
}

fn key(label: LabelId, feature: Feature) -> u64 {
    mix([label.index() as u64, feature.key()])
}

fn seen_hash(sightings: &[Sighting]) -> u64 {
    let features = sightings.iter().map(|sighting| sighting.feature);
    let seen = features.filter(|feature| matches!(feature.family, Family::Seen | Family::Unseen));
    seen.fold(0, |hash, feature| mix([hash, feature.key()]))
}

impl<'a> Records<'a> {
    pub(super) fn new(
        training: &'a TrainingSet<'a>,
        extractor: &'a FeatureExtractor<'a>,
        charts: Vec<Chart>,
    ) -> Self {
        let states = charts
            .into_par_iter()
            .zip(training.train)
            .map(|(chart, document)| DocumentState::new(&document.passage, chart))
            .collect();
        let mut records = Self {
            training,
            extractor,
            states,
            all: Vec::new(),
            ids: HashMap::new(),
            features: Vec::new(),
            keys: Vec::new(),
            holders: Holders::default(),
            numbered_at: 0,
            effect_counts: EffectCounts::default(),
            totals: Change::default(),
        };
        let mut phrases = Vec::new();
        for document in 0..training.train.len() {
            phrases.extend(records.chart(document).live().map(|id| (document, id)));
        }
        for &(document, id) in &phrases {
            records.totals += records.share_of_totals(document, id);
        }
        records.update(&phrases);
        records.number_by_frequency();
        records
    }

    fn subject(&self, document: usize, id: PhraseId) -> PhraseInContext<'_> {
        let DocumentState { chart, seen, .. } = &self.states[document];
        PhraseInContext { document: &self.training.train[document], chart, seen, id }
    }

    pub(super) fn chart(&self, document: usize) -> &Chart {
        &self.states[document].chart
    }

    fn share_of_totals(&self, document: usize, id: PhraseId) -> Change {
        let mention = self.chart(document)[id].mention();
        match self.training.judge(&self.training.train[document], mention) {
            Verdict::Foreign => Change::default(),
            verdict => Change::of(verdict),
        }
    }

    /// The phrase's record, which has no tests yet, and its features.
    fn read(&self, document: usize, phrase: PhraseId) -> (Record, Vec<Feature>) {
        let subject = self.subject(document, phrase);
        let label = subject.chart[phrase].label;
        let sightings = self.extractor.of(subject);
        let seen = seen_hash(&sightings);
        let features = sightings.iter().map(|one| one.feature);
        let effects = Effects::new(self.training, subject.document, subject.chart, phrase);
        let has_remedy = effects.remedies().next().is_some();
        let record =
            Record { document, phrase, label, tests: Box::default(), effects, has_remedy, seen };
        (record, features.collect())
    }

    /// Gives each of the phrases a record that is up to date.
    fn update(&mut self, phrases: &[(usize, PhraseId)]) {
        for phrases in phrases.chunks(READ_AT_ONCE) {
            let read = phrases.par_iter().with_min_len(64).map(|&(at, id)| self.read(at, id));
            for (record, features) in read.collect::<Vec<_>>() {
                let tests = features.iter().map(|&feature| self.intern(record.label, feature));
                let tests = tests.sorted_unstable().dedup();
                self.put(Record { tests: tests.collect(), ..record });
            }
        }
    }

    fn put(&mut self, record: Record) {
        if let Some(&old) = self.states[record.document].records.get(&record.phrase) {
            if self.all[old as usize] == record {
                return;
            }
            self.retire(old);
        }
        let number = self.all.len() as u32;
        self.states[record.document].records.insert(record.phrase, number);
        self.holders.add(number, &record.tests);
        self.effect_counts.count(record.label, &record.effects, 1);
        self.all.push(record);
    }

    fn retire(&mut self, number: u32) {
        let record = &mut self.all[number as usize];
        self.holders.retire(number, &std::mem::take(&mut record.tests));
        self.effect_counts.count(record.label, &record.effects, -1);
    }

    fn intern(&mut self, label: LabelId, feature: Feature) -> TestId {
        let key = key(label, feature);
        *self.ids.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.features.push(feature);
            self.holders.new_test()
        })
    }

    fn number_by_frequency(&mut self) {
        let order = self.holders.renumber();
        self.keys = order.iter().map(|&old| self.keys[old]).collect();
        self.features = order.iter().map(|&old| self.features[old]).collect();
        let mut new_ids = vec![0; order.len()];
        let mut filled = vec![0; self.all.len()];
        for (test, old) in (0..).zip(order) {
            new_ids[old] = test;
            // Writing the tests in their new order spares sorting each record's.
            for &number in self.holders.of(test) {
                let number = number as usize;
                self.all[number].tests[filled[number]] = test;
                filled[number] += 1;
            }
        }
        for id in self.ids.values_mut() {
            *id = new_ids[*id as usize];
        }
        self.numbered_at = self.all.len();
    }

    /// Takes the records that are out of date off the index. The tests may get new numbers, since
    /// those of a label that rules have just given out have become common.
    pub(super) fn purge(&mut self) {
        let newer = self.all.len() - self.numbered_at;
        if newer as f64 > RENUMBER_SHARE * self.all.len() as f64 {
            self.number_by_frequency();
        } else {
            self.holders.purge();
        }
    }

    /// The live records that have both tests.
    pub(super) fn matching(&self, [rare, common]: [TestId; 2]) -> impl Iterator<Item = &Record> {
        let set = self.holders.set_of(common);
        let has_common = move |&number: &usize| match set {
            Some(set) => set.contains(number),
            None => self.all[number].tests.binary_search(&common).is_ok(),
        };
        let holders = self.holders.of(rare).iter().map(|&number| number as usize);
        holders.filter(has_common).map(|number| &self.all[number])
    }

    /// Whether another fold has the record's phrase as a name.
    pub(super) fn is_known_name(&self, record: &Record) -> bool {
        let document = &self.training.train[record.document];
        let hash = document.passage.folded_hash(self.chart(record.document)[record.phrase].span);
        let class = self.extractor.induced.class(ListKind::Name, hash, document.fold);
        class.is_some_and(|label| label != LabelId::NONE)
    }

    /// What `action` would gain on the record's phrase.
    pub(super) fn outcome(&self, record: &Record, action: Action) -> Outcome {
        let document = &self.training.train[record.document];
        let chart = self.chart(record.document);
        let own = chart[record.phrase].span;
        let span = span_after(self.training, document, chart, own, MOVES[action.movement]);
        let gain = record.effects.of(action).gain() as f32;
        let span = own.union(span.unwrap_or(own));
        if self.training.corrects {
            // A reader trusts a correction only if it is right far more often than wrong.
            Outcome::of_action(document, span, action, gain.min(2.0 * gain))
        } else {
            Outcome::new(document, span, gain)
        }
    }

    /// The clauses that `tests` stand for, read off a `record` that has them.
    pub(super) fn clauses(&self, record: &Record, tests: [TestId; 2]) -> Vec<Clause> {
        let keys = tests.map(|test| self.keys[test as usize]);
        let subject = self.subject(record.document, record.phrase);
        self.extractor.clauses(subject, &|feature| keys.contains(&key(record.label, feature)))
    }

    /// Runs one pass as the rule at `step`, and brings the records up to date.
    pub(super) fn apply(&mut self, tests: [TestId; 2], action: Action, step: usize) {
        let locate = |record: &Record| MatchedPhrase {
            document: record.document,
            span: self.chart(record.document)[record.phrase].span,
            phrase: record.phrase,
        };
        let matches = self.matching(tests).map(locate).sorted_unstable().collect_vec();
        let mut stale = Vec::new();
        for matches in matches.chunk_by(|a, b| a.document == b.document) {
            let document = matches[0].document;
            let phrases = matches.iter().map(|matched| matched.phrase);
            let Patch { gone, new, near, mut readers } =
                self.states[document].patch(&self.training.train[document], phrases, action, step);
            for id in gone {
                self.totals += self.share_of_totals(document, id).undone();
                if let Some(old) = self.states[document].records.remove(&id) {
                    self.retire(old);
                }
            }
            for id in new {
                self.totals += self.share_of_totals(document, id);
            }
            readers.retain(|&id| self.sees_otherwise(document, id));
            stale.extend(near.into_iter().chain(readers).map(|id| (document, id)));
        }
        self.update(&stale);
    }

    /// Whether the phrase's `seen` tests differ from those of its record.
    fn sees_otherwise(&self, document: usize, id: PhraseId) -> bool {
        let record = &self.all[self.states[document].records[&id] as usize];
        record.seen != seen_hash(&self.extractor.of_document(self.subject(document, id)))
    }
}
