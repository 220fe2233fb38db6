//! Files that appear whole or not at all.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::draft::Draft;
use crate::error::{Error, Result};

/// A file that is written under another name, and takes its own at `commit`.
pub(crate) struct OutputFile {
    file: BufWriter<File>,
    /// Absent for a device or a pipe, which cannot be replaced.
    draft: Option<Draft>,
    /// A file that is replaced keeps its mode, and a private one the mode of its draft.
    is_new: bool,
    path: PathBuf,
}

impl OutputFile {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        Self::open(path, false).map_err(|error| failure(path, &error))
    }

    /// One that only its owner can read, whatever it replaces.
    pub(crate) fn create_private(path: &Path) -> Result<Self> {
        Self::open(path, true).map_err(|error| failure(path, &error))
    }

    fn open(path: &Path, is_private: bool) -> io::Result<Self> {
        // Opening it refuses what `>` would: a file that may not be written, or a loop of links.
        let existing = match OpenOptions::new().write(true).open(path) {
            Ok(file) if !file.metadata()?.is_file() => {
                return Ok(Self {
                    file: BufWriter::new(file),
                    draft: None,
                    is_new: false,
                    path: path.into(),
                });
            }
            Ok(file) => Some(file.metadata()?),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let path = past_links(path);
        let (draft, file) = Draft::file_in(folder_of(&path))?;
        if let Some(existing) = existing.as_ref().filter(|_| !is_private) {
            keep_owner(&file, existing)?;
            file.set_permissions(existing.permissions())?;
        }
        Ok(Self {
            file: BufWriter::new(file),
            draft: Some(draft),
            is_new: existing.is_none() && !is_private,
            path,
        })
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.file.get_ref().is_terminal()
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|error| failure(&self.path, &error))
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        let outcome = self.file.flush().and_then(|()| match self.draft {
            Some(draft) => {
                self.file.get_ref().sync_all()?;
                if self.is_new {
                    draft.admit_readers()?;
                }
                draft.rename(&self.path)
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

/// What `path` leads to, which need not exist. Replacing a link would leave that as it was.
pub(crate) fn past_links(path: &Path) -> PathBuf {
    const MAX_LINKS: usize = 64;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(target);
    }
    path
}

/// Gives `file` the owner of the one that it replaces if this user may, and its group.
#[cfg(unix)]
fn keep_owner(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    _ = fchown(file, Some(old.uid()), None);
    _ = fchown(file, None, Some(old.gid()));
    // The group does not matter if it may do just what everyone may.
    let group_matters = (old.mode() >> 3) & 0o7 != old.mode() & 0o7;
    if group_matters && file.metadata()?.gid() != old.gid() {
        let cause = "its replacement cannot keep its group, which you are not in";
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, cause));
    }
    Ok(())
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn failure(path: &Path, error: &io::Error) -> Error {
    let cure = match error.kind() {
        io::ErrorKind::PermissionDenied => {
            "check that both the file and its folder can be written to, or choose another name"
        }
        io::ErrorKind::FileTooLarge => "raise the limit on a file's size, which `ulimit -f` shows",
        _ if path.is_symlink() => "check where the link leads",
        _ => "check that its folder exists, can be written to and has room",
    };
    Error::io("write the file", error).in_file(path.display()).with_cure(cure)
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
