//! Which sentence is shown, and what becomes of an answer. A sentence is known by its text, since its
//! line may move.

use std::sync::Arc;

use itertools::Itertools;
use serde::Deserialize;
use serde_json::{Value, json};

use super::journal::{Journal, Receipt};
use super::pool::Pool;
use super::queue::{Queue, unchecked};
use super::scarce::ScarceLabels;
use super::spans::from_page;
use super::training::{Answers, Training};
use crate::annotations::{AnswerFile, Record};
use crate::commands::terminal::as_flag;
use crate::corpus::LabelMap;
use crate::error::{Error, Result, counted};
use crate::recognize::{Input, Recognizer};
use crate::text::{CodePoints, Document, Entity, EntityRecord, Label, with_descendants};
use crate::workbench::revision::Revision;

/// A sentence to show. With neither, it is the next question.
#[derive(Default, Deserialize)]
pub(super) struct Place {
    /// From 0. It counts only while it has `text`, if that is given.
    line: Option<usize>,
    text: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct Answer {
    /// The line of an answer that is being changed, from 0.
    line: Option<usize>,
    text: String,
    spans: Vec<EntityRecord>,
    #[serde(default)]
    skip: bool,
    revision: Revision,
}

/// What to do about the answers that have gone from the file.
#[derive(Deserialize)]
pub(super) struct Settlement {
    puts_back: bool,
    revision: Revision,
}

pub(super) struct Desk {
    journal: Journal,
    pool: Arc<Pool>,
    training: Arc<Training>,
    first: Recognizer,
    map: LabelMap,
    queue: Queue,
}

/// A label that was added in the page or in the file is learned, though `--labels` lacks it. A
/// teacher was asked for its own labels alone, so the first model's are not proposed beside them.
pub(super) fn keep_labels_of(file: &AnswerFile, map: &mut LabelMap) {
    if !map.kept.is_empty() || file.taught_lines().next().is_some() {
        let entities = file.accepted().flat_map(|document| with_descendants(&document.entities));
        let labels = entities.map(|entity| map.new_name(&entity.label));
        map.kept = map.kept.iter().chain(labels).unique().cloned().collect();
    }
}

/// What training needs of `file`.
pub(super) fn answers_in(file: &AnswerFile, map: &LabelMap) -> Answers {
    let mut accepted = file.accepted().cloned().collect_vec();
    for document in &mut accepted {
        map.apply_to_document(document);
    }
    let skipped = file.records().iter().filter(|record| record.is_skipped);
    let skipped = skipped.filter_map(|record| record.document.clone()).collect();
    Answers { accepted, skipped, taught: file.taught_lines().count(), map: map.clone() }
}

impl Desk {
    pub(super) fn new(
        file: AnswerFile,
        pool: Arc<Pool>,
        training: Arc<Training>,
        first: Recognizer,
        map: LabelMap,
    ) -> Self {
        Self { journal: Journal::new(file), pool, training, first, map, queue: Queue::default() }
    }

    fn file(&self) -> &AnswerFile {
        self.journal.file()
    }

    /// Takes up what another program has done to the file.
    pub(super) fn refresh(&mut self) -> Result<()> {
        if self.journal.reread()? {
            self.retrain();
        }
        Ok(())
    }

    fn retrain(&mut self) {
        keep_labels_of(self.journal.file(), &mut self.map);
        self.training.set_answers(answers_in(self.file(), &self.map));
    }

    /// How the file stands, after a look at the disk.
    pub(super) fn status(&mut self) -> Value {
        let problem = self.refresh().err().map(|error| error.spelled(as_flag));
        let mut warnings = self.file().warnings().to_vec();
        warnings.extend(warning_of_twins(self.file()));
        let mut status = self.journal.status();
        status["name"] = json!(self.file().name());
        status["scarce"] = json!(self.scarce_labels().note());
        status["problem"] = json!(problem);
        status["warnings"] = json!(warnings);
        status
    }

    /// The line that has the answer for `text`. It is `line`, if that is a person's answer for it.
    fn line_of(&self, text: &str, line: Option<usize>) -> Option<usize> {
        let is_own = |record: &Record| record.teacher.is_none() && record.text() == Some(text);
        let line = line.filter(|&line| self.file().records().get(line).is_some_and(is_own));
        line.or_else(|| self.file().lines_by_text().get(text).copied())
    }

    /// The answer on `line` or, with none, the sentence of the pool that has `text`.
    fn document_at(&self, line: Option<usize>, text: Option<&str>) -> Option<&Document> {
        match line {
            Some(line) => self.file().records().get(line)?.document.as_ref(),
            None => Some(&self.pool.sentences[self.pool.find(text?)?]),
        }
    }

    /// The sentence at `place` or, with none there, the question: a teacher's answer to check, or a
    /// new sentence.
    pub(super) fn show(&mut self, place: Place) -> Result<Value> {
        self.refresh()?;
        let text = place.text.as_deref();
        let line = text.map_or(place.line, |text| self.line_of(text, place.line));
        if let Some(document) = self.document_at(line, text) {
            let own = line.filter(|&line| self.file().records()[line].teacher.is_none());
            return Ok(self.view_of(own, document));
        }
        Ok(match self.queue.choose(self.journal.file(), &self.pool, &self.training) {
            Some(question) => self.view_of(None, question),
            None => self.view(None, None),
        })
    }

    /// A sentence with no answer has the phrases that the newest model proposes.
    fn view_of(&self, line: Option<usize>, document: &Document) -> Value {
        if line.is_some() || self.teacher_of(&document.text).is_some() {
            return self.view(line, Some((document, &document.entities)));
        }
        let found_by = |model: &Recognizer| {
            let mut found = model.find(&document.text);
            self.map.apply(&mut found);
            found
        };
        let mut proposed = found_by(&self.first);
        if let Some(model) = self.training.model() {
            proposed = self.scarce_labels().without_guesses(found_by(&model), proposed);
        }
        self.view(None, Some((document, &proposed)))
    }

    fn scarce_labels(&self) -> ScarceLabels {
        ScarceLabels::new(&self.training.answers().accepted, &labels_of(&self.first, &self.map))
    }

    /// Leaves a teacher's answer as it is, and shows the next question.
    pub(super) fn postpone(&mut self) -> Result<Value> {
        self.queue.postpone();
        self.show(Place::default())
    }

    /// Whose answer for `text` is still to be checked.
    fn teacher_of(&self, text: &str) -> Option<&str> {
        self.file().records()[self.line_of(text, None)?].teacher.as_deref()
    }

    /// Puts the answer on disk, and shows what follows it.
    pub(super) fn answer(&mut self, answer: Answer) -> Result<Value> {
        self.refresh()?;
        let line = self.line_of(&answer.text, answer.line);
        let known = self.document_at(line, Some(&answer.text)).ok_or_else(|| {
            Error::input("this sentence is in neither the text nor the annotations")
                .with_cure("load the page again")
        })?;
        let entities = from_page(answer.spans, &known.text)?;
        let record = Record::answered(Document { entities, ..known.clone() }, answer.skip, None)?;
        let (place, receipt) = self.journal.write(&answer.revision, line, record)?;
        self.retrain();
        let mut later = self.journal.answered_lines().into_iter().skip_while(|&line| line != place);
        let mut view = self.show(Place { line: answer.line.and(later.nth(1)), text: None })?;
        view["receipt"] = json!(receipt);
        Ok(view)
    }

    /// Takes back an answer of this run, and shows its sentence again.
    pub(super) fn undo(&mut self, receipt: &Receipt) -> Result<Value> {
        self.refresh()?;
        let change = self.journal.undo(receipt)?;
        self.retrain();
        let line = change.earlier_line();
        if line.is_none() {
            self.queue.ask(change.text());
        }
        match change.new_answer() {
            Some(undone) => Ok(self.view(None, Some((undone, &undone.entities)))),
            None => self.show(Place { line, text: Some(change.text().into()) }),
        }
    }

    pub(super) fn settle(&mut self, settlement: &Settlement) -> Result<Value> {
        self.refresh()?;
        self.journal.settle(&settlement.revision, settlement.puts_back)?;
        self.retrain();
        Ok(Value::Null)
    }

    /// In an order that new answers only add to, since keys are given out by it.
    fn labels(&self) -> Vec<String> {
        let given = self.map.kept.iter().map(Label::to_string);
        let used = self.file().accepted().flat_map(|document| labels_in(&document.entities));
        let used = used.map(|label| label.to_string());
        given.chain(labels_of(&self.first, &self.map)).chain(used).unique().collect()
    }

    fn view(&self, line: Option<usize>, shown: Option<(&Document, &[Entity])>) -> Value {
        let records = self.file().records();
        let objections = self.training.objections();
        let sentence = shown.map(|(document, entities)| {
            let spans = |entities: &[Entity]| EntityRecord::all(&document.text, entities.to_vec());
            let teacher = self.teacher_of(&document.text);
            let amended = teacher.and_then(|_| objections.as_ref()?.amended(document));
            json!({
                "id": document.id,
                "text": document.text,
                "revision": self.journal.revision_of(&document.text),
                "tokens": self.tokens(&document.text),
                "spans": spans(entities),
                "teacher": teacher,
                "tagger": amended.as_deref().map(spans),
                "context": self.pool.find(&document.text).map(|index| &self.pool.contexts[index]),
                "is_skipped": line.is_some_and(|line| records[line].is_skipped),
            })
        });
        let answered = self.journal.answered_lines();
        let here = answered.iter().position(|&other| Some(other) == line).unwrap_or(answered.len());
        let skipped = answered.iter().filter(|&&line| records[line].is_skipped).count();
        let is_accepted = |record: &Record| {
            !record.is_skipped && record.document.as_ref().is_some_and(|one| one.annotated)
        };
        let unchecked = unchecked(self.file());
        let is_disputed =
            |text: &str| objections.as_ref().is_some_and(|all| all.strength(text) > 0.0);
        json!({
            "sentence": sentence,
            "line": line,
            "oldest": answered.first(),
            "previous": answered[..here].last(),
            "next": answered.get(here + 1),
            "labels": self.labels(),
            "accepted": answered.iter().filter(|&&line| is_accepted(&records[line])).count(),
            "skipped": skipped,
            "unchecked": unchecked.len(),
            "disputed": unchecked.iter().filter(|answer| is_disputed(&answer.text)).count(),
            "is_sample": self.pool.is_sample,
        })
    }

    fn tokens(&self, text: &str) -> Vec<[usize; 2]> {
        let mut offsets = CodePoints::new(text);
        self.first.analyze(Input::text(text), |analysis| {
            let tokens = analysis.passage.tokens.iter();
            tokens
                .map(|token| [offsets.before(token.start()), offsets.before(token.end())])
                .collect()
        })
    }
}

pub(super) fn warning_of_twins(file: &AnswerFile) -> Option<String> {
    let lines = file.lines_by_text();
    let is_twin =
        |&line: &usize| file.records()[line].text().is_some_and(|text| lines[text] != line);
    let twins = file.taught_lines().filter(is_twin).collect_vec();
    let place = format!("{}:{}", file.name(), twins.first()? + 1);
    Some(format!(
        "{place}: a teacher answers a text that has another answer ({} in all), and training reads \
        both; answering the text here leaves one",
        counted(twins.len(), "line")
    ))
}

fn labels_in(entities: &[Entity]) -> impl Iterator<Item = Label> {
    with_descendants(entities).map(|entity| entity.label.clone())
}

/// The labels that `recognizer` can give, by their names after `map`.
fn labels_of(recognizer: &Recognizer, map: &LabelMap) -> Vec<String> {
    let names = recognizer.labels().into_iter();
    let mut samples = names.map(|name| Entity::new("", 0..0, Label::new(name))).collect();
    map.apply(&mut samples);
    samples.iter().map(|sample| sample.label().to_owned()).collect()
}
