//! A record of each phrase's true tests and effects, and an index from each test to its records.

use hashbrown::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::TrainingSet;
use super::effects::{Action, Change, Effects};
use super::features::{Feature, Subject, Vocabulary};
use super::training_set::Verdict;
use crate::lexicon::{LabelId, mix};
use crate::rules::syntax::Clause;
use crate::rules::{Chart, DocumentLexicon, Match, PhraseId};
use crate::text::Span;

/// A test together with the label of the phrases that it is asked of. The commoner has the lower number.
pub(super) type TestId = u32;

pub(super) struct Record {
    pub(super) lesson: usize,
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

struct Page {
    chart: Chart,
    seen: DocumentLexicon,
    /// The record of each of the chart's phrases that has one.
    records: HashMap<PhraseId, u32>,
}

/// A record whose tests are not numbered yet: for each, its key and whether it is lexical.
type Draft = (Record, Vec<(u64, bool)>);

pub(super) struct Records<'a> {
    course: &'a TrainingSet<'a>,
    vocabulary: &'a Vocabulary<'a>,
    pages: Vec<Page>,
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
        course: &'a TrainingSet<'a>,
        vocabulary: &'a Vocabulary<'a>,
        charts: Vec<Chart>,
    ) -> Self {
        let page = |(chart, lesson): (Chart, &super::TrainingDocument<'_>)| {
            let mut seen = DocumentLexicon::default();
            seen.follow(&lesson.passage, &chart);
            Page { chart, seen, records: HashMap::new() }
        };
        let pages = charts.into_par_iter().zip(course.train).map(page).collect();
        let mut records = Self {
            course,
            vocabulary,
            pages,
            all: Vec::new(),
            ids: HashMap::new(),
            is_lexical: Vec::new(),
            holders: Vec::new(),
            totals: Change::default(),
        };
        for lessons in (0..course.train.len()).collect_vec().chunks(256) {
            let phrases = lessons
                .iter()
                .flat_map(|&lesson| records.pages[lesson].chart.live().map(move |id| (lesson, id)))
                .collect_vec();
            phrases.iter().for_each(|&(lesson, id)| records.count(lesson, id, false));
            records.add(&phrases);
        }
        records.number_by_frequency();
        records
    }

    fn subject(&self, lesson: usize, id: PhraseId) -> Subject<'_> {
        let Page { chart, seen, .. } = &self.pages[lesson];
        Subject { lesson: &self.course.train[lesson], chart, seen, id }
    }

    pub(super) fn chart(&self, lesson: usize) -> &Chart {
        &self.pages[lesson].chart
    }

    fn count(&mut self, lesson: usize, id: PhraseId, is_gone: bool) {
        let verdict =
            self.course.judge(&self.course.train[lesson], self.pages[lesson].chart[id].mention());
        let change =
            Change::of(if verdict == Verdict::Foreign { Verdict::Unlabelled } else { verdict });
        self.totals += if is_gone { change.undone() } else { change };
    }

    fn seen_hash(&self, subject: Subject<'_>, mut visit: impl FnMut(&Feature<'_>)) -> u64 {
        let mut hash = 0;
        self.vocabulary.of_document(subject, &mut |feature| {
            hash = mix([hash, feature.key]);
            visit(&feature);
        });
        hash
    }

    fn draft(&self, lesson: usize, phrase: PhraseId) -> Draft {
        let subject = self.subject(lesson, phrase);
        let (label, mut keys) = (subject.chart[phrase].label, Vec::with_capacity(64));
        self.vocabulary.of_place(subject, &mut |feature| {
            keys.push((key(label, &feature), feature.is_lexical))
        });
        let seen = self.seen_hash(subject, |feature| keys.push((key(label, feature), false)));
        let effects = Effects::new(self.course, subject.lesson, subject.chart, phrase);
        let has_remedy = effects.remedies().next().is_some();
        (Record { lesson, phrase, label, tests: Box::default(), effects, has_remedy, seen }, keys)
    }

    fn add(&mut self, phrases: &[(usize, PhraseId)]) {
        let drafts: Vec<Draft> = phrases
            .par_iter()
            .with_min_len(64)
            .map(|&(lesson, id)| self.draft(lesson, id))
            .collect();
        for (record, keys) in drafts {
            let number = self.all.len() as u32;
            let mut id_of = |(key, is_lexical): (u64, bool)| {
                *self.ids.entry(key).or_insert_with(|| {
                    self.is_lexical.push(is_lexical);
                    self.holders.push(Vec::new());
                    self.holders.len() as TestId - 1
                })
            };
            let tests: Box<[TestId]> =
                keys.into_iter().map(&mut id_of).sorted_unstable().dedup().collect();
            tests.iter().for_each(|&test| self.holders[test as usize].push(number));
            if let Some(old) = self.pages[record.lesson].records.insert(record.phrase, number) {
                self.all[old as usize].tests = Box::default();
            }
            self.all.push(Record { tests, ..record });
        }
    }

    fn number_by_frequency(&mut self) {
        let order = (0..self.holders.len())
            .sorted_by_key(|&old| std::cmp::Reverse(self.holders[old].len()))
            .collect_vec();
        let mut new_ids = vec![0; order.len()];
        order.iter().enumerate().for_each(|(new, &old)| new_ids[old] = new as TestId);
        self.is_lexical = order.iter().map(|&old| self.is_lexical[old]).collect();
        self.holders = order.iter().map(|&old| std::mem::take(&mut self.holders[old])).collect();
        self.ids.values_mut().for_each(|id| *id = new_ids[*id as usize]);
        self.all.par_iter_mut().for_each(|record| {
            record.tests.iter_mut().for_each(|id| *id = new_ids[*id as usize]);
            record.tests.sort_unstable();
        });
    }

    /// Takes the records that are out of date off the index.
    pub(super) fn purge(&mut self) {
        let is_live = self.all.iter().map(|record| !record.tests.is_empty()).collect_vec();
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
        let (subject, mut found) = (self.subject(record.lesson, record.phrase), Vec::new());
        let mut visit = |feature: Feature<'_>| {
            if self.ids.get(&key(record.label, &feature)).is_some_and(|id| tests.contains(id)) {
                found.extend(
                    (feature.test)()
                        .map(|test| (feature.key, Clause { locus: feature.locus, test })),
                );
            }
        };
        self.vocabulary.of_place(subject, &mut visit);
        self.vocabulary.of_document(subject, &mut visit);
        found
            .into_iter()
            .unique_by(|(key, _)| *key)
            .map(|(_, clause)| clause)
            .sorted_by_key(|clause| clause.locus)
            .collect()
    }

    /// Runs one pass as the rule at `step`, and brings the records up to date.
    pub(super) fn apply(&mut self, tests: [TestId; 2], action: Action, step: usize) {
        let place = |record: &Record| {
            (record.lesson, self.chart(record.lesson)[record.phrase].span, record.phrase)
        };
        let matches = self.matching(tests).map(place).sorted_unstable().collect_vec();
        let mut changed = Vec::new();
        for matches in matches.chunk_by(|a, b| a.0 == b.0) {
            let lesson = matches[0].0;
            let (passage, Page { chart, seen, records }) =
                (&self.course.train[lesson].passage, &mut self.pages[lesson]);
            let (made, removed) = (chart.history().len(), chart.removed().len());
            for &(_, reach, phrase) in matches {
                chart.patch(
                    passage,
                    step,
                    action.actions(),
                    &Match { phrase, reach, cuts: Vec::new() },
                );
            }
            seen.follow(passage, chart);
            let gone = chart.removed()[removed..].to_vec();
            gone.iter()
                .filter_map(|id| records.remove(id))
                .for_each(|old| self.all[old as usize].tests = Box::default());
            let new = (made..chart.history().len()).map(PhraseId::new).collect_vec();
            let spans =
                gone.iter().chain(&new).map(|&id| chart[id].span).sorted_unstable().collect_vec();
            gone.iter().for_each(|&id| self.count(lesson, id, true));
            new.iter().for_each(|&id| self.count(lesson, id, false));
            changed.extend((!spans.is_empty()).then_some((lesson, spans)));
        }
        let stale = changed.par_iter().flat_map_iter(|(lesson, spans)| {
            self.stale(*lesson, spans).into_iter().map(|id| (*lesson, id))
        });
        self.add(&stale.collect::<Vec<_>>());
    }

    /// The phrases that lie near the `changed` spans, or whose `seen` tests have changed.
    fn stale(&self, lesson: usize, changed: &[Span]) -> Vec<PhraseId> {
        let (passage, Page { chart, records, .. }) =
            (&self.course.train[lesson].passage, &self.pages[lesson]);
        let around = |span: &Span| {
            let near = passage
                .widen(Span::new(span.start.saturating_sub(1), passage.len().min(span.end + 1)));
            Span::new(near.start.saturating_sub(2), passage.len().min(near.end + 2))
        };
        let near: hashbrown::HashSet<PhraseId> =
            changed.iter().flat_map(|span| chart.within(around(span))).collect();
        let is_stale = |id: &PhraseId| {
            near.contains(id)
                || records.get(id).is_none_or(|&old| {
                    self.all[old as usize].seen != self.seen_hash(self.subject(lesson, *id), |_| {})
                })
        };
        chart.live().filter(is_stale).collect()
    }
}
