//! Pages that need nothing from outside. Their markup is in `templates`, where every value is escaped.

use std::fmt::{self, Write};

use askama::Template;
use askama::filters::HtmlSafe;
use itertools::Itertools;

use super::diff::cause_name;
use super::evaluation::{confusion_rows, model_name, percent, score_rows};
use crate::corpus::write::{COLOURS, Writer, Written, label_colour};
use crate::error::counted;
use crate::eval::{Score, Scoring};
use crate::reports::{Diff, EvaluatedCorpus, TaggingMistake, Tally};
use crate::text::marked::{self, Piece};
use crate::text::{Document, Entity, Links};

/// Of each kind of error, a page lists this many.
const MISTAKES_SHOWN: usize = 500;

/// What the reports and the workbench's pages share.
#[derive(Template)]
#[template(path = "page.css", escape = "none")]
pub(crate) struct StyleSheet;

/// Text with its entities highlighted.
#[derive(Template)]
#[template(path = "marked.html")]
struct MarkedText {
    pieces: Vec<MarkedPiece>,
}

// Its own template has escaped it.
impl HtmlSafe for MarkedText {}

enum MarkedPiece {
    Text(String),
    Open {
        colour: usize,
        label: String,
        confidence: Option<f32>,
        links: Links,
        value: Option<String>,
    },
    Close,
}

impl From<Piece<'_>> for MarkedPiece {
    fn from(piece: Piece<'_>) -> Self {
        match piece {
            Piece::Text(text) => Self::Text(text.into()),
            Piece::Open(entity) => Self::Open {
                colour: label_colour(entity.label()),
                label: entity.label().into(),
                confidence: entity.confidence,
                links: entity.links.clone(),
                value: entity.value().map(ToString::to_string),
            },
            Piece::Close(_) => Self::Close,
        }
    }
}

impl MarkedText {
    fn new(text: &str, entities: &[Entity]) -> Self {
        let mut pieces = Vec::new();
        marked::walk(text, entities, |piece| pieces.push(piece.into()));
        Self { pieces }
    }

    /// A `stretch` with `[marks](LABEL)`, between the words on either side.
    fn in_context(stretch: &str, [left, right]: &[String; 2]) -> Self {
        let mut text = match marked::parse(stretch) {
            Ok(parsed) => Self::new(&parsed.text, &parsed.entities),
            Err(_) => Self::new(stretch, &[]),
        };
        text.pieces.insert(0, MarkedPiece::Text(left.clone()));
        text.pieces.push(MarkedPiece::Text(right.clone()));
        text
    }
}

/// A page up to its heading.
#[derive(Template)]
#[template(path = "head.html")]
struct PageHead {
    title: &'static str,
}

#[derive(Template)]
#[template(path = "document.html")]
struct DocumentSection<'a> {
    id: &'a str,
    text: LongMarkedText<'a>,
}

/// It is rendered a piece at a time.
struct LongMarkedText<'a> {
    text: &'a str,
    entities: &'a [Entity],
}

impl HtmlSafe for LongMarkedText<'_> {}

impl fmt::Display for LongMarkedText<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut outcome = Ok(());
        marked::walk(self.text, self.entities, |piece| {
            outcome = outcome.and_then(|()| MarkedText { pieces: vec![piece.into()] }.fmt(f));
        });
        outcome
    }
}

/// Writes tagged documents as one page.
pub(crate) struct Html;

impl Writer for Html {
    fn header(&self) -> String {
        format!("{}\n", PageHead { title: "Entities" })
    }

    fn write(&self, document: &Document, entities: &[Entity], out: &mut Written) {
        let id = document.id().unwrap_or_default();
        let text = LongMarkedText { text: &document.text, entities };
        writeln!(out, "{}", DocumentSection { id, text }).expect("memory takes any text");
    }

    fn write_unannotated(&self, document: &Document, out: &mut Written) {
        self.write(document, &[], out);
    }

    fn footer(&self) -> &'static str {
        include_str!("../../templates/foot.html")
    }
}

#[derive(Template)]
#[template(path = "evaluation.html")]
struct EvaluationPage {
    title: &'static str,
    /// What was scored, and how.
    facts: Vec<(String, String)>,
    warnings: Vec<String>,
    scores: Vec<Vec<String>>,
    uncounted: Option<String>,
    interval: Option<[String; 2]>,
    confusions: Vec<Vec<String>>,
    plot: Option<CurvePlot>,
    groups: Vec<MistakeGroup>,
}

struct MistakeGroup {
    name: &'static str,
    count: usize,
    /// The gold's version of each, and the one found.
    shown: Vec<(MarkedText, MarkedText)>,
}

impl MistakeGroup {
    fn new(alike: &[TaggingMistake<'_>], documents: &[Document]) -> Self {
        let mut shown = Vec::new();
        for mistake in alike.iter().take(MISTAKES_SHOWN) {
            let mistake = mistake.in_context(documents);
            let gold = MarkedText::in_context(&mistake.gold, &mistake.context);
            let found = MarkedText::in_context(&mistake.found, &mistake.context);
            shown.push((gold, found));
        }
        Self { name: alike[0].outcome.name(), count: alike.len(), shown }
    }
}

struct CurvePlot {
    /// How many, in words.
    rules: String,
    /// In the picture's pixels.
    points: Vec<(f64, f64)>,
    /// The ends of the axis, and the figure after the last rule, in percent.
    low: f64,
    high: f64,
    last: f64,
}

impl CurvePlot {
    /// With no rules there is nothing to draw.
    fn new(curve: &[Score]) -> Option<Self> {
        let rules = curve.len().checked_sub(1).filter(|&rules| rules > 0)?;
        let figures = curve.iter().map(|score| 100.0 * score.f1()).collect_vec();
        let (low, high) = figures.iter().copied().minmax_by(f64::total_cmp).into_option()?;
        let high = high.max(low + 0.1);
        let mut points = Vec::new();
        for (index, figure) in figures.iter().enumerate() {
            let x = 50.0 + 540.0 * index as f64 / rules as f64;
            let y = 170.0 - 160.0 * (figure - low) / (high - low);
            points.push((x, y));
        }
        Some(Self { rules: counted(rules, "rule"), points, low, high, last: figures[rules] })
    }
}

impl EvaluatedCorpus<'_> {
    /// A page with the confusions, the errors in context, and the score after each rule.
    pub fn to_html(&self) -> String {
        let warnings = self.evaluation.warnings();
        self.to_html_with(&[], &warnings.iter().map(ToString::to_string).collect_vec())
    }

    /// The same page. It opens with `facts`, such as `("corpus", "dev.conll")`, and shows `warnings` in
    /// place of the evaluation's own.
    pub fn to_html_with(&self, facts: &[(&str, String)], warnings: &[String]) -> String {
        let evaluation = &self.evaluation;
        let mut facts = facts.to_vec();
        if let Some(recognizer) = &self.recognizer {
            facts.push(("model", model_name(recognizer).into()));
        }
        let scoring = match self.scoring {
            Scoring::Exact => "exact: both bounds and the label must be right",
            Scoring::Muc => "muc: half a point for the label, and half for the bounds",
        };
        facts.push(("scoring", scoring.into()));
        let mistakes = self.mistakes();
        let groups = mistakes.chunk_by(|a, b| a.outcome == b.outcome);
        let page = EvaluationPage {
            title: "Evaluation",
            facts: facts.into_iter().map(|(name, value)| (name.into(), value)).collect(),
            warnings: warnings.to_vec(),
            scores: score_rows(evaluation),
            uncounted: evaluation.uncounted_note(),
            interval: evaluation.interval().map(|ends| ends.map(percent)),
            confusions: confusion_rows(evaluation),
            plot: CurvePlot::new(&self.curve()),
            groups: groups.map(|alike| MistakeGroup::new(alike, self.gold)).collect(),
        };
        format!("{page}\n")
    }
}

#[derive(Template)]
#[template(path = "diff.html")]
struct DiffPage<'a> {
    title: &'static str,
    diff: &'a Diff,
    f1: Option<[String; 2]>,
    tallies: Vec<Vec<String>>,
}

impl Diff {
    /// A page that needs nothing else.
    pub fn to_html(&self) -> String {
        let heads = ["rule", "changed", "fixed", "broke", "still wrong"];
        let mut tallies = vec![heads.map(String::from).to_vec()];
        for each in &self.rules {
            tallies.push(tally_row(cause_name(each.rule.as_ref()), &each.tally));
        }
        tallies.push(tally_row("in all".into(), &self.total));
        let f1 = self.f1.map(|figures| figures.map(percent));
        format!("{}\n", DiffPage { title: "What the rules change", diff: self, f1, tallies })
    }
}

fn tally_row(name: String, tally: &Tally) -> Vec<String> {
    let counts = [tally.changed, tally.fixed, tally.broke, tally.still_wrong];
    std::iter::once(name).chain(counts.map(|count| count.to_string())).collect()
}
