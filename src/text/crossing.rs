//! Lets a tagger read across the line breaks that end a sentence, as it must to find an address.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Abbreviations, Document, Label, Span, Token, Tokens};

/// One of a label's phrases in so many must cross a break, or else it is taken for a slip.
const RAREST: usize = 20;

/// What a tagger's phrases may cross. Rules see the sentences as they are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Crossing {
    #[default]
    Nothing,
    LineBreaks,
    BlankLines,
}

impl Crossing {
    /// The least that lets a tagger find the phrases of `documents`.
    pub(crate) fn of(documents: &[Document]) -> Self {
        let mut by_label: BTreeMap<&Label, Vec<Self>> = BTreeMap::new();
        let mut tokens = Tokens::default();
        for document in documents {
            if document.entities.iter().any(|entity| entity.text().contains(['\n', '\r'])) {
                tokens.fill(document, &Abbreviations::default());
            } else {
                tokens.list.clear();
            }
            for entity in &document.entities {
                let span = tokens.covering(&entity.range).unwrap_or_default();
                let breaks = tokens.list[span.range()].iter().skip(1).copied().map(Self::before);
                by_label.entry(&entity.label).or_default().push(breaks.max().unwrap_or_default());
            }
        }
        let usual = |mut needs: Vec<Self>| {
            needs.sort_unstable_by(|a, b| b.cmp(a));
            needs[needs.len() / RAREST]
        };
        by_label.into_values().map(usual).max().unwrap_or_default()
    }

    /// The break that parts `token` from the sentence before it.
    fn before(token: Token) -> Self {
        if !token.starts_sentence() || !token.has(Token::STARTS_LINE) {
            Self::Nothing
        } else if token.follows_certain_break() {
            Self::BlankLines
        } else {
            Self::LineBreaks
        }
    }

    /// Whether `token` starts a sentence that is read as one with the sentence before.
    pub(crate) fn reaches(self, token: Token) -> bool {
        (Self::LineBreaks..=self).contains(&Self::before(token))
    }

    /// The stretches that a tagger reads as one.
    pub(crate) fn join(self, tokens: &[Token], sentences: &[Span]) -> Vec<Span> {
        let mut joined: Vec<Span> = Vec::new();
        for &sentence in sentences {
            match joined.last_mut() {
                Some(last)
                    if self.reaches(tokens[sentence.start])
                        && last.union(sentence).len() <= Tokens::MAX_SENTENCE =>
                {
                    last.end = sentence.end;
                }
                _ => joined.push(sentence),
            }
        }
        joined
    }
}
