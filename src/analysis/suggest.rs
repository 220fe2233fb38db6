//! Rules for one correction, each tried on the whole corpus.

use std::cmp::Reverse;
use std::fmt;

use itertools::Itertools;
use serde::Serialize;

use super::Correction;
use super::diff::{Change, Diff, Tagged, Tally};
use super::one_line;
use crate::error::{Error, Result};
use crate::recognize::{Input, Recognizer};
use crate::rules::syntax::Rule;
use crate::rules::{RuleSet, Step, expectation_form};
use crate::text::{Document, Label, marked};

const SHOWN_RULES: usize = 4;
const SHOWN_CHANGES: usize = 5;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Suggestion {
    rule: String,
    /// For the sentence, if the rule mends it when it stands alone too.
    expect: Option<String>,
    /// What else it does. The correction itself is not counted.
    #[serde(flatten)]
    others: Tally,
    changes: Vec<Change>,
}

/// A few rules that make `correction`, the most harmless first. `before` is what `recognizer` finds now.
pub(crate) fn suggest(
    recognizer: &Recognizer,
    documents: &[Document],
    before: &[Tagged],
    correction: &Correction,
) -> Result<Vec<Suggestion>> {
    let (own, mut suggestions) = (&documents[correction.document], Vec::new());
    if correction.is_met_by(&before[correction.document].entities) {
        return Err(Error::input("these words are tagged so already")
            .with_cure("mark what should change; [words](NONE) takes a phrase away"));
    }
    for rule in recognizer.propose(documents, correction)? {
        let is_last_resort = match &rule {
            Rule::Phraser(phraser) => phraser.clauses.len() > 2,
            Rule::Name(name) => name.force,
            _ => true,
        };
        if is_last_resort && suggestions.iter().any(|known: &Suggestion| known.others.broke == 0) {
            continue;
        }
        let mut rules = recognizer.engine.user_rules.clone();
        rules.append(&RuleSet { steps: vec![Step::bare(rule.clone())], ..RuleSet::default() });
        let patched = recognizer.with_only_rules(rules)?;
        if !correction.is_met_by(&patched.find_in(own)) {
            continue;
        }
        let mut changes = Diff::new(
            documents,
            (recognizer, before),
            (&patched, &Tagged::all(&patched, documents)),
        )
        .changes;
        changes.retain(|change| {
            change.document != correction.document || !correction.touches(&change.range)
        });
        changes.sort_by_key(|change| change.effect != "broke");
        let count = |effect: &str| changes.iter().filter(|change| change.effect == effect).count();
        let others = Tally { fixed: count("fixed"), broke: count("broke"), changed: changes.len() };
        changes.truncate(SHOWN_CHANGES);
        suggestions.push(Suggestion {
            rule: rule.to_string(),
            expect: expectation(&patched, own, correction),
            others,
            changes,
        });
    }
    suggestions.sort_by_key(|Suggestion { others, .. }| (others.broke, Reverse(others.fixed)));
    Ok(suggestions
        .into_iter()
        .unique_by(|suggestion| suggestion.rule.clone())
        .take(SHOWN_RULES)
        .collect())
}

fn expectation(
    patched: &Recognizer,
    document: &Document,
    correction: &Correction,
) -> Option<String> {
    let sentence = patched.analyze(Input::of(document), |analysis| {
        let (passage, span) = (analysis.passage, analysis.passage.covering(&correction.range)?);
        let [first, last] = [span.start, span.end - 1]
            .map(|token| passage.sentences[passage.sentence_index(token)]);
        Some(passage.bytes(first.union(last)))
    })?;
    let (text, range) = (&document.text[sentence.clone()], &correction.range);
    let (alone, found) = (
        Correction {
            range: range.start - sentence.start..range.end - sentence.start,
            ..correction.clone()
        },
        patched.find(text),
    );
    alone.is_met_by(&found).then(|| expectation_form(&marked::write(text, &found)))
}

/// The corrections that the marks in `example` ask for. If `documents` have its text they are made
/// there, in context; if not, it is added to them.
pub(crate) fn corrections(
    recognizer: &Recognizer,
    example: &Document,
    documents: &mut Vec<Document>,
) -> Vec<Correction> {
    let unmet = |index: usize, document: &Document, at: usize, takes_unmarked: bool| {
        let (found, whole) = (recognizer.find_in(document), at..at + example.text.len());
        let correction =
            |range, label: &Label| Correction { document: index, range, label: label.clone() };
        let marks = example
            .entities
            .iter()
            .map(|mark| correction(mark.range.start + at..mark.range.end + at, &mark.label))
            .collect_vec();
        let is_unmarked = |range: &std::ops::Range<usize>| {
            takes_unmarked
                && whole.contains(&range.start)
                && !marks.iter().any(|mark| mark.touches(range))
        };
        let strays = found
            .iter()
            .filter(|entity| is_unmarked(&entity.range))
            .map(|entity| correction(entity.range(), &Label::NONE))
            .collect_vec();
        marks
            .into_iter()
            .chain(strays)
            .filter(|correction| !correction.is_met_by(&found))
            .collect_vec()
    };
    if !documents.iter().any(|document| document.text.contains(&example.text)) {
        documents.push(Document { id: Some("<text>".into()), ..Document::new(&example.text) });
    }
    // If every mark is right already, it is the unmarked phrases that are wrong.
    let places = documents.iter().enumerate().filter_map(|(index, document)| {
        Some((index, document, document.text.find(&example.text)?))
    });
    let mut found = [false, true]
        .into_iter()
        .cartesian_product(places)
        .map(|(takes_unmarked, (index, document, at))| unmet(index, document, at, takes_unmarked));
    found.find(|corrections| !corrections.is_empty()).unwrap_or_default()
}

/// As rule text, with its effects in comments.
impl fmt::Display for Suggestion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.others {
            Tally { changed: 0, .. } => writeln!(f, "; changes nothing else")?,
            Tally { changed, fixed, broke } => {
                writeln!(f, "; also changes {changed}: fixes {fixed}, breaks {broke}")?
            }
        }
        for Change { effect, context: [left, right], after, .. } in &self.changes {
            writeln!(f, ";   {effect}: {left}{}{right}", one_line(after))?;
        }
        [&self.rule].into_iter().chain(&self.expect).try_for_each(|form| writeln!(f, "{form}"))
    }
}
