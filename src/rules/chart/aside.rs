//! The matches of patterns with `may-overlap`, which are kept beside the phrases that rules see.

use hashbrown::HashMap;

use super::{Chart, Part, Phrase, PhraseId};
use crate::lexicon::{Mention, Passage};
use crate::text::Links;

impl Chart {
    /// Makes a phrase as `make_with_parts` does, but leaves those that it covers where they are.
    pub(in crate::rules) fn set_aside(
        &mut self,
        passage: &Passage<'_>,
        Mention { span, label }: Mention,
        parts: &[Part],
        links: &Links,
    ) {
        let id = PhraseId::new(self.phrases.len());
        let event = self.events.len() - 1;
        let links = (!links.is_empty()).then(|| self.keep_links(links.clone()));
        self.phrases.push(Phrase {
            span,
            label,
            from: None,
            made_by: event,
            ended_by: Some(event),
            is_aside: true,
            children: 0..0,
            links,
            inner_bytes: None,
        });
        let inside = Vec::from_iter(self.within(span));
        let children = self.make_parts(passage, parts, &inside);
        self.adopt(id, children);
        self.asides.push(id);
    }

    /// In the order that they were made.
    pub(crate) fn asides(&self) -> &[PhraseId] {
        &self.asides
    }

    /// Each phrase that an aside holds, with the event that made the first such aside. The output
    /// has it there, and not at the top level too.
    pub(crate) fn held_aside(&self) -> HashMap<PhraseId, usize> {
        let mut held = HashMap::new();
        for aside in self.asides.iter().map(|&id| &self[id]) {
            let mut pending = self.children(aside).to_vec();
            while let Some(id) = pending.pop() {
                held.entry(id).or_insert(aside.made_by);
                pending.extend(self.children(&self[id]));
            }
        }
        held
    }
}
