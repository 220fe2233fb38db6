//! Tags and scores the text with the editor's rules, and remembers what is costly to redo.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use super::revision::stamp;
use super::rule_file::EditedFile;
use super::server::{Client, lock};
use crate::corpus::LabelMap;
use crate::error::Result;
use crate::eval::{Evaluation, Scoring};
use crate::recognize::{Recognizer, in_pool};
use crate::render::percent;
use crate::reports::{TaggedCorpus, with_more};
use crate::rules::RuleSet;
use crate::text::Document;

/// Past so many files, those that earlier edits named are no longer watched.
const MOST_WATCHED: usize = 2000;

/// What some rules find in some documents.
pub(super) struct Tagging {
    pub(super) documents: Arc<Vec<Document>>,
    pub(super) tagged: TaggedCorpus,
    /// Absent with no gold.
    pub(super) evaluation: Option<Evaluation>,
}

impl Tagging {
    /// As `eval` prints it.
    pub(super) fn f1(&self) -> Option<String> {
        self.evaluation.as_ref().map(|evaluation| percent(evaluation.total().f1()))
    }
}

/// All that a tagging depends on.
#[derive(PartialEq)]
struct Inputs {
    rules: String,
    /// With their includes and lists in place, which may change on disk while `rules` does not.
    resolved_rules: String,
    stamp: String,
    pasted: String,
}

type Remembered = (Inputs, Arc<Tagging>);

/// The text that a tagging is remembered for.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Edited,
    Saved,
}

pub(super) struct Scorer {
    pub(super) model: Recognizer,
    pub(super) file: EditedFile,
    /// If it is empty, the page has a box to paste text into.
    pub(super) corpus: Arc<Vec<Document>>,
    map: LabelMap,
    scoring: Scoring,
    /// The number of threads; with 0, one for each core.
    pub(super) jobs: usize,
    /// For each `Side`. Requests take turns at it, so that none repeats what another is doing.
    memory: Mutex<[Option<Remembered>; 2]>,
    /// The files that the editor's rules have named, in any tab.
    included: Mutex<BTreeSet<PathBuf>>,
}

impl Scorer {
    pub(super) fn new(
        model: Recognizer,
        file: EditedFile,
        corpus: Vec<Document>,
        map: LabelMap,
        scoring: Scoring,
        jobs: usize,
    ) -> Self {
        let corpus = Arc::new(corpus);
        Self {
            model,
            file,
            corpus,
            map,
            scoring,
            jobs,
            memory: Mutex::default(),
            included: Mutex::default(),
        }
    }

    /// What `rules` find in the corpus or, with none, in the `pasted` text.
    pub(super) fn tagging(
        &self,
        side: Side,
        rules: &str,
        pasted: &str,
        client: &Client,
    ) -> Result<Arc<Tagging>> {
        let mut memory = lock(&self.memory);
        client.check()?;
        let (edited, sought) = self.file.parse_noting_files(rules);
        self.watch(sought);
        let edited = edited?;
        let inputs = Inputs {
            rules: rules.into(),
            resolved_rules: edited.to_string(),
            stamp: stamp(&edited.files),
            pasted: pasted.into(),
        };
        let tagging = match memory.iter().flatten().find(|(known, _)| *known == inputs) {
            Some((_, tagging)) => Arc::clone(tagging),
            None if self.corpus.is_empty() => {
                Arc::new(self.tag(&edited, &Arc::new(vec![Document::new(pasted)]), client)?)
            }
            None => Arc::new(self.tag(&edited, &self.corpus, client)?),
        };
        memory[side as usize] = Some((inputs, Arc::clone(&tagging)));
        Ok(tagging)
    }

    /// The same, with nothing remembered and no wait for other requests.
    pub(super) fn tag(
        &self,
        edited: &RuleSet,
        documents: &Arc<Vec<Document>>,
        client: &Client,
    ) -> Result<Tagging> {
        let recognizer = with_more(&self.model, edited)?;
        recognizer.check_parts_of_speech(documents.iter().all(Document::has_parts_of_speech))?;
        let tagged = in_pool(self.jobs, || {
            TaggedCorpus::unless_stopped(recognizer, documents, &self.map, &|| client.is_waiting())
        })??;
        let evaluation = tagged.evaluate_by(self.scoring, documents);
        Ok(Tagging { documents: Arc::clone(documents), tagged, evaluation })
    }

    fn watch(&self, files: Vec<PathBuf>) {
        let mut included = lock(&self.included);
        if included.len() > MOST_WATCHED {
            included.clear();
        }
        included.extend(files);
    }

    /// It changes when a file that the rules draw in does.
    pub(super) fn stamp(&self) -> String {
        stamp(&*lock(&self.included))
    }
}
