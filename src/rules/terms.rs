//! What a `def-terms` does to a chart. Both engines act through this.

use itertools::Itertools;

use super::actions::Placement;
use super::chart::Chart;
use super::syntax::Terms;
use crate::lexicon::{LabelId, Passage};
use crate::terms::{TermCache, TermMatch};
use crate::text::Label;

/// The rule, with its labels numbered.
#[derive(Clone, Debug)]
pub(super) struct TermsStep {
    terms: Terms,
    label: LabelId,
    row_labels: Vec<LabelId>,
}

impl TermsStep {
    pub(super) fn new(terms: &Terms, mut id_of: impl FnMut(&Label) -> LabelId) -> Self {
        Self {
            label: id_of(&terms.label),
            row_labels: terms.dictionary.table.labels().iter().map(id_of).collect(),
            terms: terms.clone(),
        }
    }

    fn label_of(&self, row: usize) -> LabelId {
        self.terms.dictionary.table.label_of(row).map_or(self.label, |index| self.row_labels[index])
    }

    /// With no `cache`, the table's index is not used.
    pub(super) fn run(
        &self,
        step: usize,
        passage: &Passage<'_>,
        chart: &mut Chart,
        mut cache: Option<&mut TermCache>,
    ) {
        let dictionary = &self.terms.dictionary;
        if !self.terms.link_only {
            for TermMatch { span, rows } in dictionary.find(passage, cache) {
                let links = dictionary.table.links(&rows);
                let found = Placement { links, ..Placement::new(span, self.label_of(rows[0])) };
                chart.place(passage, step, &found, self.terms.force);
            }
            return;
        }
        for id in chart.live().collect_vec() {
            let label = chart[id].label;
            if label != self.label && !self.row_labels.contains(&label) {
                continue;
            }
            let mut rows = dictionary.rows_at(passage, cache.as_deref_mut(), chart[id].span);
            rows.retain(|&row| self.label_of(row) == label);
            if !rows.is_empty() {
                chart.add_links(step, id, &dictionary.table.links(&rows));
            }
        }
    }
}
