//! `phraser tag` and `phraser convert`.

use std::io::{IsTerminal, stderr, stdout};

use anstream::{AutoStream, ColorChoice};
use clap::Args;
use phraser::{DocumentReader, Recognizer, Result, Tagging, ValueOptions, WriteOptions, convert};

use super::flags::{JobsFlag, ModelFlags};
use super::progress;
use super::protect::protect;
use super::reading::{InputFlags, Opener, ReadFlags};
use super::terminal::warn;

pub(super) fn with_colour(options: WriteOptions) -> WriteOptions {
    let has_colour =
        options.path().is_none() && AutoStream::choice(&stdout()) != ColorChoice::Never;
    options.colour(has_colour)
}

/// A bar and the output cannot share a terminal.
fn with_bar(reader: DocumentReader, output: &WriteOptions) -> DocumentReader {
    let has_room = stderr().is_terminal() && (output.path().is_some() || !stdout().is_terminal());
    if has_room { reader.on_progress(progress::counter()) } else { reader }
}

/// What is to be found, in files or by a server.
#[derive(Args)]
pub(crate) struct TagFlags {
    /// Give each entity a confidence, from 0 to 1
    #[arg(long)]
    confidence: bool,
    /// Leave out entities with a lower confidence
    #[arg(long, value_name = "P")]
    min_confidence: Option<f32>,
    /// Number the mentions of one thing alike in each document; csv then has a row for each group
    #[arg(long)]
    group: bool,
    /// Start from the input's own spans, and run the rules over them; the model is then none unless named
    #[arg(long)]
    pub(crate) keep_spans: bool,
    #[command(flatten)]
    pub(crate) jobs: JobsFlag,
    #[command(flatten)]
    pub(crate) model: ModelFlags,
    #[command(flatten)]
    values: ValueOptions,
}

impl TagFlags {
    /// Sets up the recognizer that `self.model` has `loaded`.
    pub(crate) fn apply(&self, loaded: Recognizer, read: &ReadFlags) -> Result<Recognizer> {
        let mut recognizer = loaded.with_groups(self.group);
        self.model.warn_of_idle_pos(&recognizer);
        if !self.keep_spans {
            warn(recognizer.dead_rules());
        }
        if self.confidence || self.min_confidence.is_some() {
            recognizer = recognizer.with_confidence(self.min_confidence.unwrap_or(0.0))?;
        }
        recognizer = recognizer.with_values(&self.values)?;
        // Asking for the labels loads the model, which a text in another language may never need.
        let map = read.label_map();
        if !self.keep_spans && (map.renames() || map.kept().next().is_some()) {
            warn(map.idle_settings(&recognizer.labels(), &[]));
        }
        Ok(recognizer)
    }
}

#[derive(Args)]
pub(crate) struct Tag {
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    flags: TagFlags,
    #[command(flatten)]
    output: WriteOptions,
    #[command(flatten)]
    read: ReadFlags,
}

impl Tag {
    pub(crate) fn run(mut self) -> Result<()> {
        let TagFlags { keep_spans, jobs, model, .. } = &self.flags;
        let loaded = model.load(*keep_spans, &mut self.read)?;
        model.protect(&loaded, self.output.path(), &self.input.paths)?;
        let recognizer = self.flags.apply(loaded, &self.read)?;

        let opener: Opener =
            if *keep_spans { DocumentReader::spans } else { DocumentReader::texts };
        let reader = self.read.open(opener, self.input.sources(&self.read)?)?;
        let mut reader = with_bar(reader, &self.output);
        let tagging = Tagging::new(&recognizer).keep_spans(*keep_spans).jobs(jobs.threads());
        let outcome = tagging.run(&mut reader, &with_colour(self.output));
        self.read.close(reader);
        outcome?;
        if *keep_spans {
            self.read.warn_if_no_spans_to_keep();
            self.read.warn_of_idle_in_patching(&recognizer.labels());
        } else {
            warn(self.read.seen.idle_settings(&self.read.options));
        }
        Ok(())
    }
}

#[derive(Args)]
pub(crate) struct Convert {
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    output: WriteOptions,
    #[command(flatten)]
    read: ReadFlags,
}

impl Convert {
    pub(crate) fn run(mut self) -> Result<()> {
        protect(self.output.path(), &self.input.paths)?;
        let sources = self.input.sources(&self.read)?;
        let mut reader =
            with_bar(self.read.open(DocumentReader::annotations, sources)?, &self.output);
        let outcome = convert(&mut reader, &with_colour(self.output));
        self.read.close(reader);
        outcome?;
        self.read.warn_of_idle(&[]);
        Ok(())
    }
}
