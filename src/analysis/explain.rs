//! Where each phrase came from, and what became of those that were dropped.

use std::fmt;

use serde::Serialize;

use super::one_line;
use super::why_not::{self, Answer};
use crate::lexicon::LabelId;
use crate::recognize::{Analysis, Input, Recognizer};
use crate::rules::{Cause, PhraseId, Step};
use crate::text::CodePoints;

/// The history of every phrase in a text. `Display` gives what `phraser explain` prints.
///
/// ```
/// use phraser::Recognizer;
///
/// let recognizer = Recognizer::blank().with_rules(&r#"(def-name LOC "Oslo")"#.parse()?)?;
/// let explanation = recognizer.explain("From Oslo to OSLO", &["OSLO"]).to_string();
/// assert!(explanation.contains("<rules>:1") && explanation.contains("any-case"));
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
pub struct Explanation {
    pub(crate) id: Option<String>,
    pub(crate) phrases: Vec<Story>,
    why: Vec<Answer>,
}

/// One phrase, as it was at last. Offsets count code points.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Story {
    pub(crate) start: usize,
    pub(crate) end: usize,
    label: String,
    text: String,
    kept: bool,
    steps: Vec<Happening>,
}

#[derive(Clone, Debug, Serialize)]
struct Happening {
    /// `proposed`, `changed`, `nested`, `replaced`, `dropped` or `cleared`.
    action: &'static str,
    /// The phrase that came of it.
    label: String,
    text: String,
    /// `tagger`, `input` or `rule`.
    by: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    confidence: Option<f32>,
    #[serde(flatten)]
    rule: Option<Source>,
}

/// A rule, and where it was written.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Source {
    pub(crate) file: String,
    pub(crate) line: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    pub(crate) rule: String,
}

impl Source {
    pub(super) fn of(step: &Step) -> Self {
        let whole = one_line(&step.rule.one_line());
        let cut = whole.floor_char_boundary(200);
        let rule = if cut < whole.len() { format!("{}…", &whole[..cut]) } else { whole };
        Self {
            file: step.place.file.to_string(),
            line: step.place.line,
            name: step.name.clone(),
            rule,
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", one_line(&self.file), self.line)?;
        self.name.iter().try_for_each(|name| write!(f, " ({})", one_line(name)))
    }
}

impl Recognizer {
    /// Tags `text` and tells how. For each of the strings `why`, it also says why those words were not tagged.
    pub fn explain(&self, text: &str, why: &[&str]) -> Explanation {
        self.explain_input(Input::text(text), why)
    }

    pub(crate) fn explain_input(&self, input: Input<'_>, why: &[&str]) -> Explanation {
        self.analyze(input, |analysis| {
            let history = analysis.chart.history();
            let mut is_last = vec![true; history.len()];
            history
                .iter()
                .filter_map(|phrase| phrase.from)
                .for_each(|from| is_last[from.index()] = false);
            let mut ids: Vec<PhraseId> =
                (0..history.len()).filter(|&index| is_last[index]).map(PhraseId::new).collect();
            ids.sort_by_key(|&id| (analysis.chart[id].span.start, std::cmp::Reverse(id)));
            let mut is_kept = vec![false; is_last.len()];
            let mut pending: Vec<PhraseId> = analysis.chart.live().collect();
            while let Some(id) = pending.pop() {
                is_kept[id.index()] = analysis.chart[id].label != LabelId::NONE;
                pending.extend(analysis.chart.children(&analysis.chart[id]));
            }
            let mut offsets = CodePoints::new(input.text);
            let phrases = ids
                .into_iter()
                .map(|id| story(analysis, id, is_kept[id.index()], &mut offsets))
                .collect();
            Explanation {
                id: None,
                phrases,
                why: why.iter().flat_map(|words| why_not::answer(analysis, words)).collect(),
            }
        })
    }
}

fn happening(
    analysis: &mut Analysis<'_>,
    action: &'static str,
    event: usize,
    id: PhraseId,
) -> Happening {
    let (entity, cause) =
        (analysis.entity(&analysis.chart[id]), analysis.chart.events()[event].cause);
    let (by, confidence, rule) = match cause {
        Cause::Tagger => (Some("tagger"), Some(analysis.confidence(id)), None),
        Cause::Given => (Some("input"), None, None),
        Cause::Step(step) => {
            (Some("rule"), None, Some(Source::of(&analysis.engine.rules.steps[step])))
        }
        Cause::Clearing => (None, None, None),
    };
    Happening {
        action,
        label: entity.label().into(),
        text: entity.text().into(),
        by,
        confidence,
        rule,
    }
}

/// What made the phrase `id`, the earliest first.
fn lineage(analysis: &Analysis<'_>, id: PhraseId) -> Vec<PhraseId> {
    let mut ids: Vec<PhraseId> =
        std::iter::successors(Some(id), |&id| analysis.chart[id].from).collect();
    ids.reverse();
    ids
}

fn story(
    analysis: &mut Analysis<'_>,
    id: PhraseId,
    kept: bool,
    offsets: &mut CodePoints<'_>,
) -> Story {
    let mut steps = Vec::new();
    for (index, id) in lineage(analysis, id).into_iter().enumerate() {
        steps.push(happening(
            analysis,
            if index == 0 { "proposed" } else { "changed" },
            analysis.chart[id].made_by,
            id,
        ));
    }
    if let Some(event) = analysis.chart[id].ended_by {
        let history = analysis.chart.history();
        let first_made = history.partition_point(|phrase| phrase.made_by < event);
        let successor = Some(PhraseId::new(first_made))
            .filter(|_| history.get(first_made).is_some_and(|phrase| phrase.made_by == event));
        let action = match successor {
            Some(parent) if analysis.chart.children(&analysis.chart[parent]).contains(&id) => {
                "nested"
            }
            Some(_) => "replaced",
            None if analysis.chart.events()[event].cause == Cause::Clearing => "cleared",
            None => "dropped",
        };
        steps.push(happening(analysis, action, event, successor.unwrap_or(id)));
    }
    let entity = analysis.entity(&analysis.chart[id]);
    let (start, end) = (offsets.before(entity.range.start), offsets.before(entity.range.end));
    Story { start, end, label: entity.label().into(), text: entity.text().into(), kept, steps }
}

impl Story {
    /// A model may seed every capitalised word, for its later rules. Most such seeds tell nothing.
    fn is_idle_seed(&self) -> bool {
        let is_models = |rule: &Source| rule.file.starts_with("<model ");
        matches!(&self.steps[..], [first, last]
            if last.action == "cleared" && first.rule.as_ref().is_some_and(is_models))
    }
}

impl Explanation {
    /// What `phraser explain --json` prints for one document.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("an explanation holds only strings and numbers")
    }
}

impl fmt::Display for Happening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phrase = one_line(&format!("[{}]({})", self.text, self.label));
        let by = match (&self.rule, self.confidence) {
            (Some(rule), _) => format!("{rule}\n      {}", rule.rule),
            (None, Some(confidence)) => format!("the tagger, with confidence {confidence:.2}"),
            (None, None) => "the input".into(),
        };
        match self.action {
            "proposed" => write!(f, "proposed as {phrase} by {by}"),
            "changed" => write!(f, "changed to {phrase} by {by}"),
            "nested" => write!(f, "nested in {phrase} by {by}"),
            "replaced" => write!(f, "replaced with {phrase} by {by}"),
            "dropped" => write!(f, "dropped by {by}"),
            _ => f.write_str("cleared, since its label was still NONE"),
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let told = || self.phrases.iter().filter(|story| !story.is_idle_seed());
        if told().next().is_none() {
            writeln!(f, "nothing proposed a labelled phrase")?;
        }
        for Story { start, end, label, text, kept, steps } in told() {
            writeln!(
                f,
                "{} {start}..{end}{}",
                one_line(&format!("[{text}]({label})")),
                if *kept { "" } else { ", not kept" }
            )?;
            steps.iter().try_for_each(|step| writeln!(f, "  {step}"))?;
        }
        self.why.iter().try_for_each(|answer| write!(f, "\n{answer}"))
    }
}
