//! Loading for an editor, whose texts stand in for the files on disk.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::files::{FileRole, Files, Location, Unsaved};
use super::{Loader, RuleFile, embedded};
use crate::error::Result;
use crate::rules::set::RuleSet;

/// Each file's path under `rules/`, and its text.
pub(crate) fn built_in_files() -> &'static [(&'static str, &'static str)] {
    embedded::FILES
}

fn files_with(unsaved: &Unsaved) -> Files {
    Files::new(embedded::FILES, None).with_unsaved(unsaved.clone())
}

impl RuleSet {
    /// As [`from_path`](Self::from_path).
    pub(crate) fn from_unsaved(path: &Path, unsaved: &Unsaved) -> Result<Self> {
        Loader { files: files_with(unsaved), ..Loader::default() }.load_path(path)
    }

    /// Parses `text`, whose paths are relative to `folder`. It also returns the files that were looked
    /// for, since a change to any of them may mend an error.
    pub(crate) fn parse_noting_files(
        text: &str,
        name: &str,
        folder: &Path,
        encoding: Option<&str>,
    ) -> (Result<Self>, Vec<PathBuf>) {
        let source = RuleFile { text, name: name.into(), folder: Location::Disk(folder.into()) };
        let mut loader = Loader::new(embedded::FILES, encoding);
        loader.load(&source, 0);
        let sought = std::mem::take(&mut loader.files.sought);
        (loader.into_set(&source), sought)
    }
}

impl Location {
    /// The file that loading would take `path` in this rule file to mean.
    pub(crate) fn follow(&self, path: &str, role: FileRole, unsaved: &Unsaved) -> Option<Self> {
        files_with(unsaved).find(&self.folder(), path, role).ok()
    }

    pub(crate) fn read_rules(&self, unsaved: &Unsaved) -> Option<Arc<str>> {
        let text = files_with(unsaved).read(self, FileRole::Rules, &mut RuleSet::default());
        text.ok().map(Arc::from)
    }
}
