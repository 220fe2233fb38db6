//! What each request does. The page holds the rules being edited; here is only what is costly to redo.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{EditedFile, view};
use crate::analysis::{CheckReport, Correction, Diff, TaggedCorpus, suggest};
use crate::corpus::LabelMap;
use crate::error::{Error, Result};
use crate::recognize::{Input, Recognizer};
use crate::render::check_warnings;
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
struct Tagging {
    /// As they are in the editor.
    rules: String,
    /// With their includes and lists in place, which may change on disk while the editor's text does not.
    resolved_rules: String,
    tagged: TaggedCorpus,
}

pub(crate) struct Session {
    model: Recognizer,
    file: EditedFile,
    documents: Vec<Document>,
    has_corpus: bool,
    map: LabelMap,
    /// The rules as they were last opened or saved, which edits are compared with.
    saved_rules: String,
    saved: Option<Arc<Tagging>>,
    latest: Option<Arc<Tagging>>,
}

impl Session {
    pub(crate) fn new(
        model: Recognizer,
        file: EditedFile,
        documents: Vec<Document>,
        map: LabelMap,
    ) -> Result<Self> {
        let saved_rules = file.read()?;
        Ok(Self {
            model,
            file,
            has_corpus: !documents.is_empty(),
            documents,
            map,
            saved_rules,
            saved: None,
            latest: None,
        })
    }

    fn tag_with(&self, text: &str) -> Result<Arc<Tagging>> {
        let edited = self.file.parse(text)?;
        let resolved_rules = edited.to_string();
        for known in [&self.latest, &self.saved].into_iter().flatten() {
            if known.rules == text && known.resolved_rules == resolved_rules {
                return Ok(Arc::clone(known));
            }
        }
        let mut rules = self.model.engine.user_rules.clone();
        rules.append(&edited);
        let recognizer = self.model.with_only_rules(rules)?;
        recognizer
            .engine
            .check_parts_of_speech(self.documents.iter().all(Document::has_parts_of_speech))?;
        Ok(Arc::new(Tagging {
            rules: text.into(),
            resolved_rules,
            tagged: TaggedCorpus::new(recognizer, &self.documents, &self.map),
        }))
    }

    fn current(&mut self, query: &Query) -> Result<Arc<Tagging>> {
        if !self.has_corpus && self.documents.first().is_none_or(|pasted| pasted.text != query.text)
        {
            self.documents = vec![Document::new(&query.text)];
            self.saved = None;
            self.latest = None;
        }
        let tagging = self.tag_with(&query.rules)?;
        self.latest = Some(Arc::clone(&tagging));
        Ok(tagging)
    }

    /// The document that the query names, and the bytes that it selects, less any white space at the ends.
    fn selection(&self, query: &Query) -> Result<(&Document, Range<usize>)> {
        let nothing =
            || Error::input("no words are selected").with_cure("select some words of the text");
        let document = self.documents.get(query.document).ok_or_else(nothing)?;
        let range = selected_bytes(&document.text, query.start..query.end).ok_or_else(nothing)?;
        Ok((document, range))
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
            "version": EditedFile::version(&self.saved_rules),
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
        let saved = self.tag_with(&self.saved_rules).or_else(|_| self.tag_with(""))?;
        self.saved = Some(Arc::clone(&saved));
        let diff = Diff::new(&self.documents, &saved.tagged, &now.tagged);
        let check = CheckReport::of(&now.tagged.recognizer, &[]);
        let mut warnings = check.failures.iter().map(ToString::to_string).collect_vec();
        warnings.extend(check_warnings(&check));
        warnings.extend(now.tagged.recognizer.warnings());
        Ok(json!({
            "scores": view::scores(&self.documents, &now.tagged),
            "diff": view::changes(diff),
            "page": view::page(&self.documents, &now.tagged.entities, query.document, query.start),
            "warnings": warnings,
        }))
    }

    pub(super) fn explain(&mut self, query: &Query) -> Result<Value> {
        let now = self.current(query)?;
        let (document, _) = self.selection(query)?;
        let mut explanation = now.tagged.recognizer.explain_input(Input::of(document), &[]);
        explanation.phrases.retain(|phrase| phrase.start < query.end && query.start < phrase.end);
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
        Ok(json!(suggest(&self.documents, &now.tagged, &correction)?))
    }

    pub(super) fn learn(&mut self, query: &Query) -> Result<Value> {
        let now = self.current(query)?;
        // With no lists of their own, the rules can be taken one at a time.
        let learner = Learner::new().max_rules(RULES_AT_A_TIME).lists(false);
        let rules = learner.learn(&now.tagged.recognizer, &self.documents)?;
        Ok(rules.steps.iter().map(|step| json!({"rule": step.to_string()})).collect())
    }

    pub(super) fn save(&mut self, query: &Query) -> Result<Value> {
        self.file.save(&query.rules, &query.version)?;
        self.saved_rules = self.file.read()?;
        Ok(json!({"version": EditedFile::version(&self.saved_rules)}))
    }
}

/// The bytes of some code points of `text`, less any white space at the ends, if any are left.
fn selected_bytes(text: &str, code_points: Range<usize>) -> Option<Range<usize>> {
    let byte = |offset| text.char_indices().map(|(at, _)| at).chain([text.len()]).nth(offset);
    let end = byte(code_points.end)?;
    let rest = text.get(byte(code_points.start)?..end)?.trim_start_matches(is_blank);
    let start = end - rest.len();
    let words = rest.trim_end_matches(is_blank);
    (!words.is_empty()).then(|| start..start + words.len())
}
