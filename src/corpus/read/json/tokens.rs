//! A record's list of tokens, with a tag for each.

use serde_json::Value;

use super::fields::GLINER_FIELD;
use super::record::{JsonRecord, plain};
use crate::corpus::ReadOptions;
use crate::corpus::read::columns::{
    ColumnTag, SentenceBuilder, TagPrefix, TagReader, Tagged, TaggedWord,
};
use crate::error::{Error, Result};
use crate::text::Document;

/// The tag that `transformers` gives to special tokens and to the later pieces of a word.
const IGNORED_TAG: &str = "-100";

pub(in crate::corpus::read) struct TokenList {
    pub(super) field: &'static str,
    pub(super) words: Vec<String>,
    parts_of_speech: Option<Vec<Value>>,
}

impl TokenList {
    pub(super) fn of(record: &JsonRecord<'_>, options: &ReadOptions) -> Result<Option<Self>> {
        let Some((field, words)) = plain_list(record, &["tokens", "words", GLINER_FIELD])? else {
            return Ok(None);
        };
        let parts = plain_list(record, &["pos_tags", "pos", "xpos", "upos"])?;
        let parts_of_speech = parts
            .map(|(_, parts)| parts)
            .filter(|parts| parts.len() == words.len() && !options.ignore_pos);
        Ok(Some(Self { field, words: words.iter().map(plain).collect(), parts_of_speech }))
    }

    /// The words of a text that comes with a tag for each of them.
    pub(super) fn of_spaced(text: &str) -> Self {
        let words = text.split_whitespace().map(str::to_owned).collect();
        Self { field: "text", words, parts_of_speech: None }
    }

    /// The document of these words, with as many of `tags` as there are.
    pub(super) fn document(&self, tags: Vec<ColumnTag>) -> Document {
        let mut tags = tags.into_iter();
        let word = |(index, text): (usize, &String)| TaggedWord {
            text: text.into(),
            part_of_speech: (self.parts_of_speech.as_ref())
                .and_then(|parts| parts[index].as_str())
                .map(Into::into),
            tag: tags.next().flatten(),
            space_after: None,
        };
        let mut sentences = SentenceBuilder::default();
        sentences.push(&self.words.iter().enumerate().map(word).collect::<Vec<_>>());
        sentences.take()
    }

    /// Reads the `cells` of the record's `field`.
    pub(super) fn tags(
        &self,
        field: &str,
        cells: &[String],
        reader: &mut TagReader,
        names: &[String],
    ) -> Result<Vec<ColumnTag>> {
        if cells.len() != self.words.len() {
            let cause =
                format!("there are {} tokens and {} `{field}`", self.words.len(), cells.len());
            return Err(Error::input(cause).with_cure("give each token one tag"));
        }
        cells.iter().for_each(|cell| reader.census.count(cell));
        let has_pieces = self.words.iter().any(|word| is_special(word) || is_piece(word));
        let mut tags: Vec<ColumnTag> = Vec::new();
        for (cell, word) in cells.iter().zip(&self.words) {
            let tag = if cell == IGNORED_TAG {
                let last = tags.last_mut().and_then(Option::as_mut).filter(|_| !is_special(word));
                reader.ignores_words |= !has_pieces && last.is_none();
                if reader.ignores_words && !has_pieces {
                    reader.unknown()
                } else {
                    last.map(extend)
                }
            } else {
                reader.read(cell, names)?
            };
            tags.push(tag);
        }
        Ok(tags)
    }
}

/// Such as `[CLS]` or `<s>`.
pub(super) fn is_special(word: &str) -> bool {
    word.starts_with(['[', '<']) && word.ends_with([']', '>'])
}

/// Whether `word` has the mark of a tokeniser that cuts words into pieces.
fn is_piece(word: &str) -> bool {
    word.starts_with("##") || word.starts_with(['Ġ', '▁', ' ']) || word.ends_with("@@")
}

/// The tag of one more piece of the word that `last` tags. The phrase's end moves to it.
fn extend(last: &mut Tagged) -> Tagged {
    let (own, next) = match last.prefix {
        TagPrefix::Single => (TagPrefix::Begin, TagPrefix::End),
        TagPrefix::End => (TagPrefix::Inside, TagPrefix::End),
        TagPrefix::Unknown => return Tagged::UNKNOWN,
        open => (open, TagPrefix::Inside),
    };
    last.prefix = own;
    Tagged { prefix: next, label: last.label.clone() }
}

/// The first of the fields `names` that is a list of strings or numbers.
fn plain_list(
    record: &JsonRecord<'_>,
    names: &[&'static str],
) -> Result<Option<(&'static str, Vec<Value>)>> {
    for name in names {
        if let Some(Value::Array(items)) = record.get(name)?
            && items.iter().all(|item| item.is_string() || item.is_number())
        {
            return Ok(Some((name, items)));
        }
    }
    Ok(None)
}
