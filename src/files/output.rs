//! Files that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{Error, Result};

/// A file that is written under another name, and takes its own at `commit`.
pub(crate) struct OutputFile {
    file: BufWriter<File>,
    /// Absent for a device or a pipe, which cannot be replaced.
    draft: Option<TempPath>,
    path: PathBuf,
}

impl OutputFile {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        Self::open(path).map_err(|error| failure(path, &error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            let file = BufWriter::new(OpenOptions::new().write(true).open(path)?);
            return Ok(Self { file, draft: None, path: path.into() });
        }
        // Replacing a link would leave the file that it leads to as it was.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let create = |draft: &Path| OpenOptions::new().write(true).create_new(true).open(draft);
        let (file, draft) = draft_name().make_in(folder_of(&path), create)?.into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        Ok(Self { file: BufWriter::new(file), draft: Some(draft), path })
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|error| failure(&self.path, &error))
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        let outcome = self.file.flush().and_then(|()| match self.draft {
            Some(draft) => {
                self.file.get_ref().sync_all()?;
                Ok(draft.persist(&self.path)?)
            }
            None => Ok(()),
        });
        outcome.map_err(|error| failure(&self.path, &error))
    }

    pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
        let mut file = Self::create(path)?;
        file.write(bytes)?;
        file.commit()
    }
}

/// Makes the hidden names under which outputs are written.
pub(crate) fn draft_name() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".phraser-").suffix(".part");
    builder
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn failure(path: &Path, error: &io::Error) -> Error {
    Error::io("write the file", error)
        .in_file(path.display())
        .with_cure("check that its folder exists, can be written to and has room")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_output_leaves_the_old_file_and_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        OutputFile::write_whole(&path, b"old").unwrap();
        let mut file = OutputFile::create(&path).unwrap();
        file.write(&[b'x'; 100_000]).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        drop(file);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
