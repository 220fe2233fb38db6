//! What each request does. The page holds the rules being edited; here is only what is costly to redo.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{RuleFile, view};
use crate::analysis::{Check, Correction, Diff, Tagged, suggest};
use crate::error::{Error, Result};
use crate::recognize::{Input, Recognizer};
use crate::text::{Document, Label, is_blank};
use crate::train::Learner;

const RULES_AT_A_TIME: usize = 10;

/// Offsets count code points.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Query {
    rules: String,
    /// Pasted text, used if there is no corpus.
    text: String,
    document: usize,
    start: usize,
    end: usize,
    label: String,
    version: String,
}

/// Some rules, and what they find.
struct Run {
    rules: String,
    recognizer: Recognizer,
    tagged: Vec<Tagged>,
}

pub(crate) struct Session {
    model: Recognizer,
    file: RuleFile,
    documents: Vec<Document>,
    has_corpus: bool,
    /// The rules as they were last opened or saved, which edits are compared with.
    saved_rules: String,
    saved: Option<Arc<Run>>,
    latest: Option<Arc<Run>>,
}

impl Session {
    pub(crate) fn new(model: Recognizer, file: RuleFile, documents: Vec<Document>) -> Result<Self> {
        let saved_rules = file.read()?;
        Ok(Self {
            model,
            file,
            has_corpus: !documents.is_empty(),
            documents,
            saved_rules,
            saved: None,
            latest: None,
        })
    }

    fn run(&self, text: &str) -> Result<Arc<Run>> {
        if let Some(run) =
            [&self.latest, &self.saved].into_iter().flatten().find(|run| run.rules == text)
        {
            return Ok(Arc::clone(run));
        }
        let mut rules = self.model.engine.user_rules.clone();
        rules.append(&self.file.parse(text)?);
        let recognizer = self.model.with_only_rules(rules)?;
        recognizer
            .engine
            .check_parts_of_speech(self.documents.iter().all(Document::has_parts_of_speech))?;
        Ok(Arc::new(Run {
            rules: text.into(),
            tagged: Tagged::all(&recognizer, &self.documents),
            recognizer,
        }))
    }

    fn current(&mut self, query: &Query) -> Result<Arc<Run>> {
        if !self.has_corpus && self.documents.first().is_none_or(|pasted| pasted.text != query.text)
        {
            (self.documents, self.saved, self.latest) =
                (vec![Document::new(&query.text)], None, None);
        }
        let run = self.run(&query.rules)?;
        self.latest = Some(Arc::clone(&run));
        Ok(run)
    }

    /// The document that the query names, and the bytes that it selects, less any white space at the ends.
    fn selection(&self, query: &Query) -> Result<(&Document, Range<usize>)> {
        let found = self.documents.get(query.document).and_then(|document| {
            let byte = |offset: usize| {
                document
                    .text
                    .char_indices()
                    .map(|(at, _)| at)
                    .chain([document.text.len()])
                    .nth(offset)
            };
            let end = byte(query.end)?;
            let words = document.text.get(byte(query.start)?..end)?.trim_start_matches(is_blank);
            (!words.is_empty()).then(|| {
                (
                    document,
                    end - words.len()..end - words.len() + words.trim_end_matches(is_blank).len(),
                )
            })
        });
        found.ok_or_else(|| {
            Error::input("no words are selected").with_cure("select some words of the text")
        })
    }

    pub(super) fn open(&mut self) -> Result<Value> {
        self.saved_rules = self.file.read()?;
        let gold = self
            .documents
            .iter()
            .flat_map(|document| &document.entities)
            .map(|entity| entity.label());
        Ok(json!({
            "rules": self.saved_rules,
            "version": RuleFile::version(&self.saved_rules),
            "file": self.file.name(),
            "can_save": self.file.0.is_some(),
            "model": self.model.engine.loaded.name,
            "documents": if self.has_corpus { self.documents.len() } else { 0 },
            "labels": gold.chain(self.model.labels()).unique().sorted().collect_vec(),
        }))
    }

    pub(super) fn analyze(&mut self, query: &Query) -> Result<Value> {
        let now = self.current(query)?;
        // A saved file with a mistake in it is compared as if it were empty.
        let saved = self.run(&self.saved_rules).or_else(|_| self.run(""))?;
        self.saved = Some(Arc::clone(&saved));
        let diff = Diff::new(
            &self.documents,
            (&saved.recognizer, &saved.tagged),
            (&now.recognizer, &now.tagged),
        );
        let check = Check::of(&now.recognizer, &[]);
        let failures = check.failures.into_iter();
        Ok(json!({
            "scores": view::scores(&self.documents, &now.tagged),
            "diff": view::changes(diff),
            "page": view::page(&self.documents, &now.tagged, query.document, query.start),
            "warnings": failures.chain(check.warnings).chain(now.recognizer.warnings()).collect_vec(),
        }))
    }

    pub(super) fn explain(&mut self, query: &Query) -> Result<Value> {
        let now = self.current(query)?;
        let (document, _) = self.selection(query)?;
        let mut explanation = now.recognizer.explain_input(Input::of(document), &[]);
        explanation.phrases.retain(|story| story.start < query.end && query.start < story.end);
        Ok(json!(explanation))
    }

    pub(super) fn suggest(&mut self, query: &Query) -> Result<Value> {
        let now = self.current(query)?;
        let label = if query.label.trim().is_empty() {
            Label::NONE
        } else {
            Label::new(query.label.trim())
        };
        let correction =
            Correction { document: query.document, range: self.selection(query)?.1, label };
        Ok(json!(suggest(&now.recognizer, &self.documents, &now.tagged, &correction)?))
    }

    pub(super) fn learn(&mut self, query: &Query) -> Result<Value> {
        let (now, mut learner) = (self.current(query)?, Learner::new().max_rules(RULES_AT_A_TIME));
        // With no lists of their own, the rules can be taken one at a time.
        learner.settings.induces_lists = false;
        let rules = learner.learn(&now.recognizer, &self.documents)?;
        Ok(rules.steps.iter().map(|step| json!({"rule": step.to_string()})).collect())
    }

    pub(super) fn save(&mut self, query: &Query) -> Result<Value> {
        self.file.save(&query.rules, &query.version)?;
        self.saved_rules = self.file.read()?;
        Ok(json!({"version": RuleFile::version(&self.saved_rules)}))
    }
}
