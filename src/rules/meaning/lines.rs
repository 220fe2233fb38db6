//! Lines, and the paragraphs that a pattern with `across-lines` keeps to.

use crate::lexicon::Passage;
use crate::text::Span;

/// No paragraph is longer, which bounds the matcher's memory.
const MAX_PARAGRAPH: usize = 5000;

/// Whether a line starts at `token`, as one would after the text's last. A cell after a tab counts as one.
pub(in crate::rules) fn is_line_start(passage: &Passage<'_>, token: usize) -> bool {
    passage.tokens.get(token).is_none_or(|token| {
        token.starts_line() || token.starts_cell() || token.follows_certain_break()
    })
}

pub(in crate::rules) fn is_line(passage: &Passage<'_>, span: Span) -> bool {
    line_from(passage, span.start) == Some(span)
}

/// The line that starts at `token`, if one does.
pub(in crate::rules) fn line_from(passage: &Passage<'_>, token: usize) -> Option<Span> {
    if !is_line_start(passage, token) {
        return None;
    }
    let end = (token + 1..=passage.len()).find(|&at| is_line_start(passage, at))?;
    Some(Span::new(token, end))
}

/// The line that ends at `token`, if one does.
pub(in crate::rules) fn line_to(passage: &Passage<'_>, token: usize) -> Option<Span> {
    if !is_line_start(passage, token + 1) {
        return None;
    }
    let start = (0..=token).rfind(|&at| is_line_start(passage, at))?;
    Some(Span::new(start, token + 1))
}

/// Runs of whole sentences, which together cover the passage.
pub(in crate::rules) fn paragraphs(passage: &Passage<'_>) -> Vec<Span> {
    let mut paragraphs: Vec<Span> = Vec::new();
    for &sentence in passage.sentences {
        let goes_on = !passage.tokens[sentence.start].follows_certain_break();
        match paragraphs.last_mut() {
            Some(last) if goes_on && sentence.end - last.start <= MAX_PARAGRAPH => {
                last.end = sentence.end;
            }
            _ => paragraphs.push(sentence),
        }
    }
    paragraphs
}
