//! Tags or converts all that a reader gives.

use std::sync::{Mutex, PoisonError};

use super::output_format::OutputFormat;
use super::stream::{Change, stream};
use super::writer::{Contents, DocumentWriter, WriteOptions};
use crate::corpus::{DocumentReader, Warnings};
use crate::error::{Error, Result};
use crate::groups::group_entities;
use crate::recognize::Recognizer;
use crate::text::Document;

/// A name with more ids than this is likely to be a placeholder.
const MANY_IDS: usize = 100;

/// Tags a corpus of any size on all cores, and writes it in its order.
///
/// ```
/// use phraser::{DocumentReader, ReadOptions, Recognizer, Tagging, WriteOptions};
///
/// let mut reader = DocumentReader::texts(["corpora/story.txt"], &ReadOptions::new())?;
/// Tagging::new(&Recognizer::english()).run(&mut reader, &WriteOptions::new())?;
/// # Ok::<(), phraser::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Tagging<'a> {
    recognizer: &'a Recognizer,
    keep_spans: bool,
    jobs: usize,
}

impl<'a> Tagging<'a> {
    /// Writes what `recognizer` finds.
    pub fn new(recognizer: &'a Recognizer) -> Self {
        Self { recognizer, keep_spans: false, jobs: 0 }
    }

    /// Whether to [patch](Recognizer::patch) the entities that [`DocumentReader::spans`] reads.
    pub fn keep_spans(self, keep_spans: bool) -> Self {
        Self { keep_spans, ..self }
    }

    /// The number of threads. With 0, the default, each core has one.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs, ..self }
    }

    /// The reader's [`LabelMap`](crate::LabelMap) applies to what is found. Whatever the format could
    /// not hold is added to the reader's warnings.
    ///
    /// # Errors
    /// If reading or writing fails, or a rule tests parts of speech that nothing gives.
    pub fn run(&self, reader: &mut DocumentReader, options: &WriteOptions) -> Result<()> {
        let contents = Contents {
            recognizer: Some(self.recognizer),
            is_tagged_input: true,
            has_given_spans: self.keep_spans,
            ..contents_of(reader, options)?
        };
        let writer = DocumentWriter::open(options, contents)?;
        self.with_tagger(reader, |reader, tag| stream(reader, writer, self.jobs, tag))
    }

    /// Gives `take` each document as `run` would write it, on the caller's thread.
    pub(crate) fn for_each(
        &self,
        reader: &mut DocumentReader,
        mut take: impl FnMut(&Document) -> Result<()>,
    ) -> Result<()> {
        self.with_tagger(reader, |reader, tag| {
            for document in reader {
                let mut document = document?;
                tag(&mut document)?;
                take(&document)?;
            }
            Ok(())
        })
    }

    /// Gives `work` the function that tags a document of `reader`.
    fn with_tagger(
        &self,
        reader: &mut DocumentReader,
        work: impl FnOnce(&mut DocumentReader, &Change<'_>) -> Result<()>,
    ) -> Result<()> {
        let Self { recognizer, keep_spans, .. } = *self;
        let map =
            if keep_spans { reader.label_map.without_renaming() } else { reader.label_map.clone() };
        // Groups go by the labels that are written, so they wait for the map.
        let gives_groups = recognizer.gives_groups;
        let recognizer = recognizer.with_groups(false);
        let doubts = Mutex::new(Warnings::default());
        // Any thread may meet one first, so no record is named.
        let warn =
            |what: &str| doubts.lock().unwrap_or_else(PoisonError::into_inner).add(what, "input");
        let outcome = work(reader, &|document| {
            recognizer.check_input([&*document])?;
            if let Some(field) = recognizer.valuing.lacking_field(document) {
                let what = format!(
                    "the field `{field}` is missing or empty, so dates such as \"yesterday\" have no value; <opt:today> gives such a record its day"
                );
                warn(&what);
            }
            document.entities =
                if keep_spans { recognizer.patch(document) } else { recognizer.find_in(document) };
            if document.entities.iter().any(|entity| entity.links.len() > MANY_IDS) {
                warn(&format!(
                    "a name has more than {MANY_IDS} ids; checking the rules lists such names"
                ));
            }
            map.apply(&mut document.entities);
            if gives_groups {
                group_entities(&document.text, &mut document.entities);
            }
            document.optional.clear();
            document.annotated = true;
            Ok(())
        });
        reader.add_warnings(&mut doubts.into_inner().unwrap_or_else(PoisonError::into_inner));
        outcome
    }
}

/// Writes the annotations of `reader` in another format. Whatever that cannot hold is added to the
/// reader's warnings.
///
/// # Errors
/// If reading or writing fails, or the input has no annotations and the format cannot say so.
pub fn convert(reader: &mut DocumentReader, options: &WriteOptions) -> Result<()> {
    let contents = Contents { has_given_spans: true, ..contents_of(reader, options)? };
    let format = options.format(&mut Warnings::default())?;
    if !format.can_be_unannotated() && reader.lacks_annotations() {
        return Err(Error::input("the input has no annotations, and this format cannot say so")
            .with_cure(
                "convert it to jsonl; tagging it with <opt:model=none> writes it as having no entities",
            ));
    }
    stream(reader, DocumentWriter::open(options, contents)?, 1, &|_| Ok(()))
}

/// A table's columns must be known before its first row.
fn contents_of(reader: &mut DocumentReader, options: &WriteOptions) -> Result<Contents<'static>> {
    let mut contents = Contents { text_field: reader.text_field(), ..Contents::default() };
    if options.format(&mut Warnings::default())? == OutputFormat::Csv {
        contents.fields = reader.plain_fields();
        contents.fields.retain(|field| Some(field) != contents.text_field.as_ref());
    }
    Ok(contents)
}
