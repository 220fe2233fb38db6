//! Reads documents one at a time, so that no file need fit in memory.

mod audit;
mod brat;
mod columns;
mod detect;
mod flags;
mod folder;
mod foreign;
mod gzip;
mod head;
mod html;
mod input;
mod json;
#[cfg(test)]
mod markup_tests;
mod muc;
mod overlap;
mod parser;
mod plain;
mod preview;
mod seen;
mod sgml;
mod spans;
mod table;
mod webanno;

use std::collections::VecDeque;
use std::io;
use std::path::{Path, PathBuf};

use super::{Format, Purpose, ReadOptions, Warnings};
use crate::error::{Error, ErrorKind, Result};
use crate::files::audience;
use crate::text::Document;
use audit::FileAudit;
use flags::UsedFlags;
use folder::FileChooser;
use input::TextInput;
use parser::{FormatParser, ReadContext};
pub(crate) use seen::Seen;

/// Where documents come from.
#[derive(Clone, Debug)]
pub(crate) enum DocumentSource {
    /// A file or a folder.
    Path(PathBuf),
    StandardInput,
    /// Plain text, unless the options name a format.
    Text(String),
}

impl DocumentSource {
    fn note_audience(&self) {
        match self {
            Self::Path(path) => {
                audience::note_input(path);
                if brat::has_extension(path, "ann") {
                    audience::note_input(&path.with_extension("txt"));
                } else if brat::is_companion(path) {
                    audience::note_input(&path.with_extension("ann"));
                }
            }
            Self::StandardInput => audience::note_input(Path::new("/dev/stdin")),
            Self::Text(_) => {}
        }
    }

    /// Whether opening or reading it may have to wait for another program.
    fn is_pipe(&self) -> bool {
        match self {
            Self::Path(path) => !path.is_file(),
            Self::StandardInput => true,
            Self::Text(_) => false,
        }
    }
}

pub(crate) struct DocumentReader {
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
}

impl DocumentReader {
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
        let context =
            ReadContext { options: options.clone(), purpose, warnings, used: UsedFlags::default() };
        Ok(Self {
            sources,
            ahead: VecDeque::new(),
            open: None,
            format: None,
            has_many_files,
            context,
            seen: Seen::default(),
            audit: FileAudit::default(),
        })
    }

    /// Passes over the files that are `unwanted`, and counts them under the warning `what`.
    pub(crate) fn leave_out(&mut self, what: &str, unwanted: impl Fn(&Path) -> bool) {
        self.sources.retain(|source| match source {
            DocumentSource::Path(path) if unwanted(path) => {
                self.context.warnings.add(what, path.display());
                false
            }
            _ => true,
        });
    }

    pub(crate) fn seen(&self) -> &Seen {
        &self.seen
    }

    /// The format of the file that the last document came from.
    pub(crate) fn last_format(&self) -> Option<Format> {
        self.format
    }

    pub(crate) fn warnings(&mut self) -> &mut Warnings {
        &mut self.context.warnings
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
        let encoding = self.context.options.encoding.as_deref();
        let mut input = match source {
            DocumentSource::Path(path) if brat::is_pair(&path, format, self.context.purpose) => {
                format = Some(Format::Brat);
                TextInput::open(&path.with_extension("ann"), encoding)?
            }
            DocumentSource::Path(path) => TextInput::open(&path, encoding)?,
            DocumentSource::StandardInput => {
                TextInput::new("<stdin>", Box::new(io::stdin()), encoding)?.piped(true)
            }
            DocumentSource::Text(text) => {
                format.get_or_insert(Format::Text);
                TextInput::of_text("<text>", text)
            }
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
