//! Annotated documents, cut into tokens against one lexicon, for training and learning.

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::learn::{FOLDS, Recorded, TrainingDocument};
use crate::lexicon::{LabelId, Labels, Lexicon, Mention, Passage, PassageVectors, Scan};
use crate::recognize::{Analysis, Engine, Input, Setup, Stages};
use crate::rules::Evidence;
use crate::text::{Document, Entity, Label, Span, disjoint, is_unspaced};

pub(crate) struct TokenizedDocument<'a> {
    pub(super) source: &'a Document,
    pub(super) scan: Scan,
    pub(super) gold: Vec<Mention>,
    /// How many gold phrases cut a token, and so cannot be found.
    pub(super) unreachable: usize,
    /// Another tool's phrases.
    pub(super) spans: Vec<Mention>,
    pub(super) fold: usize,
}

impl TokenizedDocument<'_> {
    pub(super) fn len(&self) -> usize {
        self.scan.tokens.list.len()
    }
}

/// Which costly tests learned rules may use.
#[derive(Clone, Copy)]
pub(crate) struct CostlyTests {
    pub(crate) parts_of_speech: bool,
    pub(crate) posteriors: bool,
}

pub(crate) struct TokenizedCorpus<'a> {
    engine: &'a Engine,
    lexicon: Lexicon,
    pub(crate) labels: Labels,
}

impl<'a> TokenizedCorpus<'a> {
    pub(crate) fn new(engine: &'a Engine) -> Self {
        Self { engine, lexicon: Lexicon::default(), labels: engine.labels.clone() }
    }

    pub(crate) fn passage<'b>(&'b self, document: &'b TokenizedDocument<'_>) -> Passage<'b> {
        document.scan.passage(&document.source.text, &self.lexicon)
    }

    /// Reads a document as tagging will see it.
    pub(crate) fn read<'d>(
        &mut self,
        source: &'d Document,
        spans: &[Entity],
    ) -> TokenizedDocument<'d> {
        let mut scan = Scan::default();
        let input = Input { spans, ..Input::of(source) };
        let spans = input.scan(self.engine, &mut scan, &mut self.lexicon, &mut self.labels);
        let passage = scan.passage(&source.text, &self.lexicon);
        let mut gold = Vec::new();
        let mut unreachable = 0;
        for entity in gold_entities(source) {
            let label = self.labels.intern(&entity.label);
            match passage.covering(&entity.range) {
                Some(span) if passage.bytes(span) == entity.range => {
                    gold.push(Mention { span, label });
                }
                _ => unreachable += 1,
            }
        }
        TokenizedDocument { source, unreachable, gold, scan, spans, fold: FOLDS }
    }

    /// Reads a document with its tokens and sentences made to fit its gold phrases.
    pub(super) fn read_fitted<'d>(&mut self, source: &'d Document) -> TokenizedDocument<'d> {
        let mut scan = Scan::default();
        scan.tokens.fill(source, &self.engine.abbreviations);
        self.engine.recutter.apply(&source.text, &mut scan.tokens, source.given.is_some());
        let entities = Vec::from_iter(gold_entities(source));
        scan.tokens.fit(entities.iter().map(|entity| entity.range()));
        for token in &mut scan.tokens.list {
            // Raw text has no word boundaries there, so a model must not count on them.
            if source.text[token.range()].starts_with(is_unspaced) {
                token.unglue();
            }
        }
        scan.look_up(&source.text, &mut self.lexicon);
        let passage = scan.passage(&source.text, &self.lexicon);
        let mut gold = Vec::new();
        for entity in entities {
            let Some(whole) = passage.covering(&entity.range) else { continue };
            let label = self.labels.intern(&entity.label);
            let onward = &passage.sentences[passage.sentence_index(whole.start)..];
            for sentence in onward.iter().take_while(|sentence| sentence.start < whole.end) {
                let span = Span::new(whole.start.max(sentence.start), whole.end.min(sentence.end));
                gold.push(Mention { span, label });
            }
        }
        TokenizedDocument { source, scan, gold, unreachable: 0, spans: Vec::new(), fold: FOLDS }
    }

    /// Tags each of `documents`, on all threads.
    pub(super) fn analyze<'b, T: Send>(
        &'b self,
        setup: Setup<'_>,
        documents: &'b [TokenizedDocument<'b>],
        read: impl Fn(&'b TokenizedDocument<'b>, &mut Analysis<'_>) -> T + Sync,
    ) -> Vec<T> {
        let share = documents.len().div_ceil(rayon::current_num_threads()).max(1);
        let analyze_share = |documents: &'b [TokenizedDocument<'b>]| {
            let mut stages = Stages::default();
            let mut results = Vec::new();
            for document in documents {
                let given = document.source.given.as_ref();
                let mut analysis =
                    stages.analyze(setup, self.passage(document), given, &document.spans);
                results.push(read(document, &mut analysis));
            }
            results
        };
        documents.par_chunks(share).flat_map_iter(analyze_share).collect()
    }

    /// The documents as the rule learner takes them: with what `setup` finds in each.
    pub(crate) fn training_documents<'b>(
        &'b self,
        setup: Setup<'_>,
        documents: &'b [TokenizedDocument<'b>],
        tests: CostlyTests,
    ) -> Vec<TrainingDocument<'b>> {
        self.analyze(setup, documents, |document, analysis| TrainingDocument {
            passage: self.passage(document),
            gold: &document.gold,
            unreachable: document.unreachable,
            found: analysis.chart.live().map(|id| analysis.chart[id].mention()).collect(),
            recorded: record_evidence(analysis, tests).into(),
            vectors: PassageVectors::default(),
            fold: document.fold,
        })
    }
}

fn record_evidence(analysis: &mut Analysis<'_>, tests: CostlyTests) -> Recorded {
    let Analysis { evidence, passage, .. } = analysis;
    let mut recorded = Recorded::default();
    if tests.parts_of_speech && evidence.has_parts_of_speech() {
        recorded.parts_of_speech =
            (0..passage.len()).map(|token| evidence.part_of_speech(token).into()).collect();
    }
    if tests.posteriors {
        recorded.classes = evidence.classes();
        for token in 0..passage.len() {
            for class in 0..recorded.classes {
                recorded.posteriors.push(evidence.posterior(token, LabelId::new(class)));
            }
        }
    }
    recorded
}

fn gold_entities(document: &Document) -> impl Iterator<Item = &Entity> {
    disjoint(&document.entities).filter(|entity| entity.label != Label::NONE)
}

/// The documents that have annotations, if any phrase is marked in them.
pub(super) fn annotated(documents: &[Document]) -> Result<Vec<&Document>> {
    if documents.iter().all(|document| gold_entities(document).next().is_none()) {
        return Err(Error::input("the corpus marks no phrases, so there is nothing to learn")
            .with_cure(
                "give a file with tags or spans; `phraser info FILE` shows how it is read",
            ));
    }
    Ok(documents.iter().filter(|document| document.annotated).collect())
}
