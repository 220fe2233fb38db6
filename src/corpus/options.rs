//! What a user can say about a file.

use std::collections::BTreeMap;

use crate::text::{Document, Entity, Label};

/// A format that Phraser reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Format {
    /// Plain text, a document a file
    Text,
    /// Plain text, a document a line
    Lines,
    /// A JSON record a line
    Jsonl,
    /// A JSON array of records
    #[cfg_attr(feature = "cli", value(alias = "label-studio"))]
    Json,
    /// JSONL from doccano, whose offsets count UTF-16 units
    Doccano,
    /// A token a row, in any scheme and with any separator; CoNLL-U too
    #[cfg_attr(feature = "cli", value(aliases = ["conllu", "iob", "columns"]))]
    Conll,
    /// A table with a text or a token in each row
    #[cfg_attr(feature = "cli", value(alias = "tsv"))]
    Csv,
    /// An .ann file beside its .txt
    Brat,
    /// MUC or IE-ER markup
    #[cfg_attr(feature = "cli", value(aliases = ["ieer", "sgml"]))]
    Muc,
    /// A document a line, each phrase in brackets with its label after it
    #[cfg_attr(feature = "cli", value(aliases = ["inline", "markdown"]))]
    Marked,
    /// A web page, of which the visible text is read
    #[cfg_attr(feature = "cli", value(aliases = ["htm", "xhtml"]))]
    Html,
    /// WebAnno TSV 3, as INCEpTION exports it
    #[cfg_attr(feature = "cli", value(alias = "inception"))]
    Webanno,
}

/// How the offsets of spans in JSON count. The last two go with any of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Offsets {
    /// Unicode code points, as in Python
    Characters,
    /// UTF-16 units, as in JavaScript and Java
    #[cfg_attr(feature = "cli", value(name = "utf-16"))]
    Utf16,
    /// Bytes of UTF-8
    Bytes,
    /// The record's tokens, or else the words between its spaces
    Tokens,
    /// The end is the last one, and not one past it
    Inclusive,
    /// The first one is 1, and not 0
    #[cfg_attr(feature = "cli", value(name = "from-1"))]
    From1,
}

/// What a file is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To be tagged: its annotations are not looked at, so no fault in them can stop the run.
    Text,
    Annotations,
}

/// How to read a file that does not explain itself.
///
/// ```
/// use phraser::{Corpus, ReadOptions};
///
/// let options = ReadOptions::new().map_label("LOC", "PLACE").skip_bad(true);
/// let corpus = Corpus::from_path_with("corpora/news.marked", &options)?;
/// assert_eq!(corpus.documents()[0].entities()[0].label(), "PLACE");
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) format: Option<Format>,
    pub(crate) encoding: Option<String>,
    pub(crate) label_names: Vec<String>,
    pub(crate) tag_column: Option<String>,
    pub(crate) field: Option<String>,
    pub(crate) include: Vec<String>,
    pub(crate) skip_bad: bool,
    pub(crate) ignore_pos: bool,
    pub(crate) map: LabelMap,
    pub(crate) offsets: Vec<Offsets>,
    /// Whether the file is a tool's output, in which its guesses count and any gold beside them not.
    pub(crate) is_prediction: bool,
    /// Whether a model's guesses will do where there are no annotations, since they are not for gold.
    pub(crate) takes_predictions: bool,
}

impl ReadOptions {
    /// Finds out all that it can from the file, and stops at the first bad record.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the encoding, such as `shift_jis`.
    #[must_use]
    pub fn encoding(self, name: &str) -> Self {
        Self { encoding: Some(name.into()), ..self }
    }

    /// Gives the tags that the numbers 0, 1, 2… stand for, such as `O`, `B-PER`, `I-PER`.
    #[must_use]
    pub fn label_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { label_names: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Names the column or field of tags: by its header, or by its number from 1.
    #[must_use]
    pub fn tag_column(self, column: &str) -> Self {
        Self { tag_column: Some(column.into()), ..self }
    }

    /// Names the column or field that holds the text.
    #[must_use]
    pub fn field(self, name: &str) -> Self {
        Self { field: Some(name.into()), ..self }
    }

    /// Says how the offsets of spans in JSON count, as in `[Offsets::Tokens, Offsets::Inclusive]`.
    #[must_use]
    pub fn offsets(self, ways: impl IntoIterator<Item = Offsets>) -> Self {
        Self { offsets: ways.into_iter().collect(), ..self }
    }

    /// Reads only those of a folder's files whose name or path matches a pattern, such as `*.txt`.
    /// Each call adds one.
    #[must_use]
    pub fn include(mut self, glob: &str) -> Self {
        self.include.push(glob.into());
        self
    }

    /// Counts bad records and files among the warnings, and goes on.
    #[must_use]
    pub fn skip_bad(self, skip_bad: bool) -> Self {
        Self { skip_bad, ..self }
    }

    /// Reads a column file as if it had no parts of speech.
    #[must_use]
    pub fn ignore_pos(self, ignore_pos: bool) -> Self {
        Self { ignore_pos, ..self }
    }

    /// Renames a label. Mapping one to `NONE` leaves its phrases out.
    #[must_use]
    pub fn map_label(mut self, from: &str, to: &str) -> Self {
        self.map.renamed.insert(Label::new(from), Label::new(to));
        self
    }
}

/// Bridges the label names of two sources.
#[derive(Clone, Debug, Default)]
pub(crate) struct LabelMap {
    pub(crate) renamed: BTreeMap<Label, Label>,
    /// If there are any, the only labels to keep, by their new names.
    pub(crate) kept: Vec<Label>,
}

impl LabelMap {
    pub(crate) fn apply(&self, entities: &mut Vec<Entity>) {
        if self.renamed.is_empty() && self.kept.is_empty() {
            return;
        }
        for mut entity in std::mem::take(entities) {
            self.apply(&mut entity.children);
            if let Some(label) = self.renamed.get(&entity.label) {
                entity.label = label.clone();
            }
            let is_kept = self.kept.is_empty() || self.kept.contains(&entity.label);
            if is_kept && entity.label != Label::NONE {
                entities.push(entity);
            } else {
                entities.append(&mut entity.children);
            }
        }
    }

    pub(crate) fn apply_to_document(&self, document: &mut Document) {
        self.apply(&mut document.entities);
        self.apply(&mut document.optional);
        document.sort_entities();
    }
}
