//! `phraser redact` and `phraser restore`.

use std::path::PathBuf;

use clap::Args;
use phraser::{Format, Mapping, ReadOptions, Redaction, Result};

use super::flags::{JobsFlag, ModelFlags};
use super::protect::{protect, protect_standard_output};
use super::reading::{InputFlags, ReadFlags};
use super::terminal::{say, warn};

#[derive(Args)]
pub(crate) struct Redact {
    #[command(flatten)]
    input: InputFlags,
    /// The file to write, or a new folder for several [default: standard output]
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Write the originals to this file, for restore; numbers then run on from record to record
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
    #[command(flatten)]
    jobs: JobsFlag,
    #[command(flatten)]
    redaction: Redaction,
    #[command(flatten)]
    model: ModelFlags,
}

impl Redact {
    pub(crate) fn run(self) -> Result<()> {
        let mut read = ReadFlags::default();
        read.options = self.redaction.read_options();
        let recognizer = self.model.load(false, &mut read)?;
        let sources = self.input.sources(&read)?;
        for written in [&self.output, &self.mapping] {
            self.model.protect(&recognizer, written.as_deref(), [])?;
        }
        protect_standard_output(&sources, None)?;
        let redactor = self.redaction.jobs(self.jobs.threads()).build(&recognizer)?;
        warn(redactor.warnings());
        let summary =
            redactor.redact_files(sources, self.output.as_deref(), self.mapping.as_deref())?;
        warn(summary.warnings());
        say(summary.to_string());
        Ok(())
    }
}

#[derive(Args)]
pub(crate) struct Restore {
    #[command(flatten)]
    input: InputFlags,
    /// The file of originals that redact wrote
    #[arg(long, value_name = "FILE")]
    mapping: PathBuf,
    /// The file to write, or a new folder for several [default: standard output]
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    /// The input's format: text, lines, jsonl, json, csv, html or mail [default: found from its content]
    #[arg(long = "from", hide_possible_values = true)]
    format: Option<Format>,
    /// The encoding of the input, and so of the output [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

impl Restore {
    pub(crate) fn run(self) -> Result<()> {
        let mut read = ReadFlags::default();
        let mut options = ReadOptions::new();
        if let Some(format) = self.format {
            options = options.format(format);
        }
        if let Some(name) = &self.encoding {
            options = options.encoding(name);
        }
        read.options = options;
        let sources = self.input.sources(&read)?;
        protect(self.output.as_deref(), [])?;
        protect_standard_output(&sources, None)?;
        let mapping = Mapping::from_path(&self.mapping)?;
        let summary = mapping.restore_files(sources, self.output.as_deref(), &read.options)?;
        warn(summary.warnings());
        say(summary.to_string());
        Ok(())
    }
}
