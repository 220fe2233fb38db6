//! The originals of placeholders, and their file.
//!
//! One placeholder stands for every form of a name. So beside the fullest form, which goes into any
//! text, the mapping has the edits that give a record back exactly if it comes back unchanged.

use std::fmt;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::decoded::{Edit, Undo};
use super::placeholder::Numbering;
use crate::error::{Error, Result};
use crate::files::audience;
use crate::files::output::OutputFile;

const VERSION: u32 = 1;

/// A start and an end in a redacted record, and what stood there.
type Undoing = (usize, usize, String);

/// A line of the file.
#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Entry {
    Version { phraser_mapping: u32 },
    Original { placeholder: String, text: String },
    Record { record: String, undo: Vec<Undoing> },
    File { file: String, name: String },
}

impl Entry {
    pub(super) const FIRST: Self = Self::Version { phraser_mapping: VERSION };

    pub(super) fn write_to(&self, file: &mut OutputFile) -> Result<()> {
        file.write(&serde_json::to_vec(self).expect("an entry is plain data"))?;
        file.write(b"\n")
    }

    /// The entries that undo `edits` to `source`, which gave `redacted`. Plain text has one for each
    /// line, since it may be cut into other records when it is read again.
    pub(super) fn undoing(
        source: &str,
        edits: &[Edit],
        redacted: &str,
        by_line: bool,
    ) -> Vec<Self> {
        let mut undos = Vec::new();
        let mut source_end = 0;
        let mut end = 0;
        for edit in edits {
            let start = end + edit.range.start - source_end;
            end = start + edit.text.len();
            source_end = edit.range.end;
            match edit.undo {
                Undo::Yes => undos.push((start, end, source[edit.range.clone()].to_owned())),
                Undo::No => {}
                Undo::Partly => return Vec::new(),
            }
        }
        let mut undos = undos.into_iter().peekable();
        let mut entries = Vec::new();
        let mut offset = 0;
        for unit in redacted.split_inclusive(|c| by_line && c == '\n') {
            let mut undo = Vec::new();
            while let Some((start, end, text)) =
                undos.next_if(|(_, end, _)| *end <= offset + unit.len())
            {
                undo.push((start - offset, end - offset, text));
            }
            if !undo.is_empty() {
                entries.push(Self::Record { record: fingerprint(unit), undo });
            }
            offset += unit.len();
        }
        entries
    }
}

pub(super) fn fingerprint(record: &str) -> String {
    blake3::hash(record.trim_end_matches(['\r', '\n']).as_bytes()).to_hex()[..32].into()
}

/// The originals of the placeholders that a [`Redactor`](super::Redactor) has given out.
///
/// ```
/// use phraser::{Mapping, Recognizer, Redaction};
///
/// let redactor = Redaction::new().build(&Recognizer::auto())?;
/// let mut mapping = Mapping::new();
/// assert_eq!(redactor.redact_into("Ask Ingrid Solberg.", &mut mapping), "Ask <PER_1>.");
/// assert_eq!(mapping.restore("I asked <PER_1>."), "I asked Ingrid Solberg.");
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Mapping {
    entries: Vec<Entry>,
    /// The places in `entries` of each placeholder, fingerprint and file.
    places: HashMap<String, Vec<usize>>,
    pub(super) numbering: Numbering,
    pub(super) path: Option<PathBuf>,
}

impl Mapping {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads what `save` or a redaction of files wrote.
    ///
    /// # Errors
    /// If the file cannot be read, is no mapping, or is from a later release.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        audience::note_input(path);
        let unread = |error| Error::io("read the mapping", &error).in_file(path.display());
        let mut mapping = Self { path: Some(path.into()), ..Self::default() };
        for (number, line) in (1..).zip(BufReader::new(File::open(path).map_err(unread)?).lines()) {
            let line = line.map_err(unread)?;
            let line = line.trim_start_matches('\u{FEFF}').trim();
            let fault = |cause: &str, cure: &str| {
                Err(Error::input(cause).in_file(path.display()).at_line(number).with_cure(cure))
            };
            match serde_json::from_str(line) {
                _ if line.is_empty() => {}
                Ok(Entry::Version { phraser_mapping: VERSION }) if mapping.entries.is_empty() => {}
                Ok(Entry::Version { phraser_mapping: VERSION }) => {
                    let cure = "restore with each apart, since both count from 1";
                    return fault("a second mapping starts here", cure);
                }
                Ok(Entry::Version { .. }) => {
                    return fault("this mapping is from a later release", "upgrade Phraser");
                }
                Ok(entry) => {
                    if let Entry::Original { placeholder, .. } = &entry {
                        mapping.numbering.note(placeholder);
                    }
                    mapping.push(entry);
                }
                // The parser's message could quote an original.
                Err(_) => {
                    let cure = "give the file that a redaction wrote as its <opt:mapping>";
                    return fault("this is no line of a mapping", cure);
                }
            }
        }
        Ok(mapping)
    }

    /// Writes it to a file that only its owner can read.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut file = OutputFile::create_private(path.as_ref())?;
        for entry in [&Entry::FIRST].into_iter().chain(&self.entries) {
            entry.write_to(&mut file)?;
        }
        file.commit()
    }

    /// Each placeholder, with the fullest form of what it stands for.
    pub fn originals(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Original { placeholder, text } => Some((placeholder.as_str(), text.as_str())),
            _ => None,
        })
    }

    pub(super) fn push(&mut self, entry: Entry) {
        let key = match &entry {
            Entry::Original { placeholder: key, .. } | Entry::Record { record: key, .. } => {
                key.clone()
            }
            Entry::File { file, .. } => format!("/{file}"),
            Entry::Version { .. } => return,
        };
        self.places.entry(key).or_default().push(self.entries.len());
        self.entries.push(entry);
    }

    /// The `nth` entry under `key`, or else the last.
    fn entry(&self, key: &str, nth: usize) -> Option<&Entry> {
        let places = self.places.get(key)?;
        Some(&self.entries[*places.get(nth).or(places.last())?])
    }

    pub(super) fn original(&self, placeholder: &str) -> Option<&str> {
        let Entry::Original { text, .. } = self.entry(placeholder, 0)? else { return None };
        Some(text)
    }

    /// The path that `file` had, inside its folder.
    pub(super) fn original_path(&self, file: &str) -> Option<&str> {
        let Entry::File { name, .. } = self.entry(&format!("/{file}"), 0)? else { return None };
        Some(name)
    }

    /// The edits that undo the `nth` record with this fingerprint, unless they do not fit `record`.
    pub(super) fn undo(&self, fingerprint: &str, nth: usize, record: &str) -> Option<Vec<Edit>> {
        let Entry::Record { undo, .. } = self.entry(fingerprint, nth)? else { return None };
        let mut edits: Vec<Edit> = Vec::new();
        for (start, end, text) in undo {
            record.get(edits.last().map_or(0, |last| last.range.end)..*start)?;
            record.get(*start..*end)?;
            edits.push(Edit { range: *start..*end, text: text.clone(), undo: Undo::Yes });
        }
        Some(edits)
    }
}

/// It shows no original.
impl fmt::Debug for Mapping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mapping").field("originals", &self.originals().count()).finish()
    }
}
