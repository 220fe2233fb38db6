//! Training, learning and scoring.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use phraser::{Corpus, Document, Evaluation, Objective, ReadOptions, Scoring, TaggerKind, Trainer};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::entity::{Spans, document};
use crate::raised;
use crate::recognizer::{Recognizer, Rules};

fn choose<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|(known, _)| *known == name).map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        PyValueError::new_err(format!("{what} is {name:?}; give one of {}", names.join(", ")))
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Reading {
    encoding: Option<String>,
    label_names: Vec<String>,
    tag_column: Option<String>,
    field: Option<String>,
    skip_bad: bool,
    ignore_pos: bool,
    map: Vec<(String, String)>,
}

#[pyclass]
#[derive(Default)]
pub(crate) struct Documents(Vec<Document>);

#[pymethods]
impl Documents {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// Returns the reader's warnings.
    fn add_path(&mut self, path: PathBuf, reading: Reading) -> PyResult<Vec<String>> {
        let mut options = ReadOptions::new()
            .label_names(reading.label_names)
            .skip_bad(reading.skip_bad)
            .ignore_pos(reading.ignore_pos);
        options = reading.encoding.iter().fold(options, |options, name| options.encoding(name));
        options = reading.tag_column.iter().fold(options, |options, name| options.tag_column(name));
        options = reading.field.iter().fold(options, |options, name| options.field(name));
        options =
            reading.map.iter().fold(options, |options, (old, new)| options.map_label(old, new));
        let corpus = Corpus::from_path_with(path, &options).map_err(raised)?;
        self.0.extend_from_slice(corpus.documents());
        Ok(corpus.warnings().to_vec())
    }

    fn add_example(&mut self, text: Bound<'_, PyString>, spans: Spans) -> PyResult<()> {
        self.0.push(document(&text, &spans)?);
        Ok(())
    }

    /// As JSON.
    fn evaluate(
        &self,
        py: Python<'_>,
        recognizer: &Recognizer,
        scoring: &str,
        labels: Vec<String>,
    ) -> PyResult<String> {
        let scoring =
            choose("scoring", scoring, &[("exact", Scoring::Exact), ("muc", Scoring::Muc)])?;
        let mut evaluation = Evaluation::new(scoring).only_labels(labels);
        for some in self.0.chunks(256) {
            py.detach(|| {
                some.iter().for_each(|gold| evaluation.add(gold, &recognizer.0.find_in(gold)))
            });
            py.check_signals()?;
        }
        Ok(evaluation.to_json())
    }
}

#[pyclass(frozen)]
pub(crate) struct Learner(phraser::Learner);

#[pymethods]
impl Learner {
    #[new]
    fn new(
        dev: &Documents,
        score: &str,
        beta: f64,
        max_rules: usize,
        min_gain: f64,
        jobs: usize,
    ) -> PyResult<Self> {
        let scores = [
            ("f-beta", Objective::FBeta),
            ("yield", Objective::Yield),
            ("log-likelihood", Objective::LogLikelihood),
        ];
        let learner = phraser::Learner::new().dev(&dev.0).score(choose("score", score, &scores)?);
        Ok(Self(learner.beta(beta).max_rules(max_rules).min_gain(min_gain).jobs(jobs)))
    }

    fn learn(
        &self,
        py: Python<'_>,
        recognizer: &Recognizer,
        corpus: &Documents,
        predicted: &Documents,
    ) -> PyResult<String> {
        let rules = self.interruptibly(py, |learner| {
            learner.learn_patches(&recognizer.0, &corpus.0, &predicted.0)
        })?;
        Ok(rules.to_string())
    }

    fn train(
        &self,
        py: Python<'_>,
        corpus: &Documents,
        tagger: &str,
        rules: Vec<PyRef<'_, Rules>>,
        early_rules: Vec<PyRef<'_, Rules>>,
        classes: Vec<PathBuf>,
    ) -> PyResult<Recognizer> {
        use TaggerKind::{Chunk, Nymble, Perceptron};
        let kinds = [
            ("perceptron", Perceptron),
            ("chunk", Chunk),
            ("nymble", Nymble),
            ("none", TaggerKind::None),
        ];
        let mut trainer = Trainer::new().tagger(choose("tagger", tagger, &kinds)?);
        trainer = rules.iter().fold(trainer, |trainer, rules| trainer.rules(&rules.0));
        trainer = early_rules.iter().fold(trainer, |trainer, rules| trainer.early_rules(&rules.0));
        trainer = classes.iter().try_fold(trainer, Trainer::classes).map_err(raised)?;
        self.interruptibly(py, |learner| trainer.learner(learner).train(&corpus.0)).map(Recognizer)
    }
}

impl Learner {
    /// Python handles signals only on this thread, so the work goes to another while this one watches.
    fn interruptibly<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(phraser::Learner) -> phraser::Result<T> + Send,
    ) -> PyResult<T> {
        let goes_on = Arc::new(AtomicBool::new(true));
        let watched = Arc::clone(&goes_on);
        let learner = self.0.clone().on_progress(move |_, _, _| watched.load(Ordering::Relaxed));
        std::thread::scope(|scope| {
            let worker = scope.spawn(|| work(learner));
            while !worker.is_finished() {
                py.detach(|| std::thread::sleep(Duration::from_millis(20)));
                py.check_signals().inspect_err(|_| goes_on.store(false, Ordering::Relaxed))?;
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(raised)
        })
    }
}
