//! A text to tag, with what its file gave.

use super::engine::Engine;
use crate::lexicon::{Labels, Lexicon, Mention, Scan};
use crate::text::{Document, Entity, GivenTokens, disjoint};

#[derive(Clone, Copy, Default)]
pub(crate) struct Input<'a> {
    pub(crate) text: &'a str,
    pub(crate) given: Option<&'a GivenTokens>,
    /// Another tool's entities, in a document's order, to start from.
    pub(crate) spans: &'a [Entity],
}

impl<'a> Input<'a> {
    pub(crate) fn text(text: &'a str) -> Self {
        Self { text, ..Self::default() }
    }

    pub(crate) fn of(document: &'a Document) -> Self {
        Self { text: &document.text, given: document.given.as_ref(), spans: &[] }
    }

    /// Cuts the text into `scan`, and returns the given spans as phrases.
    pub(crate) fn scan(
        &self,
        engine: &Engine,
        scan: &mut Scan,
        lexicon: &mut Lexicon,
        labels: &mut Labels,
    ) -> Vec<Mention> {
        match self.given {
            Some(given) => scan.tokens.fill_given(self.text, given),
            None => scan.tokens.fill_raw(self.text, &engine.abbreviations),
        }
        engine.recutter.apply(self.text, &mut scan.tokens, self.given.is_some());
        let spans: Vec<&Entity> = disjoint(self.spans).collect();
        if !spans.is_empty() {
            scan.tokens.fit(spans.iter().map(|entity| entity.range()));
        }
        scan.look_up(self.text, lexicon);
        let mut mentions = Vec::new();
        for entity in spans {
            if let Some(span) = scan.tokens.covering(&entity.range) {
                mentions.push(Mention { span, label: labels.intern(&entity.label) });
            }
        }
        mentions
    }
}
