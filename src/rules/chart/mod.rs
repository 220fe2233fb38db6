//! The phrases of one document, with the history of how they came about.
//!
//! A phrase never changes: each change ends it and makes another. So the chart is its own trace.

mod aside;
mod parts;
mod unions;

use std::ops::Range;

pub(crate) use parts::Part;

use crate::lexicon::{LabelId, Mention, Passage, index_methods};
use crate::text::{Links, Span};
use unions::Unions;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PhraseId(u32);

impl PhraseId {
    const FREE: Self = Self(u32::MAX);
}

index_methods!(PhraseId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Tagger,
    /// Another tool's spans.
    Given,
    /// The rule at this index.
    Step(usize),
    /// The end of a stage, which removes what is still `NONE`.
    Clearing,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Phrase {
    pub(crate) span: Span,
    pub(crate) label: LabelId,
    /// The phrase that this is a changed form of.
    pub(crate) from: Option<PhraseId>,
    /// The indices of the events that made it and that ended it.
    pub(crate) made_by: usize,
    pub(crate) ended_by: Option<usize>,
    /// Whether it went straight to the output. It is then ended at once, so no rule sees it.
    pub(crate) is_aside: bool,
    children: Range<u32>,
    /// Its place in the chart's `links`.
    links: Option<u32>,
    /// The bytes of a phrase that starts or ends inside a token.
    inner_bytes: Option<Range<u32>>,
}

fn narrow(range: Range<usize>) -> Range<u32> {
    range.start as u32..range.end as u32
}

fn widen(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl Phrase {
    /// Whether it was made as the child of another, and so was never at the top level.
    pub(crate) fn is_part(&self) -> bool {
        self.ended_by == Some(self.made_by) && !self.is_aside
    }

    pub(crate) fn bytes(&self, passage: &Passage<'_>) -> Range<usize> {
        self.inner_bytes.as_ref().map_or_else(|| passage.bytes(self.span), widen)
    }

    pub(crate) fn mention(&self) -> Mention {
        Mention { span: self.span, label: self.label }
    }
}

/// One action at one place.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Event {
    pub(crate) cause: Cause,
    first_made: usize,
    first_removed: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Chart {
    phrases: Vec<Phrase>,
    /// For each token, the top-level phrase that holds it.
    owners: Vec<PhraseId>,
    events: Vec<Event>,
    removed: Vec<PhraseId>,
    children: Vec<PhraseId>,
    links: Vec<Links>,
    unions: Unions,
    asides: Vec<PhraseId>,
    /// Names and patterns that matched, but inside a longer phrase: the rule, and the match.
    pub(crate) blocked: Vec<(usize, Span)>,
}

impl Chart {
    pub(crate) fn reset(&mut self, tokens: usize) {
        self.phrases.clear();
        self.owners.clear();
        self.owners.resize(tokens, PhraseId::FREE);
        self.events.clear();
        self.removed.clear();
        self.children.clear();
        self.links.clear();
        self.unions.clear();
        self.asides.clear();
        self.blocked.clear();
    }

    /// Every phrase that there has been, in the order that they were made.
    pub(crate) fn history(&self) -> &[Phrase] {
        &self.phrases
    }

    /// The phrases that have been ended, in that order.
    pub(crate) fn removed(&self) -> &[PhraseId] {
        &self.removed
    }

    pub(crate) fn events(&self) -> &[Event] {
        &self.events
    }

    /// What the event at `index` removed, and what it made.
    pub(crate) fn changes(&self, index: usize) -> (&[PhraseId], &[Phrase]) {
        let event = &self.events[index];
        let next = self.events.get(index + 1);
        let removed = &self.removed
            [event.first_removed..next.map_or(self.removed.len(), |next| next.first_removed)];
        (
            removed,
            &self.phrases
                [event.first_made..next.map_or(self.phrases.len(), |next| next.first_made)],
        )
    }

    pub(crate) fn cause(&self, phrase: &Phrase) -> Cause {
        self.events[phrase.made_by].cause
    }

    pub(crate) fn children(&self, phrase: &Phrase) -> &[PhraseId] {
        &self.children[widen(&phrase.children)]
    }

    pub(crate) fn links(&self, phrase: &Phrase) -> &Links {
        static NONE: Links = Links::NONE;
        phrase.links.map_or(&NONE, |place| &self.links[place as usize])
    }

    pub(crate) fn owner(&self, token: usize) -> Option<PhraseId> {
        self.owners.get(token).copied().filter(|&owner| owner != PhraseId::FREE)
    }

    pub(crate) fn label_at(&self, token: usize) -> Option<LabelId> {
        self.owner(token).map(|owner| self[owner].label)
    }

    pub(crate) fn is_live(&self, id: PhraseId) -> bool {
        self[id].ended_by.is_none()
    }

    /// The top-level phrases that overlap `span`, in order.
    pub(crate) fn within(&self, span: Span) -> impl Iterator<Item = PhraseId> {
        let mut token = span.start;
        std::iter::from_fn(move || {
            let id = *self
                .owners
                .get(token..span.end)?
                .iter()
                .find(|&&owner| owner != PhraseId::FREE)?;
            token = self[id].span.end;
            Some(id)
        })
    }

    pub(crate) fn first_from(&self, token: usize) -> Option<PhraseId> {
        self.within(Span::new(token, self.owners.len())).next()
    }

    /// The top-level phrases, in order.
    pub(crate) fn live(&self) -> impl Iterator<Item = PhraseId> {
        self.within(Span::new(0, self.owners.len()))
    }

    /// `span`, grown over the whole of the phrases at its ends.
    pub(crate) fn swallowing(&self, span: Span) -> Span {
        let ends = [span.start, span.end - 1].into_iter().filter_map(|token| self.owner(token));
        ends.fold(span, |span, id| span.union(self[id].span))
    }

    pub(super) fn begin(&mut self, cause: Cause) {
        self.events.push(Event {
            cause,
            first_made: self.phrases.len(),
            first_removed: self.removed.len(),
        });
    }

    pub(super) fn remove(&mut self, id: PhraseId) {
        let phrase = &mut self.phrases[id.index()];
        phrase.ended_by = Some(self.events.len() - 1);
        self.owners[phrase.span.range()].fill(PhraseId::FREE);
        self.removed.push(id);
    }

    /// Makes a phrase in place of any that it overlaps. It keeps those children of `from` that it still covers.
    pub(super) fn make(&mut self, mention: Mention, from: Option<PhraseId>) {
        let first_child = self.children.len();
        for index in from.map_or(0..0, |from| widen(&self[from].children)) {
            let child = self.children[index];
            if mention.span.contains(self[child].span) {
                self.children.push(child);
            }
        }
        self.insert(mention, from, first_child);
        let same = from.filter(|&from| self[from].span == mention.span);
        if let Some(bytes) = same.and_then(|from| self[from].inner_bytes.clone()) {
            self.narrow_to(mention.span, widen(&bytes));
        }
    }

    /// Keeps only some `bytes` of the phrase that the current event made over `span`.
    pub(super) fn narrow_to(&mut self, span: Span, bytes: Range<usize>) {
        if let Some(id) = self.owner(span.start).filter(|&id| self[id].span == span) {
            self.phrases[id.index()].inner_bytes = Some(narrow(bytes));
        }
    }

    /// Adds to the links of the phrase that the current event made over `span`.
    pub(super) fn link(&mut self, span: Span, links: &Links) {
        let Some(id) = self.owner(span.start).filter(|_| !links.is_empty()) else { return };
        let old = self.links(&self[id]).clone();
        let all = self.unions.of(old, links);
        self.phrases[id.index()].links = Some(self.keep_links(all));
    }

    fn keep_links(&mut self, links: Links) -> u32 {
        self.links.push(links);
        self.links.len() as u32 - 1
    }

    /// Makes a phrase whose children are those that it covers.
    pub(super) fn make_parent(&mut self, mention: Mention) {
        let first_child = self.children.len();
        let children = Vec::from_iter(self.within(mention.span));
        self.children.extend(children);
        self.insert(mention, None, first_child);
    }

    fn insert(
        &mut self,
        Mention { span, label }: Mention,
        from: Option<PhraseId>,
        first_child: usize,
    ) {
        // Links stay with the same words, whatever becomes of their label.
        let same_words = self.owner(span.start).filter(|&owner| self[owner].span == span);
        let links = same_words.and_then(|owner| self[owner].links);
        for token in span.range() {
            if let Some(owner) = self.owner(token) {
                self.remove(owner);
            }
        }
        self.owners[span.range()].fill(PhraseId::new(self.phrases.len()));
        let children = narrow(first_child..self.children.len());
        self.phrases.push(Phrase {
            span,
            label,
            from,
            made_by: self.events.len() - 1,
            ended_by: None,
            is_aside: false,
            children,
            links,
            inner_bytes: None,
        });
    }

    pub(crate) fn propose(&mut self, mention: Mention, cause: Cause) {
        self.begin(cause);
        self.make(mention, None);
    }

    pub(crate) fn clear_unlabelled(&mut self) {
        for id in (0..self.phrases.len()).map(PhraseId::new) {
            if self.is_live(id) && self[id].label == LabelId::NONE {
                self.begin(Cause::Clearing);
                self.remove(id);
            }
        }
    }
}

impl std::ops::Index<PhraseId> for Chart {
    type Output = Phrase;

    fn index(&self, id: PhraseId) -> &Phrase {
        &self.phrases[id.index()]
    }
}
