//! A record of each phrase's true tests and effects, and an index from each test to its records.

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::TrainingSet;
use super::effects::{Action, Change, Effects};
use super::features::{Feature, FeatureExtractor, PhraseInContext};
use super::training_set::Verdict;
use crate::lexicon::{LabelId, Passage, mix};
use crate::rules::syntax::Clause;
use crate::rules::{Chart, DocumentLexicon, Match, PhraseId};
use crate::text::Span;

/// A test together with the label of the phrases that it is asked of. The commoner has the lower number.
pub(super) type TestId = u32;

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

    /// Marks it as out of date.
    fn retire(&mut self) {
        self.tests = Box::default();
    }
}

/// One document, after the rules so far.
struct DocumentState {
    chart: Chart,
    seen: DocumentLexicon,
    /// The record of each of the chart's phrases that has one.
    records: HashMap<PhraseId, u32>,
}

impl DocumentState {
    fn new(passage: &Passage<'_>, chart: Chart) -> Self {
        let mut seen = DocumentLexicon::default();
        seen.follow(passage, &chart);
        Self { chart, seen, records: HashMap::new() }
    }
}

/// A record whose tests are not numbered yet.
struct Draft {
    record: Record,
    tests: Vec<TestKey>,
}

struct TestKey {
    key: u64,
    is_lexical: bool,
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
    pub(super) is_lexical: Vec<bool>,
    /// For each test, the records that have it. Some may be out of date.
    pub(super) holders: Vec<Vec<u32>>,
    /// The phrases that are right and that are labelled, foreign ones aside.
    pub(super) totals: Change,
}

fn key(label: LabelId, feature: &Feature<'_>) -> u64 {
    mix([label.index() as u64, feature.key])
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
            is_lexical: Vec::new(),
            holders: Vec::new(),
            totals: Change::default(),
        };
        for documents in (0..training.train.len()).collect_vec().chunks(256) {
            let mut phrases = Vec::new();
            for &document in documents {
                phrases.extend(records.chart(document).live().map(|id| (document, id)));
            }
            for &(document, id) in &phrases {
                records.totals += records.share_of_totals(document, id);
            }
            records.add(&phrases);
        }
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
        match self
            .training
            .judge(&self.training.train[document], self.chart(document)[id].mention())
        {
            Verdict::Foreign => Change::default(),
            verdict => Change::of(verdict),
        }
    }

    fn seen_hash(&self, subject: PhraseInContext<'_>, mut visit: impl FnMut(&Feature<'_>)) -> u64 {
        let mut hash = 0;
        self.extractor.of_document(subject, &mut |feature| {
            hash = mix([hash, feature.key]);
            visit(&feature);
        });
        hash
    }

    fn draft(&self, document: usize, phrase: PhraseId) -> Draft {
        let subject = self.subject(document, phrase);
        let label = subject.chart[phrase].label;
        let mut tests = Vec::with_capacity(64);
        let mut note = |feature: &Feature<'_>| {
            tests.push(TestKey { key: key(label, feature), is_lexical: feature.is_lexical });
        };
        self.extractor.of_place(subject, &mut |feature| note(&feature));
        let seen = self.seen_hash(subject, note);
        let effects = Effects::new(self.training, subject.document, subject.chart, phrase);
        let has_remedy = effects.remedies().next().is_some();
        let record =
            Record { document, phrase, label, tests: Box::default(), effects, has_remedy, seen };
        Draft { record, tests }
    }

    fn add(&mut self, phrases: &[(usize, PhraseId)]) {
        let drafts: Vec<Draft> = phrases
            .par_iter()
            .with_min_len(64)
            .map(|&(document, id)| self.draft(document, id))
            .collect();
        for Draft { record, tests } in drafts {
            let number = self.all.len() as u32;
            let tests: Box<[TestId]> =
                tests.iter().map(|test| self.intern(test)).sorted_unstable().dedup().collect();
            for &test in &tests {
                self.holders[test as usize].push(number);
            }
            if let Some(old) = self.states[record.document].records.insert(record.phrase, number) {
                self.all[old as usize].retire();
            }
            self.all.push(Record { tests, ..record });
        }
    }

    fn intern(&mut self, test: &TestKey) -> TestId {
        *self.ids.entry(test.key).or_insert_with(|| {
            self.is_lexical.push(test.is_lexical);
            self.holders.push(Vec::new());
            self.holders.len() as TestId - 1
        })
    }

    fn number_by_frequency(&mut self) {
        let order = (0..self.holders.len())
            .sorted_by_key(|&old| std::cmp::Reverse(self.holders[old].len()))
            .collect_vec();
        let mut new_ids = vec![0; order.len()];
        for (new, &old) in order.iter().enumerate() {
            new_ids[old] = new as TestId;
        }
        self.is_lexical = order.iter().map(|&old| self.is_lexical[old]).collect();
        self.holders = order.iter().map(|&old| std::mem::take(&mut self.holders[old])).collect();
        for id in self.ids.values_mut() {
            *id = new_ids[*id as usize];
        }
        self.all.par_iter_mut().for_each(|record| {
            for id in &mut record.tests {
                *id = new_ids[*id as usize];
            }
            record.tests.sort_unstable();
        });
    }

    /// Takes the records that are out of date off the index.
    pub(super) fn purge(&mut self) {
        let is_live = self.all.iter().map(Record::is_live).collect_vec();
        self.holders
            .par_iter_mut()
            .for_each(|holders| holders.retain(|&number| is_live[number as usize]));
    }

    /// The live records that have both tests.
    pub(super) fn matching(&self, [rare, common]: [TestId; 2]) -> impl Iterator<Item = &Record> {
        let holders = self.holders[rare as usize].iter().map(|&number| &self.all[number as usize]);
        holders.filter(move |record| record.tests.binary_search(&common).is_ok())
    }

    /// The clauses that `tests` stand for, read off a `record` that has them.
    pub(super) fn clauses(&self, record: &Record, tests: [TestId; 2]) -> Vec<Clause> {
        let subject = self.subject(record.document, record.phrase);
        let mut found = Vec::new();
        let mut visit = |feature: Feature<'_>| {
            let id = self.ids.get(&key(record.label, &feature));
            if id.is_some_and(|id| tests.contains(id))
                && let Some(test) = (feature.test)()
            {
                found.push((feature.key, Clause { locus: feature.locus, test }));
            }
        };
        self.extractor.of_place(subject, &mut visit);
        self.extractor.of_document(subject, &mut visit);
        found
            .into_iter()
            .unique_by(|(key, _)| *key)
            .map(|(_, clause)| clause)
            .sorted_by_key(|clause| clause.locus)
            .collect()
    }

    /// Runs one pass as the rule at `step`, and brings the records up to date.
    pub(super) fn apply(&mut self, tests: [TestId; 2], action: Action, step: usize) {
        let locate = |record: &Record| MatchedPhrase {
            document: record.document,
            span: self.chart(record.document)[record.phrase].span,
            phrase: record.phrase,
        };
        let matches = self.matching(tests).map(locate).sorted_unstable().collect_vec();
        let mut changed = Vec::new();
        for matches in matches.chunk_by(|a, b| a.document == b.document) {
            let document = matches[0].document;
            let spans = self.patch(document, matches, action, step);
            if !spans.is_empty() {
                changed.push((document, spans));
            }
        }
        let stale = changed.par_iter().flat_map_iter(|(document, spans)| {
            self.stale(*document, spans).into_iter().map(|id| (*document, id))
        });
        self.add(&stale.collect::<Vec<_>>());
    }

    /// Acts on the `matches` of one document. Returns the spans of the phrases that went and came.
    fn patch(
        &mut self,
        document: usize,
        matches: &[MatchedPhrase],
        action: Action,
        step: usize,
    ) -> Vec<Span> {
        let passage = &self.training.train[document].passage;
        let DocumentState { chart, seen, records } = &mut self.states[document];
        let made_before = chart.history().len();
        let removed_before = chart.removed().len();
        for matched in matches {
            let found = Match { phrase: matched.phrase, reach: matched.span, cuts: Vec::new() };
            chart.patch(passage, step, action.actions(), &found);
        }
        seen.follow(passage, chart);
        let gone = chart.removed()[removed_before..].to_vec();
        let new = (made_before..chart.history().len()).map(PhraseId::new).collect_vec();
        let spans = gone.iter().chain(&new).map(|&id| chart[id].span).sorted_unstable().collect();
        for old in gone.iter().filter_map(|id| records.remove(id)) {
            self.all[old as usize].retire();
        }
        for id in gone {
            self.totals += self.share_of_totals(document, id).undone();
        }
        for id in new {
            self.totals += self.share_of_totals(document, id);
        }
        spans
    }

    /// The phrases that lie near the `changed` spans, or whose `seen` tests have changed.
    fn stale(&self, document: usize, changed: &[Span]) -> Vec<PhraseId> {
        let passage = &self.training.train[document].passage;
        let DocumentState { chart, records, .. } = &self.states[document];
        let around = |span: &Span| {
            let near = passage
                .widen(Span::new(span.start.saturating_sub(1), passage.len().min(span.end + 1)));
            Span::new(near.start.saturating_sub(2), passage.len().min(near.end + 2))
        };
        let near: HashSet<PhraseId> =
            changed.iter().flat_map(|span| chart.within(around(span))).collect();
        let is_stale = |id: &PhraseId| {
            near.contains(id)
                || records.get(id).is_none_or(|&old| {
                    self.all[old as usize].seen
                        != self.seen_hash(self.subject(document, *id), |_| {})
                })
        };
        chart.live().filter(is_stale).collect()
    }
}
