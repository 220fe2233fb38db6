//! How both pages keep from writing over what they have not seen. A page is given a [`Revision`] with
//! what it shows, and sends it back with its write. It asks for a [`stamp`] to hear of a change.

use std::path::Path;
use std::{fs, io};

use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind, Result};
use crate::files::output::folder_of;
use crate::lexicon::hash_text;

/// A file, and the text in it that a write would replace: all of a rule file, or one sentence's lines.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Revision {
    pub(super) file: String,
    pub(super) version: String,
}

impl Revision {
    /// `file` is a [`file_key`].
    pub(super) fn new(file: &str, text: &str) -> Self {
        Self { file: file.into(), version: digest(text) }
    }

    /// Fails unless a write that started from `self` would replace just that. `what` names the text.
    pub(super) fn check(&self, now: &Self, what: &str) -> Result<()> {
        if self.file != now.file {
            return Err(Error::input(
                "this page was opened on another file, so nothing was written",
            )
            .with_cure("start the workbench on that file again"));
        }
        if self.version != now.version {
            let cause =
                format!("{what} has changed on disk or in another tab, and was left as it is");
            return Err(conflict(cause));
        }
        Ok(())
    }
}

/// The server answers it with the status 409.
pub(super) fn conflict(cause: impl Into<String>) -> Error {
    Error::new(ErrorKind::Io(io::ErrorKind::AlreadyExists), cause)
}

pub(super) fn digest(text: &str) -> String {
    format!("{:016x}", hash_text(text))
}

/// The same for every way to name a file, which need not exist, and for no other file.
pub(super) fn file_key(path: &Path) -> String {
    let in_folder = |_| {
        let folder = folder_of(path).canonicalize()?;
        io::Result::Ok(folder.join(path.file_name().unwrap_or_default()))
    };
    let full = path.canonicalize().or_else(in_folder).unwrap_or_else(|_| path.into());
    digest(&full.to_string_lossy())
}

/// It changes when one of `files` is written, made or deleted.
pub(super) fn stamp(files: impl IntoIterator<Item = impl AsRef<Path>>) -> String {
    let mut states = String::new();
    for file in files {
        if let Ok(found) = fs::metadata(&file) {
            states += &format!("{:?}", (file.as_ref(), found.len(), found.modified().ok()));
        }
    }
    digest(&states)
}
