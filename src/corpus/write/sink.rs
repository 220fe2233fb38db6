//! Where written documents go: standard output, a file, or a folder.

use std::collections::HashSet;
use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::writer::{Writer, Written};
use crate::error::{Error, Result};
use crate::files::draft::Draft;
use crate::files::output::{OutputFile, failure, folder_of, past_links};
use crate::text::printable;

/// A file that appears whole or not at all, or else standard output. A terminal is sent no code that it
/// would obey.
pub struct Sink {
    target: Target,
    /// Whether control codes are replaced by a mark that can be seen.
    pub(crate) shows_codes: bool,
    has_documents: bool,
    serial_number: usize,
}

enum Target {
    StandardOutput,
    File(OutputFile),
    Folder { draft: Draft, path: PathBuf, names: HashSet<String>, latest: PathBuf },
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
        let shows_codes = match &target {
            Target::File(file) => file.is_terminal(),
            _ => io::stdout().is_terminal(),
        };
        Ok(Self { target, shows_codes, has_documents: false, serial_number: 0 })
    }

    /// A folder that is new or empty.
    pub(crate) fn folder(path: &Path) -> Result<Self> {
        if path.exists() && !fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_none()) {
            let error = Error::input("this is not an empty folder").in_file(path.display());
            return Err(error.with_cure("give <opt:output> a new folder"));
        }
        let path = &past_links(path);
        let draft = Draft::folder_in(folder_of(path)).map_err(|error| failure(path, &error))?;
        let target = Target::Folder {
            draft,
            path: path.into(),
            names: HashSet::new(),
            latest: PathBuf::new(),
        };
        Ok(Self { target, shows_codes: false, has_documents: false, serial_number: 0 })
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
        let shown = self.shows_codes.then(|| with_codes_shown(bytes));
        let bytes = shown.as_deref().unwrap_or(bytes);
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
        if let Target::Folder { draft, path, names, latest } = &mut self.target {
            for pair in written.files.drain(..) {
                let Some(text) = pair.text else {
                    let file = fs::File::options().append(true).open(&latest);
                    let added =
                        file.and_then(|mut file| file.write_all(pair.annotations.as_bytes()));
                    added.map_err(|error| failure(path, &error))?;
                    continue;
                };
                let mut name = pair.stem;
                while !names.insert(name.to_lowercase()) {
                    name = format!("{name}-{}", names.len());
                }
                for (extension, text) in [("txt", text), ("ann", pair.annotations)] {
                    *latest = draft.path().join(format!("{name}.{extension}"));
                    fs::write(&latest, text).map_err(|error| failure(path, &error))?;
                }
            }
        }
        if !written.serial_places.is_empty() {
            self.number(written);
        }
        if !written.bytes.is_empty() {
            let is_first = !std::mem::replace(&mut self.has_documents, true);
            let separator = if is_first { writer.separator().as_bytes() } else { &[] };
            self.write(written.bytes.strip_prefix(separator).unwrap_or(&written.bytes))?;
            written.bytes.clear();
        }
        Ok(())
    }

    fn number(&mut self, written: &mut Written) {
        let unnumbered = std::mem::take(&mut written.bytes);
        let mut copied = 0;
        for place in written.serial_places.drain(..) {
            self.serial_number += 1;
            written.bytes.extend_from_slice(&unnumbered[copied..place]);
            written.bytes.extend_from_slice(self.serial_number.to_string().as_bytes());
            copied = place;
        }
        written.bytes.extend_from_slice(&unnumbered[copied..]);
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

/// A redacted file keeps its encoding, so `bytes` need not be UTF-8.
fn with_codes_shown(bytes: &[u8]) -> Vec<u8> {
    let mut shown = Vec::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        shown.extend(printable(chunk.valid()).bytes());
        shown.extend(chunk.invalid());
    }
    shown
}
