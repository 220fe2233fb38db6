//! Reads a pool of documents, on all cores, into a shortlist.

use std::borrow::Borrow;
use std::convert::Infallible;

use rayon::prelude::*;

use super::candidate::{Candidate, Unit, candidates};
use super::copies::{CopyIndex, Shingles};
use super::selected::Selected;
use super::shortlist::{SHORTLIST_BYTES, Shortlist};
use crate::lexicon::{Lexicon, Scan};
use crate::recognize::{Input, Recognizer, in_pool};
use crate::text::{Document, Span};

const BATCH_BYTES: usize = 512 << 10;

/// Chooses the sentences that are most worth annotating: those with the most doubt for their length,
/// about words that are common and that no earlier choice has.
///
/// ```
/// use phraser::{Document, Recognizer, Selector};
///
/// let pool = ["It was late. They met Okoro Vale at Tarn.", "It rained all day."].map(Document::new);
/// let chosen = Selector::new(&Recognizer::english()).select(&pool, 1);
/// assert_eq!((chosen[0].index(), chosen[0].text()), (0, "They met Okoro Vale at Tarn."));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Selector {
    recognizer: Recognizer,
    unit: Unit,
    excluded: CopyIndex,
    threads: usize,
}

impl Selector {
    /// Goes by the doubt of `recognizer`. If that has no tagger, it goes by capitals and common words.
    pub fn new(recognizer: &Recognizer) -> Self {
        let recognizer = recognizer.clone();
        Self { recognizer, unit: Unit::default(), excluded: CopyIndex::default(), threads: 0 }
    }

    /// Whether to choose sentences, as by default, or whole documents.
    pub fn unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    /// The number of threads, which does not change the result. With 0, the default, each core has one.
    pub fn jobs(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Leaves out these documents, each of their sentences, and near copies of either. Calls add up.
    pub fn exclude(mut self, documents: impl IntoIterator<Item = impl Borrow<Document>>) -> Self {
        let engine = self.recognizer.engine();
        let mut labels = engine.labels.clone();
        let mut lexicon = Lexicon::default();
        let mut scan = Scan::default();
        for document in documents {
            let document = document.borrow();
            Input::of(document).scan(engine, &mut scan, &mut lexicon, &mut labels);
            let passage = scan.passage(&document.text, &lexicon);
            for &span in passage.sentences.iter().chain(&[Span::new(0, passage.len())]) {
                if let Some(shingles) = Shingles::of(&passage, span) {
                    self.excluded.insert(shingles);
                }
            }
        }
        self
    }

    /// The best `count` units of `pool`, the best first. There are fewer if the rest are near copies.
    ///
    /// It reads the pool once. Its memory grows with `count` and the longest document, not with the pool.
    ///
    /// # Panics
    /// If a text is longer than 4 GiB.
    pub fn select(
        &self,
        pool: impl IntoIterator<Item = impl Borrow<Document> + Sync>,
        count: usize,
    ) -> Vec<Selected> {
        let Ok(chosen) = self.try_select(pool.into_iter().map(Ok::<_, Infallible>), count);
        chosen
    }

    /// The same, for a pool whose reading can fail.
    ///
    /// # Errors
    /// The first error in `pool`.
    pub fn try_select<E>(
        &self,
        pool: impl IntoIterator<Item = Result<impl Borrow<Document> + Sync, E>>,
        count: usize,
    ) -> Result<Vec<Selected>, E> {
        let mut shortlist = Shortlist::new(count, SHORTLIST_BYTES);
        let mut pool = pool.into_iter().enumerate().peekable();
        while pool.peek().is_some() {
            let mut batch = Vec::new();
            let mut bytes = 0;
            while bytes < BATCH_BYTES
                && let Some((index, document)) = pool.next()
            {
                let document = document?;
                bytes += document.borrow().weight();
                batch.push((index, document));
            }
            for candidate in self.read_batch(&batch).into_iter().flatten() {
                shortlist.push(candidate);
            }
        }
        Ok(shortlist.finish())
    }

    fn read_batch<D: Borrow<Document> + Sync>(&self, batch: &[(usize, D)]) -> Vec<Vec<Candidate>> {
        let read = |(index, document): &(usize, D)| self.read(document.borrow(), *index);
        if self.threads != 1
            && batch.len() > 1
            && let Ok(all) = in_pool(self.threads, || batch.par_iter().map(read).collect())
        {
            return all;
        }
        batch.iter().map(read).collect()
    }

    fn read(&self, document: &Document, index: usize) -> Vec<Candidate> {
        let mut all = self.recognizer.analyze(Input::of(document), |analysis| {
            let entities = analysis.entities(self.recognizer.least_confidence);
            candidates(document, index, self.unit, analysis, entities)
        });
        all.retain(|candidate| !self.excluded.has_near_copy(&candidate.shingles));
        all
    }
}
