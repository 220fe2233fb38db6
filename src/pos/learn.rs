//! Learns a sequence of tag changes, each the one that then mends most. RuleCounts are kept up to date
//! around each change (Ngai and Florian, "Transformation-based learning in the fast lane", 2001).

use hashbrown::HashMap;
use itertools::Itertools;

use super::templates::WordState;
use super::{Choices, TagChange, TagId, choice};

const MIN_GAIN: i32 = 3;
const MAX_RULES: usize = 1000;
/// How many of the best rules are followed between two looks at them all.
const SHORT_LIST: usize = 300;
/// Stands in a rule for every tag, at a word that may be given any.
const ANY: TagId = TagId::MAX;

/// Visits each template's features at a place.
type Features<'a> = dyn Fn(&[WordState], usize, &mut dyn FnMut(u8, u64)) + 'a;

pub(super) struct Problem<'a> {
    pub(super) cells: Vec<WordState>,
    pub(super) gold: Vec<TagId>,
    pub(super) tags: usize,
    /// How far away a tag can be seen.
    pub(super) reach: usize,
    pub(super) features: &'a Features<'a>,
    pub(super) holds: &'a dyn Fn(&TagChange, &[WordState], usize) -> bool,
}

#[derive(Default)]
struct RuleCounts {
    mended: HashMap<TagChange, i32>,
    spoilt: HashMap<TagChange, i32>,
}

impl RuleCounts {
    fn gain(&self, rule: TagChange) -> i32 {
        let count = |table: &HashMap<TagChange, i32>, rule: TagChange| {
            table.get(&rule).copied().unwrap_or(0)
        };
        count(&self.mended, rule)
            - count(&self.spoilt, rule)
            - count(&self.spoilt, TagChange { to: ANY, ..rule })
    }
}

impl Problem<'_> {
    fn count(&self, at: usize, change: i32, counts: &mut RuleCounts) {
        let WordState { tag, choices, .. } = self.cells[at];
        let gold = self.gold[at];
        let is_open = |to: &TagId| *to != tag && choices & choice(*to) != 0;
        let table = if tag == gold { &mut counts.spoilt } else { &mut counts.mended };
        let targets = if tag != gold {
            [gold].into_iter().filter(is_open).collect()
        } else if choices == Choices::MAX {
            vec![ANY]
        } else {
            (0..self.tags as TagId).filter(is_open).collect()
        };
        for to in targets {
            (self.features)(&self.cells, at, &mut |template, feature| {
                *table.entry(TagChange { from: tag, to, template, feature }).or_default() += change;
            });
        }
    }

    pub(super) fn learn(mut self) -> Vec<TagChange> {
        let mut counts = RuleCounts::default();
        let mut rules = Vec::new();
        for at in 0..self.cells.len() {
            self.count(at, 1, &mut counts);
        }
        loop {
            let promising = counts.mended.iter().filter(|(_, mended)| **mended >= MIN_GAIN);
            let ranked = promising
                .map(|(&rule, _)| (-counts.gain(rule), rule))
                .filter(|(loss, _)| -loss >= MIN_GAIN);
            let short_list = ranked.k_smallest(SHORT_LIST).collect_vec();
            let Some(floor) = short_list.last().map(|(loss, _)| -loss) else { return rules };
            while let Some((_, rule)) = short_list
                .iter()
                .map(|&(_, rule)| (-counts.gain(rule), rule))
                .min()
                .filter(|(loss, _)| -loss >= floor)
            {
                if rules.len() == MAX_RULES {
                    return rules;
                }
                self.apply(rule, &mut counts);
                rules.push(rule);
            }
        }
    }

    fn apply(&mut self, rule: TagChange, counts: &mut RuleCounts) {
        let changed = (0..self.cells.len())
            .filter(|&at| rule.applies(&self.cells[at]) && (self.holds)(&rule, &self.cells, at))
            .collect_vec();
        let touched = changed
            .iter()
            .flat_map(|at| at - self.reach..=at + self.reach)
            .sorted()
            .dedup()
            .collect_vec();
        for &at in &touched {
            self.count(at, -1, counts);
        }
        for &at in &changed {
            self.cells[at].tag = rule.to;
        }
        for &at in &touched {
            self.count(at, 1, counts);
        }
    }
}
