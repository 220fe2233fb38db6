//! `phraser suggest` and `phraser workbench`.

use std::path::PathBuf;

use clap::Args;

use super::annotate::AnnotateFlags;
use super::common::{ModelFlags, ReadFlags, print, protect};
use super::idle::warn_of;
use crate::analysis::advise;
use crate::corpus::LabelMap;
use crate::error::Result;
use crate::eval::Scoring;
use crate::render::advice_text;
use crate::text::{Entity, marked};
use crate::workbench::{EditedFile, Session, serve};

#[derive(Args)]
pub(super) struct Suggest {
    /// A sentence with the right label marked on some words; the label NONE takes a phrase away
    #[arg(allow_hyphen_values = true)]
    marked: String,
    /// Text on which to show what else each rule changes and, with gold labels, fixes and breaks; repeatable
    #[arg(long)]
    corpus: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Suggest {
    pub(super) fn suggest(self) -> Result<()> {
        let example =
            marked::parse(&self.marked).map_err(|mark| mark.into_error(&self.marked, 0))?;
        let recognizer = self.model.load()?;
        let documents = self.read.corpus(&self.corpus)?;
        let map = self.read.label_map();
        let mut labels = recognizer.labels();
        labels.extend(example.entities.iter().map(Entity::label));
        self.read.warn_of_idle_with(&labels, &map);
        let advice = advise(recognizer, &example, documents, &map)?;
        let text = if self.json {
            format!("{}\n", serde_json::json!(advice))
        } else {
            advice_text(&advice)
        };
        print(None, text)
    }
}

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
    annotate: AnnotateFlags,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Workbench {
    pub(super) fn serve(mut self) -> Result<()> {
        if let Some(path) = &self.annotate.annotations {
            return self.annotate.serve(path, &self.corpus, &self.model, &self.read, self.port);
        }
        let file = EditedFile::new(self.model.rules.pop())?;
        protect(file.path(), self.corpus.iter().chain(self.model.files()))?;
        let model = self.model.load()?;
        let documents = self.read.corpus(&self.corpus)?;
        // The rules that are about to be written may give any label, so --labels is not judged.
        let map = self.read.label_map();
        self.read.warn_of_idle_with(&model.labels(), &LabelMap { kept: Vec::new(), ..map.clone() });
        let has_gold = documents.iter().any(|document| document.annotated);
        let flags = [("--scoring", self.scoring != Scoring::Exact && !has_gold)];
        warn_of(flags, "there are no annotations to score against");
        let session = Session::new(model, file, documents, map, self.scoring)?;
        serve(session, self.port, |address| {
            print(None, format!("The workbench is at {address} (Ctrl-C stops it)\n"))
        })
    }
}
