//! Reads documents one at a time, so that no file need fit in memory.

mod brat;
mod columns;
mod detect;
mod input;
mod json;
mod muc;
mod parser;
mod plain;
mod sgml;
mod spans;
mod table;

use std::collections::VecDeque;

use std::io::{self, Cursor};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{Format, Purpose, ReadOptions, Warnings};
use crate::error::{Error, Result};
use crate::text::Document;
use input::TextInput;
use parser::{FormatParser, ReadContext};

/// Where documents come from.
#[derive(Clone, Debug)]
pub(crate) enum DocumentSource {
    /// A file or a folder.
    Path(PathBuf),
    StandardInput,
    /// Plain text, unless the options name a format.
    Text(String),
}

pub(crate) struct DocumentReader {
    sources: VecDeque<DocumentSource>,
    open: Option<(TextInput, Box<dyn FormatParser>)>,
    format: Option<Format>,
    context: ReadContext,
}

impl DocumentReader {
    pub(crate) fn new(
        given: Vec<DocumentSource>,
        options: &ReadOptions,
        purpose: Purpose,
    ) -> Result<Self> {
        let mut sources = VecDeque::new();
        for source in given {
            match source {
                DocumentSource::Path(path) if path.is_dir() => {
                    sources.extend(files_in(&path)?.into_iter().map(DocumentSource::Path));
                }
                _ => sources.push_back(source),
            }
        }
        let context =
            ReadContext { options: options.clone(), purpose, warnings: Warnings::default() };
        Ok(Self { sources, open: None, format: None, context })
    }

    /// The format of the file that the last document came from.
    pub(crate) fn last_format(&self) -> Option<Format> {
        self.format
    }

    pub(crate) fn warnings(&mut self) -> &mut Warnings {
        &mut self.context.warnings
    }

    /// Whether the next document may have to wait for whoever writes to a pipe.
    pub(crate) fn may_wait(&self) -> bool {
        self.open.as_ref().is_some_and(|(input, _)| input.is_drained())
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
                TextInput::new("<stdin>", Box::new(io::stdin()), encoding)?
            }
            DocumentSource::Text(text) => {
                format.get_or_insert(Format::Text);
                TextInput::new("<text>", Box::new(Cursor::new(text)), Some("utf-8"))?
            }
        };
        let found = detect::parser(format, &mut input, &mut self.context);
        let (format, parser) = found.map_err(|error| error.in_file(input.name()))?;
        self.format = Some(format);
        Ok((input, parser))
    }

    fn read(&mut self) -> Result<Option<Document>> {
        loop {
            let Some((input, parser)) = &mut self.open else {
                let Some(source) = self.sources.pop_front() else { return Ok(None) };
                self.open = Some(self.open(source)?);
                continue;
            };
            let outcome = parser.next(input, &mut self.context);
            input.report_guess(&mut self.context.warnings);
            match outcome {
                Ok(Some(mut document)) => {
                    self.context.options.map.apply_to_document(&mut document);
                    return Ok(Some(document));
                }
                Ok(None) => self.open = None,
                Err(error) => self.context.skip(error, input)?,
            }
        }
    }
}

impl Iterator for DocumentReader {
    type Item = Result<Document>;

    fn next(&mut self) -> Option<Self::Item> {
        let outcome = self.read();
        if outcome.is_err() {
            self.sources.clear();
            self.open = None;
        }
        outcome.transpose()
    }
}

/// The files under `folder` in order of name, but for hidden ones. A brat pair counts once.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let is_shown = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let mut files = Vec::new();
    for entry in WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_shown) {
        let entry = entry.map_err(|error| {
            Error::io("read the folder", &error.into()).in_file(folder.display())
        })?;
        if entry.path().is_file() && !brat::is_companion(entry.path()) {
            files.push(entry.into_path());
        }
    }
    if files.is_empty() {
        let error = Error::input("the folder holds no files").in_file(folder.display());
        return Err(error.with_cure("check the path; hidden files are not read"));
    }
    Ok(files)
}
