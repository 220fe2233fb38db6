//! The hidden files and folders that outputs are written to, before they take their own names.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Every draft that is on disk, for a process that ends before it can drop them.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// It is removed when it is dropped, unless it has been renamed.
pub(crate) struct Draft(PathBuf);

impl Draft {
    pub(super) fn file_in(folder: &Path) -> io::Result<(Self, File)> {
        Self::make(folder, |path| OpenOptions::new().write(true).create_new(true).open(path))
    }

    pub(crate) fn folder_in(folder: &Path) -> io::Result<Self> {
        Ok(Self::make(folder, |path| fs::create_dir(path))?.0)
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
