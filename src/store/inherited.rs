//! What a trained model keeps of its base.

use crate::sections::{stored_as_value, stored_fields};
use crate::tagger::AnyTagger;
use crate::text::{Crossing, Label};

#[derive(Clone, Debug, Default)]
pub(crate) struct Inherited {
    /// The early rules from this one on are the base's. Their phrases give way to the tagger's.
    pub(crate) first_early_rule: usize,
    /// The base's later rules come first after the tagger. These are the ends of their stages.
    pub(crate) stage_ends: Vec<usize>,
    /// The labels that the base never had. Their phrases come after its rules, which know nothing of them.
    pub(crate) new_labels: Vec<Label>,
    /// The corpus never has these inside a phrase of the base's rules, so neither may the tagger.
    pub(crate) yielding_labels: Vec<Label>,
    /// These are seldom on the base's names, so a doubtful one gives way to a kept tagger's phrase.
    pub(crate) deferring_labels: Vec<Label>,
    /// The base's tagger, and those that the base kept in its turn.
    pub(crate) taggers: Vec<KeptTagger>,
}

stored_fields!(Inherited {
    first_early_rule: "first-early-rule",
    stage_ends: "stage-ends",
    new_labels: "new-labels",
    yielding_labels: "yielding-labels",
    deferring_labels: "deferring-labels",
    taggers: "taggers",
});

/// A tagger that runs as it did in its own model, and fills the gaps between the newer phrases.
#[derive(Clone, Debug)]
pub(crate) struct KeptTagger {
    pub(crate) tagger: AnyTagger,
    /// Its classes after `NONE`, and those of them that it still gives out.
    pub(crate) labels: Vec<Label>,
    pub(crate) gives: Vec<Label>,
    pub(crate) temperature: f32,
    pub(crate) crossing: Crossing,
}

stored_fields!(KeptTagger {
    tagger: "tagger",
    labels: "labels",
    gives: "gives",
    temperature: "temperature",
    crossing: "crossing",
});

stored_as_value!(Crossing, Label);
