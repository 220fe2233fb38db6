//! Lists drawn from the training text: each word's commonest class, and each name's commonest label.
//!
//! A list that knew the very text being learned from would look perfect, so each fold has its own.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;
use itertools::Itertools;

use super::{FOLDS, TrainingDocument, TrainingSet};
use crate::lexicon::{AtomHash, LabelId, Passage, fold_case};
use crate::rules::{List, Place};
use crate::text::Span;

/// The longest name that is looked for in running text.
const MAX_TERM_TOKENS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Kind {
    Word,
    Name,
    /// A name that capitals do not mark, and that is one most of the times that it occurs.
    Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Class {
    Is(LabelId),
    /// Any label but `NONE`.
    Labelled,
    Known,
}

#[derive(Default)]
struct Entry {
    spelling: String,
    counts: BTreeMap<LabelId, [u32; FOLDS + 1]>,
    /// Its class to each fold, and to new text.
    classes: [Option<LabelId>; FOLDS + 1],
}

pub(super) struct Induced<'a> {
    entries: HashMap<(Kind, u64), Entry>,
    names: BTreeMap<(Kind, Class), String>,
    user_lists: &'a BTreeMap<String, List>,
}

impl<'a> Induced<'a> {
    pub(super) fn new(
        course: &TrainingSet<'_>,
        user_lists: &'a BTreeMap<String, List>,
        is_wanted: bool,
    ) -> Self {
        let mut induced = Self { entries: HashMap::new(), names: BTreeMap::new(), user_lists };
        let classes =
            course.all_labels().map(Class::Is).chain([Class::Labelled, Class::Known]).collect_vec();
        for ((kind, noun), &class) in
            [(Kind::Word, "word"), (Kind::Name, "name"), (Kind::Term, "term")]
                .into_iter()
                .cartesian_product(&classes)
        {
            let adjective = match class {
                Class::Is(LabelId::NONE) => "plain".into(),
                Class::Is(label) => fold_case(course.labels[label].as_str())
                    .replace(|c: char| !c.is_alphanumeric(), "-"),
                Class::Labelled => "name".into(),
                Class::Known => "known".into(),
            };
            let mut name = format!("{adjective}-{noun}");
            while user_lists.contains_key(&name) || induced.names.values().contains(&name) {
                name += "-2";
            }
            induced.names.insert((kind, class), name);
        }
        if is_wanted {
            course.train.iter().for_each(|lesson| induced.count(lesson));
            induced.count_plain_uses_of_terms(course.train);
        }
        for entry in induced.entries.values_mut() {
            entry.classes = std::array::from_fn(|fold| {
                let elsewhere = entry
                    .counts
                    .iter()
                    .map(|(&label, counts)| (counts.iter().sum::<u32>() - counts[fold], label));
                elsewhere.max().filter(|&(count, _)| count > 0).map(|(_, label)| label)
            });
        }
        induced
    }

    fn add(&mut self, kind: Kind, lesson: &TrainingDocument<'_>, span: Span, label: LabelId) {
        let passage = &lesson.passage;
        // A list would make `Oslo.` an abbreviation, on the strength of one slip in a corpus.
        let key = &passage.word(span.start).key;
        if span.len() == 1
            && key.strip_suffix('.').is_some_and(|stem| stem.len() > 1 && !stem.contains('.'))
        {
            return;
        }
        let new =
            || Entry { spelling: fold_case(&passage.spelling(span)).into(), ..Entry::default() };
        let entry = self.entries.entry((kind, passage.hash(span).value())).or_insert_with(new);
        entry.counts.entry(label).or_default()[lesson.fold] += 1;
    }

    fn count(&mut self, lesson: &TrainingDocument<'_>) {
        let passage = &lesson.passage;
        let mut labels = vec![LabelId::NONE; passage.len()];
        for gold in lesson.gold {
            labels[gold.span.range()].fill(gold.label);
            self.add(Kind::Name, lesson, gold.span, gold.label);
            if gold.span.len() <= MAX_TERM_TOKENS
                && !gold.span.range().all(|token| passage.word(token).is_capitalized())
            {
                self.add(Kind::Term, lesson, gold.span, gold.label);
            }
        }
        labels
            .iter()
            .enumerate()
            .for_each(|(token, &label)| self.add(Kind::Word, lesson, Span::at(token), label));
        for run in capitalized_runs(passage).filter(|&run| lesson.gold_over(run).is_empty()) {
            self.add(Kind::Name, lesson, run, LabelId::NONE);
        }
    }

    fn count_plain_uses_of_terms(&mut self, lessons: &[TrainingDocument<'_>]) {
        let mut openings = hashbrown::HashSet::new();
        for (passage, span) in lessons
            .iter()
            .flat_map(|lesson| lesson.gold.iter().map(|gold| (&lesson.passage, gold.span)))
        {
            if self.entries.contains_key(&(Kind::Term, passage.hash(span).value())) {
                openings.extend(
                    span.range().map(|last| passage.hash(Span::new(span.start, last + 1)).value()),
                );
            }
        }
        for lesson in lessons {
            for start in 0..lesson.passage.len() {
                let mut hash = AtomHash::EMPTY;
                for span in (start..lesson.passage.len()).map(|last| Span::new(start, last + 1)) {
                    hash = hash.then(lesson.passage.word(span.end - 1).hash);
                    if !openings.contains(&hash.value()) {
                        break;
                    }
                    let is_plain =
                        || !lesson.gold_over(span).iter().any(|gold| gold.span.contains(span));
                    if self.entries.contains_key(&(Kind::Term, hash.value())) && is_plain() {
                        self.add(Kind::Term, lesson, span, LabelId::NONE);
                    }
                }
            }
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub(super) fn class(&self, kind: Kind, hash: AtomHash, fold: usize) -> Option<LabelId> {
        self.entries.get(&(kind, hash.value()))?.classes[fold]
    }

    pub(super) fn name(&self, kind: Kind, class: Class) -> String {
        self.names[&(kind, class)].clone()
    }

    /// The list called `name`, as `fold` sees it.
    pub(super) fn list(&self, name: &str, fold: usize) -> List {
        let Some((&(kind, class), _)) = self.names.iter().find(|(_, known)| *known == name) else {
            return self.user_lists[name].clone();
        };
        let is_member = |label: LabelId| match class {
            Class::Is(wanted) => label == wanted,
            Class::Labelled => label != LabelId::NONE,
            Class::Known => true,
        };
        let members = self
            .entries
            .iter()
            .filter(|((own, _), entry)| *own == kind && entry.classes[fold].is_some_and(is_member));
        List {
            entries: Arc::new(
                members.map(|(_, entry)| entry.spelling.clone()).sorted_unstable().collect(),
            ),
            place: Place::default(),
        }
    }
}

fn capitalized_runs(passage: &Passage<'_>) -> impl Iterator<Item = Span> {
    let capitalized =
        (0..passage.len()).filter(|&token| passage.word(token).is_capitalized()).map(Span::at);
    capitalized.coalesce(|run, next| {
        match run.end == next.start && passage.continues_at(next.start) {
            true => Ok(run.union(next)),
            false => Err((run, next)),
        }
    })
}
