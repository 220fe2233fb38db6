//! Trains again, on a thread of its own, whenever the answers have changed. Nobody else waits for
//! it: the lock is held only to hand things over.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use serde::Serialize;
use serde_json::{Value, json};

use super::objections::Objections;
use super::pool::Pool;
use crate::commands::terminal::as_flag;
use crate::corpus::LabelMap;
use crate::error::{Error, ErrorKind, Result};
use crate::eval::Evaluation;
use crate::learn::Learner;
use crate::recognize::Recognizer;
use crate::render::{score_rows, with_interval};
use crate::text::Document;
use crate::train::{Trainer, TrainingReport};
use crate::workbench::server::{Client, lock};

/// The curve starts at so many sentences.
const FIRST_POINT: usize = 5;

/// The answers at one moment.
#[derive(Default)]
pub(super) struct Answers {
    /// As `train` reads them, with `map` applied.
    pub(super) accepted: Vec<Document>,
    pub(super) skipped: Vec<Document>,
    /// How many of the accepted are a teacher's. With any, a score shows only agreement.
    pub(super) taught: usize,
    pub(super) map: LabelMap,
}

impl Answers {
    fn all(&self) -> impl Iterator<Item = &Document> {
        self.accepted.iter().chain(&self.skipped)
    }
}

#[derive(Serialize)]
struct Point {
    sentences: usize,
    f1: f64,
    interval: Option<[f64; 2]>,
    /// As `train` prints it.
    text: String,
    phrases: usize,
    #[serde(skip)]
    rows: Value,
}

#[derive(Default)]
struct State {
    answers: Arc<Answers>,
    /// The answers that `model` and `fault` come from.
    trained_on: Option<Arc<Answers>>,
    model: Option<Arc<Recognizer>>,
    fault: Option<String>,
    why_no_estimate: Option<&'static str>,
    /// Places in the pool, the most worth annotating first.
    order: Arc<Vec<usize>>,
    /// Absent until the first training ends.
    objections: Option<Arc<Objections>>,
    /// By the number of documents trained on. Too few phrases give no point.
    curve: BTreeMap<usize, Option<Point>>,
}

impl State {
    fn is_current(&self) -> bool {
        let accepted = &self.answers.accepted;
        self.curve.contains_key(&accepted.len())
            && self.trained_on.as_ref().is_some_and(|known| known.accepted == *accepted)
    }

    fn gap_in_curve(&self) -> Option<usize> {
        let mut sizes = earlier_sizes(self.answers.accepted.len()).into_iter().rev();
        sizes.find(|size| !self.curve.contains_key(size))
    }

    /// A point stands only for as long as the answers behind it do.
    fn add_point(&mut self, documents: &[Document], estimate: Option<&Evaluation>) {
        if self.answers.accepted.starts_with(documents) {
            let point = estimate.map(|estimate| Point {
                sentences: documents.iter().filter(|document| document.annotated).count(),
                f1: estimate.total().f1(),
                interval: estimate.interval(),
                text: with_interval(estimate),
                phrases: estimate.total().gold(),
                rows: json!(score_rows(estimate)),
            });
            self.curve.insert(documents.len(), point);
        }
    }
}

/// The numbers of sentences below `count` at which the curve has a point. They depend on nothing else,
/// so a restart gives the same curve. They are closer in the later half, which tells the trend.
fn earlier_sizes(count: usize) -> Vec<usize> {
    let mut sizes = Vec::new();
    let mut size = FIRST_POINT;
    while size < count {
        sizes.push(size);
        let between = [size * 5 / 4, size * 3 / 2].into_iter();
        sizes.extend(between.filter(|&size| size < count && count <= 2 * size));
        size *= 2;
    }
    sizes
}

pub(super) struct Training {
    trainer: Trainer,
    jobs: usize,
    first: Recognizer,
    pool: Arc<Pool>,
    state: Mutex<State>,
    changed: Condvar,
}

impl Training {
    /// Until there is a trained model, `first` tags and ranks.
    pub(super) fn start(
        trainer: Trainer,
        jobs: usize,
        first: Recognizer,
        pool: Arc<Pool>,
        answers: Answers,
    ) -> Arc<Self> {
        let state = Mutex::new(State {
            order: Arc::new(pool.rank(&first, answers.all())),
            answers: Arc::new(answers),
            ..State::default()
        });
        let training =
            Arc::new(Self { trainer, jobs, first, pool, state, changed: Condvar::new() });
        let shared = Arc::clone(&training);
        std::thread::spawn(move || shared.keep_up());
        training
    }

    /// The latest one: what the page proposes by, and saves.
    pub(super) fn model(&self) -> Option<Arc<Recognizer>> {
        lock(&self.state).model.clone()
    }

    pub(super) fn order(&self) -> Arc<Vec<usize>> {
        Arc::clone(&lock(&self.state).order)
    }

    pub(super) fn objections(&self) -> Option<Arc<Objections>> {
        lock(&self.state).objections.clone()
    }

    pub(super) fn answers(&self) -> Arc<Answers> {
        Arc::clone(&lock(&self.state).answers)
    }

    pub(super) fn set_answers(&self, answers: Answers) {
        let mut state = lock(&self.state);
        let pairs = state.answers.accepted.iter().zip(&answers.accepted);
        let unchanged = pairs.take_while(|(old, new)| old == new).count();
        state.curve.retain(|&size, _| size <= unchanged);
        state.answers = Arc::new(answers);
        self.changed.notify_all();
    }

    pub(super) fn progress(&self) -> Value {
        let state = lock(&self.state);
        let newest = state.curve.keys().next_back().copied().unwrap_or(0);
        let sizes = [earlier_sizes(newest), vec![newest]].concat();
        let points: Vec<&Point> =
            sizes.iter().filter_map(|size| state.curve.get(size)?.as_ref()).collect();
        json!({
            "is_training": !state.is_current(),
            "is_drawing": sizes.iter().any(|size| !state.curve.contains_key(size)),
            "has_phrases": state.answers.accepted.iter().any(|one| !one.entities.is_empty()),
            "has_trained": state.objections.is_some(),
            "is_agreement": state.answers.taught > 0,
            "fault": state.fault,
            "why_no_estimate": state.why_no_estimate,
            "rows": points.last().map(|point| &point.rows),
            "curve": points,
        })
    }

    /// Waits for the model of all the answers.
    pub(super) fn await_model(&self, client: &Client) -> Result<()> {
        let mut state = lock(&self.state);
        while !state.is_current() {
            client.check()?;
            let woken = self.changed.wait_timeout(state, Duration::from_secs(1));
            state = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        if state.model.is_some() {
            return Ok(());
        }
        let cause = state.fault.as_deref().unwrap_or("no accepted sentence has a phrase yet");
        Err(Error::input(format!("there is no model: {cause}")))
    }

    fn keep_up(self: Arc<Self>) {
        loop {
            let is_idle = |state: &mut State| state.is_current() && state.gap_in_curve().is_none();
            let woken = self.changed.wait_while(lock(&self.state), is_idle);
            let state = woken.unwrap_or_else(PoisonError::into_inner);
            let answers = Arc::clone(&state.answers);
            let gap = state.gap_in_curve().filter(|_| state.is_current());
            drop(state);
            match gap {
                Some(size) => self.add_earlier_point(&answers.accepted[..size]),
                None => self.train_on_all(&answers),
            }
        }
    }

    fn train_on_all(&self, answers: &Arc<Answers>) {
        let documents = &answers.accepted;
        let mut model = None;
        let mut estimate = None;
        let mut why_no_estimate = None;
        let mut fault = None;
        let mut disputes = Vec::new();
        if documents.iter().any(|document| !document.entities.is_empty()) {
            match self.train(documents, Learner::new()) {
                Ok((trained, report)) => {
                    model = Some(Arc::new(trained));
                    estimate = report.estimate;
                    why_no_estimate = report.why_no_estimate;
                    disputes = report.disputes;
                }
                Err(error) => fault = Some(error.spelled(as_flag)),
            }
        }
        let objections = Objections::new(disputes, documents);
        let ranker = model.as_deref().unwrap_or(&self.first).clone();
        let mut state = lock(&self.state);
        state.add_point(documents, estimate.as_ref());
        state.trained_on = Some(Arc::clone(answers));
        state.model = model;
        state.why_no_estimate = why_no_estimate;
        state.fault = fault;
        state.objections = Some(Arc::new(objections));
        let latest = Arc::clone(&state.answers);
        drop(state);
        self.changed.notify_all();
        let order = self.pool.rank(&ranker, latest.all());
        lock(&self.state).order = Arc::new(order);
    }

    /// Gives way to a new answer.
    fn add_earlier_point(self: &Arc<Self>, documents: &[Document]) {
        let shared = Arc::clone(self);
        let learner = Learner::new().on_progress(move |_, _, _| lock(&shared.state).is_current());
        let outcome = self.train(documents, learner);
        let mut state = lock(&self.state);
        match outcome {
            Ok((_, report)) => state.add_point(documents, report.estimate.as_ref()),
            Err(error) if error.kind() == ErrorKind::Cancelled => {}
            Err(_) => state.add_point(documents, None),
        }
    }

    fn train(
        &self,
        documents: &[Document],
        learner: Learner,
    ) -> Result<(Recognizer, TrainingReport)> {
        let trainer = self.trainer.clone().learner(learner.jobs(self.jobs));
        // If this thread died, the page would say for ever that it is training.
        let training = catch_unwind(AssertUnwindSafe(|| trainer.fit(documents)))
            .map_err(|_| Error::input("the training failed; the terminal has the cause"))??;
        Ok((training.recognizer, training.outcome))
    }
}
