//! A sentence a line, each word as `word|tag` or `word|POS|tag`: spaCy's `.iob`, and WikiNER.

use itertools::Itertools;

use super::UNMARKED_SENTENCES;
use super::sentences::{SentenceBuilder, TaggedWord};
use super::tag::{TagCensus, TagReader};
use crate::corpus::Purpose;
use crate::corpus::read::input::{TextInput, content};
use crate::corpus::read::parser::{FormatParser, ReadContext};
use crate::error::{Error, Result};
use crate::text::Document;

pub(in crate::corpus::read) struct PipedParser {
    tags: TagReader,
}

impl PipedParser {
    /// The parser for `lines`, if they are of this kind.
    pub(in crate::corpus::read) fn fitting(lines: &[&str]) -> Option<Self> {
        let items = || lines.iter().flat_map(|line| line.split_ascii_whitespace()).take(2000);
        let tags = items().map(|item| item.rsplit_once('|').map_or("!", |(_, tag)| tag));
        let census = TagCensus::of(tags);
        // With a word a line, this is an ordinary column file.
        let has_sentence = lines.iter().any(|line| line.split_ascii_whitespace().nth(1).is_some());
        (has_sentence && census.share() > 0.9).then(|| Self { tags: TagReader::new(census, false) })
    }

    /// Each line has parts of speech or lacks them, whatever the others do.
    fn sentence(&mut self, line: &str, context: &ReadContext) -> Result<Vec<TaggedWord>> {
        let items = line.split_ascii_whitespace().filter(|item| !item.starts_with("-DOCSTART-"));
        // A word may itself be a bar.
        let has_three =
            |item: &&str| item.rsplitn(3, '|').filter(|part| !part.is_empty()).count() == 3;
        let has_parts_of_speech =
            2 * items.clone().filter(has_three).count() > items.clone().count();
        items.map(|item| self.word(item, has_parts_of_speech, context)).try_collect()
    }

    fn word(
        &mut self,
        item: &str,
        has_parts_of_speech: bool,
        context: &ReadContext,
    ) -> Result<TaggedWord> {
        let shape = if has_parts_of_speech { "word|POS|tag" } else { "word|tag" };
        let malformed = || {
            Error::input(format!("{item:?} is not written as {shape}, like the other words"))
                .with_cure("give each word its tag; <opt:skip_bad> leaves such sentences out")
        };
        let (mut text, tag) = item.rsplit_once('|').ok_or_else(malformed)?;
        let mut part_of_speech = None;
        if has_parts_of_speech {
            let part;
            (text, part) = text.rsplit_once('|').ok_or_else(malformed)?;
            part_of_speech = (!context.options.ignore_pos).then(|| part.into());
        }
        let tag = match context.purpose {
            Purpose::Annotations => self.tags.read(tag, &context.options.label_names)?,
            Purpose::Text | Purpose::BareText => None,
        };
        Ok(TaggedWord { text: text.into(), part_of_speech, tag, space_after: None })
    }
}

impl FormatParser for PipedParser {
    fn next(
        &mut self,
        input: &mut TextInput,
        context: &mut ReadContext,
    ) -> Result<Option<Document>> {
        let mut sentences = SentenceBuilder::default();
        let mut first_line = None;
        while sentences.count() < UNMARKED_SENTENCES
            && let Some((line, number)) = input.next_line()?
        {
            let words = self.sentence(content(line), context);
            context.used.label_names |= self.tags.has_used_names;
            for what in self.tags.take_warnings() {
                context.warnings.add(what, input.place(number));
            }
            match input.take_damage().map_or(words, Err) {
                // WikiNER parts its articles with an empty line.
                Ok(words) if words.is_empty() && sentences.count() > 0 => break,
                Ok(words) if words.is_empty() => {}
                Ok(words) => {
                    first_line.get_or_insert(number);
                    sentences.push(&words);
                }
                Err(error) => context.skip(error.at_line(number), input)?,
            }
        }
        let id = first_line.map(|line| input.place(line));
        Ok(id.is_some().then(|| Document { id, annotated: true, ..sentences.take() }))
    }
}
