//! An evaluation as JSON and as tables.

use std::fmt;

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::{Evaluation, Outcome, Score, Scoring};
use crate::text::Label;

impl Evaluation {
    /// What `phraser eval --json` prints.
    pub fn to_json(&self) -> String {
        let figures = |score: Score| {
            let mut figures = json!({
                "precision": score.precision(), "recall": score.recall(), "f1": score.f1(),
                "correct": score.correct, "found": score.found, "gold": score.gold,
            });
            if let Some(beta) = self.beta {
                figures["f_beta"] = json!(score.f_beta(beta));
            }
            figures
        };
        let mut all = figures(self.total());
        all["labels"] = self
            .labels()
            .map(|(label, score)| (label.to_owned(), figures(score)))
            .collect::<Map<_, _>>()
            .into();
        all["interval"] = json!(self.interval());
        let count = |outcome: &Outcome| {
            (outcome.name().replace(' ', "_"), Value::from(self.count(*outcome)))
        };
        all["errors"] = Outcome::ERRORS.iter().map(count).collect::<Map<_, _>>().into();
        all["confusions"] = json!({});
        for ((gold, found), &count) in &self.confusions {
            all["confusions"][gold.as_str()][found.as_str()] = count.into();
        }
        for (name, score) in self.muc_parts() {
            all[name] = figures(score);
        }
        all.to_string()
    }

    /// Signs that the gold and what was found do not mean the same by their labels.
    pub(crate) fn doubts(&self) -> Vec<String> {
        let with = |test: fn(&Score) -> bool| {
            self.labels().filter(|(_, score)| test(score)).map(|(label, _)| label).collect_vec()
        };
        let (gold, found, only_found) = (
            with(|score| score.gold > 0),
            with(|score| score.found > 0),
            with(|score| score.gold == 0),
        );
        match (gold.first(), only_found.first()) {
            (Some(one), Some(other)) if only_found.len() == found.len() => vec![format!(
                "the gold ({}) and the predictions ({}) share no label; bridge them with --map, as in --map {one}={other}",
                gold.join(", "),
                found.join(", ")
            )],
            (Some(_), Some(_)) => vec![format!(
                "the gold never uses {}, so each such phrase counts as wrong; --labels leaves labels out",
                only_found.join(", ")
            )],
            _ => Vec::new(),
        }
    }

    pub(crate) fn count(&self, outcome: Outcome) -> usize {
        self.outcomes.get(&outcome).copied().unwrap_or(0)
    }

    fn muc_parts(&self) -> impl Iterator<Item = (&'static str, Score)> {
        let parts = [("type", self.right_types), ("extent", self.right_extents)];
        let scores =
            parts.map(|(name, correct)| (name, Score { correct: correct as f64, ..self.total() }));
        scores.into_iter().filter(|_| self.scoring == Scoring::Muc)
    }

    /// A header, and then a row for each label and for the total.
    pub(crate) fn score_rows(&self) -> Vec<Vec<String>> {
        let mut header = ["label", "precision", "recall", "F1"].map(str::to_owned).to_vec();
        header.extend(
            self.beta
                .map(|beta| format!("F{beta}"))
                .into_iter()
                .chain(["found".into(), "gold".into()]),
        );
        let row = |(label, score): (&str, Score)| {
            let figures = [score.precision(), score.recall(), score.f1()]
                .into_iter()
                .chain(self.beta.map(|beta| score.f_beta(beta)));
            let cells = [label.to_owned()]
                .into_iter()
                .chain(figures.map(|figure| format!("{:.2}", 100.0 * figure)));
            cells.chain([score.found.to_string(), score.gold.to_string()]).collect()
        };
        let parts = self.muc_parts().map(|(name, score)| (name as &str, score));
        [header]
            .into_iter()
            .chain(self.labels().chain(parts).chain([("all", self.total())]).map(row))
            .collect()
    }

    /// A header of the labels found, and then a row for each gold label.
    pub(crate) fn confusion_rows(&self) -> Vec<Vec<String>> {
        let labels = self.labels.keys().chain([&Label::NONE]).cloned().collect_vec();
        let header = ["gold \\ found".to_owned()]
            .into_iter()
            .chain(labels.iter().map(Label::to_string))
            .collect();
        let row = |gold: &Label| {
            let cell = |found: &Label| {
                self.confusions
                    .get(&(gold.clone(), found.clone()))
                    .map_or(".".into(), usize::to_string)
            };
            [gold.to_string()].into_iter().chain(labels.iter().map(cell)).collect()
        };
        [header].into_iter().chain(labels.iter().map(row)).collect()
    }
}

fn write_rows(rows: &[Vec<String>], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let width =
        |cell: &str| cell.chars().map(|c| if c >= '\u{2E80}' { 2 } else { 1 }).sum::<usize>();
    let widths = (0..rows[0].len())
        .map(|column| rows.iter().map(|row| width(&row[column])).max().unwrap_or(0))
        .collect_vec();
    for row in rows {
        let mut cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &full))| {
            let (cell, padding) =
                (cell.replace(char::is_control, " "), " ".repeat(full - width(cell)));
            if column == 0 { cell + &padding } else { padding + &cell }
        });
        writeln!(f, "{}", cells.join("  "))?;
    }
    Ok(())
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_rows(&self.score_rows(), f)?;
        if let Some([low, high]) = self.interval() {
            writeln!(f, "\n95% interval of F1: {:.2} to {:.2}", 100.0 * low, 100.0 * high)?;
        }
        let errors = Outcome::ERRORS
            .iter()
            .map(|&kind| format!("{} {}", self.count(kind), kind.name()))
            .join(", ");
        writeln!(f, "errors: {errors}\n")?;
        write_rows(&self.confusion_rows(), f)
    }
}
