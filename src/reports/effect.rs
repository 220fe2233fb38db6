//! Whether a change to some entities fixes errors or makes them, as `eval` counts errors.

use std::cmp::Ordering;
use std::ops::Range;

use serde::Serialize;

use crate::eval::{Coverage, Outcome, Pair};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Effect {
    Fixed,
    Broke,
    /// One error became another.
    #[serde(rename = "still wrong")]
    StillWrong,
    /// It is none of those, or there is no gold.
    Changed,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Tally {
    pub(crate) fixed: usize,
    pub(crate) broke: usize,
    pub(crate) still_wrong: usize,
    /// All changes, those three included.
    pub(crate) changed: usize,
}

impl Tally {
    pub(super) fn add(&mut self, effect: Effect, count: usize) {
        self.changed += count;
        match effect {
            Effect::Fixed => self.fixed += count,
            Effect::Broke => self.broke += count,
            Effect::StillWrong => self.still_wrong += count,
            Effect::Changed => {}
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub(super) effect: Effect,
    /// How many errors were fixed or made, and otherwise 1.
    pub(super) count: usize,
}

impl Verdict {
    pub(super) const UNJUDGED: Self = Self { effect: Effect::Changed, count: 1 };
}

/// A verdict on each of the `stretches` in which a document's entities changed. They are in order, and
/// there is at least one. `before` and `after` pair its entities with the gold.
///
/// Errors = gold − correct + spurious, so each entity that is correct or spurious is counted for the
/// stretch nearest to it. One that did not change cancels itself, unless it gained or lost its partner.
pub(super) fn judge(
    stretches: &[Range<usize>],
    before: &[Pair<'_>],
    after: &[Pair<'_>],
) -> Vec<Verdict> {
    let mut falls = vec![0_isize; stretches.len()];
    for (pairs, sign) in [(before, -1), (after, 1)] {
        for pair in pairs {
            let credit = match pair.outcome() {
                Outcome::Correct => 1,
                Outcome::Spurious => -1,
                _ => continue,
            };
            falls[nearest_stretch(stretches, &pair.range())] += sign * credit;
        }
    }
    let errors = after.iter().filter(|pair| pair.outcome() != Outcome::Correct);
    let errors = Coverage::of(errors.flat_map(|pair| pair.gold.into_iter().chain(pair.found)));
    let mut verdicts = Vec::new();
    for (stretch, fall) in stretches.iter().zip(falls) {
        let effect = match fall.cmp(&0) {
            Ordering::Greater => Effect::Fixed,
            Ordering::Less => Effect::Broke,
            Ordering::Equal if errors.overlaps_bytes(stretch) => Effect::StillWrong,
            Ordering::Equal => Effect::Changed,
        };
        verdicts.push(Verdict { effect, count: fall.unsigned_abs().max(1) });
    }
    verdicts
}

fn nearest_stretch(stretches: &[Range<usize>], bytes: &Range<usize>) -> usize {
    let next = stretches.partition_point(|stretch| stretch.end <= bytes.start);
    let Some(previous) = next.checked_sub(1) else { return next };
    let Some(following) = stretches.get(next) else { return previous };
    let gap_before = bytes.start - stretches[previous].end;
    if gap_before < following.start.saturating_sub(bytes.end) { previous } else { next }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use crate::corpus::LabelMap;
    use crate::recognize::Recognizer;
    use crate::reports::{Diff, TaggedCorpus, mistakes};
    use crate::text::Document;

    /// The diff, and the fall in the errors that `eval` lists.
    fn compare(gold: &[Document], old: &str, new: &str, map: &LabelMap) -> (Diff, isize) {
        let [old, new] = [old, new].map(|rules| {
            let recognizer = Recognizer::blank().with_rules(&rules.parse().unwrap()).unwrap();
            TaggedCorpus::new(recognizer, gold, map)
        });
        let [before, after] = [&old, &new]
            .map(|side| mistakes(&side.evaluate(gold).unwrap(), gold, &side.entities).len());
        (Diff::new(gold, &old, &new), before as isize - after as isize)
    }

    fn counts(gold: &str, old: &str, new: &str) -> [usize; 3] {
        let gold = [Document::from_marked(gold).unwrap()];
        let (diff, _) = compare(&gold, old, new, &LabelMap::new());
        [diff.fixed(), diff.broke(), diff.still_wrong()]
    }

    #[test]
    fn one_error_turned_into_another_is_counted_apart() {
        let gold = "[Ajax](ORG) left the Stadium for [Oslo](LOC).";
        let wrong = r#"(def-name LOC "Ajax" "Stadium")"#;
        assert_eq!(counts(gold, wrong, ""), [1, 0, 1]);
        assert_eq!(counts(gold, "", wrong), [0, 1, 1]);
        assert_eq!(counts(gold, "", r#"(def-name SHIP "Stadium")"#), [0, 0, 0]);
    }

    #[test]
    fn an_entity_that_stays_may_gain_a_partner() {
        let gold = "the [Tern Bay Herald](ORG)";
        let rest = r#"(def-name ORG "Herald")"#;
        assert_eq!(counts(gold, r#"(def-name ORG "Tern" "Herald")"#, rest), [1, 0, 0]);
    }

    #[test]
    fn a_label_that_is_named_counts_though_the_gold_lacks_it() {
        let gold = [Document::from_marked("[Ada](PER) sold the Gull.").unwrap()];
        let map = LabelMap::new().only(["PER", "SHIP"]);
        let (diff, fall) = compare(&gold, r#"(def-name SHIP "Gull")"#, "", &map);
        assert_eq!((diff.fixed(), fall), (1, 1));
    }

    #[test]
    fn fixed_minus_broke_is_the_fall_in_errors() {
        let mut random = fastrand::Rng::with_seed(31);
        let words = (0..12).map(|number| format!("w{number}")).collect_vec();
        let mut runs = |labels: &[&'static str]| {
            let mut runs = Vec::new();
            let mut rest = words.as_slice();
            while !rest.is_empty() {
                let (run, later) = rest.split_at(random.usize(1..=rest.len().min(4)));
                runs.push((run.join(" "), labels.get(random.usize(..=labels.len())).copied()));
                rest = later;
            }
            runs
        };
        for _ in 0..200 {
            let marked = runs(&["A", "B"]).into_iter().map(|(run, label)| match label {
                Some(label) => format!("[{run}]({label})"),
                None => run,
            });
            let gold = [Document::from_marked(&format!("[x](A) {}", marked.format(" "))).unwrap()];
            let [old, more] = [(); 2].map(|()| {
                let runs = runs(&["A", "B", "C"]).into_iter();
                runs.filter_map(|(run, label)| Some(format!("(def-name {} {run:?})", label?)))
                    .join("")
            });
            for new in [format!("{old}{more}"), more] {
                let (diff, fall) = compare(&gold, &old, &new, &LabelMap::new());
                assert_eq!(diff.fixed() as isize - diff.broke() as isize, fall, "{old}\n{new}");
            }
        }
    }
}
