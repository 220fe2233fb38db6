//! Training, learning and scoring.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use phraser::{
    Clue, Corpus, Document, Evaluation, Objective, Offsets, ReadOptions, Scoring, TaggerKind,
    Trainer,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::entity::{Spans, document};
use crate::raised;
use crate::recognizer::{Recognizer, Rules};

pub(crate) fn choose<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|(known, _)| *known == name).map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        PyValueError::new_err(format!("{what} is {name:?}; give one of {}", names.join(", ")))
    })
}

/// Blames the line that called the package's own function.
fn warn(py: Python<'_>, warnings: &[String]) -> PyResult<()> {
    for warning in warnings {
        py.import("warnings")?.call_method1("warn", (warning, py.None(), 2))?;
    }
    Ok(())
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Reading {
    encoding: Option<String>,
    label_names: Vec<String>,
    tag_column: Option<String>,
    field: Option<String>,
    offsets: Vec<String>,
    skip_bad: bool,
    ignore_pos: bool,
    map: Vec<(String, String)>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Learning {
    score: String,
    beta: f64,
    max_rules: usize,
    min_gain: f64,
    boundary_credit: Option<f64>,
    lists: bool,
    test_confidence: bool,
    test_pos: bool,
    jobs: usize,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Training<'py> {
    tagger: Option<String>,
    base: Option<PathBuf>,
    keep: Option<Vec<String>>,
    vectors: Option<PathBuf>,
    hidden_units: Option<usize>,
    max_features: Option<usize>,
    rules: Vec<PyRef<'py, Rules>>,
    early_rules: Vec<PyRef<'py, Rules>>,
    classes: Vec<PathBuf>,
    pos: Option<PyRef<'py, Recognizer>>,
    epochs: Option<usize>,
    without: Vec<String>,
    auxiliary: Vec<String>,
}

impl Training<'_> {
    fn trainer(&self) -> PyResult<Trainer> {
        let kinds = [
            ("network", TaggerKind::Network),
            ("perceptron", TaggerKind::Perceptron),
            ("chunk", TaggerKind::Chunk),
            ("nymble", TaggerKind::Nymble),
            ("none", TaggerKind::None),
        ];
        let clues = [
            ("shape", Clue::Shape),
            ("triggers", Clue::Triggers),
            ("gazetteer", Clue::Gazetteer),
            ("aliases", Clue::Aliases),
        ];
        let mut trainer = Trainer::new().auxiliary(&self.auxiliary);
        if let Some(name) = &self.tagger {
            trainer = trainer.tagger(choose("tagger", name, &kinds)?);
        }
        if let Some(model) = &self.base {
            trainer = trainer.base(model).map_err(raised)?;
        }
        if let Some(labels) = &self.keep {
            trainer = trainer.keep(labels.iter().filter(|&label| label != "none"));
        }
        if let Some(source) = &self.vectors {
            trainer = trainer.vectors(source).map_err(raised)?;
        }
        if let Some(count) = self.hidden_units {
            trainer = trainer.hidden_units(count);
        }
        if let Some(count) = self.max_features {
            trainer = trainer.max_features(count);
        }
        for rules in &self.rules {
            trainer = trainer.rules(&rules.0);
        }
        for rules in &self.early_rules {
            trainer = trainer.early_rules(&rules.0);
        }
        for source in &self.classes {
            trainer = trainer.classes(source).map_err(raised)?;
        }
        for name in &self.without {
            trainer = trainer.without([choose("an item of without", name, &clues)?]);
        }
        if let Some(lender) = &self.pos {
            trainer = trainer.pos(&lender.0);
        }
        if let Some(epochs) = self.epochs {
            trainer = trainer.epochs(epochs);
        }
        Ok(trainer)
    }
}

#[pyclass]
#[derive(Default)]
pub(crate) struct Documents(pub(crate) Vec<Document>);

#[pymethods]
impl Documents {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// Returns the reader's warnings.
    fn add_path(&mut self, path: PathBuf, reading: Reading) -> PyResult<Vec<String>> {
        let ways = [
            ("characters", Offsets::Characters),
            ("utf-16", Offsets::Utf16),
            ("bytes", Offsets::Bytes),
            ("tokens", Offsets::Tokens),
            ("inclusive", Offsets::Inclusive),
            ("from-1", Offsets::From1),
        ];
        let offsets = reading.offsets.iter().map(|way| choose("offsets", way, &ways));
        let mut options = ReadOptions::new()
            .offsets(offsets.collect::<PyResult<Vec<_>>>()?)
            .label_names(reading.label_names)
            .skip_bad(reading.skip_bad)
            .ignore_pos(reading.ignore_pos);
        if let Some(name) = &reading.encoding {
            options = options.encoding(name);
        }
        if let Some(name) = &reading.tag_column {
            options = options.tag_column(name);
        }
        if let Some(name) = &reading.field {
            options = options.field(name);
        }
        for (old, new) in &reading.map {
            options = options.map_label(old, new);
        }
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
        let mut found = Vec::new();
        for some in self.0.chunks(256) {
            py.detach(|| found.extend(some.iter().map(|gold| recognizer.0.find_in(gold))));
            py.check_signals()?;
        }
        evaluation.add_corpus(&self.0, &found);
        warn(py, &evaluation.warnings())?;
        Ok(evaluation.to_json())
    }
}

#[pyclass(frozen)]
pub(crate) struct Learner(phraser::Learner);

#[pymethods]
impl Learner {
    #[new]
    fn new(dev: &Documents, options: Learning) -> PyResult<Self> {
        let scores = [
            ("f-beta", Objective::FBeta),
            ("yield", Objective::Yield),
            ("log-likelihood", Objective::LogLikelihood),
        ];
        let mut learner = phraser::Learner::new()
            .dev(&dev.0)
            .score(choose("score", &options.score, &scores)?)
            .beta(options.beta)
            .max_rules(options.max_rules)
            .min_gain(options.min_gain)
            .lists(options.lists)
            .test_confidence(options.test_confidence)
            .test_pos(options.test_pos)
            .jobs(options.jobs);
        if let Some(gain) = options.boundary_credit {
            learner = learner.boundary_credit(gain);
        }
        Ok(Self(learner))
    }

    fn learn(
        &self,
        py: Python<'_>,
        recognizer: &Recognizer,
        corpus: &Documents,
        predicted: &Documents,
    ) -> PyResult<String> {
        warn(py, &self.0.idle_settings(&recognizer.0))?;
        let rules = self.interruptibly(py, |learner| {
            learner.learn_patches(&recognizer.0, &corpus.0, &predicted.0)
        })?;
        Ok(rules.to_string())
    }

    fn train(
        &self,
        py: Python<'_>,
        corpus: &Documents,
        options: Training<'_>,
    ) -> PyResult<Recognizer> {
        let trainer = options.trainer()?.learner(self.0.clone());
        warn(py, trainer.warnings())?;
        warn(py, &trainer.idle_settings(&corpus.0))?;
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
