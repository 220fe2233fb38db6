//! A model as it is stored: plain data, from which a recognizer is derived at load.

mod file;

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use crate::pos::PosTagger;
use crate::tagger::{AnyTagger, FEATURES_VERSION, MAX_LABELS, Tagger};
use crate::text::{AbbreviationCounts, Label, TOKENIZER_VERSION};

pub(crate) use file::{fingerprint, is_model_file, read_file};

/// The fields are stored by position: any change to them, or to a type in them, is a new format version.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Model {
    tokenizer_version: u32,
    features_version: u32,
    /// Facts for people: what it was trained on, and with which settings.
    pub(crate) origin: Vec<(CompactString, String)>,
    /// The tagger's classes after `NONE`.
    pub(crate) labels: Vec<Label>,
    /// Labels that the tagger knows only so as to tell the others from them. They are never given out.
    pub(crate) auxiliary: Vec<Label>,
    pub(crate) abbreviation_counts: AbbreviationCounts,
    pub(crate) tagger: Option<AnyTagger>,
    /// The tagger's scores are divided by this to make probabilities.
    pub(crate) temperature: f32,
    pub(crate) pos: Option<PosTagger>,
    /// As text, with lists and includes in place.
    pub(crate) rules: String,
    /// How many rules run before the tagger.
    pub(crate) early_rules: usize,
    /// The places among the later rules at which what is still `NONE` is cleared.
    pub(crate) clearings: Vec<usize>,
}

impl Default for Model {
    fn default() -> Self {
        Self {
            tokenizer_version: TOKENIZER_VERSION,
            features_version: FEATURES_VERSION,
            origin: Vec::new(),
            labels: Vec::new(),
            auxiliary: Vec::new(),
            abbreviation_counts: AbbreviationCounts::default(),
            tagger: None,
            temperature: 1.0,
            pos: None,
            rules: String::new(),
            early_rules: 0,
            clearings: Vec::new(),
        }
    }
}

impl Model {
    fn is_sound(&self) -> bool {
        let is_distinct = |(index, label): (usize, &Label)| {
            *label != Label::NONE && !self.labels[..index].contains(label)
        };
        let fits =
            |tagger: &AnyTagger| !self.labels.is_empty() && tagger.is_sound(self.labels.len() + 1);
        self.labels.len() <= MAX_LABELS
            && self.labels.iter().enumerate().all(is_distinct)
            && self.tagger.as_ref().is_none_or(fits)
            && self.temperature > 0.0
    }
}
