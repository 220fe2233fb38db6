//! Finds and reads the files of a rule set, on disk or built in, and bounds how much is read.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io};

use itertools::Itertools;

use super::embedded::EmbeddedFiles;
use crate::error::{Error, Result, nearest};
use crate::files::whole::{read_table_file, read_text_file};
use crate::rules::parse::shown;
use crate::rules::set::RuleSet;

/// The most that one rule file may draw in. A file counts each time that it is named: thirty files
/// that each include the next twice would otherwise make a billion.
const MAX_FILES: usize = 1000;
pub(super) const MAX_BYTES: u64 = 128 << 20;

const EXTENSION: &str = ".rules";
const BUILT_IN: &str = "<built-in>/";

/// Texts that stand in for files, which need not exist, by the identity of each.
pub(crate) type Unsaved = Arc<BTreeMap<Location, Arc<str>>>;

/// A file or a folder.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Location {
    Disk(PathBuf),
    /// A path in the table of embedded files.
    BuiltIn(String),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FileRole {
    Rules,
    List,
}

impl Location {
    /// The file that a message calls `name`.
    pub(crate) fn named(name: &str) -> Self {
        name.strip_prefix(BUILT_IN)
            .map_or_else(|| Self::Disk(name.into()), |path| Self::BuiltIn(path.into()))
    }

    pub(super) fn folder(&self) -> Self {
        match self {
            Self::Disk(path) => Self::Disk(path.parent().unwrap_or(Path::new("")).into()),
            Self::BuiltIn(path) => Self::BuiltIn(join(path, "..")),
        }
    }

    /// The same for every path that leads to this file.
    pub(crate) fn identity(&self) -> Self {
        let Self::Disk(path) = self else { return self.clone() };
        // A file that is still to be saved has the identity that it will have then.
        let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        Self::Disk(path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.clone()))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Disk(path) => path.display().fmt(f),
            Self::BuiltIn(path) => write!(f, "{BUILT_IN}{path}"),
        }
    }
}

#[derive(Default)]
pub(super) struct Files {
    built_in: EmbeddedFiles,
    count: usize,
    bytes: u64,
    /// That of any table or list that is not UTF-8.
    encoding: Option<String>,
    unsaved: Unsaved,
    /// Every path on disk that a rule file has named, whether or not there is such a file.
    pub(super) sought: Vec<PathBuf>,
}

impl Files {
    pub(super) fn new(built_in: EmbeddedFiles, encoding: Option<&str>) -> Self {
        Self { built_in, encoding: encoding.map(String::from), ..Self::default() }
    }

    pub(super) fn with_unsaved(self, unsaved: Unsaved) -> Self {
        Self { unsaved, ..self }
    }

    /// The file that the user named. It may be a pipe.
    pub(super) fn find_first(&self, path: &Path) -> Result<Location> {
        let error = match fs::metadata(path) {
            _ if self.unsaved_text(path).is_some() => return Ok(Location::Disk(path.into())),
            Ok(found) if !found.is_dir() => return Ok(Location::Disk(path.into())),
            Ok(_) => io::ErrorKind::IsADirectory.into(),
            Err(error) => error,
        };
        let name = path.to_string_lossy();
        match self.find_built_in("", &name, FileRole::Rules) {
            Some((location, _)) => Ok(location),
            None => Err(Error::io("read the rules", &error)
                .in_file(&name)
                .with_cure(self.cure_for_rules(&name, "check the path"))),
        }
    }

    /// The file that a rule file in `folder` names. It must be a plain file, of known size.
    pub(super) fn find(
        &mut self,
        folder: &Location,
        path: &str,
        purpose: FileRole,
    ) -> Result<Location> {
        let beside = match folder {
            Location::Disk(folder) => {
                let path = folder.join(path);
                self.sought.push(path.clone());
                match self.unsaved_text(&path) {
                    Some(text) => Ok((Location::Disk(path), text.len() as u64)),
                    None => find_on_disk(path),
                }
            }
            Location::BuiltIn(folder) => self
                .find_built_in(folder, path, purpose)
                .ok_or_else(|| io::Error::new(io::ErrorKind::NotFound, "no such file is built in")),
        };
        let (location, bytes) = beside
            .or_else(|error| self.find_built_in("", path, purpose).ok_or(error))
            .map_err(|error| {
                let hint = "check the path, which is relative to the file that names it";
                let cure = match purpose {
                    FileRole::Rules => self.cure_for_rules(path, hint),
                    FileRole::List => hint.to_owned(),
                };
                Error::io(&format!("read `{}`", shown(path)), &error).with_cure(cure)
            })?;
        self.charge(bytes)?;
        Ok(location)
    }

    pub(super) fn read(
        &self,
        location: &Location,
        role: FileRole,
        set: &mut RuleSet,
    ) -> Result<Cow<'static, str>> {
        match location {
            Location::Disk(path) => {
                if let Some(text) = self.unsaved_text(path) {
                    return Ok(text.to_owned().into());
                }
                let decoded = match role {
                    FileRole::Rules => read_text_file(path)?,
                    FileRole::List => read_table_file(path, self.encoding.as_deref())?,
                };
                set.warnings.extend(decoded.warning.map(Into::into));
                set.used_encoding |= decoded.used_encoding;
                set.files.push(path.clone());
                Ok(decoded.text.into())
            }
            Location::BuiltIn(path) => self.built_in_text(path).map(Cow::from).ok_or_else(|| {
                Error::io("read the file", &io::ErrorKind::NotFound.into()).in_file(location)
            }),
        }
    }

    pub(super) fn is_over_limit(&self) -> bool {
        self.count > MAX_FILES || self.bytes > MAX_BYTES
    }

    fn charge(&mut self, bytes: u64) -> Result<()> {
        self.count += 1;
        self.bytes = self.bytes.saturating_add(bytes);
        let limit = if self.count > MAX_FILES {
            format!("{MAX_FILES} files")
        } else if self.bytes > MAX_BYTES {
            format!("{} MiB", MAX_BYTES >> 20)
        } else {
            return Ok(());
        };
        Err(Error::rules(format!("the includes and list files come to more than {limit}"))
            .with_cure("use fewer or smaller files; one counts again each time that it is named"))
    }

    fn unsaved_text(&self, path: &Path) -> Option<&str> {
        if self.unsaved.is_empty() {
            return None;
        }
        self.unsaved.get(&Location::Disk(path.into()).identity()).map(|text| &**text)
    }

    fn built_in_text(&self, path: &str) -> Option<&'static str> {
        self.built_in.iter().find(|(known, _)| *known == path).map(|&(_, text)| text)
    }

    fn find_built_in(
        &self,
        folder: &str,
        path: &str,
        purpose: FileRole,
    ) -> Option<(Location, u64)> {
        // A path such as `./en/names` asks for the disk in so many words.
        if folder.is_empty() && path.starts_with(['.', '/']) {
            return None;
        }
        let mut path = join(folder, path);
        if purpose == FileRole::Rules && !path.ends_with(EXTENSION) {
            path += EXTENSION;
        }
        let bytes = self.built_in_text(&path)?.len();
        Some((Location::BuiltIn(path), bytes as u64))
    }

    fn cure_for_rules(&self, path: &str, hint: &str) -> String {
        let mut sets = self.built_in.iter().filter_map(|(path, _)| path.strip_suffix(EXTENSION));
        if let Some(meant) = nearest(path.trim_end_matches(EXTENSION), sets.clone()) {
            return format!("did you mean the built-in `{meant}`?");
        }
        match sets.join(", ") {
            names if names.is_empty() => hint.to_owned(),
            names => format!("{hint}; the built-in rule sets are {names}"),
        }
    }
}

fn find_on_disk(path: PathBuf) -> io::Result<(Location, u64)> {
    let found = fs::metadata(&path)?;
    if !found.is_file() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a plain file"));
    }
    Ok((Location::Disk(path), found.len()))
}

/// Follows `path` from a built-in `folder`.
fn join(folder: &str, path: &str) -> String {
    let mut parts = Vec::new();
    for part in folder.split('/').chain(path.split('/')) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}
