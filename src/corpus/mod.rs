//! Files of text and annotations: a reader and a writer for each format, found by content.

mod health;
mod label_map;
mod options;
mod read;
mod treebank;
mod warnings;
pub(crate) mod write;

#[cfg(test)]
mod tests;

use std::path::Path;

pub use health::Health;
pub(crate) use health::is_list_of_names;
pub use label_map::LabelMap;
pub(crate) use options::Purpose;
pub use options::{Format, Offsets, ReadOptions};
pub(crate) use read::{Answer, is_block, mail, read_answer, verbatim};
pub use read::{DocumentReader, DocumentSource, Seen};
pub(crate) use warnings::Warnings;

use crate::error::{Error, Result, Warning};
use crate::text::{Document, Passthrough};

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
    warnings: Vec<Warning>,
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
        let mut reader = DocumentReader::annotations([path.as_ref()], options)?;
        let documents = reader.by_ref().collect::<Result<_>>()?;
        Ok(Self { documents, warnings: reader.warnings() })
    }

    /// The documents, in the file's order.
    pub fn documents(&self) -> &[Document] {
        &self.documents
    }

    /// Whatever was guessed, repaired or skipped, with a count and the first place of each.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// There is none in a blank line, or in a task that was skipped.
pub(crate) fn read_record(line: &str) -> Result<Option<Document>> {
    let options = ReadOptions::new().format(Format::Jsonl);
    let reader = DocumentReader::annotations([DocumentSource::Text(line.into())], &options);
    let first = reader.and_then(|mut reader| reader.next().transpose());
    // The reader's place is that of a file of one line.
    let mut document = first.map_err(|error| Error::input(error.cause()))?;
    if let Some(document) = &mut document
        && matches!(document.passthrough, Passthrough::Fields { id: None, .. })
    {
        document.id = None;
    }
    Ok(document)
}
