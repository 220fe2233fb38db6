//! `phraser eval` and `phraser diff`.

use std::path::PathBuf;

use clap::Args;
use itertools::Itertools;

use super::common::{InputFlags, ModelFlags, ReadFlags, load_rules, print, protect, read_all};
use super::say;
use crate::analysis::{Diff, Tagged, evaluation_page, list_errors, rule_curve};
use crate::corpus::Purpose;
use crate::error::{Error, Result};
use crate::eval::pair_up;
use crate::eval::{Evaluation, Scoring};
use crate::recognize::Input;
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
    pub(super) fn run(self) -> Result<()> {
        if self.beta.is_some_and(|beta| !(0.0..=100.0).contains(&beta)) {
            return Err(
                Error::usage("--beta is out of range").with_cure("give a number from 0 to 100")
            );
        }
        let recognizer =
            self.model.load_with(if self.predicted.is_empty() { "en" } else { "none" }, &[])?;
        let inputs = [&self.gold, &self.predicted];
        protect(
            self.output.as_deref(),
            inputs.into_iter().flatten().chain(self.model.files_read(&recognizer)),
        )?;
        let gold = self.read.corpus(&self.gold)?;
        if self.parts_of_speech {
            let (right, all) = recognizer.score_parts_of_speech(&gold)?;
            let accuracy = right as f64 / all as f64;
            let json = serde_json::json!({"accuracy": accuracy, "correct": right, "tokens": all})
                .to_string();
            return print(
                self.output.as_deref(),
                if self.json { json } else { format!("{:.2}% of {all} tokens", 100.0 * accuracy) }
                    + "\n",
            );
        }
        if !gold.iter().any(|document| document.annotated) {
            let error = Error::input("there are no annotations here to score against")
                .in_file(self.gold[0].display());
            return Err(error.with_cure(
                "give a file with tags or spans; `phraser info FILE` shows how it is read",
            ));
        }
        recognizer.engine.check_parts_of_speech(gold.iter().all(Document::has_parts_of_speech))?;
        let mut found: Vec<Vec<Entity>> = match (&self.predicted[..], &self.model.rules[..]) {
            ([], _) => recognizer
                .analyze_all(&gold.iter().map(Input::of).collect_vec(), |_, analysis| {
                    analysis.entities(None)
                }),
            (paths, rules) => {
                let given = pair_up(&gold, &self.read.predictions(paths)?)
                    .map_err(|error| error.in_file(paths[0].display()))?;
                let patch = |(entities, gold): (Vec<Entity>, &Document)| {
                    if rules.is_empty() {
                        entities
                    } else {
                        recognizer.patch(&Document { entities, ..gold.clone() })
                    }
                };
                given.into_iter().zip(&gold).map(patch).collect()
            }
        };
        let (mut evaluation, mut map) = (Evaluation::new(self.scoring), self.read.label_map());
        evaluation.beta = self.beta;
        map.renamed.retain(|_, _| self.predicted.is_empty());
        for (document, entities) in gold.iter().zip(&mut found) {
            map.apply(entities);
            evaluation.add(document, entities);
        }
        evaluation.doubts().into_iter().for_each(|doubt| say("warning", &doubt));
        let text = if self.json {
            evaluation.to_json() + "\n"
        } else if self.html {
            let curve = if self.predicted.is_empty() {
                rule_curve(&recognizer, &gold, &map)
            } else {
                Vec::new()
            };
            evaluation_page(&evaluation, &gold, &found, &curve)
        } else {
            let errors =
                if self.errors { list_errors(&evaluation, &gold, &found) } else { String::new() };
            errors + &evaluation.to_string()
        };
        print(self.output.as_deref(), text)
    }
}

#[derive(Args)]
#[command(mut_arg("rules", |rules| rules.required(true)))]
pub(super) struct Compare {
    #[command(flatten)]
    input: InputFlags,
    /// Compare with these rules, instead of with the model alone; repeatable
    #[arg(long, value_name = "RULES")]
    baseline: Vec<PathBuf>,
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
    pub(super) fn run(self) -> Result<()> {
        let new = self.model.load()?;
        let old = new.with_only_rules(load_rules(&self.baseline)?)?;
        let inputs = self.input.paths.iter().chain(&old.engine.user_rules.files);
        protect(self.output.as_deref(), inputs.chain(self.model.files_read(&new)))?;
        let documents =
            read_all(self.input.sources()?, &self.read.options(), Purpose::Annotations)?;
        for recognizer in [&old, &new] {
            recognizer
                .engine
                .check_parts_of_speech(documents.iter().all(Document::has_parts_of_speech))?;
        }
        let diff = Diff::new(
            &documents,
            (&old, &Tagged::all(&old, &documents)),
            (&new, &Tagged::all(&new, &documents)),
        );
        let text = match (self.json, self.html) {
            (true, _) => serde_json::json!(diff).to_string() + "\n",
            (_, true) => diff.to_html(),
            _ => diff.to_string(),
        };
        print(self.output.as_deref(), text)
    }
}
