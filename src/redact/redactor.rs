//! Redacts strings, and one record of a file.

use std::fmt;

use rayon::prelude::*;

use super::decoded::{Edit, apply};
use super::find::Finder;
use super::formats;
use super::mapping::{Entry, Mapping};
use super::options::{PERSON, Policy, Redaction};
use super::part::{self, Part};
use super::placeholder::{Found, Numbering};
use crate::error::{Result, Warning};
use crate::recognize::{Recognizer, in_pool};
use crate::rules::RuleSet;
use crate::text::Document;

/// Less text than this is not worth starting threads for.
const BYTES_FOR_THREADS: usize = 64 << 10;

/// Hides the personal data in texts and files. [`Redaction::build`] makes one.
///
/// It is `Send + Sync`, and gets faster as it meets more words, so keep one.
#[derive(Clone)]
pub struct Redactor {
    pub(super) finder: Finder,
    pub(super) options: Redaction,
}

/// It shows no key of any record that it has met.
impl fmt::Debug for Redactor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Redactor").field("options", &self.options).finish_non_exhaustive()
    }
}

impl Redaction {
    /// Runs `xx/personal` after the model of `recognizer`, and before any rules that were added to it.
    ///
    /// # Errors
    /// If a label or a way is unknown, or pseudonyms have no key.
    pub fn build(&self, recognizer: &Recognizer) -> Result<Redactor> {
        let own_rules = recognizer.user_rules();
        let mut rules: RuleSet = r#"(include "xx/personal")"#.parse()?;
        rules.append(own_rules);
        let full = recognizer.with_only_rules(rules)?;
        full.check_input([&Document::new("")])?;
        let mut policy = Policy::new(self, &full.labels(), own_rules)?;
        let finds_people = full.engine().tagger_labels().any(|label| label.as_str() == PERSON);
        if policy.hides(PERSON) && !finds_people {
            let warning =
                "the model has no label PER, so only the names that rules find are hidden";
            policy.warnings.push(warning.to_owned().into());
        }
        let finder = Finder {
            recognizer: full,
            policy,
            own_rules: own_rules.len(),
            secret_keys: Default::default(),
        };
        Ok(Redactor { finder, options: self.clone() })
    }
}

/// A record's parts, and what was found in them.
pub(super) struct Prepared {
    pub(super) parts: Vec<Part>,
    /// The last of `parts` are so many names of folders and a file.
    pub(super) names: usize,
    pub(super) found: Found,
}

/// A record that has been redacted.
pub(super) struct Finished {
    pub(super) text: String,
    /// The edits to each name in its path.
    pub(super) names: Vec<Vec<Edit>>,
    pub(super) entries: Vec<Entry>,
}

impl Redactor {
    /// What is doubtful about its options.
    pub fn warnings(&self) -> &[Warning] {
        &self.finder.policy.warnings
    }

    /// `text` with its personal data hidden. Numbers count from 1.
    pub fn redact(&self, text: &str) -> String {
        self.finish(text, &self.prepare_text(text), None, true).text
    }

    /// [`redact`](Self::redact) for each of `texts`, on all cores.
    pub fn redact_all(&self, texts: &[impl AsRef<str> + Sync]) -> Vec<String> {
        let bytes: usize = texts.iter().map(|text| text.as_ref().len()).sum();
        let in_parallel = || texts.par_iter().map(|text| self.redact(text.as_ref())).collect();
        if bytes >= BYTES_FOR_THREADS
            && let Ok(all) = in_pool(self.options.jobs, in_parallel)
        {
            return all;
        }
        texts.iter().map(|text| self.redact(text.as_ref())).collect()
    }

    /// The same, adding the originals to `mapping`. Numbers go on from those that it has.
    pub fn redact_into(&self, text: &str, mapping: &mut Mapping) -> String {
        let prepared = self.prepare_text(text);
        let finished = self.finish(text, &prepared, Some(&mut mapping.numbering), true);
        for entry in finished.entries {
            mapping.push(entry);
        }
        finished.text
    }

    fn prepare_text(&self, text: &str) -> Prepared {
        self.prepare(vec![formats::text(text)], &[])
    }

    /// The `names` in a file's path are evidence for its first record, and that for them.
    pub(super) fn prepare(&self, mut parts: Vec<Part>, names: &[String]) -> Prepared {
        parts.extend(names.iter().map(|name| formats::file_name(name)));
        let found = self.finder.find(&part::fields(&parts));
        Prepared { parts, names: names.len(), found }
    }

    /// With a `numbering`, the result has entries for a mapping.
    pub(super) fn finish(
        &self,
        record: &str,
        Prepared { parts, names, found }: &Prepared,
        numbering: Option<&mut Numbering>,
        is_plain_text: bool,
    ) -> Finished {
        let has_mapping = numbering.is_some();
        let texts: Vec<&str> = part::fields(parts).into_iter().map(|(text, _)| text).collect();
        let mut fresh = Numbering::default();
        let replaced = numbering.unwrap_or(&mut fresh).replace(found, &texts, &self.finder.policy);
        let mut of_fields = replaced.edits.into_iter();
        let (parts, names) = parts.split_at(parts.len() - names);
        let edits = part::encode(parts, &mut of_fields, true);
        let names = names.chunks(1).map(|name| part::encode(name, &mut of_fields, true)).collect();
        let text = apply(record, &edits);
        let mut entries = Vec::new();
        if has_mapping {
            let originals = replaced.originals.into_iter();
            entries
                .extend(originals.map(|(placeholder, text)| Entry::Original { placeholder, text }));
            entries.extend(Entry::undoing(record, &edits, &text, is_plain_text));
        }
        Finished { text, names, entries }
    }
}
