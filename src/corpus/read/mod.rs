//! Reads documents one at a time, so that no file need fit in memory.

mod audit;
mod brat;
mod columns;
mod detect;
mod folder;
mod foreign;
mod head;
mod html;
mod input;
mod json;
pub(crate) mod mail;
mod mail_head;
#[cfg(test)]
mod markup_tests;
mod muc;
mod overlap;
mod parser;
mod plain;
mod preview;
mod seen;
mod sgml;
mod source;
mod spans;
mod table;
mod used;
pub(crate) mod verbatim;
mod webanno;

use std::collections::VecDeque;
use std::path::Path;
use std::{fmt, io};

use super::{Format, LabelMap, Purpose, ReadOptions, Warnings};
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::files::audience;
use crate::text::Document;
use audit::FileAudit;
use folder::FileChooser;
pub(crate) use html::is_block;
use input::TextInput;
pub(crate) use json::{Answer, read_answer};
use parser::{FormatParser, ReadContext};
pub use seen::Seen;
pub use source::DocumentSource;
use used::UsedOptions;

/// Reads files, folders or a pipe a document at a time, in any format that Phraser knows. The first
/// error ends it.
///
/// ```
/// use phraser::{DocumentReader, Format, ReadOptions};
///
/// let options = ReadOptions::new().format(Format::Lines);
/// let mut lines = DocumentReader::texts(["corpora/story.txt"], &options)?;
/// assert_eq!(lines.next().unwrap()?.text(), "Ferry link to reopen after storm repairs");
/// # Ok::<(), phraser::Error>(())
/// ```
pub struct DocumentReader {
    sources: VecDeque<DocumentSource>,
    /// Read, and not yet given out.
    ahead: VecDeque<Result<Document>>,
    open: Option<(TextInput, Box<dyn FormatParser>)>,
    format: Option<Format>,
    /// Whether there is a folder or a second input, and so something to go on to after a bad file.
    has_many_files: bool,
    context: ReadContext,
    seen: Seen,
    audit: FileAudit,
    /// As the caller gave it.
    pub(crate) label_map: LabelMap,
    progress: Option<Box<dyn FnMut() + Send>>,
}

impl DocumentReader {
    /// Reads texts to be tagged. Their annotations are not looked at, so no fault in those matters.
    ///
    /// # Errors
    /// If a folder cannot be listed, or has no file to read. So it is with the four below.
    pub fn texts(
        sources: impl IntoIterator<Item = impl Into<DocumentSource>>,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::new(sources.into_iter().map(Into::into).collect(), options, Purpose::Text)
    }

    /// Reads the texts of a corpus that is likely to be annotated, without their marks. `options` are
    /// those of another input, so their field of text counts only if this one has no usual field.
    pub fn bare_texts(source: impl Into<DocumentSource>, options: &ReadOptions) -> Result<Self> {
        let source = source.into();
        let open = |options| Self::new(vec![source.clone()], &options, Purpose::BareText);
        let can_be_probed =
            matches!(&source, DocumentSource::Path(path) if path.is_file() || path.is_dir());
        let is_readable = |mut reader: Self| matches!(reader.next(), Some(Ok(_)));
        let needs_field =
            |_: &String| can_be_probed && !open(ReadOptions::new()).is_ok_and(is_readable);
        let field = options.field.clone().filter(needs_field);
        open(ReadOptions { field, skip_bad: options.skip_bad, ..ReadOptions::new() })
    }

    /// Reads texts with their gold annotations.
    pub fn annotations(
        sources: impl IntoIterator<Item = impl Into<DocumentSource>>,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::new(sources.into_iter().map(Into::into).collect(), options, Purpose::Annotations)
    }

    /// Reads spans for rules to patch: the annotations or, where there are none, a model's guesses.
    /// Labels are renamed, so that rules see the new names, but none is left out yet.
    pub fn spans(
        sources: impl IntoIterator<Item = impl Into<DocumentSource>>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut reader = Self::annotations(sources, options)?;
        reader.context.options.takes_predictions = true;
        reader.context.options.map.kept.clear();
        Ok(reader)
    }

    /// Reads another tool's output on the texts of a gold file, which `options` describe. What they say
    /// of that file's layout is set aside.
    pub fn predictions(
        sources: impl IntoIterator<Item = impl Into<DocumentSource>>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let options = ReadOptions {
            format: None,
            tag_column: None,
            field: None,
            offsets: Vec::new(),
            is_prediction: true,
            ..options.clone()
        };
        Self::annotations(sources, &options)
    }

    pub(crate) fn new(
        given: Vec<DocumentSource>,
        options: &ReadOptions,
        purpose: Purpose,
    ) -> Result<Self> {
        let mut chooser = FileChooser::new(&options.include)?;
        let mut has_many_files = given.len() > 1;
        let mut sources = VecDeque::new();
        for source in given {
            match source {
                DocumentSource::Path(path) if path.is_dir() => {
                    has_many_files = true;
                    audience::note_input(&path);
                    sources.extend(chooser.files(&path)?.into_iter().map(DocumentSource::Path));
                }
                _ => sources.push_back(source),
            }
        }
        // An output may be made before the last of them is opened.
        for source in &sources {
            source.note_audience();
        }
        let mut warnings = Warnings::default();
        chooser.report(!sources.is_empty(), &mut warnings)?;
        let mut options = options.clone();
        options.label_names = options.label_names.iter().map(|name| name.trim().into()).collect();
        let label_map = options.map.clone();
        let context = ReadContext { options, purpose, warnings, used: UsedOptions::default() };
        Ok(Self {
            sources,
            ahead: VecDeque::new(),
            open: None,
            format: None,
            has_many_files,
            context,
            seen: Seen::default(),
            audit: FileAudit::default(),
            label_map,
            progress: None,
        })
    }

    /// Passes over the files that are `unwanted`, and counts them under the warning `what`.
    pub fn leave_out(&mut self, what: &str, unwanted: impl Fn(&Path) -> bool) {
        self.sources.retain(|source| match source {
            DocumentSource::Path(path) if unwanted(path) => {
                self.context.warnings.add(what, path.display());
                false
            }
            _ => true,
        });
    }

    /// Calls `tick` for each document that is read.
    #[must_use]
    pub fn on_progress(self, tick: impl FnMut() + Send + 'static) -> Self {
        Self { progress: Some(Box::new(tick)), ..self }
    }

    /// What the input has held so far.
    pub fn seen(&self) -> &Seen {
        &self.seen
    }

    /// The format of the file that the last document came from.
    pub fn last_format(&self) -> Option<Format> {
        self.format
    }

    /// Whatever has been guessed, repaired or skipped, with a count and the first place of each.
    pub fn warnings(&self) -> Vec<Warning> {
        self.context.warnings.lines()
    }

    pub(crate) fn add_warnings(&mut self, more: &mut Warnings) {
        self.context.warnings.absorb(more);
    }

    /// The column or field that was named as holding the text.
    pub(crate) fn text_field(&self) -> Option<String> {
        self.context.options.field.clone()
    }

    /// The next document, unless it would have to wait for whoever writes to a pipe.
    pub(crate) fn next_at_hand(&mut self) -> Option<Result<Document>> {
        self.next_document(false)
    }

    fn next_document(&mut self, may_wait: bool) -> Option<Result<Document>> {
        if let Some(read) = self.ahead.pop_front() {
            return Some(read);
        }
        let outcome = self.read(may_wait);
        if outcome.is_err() {
            self.sources.clear();
            self.open = None;
        }
        outcome.transpose()
    }

    fn open(&mut self, source: DocumentSource) -> Result<(TextInput, Box<dyn FormatParser>)> {
        let mut format = self.context.options.format;
        let encoding = self.context.options.for_decoding();
        let mut input = match source {
            DocumentSource::Path(path) if brat::is_pair(&path, format, self.context.purpose) => {
                format = Some(Format::Brat);
                TextInput::open(&path.with_extension("ann"), encoding)?
            }
            DocumentSource::Text(_) => {
                format.get_or_insert(Format::Text);
                TextInput::of_source(source, encoding)?
            }
            _ => TextInput::of_source(source, encoding)?,
        };
        input.skip_long_lines(self.context.options.skip_bad);
        let found = detect::parser(format, &mut input, &mut self.context);
        let (format, parser) = found.map_err(|error| error.in_file(input.name()))?;
        self.format = Some(format);
        self.seen.note_format(format);
        self.audit = FileAudit::default();
        Ok((input, parser))
    }

    fn read(&mut self, may_wait: bool) -> Result<Option<Document>> {
        loop {
            let Some((input, parser)) = &mut self.open else {
                let next = self.sources.pop_front_if(|source| may_wait || !source.is_pipe());
                let Some(source) = next else { return Ok(None) };
                match self.open(source) {
                    Ok(open) => self.open = Some(open),
                    Err(error) => self.skip_file("skipped a file that cannot be read", error)?,
                }
                continue;
            };
            // Only the parsers of single lines can stop for want of text and go on later.
            let can_pause =
                matches!(self.format, Some(Format::Lines | Format::Jsonl | Format::Doccano));
            let must_pause = !may_wait && input.is_pipe();
            if must_pause && !can_pause {
                return Ok(None);
            }
            input.hold(must_pause);
            let outcome = parser.next(input, &mut self.context);
            input.report_guess(&mut self.context.warnings);
            match input.take_damage().map_or(outcome, Err) {
                Ok(Some(mut document)) => {
                    if self.context.purpose == Purpose::Annotations {
                        self.seen.note_labels(&document);
                    }
                    self.audit.count(&document);
                    if let Some(tick) = &mut self.progress {
                        tick();
                    }
                    self.context.options.map.apply_to_document(&mut document);
                    return Ok(Some(document));
                }
                Ok(None) => self.close()?,
                Err(error) if must_pause && error.kind() == input::HELD => return Ok(None),
                Err(error) => {
                    if let Err(error) = self.context.skip(error, input) {
                        self.open = None;
                        self.skip_file("skipped the rest of a file", error)?;
                    }
                }
            }
        }
    }

    /// Ends a file that was read to its end, and says what was odd about the whole of it.
    fn close(&mut self) -> Result<()> {
        let Some(((input, _), format)) = self.open.take().zip(self.format) else { return Ok(()) };
        let ReadContext { options, purpose, warnings, used } = &mut self.context;
        if *purpose == Purpose::Annotations {
            std::mem::take(&mut self.audit).report(format, input.name(), warnings);
        }
        if self.sources.is_empty() {
            used.report(options, *purpose, input.name(), warnings)?;
        }
        Ok(())
    }

    /// Counts a bad file if the user said to skip such, and otherwise hands its error back.
    fn skip_file(&mut self, what: &str, error: Error) -> Result<()> {
        // A mistyped path or flag is no fault of a file.
        let is_mistake =
            matches!(error.kind(), ErrorKind::Usage | ErrorKind::Io(io::ErrorKind::NotFound));
        if !self.context.options.skip_bad || !self.has_many_files || is_mistake {
            return Err(error);
        }
        self.context.warnings.add(what, error.to_string().lines().next().unwrap_or_default());
        Ok(())
    }
}

impl Iterator for DocumentReader {
    type Item = Result<Document>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_document(true)
    }
}

impl fmt::Debug for DocumentReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DocumentReader").field("sources", &self.sources).finish_non_exhaustive()
    }
}
