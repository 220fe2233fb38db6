//! `phraser tag` and `phraser convert`.

use std::io::{IsTerminal, stderr, stdout};

use anstream::{AutoStream, ColorChoice};
use clap::Args;
use phraser::{DocumentReader, Result, Tagging, WriteOptions, convert};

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

#[derive(Args)]
pub(crate) struct Tag {
    #[command(flatten)]
    input: InputFlags,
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
    keep_spans: bool,
    #[command(flatten)]
    jobs: JobsFlag,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    output: WriteOptions,
    #[command(flatten)]
    read: ReadFlags,
}

impl Tag {
    pub(crate) fn run(mut self) -> Result<()> {
        let mut recognizer =
            self.model.load(self.keep_spans, &mut self.read)?.with_groups(self.group);
        self.model.protect(&recognizer, self.output.path(), &self.input.paths)?;
        self.model.warn_of_idle_pos(&recognizer);
        if self.confidence || self.min_confidence.is_some() {
            recognizer = recognizer.with_confidence(self.min_confidence.unwrap_or(0.0))?;
        }
        // Asking for the labels loads the model, which a text in another language may never need.
        let map = self.read.label_map();
        if !self.keep_spans && (map.renames() || map.kept().next().is_some()) {
            warn(map.idle_settings(&recognizer.labels(), &[]));
        }

        let opener: Opener =
            if self.keep_spans { DocumentReader::spans } else { DocumentReader::texts };
        let reader = self.read.open(opener, self.input.sources(&self.read)?)?;
        let mut reader = with_bar(reader, &self.output);
        let tagging =
            Tagging::new(&recognizer).keep_spans(self.keep_spans).jobs(self.jobs.threads());
        let outcome = tagging.run(&mut reader, &with_colour(self.output));
        self.read.close(reader);
        outcome?;
        if self.keep_spans {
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
