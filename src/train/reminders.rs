//! Plain sentences with names in them, for a corpus that has hardly any.
//!
//! If every capitalised word of a corpus is a `DRUG`, a tagger learns that all of them are. Beside these
//! sentences, with the names that the base finds in them, it must learn more than that.

use crate::recognize::Recognizer;
use crate::text::{Document, Entity, Label};

/// A sentence, and the base's phrases in it.
pub(super) type Reminder = (Document, Vec<Entity>);

/// Only those in which `base` finds nothing but `rival_labels`, since any other phrase would be
/// taught as no name.
pub(super) fn reminders(base: &Recognizer, rival_labels: &[Label]) -> Vec<Reminder> {
    let lines = include_str!("reminders.txt").lines();
    let tagged = lines.map(|line| (Document::new(line), base.find(line)));
    tagged.filter(|(_, found)| found.iter().all(|one| rival_labels.contains(&one.label))).collect()
}
