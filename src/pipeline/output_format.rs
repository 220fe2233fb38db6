//! The formats that Phraser writes, and the one that a file's name asks for.

use std::path::Path;

use serde::Deserialize;

use crate::corpus::Warnings;
use crate::error::{Error, Result};

/// Whatever opens a file with one of these extensions would fail on JSONL.
const FOREIGN_EXTENSIONS: [&str; 16] = [
    "ann", "arrow", "bz2", "docx", "gz", "ods", "parquet", "pdf", "spacy", "tsv", "xls", "xlsx",
    "xml", "xz", "zip", "zst",
];

/// A format that Phraser writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OutputFormat {
    /// A document a line, with its spans
    Jsonl,
    /// The same records, as one array
    Json,
    /// A token a line, with IOB2 tags
    #[cfg_attr(feature = "cli", value(alias = "iob"))]
    Conll,
    /// CoNLL-U, with IOB2 tags under NE= in the last column
    Conllu,
    /// An entity a row
    Csv,
    /// A document a line, each phrase in brackets with its label after it
    #[cfg_attr(feature = "cli", value(aliases = ["inline", "markdown"]))]
    Marked,
    /// MUC markup
    #[cfg_attr(feature = "cli", value(alias = "sgml"))]
    Muc,
    /// A folder of .txt and .ann files
    Brat,
    /// Pre-annotations for Label Studio
    LabelStudio,
    /// Pre-annotations for doccano
    Doccano,
    /// Highlighted text, as a page that needs nothing else
    Html,
    /// Highlighted text, for a terminal
    Text,
}

impl OutputFormat {
    /// Whether its writer has a way to write a text that is not annotated.
    pub(super) fn can_be_unannotated(self) -> bool {
        use OutputFormat::{Doccano, Html, Json, Jsonl, LabelStudio, Text};

        matches!(self, Jsonl | Json | LabelStudio | Doccano | Html | Text)
    }

    /// The format that `path`'s extension names. One that names none, or several, gets JSONL.
    pub(super) fn of_file(path: &Path, warnings: &mut Warnings) -> Result<Self> {
        let Some(extension) = path.extension() else { return Ok(Self::Jsonl) };
        let extension = extension.to_string_lossy().to_lowercase();
        let named = match extension.as_str() {
            "ndjson" => Some(Self::Jsonl),
            "bio" | "iob" | "iob2" => Some(Self::Conll),
            "inline" | "markdown" | "md" => Some(Self::Marked),
            "sgm" | "sgml" => Some(Self::Muc),
            "htm" => Some(Self::Html),
            "text" => None,
            name if FOREIGN_EXTENSIONS.contains(&name) => {
                return Err(Error::usage(format!("Phraser does not write `.{name}` files"))
                    .in_file(path.display())
                    .with_cure(
                        "choose an extension such as .jsonl, .csv or .conll, or give <opt:to>",
                    ));
            }
            name => serde_json::from_value(name.into()).ok(),
        };
        Ok(named.unwrap_or_else(|| {
            let what = format!(
                "`.{extension}` does not say which format is meant, so this is JSONL; \
                 <opt:to> names a format"
            );
            warnings.add(&what, path.display());
            Self::Jsonl
        }))
    }
}
