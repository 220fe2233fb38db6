//! Rules that would make a correction. `learn` searches for candidates, and each is tried here on the whole corpus.

use std::cmp::Reverse;

use itertools::Itertools;
use serde::Serialize;

use super::correction::{Correction, corrections};
use super::diff::{Diff, Difference, Effect, Tally};
use super::tagged::TaggedCorpus;
use crate::corpus::LabelMap;
use crate::error::{Error, Result};
use crate::learn::{TrainingSet, propose};
use crate::lexicon::Mention;
use crate::recognize::{Input, Recognizer, Setup, in_pool};
use crate::rules::syntax::{Rule, Test};
use crate::rules::{RuleSet, Step, expectation_form};
use crate::text::{Document, Entity, Label, marked};
use crate::train::{CostlyTests, TokenizedCorpus};

const SHOWN_RULES: usize = 4;
const SHOWN_CHANGES: usize = 5;

/// The suggestions for giving some words a label.
#[derive(Serialize)]
pub(crate) struct Advice {
    pub(crate) text: String,
    pub(crate) label: Label,
    pub(crate) suggestions: Vec<Suggestion>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Suggestion {
    pub(crate) rule: String,
    /// For the sentence, if the rule mends it when it stands alone too.
    pub(crate) expect: Option<String>,
    /// What else it does. The correction itself is not counted.
    #[serde(flatten)]
    pub(crate) others: Tally,
    pub(crate) changes: Vec<Difference>,
}

/// Advice on each mark of `example` that is not met. If `documents` have its text, it is taken there, in context.
pub(crate) fn advise(
    recognizer: Recognizer,
    example: &Document,
    mut documents: Vec<Document>,
    map: &LabelMap,
) -> Result<Vec<Advice>> {
    if !documents.iter().any(|document| document.text.contains(&example.text)) {
        documents.push(Document { id: Some("<text>".into()), ..Document::new(&example.text) });
    }
    let mut corrections = corrections(&recognizer, example, &documents);
    corrections.retain(|correction| !is_met(correction, &recognizer, &documents, map));
    if corrections.is_empty() {
        return Err(Error::input("the text is tagged so already")
            .with_cure("mark what should change, as in \"He joined [Acme Labs](ORG).\""));
    }
    recognizer.engine.check_parts_of_speech(documents.iter().all(Document::has_parts_of_speech))?;
    let before = TaggedCorpus::new(recognizer, &documents, map);
    let mut advice = Vec::new();
    for correction in corrections {
        advice.push(Advice {
            suggestions: suggest(&documents, &before, &correction)?,
            text: documents[correction.document].text[correction.range].into(),
            label: correction.label,
        });
    }
    Ok(advice)
}

/// A few rules that make `correction` when added to those of `before`, the most harmless first.
pub(crate) fn suggest(
    documents: &[Document],
    before: &TaggedCorpus,
    correction: &Correction,
) -> Result<Vec<Suggestion>> {
    let recognizer = &before.recognizer;
    if is_met(correction, recognizer, documents, &before.map) {
        return Err(Error::input("these words are tagged so already")
            .with_cure("mark what should change; [words](NONE) takes a phrase away"));
    }
    let mut suggestions: Vec<Suggestion> = Vec::new();
    for rule in candidates(recognizer, documents, correction)? {
        if is_last_resort(&rule) && suggestions.iter().any(|known| known.others.broke == 0) {
            continue;
        }
        suggestions.extend(try_rule(&rule, documents, before, correction)?);
    }
    suggestions.sort_by_key(|Suggestion { others, .. }| (others.broke, Reverse(others.fixed)));
    let distinct = suggestions.into_iter().unique_by(|suggestion| suggestion.rule.clone());
    Ok(distinct.take(SHOWN_RULES).collect())
}

/// A correction may call a label by the recognizer's name for it, or by its name after `map`.
fn is_met(
    correction: &Correction,
    recognizer: &Recognizer,
    documents: &[Document],
    map: &LabelMap,
) -> bool {
    let mut found = recognizer.find_in(&documents[correction.document]);
    if correction.is_met_by(&found) {
        return true;
    }
    map.apply(&mut found);
    correction.label != Label::NONE && correction.is_met_by(&found)
}

/// Asks the learner for rules. The gold labels of the other `documents` guide its choice.
fn candidates(
    recognizer: &Recognizer,
    documents: &[Document],
    correction: &Correction,
) -> Result<Vec<Rule>> {
    let example = corrected(recognizer, &documents[correction.document], correction);
    let engine = &recognizer.engine;
    let mut corpus = TokenizedCorpus::new(engine);
    let mut texts = vec![corpus.read(&example, &[])];
    for (index, document) in documents.iter().enumerate() {
        if index != correction.document && document.annotated {
            texts.push(corpus.read(document, &[]));
        }
    }
    let label = corpus.labels.intern(&correction.label);
    let passage = corpus.passage(&texts[0]);
    let covering = passage.covering(&correction.range);
    let Some(span) =
        covering.filter(|&span| passage.bytes(passage.widen(span)) == correction.range)
    else {
        let words = &example.text[correction.range.clone()];
        return Err(Error::input(format!("{words:?} is not made of whole tokens"))
            .with_cure("mark whole words, with no space at either end"));
    };
    in_pool(0, || {
        let tests = CostlyTests { parts_of_speech: false, posteriors: false };
        let training = corpus.training_documents(Setup::of(engine, &corpus.labels), &texts, tests);
        TrainingSet::new(&training, &[], &corpus.labels).with_vectors(
            engine.vectors.as_ref(),
            |training| {
                propose(training, &engine.user_rules.written_lists(), Mention { span, label })
            },
        )
    })
}

/// `document` as it should be. Where it has no gold, what is found elsewhere in it is taken as right.
fn corrected(recognizer: &Recognizer, document: &Document, correction: &Correction) -> Document {
    let mut example = document.clone();
    if !example.annotated {
        example.entities = recognizer.find_in(document);
    }
    example.entities.retain(|entity| !correction.touches(&entity.range));
    example.entities.push(Entity::new(
        &document.text,
        correction.range.clone(),
        correction.label.clone(),
    ));
    example.sort_entities();
    example
}

fn is_last_resort(rule: &Rule) -> bool {
    match rule {
        Rule::Phraser(phraser) => phraser.clauses.len() > 2,
        Rule::Name(name) => name.options.force,
        Rule::Seed(seed) => matches!(seed.tests[..], [Test::Exact(_)]),
        _ => false,
    }
}

/// What `rule` does to the corpus, if it makes the correction.
fn try_rule(
    rule: &Rule,
    documents: &[Document],
    before: &TaggedCorpus,
    correction: &Correction,
) -> Result<Option<Suggestion>> {
    let mut rules = before.recognizer.engine.user_rules.clone();
    rules.append(&RuleSet { steps: vec![Step::bare(rule.clone())], ..RuleSet::default() });
    let patched = before.recognizer.with_only_rules(rules)?;
    if !is_met(correction, &patched, documents, &before.map) {
        return Ok(None);
    }
    let expect = expectation(&patched, &documents[correction.document], correction);
    let after = TaggedCorpus::new(patched, documents, &before.map);
    let mut changes = Diff::new(documents, before, &after).changes;
    changes.retain(|change| {
        change.document != correction.document || !correction.touches(&change.range)
    });
    let mut others = Tally::default();
    for change in &changes {
        others.add(change.effect, 1);
    }
    changes.sort_by_key(|change| change.effect != Effect::Broke);
    changes.truncate(SHOWN_CHANGES);
    Ok(Some(Suggestion { rule: rule.to_string(), expect, others, changes }))
}

fn expectation(
    patched: &Recognizer,
    document: &Document,
    correction: &Correction,
) -> Option<String> {
    let sentence = patched.analyze(Input::of(document), |analysis| {
        let passage = analysis.passage;
        let span = passage.covering(&correction.range)?;
        let first = passage.sentences[passage.sentence_index(span.start)];
        let last = passage.sentences[passage.sentence_index(span.end - 1)];
        Some(passage.bytes(first.union(last)))
    })?;
    let range = correction.range.start - sentence.start..correction.range.end - sentence.start;
    let alone = Correction { range, ..correction.clone() };
    let text = &document.text[sentence];
    let found = patched.find(text);
    alone.is_met_by(&found).then(|| expectation_form(&marked::write(text, &found)))
}
