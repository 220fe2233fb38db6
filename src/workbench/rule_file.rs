//! The one file that the workbench may write.

use std::io;
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};
use crate::files::decode::read_text_file;
use crate::files::output::{OutputFile, folder_of};
use crate::lexicon::hash_text;
use crate::rules::RuleSet;

/// With no path, the rules live only in the page.
pub(crate) struct EditedFile(pub(crate) Option<PathBuf>);

impl EditedFile {
    pub(super) fn name(&self) -> String {
        self.0.as_ref().map_or("<rules>".into(), |path| path.display().to_string())
    }

    /// A file that is not there yet is empty.
    pub(super) fn read(&self) -> Result<String> {
        self.0
            .as_ref()
            .filter(|path| path.exists())
            .map_or(Ok(String::new()), |path| Ok(read_text_file(path)?.text))
    }

    pub(super) fn version(text: &str) -> String {
        format!("{:016x}", hash_text(text))
    }

    pub(super) fn parse(&self, text: &str) -> Result<RuleSet> {
        RuleSet::parse_named(
            text,
            &self.name(),
            Some(self.0.as_deref().map_or(Path::new(""), folder_of)),
        )
    }

    /// Replaces the file, if it still is the `version` that the edit started from.
    pub(super) fn save(&self, text: &str, version: &str) -> Result<()> {
        let no_file = || {
            Error::usage("there is no file to save to")
                .with_cure("start the workbench with --rules FILE")
        };
        let mut file = OutputFile::create(self.0.as_ref().ok_or_else(no_file)?)?;
        file.write(text.as_bytes())?;
        if Self::version(&self.read()?) != version {
            return Err(Error::new(
                ErrorKind::Io(io::ErrorKind::AlreadyExists),
                "it has changed on disk since it was opened, so it was left as it is",
            )
            .in_file(self.name())
            .with_cure("your edit is still here; download it, or load the file from disk"));
        }
        file.commit()
    }
}
