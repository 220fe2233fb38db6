//! An evaluation as JSON and as tables, and the list of its errors.

use std::fmt;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::eval::{Evaluation, Outcome, Score};
use crate::recognize::{AUTO, Recognizer};
use crate::reports::{EvaluatedCorpus, MistakeInContext, TaggingMistake, commonest_first};
use crate::text::excerpt::context;
use crate::text::{CodePoints, Entity, EntityRecord, Label, one_line};

impl Evaluation {
    /// What goes below the table of scores.
    pub(crate) fn uncounted_note(&self) -> Option<String> {
        let counts = self.uncounted().map(|(label, count)| format!("{label} {count}")).join(", ");
        (!counts.is_empty())
            .then(|| format!("not counted, since the gold never uses them: {counts}"))
    }

    /// The scores, the errors by kind and the confusions, with each figure from 0 to 1.
    pub fn to_json(&self) -> String {
        self.to_value().to_string()
    }

    fn to_value(&self) -> Value {
        let mut all = score_json(self.total(), self.beta);
        all["labels"] = json!({});
        for (label, score) in self.labels() {
            all["labels"][label] = score_json(score, self.beta);
        }
        all["uncounted"] = Value::from_iter(self.uncounted());
        all["interval"] = json!(self.interval());
        for outcome in Outcome::ERRORS {
            all["errors"][outcome.name().replace(' ', "_")] = self.count(outcome).into();
        }
        all["confusions"] = json!({});
        for ((gold, found), &count) in &self.confusions {
            all["confusions"][gold.as_str()][found.as_str()] = count.into();
        }
        for (name, score) in self.muc_parts() {
            all[name] = score_json(score, self.beta);
        }
        all
    }
}

fn score_json(score: Score, beta: Option<f64>) -> Value {
    let mut figures = json!({
        "precision": score.precision(), "recall": score.recall(), "f1": score.f1(),
        "correct": score.correct, "found": score.found, "gold": score.gold,
    });
    if let Some(beta) = beta {
        figures["f_beta"] = json!(score.f_beta(beta));
    }
    figures
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_rows(&score_rows(self), f)?;
        if let Some(note) = self.uncounted_note() {
            writeln!(f, "{}", one_line(&note))?;
        }
        if let Some([low, high]) = self.interval() {
            writeln!(f, "\n95% interval of F1: {} to {}", percent(low), percent(high))?;
        }
        let errors = Outcome::ERRORS.map(|kind| format!("{} {}", self.count(kind), kind.name()));
        writeln!(f, "errors: {}\n", errors.join(", "))?;
        write_rows(&confusion_rows(self), f)
    }
}

/// As the user would name it.
pub(crate) fn model_name(recognizer: &Recognizer) -> &str {
    if recognizer.chooses_by_language() { AUTO } else { &recognizer.engine().loaded.name }
}

pub(crate) fn percent(figure: f64) -> String {
    format!("{:.2}", 100.0 * figure)
}

/// A header, and then a row for each label and for the total.
pub(crate) fn score_rows(evaluation: &Evaluation) -> Vec<Vec<String>> {
    let mut header = ["label", "precision", "recall", "F1"].map(String::from).to_vec();
    header.extend(evaluation.beta.map(|beta| format!("F{beta}")));
    header.extend(["found", "gold"].map(String::from));
    let mut rows = vec![header];
    let total = ("all", evaluation.total());
    for (name, score) in evaluation.labels().chain(evaluation.muc_parts()).chain([total]) {
        let mut row = vec![name.to_owned()];
        row.extend([score.precision(), score.recall(), score.f1()].map(percent));
        row.extend(evaluation.beta.map(|beta| percent(score.f_beta(beta))));
        row.extend([score.found.to_string(), score.gold.to_string()]);
        rows.push(row);
    }
    rows
}

/// A header of the labels found, and then a row for each gold label.
pub(super) fn confusion_rows(evaluation: &Evaluation) -> Vec<Vec<String>> {
    let labels =
        evaluation.labels().map(|(label, _)| Label::new(label)).chain([Label::NONE]).collect_vec();
    let mut header = vec!["gold \\ found".to_owned()];
    header.extend(labels.iter().map(Label::to_string));
    let mut rows = vec![header];
    for gold in &labels {
        let mut row = vec![gold.to_string()];
        for found in &labels {
            let count = evaluation.confusions.get(&(gold.clone(), found.clone()));
            row.push(count.map_or(".".into(), usize::to_string));
        }
        rows.push(row);
    }
    rows
}

fn write_rows(rows: &[Vec<String>], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut widths = vec![0; rows[0].len()];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = terminal_width(cell).max(*width);
        }
    }
    for row in rows {
        for (column, cell) in row.iter().enumerate() {
            let padding = " ".repeat(widths[column] - terminal_width(cell));
            let cell = cell.replace(char::is_control, " ");
            if column == 0 {
                write!(f, "{cell}{padding}")?;
            } else {
                write!(f, "  {padding}{cell}")?;
            }
        }
        writeln!(f)?;
    }
    Ok(())
}

/// East Asian characters take two columns.
fn terminal_width(text: &str) -> usize {
    text.chars().map(|c| if c >= '\u{2E80}' { 2 } else { 1 }).sum()
}

impl EvaluatedCorpus<'_> {
    /// Each error in its context, grouped by kind and labels and then by words, the commonest first.
    pub fn error_list(&self) -> String {
        let mut list = String::new();
        for (title, mistakes) in commonest_first(self.mistakes(), TaggingMistake::title) {
            list += &format!("{} ({})\n", one_line(&title), mistakes.len());
            let shown = mistakes.iter().map(|mistake| (mistake, mistake.in_context(self.gold)));
            let words = |(mistake, shown): &(&TaggingMistake<'_>, MistakeInContext)| match mistake
                .outcome
            {
                Outcome::Missed => shown.gold.clone(),
                Outcome::Spurious => shown.found.clone(),
                _ => format!("{} for {}", shown.found, shown.gold),
            };
            for (words, alike) in commonest_first(shown.collect(), words) {
                list += &format!("  {} ({})\n", one_line(&words), alike.len());
                for (mistake, MistakeInContext { gold, found, context: [left, right] }) in alike {
                    let id = one_line(self.gold[mistake.document].id().unwrap_or("text"));
                    let marked = if mistake.outcome == Outcome::Missed { gold } else { found };
                    list += &format!("    {id}: {left}{}{right}\n", one_line(&marked));
                }
            }
            list.push('\n');
        }
        list
    }

    /// What [`Evaluation::to_json`] gives, with each error in `error_list`, by kind and then in text
    /// order. Offsets count code points.
    pub fn to_json_with_errors(&self) -> String {
        let mut offsets = self.gold.iter().map(|gold| CodePoints::new(gold.text())).collect_vec();
        let mut list = Vec::new();
        for mistake in self.mistakes() {
            let document = &self.gold[mistake.document];
            let mut record = |entity: Option<&Entity>| {
                entity
                    .map(|entity| EntityRecord::of(entity.clone(), &mut offsets[mistake.document]))
            };
            let [before, after] = context(document.text(), &mistake.pair.range());
            list.push(json!({
                "kind": mistake.outcome.name().replace(' ', "_"),
                "document": mistake.document,
                "id": document.id(),
                "gold": record(mistake.pair.gold),
                "found": record(mistake.pair.found),
                "before": before,
                "after": after,
            }));
        }
        let mut all = self.evaluation.to_value();
        all["error_list"] = list.into();
        all.to_string()
    }
}
