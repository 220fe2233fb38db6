//! `phraser workbench`.

use std::path::PathBuf;

use clap::Args;

use super::annotate::AnnotateFlags;
use crate::commands::flags::{JobsFlag, ModelFlags};
use crate::commands::reading::ReadFlags;
use crate::commands::terminal::{print, warn_of_idle};
use crate::error::Result;
use crate::eval::Scoring;
use crate::values::ValueOptions;
use crate::workbench::{EditedFile, Session, serve};

#[derive(Args)]
#[command(mut_arg("rules", |rules| rules.help("The rule file to edit, which need not exist yet; any given before it run first. With --annotations, all are only read")))]
pub(super) struct Workbench {
    /// Text or annotations to work on [default: a box to paste text into]
    corpus: Vec<PathBuf>,
    /// The port on 127.0.0.1; 0 takes any that is free
    #[arg(long, default_value_t = 7427)]
    port: u16,
    /// What counts as right in the scores
    #[arg(long, default_value = "exact", conflicts_with = "annotations")]
    scoring: Scoring,
    #[command(flatten)]
    jobs: JobsFlag,
    #[command(flatten)]
    annotate: AnnotateFlags,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    values: ValueOptions,
    #[command(flatten)]
    read: ReadFlags,
}

impl Workbench {
    pub(super) fn run(mut self) -> Result<()> {
        let jobs = self.jobs.threads();
        if let Some(path) = &self.annotate.annotations {
            warn_of_idle("--values", self.values.is_asked(), "annotations hold no values");
            return self.annotate.serve(
                path,
                &self.corpus,
                &self.model,
                self.read,
                self.port,
                jobs,
            );
        }
        let file = EditedFile::new(self.model.rules.pop(), self.read.options.named_encoding())?;
        let model = self.model.load(false, &mut self.read)?.with_values(&self.values)?;
        self.model.protect(&model, file.path(), &self.corpus)?;
        let documents = self.read.corpus(&self.corpus)?;
        // The rules that are about to be written may give any label, so those of --labels all count.
        let map = self.read.label_map();
        self.read.warn_of_idle(&[model.labels(), map.kept().collect()].concat());
        let has_gold = documents.iter().any(|document| document.annotated);
        let is_idle = self.scoring != Scoring::Exact && !has_gold;
        warn_of_idle("--scoring", is_idle, "there are no annotations to score against");
        let session = Session::new(model, file, documents, map, self.scoring, jobs)?;
        serve(session, self.port, |address| {
            print(None, format!("The workbench is at {address} (Ctrl-C stops it)\n"))
        })
    }
}
