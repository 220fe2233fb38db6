//! What a user can say about a file.

use serde::{Deserialize, Serialize};

use super::label_map::LabelMap;
use crate::files::decode::NamedEncoding;

/// A format that Phraser reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// Plain text, a document a file
    Text,
    /// Plain text, a document a line
    Lines,
    /// A JSON record a line
    Jsonl,
    /// A JSON array of records
    #[cfg_attr(feature = "cli", value(alias = "label-studio"))]
    #[serde(alias = "label-studio")]
    Json,
    /// JSONL from doccano, whose offsets count UTF-16 units
    Doccano,
    /// A token a row, in any scheme and with any separator; CoNLL-U too
    #[cfg_attr(feature = "cli", value(aliases = ["conllu", "iob", "columns"]))]
    #[serde(alias = "conllu")]
    Conll,
    /// A table with a text or a token in each row
    #[cfg_attr(feature = "cli", value(alias = "tsv"))]
    #[serde(alias = "tsv")]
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
    /// A message of mail, or an mbox of many
    #[cfg_attr(feature = "cli", value(aliases = ["eml", "mbox"]))]
    #[serde(alias = "eml", alias = "mbox")]
    Mail,
}

/// How the offsets of spans in JSON count. The last two go with any of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Offsets {
    /// Unicode code points, as in Python
    Characters,
    /// UTF-16 units, as in JavaScript and Java
    #[cfg_attr(feature = "cli", value(name = "utf-16"))]
    #[serde(rename = "utf-16")]
    Utf16,
    /// Bytes of UTF-8
    Bytes,
    /// The record's tokens, or else the words between its spaces
    Tokens,
    /// The end is the last one, and not one past it
    Inclusive,
    /// The first one is 1, and not 0
    #[cfg_attr(feature = "cli", value(name = "from-1"))]
    #[serde(rename = "from-1")]
    From1,
}

/// What a file is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To be tagged: its annotations are not looked at, so no fault in them can stop the run.
    Text,
    /// The same for a file that is likely to be annotated, so that marks are taken for marks.
    BareText,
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
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(next_help_heading = "Reading"))]
#[serde(default)]
pub struct ReadOptions {
    /// The input's format [default: found from its content]
    #[cfg_attr(feature = "cli", arg(long = "from"))]
    pub(crate) format: Option<Format>,
    /// Of a folder, read only the files whose name or path matches, as in '*.txt'; repeatable
    #[cfg_attr(feature = "cli", arg(long, value_name = "GLOB"))]
    pub(crate) include: Vec<String>,
    /// The encoding of the input, and of any table or list that is not UTF-8, such as shift_jis [default: detected]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    pub(crate) encoding: Option<String>,
    /// The column of a table, or the field of a JSON record, that holds the text [default: text]
    #[cfg_attr(feature = "cli", arg(long, visible_alias = "column", value_name = "NAME"))]
    pub(crate) field: Option<String>,
    /// The column or field of tags, by name or by number from 1 [default: found from its name and content]
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub(crate) tag_column: Option<String>,
    /// The tags that the numbers 0, 1, 2… stand for, as in O,B-PER,I-PER
    #[cfg_attr(feature = "cli", arg(long, value_delimiter = ',', value_name = "TAGS"))]
    pub(crate) label_names: Vec<String>,
    /// How the offsets of spans in JSON count, as in tokens,inclusive [default: found from the words]
    #[cfg_attr(feature = "cli", arg(long, value_delimiter = ',', value_name = "WAYS"))]
    pub(crate) offsets: Vec<Offsets>,
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub(crate) map: LabelMap,
    /// Read a column file as if it had no parts of speech
    #[cfg_attr(feature = "cli", arg(long))]
    pub(crate) ignore_pos: bool,
    /// Count bad records and files and go on, instead of stopping at the first
    #[cfg_attr(feature = "cli", arg(long))]
    pub(crate) skip_bad: bool,
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(skip)]
    pub(crate) prefers_utf8: bool,
    /// Whether the file is a tool's output, in which its guesses count and any gold beside them not.
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(skip)]
    pub(crate) is_prediction: bool,
    /// Whether a model's guesses will do where there are no annotations, since they are not for gold.
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(skip)]
    pub(crate) takes_predictions: bool,
}

impl ReadOptions {
    /// Finds out all that it can from the file, and stops at the first bad record.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the format.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Names the encoding, such as `shift_jis`.
    #[must_use]
    pub fn encoding(self, name: &str) -> Self {
        Self { encoding: Some(name.into()), ..self }
    }

    /// Reads a file that is valid UTF-8 as such, whatever encoding is named.
    #[must_use]
    pub fn prefer_utf8(self, prefers_utf8: bool) -> Self {
        Self { prefers_utf8, ..self }
    }

    pub(crate) fn for_decoding(&self) -> NamedEncoding<'_> {
        NamedEncoding { name: self.named_encoding(), prefers_utf8: self.prefers_utf8 }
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
    pub fn map_label(self, from: &str, to: &str) -> Self {
        Self { map: self.map.rename(from, to), ..self }
    }

    /// Renames labels and leaves some out, in place of any such settings so far.
    #[must_use]
    pub fn with_label_map(self, map: LabelMap) -> Self {
        Self { map, ..self }
    }

    /// What is done to the labels. Give it to whatever compares the documents with a model's findings.
    pub fn label_map(&self) -> &LabelMap {
        &self.map
    }

    /// The encoding, if it was named.
    pub fn named_encoding(&self) -> Option<&str> {
        self.encoding.as_deref()
    }
}
