//! The one file that the workbench may write.

use std::fs;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::revision::{Revision, digest, file_key};
use crate::error::{Error, Result};
use crate::files::output::{OutputFile, folder_of};
use crate::files::whole::read_text_file;
use crate::rules::RuleSet;

pub(crate) struct EditedFile {
    /// With none, the rules live only in the page.
    path: Option<PathBuf>,
    /// The text to start from while there is no file.
    opening: String,
    /// That of any table or list that is not UTF-8.
    encoding: Option<String>,
}

impl EditedFile {
    /// If `path` names a built-in set, the rules start by including it, and have no file.
    pub(crate) fn new(path: Option<PathBuf>, encoding: Option<&str>) -> Result<Self> {
        let encoding = encoding.map(String::from);
        if let Some(path) = path.as_ref().filter(|path| !path.exists()) {
            match RuleSet::from_path(path) {
                Ok(_) => {
                    let opening = format!("(include \"{}\")\n", path.display());
                    return Ok(Self { path: None, opening, encoding });
                }
                // It could never be saved, and may be a built-in set misspelt.
                Err(error) if !Path::new(".").join(folder_of(path)).is_dir() => return Err(error),
                Err(_) => {}
            }
        }
        Ok(Self { path, opening: String::new(), encoding })
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(super) fn name(&self) -> String {
        self.path().map_or("<rules>".into(), |path| path.display().to_string())
    }

    /// Rules with no file belong to the current folder.
    pub(super) fn revision(&self, text: &str) -> Revision {
        let key = file_key(Path::new(&self.name()));
        Revision::new(&digest(&format!("{key}\n{}", self.opening)), text)
    }

    pub(super) fn exists(&self) -> bool {
        self.path().is_some_and(Path::exists)
    }

    pub(super) fn read(&self) -> Result<String> {
        match self.path().filter(|path| path.exists()) {
            Some(path) => Ok(read_text_file(path)?.text),
            None => Ok(self.opening.clone()),
        }
    }

    pub(super) fn parse(&self, text: &str) -> Result<RuleSet> {
        self.parse_noting_files(text).0
    }

    /// With the files that were looked for, whether or not it fails.
    pub(super) fn parse_noting_files(&self, text: &str) -> (Result<RuleSet>, Vec<PathBuf>) {
        let folder = self.path().map_or(Path::new(""), folder_of);
        RuleSet::parse_noting_files(text, &self.name(), folder, self.encoding.as_deref())
    }

    /// Replaces the file, if it still is the `basis` of the edit or is gone. Returns whether it had
    /// another encoding than UTF-8, which it has now.
    pub(super) fn save(&self, text: &str, basis: &Revision) -> Result<bool> {
        let path = self.path().ok_or_else(|| {
            Error::usage("there is no file to save to")
                .with_cure("start the workbench with --rules FILE")
        })?;
        let old = fs::read(path).unwrap_or_default();
        let mut file = OutputFile::create(path)?;
        file.write(in_manner_of(&old, text).as_bytes())?;
        let mut now = self.revision(&self.read()?);
        if !self.exists() {
            now.version.clone_from(&basis.version);
        }
        basis.check(&now, "it").map_err(|error| error.in_file(self.name()))?;
        file.commit()?;
        Ok(str::from_utf8(&old).is_err())
    }
}

/// `text`, with a byte-order mark and Windows's line ends if `old` has them, in UTF-16 or otherwise.
fn in_manner_of(old: &[u8], text: &str) -> String {
    let mark = if Encoding::for_bom(old).is_some() { "\u{feff}" } else { "" };
    let old = String::from_utf8_lossy(old);
    let line_end = if old.contains("\r\n") || old.contains("\r\0\n") { "\r\n" } else { "\n" };
    [mark, &text.replace('\n', line_end)].concat()
}
