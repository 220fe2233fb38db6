//! Files of text and annotations: a reader and a writer for each format, found by content.

mod health;
mod options;
mod read;
mod treebank;
mod warnings;
pub(crate) mod write;

#[cfg(test)]
mod tests;

use std::path::Path;

pub(crate) use health::{Health, is_list_of_names};
pub(crate) use options::{Format, LabelMap, Purpose};
pub use options::{Offsets, ReadOptions};
pub(crate) use read::{DocumentReader, DocumentSource, Seen};
pub(crate) use warnings::Warnings;

use crate::error::Result;
use crate::text::Document;

/// The annotated documents of a file or a folder.
///
/// ```
/// let corpus = phraser::Corpus::from_path("corpora/news.marked")?;
/// assert_eq!(corpus.documents()[0].entities()[0].label(), "LOC");
/// assert!(corpus.warnings().is_empty());
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Corpus {
    documents: Vec<Document>,
    warnings: Vec<String>,
}

impl Corpus {
    /// Reads annotations in any format that Phraser knows, which it finds from the content.
    ///
    /// # Errors
    /// If the file cannot be read, or a record in it is malformed.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_path_with(path, &ReadOptions::default())
    }

    /// The same, for a file that needs to be explained.
    ///
    /// # Errors
    /// As for [`Corpus::from_path`].
    pub fn from_path_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let source = DocumentSource::Path(path.as_ref().into());
        let mut reader = DocumentReader::new(vec![source], options, Purpose::Annotations)?;
        let documents = reader.by_ref().collect::<Result<_>>()?;
        Ok(Self { documents, warnings: reader.warnings().lines() })
    }

    /// The documents, in the file's order.
    pub fn documents(&self) -> &[Document] {
        &self.documents
    }

    /// Whatever was guessed, repaired or skipped, with a count and the first place of each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
