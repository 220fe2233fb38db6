//! `phraser train`, and the flags that `phraser learn` shares with it.

use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;
use itertools::Itertools;

use super::common::{ReadFlags, load_rules, load_terms_and_rules, print, protect, threads};
use super::{progress, say, warn};
use crate::analysis::{LearningReport, ScoredText};
use crate::corpus::write::Sink;
use crate::corpus::{Health, LabelMap};
use crate::error::{Result, counted};
use crate::learn::{Learned, Objective};
use crate::recognize::Recognizer;
use crate::render::{no_estimate_note, with_interval};
use crate::tagger::Clue;
use crate::text::{Document, Label};
use crate::train::{KeptLabels, Learner, TaggerKind, Trainer, TrainingReport};

#[derive(Args)]
#[command(next_help_heading = "Learning rules")]
pub(super) struct LearnFlags {
    /// Held-out annotations; the rules are cut where they do best on them; repeatable
    #[arg(long, value_name = "CORPUS")]
    pub(super) dev: Vec<PathBuf>,
    /// Stop at this many def-phraser rules; 0 learns none
    #[arg(long, value_name = "N", default_value_t = 2000)]
    max_rules: usize,
    /// Stop when no rule gains this much; one more right label gains about 2
    #[arg(long, value_name = "G", default_value_t = 4.0)]
    min_gain: f64,
    /// How candidate rules are ranked
    #[arg(long, value_name = "SCORE", default_value = "f-beta")]
    score: Objective,
    /// How much recall counts against precision in f-beta
    #[arg(long, value_name = "B", default_value_t = 0.8)]
    beta: f64,
    /// The gain for moving a boundary nearer to the right one [default: 0 after a tagger, else 0.5, or 1 in an unspaced script]
    #[arg(long, value_name = "G")]
    boundary_credit: Option<f64>,
    /// Draw no lists from the corpus, for rules or for the tagger, and write none of its names into rules
    #[arg(long)]
    no_lists: bool,
    /// Let rules test the tagger's confidence, as they always may with nymble; it slows tagging
    #[arg(long)]
    test_confidence: bool,
    /// The number of threads; the result is the same for any [default: all cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<u16>>,
}

impl LearnFlags {
    pub(super) fn learner(&self, read: &ReadFlags) -> Result<Learner> {
        let mut learner = Learner::new()
            .max_rules(self.max_rules)
            .min_gain(self.min_gain)
            .score(self.score)
            .beta(self.beta)
            .lists(!self.no_lists)
            .test_confidence(self.test_confidence);
        if let Some(gain) = self.boundary_credit {
            learner = learner.boundary_credit(gain);
        }
        learner.check()?;
        Ok(learner.dev(&read.corpus(&self.dev)?).jobs(threads(self.jobs)))
    }
}

/// Reads the training text, and says in brief what `phraser info` would.
pub(super) fn read_and_check(read: &ReadFlags, paths: &[PathBuf]) -> Result<Vec<Document>> {
    let documents = read.corpus(paths)?;
    let health = Health::of(&documents);
    let labels = health.labels.iter().map(|(label, count)| format!("{label} {count}")).join(", ");
    say(
        "",
        &format!(
            "read {}, {}, {}; {}",
            counted(health.documents, "document"),
            counted(health.sentences, "sentence"),
            counted(health.tokens, "token"),
            if labels.is_empty() { "no phrases" } else { &labels }
        ),
    );
    if !health.labels.is_empty() {
        warn(health.faults.lines());
    }
    if let Some((example, _)) = health.ambiguous.first() {
        say(
            "note",
            &format!(
                "{} strings are labelled two ways, such as {example:?}; `phraser info` lists more",
                health.ambiguous.len()
            ),
        );
    }
    Ok(documents)
}

pub(super) fn warn_of_seen_dev(given: &[Document], new: &[Document]) {
    let seen = given.iter().zip(new).filter(|(given, new)| given.annotated && !new.annotated);
    let seen = seen.count();
    if seen > 0 {
        warn([format!(
            "--dev has {} of the training text, or of what the model had learned from, which the \
             scores leave out",
            counted(seen, "document")
        )]);
    }
}

/// Someone may share the file, and not know what is in it.
pub(super) fn note_quoted_names(flags: &LearnFlags, learned: &Learned) {
    if !flags.no_lists && !learned.rules.is_empty() {
        say("note", "the learned rules hold names from the corpus; --no-lists writes none");
    }
}

fn report_base(base: &str, KeptLabels { kept, shared, gone }: &KeptLabels, is_asked: bool) {
    say("", &format!("started from the model {base}; --base none starts from nothing"));
    let list = |labels: &[Label]| labels.iter().join(", ");
    if !kept.is_empty() {
        say("", &format!("kept its {}; --keep none, or --keep LABELS, changes that", list(kept)));
    }
    if !shared.is_empty() {
        say(
            "",
            &format!("kept its rules and terms for {}, which the corpus has too", list(shared)),
        );
    }
    if !gone.is_empty() {
        let reason = if is_asked {
            "--keep leaves out"
        } else {
            "the corpus takes over; --keep brings them back"
        };
        say("", &format!("did not keep its {}, which {reason}", list(gone)));
    }
}

fn report_estimate(outcome: &TrainingReport, has_tagger: bool) {
    let Some(estimate) = &outcome.estimate else {
        return say("note", &no_estimate_note(outcome.why_no_estimate));
    };
    let total = estimate.total();
    let mut line = format!("held-out F1: {}", with_interval(estimate));
    line += &format!(
        ", on {} of this corpus, each left out of training",
        counted(total.gold(), "phrase")
    );
    if has_tagger && !outcome.learned.rules.is_empty() {
        line += ", before the learned rules";
    }
    say("", &line);
}

#[derive(Args)]
pub(super) struct Train {
    /// Annotated files or folders
    #[arg(required = true)]
    corpus: Vec<PathBuf>,
    /// The model file to write
    #[arg(long, short, value_name = "MODEL")]
    output: PathBuf,
    /// What proposes phrases for the rules to patch [default: network]
    #[arg(long)]
    tagger: Option<TaggerKind>,
    /// The model to start from: en, xx, none or a file [default: for the network, en on English text, else xx]
    #[arg(long, value_name = "MODEL")]
    base: Option<PathBuf>,
    /// The base's labels to go on giving, or none [default: all but those that the corpus takes over]
    #[arg(long, value_delimiter = ',', value_name = "none|LABELS")]
    keep: Vec<String>,
    /// Word vectors for the network, in word2vec's or fastText's text format [default: built in]
    #[arg(long, value_name = "FILE")]
    vectors: Option<PathBuf>,
    /// The size of the network's hidden layer, a multiple of 64 [default: 64, or the base's]
    #[arg(long, value_name = "N")]
    hidden_units: Option<usize>,
    /// Keep only this many sparse features, for a smaller model [default: 300000; perceptron: 120000]
    #[arg(long, value_name = "N")]
    max_features: Option<usize>,
    /// Your rules, to run after the tagger; the learner goes on from them; repeatable
    #[arg(long, short, value_name = "FILE")]
    rules: Vec<PathBuf>,
    /// A table whose names to find and link, after the tagger and before any --rules; repeatable
    #[arg(long, value_name = "FILE")]
    terms: Vec<PathBuf>,
    /// Rules to run before the tagger; their lists become its features; repeatable
    #[arg(long, value_name = "FILE")]
    early_rules: Vec<PathBuf>,
    /// Word classes: en, or a file of Brown clusters; repeatable [default: en for a network on English text]
    #[arg(long, value_name = "SOURCE")]
    classes: Vec<PathBuf>,
    /// Carry the part-of-speech tagger of en or of a model file, instead of training one
    #[arg(long, value_name = "MODEL")]
    pos: Option<PathBuf>,
    /// Passes over the corpus [default: 6 to 60 for the network, by the corpus's size; perceptron: 15]
    #[arg(long, value_name = "N")]
    epochs: Option<NonZero<usize>>,
    /// Evidence for the chunk tagger to do without
    #[arg(long, value_delimiter = ',', value_name = "KINDS")]
    without: Vec<Clue>,
    /// Labels that the tagger learns, to tell the others from them, but never gives out
    #[arg(long, value_delimiter = ',', value_name = "LABELS")]
    auxiliary: Vec<String>,
    #[command(flatten)]
    learn: LearnFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Train {
    fn trainer(&self) -> Result<Trainer> {
        let mut trainer =
            Trainer::new().without(self.without.iter().copied()).auxiliary(&self.auxiliary);
        if let Some(kind) = self.tagger {
            trainer = trainer.tagger(kind);
        }
        if let Some(base) = &self.base {
            trainer = trainer.base(base)?;
        }
        if !self.keep.is_empty() {
            trainer = trainer.keep(self.keep.iter().filter(|&label| label != "none"));
        }
        if let Some(source) = &self.vectors {
            trainer = trainer.vectors(source)?;
        }
        for source in &self.classes {
            trainer = trainer.classes(source)?;
        }
        if let Some(lender) = &self.pos {
            trainer = trainer.pos(&Recognizer::load(lender)?);
        }
        if let Some(count) = self.hidden_units {
            trainer = trainer.hidden_units(count);
        }
        if let Some(count) = self.max_features {
            trainer = trainer.max_features(count);
        }
        if let Some(epochs) = self.epochs {
            trainer = trainer.epochs(epochs.get());
        }
        Ok(trainer)
    }

    pub(super) fn train(self) -> Result<()> {
        let rules = load_terms_and_rules(&self.terms, &self.rules)?;
        let early_rules = load_rules(&self.early_rules)?;
        warn([rules.warnings(), early_rules.warnings()].concat());
        let inputs =
            [&self.corpus, &self.learn.dev, &self.classes, &rules.files, &early_rules.files];
        protect(
            Some(&self.output),
            inputs.into_iter().flatten().chain(&self.pos).chain(&self.base).chain(&self.vectors),
        )?;
        // A path that cannot be written is better found before the training than after.
        // A pipe is left alone, since its reader would take the closing for the end.
        if self.output.is_file() || self.output.is_dir() || !self.output.exists() {
            drop(Sink::new(Some(&self.output))?);
        }
        let trainer = self.trainer()?.rules(&rules).early_rules(&early_rules);
        warn(trainer.warnings().to_vec());
        let learner = self.learn.learner(&self.read)?;
        let documents = read_and_check(&self.read, &self.corpus)?;
        let dev = learner.dev.clone();
        let trainer = trainer.learner(learner.clone());
        self.read.warn_of_idle();
        warn(trainer.idle_settings(&documents));
        let (recognizer, outcome) = trainer
            .learner(learner.on_progress(progress::reporter()))
            .train_and_report(&documents)?;
        warn_of_seen_dev(&dev, &outcome.dev);
        if let Some(base) = &outcome.base {
            report_base(base, &outcome.labels, !self.keep.is_empty());
        } else if self.tagger.unwrap_or_default() == TaggerKind::Network {
            say("", "started from no base");
        }
        if !outcome.learned.labels.is_empty() {
            let texts =
                [&documents, &outcome.dev].map(|documents| ScoredText { documents, given: &[] });
            let report = LearningReport::new(
                &outcome.learned,
                None,
                &recognizer,
                texts,
                &LabelMap::default(),
            );
            for line in [report.initial_recall(), report.labels_line(), report.summary()] {
                say("", &line);
            }
        }
        let bytes = recognizer.to_bytes();
        print(Some(&self.output), &bytes)?;
        say("", &format!("wrote {} ({:.1} MB)", self.output.display(), bytes.len() as f64 / 1e6));
        note_quoted_names(&self.learn, &outcome.learned);
        if !outcome.dev.iter().any(|document| document.annotated) && !recognizer.labels().is_empty()
        {
            report_estimate(&outcome, self.tagger != Some(TaggerKind::None));
        }
        Ok(())
    }
}
