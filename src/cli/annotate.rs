//! `phraser workbench --annotations`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use crate::annotations::AnswerFile;
use crate::commands::flags::ModelFlags;
use crate::commands::protect::protect_annotations;
use crate::commands::reading::{ReadFlags, sources};
use crate::commands::terminal::{print, warn};
use crate::corpus::DocumentReader;
use crate::error::{Error, Result, Warning};
use crate::recognize::{AUTO, Recognizer, model_of_rules};
use crate::text::{Document, Entity, with_descendants};
use crate::train::{TaggerKind, Trainer};
use crate::workbench::annotate::{Annotator, Models};

/// How much of the text its language is judged on.
const OPENING_BYTES: usize = 64 << 10;

#[derive(Args)]
#[command(next_help_heading = "Annotating")]
pub(super) struct AnnotateFlags {
    /// Annotate the text, and keep the answers in this JSONL file, which is continued if it exists. A teacher's answers in it are shown first, to be checked, and need no text
    #[arg(long, value_name = "FILE")]
    pub(super) annotations: Option<PathBuf>,
    /// The model that each training starts from [default: --model]
    #[arg(long, value_name = "MODEL", requires = "annotations")]
    base: Option<PathBuf>,
    /// The tagger to train [default: network]
    #[arg(long, requires = "annotations")]
    tagger: Option<TaggerKind>,
}

impl AnnotateFlags {
    pub(super) fn serve(
        &self,
        path: &Path,
        raw: &[PathBuf],
        model: &ModelFlags,
        mut read: ReadFlags,
        port: u16,
        jobs: usize,
    ) -> Result<()> {
        let loaded = model.load(false, &mut read)?;
        let mut reader = read.open(DocumentReader::texts, sources(raw))?;
        let opening = read_opening(&mut reader)?;
        protect_annotations(path, raw.iter().chain(model.files(&loaded)).chain(&self.base))?;
        // A new file is made last, so that a mistake in the flags leaves none behind.
        let existing = if raw.is_empty() { Some(open_without_text(path)?) } else { None };
        let first = match &existing {
            Some(file) => loaded.for_corpus(&Vec::from_iter(file.accepted().cloned())),
            None => loaded.for_corpus(&opening),
        };
        first.check_parts_of_speech(false)?;
        let models = self.models(path, first, model, &read, jobs)?;
        let answers = existing.map_or_else(|| AnswerFile::open(path), Ok)?;
        let mut labels = models.first.labels();
        let answered = answers.accepted().flat_map(|document| with_descendants(&document.entities));
        labels.extend(answered.map(Entity::label));
        // Here --labels names the labels to annotate with, which may all be new.
        labels.extend(models.map.kept());
        read.seen.add(reader.seen());
        read.warn_of_idle(&labels);
        let documents = opening.into_iter().map(Ok).chain(reader.by_ref());
        let annotator = Annotator::new(documents, answers, models)?;
        warn(reader.warnings());
        warn(annotator.warnings().iter().cloned().map(Warning::from));
        annotator.serve(port, |address| {
            print(None, format!("The workbench is at {address} (Ctrl-C stops it)\n"))
        })
    }

    /// The trainer, and the command that would make the same one.
    fn models(
        &self,
        path: &Path,
        first: Recognizer,
        model: &ModelFlags,
        read: &ReadFlags,
        jobs: usize,
    ) -> Result<Models> {
        let mut trainer = Trainer::new().rules(first.user_rules());
        let mut command = vec!["phraser".into(), "train".into(), path.display().to_string()];
        let mut add = |flag: &str, value: &dyn std::fmt::Display| {
            command.extend([flag.to_owned(), value.to_string()]);
        };
        if let Some(kind) = self.tagger {
            trainer = trainer.tagger(kind);
            add("--tagger", &kind.to_possible_value().expect("none is hidden").get_name());
        }
        // The trained model keeps what the first one found, so that the page goes on proposing it.
        let mut base = self
            .base
            .clone()
            .or(model.model.clone())
            .map_or_else(|| model_of_rules(first.user_rules()), Ok)?;
        if base == Path::new(AUTO) {
            base = first.engine().loaded.name.clone().into();
        }
        if self.base.is_none() && first.engine().loaded.is_blank() {
            trainer = trainer.keep([""; 0]);
            add("--keep", &"none");
        } else {
            trainer = trainer.base(&base)?;
            add("--base", &base.display());
        }
        if let Some(lender) = &model.pos {
            trainer = trainer.pos(&Recognizer::load(lender)?);
            add("--pos", &lender.display());
        }
        for table in &model.terms {
            add("--terms", &table.display());
        }
        for rules in &model.rules {
            add("--rules", &rules.display());
        }
        let map = read.label_map();
        for (old, new) in &map.renamed {
            add("--map", &format!("{old}={new}"));
        }
        Ok(Models { first, trainer, map, command, jobs })
    }
}

fn open_without_text(path: &Path) -> Result<AnswerFile> {
    let file = path.exists().then(|| AnswerFile::open(path)).transpose()?;
    file.filter(|file| !file.lines_by_text().is_empty()).ok_or_else(|| {
        Error::usage("there are no answers to check")
            .in_file(path.display())
            .with_cure("give the text to annotate too: phraser workbench TEXT --annotations FILE")
    })
}

fn read_opening(reader: &mut DocumentReader) -> Result<Vec<Document>> {
    let mut documents = Vec::new();
    let mut bytes = 0;
    while bytes < OPENING_BYTES
        && let Some(document) = reader.next().transpose()?
    {
        bytes += document.weight();
        documents.push(document);
    }
    Ok(documents)
}
