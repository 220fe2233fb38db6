//! What a run over files did.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use itertools::Itertools;

use crate::error::{Warning, counted};

/// What a redaction hid and left. `Display` gives it for a log, with nothing from any record.
#[derive(Clone, Debug, Default)]
pub struct RedactionSummary {
    pub(super) records: usize,
    pub(super) counts: BTreeMap<String, usize>,
    pub(super) attachments: usize,
    pub(super) passed_over: BTreeSet<String>,
    pub(super) warnings: Vec<Warning>,
}

impl RedactionSummary {
    /// How many records were written.
    pub fn records(&self) -> usize {
        self.records
    }

    /// How many items of each label were hidden.
    pub fn counts(&self) -> &BTreeMap<String, usize> {
        &self.counts
    }

    /// How many attachments were dropped.
    pub fn attachments(&self) -> usize {
        self.attachments
    }

    /// The fields that were left as they are, since others were named.
    pub fn passed_over(&self) -> impl Iterator<Item = &str> {
        self.passed_over.iter().map(String::as_str)
    }

    /// Whatever was guessed or skipped.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for RedactionSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items = counted(self.counts.values().sum(), "item");
        write!(f, "hid {items} in {}", counted(self.records, "record"))?;
        if !self.counts.is_empty() {
            let mut counts = self.counts.iter().map(|(label, count)| format!("{label} {count}"));
            write!(f, ": {}", counts.join(", "))?;
        }
        if self.attachments > 0 {
            write!(f, "\ndropped {}", counted(self.attachments, "attachment"))?;
        }
        if !self.passed_over.is_empty() {
            write!(f, "\npassed over: {}", self.passed_over().join(", "))?;
        }
        Ok(())
    }
}

/// What a restoring put back. `Display` gives it for a log.
#[derive(Clone, Debug, Default)]
pub struct RestorationSummary {
    pub(super) restored: usize,
    pub(super) unknown: usize,
    pub(super) warnings: Vec<Warning>,
}

impl RestorationSummary {
    /// How many placeholders were replaced.
    pub fn restored(&self) -> usize {
        self.restored
    }

    /// How many were left, since the mapping lacks them.
    pub fn unknown(&self) -> usize {
        self.unknown
    }

    /// Whatever was guessed or skipped.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for RestorationSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "restored {}", counted(self.restored, "placeholder"))?;
        if self.unknown > 0 {
            write!(f, "; left {} alone", counted(self.unknown, "unknown placeholder"))?;
        }
        Ok(())
    }
}
