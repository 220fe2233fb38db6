//! The one file that the workbench may write.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::rewrite::rewrite;
use crate::error::{Error, ErrorKind, Result};
use crate::files::decode::read_text_file;
use crate::files::output::{OutputFile, folder_of};
use crate::lexicon::hash_text;
use crate::rules::RuleSet;

pub(crate) struct EditedFile {
    /// With none, the rules live only in the page.
    path: Option<PathBuf>,
    /// The text to start from while there is no file.
    opening: String,
}

impl EditedFile {
    /// If `path` names a built-in set, the rules start by including it, and have no file.
    pub(crate) fn new(path: Option<PathBuf>) -> Result<Self> {
        if let Some(path) = path.as_ref().filter(|path| !path.exists()) {
            match RuleSet::from_path(path) {
                Ok(_) => {
                    let opening = format!("(include \"{}\")\n", path.display());
                    return Ok(Self { path: None, opening });
                }
                // It could never be saved, and may be a built-in set misspelt.
                Err(error) if !Path::new(".").join(folder_of(path)).is_dir() => return Err(error),
                Err(_) => {}
            }
        }
        Ok(Self { path, opening: String::new() })
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(super) fn name(&self) -> String {
        self.path().map_or("<rules>".into(), |path| path.display().to_string())
    }

    /// The same for every way to name this file, and for no other file. Rules with no file belong to
    /// the current folder.
    pub(super) fn key(&self) -> String {
        let path = Path::new(".").join(self.name());
        let in_folder = |_| {
            let folder = folder_of(&path).canonicalize()?;
            io::Result::Ok(folder.join(path.file_name().unwrap_or_default()))
        };
        let full = path.canonicalize().or_else(in_folder).unwrap_or_else(|_| path.clone());
        Self::version(&format!("{}\n{}", full.display(), self.opening))
    }

    pub(super) fn read(&self) -> Result<String> {
        match self.path().filter(|path| path.exists()) {
            Some(path) => Ok(read_text_file(path)?.text),
            None => Ok(self.opening.clone()),
        }
    }

    pub(super) fn version(text: &str) -> String {
        format!("{:016x}", hash_text(text))
    }

    pub(super) fn parse(&self, text: &str) -> Result<RuleSet> {
        RuleSet::parse_named(text, &self.name(), Some(self.path().map_or(Path::new(""), folder_of)))
    }

    /// Replaces the file, if it still is the `version` that the edit started from. Returns its
    /// encoding, if that had to give way to UTF-8.
    pub(super) fn save(&self, text: &str, version: &str) -> Result<Option<&'static str>> {
        let path = self.path().ok_or_else(|| {
            Error::usage("there is no file to save to")
                .with_cure("start the workbench with --rules FILE")
        })?;
        let rewritten = rewrite(&fs::read(path).unwrap_or_default(), text);
        let mut file = OutputFile::create(path)?;
        file.write(&rewritten.bytes)?;
        if Self::version(&self.read()?) != version {
            return Err(Error::new(
                ErrorKind::Io(io::ErrorKind::AlreadyExists),
                "it has changed on disk since it was opened, so it was left as it is",
            )
            .in_file(self.name())
            .with_cure("your edit is still here; download it, or load the file from disk"));
        }
        file.commit()?;
        Ok(rewritten.lost_encoding)
    }
}
