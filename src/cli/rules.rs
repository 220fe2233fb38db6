//! `phraser rules check`, `fmt`, `graph` and `show`.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::common::{ModelFlags, ReadFlags, print, protect, read_all, source};
use super::{say, warn};
use crate::analysis::{Check, feed_graph};
use crate::corpus::Purpose;
use crate::error::{Error, Result, counted};
use crate::files::decode::read_text_file;
use crate::rules::format_source;

#[derive(Subcommand)]
pub(super) enum Rules {
    /// Run the expect forms of rule files, and warn of rules that cannot fire
    Check {
        /// Rule files or built-in sets, which run one after another
        #[arg(value_name = "FILE", required_unless_present = "rules")]
        files: Vec<PathBuf>,
        /// Also warn of rules that never fire in this text; repeatable
        #[arg(long)]
        corpus: Vec<PathBuf>,
        /// Fail on warnings too
        #[arg(long)]
        strict: bool,
        #[command(flatten)]
        model: ModelFlags,
        #[command(flatten)]
        read: Box<ReadFlags>,
    },
    /// Lay rule files out in the usual way, in place, keeping their comments
    Fmt {
        /// Rule files
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        /// Change nothing, and fail if a file would change
        #[arg(long, conflicts_with = "output")]
        check: bool,
        /// Write here instead of in place; - is standard output
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Draw which rule feeds which, in Graphviz's DOT language
    Graph(Shown),
    /// Print a model's rules, or rule files with their includes in place, in a form that loads again
    Show(Shown),
}

#[derive(Args)]
pub(super) struct Shown {
    /// Rule files, built-in sets, or a model [default: the model's own rules]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write here instead of to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelFlags,
}

impl Rules {
    pub(super) fn run(self) -> Result<()> {
        match self {
            Self::Check { files, corpus, strict, model, read } => {
                check(&files, &corpus, strict, &model, &read)
            }
            Self::Fmt { files, check, output } => format(&files, check, output),
            Self::Graph(shown) => shown.run(true),
            Self::Show(shown) => shown.run(false),
        }
    }
}

fn check(
    files: &[PathBuf],
    corpus: &[PathBuf],
    strict: bool,
    model: &ModelFlags,
    read: &ReadFlags,
) -> Result<()> {
    let recognizer = model.load_with("en", files)?;
    let documents =
        read_all(corpus.iter().map(|path| source(path)).collect(), &read.options(), Purpose::Text)?;
    let has_parts = recognizer.engine.user_rules.expectations.is_empty() && !documents.is_empty();
    recognizer.engine.check_parts_of_speech(
        has_parts && documents.iter().all(|document| document.has_parts_of_speech()),
    )?;
    let Check { expectations, failures, warnings } = Check::of(&recognizer, &documents);
    let (failed, warned) = (failures.len(), warnings.len());
    warn(warnings);
    failures.into_iter().for_each(|failure| say("failed", &failure));
    let rules = recognizer.engine.user_rules.len();
    print(
        None,
        format!(
            "{}; {} of {} met; {}\n",
            counted(rules, "rule"),
            expectations - failed,
            counted(expectations, "expectation"),
            counted(warned, "warning")
        ),
    )?;
    match (failed, warned) {
        (1.., _) => Err(Error::rules("the check failed").with_cure("`phraser explain --text` shows why; rules that need no tagger are checked with --model none")),
        (0, 1..) if strict => Err(Error::rules("the check failed, since --strict allows no warnings")),
        _ => Ok(()),
    }
}

fn format(files: &[PathBuf], only_checks: bool, output: Option<PathBuf>) -> Result<()> {
    if output.is_some() && files.len() > 1 {
        return Err(Error::usage("-o takes the rules of one file")
            .with_cure("name one file, or leave out -o"));
    }
    protect(output.as_deref(), files)?;
    let mut untidy = Vec::new();
    for file in files {
        let decoded = read_text_file(file)?;
        warn(decoded.warning);
        let tidy = format_source(&decoded.text).map_err(|error| error.in_file(file.display()))?;
        if only_checks {
            untidy.extend((tidy != decoded.text).then(|| file.display().to_string()));
        } else if output.is_some() || tidy != decoded.text {
            print(Some(output.as_ref().unwrap_or(file)), tidy)?;
        }
    }
    match untidy.is_empty() {
        true => Ok(()),
        false => Err(Error::rules(format!("not formatted: {}", untidy.join(", ")))
            .with_cure("run `phraser rules fmt` without --check")),
    }
}

impl Shown {
    fn run(mut self, as_graph: bool) -> Result<()> {
        let is_model =
            |file: &mut PathBuf| file.as_os_str() == "en" || crate::store::is_model_file(file);
        self.model.model = self.files.pop_if(is_model).or(self.model.model);
        let recognizer = self.model.load_with("en", &self.files)?;
        let (engine, shows_model) =
            (&recognizer.engine, self.files.is_empty() && self.model.rules.is_empty());
        protect(self.output.as_deref(), self.model.files().chain(&engine.user_rules.files))?;
        let text = match (as_graph, shows_model) {
            (true, _) => {
                feed_graph(engine).to_dot(if shows_model { 0 } else { engine.loaded.rules.len() })
            }
            (false, true) => engine.loaded.shown_rules(),
            (false, false) => engine.user_rules.to_string(),
        };
        print(self.output.as_deref(), text)
    }
}
