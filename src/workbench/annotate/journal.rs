//! The writes to the annotations. Each names the revision of one sentence's lines, so tabs and other
//! programs may change the rest of the file meanwhile.

use std::collections::{BTreeMap, HashMap, HashSet};

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::annotations::{AnswerFile, Record};
use crate::error::{Error, Result};
use crate::text::Document;
use crate::workbench::revision::{Revision, conflict, file_key, stamp};

/// Of the answers that have gone, the page quotes so many.
const LOST_SHOWN: usize = 3;

/// What a tab keeps of its answer, to take it back.
#[derive(Serialize, Deserialize)]
pub(super) struct Receipt {
    change: usize,
    revision: Revision,
}

/// An answer of this run.
pub(super) struct Change {
    line: usize,
    written: Record,
    /// The lines that it took the place of, in order.
    before: Vec<(usize, Record)>,
}

impl Change {
    pub(super) fn text(&self) -> &str {
        self.written.text().unwrap_or_default()
    }

    /// The answer, if its sentence had none before.
    pub(super) fn new_answer(&self) -> Option<&Document> {
        self.written.document.as_ref().filter(|_| self.before.is_empty())
    }

    /// Where the person's answer was that it changed, unless it was the first for its text.
    pub(super) fn earlier_line(&self) -> Option<usize> {
        self.before.iter().find(|(_, record)| record.teacher.is_none()).map(|&(line, _)| line)
    }
}

pub(super) struct Journal {
    file: AnswerFile,
    key: String,
    /// By their number in this run.
    changes: BTreeMap<usize, Change>,
    count: usize,
    /// The answers that another program took out. Nothing is written until the user settles them.
    lost: Vec<Record>,
}

impl Journal {
    pub(super) fn new(file: AnswerFile) -> Self {
        let key = file_key(file.path());
        Self { file, key, changes: BTreeMap::new(), count: 0, lost: Vec::new() }
    }

    pub(super) fn file(&self) -> &AnswerFile {
        &self.file
    }

    /// Takes up another program's change, and returns whether there was one.
    pub(super) fn reread(&mut self) -> Result<bool> {
        let Some(earlier) = self.file.reread()? else { return Ok(false) };
        let replaced = self.changes.values().flat_map(|change| &change.before);
        let outdated: HashSet<&str> = replaced.map(|(_, record)| record.content()).collect();
        let lines = self.file.lines_by_text();
        let is_lost = |record: &Record| {
            let Some(text) = record.text() else { return false };
            let Some(now) = lines.get(text).map(|&line| &self.file.records()[line]) else {
                return true;
            };
            let is_older = now.teacher.is_some() || outdated.contains(now.content());
            record.teacher.is_none() && now.content() != record.content() && is_older
        };
        let known: HashSet<String> =
            self.lost.iter().filter_map(Record::text).map(String::from).collect();
        let is_news = |record: &Record| record.text().is_some_and(|text| !known.contains(text));
        self.lost.extend(earlier.into_iter().filter(is_news));
        self.lost.retain(is_lost);
        Ok(true)
    }

    /// What a page must know of the file as a whole.
    pub(super) fn status(&self) -> Value {
        let texts = self.lost.iter().filter_map(Record::text).take(LOST_SHOWN).collect_vec();
        json!({
            "key": self.key,
            "stamp": stamp([self.file.path()]),
            "exists": self.file.path().exists(),
            "lost": {"count": self.lost.len(), "texts": texts, "revision": self.revision(&self.lost)},
        })
    }

    fn revision<'a>(&self, records: impl IntoIterator<Item = &'a Record>) -> Revision {
        Revision::new(&self.key, &records.into_iter().map(Record::content).join("\n"))
    }

    pub(super) fn revision_of(&self, text: &str) -> Revision {
        self.revision(self.file.records().iter().filter(|record| record.text() == Some(text)))
    }

    fn check(&self, basis: &Revision, text: &str) -> Result<()> {
        let outcome = if self.lost.is_empty() {
            basis.check(&self.revision_of(text), "the answer for that sentence")
        } else {
            Err(conflict("some answers have gone from it, so nothing was written")
                .with_cure("put them back, or leave them out"))
        };
        outcome.map_err(|error| error.in_file(self.file.name()))
    }

    /// Writes `written` in place of `line`, or at the end. Returns where it is then.
    pub(super) fn write(
        &mut self,
        basis: &Revision,
        line: Option<usize>,
        written: Record,
    ) -> Result<(usize, Receipt)> {
        self.check(basis, written.text().unwrap_or_default())?;
        let mut change = Change { line: self.file.records().len(), written, before: Vec::new() };
        match line {
            Some(line) => self.replace(line, &mut change)?,
            None => self.file.append(change.written.clone())?,
        }
        self.count += 1;
        let receipt = Receipt { change: self.count, revision: self.revision_of(change.text()) };
        let place = change.line;
        self.changes.insert(self.count, change);
        Ok((place, receipt))
    }

    /// Any teacher's answers for the same text go too, or `train` would read both.
    fn replace(&mut self, line: usize, change: &mut Change) -> Result<()> {
        let mut records = Vec::new();
        for (index, old) in self.file.records().iter().cloned().enumerate() {
            if index == line {
                change.line = records.len();
                change.before.push((index, old));
                records.push(change.written.clone());
            } else if old.teacher.is_some() && old.text() == Some(change.text()) {
                change.before.push((index, old));
            } else {
                records.push(old);
            }
        }
        self.file.rewrite(records)
    }

    pub(super) fn undo(&mut self, receipt: &Receipt) -> Result<Change> {
        let nothing = || Error::input("there is nothing to undo");
        let change = self.changes.get(&receipt.change).ok_or_else(nothing)?;
        self.check(&receipt.revision, change.text())?;
        let mut records = self.file.records().to_vec();
        let same = records.iter().positions(|record| record.content() == change.written.content());
        let now = same.min_by_key(|line| line.abs_diff(change.line)).ok_or_else(nothing)?;
        records.remove(now);
        for (line, record) in &change.before {
            // Lines may have come or gone above it since.
            let line = (line + now).saturating_sub(change.line);
            records.insert(line.min(records.len()), record.clone());
        }
        self.file.rewrite(records)?;
        self.changes.remove(&receipt.change).ok_or_else(nothing)
    }

    /// Puts back the answers that have gone, with the file itself if that has, or else forgets them.
    pub(super) fn settle(&mut self, basis: &Revision, puts_back: bool) -> Result<()> {
        let checked = basis.check(&self.revision(&self.lost), "the list of missing answers");
        checked.map_err(|error| error.in_file(self.file.name()))?;
        if puts_back {
            let texts: HashSet<_> = self.lost.iter().map(Record::text).collect();
            let others = self.file.records().iter().filter(|one| !texts.contains(&one.text()));
            self.file.rewrite(others.chain(&self.lost).cloned().collect())?;
        }
        self.lost.clear();
        Ok(())
    }

    /// The lines of people's answers. Those of this run come last, in the order that they were given.
    pub(super) fn answered_lines(&self) -> Vec<usize> {
        let firsts = self.changes.values().filter(|change| change.earlier_line().is_none());
        let turns: HashMap<&str, usize> = firsts.map(Change::text).zip(0..).collect();
        let records = self.file.records();
        let own = records.iter().positions(|one| one.document.is_some() && one.teacher.is_none());
        own.sorted_by_key(|&line| records[line].text().and_then(|text| turns.get(text))).collect()
    }
}
