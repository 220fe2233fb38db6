//! `phraser eval` and `phraser diff`.

use std::path::PathBuf;

use clap::Args;

use super::common::{InputFlags, ModelFlags, ReadFlags, load_terms_and_rules, print, protect};
use super::idle::warn_of;
use super::warn;
use crate::analysis::{Diff, TaggedCorpus, evaluate_named, mistakes, rule_curve};
use crate::corpus::{LabelMap, Purpose};
use crate::error::{Error, Result};
use crate::eval::{Scoring, pair_up};
use crate::recognize::Recognizer;
use crate::render::error_list;
use crate::render::html::{diff_page, evaluation_page};
use crate::text::{Document, Entity};

#[derive(Args)]
pub(super) struct Eval {
    /// Annotated files or folders
    #[arg(required = true)]
    gold: Vec<PathBuf>,
    /// Score this output on the same texts, in place of a model; --rules patch it first; repeatable
    #[arg(long, value_name = "FILE", conflicts_with = "model")]
    predicted: Vec<PathBuf>,
    /// What counts as right
    #[arg(long, default_value = "exact")]
    scoring: Scoring,
    /// Also show F-β, in which recall counts this many times as much as precision
    #[arg(long, value_name = "B")]
    beta: Option<f64>,
    /// List each error in its context
    #[arg(long, conflicts_with = "json")]
    errors: bool,
    /// Score the part-of-speech tagger instead: the share of tokens that it gets right
    #[arg(long, conflicts_with_all = ["predicted", "errors"])]
    parts_of_speech: bool,
    /// Print JSON, with figures from 0 to 1
    #[arg(long)]
    json: bool,
    /// Print a page with the confusions, the errors in context, and the score after each rule
    #[arg(long, conflicts_with_all = ["json", "errors", "parts_of_speech"])]
    html: bool,
    /// Write here instead of to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Eval {
    pub(super) fn evaluate(self) -> Result<()> {
        if self.beta.is_some_and(|beta| !(0.0..=100.0).contains(&beta)) {
            return Err(
                Error::usage("--beta is out of range").with_cure("give a number from 0 to 100")
            );
        }
        let recognizer = self.model.load_with(!self.predicted.is_empty(), &[])?;
        let inputs = [&self.gold, &self.predicted];
        protect(
            self.output.as_deref(),
            inputs.into_iter().flatten().chain(self.model.files_read(&recognizer)),
        )?;
        let gold = self.read.corpus(&self.gold)?;
        if self.parts_of_speech {
            return self.evaluate_parts_of_speech(&recognizer, &gold);
        }
        self.model.warn_of_idle_pos(&recognizer);
        if !gold.iter().any(|document| document.annotated) {
            let error = Error::input("there are no annotations here to score against")
                .in_file(self.gold[0].display());
            return Err(error.with_cure(
                "give a file with tags or spans; `phraser info FILE` shows how it is read",
            ));
        }
        recognizer.check_parts_of_speech(gold.iter().all(Document::has_parts_of_speech))?;
        let mut map = self.read.label_map();
        let found = if self.predicted.is_empty() {
            TaggedCorpus::new(recognizer.clone(), &gold, &map).entities
        } else {
            // The labels are renamed as they are read.
            map.renamed.clear();
            self.patched_predictions(&recognizer, &gold, &map)?
        };
        self.read.warn_of_idle_with(&recognizer.labels(), &map);
        let mut evaluation = evaluate_named(self.scoring, &gold, &found, &map);
        evaluation.beta = self.beta;
        warn(evaluation.warnings());
        let text = if self.json {
            evaluation.to_json() + "\n"
        } else if self.html {
            let curve = if self.predicted.is_empty() {
                let engine = recognizer.engine();
                let later = engine.rules.len() - engine.loaded.model.early_rules;
                rule_curve(&evaluation, &recognizer, later, &gold, &[], &map)
            } else {
                Vec::new()
            };
            evaluation_page(&evaluation, &mistakes(&evaluation, &gold, &found), &gold, &curve)
        } else if self.errors {
            error_list(&mistakes(&evaluation, &gold, &found), &gold) + &evaluation.to_string()
        } else {
            evaluation.to_string()
        };
        print(self.output.as_deref(), text)
    }

    /// The entities of `--predicted` for each gold document, after any `--rules`.
    fn patched_predictions(
        &self,
        recognizer: &Recognizer,
        gold: &[Document],
        map: &LabelMap,
    ) -> Result<Vec<Vec<Entity>>> {
        let predictions = self.read.predictions(&self.predicted)?;
        let mut found = pair_up(gold, &predictions)
            .map_err(|error| error.in_file(self.predicted[0].display()))?;
        if !self.model.has_rules() {
            return Ok(found);
        }
        for (entities, document) in found.iter_mut().zip(gold) {
            let given = Document { entities: std::mem::take(entities), ..document.clone() };
            *entities = recognizer.patch(&given);
            map.apply(entities);
        }
        Ok(found)
    }

    fn evaluate_parts_of_speech(&self, recognizer: &Recognizer, gold: &[Document]) -> Result<()> {
        let reason = "--parts-of-speech scores no phrases";
        let flags =
            [("--scoring", self.scoring != Scoring::Exact), ("--beta", self.beta.is_some())];
        warn_of(flags, reason);
        self.read.warn_of_label_flags(reason);
        self.read.warn_of_idle_layout();
        let (right, all) = recognizer.score_parts_of_speech(gold)?;
        let accuracy = right as f64 / all as f64;
        let line = if self.json {
            serde_json::json!({"accuracy": accuracy, "correct": right, "tokens": all}).to_string()
        } else {
            format!("{:.2}% of {all} tokens", 100.0 * accuracy)
        };
        print(self.output.as_deref(), line + "\n")
    }
}

#[derive(Args)]
#[command(mut_arg("rules", |rules| rules.required_unless_present("terms")))]
pub(super) struct Compare {
    #[command(flatten)]
    input: InputFlags,
    /// Compare with these rules, instead of with the model alone; repeatable
    #[arg(long, value_name = "RULES")]
    baseline: Vec<PathBuf>,
    /// Compare with this table of terms; repeatable
    #[arg(long, value_name = "FILE")]
    baseline_terms: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print a page
    #[arg(long, conflicts_with = "json")]
    html: bool,
    /// Write here instead of to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Compare {
    pub(super) fn compare(self) -> Result<()> {
        let new = self.model.load()?;
        let old =
            new.with_only_rules(load_terms_and_rules(&self.baseline_terms, &self.baseline)?)?;
        let inputs = self.input.paths.iter().chain(&old.user_rules().files);
        protect(self.output.as_deref(), inputs.chain(self.model.files_read(&new)))?;
        let options = self.read.options();
        let documents =
            self.read.read_all(self.input.sources(&options)?, &options, Purpose::Annotations)?;
        for recognizer in [&old, &new] {
            recognizer
                .check_parts_of_speech(documents.iter().all(Document::has_parts_of_speech))?;
        }
        let map = self.read.label_map();
        self.read.warn_of_idle_with(&[old.labels(), new.labels()].concat(), &map);
        if !old.engine().uses_parts_of_speech() {
            self.model.warn_of_idle_pos(&new);
        }
        let before = TaggedCorpus::new(old, &documents, &map);
        let after = TaggedCorpus::new(new, &documents, &map);
        let diff = Diff::new(&documents, &before, &after);
        warn(diff.doubts.clone());
        let text = if self.json {
            serde_json::json!(diff).to_string() + "\n"
        } else if self.html {
            diff_page(&diff)
        } else {
            diff.to_string()
        };
        print(self.output.as_deref(), text)
    }
}
