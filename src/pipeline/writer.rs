//! Writes documents in a chosen format.

use std::fmt;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::output_format::OutputFormat;
use crate::corpus::Warnings;
use crate::corpus::write::{
    Brat, Conll, Conllu, Csv, Doccano, Highlighted, JsonArray, Jsonl, LabelStudio, Marked, Muc,
    Sink, Writer, Written,
};
use crate::error::{Error, Result, Warning};
use crate::recognize::Recognizer;
use crate::render::html::Html;
use crate::text::Document;

/// Where documents are written, and in what format.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(next_help_heading = "Writing"))]
pub struct WriteOptions {
    /// The output's format [default: text on a terminal, else by the file's extension, else jsonl]
    #[cfg_attr(feature = "cli", arg(long, value_name = "FORMAT"))]
    to: Option<OutputFormat>,
    /// Write here, whole or not at all, instead of to standard output
    #[cfg_attr(feature = "cli", arg(long, short, value_name = "FILE"))]
    output: Option<PathBuf>,
    #[cfg_attr(feature = "cli", arg(skip))]
    colour: bool,
}

impl WriteOptions {
    /// Writes to standard output: highlighted text on a terminal, and otherwise JSONL.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes to a file, whose extension chooses the format. For brat it is a new folder.
    #[must_use]
    pub fn output(self, path: impl Into<PathBuf>) -> Self {
        Self { output: Some(path.into()), ..self }
    }

    /// Names the format.
    #[must_use]
    pub fn to(self, format: OutputFormat) -> Self {
        Self { to: Some(format), ..self }
    }

    /// Whether highlighted text has a terminal's colours.
    #[must_use]
    pub fn colour(self, colour: bool) -> Self {
        Self { colour, ..self }
    }

    /// The file that is written, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    /// The warnings are of an extension that names no format.
    pub(super) fn format(&self, warnings: &mut Warnings) -> Result<OutputFormat> {
        match (self.to, &self.output) {
            (Some(format), _) => Ok(format),
            (None, Some(path)) => OutputFormat::of_file(path, warnings),
            (None, None) if std::io::stdout().is_terminal() => Ok(OutputFormat::Text),
            (None, None) => Ok(OutputFormat::Jsonl),
        }
    }
}

/// What the formats need to know of a run.
#[derive(Default)]
pub(super) struct Contents<'a> {
    /// What found the entities. With none, they are a corpus's annotations.
    pub(super) recognizer: Option<&'a Recognizer>,
    /// Whether this is the input, tagged: a column file gets one more column, and a table needs no text.
    pub(super) is_tagged_input: bool,
    /// Whether some entities are the input's own, which may have children and links.
    pub(super) has_given_spans: bool,
    /// The input's fields that get a column in a table.
    pub(super) fields: Vec<String>,
    pub(super) text_field: Option<String>,
}

/// Writes documents one at a time. A file appears only when it is [finished](Self::finish).
///
/// ```
/// use phraser::{Document, DocumentWriter, WriteOptions};
///
/// let folder = tempfile::tempdir().unwrap();
/// let path = folder.path().join("places.conll");
/// let mut writer = DocumentWriter::new(&WriteOptions::new().output(&path))?;
/// writer.write(&Document::new("To Oslo").with_entity(3..7, "LOC")?)?;
/// writer.finish()?;
/// assert!(std::fs::read_to_string(path).unwrap().contains("B-LOC"));
/// # Ok::<(), phraser::Error>(())
/// ```
pub struct DocumentWriter {
    pub(super) format: Box<dyn Writer>,
    pub(super) sink: Sink,
    pub(super) warnings: Warnings,
}

impl DocumentWriter {
    /// For a corpus's annotations.
    ///
    /// # Errors
    /// Here and below, if the output cannot be written.
    pub fn new(options: &WriteOptions) -> Result<Self> {
        Self::open(options, Contents { has_given_spans: true, ..Contents::default() })
    }

    /// For what `recognizer` has found. An annotation tool then takes the entities as predictions.
    pub fn for_findings(options: &WriteOptions, recognizer: &Recognizer) -> Result<Self> {
        Self::open(options, Contents { recognizer: Some(recognizer), ..Contents::default() })
    }

    pub(super) fn open(options: &WriteOptions, contents: Contents<'_>) -> Result<Self> {
        let mut warnings = Warnings::default();
        let format = options.format(&mut warnings)?;
        let mut sink = match (format, options.path()) {
            (OutputFormat::Brat, Some(folder)) => Sink::folder(folder)?,
            (OutputFormat::Brat, None) => {
                return Err(Error::usage("brat's format is a folder of files")
                    .with_cure("give <opt:output> a new folder"));
            }
            (_, path) => Sink::new(path)?,
        };
        // Highlighted text shows the input's codes itself, and has colours of its own.
        sink.shows_codes &= format != OutputFormat::Text;
        let format = writer_of(format, contents, options.colour);
        sink.write(format.header().as_bytes())?;
        Ok(Self { format, sink, warnings })
    }

    /// Writes a document with its entities.
    pub fn write(&mut self, document: &Document) -> Result<()> {
        let mut written = Written::default();
        self.format.write_annotations(document, &mut written);
        self.warnings.absorb(&mut written.warnings);
        self.sink.push(&*self.format, &mut written)
    }

    /// Ends the output, and returns a count of whatever its format could not hold.
    pub fn finish(mut self) -> Result<Vec<Warning>> {
        self.sink.write(self.format.footer().as_bytes())?;
        self.sink.commit()?;
        Ok(self.warnings.lines())
    }
}

fn writer_of(format: OutputFormat, contents: Contents<'_>, has_colour: bool) -> Box<dyn Writer> {
    let Contents { recognizer, is_tagged_input, has_given_spans, fields, text_field } = contents;
    // Asking loads the model, so only the formats that have tokens do.
    let abbreviations =
        || recognizer.map(|one| one.engine().abbreviations.clone()).unwrap_or_default();
    match format {
        OutputFormat::Jsonl => Box::new(Jsonl),
        OutputFormat::Json => Box::new(JsonArray),
        OutputFormat::Conll => {
            Box::new(Conll { appends: is_tagged_input, abbreviations: abbreviations() })
        }
        OutputFormat::Conllu => Box::new(Conllu { abbreviations: abbreviations() }),
        OutputFormat::Csv => Box::new(Csv {
            has_confidence: recognizer.is_some_and(|one| one.least_confidence.is_some()),
            has_values: recognizer.is_some_and(|one| one.valuing.is_on()),
            has_row_per_group: recognizer.is_some_and(|one| one.gives_groups),
            has_parts_and_links: has_given_spans
                || recognizer.is_some_and(Recognizer::gives_children_or_links),
            warns_of_text: !is_tagged_input,
            fields,
            text_field,
        }),
        OutputFormat::Marked => Box::new(Marked),
        OutputFormat::Muc => Box::new(Muc),
        OutputFormat::Brat => Box::new(Brat),
        OutputFormat::LabelStudio => Box::new(LabelStudio { is_gold: recognizer.is_none() }),
        OutputFormat::Doccano => Box::new(Doccano),
        OutputFormat::Html => Box::new(Html),
        OutputFormat::Text => Box::new(Highlighted { has_colour }),
    }
}

impl fmt::Debug for DocumentWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DocumentWriter").finish_non_exhaustive()
    }
}
