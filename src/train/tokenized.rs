//! Annotated documents, cut into tokens against one lexicon, for training and learning.

use std::sync::Arc;

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::learn::{FOLDS, Recorded, TrainingDocument};
use crate::lexicon::{LabelId, Labels, Lexicon, Mention, Passage, Scan};
use crate::recognize::{Analysis, Engine, Input};
use crate::recognize::{Setup, Stages};
use crate::rules::Evidence;
use crate::text::{Document, Entity, Label, Span, disjoint, is_unspaced};

/// With fewer documents than this, they are cut up so that the folds can be even.
const ENOUGH_DOCUMENTS: usize = 4 * FOLDS;

/// Told the stage, how much of it is done, and how much there is if that is known. Returns whether to go on.
pub(crate) type Progress = Arc<dyn Fn(&str, usize, Option<usize>) -> bool + Send + Sync>;

pub(crate) fn tell(
    progress: Option<&Progress>,
    stage: &str,
    done: usize,
    total: Option<usize>,
) -> Result<()> {
    match progress.is_none_or(|progress| progress(stage, done, total)) {
        true => Ok(()),
        false => Err(Error::io("go on", &std::io::ErrorKind::Interrupted.into())),
    }
}

pub(crate) struct Text<'a> {
    pub(crate) document: &'a Document,
    scan: Scan,
    pub(crate) gold: Vec<Mention>,
    unreachable: usize,
    /// Another tool's phrases.
    spans: Vec<Mention>,
    pub(crate) fold: usize,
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

    pub(crate) fn passage<'b>(&'b self, text: &'b Text<'_>) -> Passage<'b> {
        text.scan.passage(&text.document.text, &self.lexicon)
    }

    /// Reads a document as tagging will see it. A gold phrase that cuts a token is out of reach.
    pub(crate) fn read<'d>(&mut self, document: &'d Document, spans: &[Entity]) -> Text<'d> {
        let mut scan = Scan::default();
        let spans = Input { spans, ..Input::of(document) }.scan(
            self.engine,
            &mut scan,
            &mut self.lexicon,
            &mut self.labels,
        );
        let (passage, mut gold, mut all) =
            (scan.passage(&document.text, &self.lexicon), Vec::new(), 0);
        for entity in gold_entities(document) {
            let label = self.labels.intern(&entity.label);
            let span = scan
                .tokens
                .covering(&entity.range)
                .filter(|&span| passage.bytes(span) == entity.range);
            gold.extend(span.map(|span| Mention { span, label }));
            all += 1;
        }
        Text { document, unreachable: all - gold.len(), gold, scan, spans, fold: FOLDS }
    }

    /// Reads a document with its tokens and sentences made to fit its gold phrases.
    pub(crate) fn read_fitted<'d>(&mut self, document: &'d Document) -> Text<'d> {
        let (mut scan, entities) = (Scan::default(), Vec::from_iter(gold_entities(document)));
        scan.tokens.fill(document, &self.engine.abbreviations);
        scan.tokens.fit(entities.iter().map(|entity| entity.range()));
        // Raw text has no word boundaries there, so a model must not count on them.
        for token in scan
            .tokens
            .list
            .iter_mut()
            .filter(|token| document.text[token.range()].starts_with(is_unspaced))
        {
            token.unglue();
        }
        scan.look_up(&document.text, &mut self.lexicon);
        let (passage, mut gold) = (scan.passage(&document.text, &self.lexicon), Vec::new());
        for (span, entity) in entities
            .into_iter()
            .filter_map(|entity| Some((scan.tokens.covering(&entity.range)?, entity)))
        {
            let label = self.labels.intern(&entity.label);
            let sentences = passage.sentences[passage.sentence_index(span.start)..]
                .iter()
                .take_while(|sentence| sentence.start < span.end);
            gold.extend(sentences.map(|sentence| Mention {
                span: Span::new(span.start.max(sentence.start), span.end.min(sentence.end)),
                label,
            }));
        }
        Text { document, scan, gold, unreachable: 0, spans: Vec::new(), fold: FOLDS }
    }

    /// Runs the pipeline over each of `texts`, on all threads.
    pub(crate) fn analyze<'b, T: Send>(
        &'b self,
        setup: Setup<'_>,
        texts: &'b [Text<'b>],
        read: impl Fn(&'b Text<'b>, &mut Analysis<'_>) -> T + Sync,
    ) -> Vec<T> {
        let share = texts.len().div_ceil(rayon::current_num_threads()).max(1);
        let run = |texts: &'b [Text<'b>]| {
            let mut stages = Stages::default();
            let one = |text: &'b Text<'b>| {
                read(
                    text,
                    &mut stages.run(
                        setup,
                        self.passage(text),
                        text.document.given.as_ref(),
                        &text.spans,
                    ),
                )
            };
            texts.iter().map(one).collect::<Vec<T>>()
        };
        texts.par_chunks(share).flat_map_iter(run).collect()
    }

    pub(crate) fn lessons<'b>(
        &'b self,
        setup: Setup<'_>,
        texts: &'b [Text<'b>],
        wants: Wants,
    ) -> Vec<TrainingDocument<'b>> {
        self.analyze(setup, texts, |text, Analysis { chart, evidence, passage, .. }| {
            let mut recorded = Recorded::default();
            if wants.parts_of_speech && evidence.has_parts_of_speech() {
                recorded.parts_of_speech =
                    (0..passage.len()).map(|token| evidence.part_of_speech(token).into()).collect();
            }
            if wants.posteriors {
                let classes = evidence.classes();
                let posteriors = (0..passage.len() * classes)
                    .map(|cell| evidence.posterior(cell / classes, LabelId::new(cell % classes)));
                (recorded.posteriors, recorded.classes) = (posteriors.collect(), classes);
            }
            let found = chart.live().map(|id| chart[id].mention()).collect();
            TrainingDocument {
                passage: self.passage(text),
                gold: &text.gold,
                unreachable: text.unreachable,
                found,
                recorded,
                fold: text.fold,
            }
        })
    }
}

/// Which costly tests learned rules may use.
#[derive(Clone, Copy)]
pub(crate) struct Wants {
    pub(crate) parts_of_speech: bool,
    pub(crate) posteriors: bool,
}

fn gold_entities(document: &Document) -> impl Iterator<Item = &Entity> {
    disjoint(&document.entities).filter(|entity| entity.label != Label::NONE)
}

/// Puts the texts into `FOLDS` runs of about the same length.
pub(crate) fn into_folds(mut texts: Vec<Text<'_>>) -> Vec<Text<'_>> {
    let length = |text: &Text<'_>| text.scan.tokens.list.len();
    let total: usize = texts.iter().map(length).sum();
    let longest = total.div_ceil(ENOUGH_DOCUMENTS).max(1);
    texts = texts
        .into_iter()
        .flat_map(|text| {
            if length(&text) > longest {
                text.parts(length(&text).div_ceil(longest))
            } else {
                vec![text]
            }
        })
        .collect();
    let mut before = 0;
    for text in &mut texts {
        text.fold = ((before + length(text) / 2) * FOLDS / total.max(1)).min(FOLDS - 1);
        before += length(text);
    }
    texts
}

impl Text<'_> {
    fn parts(&self, count: usize) -> Vec<Self> {
        let sentences = &self.scan.tokens.sentences;
        let part = |(index, sentences): (usize, &[Span])| {
            let whole = sentences[0].union(sentences[sentences.len() - 1]);
            let shift = |mention: &Mention| Mention {
                span: Span::new(mention.span.start - whole.start, mention.span.end - whole.start),
                ..*mention
            };
            let within = |mentions: &[Mention]| {
                mentions.iter().filter(|mention| whole.contains(mention.span)).map(shift).collect()
            };
            let unreachable = if index == 0 { self.unreachable } else { 0 };
            Self {
                scan: self.scan.part(sentences),
                gold: within(&self.gold),
                spans: within(&self.spans),
                unreachable,
                ..*self
            }
        };
        sentences.chunks(sentences.len().div_ceil(count)).enumerate().map(part).collect()
    }
}

/// The documents that have annotations, if any phrase is marked in them.
pub(crate) fn annotated(documents: &[Document]) -> Result<Vec<&Document>> {
    if documents.iter().all(|document| gold_entities(document).next().is_none()) {
        return Err(Error::input("the corpus marks no phrases, so there is nothing to learn")
            .with_cure(
                "give a file with tags or spans; `phraser info FILE` shows how it is read",
            ));
    }
    Ok(documents.iter().filter(|document| document.annotated).collect())
}
