//! The annotator's page. This file starts it, and has its routes.

mod desk;
mod download;
mod journal;
mod objections;
mod pool;
mod queue;
mod scarce;
mod spans;
mod training;

use std::num::NonZero;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::Bytes;
use axum::extract::State;
use axum::http::StatusCode;
use axum::routing::get;
use itertools::Itertools;
use serde_json::{Value, json};

use super::server::{Client, action, file, listen, lock};
use crate::annotations::AnswerFile;
use crate::commands::terminal::as_flag;
use crate::corpus::LabelMap;
use crate::error::{Error, Result, Warning, counted};
use crate::learn::Learner;
use crate::recognize::Recognizer;
use crate::render::{name_of_figure, with_interval};
use crate::reports::LearningReport;
use crate::text::Document;
use crate::train::Trainer;
use desk::{Desk, answers_in, keep_labels_of, warning_of_twins};
use download::Downloads;
use pool::Pool;
use training::Training;

/// What the command line says of the models.
pub(crate) struct Models {
    /// The model and rules that the user starts with.
    pub(crate) first: Recognizer,
    pub(crate) trainer: Trainer,
    pub(crate) map: LabelMap,
    /// The `phraser train` that does as `trainer` does, but for `--labels` and `-o`.
    pub(crate) command: Vec<String>,
    /// The threads to train and learn on. With 0, one core is left for the page.
    pub(crate) jobs: usize,
}

pub(crate) struct Annotator {
    desk: Mutex<Desk>,
    training: Arc<Training>,
    first: Recognizer,
    command: Vec<String>,
    downloads: Mutex<Downloads>,
    jobs: usize,
    warnings: Vec<String>,
}

impl Annotator {
    /// Reads all of `raw`, and starts to train on what `file` has.
    pub(crate) fn new(
        raw: impl Iterator<Item = Result<Document>>,
        file: AnswerFile,
        Models { first, trainer, mut map, command, jobs }: Models,
    ) -> Result<Self> {
        let answered = file.records().iter().filter_map(|record| record.document.as_ref());
        let pool = Arc::new(Pool::sample(raw, answered, &first.engine().abbreviations)?);
        if pool.sentences.is_empty() && file.records().is_empty() {
            return Err(Error::input("the text has no sentences to annotate")
                .with_cure("`phraser info FILE` shows how it is read"));
        }
        let mut warnings = file.warnings().to_vec();
        warnings.extend(warning_of_twins(&file));
        keep_labels_of(&file, &mut map);
        let answers = answers_in(&file, &map);
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let jobs = if jobs == 0 { (cores - 1).max(1) } else { jobs };
        let training = Training::start(trainer, jobs, first.clone(), Arc::clone(&pool), answers);
        let desk = Mutex::new(Desk::new(file, pool, Arc::clone(&training), first.clone(), map));
        Ok(Self { desk, training, first, command, downloads: Mutex::default(), jobs, warnings })
    }

    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Serves until the process ends. `ready` is given the page's address.
    pub(crate) fn serve(self, port: u16, ready: impl FnOnce(&str) -> Result<()>) -> Result<()> {
        let script = |text| file("text/javascript", text);
        let routes = Router::new()
            .route("/", file("text/html", include_str!("page/index.html")))
            .route("/annotate.css", file("text/css", include_str!("page/annotate.css")))
            .route("/app.js", script(include_str!("page/app.js")))
            .route("/draft.js", script(include_str!("page/draft.js")))
            .route("/draw.js", script(include_str!("page/draw.js")))
            .route("/drafts.js", script(include_str!("../page/drafts.js")))
            .route("/edits.js", script(include_str!("page/edits.js")))
            .route("/mouse.js", script(include_str!("page/mouse.js")))
            .route("/notices.js", script(include_str!("page/notices.js")))
            .route("/server.js", script(include_str!("../page/server.js")))
            .route("/keys.js", script(include_str!("page/keys.js")))
            .route("/training.js", script(include_str!("page/training.js")))
            .route("/api/show", action(|all: &Self, place, _| lock(&all.desk).show(place)))
            .route("/api/answer", action(|all: &Self, answer, _| lock(&all.desk).answer(answer)))
            .route("/api/postpone", action(|all: &Self, _: Value, _| lock(&all.desk).postpone()))
            .route("/api/undo", action(|all: &Self, receipt, _| lock(&all.desk).undo(&receipt)))
            .route("/api/settle", action(|all: &Self, choice, _| lock(&all.desk).settle(&choice)))
            .route("/api/watch", action(|all: &Self, _: Value, _| Ok(all.status())))
            .route("/api/train", action(|all: &Self, _: Value, client| all.train(client)))
            .route("/api/learn", action(|all: &Self, _: Value, client| all.learn(client)))
            .route("/model", get(model_file))
            .with_state(Arc::new(self));
        listen(routes, port, ready)
    }

    /// How the file and the training stand.
    fn status(&self) -> Value {
        let file = lock(&self.desk).status();
        let mut command = self.command.clone();
        let answers = self.training.answers();
        if !answers.map.kept.is_empty() {
            command.extend(["--labels".into(), answers.map.kept.iter().join(",")]);
        }
        let mut status = self.training.progress();
        status["command"] = json!(command);
        status["file"] = file;
        status
    }

    /// Answers when `/model` has learned from every answer.
    fn train(&self, client: &Client) -> Result<Value> {
        lock(&self.desk).refresh()?;
        self.training.await_model(client)?;
        Ok(self.status())
    }

    /// What `phraser learn` writes, to go after the first model and the user's rules.
    fn learn(&self, client: &Client) -> Result<Value> {
        lock(&self.desk).refresh()?;
        let answers = self.training.answers();
        let client = client.clone();
        let learner =
            Learner::new().jobs(self.jobs).on_progress(move |_, _, _| client.is_waiting());
        let learning = learner.fit(&self.first, &answers.accepted, &[])?;
        let learned = &learning.learned;
        let model = &self.first.engine().loaded.name;
        let count = counted(learned.rules.len(), "rule");
        let mut summary =
            format!("Learned {count}, to run after the model {model} and your rules.");
        if let Some(estimate) = &learned.estimate {
            let before = with_interval(&estimate.before);
            let after = with_interval(&estimate.after);
            let figure = name_of_figure(&answers.accepted);
            summary += &format!(" Held-out {figure} before: {before}; after: {after}");
        }
        let notes = LearningReport::of_learning(&learning, &answers.map)?.notes().into_iter();
        let notes = notes.map(|note| Warning::from(note).spelled(as_flag)).collect_vec();
        Ok(json!({"rules": learned.rules.to_string(), "summary": summary, "notes": notes}))
    }
}

async fn model_file(State(annotator): State<Arc<Annotator>>) -> Result<Bytes, StatusCode> {
    let model = annotator.training.model().ok_or(StatusCode::NOT_FOUND)?;
    lock(&annotator.downloads).bytes_of(&model).ok_or(StatusCode::TOO_MANY_REQUESTS)
}
