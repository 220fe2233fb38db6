//! Finds the candidates whose linear score reaches a floor.
//!
//! A candidate must first reach the floor by its remedies alone: the phrases that it makes right,
//! or takes a wrong label off. Those are few, and rule most pairs of tests out. For the pairs that
//! are left, one walk over the phrases of the rarer test sums the effects of all actions at once.

use itertools::Itertools;
use rayon::prelude::*;

use super::effects::{Action, MOVES};
use super::holders::TestId;
use super::records::Record;
use super::score::{Candidate, Scorer};
use crate::lexicon::LabelId;

/// Of the candidates that share their rarer test and their action, only the best are kept.
pub(super) const KEPT: usize = 3;
/// What the right label adds to the linear score of a move.
const RIGHT_LABEL_GAIN: f32 = 2.0;
/// The processor can wait for many records at once, if no other work lies between them.
const FETCHED_AT_ONCE: usize = 64;
/// The lane after those of `MOVES`.
const UNLABEL_LANE: usize = MOVES.len();

/// The linear score of each move with a wrong label, and of unlabelling, padded for vector code.
type Lanes = [f32; (UNLABEL_LANE + 1).next_multiple_of(4)];

/// A test's place among the promising ones, which keep their order.
type Place = u32;

pub(super) struct Found {
    /// Each with its linear score, less its cost.
    pub(super) candidates: Vec<(Candidate, f64)>,
    /// The tests that were searched, and are the rarer test of no candidate.
    pub(super) barren: Vec<TestId>,
}

/// An action that mends one phrase.
struct Remedy {
    action: Action,
    gain: f32,
    /// Those of the phrase's tests whose remedies by this action reach the floor.
    tests: Vec<Place>,
}

/// A second test whose remedies reach the floor.
struct Partner {
    action: Action,
    place: Place,
    remedies: u32,
}

/// A sum for each promising test.
struct Sums {
    /// The gain and the number of remedies. Only those of `touched` are not zero.
    remedies: Vec<(f32, u32)>,
    touched: Vec<Place>,
    /// Only those of the current partners mean anything.
    lanes: Vec<Lanes>,
}

/// What the search reads of the records, packed so that its inner loops stay in the cache.
struct Search<'a> {
    scorer: &'a Scorer<'a>,
    floor: f64,
    /// The tests whose remedies by some action reach the floor.
    tests: Vec<TestId>,
    /// In order of action.
    remedies: Vec<Remedy>,
    /// For each promising test, the indices of its remedies.
    remedies_of: Vec<Vec<u32>>,
    /// The promising tests of every record, and where those of each one start.
    places: Vec<Place>,
    starts: Vec<usize>,
    lanes: Vec<Lanes>,
}

/// The index must have been purged.
pub(super) fn candidates(scorer: &Scorer<'_>, floor: f64) -> Found {
    let search = Search::new(scorer, floor);
    let count = search.tests.len();
    let new_sums = || Sums {
        remedies: vec![(0.0, 0); count],
        touched: Vec::new(),
        lanes: vec![Lanes::default(); count],
    };
    let results: Vec<(TestId, Vec<(Candidate, f64)>)> = (search.tests.par_iter().enumerate())
        .filter(|&(_, &test)| !scorer.records.holders.is_settled(test))
        .map_init(new_sums, |sums, (place, &test)| (test, search.with_test(place as Place, sums)))
        .collect();
    let mut found = Found { candidates: Vec::new(), barren: Vec::new() };
    for (test, candidates) in results {
        if candidates.is_empty() {
            found.barren.push(test);
        }
        found.candidates.extend(candidates);
    }
    found
}

/// Every remedy, in order of action. Its tests are still `TestId`s.
fn remedies(scorer: &Scorer<'_>, floor: f64) -> Vec<Remedy> {
    let records = scorer.records;
    let linear = scorer.linear();
    let mut all: Vec<(Action, &Record)> = Vec::new();
    for record in records.all.iter().filter(|record| record.has_remedy && record.is_live()) {
        all.extend(record.effects.remedies().map(|action| (action, record)));
    }
    all.sort_by_key(|&(action, _)| action);

    let mut remedies = Vec::with_capacity(all.len());
    let mut bounds = vec![0.0; records.holders.test_count()];
    for group in all.chunk_by(|a, b| a.0 == b.0) {
        for &(action, record) in group {
            let gain = linear(record.effects.of(action));
            for &test in &record.tests {
                bounds[test as usize] += gain;
            }
        }
        let is_promising = |&test: &TestId| {
            f64::from(bounds[test as usize]) >= floor + scorer.cost([test; 2])
                && records.holders.of(test).len() > 1
        };
        for &(action, record) in group {
            let mut tests = record.tests.to_vec();
            tests.retain(is_promising);
            remedies.push(Remedy { action, gain: linear(record.effects.of(action)), tests });
        }
        for &test in group.iter().flat_map(|(_, record)| &record.tests) {
            bounds[test as usize] = 0.0;
        }
    }
    remedies
}

impl<'a> Search<'a> {
    fn new(scorer: &'a Scorer<'a>, floor: f64) -> Self {
        let records = scorer.records;
        let mut remedies = remedies(scorer, floor);
        let mut place_of: Vec<Option<Place>> = vec![None; records.holders.test_count()];
        for &test in remedies.iter().flat_map(|remedy| &remedy.tests) {
            place_of[test as usize] = Some(0);
        }
        let tests = place_of.iter().positions(Option::is_some).map(|at| at as TestId).collect_vec();
        for (place, &test) in tests.iter().enumerate() {
            place_of[test as usize] = Some(place as Place);
        }
        let place = |&test: &TestId| place_of[test as usize];

        let mut remedies_of = vec![Vec::new(); tests.len()];
        for (index, remedy) in remedies.iter_mut().enumerate() {
            for test in &mut remedy.tests {
                *test = place(test).expect("a remedy's tests are promising");
            }
            for &place in &remedy.tests {
                remedies_of[place as usize].push(index as u32);
            }
        }

        let linear = scorer.linear();
        let mut places = Vec::new();
        let mut starts = vec![0];
        let mut lanes = vec![Lanes::default(); records.all.len()];
        for (record, lanes) in records.all.iter().zip(&mut lanes) {
            places.extend(record.tests.iter().filter_map(place));
            starts.push(places.len());
            if record.is_live() {
                for (movement, lane) in lanes[..UNLABEL_LANE].iter_mut().enumerate() {
                    *lane = linear(record.effects.of_wrong_label(movement));
                }
                lanes[UNLABEL_LANE] = linear(record.effects.of(Action::UNLABEL));
            }
        }
        Self { scorer, floor, tests, remedies, remedies_of, places, starts, lanes }
    }

    fn pair(&self, rare: Place, common: Place) -> [TestId; 2] {
        [self.tests[rare as usize], self.tests[common as usize]]
    }

    /// The best candidates whose rarer test is the one at `place`.
    fn with_test(&self, place: Place, sums: &mut Sums) -> Vec<(Candidate, f64)> {
        let partners = self.partners(place, sums);
        if partners.is_empty() {
            return Vec::new();
        }
        self.sum_lanes(place, &partners, &mut sums.lanes);
        let scored = |partner: &Partner| {
            let action = partner.action;
            let lanes = &sums.lanes[partner.place as usize];
            // A move that ends on a gold phrase with the action's label is always a remedy.
            let gain = if action.label == LabelId::NONE {
                lanes[UNLABEL_LANE]
            } else {
                lanes[action.movement] + RIGHT_LABEL_GAIN * partner.remedies as f32
            };
            let tests = self.pair(place, partner.place);
            (Candidate { tests, action }, f64::from(gain) - self.scorer.cost(tests))
        };
        let mut found = Vec::new();
        for partners in partners.chunk_by(|a, b| a.action == b.action) {
            let good = partners.iter().map(scored).filter(|&(_, score)| score >= self.floor);
            found.extend(good.k_smallest_by(KEPT, |a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0))));
        }
        found
    }

    /// The commoner tests, and the test itself, that are worth a full count. In order of action.
    fn partners(&self, place: Place, sums: &mut Sums) -> Vec<Partner> {
        // Fetching first lets the processor wait for many remedies at once.
        let fetch = |&index: &u32| {
            let Remedy { action, gain, tests } = &self.remedies[index as usize];
            (*action, *gain, below(tests, place + 1))
        };
        let remedies = self.remedies_of[place as usize].iter().map(fetch).collect_vec();
        let mut partners = Vec::new();
        for group in remedies.chunk_by(|a, b| a.0 == b.0) {
            for &(_, gain, others) in group {
                for &other in others {
                    let (sum, count) = &mut sums.remedies[other as usize];
                    if *count == 0 {
                        sums.touched.push(other);
                    }
                    *sum += gain;
                    *count += 1;
                }
            }
            let action = group[0].0;
            for other in sums.touched.drain(..) {
                let (sum, remedies) = std::mem::take(&mut sums.remedies[other as usize]);
                let margin = f64::from(sum) - self.floor;
                if margin < 0.0 {
                    continue;
                }
                let tests = self.pair(place, other);
                if margin >= self.scorer.cost(tests)
                    && self.scorer.allows(Candidate { tests, action })
                {
                    partners.push(Partner { action, place: other, remedies });
                }
            }
        }
        partners
    }

    /// Sums the lanes of the phrases that have both the test at `place` and each partner.
    fn sum_lanes(&self, place: Place, partners: &[Partner], sums: &mut [Lanes]) {
        for partner in partners {
            sums[partner.place as usize] = Lanes::default();
        }
        let holders = self.scorer.records.holders.of(self.tests[place as usize]);
        let others = partners.iter().map(|partner| partner.place).filter(|&other| other != place);
        let end = others.max().map_or(0, |last| last + 1);
        let fetch = |&number: &u32| {
            let number = number as usize;
            let tests = &self.places[self.starts[number]..self.starts[number + 1]];
            (self.lanes[number], below(tests, end))
        };
        let mut fetched = Vec::with_capacity(FETCHED_AT_ONCE);
        for holders in holders.chunks(FETCHED_AT_ONCE) {
            fetched.extend(holders.iter().map(fetch));
            for (lanes, others) in fetched.drain(..) {
                add(&mut sums[place as usize], lanes);
                for &other in others {
                    add(&mut sums[other as usize], lanes);
                }
            }
        }
    }
}

/// Those of `places`, which are in order, that come before `end`.
fn below(places: &[Place], end: Place) -> &[Place] {
    &places[..places.partition_point(|&place| place < end)]
}

fn add(sums: &mut Lanes, lanes: Lanes) {
    for (sum, lane) in sums.iter_mut().zip(lanes) {
        *sum += lane;
    }
}
