//! The sentences that may be asked about: all of a small text, and an even sample of a large one.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use crate::error::Result;
use crate::lexicon::hash_text;
use crate::recognize::Recognizer;
use crate::select::{Selected, Selector};
use crate::text::{Abbreviations, CodePoints, Document, Passthrough, Tokens};

/// They are all ranked again after each training.
const MAX_SENTENCES: usize = 5000;
/// More than anyone answers while one training runs.
const RANKED: usize = 500;
/// How much of the text on each side of a sentence is shown with it.
const CONTEXT_BYTES: usize = 240;

pub(super) struct Pool {
    /// Each with its source's id and its offset there, in no order that the text had.
    pub(super) sentences: Vec<Document>,
    /// What stands before and after each.
    pub(super) contexts: Vec<[String; 2]>,
    /// Whether some sentences were left out.
    pub(super) is_sample: bool,
}

impl Pool {
    /// Keeps the sentences with the least hashes, so a copy counts once. Those of `answered` are left out.
    pub(super) fn sample<'a>(
        raw: impl Iterator<Item = Result<Document>>,
        answered: impl Iterator<Item = &'a Document>,
        abbreviations: &Abbreviations,
    ) -> Result<Self> {
        let mut known = HashSet::new();
        for document in answered {
            known.insert(hash_text(&document.text));
            let ranges = sentences(document, abbreviations);
            known.extend(ranges.into_iter().map(|range| hash_text(&document.text[range])));
        }
        let mut kept = BTreeMap::new();
        let mut is_sample = false;
        for source in raw {
            let source = source?;
            let mut offsets = CodePoints::new(&source.text);
            for range in sentences(&source, abbreviations) {
                let text = &source.text[range.clone()];
                let hash = hash_text(text);
                let is_new = !known.contains(&hash) && !kept.contains_key(&hash);
                if !is_new || !text.contains(char::is_alphanumeric) {
                    continue;
                }
                if kept.len() == MAX_SENTENCES {
                    is_sample = true;
                    if kept.last_key_value().is_some_and(|(&last, _)| last < hash) {
                        continue;
                    }
                    kept.pop_last();
                }
                let sentence = excerpt(&source, text, offsets.before(range.start));
                kept.insert(hash, (sentence, context(&source.text, &range)));
            }
        }
        let (sentences, contexts) = kept.into_values().unzip();
        Ok(Self { sentences, contexts, is_sample })
    }

    /// The places of the sentences that are most worth annotating, the best first.
    pub(super) fn rank<'a>(
        &self,
        recognizer: &Recognizer,
        answered: impl Iterator<Item = &'a Document>,
    ) -> Vec<usize> {
        let selector = Selector::new(recognizer).jobs(1).exclude(answered);
        selector.select(&self.sentences, RANKED).iter().map(Selected::index).collect()
    }

    pub(super) fn find(&self, text: &str) -> Option<usize> {
        self.sentences.iter().position(|sentence| sentence.text == text)
    }
}

fn sentences(document: &Document, abbreviations: &Abbreviations) -> Vec<Range<usize>> {
    let mut tokens = Tokens::default();
    tokens.fill(document, abbreviations);
    let list = &tokens.list;
    tokens.sentences.iter().map(|span| list[span.start].start()..list[span.end - 1].end()).collect()
}

/// The source's other fields stay behind, since its spans or tokens would not fit the sentence.
fn excerpt(source: &Document, text: &str, offset: usize) -> Document {
    let id = match &source.passthrough {
        Passthrough::Fields { id, .. } => id.clone(),
        _ => None,
    };
    Document {
        id: source.id.clone(),
        passthrough: Passthrough::Fields { id, others: String::new() },
        source_start: Some(offset),
        ..Document::new(text)
    }
}

fn context(text: &str, range: &Range<usize>) -> [String; 2] {
    let start = text.ceil_char_boundary(range.start.saturating_sub(CONTEXT_BYTES));
    let end = text.floor_char_boundary(range.end + CONTEXT_BYTES);
    let mut before = text[start..range.start].trim().to_owned();
    let mut after = text[range.end..end].trim().to_owned();
    // A word that was cut is left out, where there are spaces to tell it by.
    if start > 0 {
        before = format!("…{}", before.find(' ').map_or(&*before, |space| &before[space..]));
    }
    if end < text.len() {
        after = format!("{}…", after.rfind(' ').map_or(&*after, |space| &after[..=space]));
    }
    [before, after]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_context_ends_with_whole_words() {
        let text = "Harbours ".repeat(100);
        let [before, after] = context(&text, &(450..458));
        assert!(before.starts_with("… Harbours ") && after.ends_with(" Harbours …"));
    }

    #[test]
    fn a_large_text_is_sampled_from_end_to_end() {
        let count = 3 * MAX_SENTENCES;
        let raw = (0..count).map(|number| Ok(Document::new(number.to_string())));
        let pool = Pool::sample(raw, [].iter(), &Abbreviations::default()).unwrap();
        assert!(pool.is_sample);
        assert_eq!(pool.sentences.len(), MAX_SENTENCES);
        let numbers = pool.sentences.iter().map(|one| one.text.parse::<usize>().unwrap());
        let late = numbers.filter(|&number| number >= count / 2).count();
        assert!(late.abs_diff(MAX_SENTENCES / 2) < MAX_SENTENCES / 20, "{late}");
    }
}
