//! Pages that need nothing from outside. Every string from a user passes through `escape_markup`.

use itertools::Itertools;

use super::diff::{Diff, RuleTally};
use super::errors::mistakes;
use crate::corpus::write::{Writer, Written, escape_markup, label_colour};
use crate::eval::Evaluation;
use crate::text::marked::{self, Piece};
use crate::text::{Document, Entity};

pub(crate) const STYLE: &str = include_str!("page.css");
const FOOTER: &str = "</body>\n</html>\n";
/// Of each kind of error, a page lists this many.
const SHOWN: usize = 500;

fn header(title: &str) -> String {
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body class=\"report\">\n<h1>{title}</h1>\n"
    )
}

fn highlighted(text: &str, entities: &[Entity]) -> String {
    let mut html = String::new();
    marked::walk(text, entities, |piece| match piece {
        Piece::Text(text) => html += &escape_markup(text),
        Piece::Open(entity) => {
            let confidence =
                entity.confidence.map_or(String::new(), |value| format!(" {value:.2}"));
            html += &format!(
                "<mark class=\"c{}\" data-label=\"{}{confidence}\">",
                label_colour(entity.label()),
                escape_markup(entity.label())
            );
        }
        Piece::Close(_) => html += "</mark>",
    });
    html
}

/// One named version of a stretch of marked text, in its context.
fn version(name: &str, stretch: &str, [left, right]: &[String; 2]) -> String {
    let inner = marked::parse(stretch).map_or_else(
        |_| escape_markup(stretch),
        |stretch| highlighted(&stretch.text, &stretch.entities),
    );
    format!(
        "<div><span class=\"faint\">{name}:</span> <bdi>{}{inner}{}</bdi></div>",
        escape_markup(left),
        escape_markup(right)
    )
}

fn table(rows: &[Vec<String>]) -> String {
    let row = |(index, cells): (usize, &Vec<String>)| {
        let tag = if index == 0 { "th" } else { "td" };
        format!(
            "<tr>{}</tr>\n",
            cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape_markup(cell))).join("")
        )
    };
    format!("<table>\n{}</table>\n", rows.iter().enumerate().map(row).join(""))
}

pub(crate) struct Html;

impl Writer for Html {
    fn header(&self) -> String {
        header("Entities")
    }

    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        let (id, text) = (
            escape_markup(document.id().unwrap_or_default()),
            highlighted(&document.text, entities),
        );
        out.push(&format!(
            "<h2 class=\"faint\"><bdi>{id}</bdi></h2>\n<p class=\"text\" dir=\"auto\">{text}</p>\n"
        ));
    }

    fn footer(&self) -> &'static str {
        FOOTER
    }
}

fn curve_picture(curve: &[f64]) -> String {
    let Some((&low, &high)) =
        curve.iter().minmax_by(|a, b| a.total_cmp(b)).into_option().filter(|_| curve.len() > 1)
    else {
        return String::new();
    };
    let (rules, range) = (curve.len() - 1, (high - low).max(1e-3));
    let point = |(index, f1): (usize, &f64)| {
        format!(
            "{:.1},{:.1}",
            50.0 + 540.0 * index as f64 / rules as f64,
            170.0 - 160.0 * (f1 - low) / range
        )
    };
    format!(
        "<h2>Learning curve: F1 after each rule</h2>\n<svg width=\"600\" height=\"200\" role=\"img\" aria-label=\"F1 after each of {rules} rules\">\
         <path d=\"M50 5V175H595\"/><polyline points=\"{}\"/><text x=\"4\" y=\"14\">{:.1}</text><text x=\"4\" y=\"174\">{:.1}</text>\
         <text x=\"50\" y=\"192\">no rules</text><text x=\"595\" y=\"192\" text-anchor=\"end\">{rules} rules</text></svg>\n",
        curve.iter().enumerate().map(point).join(" "),
        100.0 * (low + range),
        100.0 * low
    )
}

/// `curve` is F1 before any rule, and after each.
pub(crate) fn evaluation_page(
    evaluation: &Evaluation,
    gold: &[Document],
    found: &[Vec<Entity>],
    curve: &[f64],
) -> String {
    let mut page = header("Evaluation") + &table(&evaluation.score_rows());
    page += &format!(
        "<h2>Confusions</h2>\n{}{}",
        table(&evaluation.confusion_rows()),
        curve_picture(curve)
    );
    for alike in mistakes(evaluation, gold, found.iter().map(Vec::as_slice))
        .chunk_by(|a, b| a.outcome == b.outcome)
    {
        let cut =
            if alike.len() > SHOWN { format!(", the first {SHOWN} shown") } else { String::new() };
        page += &format!(
            "<h2>{}: {}{cut}</h2>\n<ul class=\"cases\">\n",
            alike[0].outcome.name(),
            alike.len()
        );
        for mistake in alike.iter().take(SHOWN).map(|mistake| mistake.shown(gold)) {
            page += &format!(
                "<li>{}{}</li>\n",
                version("gold", &mistake.gold, &mistake.context),
                version("found", &mistake.found, &mistake.context)
            );
        }
        page += "</ul>\n";
    }
    page + FOOTER
}

impl Diff {
    pub(crate) fn to_html(&self) -> String {
        let row = |RuleTally { rule, tally }: &RuleTally| {
            let name = rule.as_ref().map_or("a change in the tokens".into(), ToString::to_string);
            vec![name, tally.changed.to_string(), tally.fixed.to_string(), tally.broke.to_string()]
        };
        let rows = [["rule", "changed", "fixed", "broke"].map(String::from).to_vec()]
            .into_iter()
            .chain(self.rules.iter().map(row));
        let scores = self.f1.map_or(String::new(), |[old, new]| {
            format!("<p>F1 goes from {:.2} to {:.2}.</p>\n", 100.0 * old, 100.0 * new)
        });
        let mut page = header("What the rules change")
            + &scores
            + &table(&rows.collect_vec())
            + "<ul class=\"cases\">\n";
        for change in &self.changes {
            let rule = change.rule.as_ref().map_or(String::new(), |rule| format!(" by {rule}"));
            let (place, effect) = (
                escape_markup(&format!("{rule} in {}", change.id.as_deref().unwrap_or("the text"))),
                change.effect,
            );
            let versions = version("before", &change.before, &change.context)
                + &version("after", &change.after, &change.context);
            page += &format!(
                "<li><b class=\"{effect}\">{effect}</b><span class=\"faint\">{place}</span>{versions}</li>\n"
            );
        }
        page + "</ul>\n" + FOOTER
    }
}
