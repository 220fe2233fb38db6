//! Turns the parts of a match into the children of its phrase.

use std::ops::Range;

use super::{Chart, Phrase, PhraseId, narrow};
use crate::lexicon::{Mention, Passage};

/// A stretch of a match that becomes a child of its phrase.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    pub(crate) mention: Mention,
    pub(crate) bytes: Range<usize>,
}

impl Chart {
    /// Makes a phrase whose children are `parts`, which are in order of start, the outer first.
    /// The phrases inside a part become its children.
    pub(in crate::rules) fn make_with_parts(
        &mut self,
        passage: &Passage<'_>,
        mention: Mention,
        parts: &[Part],
    ) {
        let inside = Vec::from_iter(self.within(mention.span));
        let id = PhraseId::new(self.phrases.len());
        self.make(mention, None);
        let children = self.make_parts(passage, parts, &inside);
        self.adopt(id, children);
    }

    /// Makes `parts`, and returns the outermost. `inside` are the phrases that their match replaced.
    pub(super) fn make_parts(
        &mut self,
        passage: &Passage<'_>,
        mut parts: &[Part],
        inside: &[PhraseId],
    ) -> Vec<PhraseId> {
        let mut made = Vec::new();
        while let Some((part, later)) = parts.split_first() {
            let (nested, rest) =
                later.split_at(later.partition_point(|next| next.bytes.start < part.bytes.end));
            made.push(self.make_part(passage, part, nested, inside));
            parts = rest;
        }
        made
    }

    fn make_part(
        &mut self,
        passage: &Passage<'_>,
        part: &Part,
        nested: &[Part],
        inside: &[PhraseId],
    ) -> PhraseId {
        let Part { mention, bytes } = part;
        let first = inside.partition_point(|&id| self[id].bytes(passage).start < bytes.start);
        let count = inside[first..].partition_point(|&id| self[id].bytes(passage).end <= bytes.end);
        let inside = &inside[first..first + count];
        let twin = inside.first().copied().filter(|&id| self[id].mention() == *mention);
        if let Some(twin) = twin.filter(|_| nested.is_empty()) {
            return twin;
        }
        let id = PhraseId::new(self.phrases.len());
        let event = self.events.len() - 1;
        self.phrases.push(Phrase {
            span: mention.span,
            label: mention.label,
            from: None,
            made_by: event,
            ended_by: Some(event),
            is_aside: false,
            children: 0..0,
            links: twin.and_then(|twin| self[twin].links),
            inner_bytes: (*bytes != passage.bytes(mention.span)).then(|| narrow(bytes.clone())),
        });
        let roles = self.make_parts(passage, nested, inside);
        let is_clear = |phrase: &&PhraseId| {
            let span = self[**phrase].span;
            let next = roles.partition_point(|&role| self[role].span.end <= span.start);
            roles.get(next).is_none_or(|&role| !self[role].span.overlaps(span))
        };
        let mut children: Vec<PhraseId> =
            roles.iter().chain(inside.iter().filter(is_clear)).copied().collect();
        children.sort_by_key(|&child| self[child].span.start);
        self.adopt(id, children);
        id
    }

    /// Gives a phrase that the current event made its children.
    pub(super) fn adopt(&mut self, id: PhraseId, children: Vec<PhraseId>) {
        let first = self.children.len();
        self.children.extend(children);
        self.phrases[id.index()].children = narrow(first..self.children.len());
    }
}
