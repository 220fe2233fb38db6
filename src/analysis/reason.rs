//! The reasons that `explain --why` can give.

use super::rule_source::RuleSource;
use crate::terms::NearMiss;
use crate::text::{Entity, Label};

/// `render` words each as a sentence, for JSON too.
#[derive(Clone, Debug)]
pub(crate) enum Reason {
    NotInText,
    PartOfToken {
        whole: String,
    },
    Tagged(Entity),
    Part(Entity, RuleSource),
    Overlaps(Entity),
    EndedByRule(Entity, RuleSource),
    NeverLabelled(Entity),
    NothingProposed,
    InsideLongerPhrase(RuleSource),
    CrossesSentences,
    /// The tagger's chances for no name, and for its likeliest label.
    Posteriors {
        no_name: f32,
        chance: f32,
        label: Label,
        is_auxiliary: bool,
    },
    DiffersInCase(RuleSource),
    DiffersFromTerm(RuleSource, NearMiss),
    NoTerm(RuleSource),
    /// A `link-only` table has the name, but no phrase with its label had these bounds.
    NothingToLink(RuleSource),
    /// A clause or a context, as it is written.
    ClauseFails(RuleSource, String),
    ItemFails {
        rule: RuleSource,
        item: String,
        /// The named item or the part that holds it.
        inside: Option<String>,
        /// The text that the items before it took, and the token after that.
        matched: String,
        next: Option<String>,
    },
    /// A pattern matches from the first of the words, but this text.
    OtherBounds(RuleSource, String),
    /// The marked example that a `def-examples` found nearest, if it found any near.
    NearestExample(RuleSource, Option<String>),
    LabelDiffers {
        rule: RuleSource,
        wanted: Vec<Label>,
        had: Label,
    },
}
