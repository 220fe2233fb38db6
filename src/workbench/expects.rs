//! What a suggested rule does to the `expect` forms that the editor has.

use itertools::Itertools;
use serde::Serialize;

use super::rule_file::EditedFile;
use crate::recognize::Recognizer;
use crate::reports::{CheckReport, Correction};
use crate::rules::{Expectation, expectation_form};
use crate::text::{Document, Entity, marked};

/// Of the forms that pass without the rule.
#[derive(Default, Serialize)]
pub(super) struct ExpectChanges {
    /// Those that fail only for the correction itself, each as it is written and as it should be.
    pub(super) renewed: Vec<[String; 2]>,
    /// The places of the others that fail.
    pub(super) broken: Vec<String>,
}

impl ExpectChanges {
    /// `after` is `before` with the rule, which makes `correction` in `document`.
    pub(super) fn of(
        file: &EditedFile,
        rules: &str,
        [before, after]: [&Recognizer; 2],
        document: &Document,
        correction: &Correction,
    ) -> Self {
        let mut changes = Self::default();
        let failed_before = CheckReport::of(before, &[]).failures;
        for failure in CheckReport::of(after, &[]).failures {
            if failed_before.iter().any(|old| old.expected == failure.expected) {
                continue;
            }
            let old = expectation_form(&failure.expected);
            let is_editable = *failure.place.file == file.name() && rules.contains(&old);
            let mut forms = after.user_rules().expectations.iter();
            let is_outdated = forms.any(|form| {
                marked::write(&form.document.text, &form.document.entities) == failure.expected
                    && differs_only_by(correction, document, form, after)
            });
            if is_editable && is_outdated {
                changes.renewed.push([old, expectation_form(&failure.found)]);
            } else {
                changes.broken.push(failure.place.to_string());
            }
        }
        changes
    }
}

/// Whether `form` quotes the corrected place, and `after` finds all else in it as it says.
fn differs_only_by(
    correction: &Correction,
    document: &Document,
    form: &Expectation,
    after: &Recognizer,
) -> bool {
    let text = &form.document.text;
    let range = &correction.range;
    let mut starts = document.text.match_indices(text).map(|(start, _)| start);
    let Some(at) = starts.find(|&at| at <= range.start && range.end <= at + text.len()) else {
        return false;
    };
    let elsewhere = |entities: &[Entity]| {
        let is_apart =
            |one: &&Entity| at + one.range.end <= range.start || range.end <= at + one.range.start;
        marked::write(text, &entities.iter().filter(is_apart).cloned().collect_vec())
    };
    elsewhere(&form.document.entities) == elsewhere(&after.find(text))
}
