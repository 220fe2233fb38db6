//! `phraser rules check`, `fmt`, `graph`, `show` and `import`.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::common::{ModelFlags, ReadFlags, print, protect, source};
use super::idle::warn_of;
use super::{say, warn};
use crate::analysis::{CheckReport, feed_graph};
use crate::corpus::Purpose;
use crate::error::{Error, Result, counted};
use crate::files::decode::read_text_file;
use crate::import::{ImportOptions, import};
use crate::recognize::Recognizer;
use crate::render::{check_summary, check_warnings};
use crate::rules::{doubt_about_word_list, format_source};

#[derive(Subcommand)]
pub(super) enum Rules {
    /// Run the expect forms of rule files, and warn of rules that cannot fire
    Check {
        /// Rule files or built-in sets, which run one after another
        #[arg(value_name = "FILE", required_unless_present_any = ["rules", "terms"])]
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
    Graph(ShowFlags),
    /// Print a model's rules, or rule files with their includes in place, in a form that loads again
    Show(ShowFlags),
    /// Turn the patterns of spaCy's EntityRuler or SpanRuler into rules
    Import(ImportFlags),
}

#[derive(Args)]
pub(super) struct ImportFlags {
    /// Patterns as JSONL or a JSON array, or the folder of a saved ruler or pipeline
    patterns: PathBuf,
    /// Write here instead of to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Match phrase patterns in any case, as phrase_matcher_attr="LOWER" does
    #[arg(long)]
    any_case: bool,
    /// The words that pass IS_STOP, one a line [default: English function words]
    #[arg(long, value_name = "FILE")]
    stop_words: Option<PathBuf>,
    /// Fail, and write nothing, if a pattern cannot be carried over [default]
    #[arg(long)]
    strict: bool,
    /// Leave out the patterns that cannot be carried over, and import the others
    #[arg(long, conflicts_with = "strict")]
    skip_bad: bool,
}

#[derive(Args)]
pub(super) struct ShowFlags {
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
    pub(super) fn dispatch(self) -> Result<()> {
        match self {
            Self::Check { files, corpus, strict, model, read } => {
                check(&files, &corpus, strict, &model, &read)
            }
            Self::Fmt { files, check, output } => format(&files, check, output),
            Self::Graph(flags) => flags.graph(),
            Self::Show(flags) => flags.show(),
            Self::Import(flags) => flags.import(),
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
    let recognizer = model.load_with(false, files)?;
    let sources = corpus.iter().map(|path| source(path)).collect();
    let documents = read.read_all(sources, &read.options(), Purpose::Text)?;
    model.warn_of_idle_pos(&recognizer);
    read.warn_of_idle_layout();
    read.warn_of_label_flags("the check takes labels as the rules give them");
    let has_parts = recognizer.user_rules().expectations.is_empty() && !documents.is_empty();
    recognizer.check_parts_of_speech(
        has_parts && documents.iter().all(|document| document.has_parts_of_speech()),
    )?;
    let check = CheckReport::of(&recognizer, &documents);
    let warnings = check_warnings(&check);
    let has_warnings = !warnings.is_empty();
    warn(warnings);
    for failure in &check.failures {
        say("failed", &failure.to_string());
    }
    print(None, check_summary(&check, recognizer.user_rules().len()))?;
    if !check.failures.is_empty() {
        return Err(Error::rules("the check failed").with_cure(
            "`phraser explain --text` shows why; \
             rules that need no tagger are checked with --model none",
        ));
    }
    if strict && has_warnings {
        return Err(Error::rules("the check failed, since --strict allows no warnings"));
    }
    Ok(())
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
    if !untidy.is_empty() {
        return Err(Error::rules(format!("not formatted: {}", untidy.join(", ")))
            .with_cure("run `phraser rules fmt` without --check"));
    }
    Ok(())
}

impl ImportFlags {
    fn import(self) -> Result<()> {
        protect(self.output.as_deref(), self.stop_words.iter().chain([&self.patterns]))?;
        let mut options = ImportOptions { any_case: self.any_case, stop_words: None };
        if let Some(path) = &self.stop_words {
            let decoded = read_text_file(path)?;
            warn(decoded.warning);
            warn(doubt_about_word_list(&path.display().to_string(), &decoded.text));
            options.stop_words = Some(decoded.text.split_whitespace().map(String::from).collect());
        }
        let imported = import(&self.patterns, &options)?;
        warn(imported.warnings);
        let carried = imported.patterns - imported.left_out;
        if carried == 0 {
            return Err(Error::input("no pattern can be carried over")
                .in_file(self.patterns.display())
                .with_cure("the warnings above give each one's reason"));
        }
        if !self.skip_bad && imported.left_out > 0 {
            let cause = format!("{} cannot be carried over", counted(imported.left_out, "pattern"));
            return Err(Error::input(cause).in_file(self.patterns.display()).with_cure(
                "rewrite each one as its warning says, or give --skip-bad to import the others",
            ));
        }
        print(self.output.as_deref(), imported.rules)?;
        say("", &format!("imported {carried} of {}", counted(imported.patterns, "pattern")));
        Ok(())
    }
}

impl ShowFlags {
    fn graph(mut self) -> Result<()> {
        let recognizer = self.load()?;
        let first = if self.names_rules() { recognizer.engine().loaded.rules.len() } else { 0 };
        print(self.output.as_deref(), feed_graph(recognizer.engine()).to_dot(first))
    }

    fn show(mut self) -> Result<()> {
        let recognizer = self.load()?;
        let engine = recognizer.engine();
        let text = if self.names_rules() {
            engine.user_rules.to_string()
        } else {
            engine.loaded.shown_rules()
        };
        print(self.output.as_deref(), text)
    }

    /// The last file is taken for the model, if it is one.
    fn load(&mut self) -> Result<Recognizer> {
        let is_model = |file: &mut PathBuf| {
            crate::recognize::is_built_in(file) || crate::store::is_model_file(file)
        };
        if let Some(model) = self.files.pop_if(is_model) {
            let is_other = self.model.model.as_ref().is_some_and(|named| *named != model);
            warn_of([("--model", is_other)], &format!("{} is the model", model.display()));
            self.model.model = Some(model);
        }
        let recognizer = self.model.load_with(false, &self.files)?;
        warn_of([("--pos", self.model.pos.is_some())], "no text is tagged");
        protect(self.output.as_deref(), self.model.files_read(&recognizer))?;
        Ok(recognizer)
    }

    fn names_rules(&self) -> bool {
        !self.files.is_empty() || self.model.has_rules()
    }
}
