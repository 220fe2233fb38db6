//! `phraser explain` and `phraser info`.

use std::path::{Path, PathBuf};

use clap::Args;
use itertools::Itertools;

use super::common::{InputFlags, ModelFlags, ReadFlags, print, protect, source};
use super::redirect::open_reader;
use super::warn;
use crate::analysis::{describe_corpus, describe_model, one_line};
use crate::corpus::write::Sink;
use crate::corpus::{Health, Purpose};
use crate::error::Result;
use crate::recognize::{Input, Recognizer, is_built_in};
use crate::render::{facts_json, facts_text};
use crate::store::is_model_file;

#[derive(Args)]
pub(super) struct Explain {
    #[command(flatten)]
    input: InputFlags,
    /// Also say why these words were not tagged; repeatable
    #[arg(long, aliases = ["why-not", "words"], value_name = "WORDS")]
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
    read: ReadFlags,
}

impl Explain {
    pub(super) fn explain(self) -> Result<()> {
        let recognizer = self.model.load_with(self.keep_spans, &[])?;
        protect(
            self.output.as_deref(),
            self.input.paths.iter().chain(self.model.files_read(&recognizer)),
        )?;
        self.model.warn_of_idle_pos(&recognizer);
        let purpose = if self.keep_spans { Purpose::Annotations } else { Purpose::Text };
        let mut reader = self.input.reader(&self.read.options(), purpose)?;
        let mut sink = Sink::new(self.output.as_deref())?;
        let why = self.why.iter().map(String::as_str).collect_vec();
        for document in reader.by_ref() {
            let document = document?;
            recognizer.check_parts_of_speech(document.has_parts_of_speech())?;
            let spans = if self.keep_spans { &document.entities[..] } else { &[] };
            let mut explanation =
                recognizer.explain_input(Input { spans, ..Input::of(&document) }, &why);
            explanation.id = document.id;
            let text = if self.json {
                explanation.to_json() + "\n"
            } else if let Some(id) = explanation.id.as_deref().filter(|&id| id != "<text>") {
                format!("== {}\n{explanation}\n", one_line(id))
            } else {
                explanation.to_string()
            };
            sink.write(text.as_bytes())?;
        }
        warn(reader.warnings().lines());
        self.read.note(&reader);
        if self.keep_spans {
            self.read.warn_if_no_spans_to_keep();
            self.read.warn_of_idle();
        } else {
            self.read.warn_of_idle_layout();
            self.read.warn_of_label_flags("explain shows labels as the model and rules give them");
        }
        sink.commit()
    }
}

#[derive(Args)]
pub(super) struct Info {
    /// en, xx, a model file, or annotated files and folders
    #[arg(value_name = "MODEL|CORPUS", default_value = "en")]
    paths: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadFlags,
}

impl Info {
    pub(super) fn describe(self) -> Result<()> {
        let is_model = |path: &Path| {
            (is_built_in(path) && !path.exists())
                || path.extension().is_some_and(|end| end == "phraser")
                || is_model_file(path)
        };
        let facts = match &self.paths[..] {
            [path] if is_model(path) => {
                self.read.warn_of_idle_layout();
                self.read.warn_of_label_flags("no corpus is read");
                describe_model(&Recognizer::load(path)?)
            }
            paths => {
                let mut reader = open_reader(
                    paths.iter().map(|path| source(path)).collect(),
                    &self.read.options(),
                    Purpose::Annotations,
                )?;
                let documents = reader.by_ref().collect::<Result<Vec<_>>>()?;
                self.read.note(&reader);
                self.read.warn_of_idle();
                let format = reader
                    .last_format()
                    .and_then(|format| clap::ValueEnum::to_possible_value(&format));
                let format =
                    ("format".to_owned(), format.map(|format| format.get_name().to_owned()).into());
                [vec![format], describe_corpus(&Health::of(&documents), reader.warnings().lines())]
                    .concat()
            }
        };
        print(None, if self.json { facts_json(facts) } else { facts_text(&facts) })
    }
}
