//! Rules that would make a correction. `induce` searches for candidates, and each is tried here on the whole corpus.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::{Itertools, chain};
use serde::Serialize;

use super::correction::{Correction, corrections};
use super::diff::{Diff, Difference};
use super::effect::{Effect, Tally};
use super::expectation::expectation;
use super::tagged::TaggedCorpus;
use crate::corpus::LabelMap;
use crate::error::{Error, Result};
use crate::induce::{TrainingSet, propose};
use crate::learn::{CostlyTests, TokenizedCorpus};
use crate::lexicon::Mention;
use crate::recognize::{Input, Recognizer, Setup, in_pool};
use crate::rules::syntax::{Rule, Test};
use crate::rules::{RuleSet, Step};
use crate::text::{Document, Entity, Label};

const SHOWN_RULES: usize = 4;
const SHOWN_CHANGES: usize = 5;

/// Rules for each correction that was asked for. `Display` gives them as a rule file, with their effects
/// in comments. It serialises to the same as data.
#[derive(Clone, Debug, Serialize)]
pub struct Suggestions(pub(crate) Vec<Advice>);

impl Suggestions {
    /// The most harmless rule for each correction that one was found for, as the text of a rule file.
    pub fn best(&self) -> String {
        self.0
            .iter()
            .filter_map(|advice| advice.suggestions.first())
            .map(|one| &one.rule)
            .join("\n")
    }
}

/// The suggestions for giving some words a label.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Advice {
    pub(crate) text: String,
    pub(crate) label: Label,
    pub(crate) suggestions: Vec<Suggestion>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Suggestion {
    pub(crate) rule: String,
    /// The same, parsed. It may name the recognizer's lists.
    #[serde(skip)]
    pub(crate) forms: RuleSet,
    /// For the sentence, if all of it is then known to be right.
    pub(crate) expect: Option<String>,
    /// What else it does. The correction itself is not counted.
    #[serde(flatten)]
    pub(crate) others: Tally,
    pub(crate) changes: Vec<Difference>,
}

impl Recognizer {
    /// Proposes rules that would tag the text of `example` as it is marked. The label `NONE` takes a
    /// phrase away. Each rule is tried on `documents`, which were read with `map`. If they have the
    /// example's text, it is taken there, in its context.
    ///
    /// ```
    /// use phraser::{Document, LabelMap, Recognizer};
    ///
    /// let example = Document::from_marked("The [Aurora](SHIP) sank.")?;
    /// let suggestions = Recognizer::blank().suggest(&example, &[], &LabelMap::new())?;
    /// assert!(suggestions.best().contains("Aurora"));
    /// # Ok::<(), phraser::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the text is tagged so already, or a mark cuts a word.
    pub fn suggest(
        &self,
        example: &Document,
        documents: &[Document],
        map: &LabelMap,
    ) -> Result<Suggestions> {
        let mut documents = documents.to_vec();
        if !documents.iter().any(|document| document.text.contains(&example.text)) {
            documents.push(Document::new(&example.text).with_id("<text>"));
        }
        let mut corrections = corrections(self, example, &documents);
        corrections.retain(|correction| !is_met(correction, self, &documents, map));
        if corrections.is_empty() {
            return Err(Error::input("the text is tagged so already")
                .with_cure("mark what should change, as in \"He joined [Acme Labs](ORG).\""));
        }
        self.check_input(&documents)?;
        let before = TaggedCorpus::new(self.clone(), &documents, map);
        let mut advice = Vec::new();
        for correction in corrections {
            advice.push(Advice {
                suggestions: suggest(&documents, &before, &correction, Some(example), &|| true)?,
                text: documents[correction.document].text[correction.range].into(),
                label: correction.label,
            });
        }
        Ok(Suggestions(advice))
    }
}

/// A few rules that make `correction` when added to those of `before`, the most harmless first.
/// `example` is the text that the user marked, if there is one. It fails once `goes_on` says to stop.
pub(crate) fn suggest(
    documents: &[Document],
    before: &TaggedCorpus,
    correction: &Correction,
    example: Option<&Document>,
    goes_on: &(dyn Fn() -> bool + Sync),
) -> Result<Vec<Suggestion>> {
    let recognizer = &before.recognizer;
    if is_met(correction, recognizer, documents, &before.map) {
        return Err(Error::input("these words are tagged so already")
            .with_cure("mark what should change; [words](NONE) takes a phrase away"));
    }
    let token_splits = token_splits(recognizer, &documents[correction.document], &correction.range);
    let splits = RuleSet { token_splits, ..RuleSet::default() };
    let recut =
        if splits.does_nothing() { recognizer.clone() } else { with_more(recognizer, &splits)? };
    let mut suggestions: Vec<Suggestion> = Vec::new();
    // The name may be known already, and lack only the cut.
    if !splits.does_nothing() {
        suggestions.extend(try_forms(
            splits.clone(),
            documents,
            before,
            correction,
            example,
            goes_on,
        )?);
    }
    for rule in candidates(&recut, documents, correction)? {
        let is_harmless =
            |Suggestion { others, .. }: &Suggestion| others.broke + others.still_wrong == 0;
        if is_last_resort(&rule) && suggestions.iter().any(is_harmless) {
            continue;
        }
        let forms = RuleSet { steps: vec![Step::bare(rule)], ..splits.clone() };
        suggestions.extend(try_forms(forms, documents, before, correction, example, goes_on)?);
    }
    suggestions.sort_by_key(|Suggestion { others, .. }| {
        (others.broke, Reverse(others.fixed), others.still_wrong)
    });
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
    let recognizer = recognizer.for_corpus(std::slice::from_ref(&example));
    let engine = recognizer.engine();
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
    })?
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

/// What `forms` do to the corpus, if they make the correction.
fn try_forms(
    forms: RuleSet,
    documents: &[Document],
    before: &TaggedCorpus,
    correction: &Correction,
    example: Option<&Document>,
    goes_on: &(dyn Fn() -> bool + Sync),
) -> Result<Option<Suggestion>> {
    let patched = with_more(&before.recognizer, &forms)?;
    if !is_met(correction, &patched, documents, &before.map) {
        return Ok(None);
    }
    let document = &documents[correction.document];
    let expect = expectation(&patched, document, correction, example, &before.map);
    let after = TaggedCorpus::unless_stopped(patched, documents, &before.map, goes_on)?;
    let mut changes = Diff::new(documents, before, &after).changes;
    changes.retain(|change| {
        change.document != correction.document || !correction.touches(&change.range)
    });
    let mut others = Tally::default();
    for change in &changes {
        others.add(change.effect, change.count);
    }
    changes.sort_by_key(|change| change.effect != Effect::Broke);
    changes.truncate(SHOWN_CHANGES);
    let rule = forms.to_string().trim_end().to_owned();
    Ok(Some(Suggestion { rule, forms, expect, others, changes }))
}

/// The expressions of the `def-token-split` that frees the corrected words from what is attached to
/// them, as a Hebrew preposition or a Korean particle is. In a script with case, to mark part of a
/// word is taken for a slip.
fn token_splits(recognizer: &Recognizer, document: &Document, range: &Range<usize>) -> Vec<String> {
    recognizer.analyze(Input::of(document), |analysis| {
        let mut splits = Vec::new();
        for token in analysis.passage.tokens {
            let bytes = token.range();
            let mut cuts = vec![range.start, range.end];
            cuts.retain(|&cut| bytes.start < cut && cut < bytes.end);
            let is_caseless = |c: char| c.is_alphabetic() && !c.is_lowercase() && !c.is_uppercase();
            if cuts.is_empty() || !document.text[bytes.clone()].contains(is_caseless) {
                continue;
            }
            let mut expression = String::new();
            for (start, end) in chain!([bytes.start], cuts, [bytes.end]).tuple_windows() {
                expression += &format!("({})", regex::escape(&document.text[start..end]));
            }
            splits.push(expression);
        }
        splits
    })
}

pub(crate) fn with_more(recognizer: &Recognizer, forms: &RuleSet) -> Result<Recognizer> {
    let mut rules = recognizer.user_rules().clone();
    rules.append(forms);
    recognizer.with_only_rules(rules)
}
