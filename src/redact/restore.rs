//! Puts the originals back.

use std::path::{Component, Path};

use hashbrown::HashMap;

use super::decoded::{Edit, Undo, apply};
use super::mapping::{Mapping, fingerprint};
use super::output::Output;
use super::part::{Part, encode, fields};
use super::placeholder;
use super::rewrite::rewrite;
use super::room::{BYTES_TO_HOLD, checked_parts};
use super::summary::RestorationSummary;
use crate::corpus::verbatim::{Shape, Verbatim, VerbatimReader};
use crate::corpus::{DocumentSource, ReadOptions};
use crate::error::Result;

impl Mapping {
    /// `text` with the original of each placeholder. A line that is as the redactor wrote it comes
    /// back exactly, and any other gets the fullest form of each name. Unknown placeholders stay.
    pub fn restore(&self, text: &str) -> String {
        Restorer::new(self).text(text)
    }

    /// The same for files, which are read and written as by
    /// [`redact_files`](super::Redactor::redact_files).
    ///
    /// # Errors
    /// If reading or writing fails, a record is bad, or a file would take the place of an input.
    pub fn restore_files(
        &self,
        sources: impl IntoIterator<Item = impl Into<DocumentSource>>,
        output: Option<&Path>,
        options: &ReadOptions,
    ) -> Result<RestorationSummary> {
        let sources: Vec<DocumentSource> = sources.into_iter().map(Into::into).collect();
        let reader = VerbatimReader::new(&sources, options)?;
        let mut output = Output::open(&sources, output, self.path.as_deref(), None)?;
        let mut restorer = Restorer::new(self);
        let prepare = |record: &Verbatim| match record.shape {
            Shape::Text => Ok(None),
            _ => checked_parts(&record.text, &record.shape, BYTES_TO_HOLD).map(Some),
        };
        let finish = |record: &Verbatim, parts: Option<Vec<Part>>, output: &mut Output| {
            if record.opens_file && output.is_folder() {
                let path = &record.file.inner_path;
                let original = self.original_names(path);
                let path = original.as_ref().unwrap_or(path);
                output.start_file(path, path)?;
            }
            let text = match parts {
                Some(parts) => restorer.record(&record.text, &parts),
                None => restorer.text(&record.text),
            };
            output.write(record, &text)
        };
        let warnings = rewrite(reader, &mut output, 0, options.skip_bad, prepare, finish)?;
        output.commit()?;
        Ok(RestorationSummary { warnings, ..restorer.summary })
    }

    /// Whatever the file of the mapping says, no name leads out of the folder.
    fn original_names(&self, path: &[String]) -> Option<Vec<String>> {
        let name = |part: Component<'_>| match part {
            Component::Normal(name) => Some(name.to_string_lossy().into()),
            _ => None,
        };
        let original = self.original_path(&path.join("/")).filter(|path| !path.is_empty())?;
        Path::new(original).components().map(name).collect()
    }
}

struct Restorer<'a> {
    mapping: &'a Mapping,
    /// How often each known record has been met. With pseudonyms, two may be alike.
    met: HashMap<String, usize>,
    summary: RestorationSummary,
}

impl<'a> Restorer<'a> {
    fn new(mapping: &'a Mapping) -> Self {
        Self { mapping, met: HashMap::new(), summary: RestorationSummary::default() }
    }

    fn text(&mut self, text: &str) -> String {
        let mut restored = String::with_capacity(text.len());
        for line in text.split_inclusive('\n') {
            let edits = self.edits(line);
            let exact = if edits.is_empty() { None } else { self.exact(line) };
            restored += &apply(line, &exact.unwrap_or(edits));
        }
        restored
    }

    fn record(&mut self, record: &str, parts: &[Part]) -> String {
        let edits: Vec<_> = fields(parts).into_iter().map(|(text, _)| self.edits(text)).collect();
        let edits =
            self.exact(record).unwrap_or_else(|| encode(parts, &mut edits.into_iter(), false));
        apply(record, &edits)
    }

    fn exact(&mut self, record: &str) -> Option<Vec<Edit>> {
        let fingerprint = fingerprint(record);
        let nth = self.met.get(&fingerprint).copied().unwrap_or(0);
        let edits = self.mapping.undo(&fingerprint, nth, record)?;
        self.met.insert(fingerprint, nth + 1);
        Some(edits)
    }

    fn edits(&mut self, text: &str) -> Vec<Edit> {
        let mut edits = Vec::new();
        for found in placeholder::find(text) {
            match self.mapping.original(&found.canonical()) {
                Some(text) => {
                    edits.push(Edit { range: found.range, text: text.into(), undo: Undo::No })
                }
                None => self.summary.unknown += 1,
            }
        }
        self.summary.restored += edits.len();
        edits
    }
}
