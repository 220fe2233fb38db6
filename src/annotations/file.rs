//! The annotations file. A new answer is appended and synced, and a changed one replaces the file
//! whole, so a kill can cut only the last line. Every other line keeps its bytes.

use std::collections::HashMap;
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use itertools::Itertools;
use serde::de::IgnoredAny;

use super::record::Record;
use crate::error::{Error, Result};
use crate::files::output::{OutputFile, failure};
use crate::text::Document;

const CURE: &str = "the annotations must be JSONL in UTF-8; mend the line, or make such a file with \
    `phraser convert FILE --to jsonl`";

pub(crate) struct AnswerFile {
    path: PathBuf,
    /// Keeps a second writer out. The system frees it when the process ends, however it does.
    lock: Option<File>,
    /// As of our last read or write, to notice another program's.
    stamp: Option<(u64, SystemTime)>,
    records: Vec<Record>,
    /// Whether the file still ends in a half-written line, which is no record.
    is_cut: bool,
    warnings: Vec<String>,
}

impl AnswerFile {
    /// Makes the file if it is not there. One that cannot be continued is left as it is.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if path.exists() && !path.is_file() {
            return Err(Error::usage("this is not a file")
                .in_file(path.display())
                .with_cure("give <opt:annotations> a name such as annotations.jsonl"));
        }
        if !path.exists() {
            OutputFile::write_whole(path, b"")?;
        }
        let mut file = Self::read(path, open_locked(path)?)?;
        file.mend()?;
        Ok(file)
    }

    /// Reads a file that is there, and leaves it as it is.
    pub(crate) fn look_at(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|error| Error::io("open the file", &error));
        let file = Self::read(path, file.map_err(|error| error.in_file(path.display()))?)?;
        // Its last line may be half written because another run is writing it.
        Ok(Self { warnings: Vec::new(), ..file })
    }

    fn read(path: &Path, mut file: File) -> Result<Self> {
        let stamp = stamp(path);
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(|error| failure(path, &error))?;
        let mut records = Vec::new();
        let mut warnings = Vec::new();
        for (index, line) in bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
            if is_cut_short(line) {
                let place = format!("{}:{}", path.display(), index + 1);
                let rest = String::from_utf8_lossy(line).replace('\0', "");
                warnings.push(format!("{place}: left out a half-written last line: {rest}"));
                break;
            }
            let record = String::from_utf8(line.into())
                .map_err(|_| Error::input("this is not UTF-8"))
                .and_then(Record::parse)
                .map_err(|error| error.in_file(path.display()).at_line(index + 1).with_cure(CURE));
            records.push(record?);
        }
        let is_cut = !warnings.is_empty();
        Ok(Self { path: path.into(), lock: Some(file), stamp, records, is_cut, warnings })
    }

    /// Makes the file hold just the records, if it is gone or cut short.
    fn mend(&mut self) -> Result<()> {
        if self.is_cut || !self.path.exists() {
            self.rewrite(self.records.clone())?;
        }
        Ok(())
    }

    #[cfg(feature = "cli")]
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn name(&self) -> String {
        self.path.display().to_string()
    }

    pub(crate) fn records(&self) -> &[Record] {
        &self.records
    }

    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What `train` reads in the file.
    pub(crate) fn accepted(&self) -> impl Iterator<Item = &Document> {
        let kept = self.records.iter().filter(|record| !record.is_skipped);
        kept.filter_map(|record| record.document.as_ref())
    }

    /// The line that speaks for each text: a person's last answer or, failing that, a teacher's.
    pub(crate) fn lines_by_text(&self) -> HashMap<&str, usize> {
        let mut lines: HashMap<&str, usize> = HashMap::new();
        for (line, record) in self.records.iter().enumerate() {
            let Some(text) = record.text() else { continue };
            let chosen = lines.entry(text).or_insert(line);
            if record.teacher.is_none() || self.records[*chosen].teacher.is_some() {
                *chosen = line;
            }
        }
        lines
    }

    /// The lines of the teachers' answers that `train` reads.
    pub(crate) fn taught_lines(&self) -> impl Iterator<Item = usize> {
        self.records.iter().positions(|record| record.teacher.is_some() && !record.is_skipped)
    }

    /// Reads the file again if another program has changed it, and returns the records that it had
    /// before. It writes nothing, since that program may be in the middle of saving.
    pub(crate) fn reread(&mut self) -> Result<Option<Vec<Record>>> {
        let now = stamp(&self.path);
        if now.is_none() || (now == self.stamp && self.lock.is_some()) {
            return Ok(None);
        }
        self.lock = None;
        let file = Self::read(&self.path, open_locked(&self.path)?)?;
        Ok(Some(std::mem::replace(self, file).records))
    }

    /// The answer is on disk when this returns. If the file is gone, it is written again.
    pub(crate) fn append(&mut self, record: Record) -> Result<()> {
        self.mend()?;
        let unended = self.records.last_mut().filter(|last| !last.line.ends_with('\n'));
        let added = [if unended.is_some() { "\n" } else { "" }, &record.line].concat();
        let outcome = append_whole(&self.path, added.as_bytes());
        self.stamp = stamp(&self.path);
        outcome.map_err(|error| failure(&self.path, &error))?;
        if let Some(last) = unended {
            last.line.push('\n');
        }
        self.records.push(record);
        Ok(())
    }

    /// Replaces all the lines at once.
    pub(crate) fn rewrite(&mut self, mut records: Vec<Record>) -> Result<()> {
        let mut output = OutputFile::create(&self.path)?;
        let count = records.len();
        for (index, record) in records.iter_mut().enumerate() {
            // A line that was the first or the last may have moved.
            let has_mark = index > 0 && record.line.starts_with('\u{feff}');
            if has_mark || (index + 1 < count && !record.line.ends_with('\n')) {
                record.line = format!("{}\n", record.content());
            }
            output.write(record.line.as_bytes())?;
        }
        output.commit()?;
        self.records = records;
        self.is_cut = false;
        self.stamp = stamp(&self.path);
        // The lock stays with the file that was replaced. If the new one cannot be had, `reread` says so.
        self.lock = open_locked(&self.path).ok();
        Ok(())
    }
}

fn open_locked(path: &Path) -> Result<File> {
    let file = OpenOptions::new().read(true).append(true).open(path);
    let file = file.map_err(|error| failure(path, &error))?;
    // Elsewhere a lock would keep `train` from reading. There, and on a file system with no locks,
    // two writers take up each other's answers through `reread`.
    if cfg!(unix) && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        return Err(Error::input("another run of Phraser is writing to this file")
            .in_file(path.display())
            .with_cure("stop that run, or give <opt:annotations> another file"));
    }
    Ok(file)
}

fn stamp(path: &Path) -> Option<(u64, SystemTime)> {
    let facts = fs::metadata(path).ok()?;
    Some((facts.len(), facts.modified().unwrap_or(SystemTime::UNIX_EPOCH)))
}

/// If the disk fills up, no part of `bytes` stays.
fn append_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = OpenOptions::new().append(true).open(path)?;
    let length = file.metadata()?.len();
    let outcome = file.write_all(bytes).and_then(|()| file.sync_data());
    if outcome.is_err() {
        _ = file.set_len(length);
    }
    outcome
}

/// Whether `line` is the start of a record and no more. A power cut may leave zeros after it.
fn is_cut_short(line: &[u8]) -> bool {
    if line.ends_with(b"\n") {
        return false;
    }
    let length = line.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let written = String::from_utf8_lossy(&line[..length]);
    let ends_early = serde_json::from_str::<IgnoredAny>(&written).is_err_and(|e| e.is_eof());
    written.is_empty() || (written.starts_with('{') && ends_early)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_cut_at_any_byte_keeps_its_whole_lines_and_goes_on() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.jsonl");
        let answer = |text: &str| {
            let document = Document::new(text).with_entity(0..6, "LOC").unwrap();
            Record::answered(document, false, None).unwrap()
        };
        let first = answer("Lisbon").line;
        let whole = first.clone() + &answer("東京 \"x\"\u{1}").line;
        for length in 0..=whole.len() {
            fs::write(&path, &whole.as_bytes()[..length]).unwrap();
            AnswerFile::open(&path).unwrap().append(answer("Bergen")).unwrap();
            let kept = [&whole, &first].into_iter().find(|lines| lines.len() <= length + 1);
            let expected = kept.cloned().unwrap_or_default() + &answer("Bergen").line;
            assert_eq!(fs::read_to_string(&path).unwrap(), expected, "{length}");
        }
    }
}
