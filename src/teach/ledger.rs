//! Stores a teacher's replies, counts what could not be used, and gives up on a teacher that only fails.

use std::collections::HashSet;
use std::path::Path;

use itertools::Itertools;
use serde_json::json;

use super::asking::{Reply, Unanswered};
use super::teacher::quoted;
use crate::annotations::{AnswerFile, Record};
use crate::corpus::write::push_field;
use crate::error::{Error, Result, counted};
use crate::text::{Document, Entity, Label, Passthrough};

/// The field of an answer that has the labels which the teacher was asked for.
const ASKED_FOR: &str = "asked_for";
/// A run ends after this many texts in a row have got no answer.
const MOST_OUTAGES: usize = 3;
const MOST_FAILURES: usize = 12;
const MOST_FAILURES_AT_FIRST: usize = 4;
/// It also ends if more have got none than have got one, and more than this.
const TOLERATED_FAILURES: usize = 50;

/// Some things of one kind, with the first of them.
#[derive(Default)]
struct Count {
    count: usize,
    first: String,
}

impl Count {
    fn add(&mut self, what: String) {
        if self.count == 0 {
            self.first = what;
        }
        self.count += 1;
    }
}

pub(super) struct Ledger {
    /// Absent in a dry run, if there is no file yet.
    file: Option<AnswerFile>,
    labels: Vec<Label>,
    /// The texts that got no answer in this run, which a later one may ask again.
    failed: Vec<Document>,
    stored: usize,
    failures_in_a_row: usize,
    outages_in_a_row: usize,
    last_failure: String,
    unplaced: Count,
    unknown: Count,
}

impl Ledger {
    pub(super) fn open(path: &Path, labels: Vec<Label>, may_write: bool) -> Result<Self> {
        let file = if may_write {
            Some(AnswerFile::open(path)?)
        } else {
            path.exists().then(|| AnswerFile::look_at(path)).transpose()?
        };
        let ledger = Self {
            file,
            labels: labels.into_iter().sorted().collect(),
            failed: Vec::new(),
            stored: 0,
            failures_in_a_row: 0,
            outages_in_a_row: 0,
            last_failure: String::new(),
            unplaced: Count::default(),
            unknown: Count::default(),
        };
        ledger.check_labels().map_err(|error| error.in_file(path.display()))?;
        Ok(ledger)
    }

    /// Answers that lack a label would teach that its phrases are none.
    fn check_labels(&self) -> Result<()> {
        for (index, record) in self.records().iter().enumerate() {
            let Some(asked) = asked_for(record).filter(|asked| *asked != self.labels) else {
                continue;
            };
            let named = if asked.is_empty() { "any label".into() } else { asked.iter().join(", ") };
            return Err(Error::usage(format!("this answer is to a question about {named}"))
                .at_line(index + 1)
                .with_cure("ask for the same labels, or give <opt:annotations> a new file"));
        }
        Ok(())
    }

    fn records(&self) -> &[Record] {
        self.file.as_ref().map_or(&[], AnswerFile::records)
    }

    /// How many texts a teacher has answered, including those that a person has since checked.
    pub(super) fn answers(&self) -> usize {
        self.records()
            .iter()
            .filter(|one| one.teacher.is_some() || asked_for(one).is_some())
            .count()
    }

    /// What `train` reads in the file.
    pub(super) fn accepted(&self) -> impl Iterator<Item = &Document> {
        self.file.iter().flat_map(AnswerFile::accepted)
    }

    pub(super) fn by_a_person(&self) -> impl Iterator<Item = &Document> {
        let own =
            self.records().iter().filter(|record| record.teacher.is_none() && !record.is_skipped);
        own.filter_map(|record| record.document.as_ref())
    }

    /// The texts that are not to be asked.
    pub(super) fn known(&self) -> impl Iterator<Item = &Document> {
        self.records().iter().filter_map(|record| record.document.as_ref()).chain(&self.failed)
    }

    pub(super) fn known_texts(&self) -> HashSet<&str> {
        self.known().map(Document::text).collect()
    }

    /// An answer is on disk when this returns.
    pub(super) fn take(
        &mut self,
        mut document: Document,
        reply: Reply,
        teacher: &str,
    ) -> Result<()> {
        let answer = match reply {
            Ok(answer) => answer,
            Err(unanswered) => return self.take_failure(document, unanswered),
        };
        self.failures_in_a_row = 0;
        self.outages_in_a_row = 0;
        answer.unplaced.into_iter().for_each(|words| self.unplaced.add(words));
        answer.unknown_labels.into_iter().for_each(|label| self.unknown.add(label));
        // Only the words and the labels are the teacher's to give.
        let bare = |one: Entity| Entity::new(&document.text, one.range, one.label);
        document.entities = answer.entities.into_iter().map(bare).collect();
        if let Passthrough::Fields { others, .. } = &mut document.passthrough {
            push_field(others, ASKED_FOR, &json!(self.labels).to_string());
        }
        let record = Record::answered(document, false, Some(teacher))?;
        self.stored += 1;
        let Some(file) = &mut self.file else { return Ok(()) };
        file.reread()?;
        file.append(record)
    }

    fn take_failure(&mut self, document: Document, unanswered: Unanswered) -> Result<()> {
        self.failed.push(document);
        self.failures_in_a_row += 1;
        self.outages_in_a_row += usize::from(unanswered.is_outage);
        self.last_failure = unanswered.cause;
        if self.outages_in_a_row >= MOST_OUTAGES
            || self.failures_in_a_row >= MOST_FAILURES
            || (self.answers() == 0 && self.failures_in_a_row >= MOST_FAILURES_AT_FIRST)
            || self.failed.len() > self.stored.max(TOLERATED_FAILURES)
        {
            return Err(self.giving_up());
        }
        Ok(())
    }

    /// Why there is nothing to train on.
    pub(super) fn why_empty(&self) -> Error {
        if self.stored == 0 && !self.failed.is_empty() {
            return self.giving_up();
        }
        if self.answers() == 0 {
            return Error::input("the text has no sentences to ask about")
                .with_cure("`phraser info FILE` shows how it is read");
        }
        let mut cause = format!("nothing is marked in {}", counted(self.answers(), "answer"));
        for dropped in self.dropped() {
            cause += &format!("; {dropped}");
        }
        Error::teacher(cause)
            .with_cure("ask about more text, or describe the labels otherwise and give <opt:annotations> a new file")
    }

    fn giving_up(&self) -> Error {
        let failed = counted(self.failed.len(), "text");
        Error::teacher(format!(
            "gave up after {failed} got no answer; at last, {}",
            self.last_failure
        ))
        .with_cure("mend the teacher and run this again; the answers so far are kept")
    }

    fn dropped(&self) -> Vec<String> {
        let kinds = [
            (&self.unplaced, "words are not in the text"),
            (&self.unknown, "label was not asked for"),
        ];
        let met = kinds.into_iter().filter(|(dropped, _)| dropped.count > 0);
        met.map(|(Count { count, first }, fault)| {
            format!(
                "dropped {} whose {fault}, such as {}",
                counted(*count, "phrase"),
                quoted(first)
            )
        })
        .collect()
    }

    /// What is amiss with the file as it was found.
    pub(super) fn doubts(&self) -> Vec<String> {
        let mut doubts = Vec::from_iter(self.file.iter().flat_map(AnswerFile::warnings).cloned());
        let own = self.by_a_person().flat_map(Document::entities).map(|entity| &entity.label);
        let unasked = own.filter(|label| !self.labels.contains(label)).unique().join(", ");
        if !self.labels.is_empty() && !unasked.is_empty() {
            doubts.push(format!(
                "the annotations have {unasked}, which the teacher is not asked for, so its answers \
                 will teach that there are none; give each a <opt:label>"
            ));
        }
        doubts
    }

    /// What this run has left out.
    pub(super) fn losses(&self) -> Vec<String> {
        let mut losses = self.dropped();
        if !self.failed.is_empty() {
            let failed = counted(self.failed.len(), "text");
            losses.push(format!(
                "left out {failed} that got no answer; at last, {}",
                self.last_failure
            ));
        }
        losses
    }
}

fn asked_for(record: &Record) -> Option<Vec<Label>> {
    let mut fields = record.document.as_ref()?.passthrough.fields();
    serde_json::from_str(fields.find(|(name, _)| name == ASKED_FOR)?.1).ok()
}
