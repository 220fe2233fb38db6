//! The true figures of learned rules: what `eval` gives with them, and what new text is likely to give.

use super::curve::rule_curve;
use crate::corpus::LabelMap;
use crate::eval::{Evaluation, Score};
use crate::learn::Learned;
use crate::recognize::Recognizer;
use crate::text::{Document, Entity};

/// Annotated documents, and for each any other tool's entities that the rules patch.
#[derive(Clone, Copy)]
pub(crate) struct ScoredText<'a> {
    pub(crate) documents: &'a [Document],
    pub(crate) given: &'a [Vec<Entity>],
}

/// The scores at one point in a sequence of rules.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub(crate) train: Score,
    pub(crate) dev: Option<Score>,
}

pub(crate) struct LearningReport<'a> {
    pub(crate) learned: &'a Learned,
    /// Before any rule, and after each.
    pub(crate) curve: Vec<Point>,
    /// The held-out score of a tagger that is trained on the same text.
    pub(crate) tagger: Option<Score>,
}

impl<'a> LearningReport<'a> {
    /// The learned rules are the last of `after`. `before` lacks them, and so may cut the text otherwise.
    pub(crate) fn new(
        learned: &'a Learned,
        before: Option<&Recognizer>,
        after: &Recognizer,
        [train, dev]: [ScoredText<'_>; 2],
        map: &LabelMap,
    ) -> Self {
        let counted = Evaluation::default().only_labels(&learned.labels);
        let curve = |text: ScoredText<'_>| {
            let scores_of = |recognizer: &Recognizer, count: usize| {
                rule_curve(&counted, recognizer, count, text.documents, text.given, map)
            };
            let mut scores = scores_of(after, learned.rules.len());
            if let Some(before) = before {
                scores[0] = scores_of(before, 0)[0];
            }
            scores
        };
        let points = curve(train).into_iter().zip(curve(dev));
        Self {
            learned,
            curve: points
                .map(|(train, dev)| Point { train, dev: (dev.gold() > 0).then_some(dev) })
                .collect(),
            tagger: None,
        }
    }
}
