//! Where written documents go: standard output, a file, or a folder.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::writer::{Writer, Written};
use crate::error::{Error, Result};
use crate::files::draft::Draft;
use crate::files::output::{OutputFile, failure, folder_of, past_links};

/// A file that appears whole or not at all, or else standard output.
pub struct Sink {
    target: Target,
    has_documents: bool,
}

enum Target {
    StandardOutput,
    File(OutputFile),
    Folder { draft: Draft, path: PathBuf, names: HashSet<String> },
}

impl Sink {
    /// A file, or with no `path` standard output.
    ///
    /// # Errors
    /// Here and below, if it cannot be written.
    pub fn new(path: Option<&Path>) -> Result<Self> {
        let target = match path {
            Some(path) if path != Path::new("-") => Target::File(OutputFile::create(path)?),
            _ => Target::StandardOutput,
        };
        Ok(Self { target, has_documents: false })
    }

    /// A folder that is new or empty.
    pub(crate) fn folder(path: &Path) -> Result<Self> {
        if path.exists() && !fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_none()) {
            let error = Error::input("this is not an empty folder").in_file(path.display());
            return Err(error.with_cure("give <opt:output> a new folder"));
        }
        let path = &past_links(path);
        let draft = Draft::folder_in(folder_of(path)).map_err(|error| failure(path, &error))?;
        let target = Target::Folder { draft, path: path.into(), names: HashSet::new() };
        Ok(Self { target, has_documents: false })
    }

    /// Where a folder's files are to be made.
    pub(crate) fn draft_folder(&self) -> Option<&Path> {
        match &self.target {
            Target::Folder { draft, .. } => Some(draft.path()),
            Target::StandardOutput | Target::File(_) => None,
        }
    }

    /// Adds `bytes`.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.target {
            Target::StandardOutput => {
                let mut out = io::stdout().lock();
                let outcome = out.write_all(bytes).and_then(|()| out.flush());
                outcome.map_err(|error| Error::io("write to standard output", &error))
            }
            Target::File(file) => file.write(bytes),
            Target::Folder { .. } => Ok(()),
        }
    }

    /// Writes out what `writer` put in `written`, and empties it.
    pub(crate) fn push(&mut self, writer: &dyn Writer, written: &mut Written) -> Result<()> {
        if let Target::Folder { draft, path, names } = &mut self.target {
            for pair in written.files.drain(..) {
                let mut name = pair.stem;
                while !names.insert(name.to_lowercase()) {
                    name = format!("{name}-{}", names.len());
                }
                for (extension, text) in [("txt", pair.text), ("ann", pair.annotations)] {
                    let file = draft.path().join(format!("{name}.{extension}"));
                    fs::write(file, text).map_err(|error| failure(path, &error))?;
                }
            }
        }
        if !written.bytes.is_empty() {
            let is_first = !std::mem::replace(&mut self.has_documents, true);
            let separator = if is_first { writer.separator().as_bytes() } else { &[] };
            self.write(written.bytes.strip_prefix(separator).unwrap_or(&written.bytes))?;
            written.bytes.clear();
        }
        Ok(())
    }

    /// Ends the writing. Until then any older file is as it was.
    pub fn commit(self) -> Result<()> {
        match self.target {
            Target::StandardOutput => Ok(()),
            Target::File(file) => file.commit(),
            Target::Folder { draft, path, .. } => draft
                .admit_readers()
                .and_then(|()| draft.rename(&path))
                .map_err(|error| failure(&path, &error)),
        }
    }
}
