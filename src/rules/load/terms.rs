//! Makes rules of tables of terms.

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;

use crate::error::{Error, Result};
use crate::files::whole::read_table_file;
use crate::rules::parse::{TableSource, TermsForm};
use crate::rules::set::{Place, RuleSet, Step};
use crate::rules::syntax::{Rule, Terms};
use crate::terms::{CaseFolding, Columns, Dictionary, Matching, read_table};
use crate::text::Label;

use super::files::MAX_BYTES;

impl RuleSet {
    /// One rule, which finds the names in a table: CSV, TSV or JSONL.
    ///
    /// The names are in the column `name`, and may have an `id` and a `label`, which is otherwise
    /// `TERM`. Case, accents and punctuation are set aside, but for those that change the meaning.
    /// For other columns or options, write a `def-terms` form.
    ///
    /// # Errors
    /// If the file cannot be read, is larger than 128 MiB, has no names or has a malformed row.
    pub fn from_terms(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_terms_in(path, None)
    }

    /// The same for a table that is in `encoding`, such as `shift_jis`, unless it is UTF-8.
    ///
    /// # Errors
    /// As for [`from_terms`](Self::from_terms).
    pub fn from_terms_in(path: impl AsRef<Path>, encoding: Option<&str>) -> Result<Self> {
        let path = path.as_ref();
        let name = path.display().to_string();
        if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES) {
            let error = Error::rules(format!("this table is larger than {} MiB", MAX_BYTES >> 20));
            return Err(error
                .in_file(name)
                .with_cure("split it, or take out the columns that are not used"));
        }
        let decoded = read_table_file(path, encoding)?;
        let mut columns =
            Columns { label: Some("label".into()), is_label_optional: true, ..Columns::default() };
        let (table, warning) =
            read_table(&decoded.text, &columns).map_err(|error| error.in_file(&name))?;
        if table.labels().is_empty() {
            columns.label = None;
        }
        let matching = Matching {
            case: CaseFolding::Smart,
            folds_accents: true,
            folds_punctuation: true,
            ..Matching::default()
        };
        let warning = warning.map(|warning| format!("{name}: {warning}"));
        let place = Place { file: name.as_str().into(), line: 1 };
        let rule = Rule::Terms(Terms {
            label: Label::new("TERM"),
            force: false,
            link_only: false,
            dictionary: Arc::new(Dictionary::new(table, matching)),
            file: Some((name, columns)),
        });
        Ok(Self {
            steps: vec![Step { place, ..Step::bare(rule) }],
            warnings: decoded.warning.into_iter().chain(warning).map(Into::into).collect(),
            used_encoding: decoded.used_encoding,
            files: vec![path.into()],
            has_own_file: true,
            ..Self::default()
        })
    }
}

/// The rule of `form`, whose table is `text`, and any warning. An error has its line in `text`.
pub(super) fn rule_of(form: &TermsForm, text: &str) -> Result<(Rule, Option<String>)> {
    let (table, warning) = match form.source {
        // The lines of an inline table may be indented.
        TableSource::Inline(_) if text.contains("\n ") || text.contains('\r') => {
            let lines = text.lines().map(|line| line.trim_start_matches(' ')).join("\n");
            read_table(&lines, &form.columns)?
        }
        _ => read_table(text, &form.columns)?,
    };
    let file = match &form.source {
        TableSource::File(path) => Some((path.text.clone(), form.columns.clone())),
        TableSource::Inline(_) => None,
    };
    let terms = Terms {
        label: form.label.clone(),
        force: form.force,
        link_only: form.link_only,
        dictionary: Arc::new(Dictionary::new(table, form.matching.clone())),
        file,
    };
    Ok((Rule::Terms(terms), warning))
}
