//! `phraser eval`.

use std::path::PathBuf;

use clap::Args;
use phraser::{Document, DocumentReader, Evaluator, Recognizer, Result};

use super::flags::{JobsFlag, ModelFlags};
use super::reading::{ReadFlags, sources};
use super::terminal::{print, warn, warnings_given};

#[derive(Args)]
pub(crate) struct Eval {
    /// Annotated files or folders
    #[arg(required = true)]
    gold: Vec<PathBuf>,
    /// Score this output on the same texts, in place of a model; --rules patch it first; repeatable
    #[arg(long, value_name = "FILE", conflicts_with = "model")]
    predicted: Vec<PathBuf>,
    #[command(flatten)]
    evaluator: Evaluator,
    /// List each error in its context, the commonest first
    #[arg(long)]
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
    jobs: JobsFlag,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Eval {
    pub(crate) fn run(mut self) -> Result<()> {
        self.evaluator.check()?;
        let recognizer = self.model.load(!self.predicted.is_empty(), &mut self.read)?;
        let inputs = self.gold.iter().chain(&self.predicted);
        self.model.protect(&recognizer, self.output.as_deref(), inputs)?;
        let gold = self.read.corpus(&self.gold)?;
        if self.parts_of_speech {
            return self.score_parts_of_speech(&recognizer, &gold);
        }
        self.model.warn_of_idle_pos(&recognizer);
        let evaluator =
            self.evaluator.clone().label_map(&self.read.label_map()).jobs(self.jobs.threads());
        let evaluated = if self.predicted.is_empty() || !gold.iter().any(Document::is_annotated) {
            self.read.warn_of_idle(&recognizer.labels());
            evaluator
                .evaluate(&recognizer, &gold)
                .map_err(|error| error.in_file(self.gold[0].display()))?
        } else {
            let predicted =
                self.read.read_all(DocumentReader::predictions, sources(&self.predicted))?;
            self.read.warn_of_idle_in_patching(&recognizer.labels());
            evaluator
                .evaluate_predictions(&recognizer, &gold, &predicted)
                .map_err(|error| error.in_file(self.predicted[0].display()))?
        };
        let evaluation = evaluated.evaluation();
        warn(evaluation.warnings());
        let text = if self.json && self.errors {
            evaluated.to_json_with_errors() + "\n"
        } else if self.json {
            evaluation.to_json() + "\n"
        } else if self.html {
            evaluated.to_html_with(&self.files(), &warnings_given())
        } else if self.errors {
            evaluated.error_list() + &evaluation.to_string()
        } else {
            evaluation.to_string()
        };
        print(self.output.as_deref(), text)
    }

    /// The files of each kind that was given.
    fn files(&self) -> Vec<(&'static str, String)> {
        let kinds = [
            ("corpus", &self.gold),
            ("predicted", &self.predicted),
            ("terms", &self.model.terms),
            ("rules", &self.model.rules),
        ];
        let mut files = Vec::new();
        for (kind, paths) in kinds.into_iter().filter(|(_, paths)| !paths.is_empty()) {
            let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
            files.push((kind, names.join(", ")));
        }
        files
    }

    fn score_parts_of_speech(&self, recognizer: &Recognizer, gold: &[Document]) -> Result<()> {
        let reason = "--parts-of-speech scores no phrases";
        warn(self.evaluator.idle_settings(reason));
        self.read.warn_of_idle_without_labels(reason);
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
