//! A model with its rules parsed, and the names that `--model` takes.

use std::path::Path;
use std::sync::Arc;

use super::built_in::built_in_file;
use super::language_watch::LanguageWatch;
use crate::error::{Error, Result};
use crate::rules::RuleSet;
use crate::store::{FileFacts, Model, ModelFile};
use crate::text::names_a_language;

#[derive(Debug)]
pub(crate) struct LoadedModel {
    pub(crate) model: Model,
    pub(crate) rules: RuleSet,
    /// `en`, `xx`, `none`, or a file's name.
    pub(crate) name: String,
    pub(crate) file: FileFacts,
    pub(crate) language_watch: LanguageWatch,
}

impl LoadedModel {
    /// `en`, `xx`, `none`, or a path.
    pub(crate) fn named(name: &Path) -> Result<Arc<Self>> {
        let text = name.to_str().unwrap_or_default();
        match built_in_file(text) {
            Some(file) => Self::open(&file, text),
            None if text == "none" => Ok(Self::blank()),
            None if names_a_language(text) && !name.exists() => {
                Self::from_path(name).map_err(|error| error.with_cure(cure_for_language(text)))
            }
            None => Self::from_path(name),
        }
    }

    pub(crate) fn from_bytes(bytes: &[u8], name: &str) -> Result<Arc<Self>> {
        Self::open(&ModelFile::copy_of(bytes), name)
    }

    fn from_path(path: &Path) -> Result<Arc<Self>> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        ModelFile::read(path)
            .and_then(|file| Self::open(&file, &name))
            .map_err(|error| error.in_file(path.display()))
    }

    fn open(file: &ModelFile, name: &str) -> Result<Arc<Self>> {
        let is_english = file.is_built_in() && name == "en";
        let (model, file) = file.open()?;
        let mut rules = RuleSet::parse_named(&model.rules, &format!("<model {name}>"), None)?;
        // A model of format 1 inherits its fingerprint, even once it is saved again.
        if model.inherited_fingerprint.is_some() {
            rules.read_counts_in_remarks();
        }
        let stages = [&[model.early_rules], &model.clearings[..], &[rules.len()]].concat();
        if !stages.is_sorted() {
            return Err(Error::model("this model is damaged: its rules are out of order")
                .with_cure("train it again"));
        }
        let language_watch = LanguageWatch::new(is_english);
        Ok(Arc::new(Self { model, rules, name: name.into(), file, language_watch }))
    }

    pub(crate) fn blank() -> Arc<Self> {
        Self::unsaved(Model::default(), RuleSet::default())
    }

    pub(crate) fn unsaved(model: Model, rules: RuleSet) -> Arc<Self> {
        Arc::new(Self {
            model,
            rules,
            name: "none".into(),
            file: FileFacts::default(),
            language_watch: LanguageWatch::default(),
        })
    }

    /// The model's rules, on the lines that explanations give, and then a note on when they run.
    pub(crate) fn shown_rules(&self) -> String {
        let mut shown = self.model.rules.clone();
        if let Some(last_early) = self.rules.steps[..self.model.early_rules].last() {
            let line = last_early.place.line;
            shown += &format!(
                "\n; In the model, the rules up to the one on line {line} run before the tagger.\n"
            );
        }
        shown
    }
}

fn cure_for_language(name: &str) -> &'static str {
    match name {
        "en" => "this build of Phraser lacks that model; turn on its feature `english`",
        "xx" => "this build of Phraser lacks that model; turn on its feature `multilingual`",
        _ => {
            "no language but English (en) has a model of its own; use xx, which is for any language"
        }
    }
}
