//! Cuts files into records and keeps every character, for a job that writes the same files back.

mod layout;
mod rows;

use std::collections::VecDeque;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, X_USER_DEFINED};

pub(crate) use layout::Shape;
pub(crate) use rows::{Table, cells};

use super::DocumentSource;
use super::folder::FileChooser;
use super::input::TextInput;
use crate::corpus::{ReadOptions, Warnings};
use crate::error::{Error, ErrorKind, Result};
use crate::files::audience;
use layout::Layout;

pub(crate) struct InputFile {
    /// As messages give it.
    pub(crate) name: String,
    /// Its folders and its own name, in an output that is a folder.
    pub(crate) inner_path: Vec<String>,
    /// The encoding that its byte-order mark is in.
    pub(crate) marked: Option<&'static Encoding>,
    /// Whether it was given as a string, and is no file.
    is_typed: bool,
}

/// A stretch of a file. One after another, they are the whole of it.
pub(crate) struct Verbatim {
    /// A mail has a character for each byte, since each of its parts has its own encoding.
    pub(crate) text: String,
    pub(crate) encoding: &'static Encoding,
    pub(crate) shape: Shape,
    pub(crate) file: Arc<InputFile>,
    pub(crate) line: usize,
    pub(crate) opens_file: bool,
    /// A string from a command line lacks the line end that output should have.
    pub(crate) ends_typed_text: bool,
    /// Why some of the text was lost.
    pub(crate) damage: Option<Error>,
}

struct Open {
    input: TextInput,
    layout: Layout,
    file: Arc<InputFile>,
    has_started: bool,
}

pub(crate) struct VerbatimReader {
    sources: VecDeque<(DocumentSource, PathBuf)>,
    open: Option<Open>,
    options: ReadOptions,
    has_many_files: bool,
    pub(crate) warnings: Warnings,
}

impl VerbatimReader {
    pub(crate) fn new(given: &[DocumentSource], options: &ReadOptions) -> Result<Self> {
        let mut chooser = FileChooser::new(&options.include)?;
        let mut sources = VecDeque::new();
        let mut has_many_files = given.len() > 1;
        for source in given {
            let DocumentSource::Path(path) = source else {
                sources.push_back((source.clone(), "input".into()));
                continue;
            };
            let name = Path::new(path.file_name().unwrap_or("input".as_ref()));
            if !path.is_dir() {
                sources.push_back((source.clone(), name.into()));
                continue;
            }
            has_many_files = true;
            audience::note_input(path);
            for file in chooser.files(path)? {
                let inner = file.strip_prefix(path).unwrap_or(name);
                let inner = if given.len() > 1 { name.join(inner) } else { inner.into() };
                sources.push_back((DocumentSource::Path(file), inner));
            }
        }
        for (source, _) in &sources {
            source.note_audience();
        }
        let mut warnings = Warnings::default();
        chooser.report(!sources.is_empty(), &mut warnings)?;
        Ok(Self { sources, open: None, options: options.clone(), has_many_files, warnings })
    }

    /// Whether the next record may have to wait for whoever writes to a pipe.
    pub(crate) fn may_wait(&self) -> bool {
        self.open
            .as_ref()
            .is_some_and(|Open { input, .. }| input.is_pipe() && !input.pending().contains('\n'))
    }

    /// An error ends the reading.
    pub(crate) fn next(&mut self) -> Result<Option<Verbatim>> {
        loop {
            let (outcome, what) = if self.open.is_some() {
                (self.read(), "skipped the rest of a file")
            } else if let Some((source, inner)) = self.sources.pop_front() {
                (self.open(source, &inner).map(|()| None), "skipped a file that cannot be read")
            } else {
                return Ok(None);
            };
            let error = match outcome {
                Ok(None) => continue,
                Ok(record) => return Ok(record),
                Err(error) => error,
            };
            self.open = None;
            let is_mistake =
                matches!(error.kind(), ErrorKind::Usage | ErrorKind::Io(io::ErrorKind::NotFound));
            if !self.options.skip_bad || !self.has_many_files || is_mistake {
                self.sources.clear();
                return Err(error);
            }
            self.warnings.add(what, error.to_string().lines().next().unwrap_or_default());
        }
    }

    fn open(&mut self, source: DocumentSource, inner: &Path) -> Result<()> {
        let is_typed = matches!(source, DocumentSource::Text(_));
        let mut input = TextInput::of_source(source, self.options.for_decoding())?;
        let layout = Layout::find(&mut input, &self.options, is_typed);
        let layout = layout.map_err(|error| error.in_file(input.name()))?;
        let file = InputFile {
            name: input.name().into(),
            inner_path: inner.iter().map(|name| name.to_string_lossy().into()).collect(),
            marked: input.has_byte_order_mark().then(|| input.encoding()),
            is_typed,
        };
        self.open = Some(Open { input, layout, file: file.into(), has_started: false });
        Ok(())
    }

    fn read(&mut self) -> Result<Option<Verbatim>> {
        let Some(Open { input, layout, file, has_started }) = &mut self.open else {
            return Ok(None);
        };
        let line = input.line();
        let opens_file = !std::mem::replace(has_started, true);
        let next = layout.next(input).map_err(|error| error.in_file(input.name()))?;
        input.report_guess(&mut self.warnings);
        // An empty file is written too.
        let Some((text, shape)) = next.or(opens_file.then(|| (String::new(), Shape::Syntax)))
        else {
            self.open = None;
            return Ok(None);
        };
        let encoding = if matches!(shape, Shape::Mail) { X_USER_DEFINED } else { input.encoding() };
        let ends_typed_text = file.is_typed && input.pending().is_empty();
        let file = Arc::clone(file);
        let damage = input.take_damage();
        Ok(Some(Verbatim {
            text,
            encoding,
            shape,
            file,
            line,
            opens_file,
            ends_typed_text,
            damage,
        }))
    }
}
