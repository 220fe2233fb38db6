//! Divides the training text into folds, so that each can be tagged by a model that never saw it.

use super::tokenized::TokenizedDocument;
use crate::learn::FOLDS;
use crate::lexicon::Mention;
use crate::text::Span;

/// With fewer documents than this, they are cut up so that the folds can be even.
const ENOUGH_DOCUMENTS: usize = 4 * FOLDS;

/// Puts the documents into `FOLDS` runs of about the same length.
pub(super) fn into_folds(documents: Vec<TokenizedDocument<'_>>) -> Vec<TokenizedDocument<'_>> {
    let total: usize = documents.iter().map(TokenizedDocument::len).sum();
    let longest = total.div_ceil(ENOUGH_DOCUMENTS).max(1);
    let mut parts = Vec::new();
    for document in documents {
        if document.len() > longest {
            parts.extend(cut(&document, document.len().div_ceil(longest)));
        } else {
            parts.push(document);
        }
    }
    let mut before = 0;
    for part in &mut parts {
        part.fold = ((before + part.len() / 2) * FOLDS / total.max(1)).min(FOLDS - 1);
        before += part.len();
    }
    parts
}

/// Cuts a document between sentences, into at most `count` parts.
fn cut<'a>(document: &TokenizedDocument<'a>, count: usize) -> Vec<TokenizedDocument<'a>> {
    let sentences = &document.scan.tokens.sentences;
    let mut parts = Vec::new();
    for sentences in sentences.chunks(sentences.len().div_ceil(count)) {
        let whole = sentences[0].union(sentences[sentences.len() - 1]);
        parts.push(TokenizedDocument {
            scan: document.scan.part(sentences),
            gold: within(whole, &document.gold),
            spans: within(whole, &document.spans),
            unreachable: if parts.is_empty() { document.unreachable } else { 0 },
            ..*document
        });
    }
    parts
}

/// The `mentions` that lie in `whole`, counted from its start.
fn within(whole: Span, mentions: &[Mention]) -> Vec<Mention> {
    let shifted = |&Mention { span, label }: &Mention| Mention {
        span: Span::new(span.start - whole.start, span.end - whole.start),
        label,
    };
    mentions.iter().filter(|mention| whole.contains(mention.span)).map(shifted).collect()
}
