//! A tagger's errors, each in its context.

use std::cmp::Reverse;

use itertools::Itertools;
use serde::Serialize;

use crate::eval::{Evaluation, Outcome, Pair};
use crate::text::excerpt::{context, marked_stretch};
use crate::text::{CodePoints, Document, Entity};

pub(crate) struct TaggingMistake<'a> {
    pub(crate) outcome: Outcome,
    pub(crate) document: usize,
    pub(crate) pair: Pair<'a>,
}

#[derive(Serialize)]
pub(crate) struct MistakeInContext {
    /// The same stretch, with each side's marks.
    pub(crate) gold: String,
    pub(crate) found: String,
    pub(crate) context: [String; 2],
}

#[derive(Serialize)]
pub(crate) struct LocatedMistake {
    document: usize,
    /// What would mend it: the gold phrase, or the found one with `NONE`. Offsets count code points.
    start: usize,
    end: usize,
    label: String,
    #[serde(flatten)]
    shown: MistakeInContext,
}

impl TaggingMistake<'_> {
    /// Its kind and its labels.
    pub(crate) fn title(&self) -> String {
        let gold = self.pair.gold.map_or("", Entity::label);
        let found = self.pair.found.map_or("", Entity::label);
        match self.outcome {
            Outcome::WrongLabel => format!("wrong label: {found} for {gold}"),
            Outcome::Spurious => format!("spurious: {found}"),
            outcome => format!("{}: {gold}", outcome.name()),
        }
    }

    pub(crate) fn in_context(&self, documents: &[Document]) -> MistakeInContext {
        let text = &documents[self.document].text;
        let range = self.pair.range();
        MistakeInContext {
            gold: marked_stretch(text, &range, self.pair.gold.as_slice()),
            found: marked_stretch(text, &range, self.pair.found.as_slice()),
            context: context(text, &range),
        }
    }

    /// This reads the document from its start, so it is for a page of mistakes and not for all.
    pub(crate) fn located(&self, documents: &[Document]) -> LocatedMistake {
        let wanted = self.pair.gold.map_or(self.pair.range(), Entity::range);
        let mut offsets = CodePoints::new(&documents[self.document].text);
        LocatedMistake {
            document: self.document,
            start: offsets.before(wanted.start),
            end: offsets.before(wanted.end),
            label: self.pair.gold.map_or("NONE", Entity::label).into(),
            shown: self.in_context(documents),
        }
    }
}

/// `items` in groups by their keys. Each group keeps their order.
pub(crate) fn commonest_first<T>(
    items: Vec<T>,
    key: impl Fn(&T) -> String,
) -> Vec<(String, Vec<T>)> {
    let mut groups = Vec::from_iter(items.into_iter().into_group_map_by(key));
    groups.sort_by_cached_key(|(key, alike)| (Reverse(alike.len()), key.clone()));
    groups
}

/// The errors that `evaluation` counts, grouped by kind, and in text order within each.
pub(crate) fn mistakes<'a>(
    evaluation: &Evaluation,
    gold: &'a [Document],
    found: &'a [Vec<Entity>],
) -> Vec<TaggingMistake<'a>> {
    let mut mistakes = Vec::new();
    for (document, gold) in gold.iter().enumerate().filter(|(_, gold)| gold.annotated) {
        for pair in evaluation.pairs(gold, &found[document]) {
            let outcome = pair.outcome();
            if outcome != Outcome::Correct {
                mistakes.push(TaggingMistake { outcome, document, pair });
            }
        }
    }
    mistakes.sort_by_key(|mistake| mistake.outcome);
    mistakes
}
