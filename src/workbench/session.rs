//! What each request does. The page holds the rules being edited.

use std::sync::{Arc, Mutex};

use itertools::Itertools;
use serde_json::{Value, json};

use super::additions::{measure, needed_steps, text_after, with_lists};
use super::expects::ExpectChanges;
use super::query::Query;
use super::revision::stamp;
use super::rule_file::EditedFile;
use super::scorer::{Scorer, Side, Tagging};
use super::server::{Client, lock};
use super::view;
use crate::commands::terminal::as_flag;
use crate::corpus::LabelMap;
use crate::error::Result;
use crate::eval::{Evaluation, Scoring};
use crate::learn::Learner;
use crate::recognize::{Recognizer, in_pool};
use crate::render::{check_warnings, model_name, percent};
use crate::reports::{CheckReport, Correction, Diff, suggest, with_more};
use crate::rules::{RuleSet, Step};
use crate::text::{Document, Entity, Label};

/// As `learn --max-rules`.
const RULES_AT_A_TIME: usize = 15;

pub(crate) struct Session {
    scorer: Scorer,
    /// Saves take turns, so that two cannot both pass for the same revision.
    saving: Mutex<()>,
}

impl Session {
    /// With 0 `jobs` there is a thread for each core.
    pub(crate) fn new(
        model: Recognizer,
        file: EditedFile,
        documents: Vec<Document>,
        map: LabelMap,
        scoring: Scoring,
        jobs: usize,
    ) -> Result<Self> {
        file.read()?;
        let scorer = Scorer::new(model, file, documents, map, scoring, jobs);
        Ok(Self { scorer, saving: Mutex::default() })
    }

    fn current(&self, query: &Query, client: &Client) -> Result<Arc<Tagging>> {
        self.scorer.tagging(Side::Edited, &query.rules, &query.text, client)
    }

    pub(super) fn open(&self) -> Result<Value> {
        let Scorer { model, file, corpus, .. } = &self.scorer;
        let rules = file.read()?;
        let gold = corpus.iter().flat_map(|document| &document.entities).map(Entity::label);
        Ok(json!({
            "rules": rules,
            "revision": file.revision(&rules),
            "exists": file.exists(),
            "file": file.name(),
            "can_save": file.path().is_some(),
            "model": model_name(model),
            "documents": corpus.len(),
            "labels": gold.chain(model.labels()).unique().sorted().collect_vec(),
        }))
    }

    pub(super) fn save(&self, query: &Query) -> Result<Value> {
        let _turn = lock(&self.saving);
        let file = &self.scorer.file;
        let was_converted = file.save(&query.rules, &query.revision)?;
        Ok(json!({"revision": file.revision(&query.rules), "was_converted": was_converted}))
    }

    /// It changes when the rule file does, or one that the rules name.
    pub(super) fn watch(&self) -> Value {
        json!({"file": stamp(self.scorer.file.path()), "included": self.scorer.stamp()})
    }

    pub(super) fn analyze(&self, query: Query, client: &Client) -> Result<Value> {
        let now = self.current(&query, client)?;
        let saved_rules = self.scorer.file.read().unwrap_or_default();
        let saved_with = |rules| self.scorer.tagging(Side::Saved, rules, &query.text, client);
        // A saved file with a mistake in it is compared as if it were empty.
        let saved = saved_with(&saved_rules).or_else(|_| saved_with(""))?;
        client.check()?;
        let Tagging { documents, tagged, evaluation } = &*now;
        let diff = Diff::new(documents, &saved.tagged, tagged);
        let check = CheckReport::of(&tagged.recognizer, &[]);
        let mut warnings = check.failures.iter().map(ToString::to_string).collect_vec();
        warnings.extend(check_warnings(&check));
        warnings
            .extend(tagged.recognizer.warnings().iter().map(|warning| warning.spelled(as_flag)));
        let scores = evaluation.as_ref().map(|evaluation| {
            view::scores(documents, &tagged.entities, evaluation, &query.first_mistakes)
        });
        Ok(json!({
            "scores": scores,
            "was": saved.f1(),
            "diff": view::changes(diff, query.first_change),
            "page": view::page(documents, &tagged.entities, query.document, query.start),
            "warnings": warnings,
        }))
    }

    /// It takes a thousand resamplings, which the other figures do not wait for.
    pub(super) fn interval(&self, query: Query, client: &Client) -> Result<Value> {
        let now = self.current(&query, client)?;
        let interval = now.evaluation.as_ref().and_then(Evaluation::interval);
        Ok(json!(interval.map(|ends| ends.map(percent))))
    }

    pub(super) fn explain(&self, query: Query, client: &Client) -> Result<Value> {
        let now = self.current(&query, client)?;
        let (document, _) = query.selection(&now.documents)?;
        let mut explanation = now.tagged.recognizer.explain_in(document, &[]);
        explanation.phrases.retain(|phrase| phrase.start < query.end && query.start < phrase.end);
        Ok(json!(explanation))
    }

    pub(super) fn suggest(&self, query: Query, client: &Client) -> Result<Value> {
        let now = self.current(&query, client)?;
        let label = match query.label.trim() {
            "" => Label::NONE,
            name => Label::new(name),
        };
        let (document, range) = query.selection(&now.documents)?;
        let correction = Correction { document: query.document, range, label };
        let suggestions = in_pool(self.scorer.jobs, || {
            suggest(&now.documents, &now.tagged, &correction, None, &|| client.is_waiting())
        })??;
        let file = &self.scorer.file;
        let before = &now.tagged.recognizer;
        let mut cards = Vec::new();
        for mut suggestion in suggestions {
            let after = with_more(before, &suggestion.forms)?;
            let expects =
                ExpectChanges::of(file, &query.rules, [before, &after], document, &correction);
            let forms = with_lists(suggestion.forms.clone(), before.user_rules());
            suggestion.rule = text_after(file, &query.rules, &forms)?;
            let is_new = |form: &String| expects.renewed.iter().all(|[_, new]| new != form);
            suggestion.expect = suggestion.expect.filter(is_new);
            cards.push((suggestion, expects));
        }
        cards.sort_by_key(|(_, expects)| !expects.broken.is_empty());
        Ok(json!(cards))
    }

    /// The rules to go after the editor's, each with its lists, and their F1 on held-out text.
    pub(super) fn learn(&self, query: Query, client: &Client) -> Result<Value> {
        let now = self.current(&query, client)?;
        let asker = client.clone();
        let learner = Learner::new()
            .jobs(self.scorer.jobs)
            .max_rules(RULES_AT_A_TIME)
            .on_progress(move |_, _, _| asker.is_waiting());
        let mut learned = learner.fit(&now.tagged.recognizer, &now.documents, &[])?.learned;
        // A later round tends to find again what an earlier one did.
        if now.tagged.recognizer.user_rules().steps.iter().any(|step| step.support.is_some()) {
            learned.rules.steps =
                needed_steps(&self.scorer, &query.rules, &now, &learned.rules, client)?;
        }
        let mut steps = Vec::new();
        for step in &learned.rules.steps {
            let alone = RuleSet {
                steps: vec![Step { heading: None, ..step.clone() }],
                ..RuleSet::default()
            };
            let rule = with_lists(alone, &learned.rules).to_string();
            steps.push(json!({"rule": rule.trim_end(), "heading": step.heading}));
        }
        let held_out = learned.estimate.map(|estimate| {
            [estimate.before, estimate.after].map(|side| percent(side.total().f1()))
        });
        Ok(json!({"steps": steps, "held_out": held_out}))
    }

    pub(super) fn measure(&self, query: Query, client: &Client) -> Result<Value> {
        let now = self.current(&query, client)?;
        Ok(json!(measure(&self.scorer, &query.rules, &now, &query.steps, client)?))
    }
}
