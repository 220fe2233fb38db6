//! `phraser learn`.

use std::path::PathBuf;

use clap::Args;

use super::common::{ModelFlags, ReadFlags, print, protect};
use super::train::{LearnFlags, note_quoted_names, read_and_check, warn_of_seen_dev};
use super::{progress, say, warn};
use crate::analysis::{LearningReport, ScoredText};
use crate::error::Result;
use crate::eval::pair_up;

/// No tagger is far better than rules with this F1, so none is tried.
const BEYOND_A_TAGGER: f64 = 0.92;

#[derive(Args)]
pub(super) struct Learn {
    /// Annotated files or folders
    #[arg(required = true)]
    corpus: Vec<PathBuf>,
    /// The file to write the new rules to [default: standard output]
    #[arg(long, short, value_name = "RULES")]
    output: Option<PathBuf>,
    /// Another tool's output on the corpus and then on --dev, to learn corrections to; the model is then none unless named
    #[arg(long, value_name = "FILE")]
    predicted: Vec<PathBuf>,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    learn: LearnFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Learn {
    pub(super) fn learn(self) -> Result<()> {
        let recognizer = self.model.load_with(!self.predicted.is_empty(), &[])?;
        let inputs = [&self.corpus, &self.learn.dev, &self.predicted];
        protect(
            self.output.as_deref(),
            inputs.into_iter().flatten().chain(self.model.files_read(&recognizer)),
        )?;
        let learner = self.learn.learner(&self.read)?.test_pos(self.model.pos.is_some());
        let documents = read_and_check(&self.read, &self.corpus)?;
        let recognizer = recognizer.for_corpus(&documents);
        let predicted = self.read.predictions(&self.predicted)?;
        let mut map = self.read.label_map();
        if !predicted.is_empty() {
            // The labels were renamed as they were read.
            map.renamed.clear();
        }
        self.read.warn_of_idle_with(&recognizer.labels(), &map);
        warn(learner.idle_settings(&recognizer));
        let learner = learner.on_progress(progress::reporter());
        let learned = learner.learn_from(&recognizer, &documents, &predicted)?;
        print(self.output.as_deref(), learned.rules.to_string())?;

        let mut rules = recognizer.user_rules().clone();
        rules.append(&learned.rules);
        let patched = recognizer.with_only_rules(rules)?;
        let mut given = Vec::new();
        if !predicted.is_empty() {
            given = pair_up(&[&documents[..], &learner.dev].concat(), &predicted)?;
        }
        let (given, given_in_dev) = given.split_at(given.len().min(documents.len()));
        let texts = [
            ScoredText { documents: &documents, given },
            ScoredText { documents: &learned.dev, given: given_in_dev },
        ];
        let mut report = LearningReport::new(&learned, Some(&recognizer), &patched, texts, &map);
        if learned
            .estimate
            .as_ref()
            .is_some_and(|estimate| estimate.after.total().f1() < BEYOND_A_TAGGER)
        {
            report.tagger = learner.tagger_trial(&documents);
        }
        // The progress bar goes with the learner.
        let dev = learner.dev.clone();
        drop(learner);
        warn_of_seen_dev(&dev, &learned.dev);
        note_quoted_names(&self.learn, &learned);
        say_all(&report);
        Ok(())
    }
}

fn say_all(report: &LearningReport<'_>) {
    say("", &report.initial_recall());
    for line in [report.rule_lines(), vec![report.labels_line()], report.estimate_lines()].concat()
    {
        say("", &line);
    }
    for note in report.notes() {
        say("note", &note);
    }
    say("", &report.summary());
}
