//! Copies of the built-in files, since an editor can show only what is on disk.

use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

use crate::rules::{Location, built_in_files};

/// They are made when first asked for, and removed when the server ends.
#[derive(Default)]
pub(super) struct Copies(Option<TempDir>);

impl Copies {
    pub(super) fn path_of(&mut self, name: &str) -> io::Result<PathBuf> {
        let folder = match &self.0 {
            Some(folder) => folder,
            None => self.0.insert(write_all()?),
        };
        folder.path().join(name).canonicalize()
    }

    /// A copy stands for the built-in file itself.
    pub(super) fn location_of(&self, path: &Path) -> Location {
        let folder = self.0.as_ref().and_then(|folder| folder.path().canonicalize().ok());
        match folder.and_then(|folder| path.strip_prefix(folder).ok()) {
            Some(name) => Location::BuiltIn(name.to_string_lossy().replace('\\', "/")),
            None => Location::Disk(path.into()),
        }
    }
}

fn write_all() -> io::Result<TempDir> {
    let folder = TempDir::with_prefix("phraser-built-in-")?;
    for (name, text) in built_in_files() {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder.path()))?;
        fs::write(&path, text)?;
        let mut permissions = fs::metadata(&path)?.permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions)?;
    }
    Ok(folder)
}
