//! A token a line, with IOB2 tags.

use std::ops::Range;

use compact_str::{CompactString, format_compact};
use itertools::Itertools;

use super::writer::{Writer, Written};
use crate::text::{
    Abbreviations, Document, Entity, GivenTokens, Lines, Passthrough, Row, Tokens, disjoint,
    with_descendants,
};

pub(crate) struct Conll {
    /// Give a column file's lines back, each with one more column.
    pub(crate) appends: bool,
    /// For cutting raw text into tokens.
    pub(crate) abbreviations: Abbreviations,
}

impl Writer for Conll {
    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        let kept = disjoint(entities).collect_vec();
        out.lose(
            "nested or overlapping phrases",
            with_descendants(entities).count() - kept.len(),
            document,
        );
        out.lose("optional phrases", document.optional.len(), document);
        out.lose_extras(document, entities);
        out.lose_links(document, entities);
        let cut;
        let given = match &document.given {
            Some(given) => given,
            None => {
                cut = self.cut(&document.text, &kept);
                &cut
            }
        };
        let tags = tags(&given.ranges, &kept);
        match &document.passthrough {
            Passthrough::Lines(lines) if self.appends => append(lines, &tags, out),
            _ => write_anew(&document.text, given, &tags, out),
        }
    }
}

impl Conll {
    fn cut(&self, text: &str, entities: &[&Entity]) -> GivenTokens {
        let mut tokens = Tokens::default();
        tokens.fill_raw(text, &self.abbreviations);
        tokens.fit(entities.iter().map(|entity| entity.range()));
        // A tag cannot go on into the next sentence.
        let mut inner =
            entities.iter().filter_map(|entity| tokens.covering(&entity.range)).peekable();
        let starts = tokens.sentences.iter().map(|sentence| sentence.start).filter(|&start| {
            while inner.next_if(|span| span.end <= start).is_some() {}
            inner.peek().is_none_or(|span| span.start >= start)
        });
        GivenTokens {
            sentence_starts: starts.collect(),
            ranges: tokens.list.iter().map(|token| token.range()).collect(),
            parts_of_speech: Vec::new(),
        }
    }
}

fn tags(tokens: &[Range<usize>], entities: &[&Entity]) -> Vec<CompactString> {
    let mut tags = vec![CompactString::const_new("O"); tokens.len()];
    for entity in entities {
        let first = tokens.partition_point(|token| token.end <= entity.range.start);
        let end = tokens.partition_point(|token| token.start < entity.range.end);
        let label = entity.label().replace(char::is_whitespace, "_");
        for (index, tag) in tags[first..end.max(first)].iter_mut().enumerate() {
            *tag = format_compact!("{}-{label}", if index == 0 { 'B' } else { 'I' });
        }
    }
    tags
}

fn append(lines: &Lines, tags: &[CompactString], out: &mut Written) {
    let mut copied = 0;
    for &(end, row) in &lines.rows {
        out.push(&lines.text[copied..end]);
        out.push(lines.separator.encode_utf8(&mut [0; 4]));
        out.push(match row {
            Row::Header => "predicted",
            Row::Other => "O",
            Row::Token(index) => &tags[index],
        });
        copied = end;
    }
    out.push(&lines.text[copied..]);
    if !lines.text.ends_with(['\n', '\r']) {
        out.push("\n");
    }
}

fn write_anew(text: &str, given: &GivenTokens, tags: &[CompactString], out: &mut Written) {
    let has_parts = !given.parts_of_speech.is_empty();
    out.push(if has_parts { "-DOCSTART-\t-X-\tO\n\n" } else { "-DOCSTART-\tO\n\n" });
    for sentence in given.sentences() {
        for index in sentence {
            let word = text[given.ranges[index].clone()].replace(['\t', '\n', '\r'], " ");
            let part = given.parts_of_speech.get(index).map(|part| part.as_str());
            out.push(
                &[Some(word.as_str()), part, Some(tags[index].as_str())]
                    .iter()
                    .flatten()
                    .join("\t"),
            );
            out.push("\n");
        }
        out.push("\n");
    }
}
