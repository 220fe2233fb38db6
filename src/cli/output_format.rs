//! The formats that a command writes, and the one that a file's name asks for.

use std::path::Path;

use clap::ValueEnum;

use super::warn;
use crate::error::{Error, Result};

/// Whatever opens a file with one of these extensions would fail on JSONL.
const FOREIGN_EXTENSIONS: [&str; 16] = [
    "ann", "arrow", "bz2", "docx", "gz", "ods", "parquet", "pdf", "spacy", "tsv", "xls", "xlsx",
    "xml", "xz", "zip", "zst",
];

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum OutputFormat {
    /// A document a line, with its spans
    Jsonl,
    /// The same records, as one array
    Json,
    /// A token a line, with IOB2 tags
    #[value(alias = "iob")]
    Conll,
    /// CoNLL-U, with IOB2 tags under NER= in the last column
    Conllu,
    /// An entity a row
    Csv,
    /// A document a line, each phrase in brackets with its label after it
    #[value(aliases = ["inline", "markdown"])]
    Marked,
    /// MUC markup
    #[value(alias = "sgml")]
    Muc,
    /// A folder of .txt and .ann files; needs -o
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
    pub(super) fn of_file(path: &Path) -> Result<Self> {
        let Some(extension) = path.extension() else { return Ok(Self::Jsonl) };
        let extension = extension.to_string_lossy().to_lowercase();
        let named = match extension.as_str() {
            "ndjson" => Some(Self::Jsonl),
            "bio" | "iob2" => Some(Self::Conll),
            "md" => Some(Self::Marked),
            "sgm" => Some(Self::Muc),
            "htm" => Some(Self::Html),
            "text" => None,
            name if FOREIGN_EXTENSIONS.contains(&name) => {
                return Err(Error::usage(format!("Phraser does not write `.{name}` files"))
                    .in_file(path.display())
                    .with_cure(
                        "choose an extension such as .jsonl, .csv or .conll, or give --to",
                    ));
            }
            name => Self::from_str(name, false).ok(),
        };
        Ok(named.unwrap_or_else(|| {
            let path = path.display();
            warn([format!(
                "{path}: `.{extension}` does not say which format is meant, so this is JSONL; \
                 --to names a format"
            )]);
            Self::Jsonl
        }))
    }
}
