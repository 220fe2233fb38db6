//! What rules do to a chart once they have matched. Both engines and the learner act through these.

use hashbrown::HashMap;
use itertools::Itertools;

use crate::lexicon::{LabelId, Mention, Passage, PassageVectors, atoms};
use crate::rules::chart::{Cause, Chart, Part, PhraseId};
use crate::rules::syntax::{Bounds, Stride};
use crate::text::{Links, Span};

/// The actions of a `def-phraser`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Actions {
    pub(crate) bounds: Option<Bounds>,
    pub(crate) relabel: Option<LabelId>,
    pub(crate) embed: Option<LabelId>,
}

/// A phrase for which all of a rule's clauses hold.
#[derive(Clone, Debug)]
pub(crate) struct Match {
    pub(crate) phrase: PhraseId,
    /// The phrase, and the context that was tested.
    pub(crate) reach: Span,
    /// The words that `wd-any` matched, in order of start.
    pub(crate) cuts: Vec<Span>,
}

/// A match of a name or a pattern.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Placement {
    pub(crate) mention: Mention,
    /// In order of start, the outer first.
    pub(crate) parts: Vec<Part>,
    pub(crate) links: Links,
    /// Whether its pattern has `may-overlap`.
    pub(crate) is_aside: bool,
}

impl Placement {
    pub(crate) fn new(span: Span, label: LabelId) -> Self {
        Self {
            mention: Mention { span, label },
            parts: Vec::new(),
            links: Links::NONE,
            is_aside: false,
        }
    }
}

/// Adds to a seed's `spans`, which are in order of start, each free gap between two that `is_bridge`.
pub(in crate::rules) fn add_bridges(
    passage: &Passage<'_>,
    chart: &Chart,
    spans: &mut Vec<Span>,
    mut is_bridge: impl FnMut(Span) -> bool,
) {
    let mut end = None;
    for span in std::mem::take(spans) {
        let next = passage.widen(span);
        if let Some(gap) = end.filter(|&end| end < next.start).map(|end| Span::new(end, next.start))
            && (gap.start..=gap.end).all(|token| passage.continues_at(token))
            && chart.within(gap).next().is_none()
            && is_bridge(gap)
        {
            spans.push(gap);
        }
        spans.push(span);
        end = end.max(Some(next.end));
    }
}

/// `span` with one end moved, unless that leaves the sentence or empties it. An end that would fall
/// inside a token that a corpus gave moves on to that token's edge.
pub(crate) fn moved(
    passage: &Passage<'_>,
    vectors: PassageVectors<'_>,
    span: Span,
    bounds: Bounds,
) -> Option<Span> {
    let Span { mut start, mut end } = span;
    let rightward = |stride: Stride, from: usize| match stride {
        Stride::Tokens(count) => usize::from(count),
        Stride::Piece if from == passage.len() => 1,
        Stride::Piece => vectors.word_around(passage, from).end - from,
    };
    let leftward = |stride: Stride, from: usize| match stride {
        Stride::Tokens(count) => usize::from(count),
        Stride::Piece if from == 0 => 1,
        Stride::Piece => from - vectors.word_around(passage, from - 1).start,
    };
    match bounds {
        Bounds::ExtendLeft(stride) => {
            for _ in 0..leftward(stride, start) {
                start = passage.continues_at(start).then(|| start - 1)?;
            }
        }
        Bounds::ExtendRight(stride) => {
            for _ in 0..rightward(stride, end) {
                end = passage.continues_at(end).then_some(end + 1)?;
            }
        }
        Bounds::ShrinkLeft(stride) => {
            start = (start + rightward(stride, start)..end).find(|&at| passage.is_boundary(at))?
        }
        Bounds::ShrinkRight(stride) => {
            let last = end.checked_sub(leftward(stride, end))?;
            end = (start + 1..=last).rfind(|&at| passage.is_boundary(at))?
        }
        Bounds::Merge | Bounds::Split | Bounds::Drop => {}
    }
    Some(passage.widen(Span::new(start, end)))
}

impl Chart {
    /// Acts on one match of the rule at `step`, unless an earlier match has swallowed its phrase.
    pub(crate) fn patch(
        &mut self,
        passage: &Passage<'_>,
        vectors: PassageVectors<'_>,
        step: usize,
        actions: Actions,
        found: &Match,
    ) {
        let Match { phrase: id, reach, cuts } = found;
        if !self.is_live(*id) {
            return;
        }
        let old = self[*id].mention();
        let label = actions.relabel.unwrap_or(old.label);
        let span = match actions.bounds {
            None => Some(old.span),
            Some(Bounds::Merge) => Some(passage.widen(*reach)),
            Some(Bounds::Drop) => {
                self.begin(Cause::Step(step));
                return self.remove(*id);
            }
            Some(Bounds::Split) => return self.split(passage, step, *id, label, cuts),
            Some(bounds) => moved(passage, vectors, old.span, bounds),
        };
        let Some(span) = span else { return };
        let span = if old.span.contains(span) { span } else { self.swallowing(span) };
        if (Mention { span, label }) != old {
            self.begin(Cause::Step(step));
            self.make(Mention { span, label }, Some(*id));
        }
        if let Some(label) = actions.embed {
            let span = self.swallowing(passage.widen(span.union(*reach)));
            if !self.within(span).any(|child| self.holds_label(child, label)) {
                self.begin(Cause::Step(step));
                self.make_parent(Mention { span, label });
            }
        }
    }

    fn holds_label(&self, id: PhraseId, label: LabelId) -> bool {
        self[id].label == label
            || self.children(&self[id]).iter().any(|&child| self.holds_label(child, label))
    }

    fn split(
        &mut self,
        passage: &Passage<'_>,
        step: usize,
        id: PhraseId,
        label: LabelId,
        cuts: &[Span],
    ) {
        let Span { mut start, end } = self[id].span;
        self.begin(Cause::Step(step));
        self.remove(id);
        for cut in cuts.iter().map(|&cut| passage.widen(cut)).chain([Span::new(end, end)]) {
            if start < cut.start {
                self.make(Mention { span: Span::new(start, cut.start), label }, Some(id));
            }
            start = start.max(cut.end);
        }
    }

    /// Labels a match of a name or a pattern.
    pub(in crate::rules) fn place(
        &mut self,
        passage: &Passage<'_>,
        step: usize,
        found: &Placement,
        force: bool,
    ) {
        let mention = found.mention;
        if found.is_aside {
            self.begin(Cause::Step(step));
            return self.set_aside(passage, mention, &found.parts, &found.links);
        }
        let around = self.owner(mention.span.start).map(|id| self[id].mention());
        let is_inside_longer = around.is_some_and(|around| {
            around.label != LabelId::NONE
                && around.span.contains(mention.span)
                && around.span != mention.span
        });
        if is_inside_longer && !force {
            return self.blocked.push((step, mention.span));
        }
        self.begin(Cause::Step(step));
        if found.parts.is_empty() {
            self.make(mention, None);
        } else {
            self.make_with_parts(passage, mention, &found.parts);
        }
        self.link(mention.span, &found.links);
    }

    /// Gives a live phrase more links, and changes nothing else.
    pub(in crate::rules) fn add_links(&mut self, step: usize, id: PhraseId, links: &Links) {
        let mention = self[id].mention();
        self.begin(Cause::Step(step));
        self.make(mention, Some(id));
        self.link(mention.span, links);
    }

    /// Gives a live phrase another label.
    pub(crate) fn relabel(&mut self, step: usize, id: PhraseId, label: LabelId) {
        if self[id].label != label {
            self.begin(Cause::Step(step));
            self.make(Mention { span: self[id].span, label }, Some(id));
        }
    }

    /// The live phrases that have one of `labels`, by their text, in order of first mention.
    fn namesakes(
        &self,
        passage: &Passage<'_>,
        labels: &[LabelId],
        exact: bool,
    ) -> Vec<Vec<PhraseId>> {
        let mut numbers = HashMap::new();
        let mut groups: Vec<Vec<PhraseId>> = Vec::new();
        for id in self.live().filter(|&id| labels.contains(&self[id].label)) {
            let words = self[id].span.range().map(|token| passage.word(token).comparable(exact));
            let number =
                *numbers.entry(words.flat_map(atoms).collect_vec()).or_insert(groups.len());
            if number == groups.len() {
                groups.push(Vec::new());
            }
            groups[number].push(id);
        }
        groups
    }

    /// The labels that most of `phrases` have, in order of first mention.
    fn commonest_labels(&self, phrases: &[PhraseId]) -> Vec<LabelId> {
        let labels = || phrases.iter().map(|&id| self[id].label);
        let counts = labels().counts();
        labels().unique().max_set_by_key(|label| counts[label])
    }

    /// Runs a `def-vote`.
    pub(in crate::rules) fn vote(
        &mut self,
        passage: &Passage<'_>,
        step: usize,
        labels: &[LabelId],
    ) {
        for phrases in self.namesakes(passage, labels, true) {
            let [label] = self.commonest_labels(&phrases)[..] else { continue };
            for id in phrases {
                self.relabel(step, id, label);
            }
        }
    }

    /// The texts that a `def-propagate` looks for, each with its commonest label, or of several the first.
    pub(in crate::rules) fn texts_to_propagate(
        &self,
        passage: &Passage<'_>,
        labels: &[LabelId],
        exact: bool,
    ) -> Vec<(String, LabelId)> {
        let mut texts = Vec::new();
        for phrases in self.namesakes(passage, labels, exact) {
            let text = &passage.text[passage.bytes(self[phrases[0]].span)];
            texts.push((text.to_owned(), self.commonest_labels(&phrases)[0]));
        }
        texts
    }

    /// Labels what a `def-propagate` found. The phrases that it started from stay as they are.
    pub(in crate::rules) fn propagate(
        &mut self,
        passage: &Passage<'_>,
        step: usize,
        labels: &[LabelId],
        found: &[Mention],
    ) {
        let is_source = |id: PhraseId| labels.contains(&self[id].label);
        let cuts_source = |span: Span| {
            self.within(span)
                .any(|id| is_source(id) && (self[id].span == span || !span.contains(self[id].span)))
        };
        let new = found.iter().filter(|mention| !cuts_source(mention.span)).collect_vec();
        for mention in new {
            self.place(passage, step, &Placement::new(mention.span, mention.label), false);
        }
    }

    /// The runs of the free `spans`, which are in order of start. A run goes on over a hyphen that
    /// has no space on either side.
    pub(crate) fn runs(&self, passage: &Passage<'_>, spans: &[Span]) -> Vec<Span> {
        let mut runs: Vec<Span> = Vec::new();
        for next in spans.iter().map(|&span| passage.widen(span)) {
            let is_joined = |end: usize| match next.start.checked_sub(end) {
                None => true,
                Some(0) => passage.continues_at(end),
                Some(gap) => gap == 1 && passage.is_tight_hyphen(end) && self.owner(end).is_none(),
            };
            match runs.last_mut() {
                Some(run) if is_joined(run.end) => *run = run.union(next),
                _ => runs.push(next),
            }
        }
        runs
    }

    /// Makes a phrase of each run of the free `spans`.
    pub(in crate::rules) fn sow(
        &mut self,
        passage: &Passage<'_>,
        step: usize,
        label: LabelId,
        spans: &[Span],
    ) {
        for span in self.runs(passage, spans) {
            self.propose(Mention { span, label }, Cause::Step(step));
        }
    }
}
