//! The flags that several commands share.

use std::num::NonZero;
use std::path::{Path, PathBuf};

use clap::Args;
use phraser::{Recognizer, Result, most_threads};

use super::protect::protect;
use super::reading::ReadFlags;
use super::terminal::{say, warn, warn_of_idle};

#[derive(Args)]
#[command(next_help_heading = "Model and rules")]
pub(crate) struct ModelFlags {
    /// auto (by language), en, xx (any language), none, or a model file [default: what the rules were learned on, else auto]
    #[arg(long, short, value_name = "MODEL")]
    pub(crate) model: Option<PathBuf>,
    /// Rules to run after the model's own: a file, or a built-in set such as en/names; repeatable
    #[arg(long, short, value_name = "FILE")]
    pub(crate) rules: Vec<PathBuf>,
    /// A table whose names to find and link, before any --rules: CSV, TSV or JSONL with a column `name`; repeatable
    #[arg(long, value_name = "FILE")]
    pub(crate) terms: Vec<PathBuf>,
    /// Borrow the part-of-speech tagger of en or of a model file
    #[arg(long, value_name = "MODEL")]
    pub(crate) pos: Option<PathBuf>,
}

impl ModelFlags {
    /// If the rules `patch` another tool's spans, there is no model unless one is named.
    pub(crate) fn load(&self, patch: bool, read: &mut ReadFlags) -> Result<Recognizer> {
        let recognizer = self.load_quietly(patch, read)?;
        warn(recognizer.warnings());
        Ok(recognizer)
    }

    pub(crate) fn load_quietly(&self, patch: bool, read: &mut ReadFlags) -> Result<Recognizer> {
        let rules = read.rules(&self.terms, &self.rules)?;
        let model = self.model.as_deref().or(patch.then_some(Path::new("none")));
        Recognizer::assemble(model, rules, self.pos.as_deref())
    }

    /// Refuses an `output` that is one of the `inputs`, or a file that went into `loaded`.
    pub(crate) fn protect<'a>(
        &'a self,
        loaded: &'a Recognizer,
        output: Option<&Path>,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<()> {
        protect(output, self.files(loaded).chain(inputs))
    }

    pub(crate) fn files<'a>(&'a self, loaded: &'a Recognizer) -> impl Iterator<Item = &'a PathBuf> {
        self.model.iter().chain(&self.pos).chain(loaded.user_rules().files())
    }

    /// For a command that tags with these rules and no others.
    pub(crate) fn warn_of_idle_pos(&self, recognizer: &Recognizer) {
        let is_idle = self.pos.is_some() && !recognizer.uses_parts_of_speech();
        warn_of_idle("--pos", is_idle, "neither the tagger nor a rule uses parts of speech");
    }
}

#[derive(Args)]
pub(crate) struct JobsFlag {
    /// The number of threads, which does not change the result [default: all cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<u16>>,
}

impl JobsFlag {
    /// With 0 there is one for each core.
    pub(crate) fn threads(&self) -> usize {
        let asked = self.jobs.map_or(0, |jobs| jobs.get().into());
        let most = most_threads();
        if asked > most {
            say(format!(
                "warning: --jobs {asked} is far more than the cores can run, so {most} are used"
            ));
        }
        asked
    }
}
