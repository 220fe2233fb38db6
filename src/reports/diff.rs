//! What a change of rules does to a text's entities, and which rule is the cause.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use serde::Serialize;

use super::effect::{Effect, Tally, Verdict, judge};
use super::tagged::TaggedCorpus;
use crate::corpus::LabelMap;
use crate::error::{Result, Warning};
use crate::explain::RuleSource;
use crate::recognize::{Engine, Recognizer};
use crate::rules::Step;
use crate::rules::syntax::Rule;
use crate::text::excerpt::{context, marked_stretch};
use crate::text::{CodePoints, Document, Entity, Label};

/// What a change of rules does to some documents and, where they have gold, what it fixes and breaks.
/// `Display` lists each change with the rule that caused it. It serialises to the same as data.
///
/// ```
/// use phraser::{Diff, Document, LabelMap, Recognizer};
///
/// let gold = [Document::new("The Aurora sank.").with_entity(4..10, "SHIP")?];
/// let old = Recognizer::blank();
/// let new = old.with_rules(&r#"(def-name SHIP "Aurora")"#.parse()?)?;
/// let diff = Diff::between(&old, &new, &gold, &LabelMap::new())?;
/// assert_eq!((diff.fixed(), diff.broke()), (1, 0));
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
pub struct Diff {
    pub(crate) changes: Vec<Difference>,
    pub(crate) rules: Vec<RuleTally>,
    #[serde(flatten)]
    pub(crate) total: Tally,
    /// Before and after, as `eval` gives it, if there is gold.
    pub(crate) f1: Option<[f64; 2]>,
    /// The labels that `f1` counts.
    pub(crate) labels: Vec<String>,
    #[serde(skip)]
    pub(crate) doubts: Vec<Warning>,
}

/// A stretch of a document in which the entities differ.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Difference {
    #[serde(skip)]
    pub(crate) document: usize,
    #[serde(skip)]
    pub(crate) range: Range<usize>,
    pub(crate) id: Option<String>,
    /// In code points.
    start: usize,
    end: usize,
    /// The stretch with its marks, under the old rules and the new.
    pub(crate) before: String,
    pub(crate) after: String,
    pub(crate) context: [String; 2],
    pub(crate) effect: Effect,
    /// What it counts for in a tally.
    #[serde(skip)]
    pub(crate) count: usize,
    /// Absent if the cause is a change in the tokens.
    pub(crate) rule: Option<RuleSource>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct RuleTally {
    #[serde(flatten)]
    pub(crate) rule: Option<RuleSource>,
    #[serde(flatten)]
    pub(crate) tally: Tally,
}

/// What a difference is put down to, in the order of the report.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Blame {
    AddedRule(usize),
    RemovedRule(usize),
    Tokens,
}

/// Some bytes, and the entities there that only the old side has and only the new.
struct Stretch<'a> {
    range: Range<usize>,
    old: Vec<&'a Entity>,
    new: Vec<&'a Entity>,
}

impl Stretch<'_> {
    /// Both sides, with each link's id after its label, and its name too if nothing else differs.
    fn marked(&self, text: &str) -> [String; 2] {
        let sides = |has_names: bool| {
            [&self.old, &self.new].map(|side| {
                let entities =
                    side.iter().map(|entity| with_links_in_label(entity, has_names)).collect_vec();
                marked_stretch(text, &self.range, &entities.iter().collect_vec())
            })
        };
        let [before, after] = sides(false);
        if before == after { sides(true) } else { [before, after] }
    }
}

fn with_links_in_label(entity: &Entity, has_names: bool) -> Entity {
    let mut label = entity.label().to_owned();
    for link in &entity.links {
        label += &format!(" #{}", link.id());
        if has_names {
            label += &format!(" {}", link.name());
        }
    }
    let children =
        entity.children.iter().map(|child| with_links_in_label(child, has_names)).collect();
    Entity { label: Label::new(&label), children, ..entity.clone() }
}

impl Diff {
    /// Compares two recognizers that have the same model. `map` is what `documents` were read with.
    ///
    /// # Errors
    /// If a rule tests parts of speech that nothing gives.
    pub fn between(
        old: &Recognizer,
        new: &Recognizer,
        documents: &[Document],
        map: &LabelMap,
    ) -> Result<Self> {
        old.check_input(documents)?;
        new.check_input(documents)?;
        let before = TaggedCorpus::new(old.clone(), documents, map);
        let after = TaggedCorpus::new(new.clone(), documents, map);
        Ok(Self::new(documents, &before, &after))
    }

    /// How many phrases differ, whether or not the gold judges them.
    pub fn changed(&self) -> usize {
        self.total.changed
    }

    /// How many errors those mend. Less [`broke`](Self::broke), it is the fall in the errors that
    /// [`Evaluation`](crate::Evaluation) counts.
    pub fn fixed(&self) -> usize {
        self.total.fixed
    }

    /// How many errors those make.
    pub fn broke(&self) -> usize {
        self.total.broke
    }

    /// How many of those turn one error into another, such as a wrong label into a miss.
    pub fn still_wrong(&self) -> usize {
        self.total.still_wrong
    }

    /// Signs that the gold and the new rules do not mean the same by their labels.
    pub fn warnings(&self) -> &[Warning] {
        &self.doubts
    }

    /// Both sides have the same model, and were made from `documents`.
    pub(crate) fn new(documents: &[Document], old: &TaggedCorpus, new: &TaggedCorpus) -> Self {
        let evaluations = old.evaluate(documents).zip(new.evaluate(documents));
        let old_engine = old.recognizer.engine();
        let new_engine = new.recognizer.engine();
        let is_added = unshared_rules(new_engine, old_engine);
        let is_removed = unshared_rules(old_engine, new_engine);
        let mut changes = Vec::new();
        let mut total = Tally::default();
        let mut tallies = BTreeMap::new();
        for (index, document) in documents.iter().enumerate() {
            let mut offsets = CodePoints::new(&document.text);
            let stretches = differing_stretches(&old.entities[index], &new.entities[index]);
            let ranges = stretches.iter().map(|stretch| stretch.range.clone()).collect_vec();
            let verdicts = match &evaluations {
                Some((before, after)) if document.annotated && !ranges.is_empty() => judge(
                    &ranges,
                    &before.pairs(document, &old.entities[index]),
                    &after.pairs(document, &new.entities[index]),
                ),
                _ => vec![Verdict::UNJUDGED; ranges.len()],
            };
            for (stretch, Verdict { effect, count }) in stretches.iter().zip(verdicts) {
                let range = &stretch.range;
                let added = new.last_rule(index, range, &is_added).map(Blame::AddedRule);
                let removed = old.last_rule(index, range, &is_removed).map(Blame::RemovedRule);
                let blame = added.or(removed).unwrap_or(Blame::Tokens);
                let rule = match blame {
                    Blame::AddedRule(step) => {
                        Some(RuleSource::of(&new_engine.user_rules.steps[step]))
                    }
                    Blame::RemovedRule(step) => {
                        Some(RuleSource::of(&old_engine.user_rules.steps[step]))
                    }
                    Blame::Tokens => None,
                };
                let blank = || RuleTally { rule: rule.clone(), tally: Tally::default() };
                tallies.entry(blame).or_insert_with(blank).tally.add(effect, count);
                total.add(effect, count);
                let [before, after] = stretch.marked(&document.text);
                changes.push(Difference {
                    document: index,
                    range: range.clone(),
                    id: document.id.clone(),
                    start: offsets.before(range.start),
                    end: offsets.before(range.end),
                    before,
                    after,
                    context: context(&document.text, range),
                    effect,
                    count,
                    rule,
                });
            }
        }
        let rules = tallies.into_values().collect();
        let mut diff =
            Self { changes, rules, total, f1: None, labels: Vec::new(), doubts: Vec::new() };
        if let Some((before, after)) = evaluations {
            diff.f1 = Some([before.total().f1(), after.total().f1()]);
            let labels = before.labels().chain(after.labels()).map(|(label, _)| label.to_owned());
            diff.labels = labels.sorted().dedup().collect();
            diff.doubts = after.warnings();
        }
        diff
    }
}

/// For each of the user's rules in `own`, whether `other` lacks it.
fn unshared_rules(own: &Engine, other: &Engine) -> Vec<bool> {
    let text_and_lists = |engine: &Engine, step: &Step| {
        let lists =
            step.rule.list_names().into_iter().filter_map(|name| engine.user_rules.lists.get(name));
        // A table may be too large to compare as text.
        let (text, terms) = match &step.rule {
            Rule::Terms(terms) => (String::new(), Some(terms.clone())),
            _ => (step.rule.to_string(), None),
        };
        (text, (lists.map(|list| Arc::clone(&list.entries)).collect_vec(), terms))
    };
    let known =
        other.user_rules.steps.iter().map(|step| text_and_lists(other, step)).into_group_map();
    let mut is_unshared = Vec::new();
    for step in &own.user_rules.steps {
        let (text, lists) = text_and_lists(own, step);
        is_unshared.push(!known.get(&text).is_some_and(|alike| alike.contains(&lists)));
    }
    is_unshared
}

/// The entities of `own` that `other` lacks. Both are in text order.
fn unshared_entities<'a>(own: &'a [Entity], other: &[Entity]) -> impl Iterator<Item = &'a Entity> {
    own.iter().filter(|entity| {
        let found = other.binary_search_by_key(&entity.range.start, |other| other.range.start);
        !found.is_ok_and(|at| other[at] == **entity)
    })
}

fn differing_stretches<'a>(old: &'a [Entity], new: &'a [Entity]) -> Vec<Stretch<'a>> {
    let gone = unshared_entities(old, new).map(|entity| Stretch {
        range: entity.range(),
        old: vec![entity],
        new: Vec::new(),
    });
    let come = unshared_entities(new, old).map(|entity| Stretch {
        range: entity.range(),
        old: Vec::new(),
        new: vec![entity],
    });
    let mut stretches: Vec<Stretch<'a>> = Vec::new();
    for next in gone.merge_by(come, |a, b| a.range.start <= b.range.start) {
        match stretches.last_mut() {
            Some(last) if next.range.start < last.range.end => {
                last.range.end = last.range.end.max(next.range.end);
                last.old.extend(next.old);
                last.new.extend(next.new);
            }
            _ => stretches.push(next),
        }
    }
    stretches
}
