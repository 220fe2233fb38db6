//! The header of a WebAnno file: which column holds which feature of which layer.

use std::cmp::Reverse;

use itertools::Itertools;

use super::cell;
use crate::error::{Error, Result};

/// A row starts with its number, its offsets and its token.
const FIRST_COLUMN: usize = 3;
/// The built-in layers of spans that are not names.
const GRAMMAR_LAYERS: [&str; 10] = [
    "Token",
    "Sentence",
    "POS",
    "Lemma",
    "Stem",
    "MorphologicalFeatures",
    "Chunk",
    "SurfaceForm",
    "SemPred",
    "SemArg",
];

/// How the names of features end that hold remarks, and of those that hold labels, the surest first.
const REMARKS: [&str; 4] = ["comment", "description", "note", "remark"];
const LABELS: [&str; 7] = ["label", "value", "type", "kind", "category", "class", "tag"];

/// A layer of spans.
pub(super) struct Layer {
    /// The last part of its type's name.
    name: String,
    features: Vec<String>,
    first_column: usize,
}

/// The columns of a layer that is read.
pub(super) struct NameColumns {
    pub(super) label: usize,
    pub(super) link: Option<usize>,
    /// The layer's name, which is the label where it has no feature to hold one.
    pub(super) only_label: Option<String>,
}

#[derive(Default)]
pub(super) struct Layers(Vec<Layer>);

impl Layers {
    /// Adds the layer of a `#T_SP=` line. Their columns come before those of chains and relations.
    pub(super) fn declare(&mut self, declaration: &str) {
        let mut parts = declaration.split('|').map(str::trim);
        let name = parts.next().and_then(|name| name.rsplit('.').next()).unwrap_or_default();
        let after = |layer: &Layer| layer.first_column + layer.features.len().max(1);
        self.0.push(Layer {
            name: name.into(),
            features: parts.filter(|part| !part.is_empty()).map(str::to_owned).collect(),
            first_column: self.0.last().map_or(FIRST_COLUMN, after),
        });
    }

    /// Every layer that is not about grammar, or the layer or feature that is `wanted`. The first
    /// `rows` show what each feature holds.
    pub(super) fn choose(
        &self,
        wanted: Option<&str>,
        rows: &[Vec<&str>],
        mut warn: impl FnMut(&str),
    ) -> Result<Vec<NameColumns>> {
        if let Some(wanted) = wanted {
            return Ok(vec![self.named(wanted, rows)?]);
        }
        let mut chosen = Vec::new();
        for layer in self.0.iter().filter(|layer| !GRAMMAR_LAYERS.contains(&&*layer.name)) {
            if let [first, second, ..] = layer.label_features(rows)[..] {
                let [read, left] = [first, second].map(|index| &layer.features[index]);
                warn(&format!(
                    "took the feature `{read}` for labels, not `{left}` (<opt:tag_column> picks)"
                ));
            }
            chosen.push(layer.columns(None, rows));
        }
        Ok(chosen)
    }

    fn named(&self, wanted: &str, rows: &[Vec<&str>]) -> Result<NameColumns> {
        let number = wanted.parse::<usize>().ok();
        let in_layer = |layer: &Layer| {
            let is_wanted = |&index: &usize| {
                layer.features[index].eq_ignore_ascii_case(wanted)
                    || number == Some(layer.first_column + index + 1)
            };
            let feature = (0..layer.features.len()).find(is_wanted);
            (feature.is_some() || layer.name.eq_ignore_ascii_case(wanted))
                .then(|| layer.columns(feature, rows))
        };
        self.0.iter().find_map(in_layer).ok_or_else(|| {
            let names = self.0.iter().map(|layer| &layer.name).join(", ");
            Error::input(format!("there is no layer or feature `{wanted}`"))
                .with_cure(format!("give <opt:tag_column> one of the layers: {names}"))
        })
    }
}

impl Layer {
    /// What each annotation in `rows` has for a feature, if anything.
    fn values(&self, feature: usize, rows: &[Vec<&str>]) -> Vec<String> {
        let cells = rows.iter().filter_map(|row| row.get(self.first_column + feature));
        cells.flat_map(|cell| cell::items(cell)).filter_map(|item| item.value).collect()
    }

    fn holds_links(&self, feature: usize, rows: &[Vec<&str>]) -> bool {
        let is_address =
            |value: &String| value.starts_with("http://") || value.starts_with("https://");
        let values = self.values(feature, rows);
        self.features[feature] == "identifier"
            || (self.rank_of_name(feature) == LABELS.len()
                && !values.is_empty()
                && values.iter().all(is_address))
    }

    fn rank_of_name(&self, feature: usize) -> usize {
        let name = self.features[feature].to_lowercase();
        LABELS.iter().position(|end| name.ends_with(end)).unwrap_or(LABELS.len())
    }

    /// The features that could be labels, the likeliest first.
    fn label_features(&self, rows: &[Vec<&str>]) -> Vec<usize> {
        let mut ranked = Vec::new();
        for (index, name) in self.features.iter().enumerate() {
            let lower = name.to_lowercase();
            let is_remark = REMARKS.iter().any(|end| lower.trim_end_matches('s').ends_with(end));
            // A slot takes two columns: its roles, and then the type that it points to.
            let is_slot = name.starts_with("ROLE_") || name.contains('.');
            let values = self.values(index, rows);
            let is_flag =
                !values.is_empty() && values.iter().all(|value| value.parse::<bool>().is_ok());
            if is_remark || is_slot || is_flag || self.holds_links(index, rows) {
                continue;
            }
            let is_word = |value: &&String| !value.contains(' ') && value.parse::<f64>().is_err();
            let words = values.iter().filter(is_word).count();
            let is_unusual = !matches!(name.as_str(), "value" | "label");
            ranked.push((is_unusual, self.rank_of_name(index), Reverse(words), index));
        }
        ranked.into_iter().sorted().map(|(.., index)| index).collect()
    }

    fn columns(&self, feature: Option<usize>, rows: &[Vec<&str>]) -> NameColumns {
        let feature = feature.or(self.label_features(rows).first().copied());
        let link = (0..self.features.len()).find(|&index| self.holds_links(index, rows));
        NameColumns {
            label: self.first_column + feature.unwrap_or(0),
            link: link.map(|index| self.first_column + index),
            only_label: feature.is_none().then(|| self.name.clone()),
        }
    }
}
