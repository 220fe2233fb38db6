//! `phraser explain`.

use std::path::PathBuf;

use clap::Args;
use itertools::Itertools;
use phraser::{DocumentReader, Result, Sink, ValueOptions};

use super::flags::ModelFlags;
use super::reading::{InputFlags, Opener, ReadFlags};

#[derive(Args)]
pub(crate) struct Explain {
    #[command(flatten)]
    input: InputFlags,
    /// Also say why these words were not tagged; repeatable
    #[arg(long, value_name = "WORDS")]
    why: Vec<String>,
    /// Start from the input's own spans, as `tag --keep-spans` does
    #[arg(long)]
    keep_spans: bool,
    /// Print a line of JSON for each document
    #[arg(long)]
    json: bool,
    /// Write here instead of to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    values: ValueOptions,
    #[command(flatten)]
    read: ReadFlags,
}

impl Explain {
    pub(crate) fn run(mut self) -> Result<()> {
        let recognizer =
            self.model.load(self.keep_spans, &mut self.read)?.with_values(&self.values)?;
        self.model.protect(&recognizer, self.output.as_deref(), &self.input.paths)?;
        self.model.warn_of_idle_pos(&recognizer);
        let opener: Opener =
            if self.keep_spans { DocumentReader::annotations } else { DocumentReader::texts };
        let mut reader = self.read.open(opener, self.input.sources(&self.read)?)?;
        let mut sink = Sink::new(self.output.as_deref())?;
        let why = self.why.iter().map(String::as_str).collect_vec();
        for document in reader.by_ref() {
            let document = document?;
            recognizer.check_input([&document])?;
            let explanation = if self.keep_spans {
                recognizer.explain_patch(&document, &why)
            } else {
                recognizer.explain_in(&document, &why)
            };
            let text =
                if self.json { explanation.to_json() + "\n" } else { explanation.to_string() };
            sink.write(text.as_bytes())?;
        }
        self.read.close(reader);
        if self.keep_spans {
            self.read.warn_if_no_spans_to_keep();
            self.read.warn_of_idle(&[]);
        } else {
            let reason = "explain shows labels as the model and rules give them";
            self.read.warn_of_idle_without_labels(reason);
        }
        sink.commit()
    }
}
