//! What a user can say about a redaction.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::corpus::{Format, ReadOptions};
use crate::error::{Error, Result, Warning, nearest, option_with, without_effect};
use crate::rules::RuleSet;

pub(super) const PERSON: &str = "PER";
pub(super) const SECRET: &str = "SECRET";
/// The labels of `xx/personal`, but for people.
pub(super) const DETAILS: [&str; 11] = [
    "ADDRESS",
    "BIRTHDATE",
    "CARD",
    "EMAIL",
    "IBAN",
    "ID",
    "IP",
    "PHONE",
    "SECRET",
    "URL",
    "USERNAME",
];
/// Chosen on dev text, as `docs/benchmarks.md` shows.
const USUAL_MIN_CONFIDENCE: f32 = 0.15;
const STRONG_KEY_BYTES: usize = 16;

/// What is written in place of an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Way {
    /// `<PER_1>`, with the same number for the same person throughout a record.
    Number,
    /// `<PER>`.
    Label,
    /// A `*` for each letter and digit.
    Mask,
    /// `<PER_7f3a9c1e>`, which is the same wherever the key is.
    Pseudonym,
    /// The item itself.
    Keep,
}

impl Way {
    const ALL: [Self; 5] = [Self::Number, Self::Label, Self::Mask, Self::Pseudonym, Self::Keep];

    fn name(self) -> &'static str {
        match self {
            Self::Number => "number",
            Self::Label => "label",
            Self::Mask => "mask",
            Self::Pseudonym => "pseudonym",
            Self::Keep => "keep",
        }
    }

    fn named(name: &str) -> Result<Self> {
        let way = Self::ALL.into_iter().find(|way| way.name().eq_ignore_ascii_case(name.trim()));
        way.ok_or_else(|| {
            Error::usage(format!("{} is no way to hide an item", option_with("with", name)))
                .with_cure("give number, label, mask, pseudonym or keep, alone or as in CARD=mask")
        })
    }
}

/// What to hide, and how. [`build`](Self::build) makes a [`Redactor`](super::Redactor) of it.
///
/// ```
/// use phraser::{Recognizer, Redaction, Way};
///
/// let redactor = Redaction::new().with_for("CARD", Way::Mask).build(&Recognizer::auto())?;
/// let safe = redactor.redact("Ingrid Solberg paid with 4111 1111 1111 1111. Thank Ingrid.");
/// assert_eq!(safe, "<PER_1> paid with **** **** **** ****. Thank <PER_1>.");
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[serde(default)]
#[must_use]
pub struct Redaction {
    /// number, label, mask, pseudonym or keep: for all labels, or as in CARD=mask, which also adds a label [default: number]
    #[cfg_attr(feature = "cli", arg(long, value_delimiter = ',', value_name = "WAYS"))]
    #[serde(rename = "with_")]
    pub(crate) with: Vec<String>,
    /// The secret that pseudonyms are made with, such as 32 random bytes
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    pub(super) key_file: Option<PathBuf>,
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(skip)]
    key: Option<Key>,
    /// Hide only these labels [default: PER, and all those of xx/personal]
    #[cfg_attr(feature = "cli", arg(long, value_delimiter = ',', value_name = "LABELS"))]
    labels: Vec<String>,
    /// Hide a word that is a person's name with this probability [default: 0.15]
    #[cfg_attr(feature = "cli", arg(long, value_name = "P"))]
    min_confidence: Option<f32>,
    /// Redact only these columns, JSON keys, or headers and `body` of a mail [default: all]
    #[cfg_attr(feature = "cli", arg(long, visible_alias = "column"))]
    #[cfg_attr(feature = "cli", arg(value_delimiter = ',', value_name = "NAMES"))]
    pub(super) field: Vec<String>,
    /// The input's format: text, lines, jsonl, json, csv, html or mail [default: found from its content]
    #[cfg_attr(feature = "cli", arg(long = "from", hide_possible_values = true))]
    format: Option<Format>,
    /// Of a folder, take only the files whose name or path matches, as in '*.eml'; repeatable
    #[cfg_attr(feature = "cli", arg(long, value_name = "GLOB"))]
    include: Vec<String>,
    /// The encoding of the input, and so of the output [default: detected]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    encoding: Option<String>,
    /// Leave bad records and files out of the output, instead of stopping at the first
    #[cfg_attr(feature = "cli", arg(long))]
    skip_bad: bool,
    #[cfg_attr(feature = "cli", arg(skip))]
    pub(super) jobs: usize,
}

impl Redaction {
    /// Gives a number to each person, and to each item of `xx/personal`.
    pub fn new() -> Self {
        Self::default()
    }

    /// The way for each label that has none of its own.
    pub fn with(mut self, way: Way) -> Self {
        self.with.push(way.name().into());
        self
    }

    /// The way for one label, which need not be among those that are hidden by default.
    pub fn with_for(mut self, label: &str, way: Way) -> Self {
        self.with.push(format!("{label}={}", way.name()));
        self
    }

    /// The file of the secret that pseudonyms are made with.
    pub fn key_file(self, path: impl AsRef<Path>) -> Self {
        Self { key_file: Some(path.as_ref().into()), ..self }
    }

    /// What such a file would hold.
    pub fn key(self, secret: &[u8]) -> Self {
        Self { key: Some(Key::of(secret)), ..self }
    }

    /// Hides only these labels.
    pub fn labels(self, labels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { labels: labels.into_iter().map(Into::into).collect(), ..self }
    }

    /// Hides a word that is a person's name with this probability.
    pub fn min_confidence(self, probability: f32) -> Self {
        Self { min_confidence: Some(probability), ..self }
    }

    /// Redacts only this column, JSON key or header. Each call adds one.
    pub fn field(mut self, name: &str) -> Self {
        self.field.push(name.into());
        self
    }

    /// Names the files' format.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Takes only those of a folder's files that match a pattern. Each call adds one.
    pub fn include(mut self, glob: &str) -> Self {
        self.include.push(glob.into());
        self
    }

    /// Names the files' encoding.
    pub fn encoding(self, name: &str) -> Self {
        Self { encoding: Some(name.into()), ..self }
    }

    /// Leaves bad records and files out, and counts them among the warnings.
    pub fn skip_bad(self, skip_bad: bool) -> Self {
        Self { skip_bad, ..self }
    }

    /// The number of threads, which does not change the result. With 0, the default, each core has one.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs, ..self }
    }

    /// What it says of reading files.
    pub fn read_options(&self) -> ReadOptions {
        ReadOptions {
            format: self.format,
            include: self.include.clone(),
            encoding: self.encoding.clone(),
            skip_bad: self.skip_bad,
            ..ReadOptions::new()
        }
    }
}

#[derive(Clone)]
pub(super) struct Key {
    pub(super) bytes: [u8; 32],
    secret_length: usize,
}

impl Key {
    /// An editor or `echo` may add a line end to a key.
    fn of(secret: &[u8]) -> Self {
        let secret = secret.trim_ascii_end();
        Self {
            bytes: blake3::derive_key("Phraser pseudonyms 1", secret),
            secret_length: secret.len(),
        }
    }
}

impl std::fmt::Debug for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Key").finish_non_exhaustive()
    }
}

/// The options, checked.
#[derive(Clone, Debug)]
pub(super) struct Policy {
    ways: Vec<(String, Way)>,
    pub(super) key: Option<Key>,
    pub(super) min_confidence: f32,
    pub(super) warnings: Vec<Warning>,
}

impl Policy {
    /// `known` are the labels that can be found, and `own_rules` those that the user added.
    pub(super) fn new(options: &Redaction, known: &[&str], own_rules: &RuleSet) -> Result<Self> {
        let min_confidence = options.min_confidence.unwrap_or(USUAL_MIN_CONFIDENCE);
        if !(min_confidence > 0.0 && min_confidence <= 1.0) {
            return Err(Error::usage(format!("<opt:min_confidence> is {min_confidence}"))
                .with_cure("give a number above 0 and up to 1; a lower one hides more"));
        }
        let ways = ways(options, known)?;
        let mut policy = Self { ways, key: key(options)?, min_confidence, warnings: Vec::new() };
        let has_pseudonyms = policy.ways.iter().any(|&(_, way)| way == Way::Pseudonym);
        let cure = "give <opt:key_file> a secret, such as 32 bytes of /dev/urandom";
        match policy.key.as_ref().map(|key| key.secret_length) {
            None | Some(0) if has_pseudonyms => {
                return Err(Error::usage("pseudonyms need a key").with_cure(cure));
            }
            Some(..STRONG_KEY_BYTES) if has_pseudonyms => {
                policy.warnings.push(format!("a key this short can be guessed; {cure}").into());
            }
            length => {
                let given = [("key_file", length.is_some() && !has_pseudonyms)];
                policy.warnings.extend(without_effect(given, "no label gets pseudonyms"));
            }
        }
        let own = own_rules.steps.iter().flat_map(|step| step.rule.gives()).map(|own| own.as_str());
        let wanted = [PERSON].into_iter().chain(DETAILS).chain(own).unique();
        let mut left =
            wanted.filter(|&label| known.contains(&label) && policy.way(label).is_none());
        let left = left.join(", ");
        if !left.is_empty() {
            let cure = option_with("with", "LABEL=number");
            policy.warnings.push(format!("not hidden: {left}; {cure} adds a label").into());
        }
        Ok(policy)
    }

    pub(super) fn way(&self, label: &str) -> Option<Way> {
        self.ways.iter().rfind(|(own, _)| own == label).map(|&(_, way)| way)
    }

    pub(super) fn hides(&self, label: &str) -> bool {
        self.way(label).is_some_and(|way| way != Way::Keep)
    }

    pub(super) fn labels(&self) -> impl Iterator<Item = &str> {
        self.ways.iter().map(|(label, _)| label.as_str())
    }
}

/// Of two ways for a label, the later counts.
fn ways(options: &Redaction, known: &[&str]) -> Result<Vec<(String, Way)>> {
    // A mistyped label would be a leak, so it is no mere warning.
    let checked = |label: &str| {
        let label = label.trim();
        if known.contains(&label) {
            return Ok(label.to_owned());
        }
        let cure = match nearest(label, known.iter().copied()) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("there are {}", known.join(", ")),
        };
        Err(Error::usage(format!("nothing finds the label `{label}`")).with_cure(cure))
    };
    let mut usual = Way::Number;
    let mut own = Vec::new();
    for setting in &options.with {
        match setting.rsplit_once('=') {
            Some((label, way)) => own.push((checked(label)?, Way::named(way)?)),
            None => usual = Way::named(setting)?,
        }
    }
    let mut labels: Vec<String> =
        options.labels.iter().map(|label| checked(label)).try_collect()?;
    if labels.is_empty() {
        labels.extend([PERSON].into_iter().chain(DETAILS).map(String::from));
    }
    Ok(labels.into_iter().map(|label| (label, usual)).chain(own).collect())
}

fn key(options: &Redaction) -> Result<Option<Key>> {
    let Some(path) = &options.key_file else { return Ok(options.key.clone()) };
    let unread = |error| Error::io("read the key", &error).in_file(path.display());
    Ok(Some(Key::of(&fs::read(path).map_err(unread)?)))
}
