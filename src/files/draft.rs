//! The hidden files and folders that outputs are written to, before they take their own names.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::audience;

/// Every draft that is on disk, for a process that ends before it can drop them.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Only its owner may read it. It is removed when it is dropped, unless it has been renamed.
pub(crate) struct Draft(PathBuf);

impl Draft {
    pub(super) fn file_in(folder: &Path) -> io::Result<(Self, File)> {
        Self::make(folder, |path| {
            let mut options = OpenOptions::new();
            #[cfg(unix)]
            options.mode(0o600);
            options.write(true).create_new(true).open(path)
        })
    }

    pub(crate) fn folder_in(folder: &Path) -> io::Result<Self> {
        let (draft, ()) = Self::make(folder, |path| {
            let mut builder = DirBuilder::new();
            #[cfg(unix)]
            builder.mode(0o700);
            builder.recursive(false).create(path)
        })?;
        Ok(draft)
    }

    fn make<T>(folder: &Path, create: fn(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        let mut drafts = drafts();
        let mut name = tempfile::Builder::new();
        let (made, path) =
            name.prefix(".phraser-").suffix(".part").make_in(folder, create)?.keep()?;
        drafts.push(path.clone());
        Ok((Self(path), made))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    /// Gives it the mode of a new file or folder, as far as the inputs allow.
    pub(crate) fn admit_readers(&self) -> io::Result<()> {
        // An empty sibling shows what the umask and the folder's own settings make of a new one.
        let folder = self.0.parent().unwrap_or(Path::new("."));
        if !self.0.is_dir() {
            let (_sibling, file) = Self::make(folder, |path| File::create_new(path))?;
            return audience::admit(&self.0, &file.metadata()?);
        }
        for entry in fs::read_dir(&self.0)? {
            let entry = entry?;
            audience::admit(&entry.path(), &entry.metadata()?)?;
        }
        let (sibling, ()) = Self::make(folder, |path| fs::create_dir(path))?;
        audience::admit(&self.0, &fs::metadata(&sibling.0)?)
    }

    pub(crate) fn rename(self, path: &Path) -> io::Result<()> {
        // A folder that is being removed must not take its name with half of its files.
        let _drafts = drafts();
        fs::rename(&self.0, path)
    }

    /// Removes every draft and calls `end`. Meanwhile no thread can make or rename one.
    #[cfg(all(unix, feature = "cli"))]
    pub(crate) fn remove_all_and(end: impl FnOnce()) {
        let drafts = drafts();
        for path in drafts.iter() {
            remove(path);
        }
        end();
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let mut drafts = drafts();
        remove(&self.0);
        drafts.retain(|path| *path != self.0);
    }
}

fn remove(path: &Path) {
    if !path.is_dir() {
        _ = fs::remove_file(path);
        return;
    }
    // Another thread may still be adding files.
    let is_refilled = |error: io::Error| error.kind() == io::ErrorKind::DirectoryNotEmpty;
    while fs::remove_dir_all(path).is_err_and(is_refilled) {}
}
