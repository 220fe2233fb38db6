//! What rules do to a chart once they have matched. Both engines and the learner act through these.

use regex::Regex;

use super::chart::{Cause, Chart, PhraseId};
use super::syntax::Bounds;
use crate::lexicon::{LabelId, Mention, Passage};
use crate::text::{Span, is_blank};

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

/// `span` with one end moved, unless that leaves the sentence or empties it. An end that would fall
/// inside a token that a corpus gave moves on to that token's edge.
pub(crate) fn moved(passage: &Passage<'_>, span: Span, bounds: Bounds) -> Option<Span> {
    let Span { mut start, mut end } = span;
    match bounds {
        Bounds::ExtendLeft(count) => {
            for _ in 0..count {
                start = passage.continues_at(start).then(|| start - 1)?;
            }
        }
        Bounds::ExtendRight(count) => {
            for _ in 0..count {
                end = passage.continues_at(end).then_some(end + 1)?;
            }
        }
        Bounds::ShrinkLeft(count) => {
            start = (start + usize::from(count)..end).find(|&at| passage.is_boundary(at))?
        }
        Bounds::ShrinkRight(count) => {
            end =
                (start + 1..=end.checked_sub(count.into())?).rfind(|&at| passage.is_boundary(at))?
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
            Some(bounds) => moved(passage, old.span, bounds),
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
    pub(super) fn place(&mut self, step: usize, mention: Mention, force: bool) {
        let around = self.owner(mention.span.start).map(|id| self[id].mention());
        let is_inside_longer = around.is_some_and(|around| {
            around.label != LabelId::NONE
                && around.span.contains(mention.span)
                && around.span != mention.span
        });
        if is_inside_longer && !force {
            self.blocked.push((step, mention.span));
        } else {
            self.propose(mention, Cause::Step(step));
        }
    }

    /// Makes a phrase of each run of the free `spans`, which are in order of start. A run goes on
    /// over a hyphen that has no space on either side.
    pub(super) fn sow(
        &mut self,
        passage: &Passage<'_>,
        step: usize,
        label: LabelId,
        spans: &[Span],
    ) {
        let mut spans = spans.iter().map(|&span| passage.widen(span)).peekable();
        while let Some(mut run) = spans.next() {
            let is_joined = |end: usize, next: &Span| match next.start.checked_sub(end) {
                None => true,
                Some(0) => passage.continues_at(end),
                Some(gap) => gap == 1 && passage.is_tight_hyphen(end) && self.owner(end).is_none(),
            };
            while let Some(next) = spans.next_if(|next| is_joined(run.end, next)) {
                run = run.union(next);
            }
            self.propose(Mention { span: run, label }, Cause::Step(step));
        }
    }
}

/// The matches of a `text-regex` that start and end where tokens do, each within a paragraph.
pub(super) fn text_matches(passage: &Passage<'_>, regex: &Regex, found: &mut Vec<Span>) {
    let mut first = 0;
    for tokens in passage.tokens.chunk_by(|_, next| !next.follows_certain_break()) {
        let bytes = passage.bytes(Span::new(first, first + tokens.len()));
        for hit in regex.find_iter(&passage.text[bytes.clone()]) {
            let start = bytes.start + hit.end() - hit.as_str().trim_start_matches(is_blank).len();
            let end = bytes.start + hit.start() + hit.as_str().trim_end_matches(is_blank).len();
            let ends = (
                tokens.binary_search_by_key(&start, |token| token.start()),
                tokens.binary_search_by_key(&end, |token| token.end()),
            );
            if let (Ok(start), Ok(last)) = ends {
                let span = Span::new(first + start, first + last + 1);
                found.extend(
                    Some(span).filter(|&span| start <= last && passage.widen(span) == span),
                );
            }
        }
        first += tokens.len();
    }
}
