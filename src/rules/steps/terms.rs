//! What a `def-terms` does to a chart. Both engines act through this.

use itertools::Itertools;

use crate::lexicon::{LabelId, Passage};
use crate::rules::chart::{Cause, Chart};
use crate::rules::steps::actions::Placement;
use crate::rules::syntax::Terms;
use crate::terms::{TermCache, TermMatch};
use crate::text::{Label, Span};

/// Taggers know these classes, so a longer name that one finds is likely right: `Harrison Ford`.
const CLASSES_OF_NAMES: [&str; 8] =
    ["PER", "PERSON", "ORG", "ORGANIZATION", "LOC", "LOCATION", "GPE", "MISC"];

/// The rule, with its labels numbered.
#[derive(Clone, Debug)]
pub(in crate::rules) struct TermsStep {
    terms: Terms,
    label: LabelId,
    row_labels: Vec<LabelId>,
}

impl TermsStep {
    pub(in crate::rules) fn new(terms: &Terms, mut id_of: impl FnMut(&Label) -> LabelId) -> Self {
        Self {
            label: id_of(&terms.label),
            row_labels: terms.dictionary.table.labels().iter().map(id_of).collect(),
            terms: terms.clone(),
        }
    }

    fn label_of(&self, row: usize) -> LabelId {
        self.terms.dictionary.table.label_of(row).map_or(self.label, |index| self.row_labels[index])
    }

    /// Whether the phrase at `span` is only the tagger's guess at a thing of a class that it may not
    /// know, as when it takes a drug for a person.
    fn overrules_guess(&self, chart: &Chart, span: Span, row: usize) -> bool {
        let Some(mut id) = chart.owner(span.start) else { return false };
        let table = &self.terms.dictionary.table;
        let label = table.label_of(row).map_or(&self.terms.label, |index| &table.labels()[index]);
        if CLASSES_OF_NAMES.contains(&label.as_str())
            || chart[id].label == self.label_of(row)
            || !chart.links(&chart[id]).is_empty()
        {
            return false;
        }
        while let Some(earlier) = chart[id].from {
            id = earlier;
        }
        chart.cause(&chart[id]) == Cause::Tagger
    }

    /// With no `cache`, the table's index is not used.
    pub(in crate::rules) fn run(
        &self,
        step: usize,
        passage: &Passage<'_>,
        chart: &mut Chart,
        mut cache: Option<&mut TermCache>,
    ) {
        let dictionary = &self.terms.dictionary;
        if !self.terms.link_only {
            for TermMatch { span, namesakes, has_stray_stop } in dictionary.find(passage, cache) {
                let row = namesakes.first_row(&dictionary.table);
                let links = namesakes.links.clone();
                let found = Placement { links, ..Placement::new(span, self.label_of(row)) };
                let force = self.terms.force || self.overrules_guess(chart, span, row);
                chart.place(passage, step, &found, force);
                if has_stray_stop {
                    let bytes = passage.bytes(span);
                    chart.narrow_to(span, bytes.start..bytes.end - 1);
                }
            }
            return;
        }
        for id in chart.live().collect_vec() {
            let label = chart[id].label;
            if label != self.label && !self.row_labels.contains(&label) {
                continue;
            }
            let found = dictionary.namesakes_at(passage, cache.as_deref_mut(), chart[id].span);
            let Some(namesakes) = found else { continue };
            let links = namesakes.links_with(&dictionary.table, label, |row| self.label_of(row));
            if !links.is_empty() {
                chart.add_links(step, id, &links);
            }
        }
    }
}
