//! A model: plain data, from which a recognizer is derived at load.

use compact_str::CompactString;

use super::header::{damaged, too_new};
use super::inherited::{Inherited, KeptTagger};
use super::known_text::KnownText;
use crate::error::Result;
use crate::pos::PosTagger;
use crate::sections::{Parts, Stored};
use crate::tagger::{AnyTagger, FEATURES_VERSION, MAX_LABELS, Tagger};
use crate::text::{AbbreviationCounts, Crossing, Label, TOKENIZER_VERSION};

const OTHER_LANGUAGES: &str = "other-languages/";

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) tokenizer_version: u32,
    pub(crate) features_version: u32,
    /// Facts for people: what it was trained on, and with which settings.
    pub(crate) origin: Vec<(CompactString, String)>,
    /// The terms that come with data that it was made from.
    pub(crate) licence: Option<String>,
    /// The fingerprint that it had in an earlier format or as a built-in model, which the rules learned on it name.
    pub(crate) inherited_fingerprint: Option<String>,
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
    pub(crate) crossing: Crossing,
    pub(crate) inherited: Option<Inherited>,
    /// All that it and its base have learned from, if that is known.
    pub(crate) known_text: Option<KnownText>,
    /// The model that tags what is not English, if this one is for English alone.
    pub(crate) other_languages: Option<Box<Self>>,
}

impl Default for Model {
    fn default() -> Self {
        Self {
            tokenizer_version: TOKENIZER_VERSION,
            features_version: FEATURES_VERSION,
            origin: Vec::new(),
            licence: None,
            inherited_fingerprint: None,
            labels: Vec::new(),
            auxiliary: Vec::new(),
            abbreviation_counts: AbbreviationCounts::default(),
            tagger: None,
            temperature: 1.0,
            pos: None,
            rules: String::new(),
            early_rules: 0,
            clearings: Vec::new(),
            crossing: Crossing::Nothing,
            inherited: None,
            known_text: None,
            other_languages: None,
        }
    }
}

impl Model {
    pub(crate) fn kept_taggers(&self) -> &[KeptTagger] {
        self.inherited.as_ref().map_or(&[], |inherited| &inherited.taggers)
    }

    /// Where each stage of the later rules ends, but the last.
    pub(crate) fn stage_ends(&self) -> impl Iterator<Item = usize> {
        let inherited = self.inherited.iter().flat_map(|inherited| &inherited.stage_ends);
        inherited.chain(&self.clearings).copied()
    }

    pub(super) fn to_parts(&self) -> Parts {
        let mut parts = self.own_parts();
        if let Some(other) = &self.other_languages {
            parts.put_under(OTHER_LANGUAGES, other.own_parts());
        }
        parts.share_equal_sections();
        parts
    }

    /// Takes the parts that this release knows out of `parts`.
    pub(super) fn from_parts(parts: &mut Parts) -> Result<Self> {
        parts.restore_shared_sections()?;
        let mut model = Self::from_own_parts(parts)?;
        let mut nested = parts.take_under(OTHER_LANGUAGES);
        if !nested.values.is_empty() {
            model.other_languages = Some(Self::from_own_parts(&mut nested)?.into());
        }
        parts.put_under(OTHER_LANGUAGES, nested);
        Ok(model)
    }

    fn own_parts(&self) -> Parts {
        let mut parts = Parts::default();
        parts.put_value("versions/tokenizer", &self.tokenizer_version);
        parts.put_value("versions/features", &self.features_version);
        parts.put_value("origin", &self.origin);
        parts.put_value("labels", &self.labels);
        parts.put_value("auxiliary", &self.auxiliary);
        parts.put_value("abbreviations", &self.abbreviation_counts.abbreviations);
        parts.put_value("sentence-openers", &self.abbreviation_counts.openers);
        parts.put_value("temperature", &self.temperature);
        parts.put_value("rules/early", &self.early_rules);
        parts.put_value("rules/clearings", &self.clearings);
        parts.sections.insert("rules/text".into(), self.rules.clone().into());
        self.licence.write("licence", &mut parts);
        self.inherited_fingerprint.write("fingerprint", &mut parts);
        self.tagger.write("tagger", &mut parts);
        self.pos.write("pos", &mut parts);
        Some(self.crossing).filter(|&it| it != Crossing::Nothing).write("crossing", &mut parts);
        self.inherited.write("inherited", &mut parts);
        self.known_text.write("known-text", &mut parts);
        parts
    }

    fn from_own_parts(parts: &mut Parts) -> Result<Self> {
        // A newer model may lack any other part, so its versions are read first.
        let tokenizer_version = known_version(parts, "tokenizer", "tokeniser", TOKENIZER_VERSION)?;
        let features_version = known_version(parts, "features", "feature", FEATURES_VERSION)?;
        let rules = String::from_utf8(parts.take_section("rules/text")?.into());
        let model = Self {
            tokenizer_version,
            features_version,
            origin: parts.take_value("origin")?,
            licence: Stored::read("licence", parts)?,
            inherited_fingerprint: Stored::read("fingerprint", parts)?,
            labels: parts.take_value("labels")?,
            auxiliary: parts.take_value("auxiliary")?,
            abbreviation_counts: AbbreviationCounts {
                abbreviations: parts.take_value("abbreviations")?,
                openers: parts.take_value("sentence-openers")?,
            },
            tagger: Stored::read("tagger", parts)?,
            temperature: parts.take_value("temperature")?,
            pos: Stored::read("pos", parts)?,
            rules: rules.map_err(|_| Parts::damaged("rules/text"))?,
            early_rules: parts.take_value("rules/early")?,
            clearings: parts.take_value("rules/clearings")?,
            crossing: Option::read("crossing", parts)?.unwrap_or_default(),
            inherited: Stored::read("inherited", parts)?,
            known_text: Stored::read("known-text", parts)?,
            other_languages: None,
        };
        if !model.is_sound() {
            return Err(damaged("damaged: its parts do not fit together"));
        }
        Ok(model)
    }

    fn is_sound(&self) -> bool {
        let is_sound_kept =
            |kept: &KeptTagger| is_sound_tagger(Some(&kept.tagger), &kept.labels, kept.temperature);
        is_sound_tagger(self.tagger.as_ref(), &self.labels, self.temperature)
            && self.kept_taggers().len() <= MAX_LABELS
            && self.kept_taggers().iter().all(is_sound_kept)
    }
}

fn is_sound_tagger(tagger: Option<&AnyTagger>, labels: &[Label], temperature: f32) -> bool {
    let is_distinct =
        |(index, label): (usize, &Label)| *label != Label::NONE && !labels[..index].contains(label);
    labels.len() <= MAX_LABELS
        && labels.iter().enumerate().all(is_distinct)
        && tagger.is_none_or(|tagger| !labels.is_empty() && tagger.is_sound(labels.len() + 1))
        && temperature > 0.0
}

fn known_version(parts: &mut Parts, name: &str, what: &str, known: u32) -> Result<u32> {
    let version = parts.take_value(&format!("versions/{name}"))?;
    if version > known { Err(too_new(what, version, known)) } else { Ok(version) }
}
