//! `phraser suggest` and `phraser workbench`.

use std::path::PathBuf;

use clap::Args;
use itertools::Itertools;

use super::common::{ModelFlags, ReadFlags, print, protect};
use crate::analysis::{Tagged, corrections, one_line, suggest};
use crate::error::{Error, Result};
use crate::text::marked;
use crate::workbench::{RuleFile, Session, serve};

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
    pub(super) fn run(self) -> Result<()> {
        let example =
            marked::parse(&self.marked).map_err(|mark| mark.into_error(&self.marked, 0))?;
        let (recognizer, mut documents) = (self.model.load()?, self.read.corpus(&self.corpus)?);
        let corrections = corrections(&recognizer, &example, &mut documents);
        if corrections.is_empty() {
            return Err(Error::input("the text is tagged so already")
                .with_cure("mark what should change, as in \"He joined [Acme Labs](ORG).\""));
        }
        recognizer.engine.check_parts_of_speech(
            documents.iter().all(|document| document.has_parts_of_speech()),
        )?;
        let before = Tagged::all(&recognizer, &documents);
        let (mut text, mut records) = (String::new(), Vec::new());
        for correction in corrections {
            let suggestions = suggest(&recognizer, &documents, &before, &correction)?;
            let (words, label) =
                (&documents[correction.document].text[correction.range], correction.label);
            let advice = if suggestions.is_empty() {
                "no single rule was found"
            } else {
                "take one of these"
            };
            text += &format!(
                ";;; For {}, {advice}.\n\n{}\n",
                one_line(&format!("[{words}]({label})")),
                suggestions.iter().join("\n")
            );
            records.push(
                serde_json::json!({"text": words, "label": label, "suggestions": suggestions}),
            );
        }
        print(
            None,
            if self.json { serde_json::json!(records).to_string() } else { text.trim_end().into() }
                + "\n",
        )
    }
}

#[derive(Args)]
#[command(mut_arg("rules", |rules| rules.help("The rule file to edit, which need not exist yet; any given before it run first")))]
pub(super) struct Workbench {
    /// Text or annotations to work on [default: a box to paste text into]
    corpus: Vec<PathBuf>,
    /// The port on 127.0.0.1; 0 takes any that is free
    #[arg(long, default_value_t = 7427)]
    port: u16,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Workbench {
    pub(super) fn run(mut self) -> Result<()> {
        let file = RuleFile(self.model.rules.pop());
        protect(file.0.as_deref(), self.corpus.iter().chain(self.model.files()))?;
        let session = Session::new(self.model.load()?, file, self.read.corpus(&self.corpus)?)?;
        serve(session, self.port, |address| {
            print(None, format!("The workbench is at {address} (Ctrl-C stops it)\n"))
        })
    }
}
