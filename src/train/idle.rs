//! Finds the settings of a training that can have no effect.

use itertools::Itertools;

use super::options::{TaggerKind, TrainingOptions};
use super::start::kind_of;
use crate::error::{unmatched_label, without_effect};
use crate::text::{Document, Entity};

pub(super) fn idle_settings(options: &TrainingOptions, documents: &[Document]) -> Vec<String> {
    let kind = kind_of(options);
    let settings = &options.learner.settings;
    let mut warnings = options.learner.idle_with(kind != TaggerKind::None);
    if !matches!(kind, TaggerKind::Network | TaggerKind::Perceptron) {
        let flags = [
            ("--epochs", options.epochs.is_some()),
            ("--max-features", options.max_features.is_some()),
            ("--no-lists", !settings.induces_lists && settings.max_rules == 0),
        ];
        warnings.extend(without_effect(flags, "the tagger is not the network or the perceptron"));
    }
    let has_own_layer = options.vectors.is_some() || options.hidden_units.is_some();
    let usually_has_base = kind == TaggerKind::Network && !has_own_layer;
    if !options.base.as_ref().map_or(usually_has_base, |base| !base.is_blank()) {
        let flags = [("--keep", options.keep.as_ref().is_some_and(|labels| !labels.is_empty()))];
        warnings.extend(without_effect(flags, "there is no base"));
    }
    if kind != TaggerKind::Chunk {
        let flags = [("--without", !options.unused_clues.is_empty())];
        warnings.extend(without_effect(flags, "it is for --tagger chunk alone"));
    }
    let entities = documents.iter().flat_map(|document| &document.entities);
    let known = entities.map(Entity::label).unique().sorted().collect_vec();
    for label in options.auxiliary.iter().unique() {
        warnings.extend(unmatched_label(&format!("--auxiliary {label}"), label.as_str(), &known));
    }
    warnings
}
