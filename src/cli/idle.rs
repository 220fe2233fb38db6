//! Warns of the shared flags that can have no effect, and of labels in them that match nothing.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::common::{ModelFlags, ReadFlags};
use super::warn;
use crate::corpus::LabelMap;
use crate::error::{unmatched_label, without_effect};
use crate::files::table_encoding;
use crate::recognize::Recognizer;
use crate::text::Label;

/// Warns of each of `flags` that is marked as given.
pub(super) fn warn_of<'a>(flags: impl IntoIterator<Item = (&'a str, bool)>, reason: &str) {
    warn(without_effect(flags, reason));
}

impl ModelFlags {
    /// For a command that tags with these rules and no others.
    pub(super) fn warn_of_idle_pos(&self, recognizer: &Recognizer) {
        let is_idle = self.pos.is_some() && !recognizer.engine().uses_parts_of_speech();
        warn_of([("--pos", is_idle)], "neither the tagger nor a rule uses parts of speech");
    }
}

/// These judge by what has been read, so they come after the reading.
impl ReadFlags {
    pub(super) fn warn_of_idle_layout(&self) {
        let seen = self.seen.borrow();
        let options = self.options();
        if seen.has_input {
            let flags = [("--ignore-pos", options.ignore_pos && !seen.may_have_pos)];
            return warn_of(flags, "the input's format has no parts of speech");
        }
        let flags = [
            ("--from", options.format.is_some()),
            ("--include", !options.include.is_empty()),
            ("--encoding", options.encoding.is_some() && !table_encoding::was_needed()),
            ("--field", options.field.is_some()),
            ("--tag-column", options.tag_column.is_some()),
            ("--label-names", !options.label_names.is_empty()),
            ("--ignore-pos", options.ignore_pos),
            ("--skip-bad", options.skip_bad),
        ];
        warn_of(flags, "no corpus is read");
    }

    /// For a command that looks at no labels.
    pub(super) fn warn_of_label_flags(&self, reason: &str) {
        let map = self.label_map();
        warn_of([("--map", !map.renamed.is_empty()), ("--labels", !map.kept.is_empty())], reason);
    }

    /// For a command whose only labels are those of its input.
    pub(super) fn warn_of_idle(&self) {
        self.warn_of_idle_with(&[], &self.label_map());
    }

    /// For a command that also has the labels `found`, which pass through `map`.
    pub(super) fn warn_of_idle_with(&self, found: &[&str], map: &LabelMap) {
        self.warn_of_idle_layout();
        self.warn_of_unmatched_labels(found, map);
    }

    pub(super) fn warn_of_unmatched_labels(&self, found: &[&str], map: &LabelMap) {
        let own = self.label_map();
        let seen = self.seen.borrow();
        let read = seen.labels.iter().map(Label::as_str).collect_vec();
        let renamed_too = if map.renamed.is_empty() { &[] } else { found };
        let old_names = read.iter().chain(renamed_too).copied().sorted().dedup().collect_vec();
        for (old, new) in &own.renamed {
            warn(unmatched_label(&format!("--map {old}={new}"), old.as_str(), &old_names));
        }

        let new_names: BTreeSet<&str> = renamed(&own, &read).chain(renamed(map, found)).collect();
        let new_names = Vec::from_iter(new_names);
        for label in map.kept.iter().unique() {
            let flag = format!("--labels {label}");
            let mut warning = unmatched_label(&flag, label.as_str(), &new_names);
            if warning.is_some() && own.renamed.contains_key(label) {
                warning = Some(format!("{flag} matches no label; give its name after --map"));
            }
            warn(warning);
        }
    }

    pub(super) fn warn_if_no_spans_to_keep(&self) {
        let is_idle = self.seen.borrow().labels.is_empty();
        warn_of([("--keep-spans", is_idle)], "the input has no spans");
    }
}

/// The names that `map` gives to those of `labels` that it does not drop.
fn renamed<'a>(map: &'a LabelMap, labels: &'a [&'a str]) -> impl Iterator<Item = &'a str> {
    let name = |&label: &&'a str| map.renamed.get(&Label::new(label)).map_or(label, Label::as_str);
    labels.iter().map(name).filter(|&label| label != Label::NONE.as_str())
}
