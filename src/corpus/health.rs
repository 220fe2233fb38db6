//! What a corpus holds, and the faults in it that would hurt training.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Warnings;
use crate::text::{AbbreviationCounts, Abbreviations, Document, Label, Tokens, disjoint};

#[derive(Debug, Default)]
pub(crate) struct Health {
    pub(crate) documents: usize,
    pub(crate) sentences: usize,
    pub(crate) tokens: usize,
    pub(crate) has_parts_of_speech: bool,
    pub(crate) labels: BTreeMap<Label, usize>,
    pub(crate) faults: Warnings,
    /// Strings with more than one label, and the count of each: the most evenly split first.
    pub(crate) ambiguous: Vec<(String, BTreeMap<Label, usize>)>,
}

impl Health {
    pub(crate) fn of(documents: &[Document]) -> Self {
        let mut health = Self { documents: documents.len(), ..Self::default() };
        let mut abbreviations = Abbreviations::default();
        AbbreviationCounts::of(documents.iter().filter(|document| document.given.is_none()))
            .add_to(&mut abbreviations);
        let mut uses: BTreeMap<&str, BTreeMap<Label, usize>> = BTreeMap::new();
        for document in documents {
            health.count_tokens(document, &abbreviations);
            for entity in &document.entities {
                *health.labels.entry(entity.label.clone()).or_default() += 1;
                *uses.entry(entity.text()).or_default().entry(entity.label.clone()).or_default() +=
                    1;
            }
            let place = document.id().unwrap_or("corpus");
            let overlapping = document.entities.len() - disjoint(&document.entities).count();
            let what = "a span overlaps an earlier or longer one, which alone is learned from";
            health.faults.add_many(what, place, overlapping);
            if !document.annotated {
                health
                    .faults
                    .add("a document has no annotations, so it is not learned from", place);
            }
        }
        let spellings =
            health.labels.keys().into_group_map_by(|label| label.as_str().to_lowercase());
        for alike in spellings.into_values().filter(|alike| alike.len() > 1).sorted() {
            let what =
                format!("differ only in case; --map {}={} makes them one", alike[1], alike[0]);
            health.faults.add(&what, format_args!("the labels {}", alike.iter().join(" and ")));
        }
        let minority = |counts: &BTreeMap<Label, usize>| {
            counts.values().sum::<usize>() - counts.values().max().unwrap_or(&0)
        };
        health.ambiguous = (uses.into_iter().filter(|(_, counts)| counts.len() > 1))
            .map(|(text, counts)| (text.to_owned(), counts))
            .sorted_by_key(|(_, counts)| std::cmp::Reverse(minority(counts)))
            .collect();
        health
    }

    fn count_tokens(&mut self, document: &Document, abbreviations: &Abbreviations) {
        if let Some(given) = &document.given {
            self.sentences += given.sentence_starts.len();
            self.tokens += given.ranges.len();
            self.has_parts_of_speech |= !given.parts_of_speech.is_empty();
            return;
        }
        let mut tokens = Tokens::default();
        tokens.fill_raw(&document.text, abbreviations);
        self.sentences += tokens.sentences.len();
        self.tokens += tokens.list.len();
        for entity in &document.entities {
            let Some(span) = tokens.covering(&entity.range) else { continue };
            let first = tokens.list[span.start];
            let last = tokens.list[span.end - 1];
            let place = format_args!("{}: {:?}", document.id().unwrap_or("corpus"), entity.text());
            if first.start() < entity.range.start || last.end() > entity.range.end {
                self.faults
                    .add("a span cuts through a token, which is split there for training", place);
            }
            if tokens.list[span.start + 1..span.end]
                .iter()
                .any(|token| token.follows_certain_break())
            {
                self.faults.add("a span crosses a blank line, and is learned in parts", place);
            }
        }
    }
}
