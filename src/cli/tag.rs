//! `phraser tag` and `phraser convert`.

use std::collections::HashMap;
use std::io::IsTerminal;
use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;

use super::common::{InputFlags, ModelFlags, ReadFlags, protect, threads};
use super::output_format::OutputFormat;
use super::{progress, warn};
use crate::corpus::write::{
    Brat, Conll, Conllu, Converted, Csv, Doccano, Highlighted, JsonArray, Jsonl, LabelStudio,
    Marked, Muc, Sink, Writer,
};
use crate::corpus::{DocumentReader, Purpose};
use crate::error::{Error, Result};
use crate::recognize::{Recognizer, stream};
use crate::render::html::Html;
use crate::text::{Abbreviations, Document, Entity, with_descendants};

#[derive(Args)]
#[command(next_help_heading = "Writing")]
pub(super) struct OutputFlags {
    /// The output's format [default: text on a terminal, else by the extension of -o, else jsonl]
    #[arg(long, value_name = "FORMAT")]
    to: Option<OutputFormat>,
    /// Write here, whole or not at all, instead of to standard output
    #[arg(long, short, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
}

/// What the writers need to know of a run.
#[derive(Default)]
pub(super) struct WriteSettings {
    /// Give a column file's lines back, each with one more column.
    appends: bool,
    /// Say so if the format leaves the text out.
    pub(super) warns_of_text: bool,
    has_confidence: bool,
    has_parts_and_links: bool,
    recognizer: Option<Recognizer>,
    /// The entities are the input's own annotations.
    is_conversion: bool,
    /// The input's fields that get a column in a table.
    fields: Vec<String>,
    text_field: Option<String>,
}

impl WriteSettings {
    pub(super) fn of(recognizer: &Recognizer) -> Self {
        Self {
            has_parts_and_links: recognizer.gives_children_or_links(),
            recognizer: Some(recognizer.clone()),
            ..Self::default()
        }
    }

    /// Asking loads the model, so only the formats that have tokens do.
    fn abbreviations(&self) -> Abbreviations {
        let own = self.recognizer.as_ref().map(|one| one.engine().abbreviations.clone());
        own.unwrap_or_default()
    }
}

impl OutputFlags {
    fn format(&self) -> Result<OutputFormat> {
        match (self.to, &self.output) {
            (Some(format), _) => Ok(format),
            (None, Some(path)) => OutputFormat::of_file(path),
            (None, None) if std::io::stdout().is_terminal() => Ok(OutputFormat::Text),
            (None, None) => Ok(OutputFormat::Jsonl),
        }
    }

    pub(super) fn open(&self, settings: WriteSettings) -> Result<(Box<dyn Writer>, Sink)> {
        self.open_as(self.format()?, settings)
    }

    fn open_as(
        &self,
        format: OutputFormat,
        settings: WriteSettings,
    ) -> Result<(Box<dyn Writer>, Sink)> {
        let has_colour = self.output.is_none()
            && anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never;
        let writer: Box<dyn Writer> = match format {
            OutputFormat::Jsonl => Box::new(Jsonl),
            OutputFormat::Json => Box::new(JsonArray),
            OutputFormat::Conll => Box::new(Conll {
                appends: settings.appends,
                abbreviations: settings.abbreviations(),
            }),
            OutputFormat::Conllu => Box::new(Conllu { abbreviations: settings.abbreviations() }),
            OutputFormat::Csv => Box::new(Csv {
                has_confidence: settings.has_confidence,
                has_parts_and_links: settings.has_parts_and_links,
                warns_of_text: settings.warns_of_text,
                fields: settings.fields,
                text_field: settings.text_field,
            }),
            OutputFormat::Marked => Box::new(Marked),
            OutputFormat::Muc => Box::new(Muc),
            OutputFormat::Brat => Box::new(Brat),
            OutputFormat::LabelStudio => Box::new(LabelStudio { is_gold: settings.is_conversion }),
            OutputFormat::Doccano => Box::new(Doccano),
            OutputFormat::Html => Box::new(Html),
            OutputFormat::Text => Box::new(Highlighted { has_colour }),
        };
        let sink = match (format, &self.output) {
            (OutputFormat::Brat, Some(folder)) => Sink::folder(folder)?,
            (OutputFormat::Brat, None) => {
                return Err(Error::usage("brat's format is a folder of files")
                    .with_cure("name a new folder with -o"));
            }
            (_, path) => Sink::new(path.as_deref())?,
        };
        Ok((if settings.is_conversion { Box::new(Converted(writer)) } else { writer }, sink))
    }

    fn write(
        &self,
        reader: &mut DocumentReader,
        mut settings: WriteSettings,
        threads: usize,
        find: &(dyn Fn(&mut Document) -> Result<Vec<Entity>> + Sync),
    ) -> Result<()> {
        let format = self.format()?;
        if format == OutputFormat::Csv {
            settings.fields = reader.plain_fields();
            settings.fields.retain(|field| Some(field) != settings.text_field.as_ref());
        }
        if settings.is_conversion && !format.can_be_unannotated() && reader.lacks_annotations() {
            warn(reader.warnings().lines());
            return Err(Error::input(
                "the input has no annotations, and this format cannot say so",
            )
            .with_cure("convert it to jsonl; `tag --model none` writes it as having no entities"));
        }
        let (writer, sink) = self.open_as(format, settings)?;
        // A bar and the output cannot share a terminal.
        let bar = (std::io::stderr().is_terminal()
            && (self.output.is_some() || !std::io::stdout().is_terminal()))
        .then(progress::reporter);
        let outcome = stream(reader, find, &*writer, sink, threads, &move |done| {
            if let Some(bar) = &bar {
                bar("documents", done, None);
            }
        });
        warn(reader.warnings().lines());
        outcome
    }
}

#[derive(Args)]
pub(super) struct TagCommand {
    #[command(flatten)]
    input: InputFlags,
    /// Give each entity a confidence, from 0 to 1
    #[arg(long)]
    confidence: bool,
    /// Leave out entities with a lower confidence
    #[arg(long, value_name = "P")]
    min_confidence: Option<f32>,
    /// Start from the input's own spans, and run the rules over them; the model is then none unless named
    #[arg(long)]
    keep_spans: bool,
    /// The number of threads; the output stays in the input's order [default: all cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<u16>>,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl TagCommand {
    pub(super) fn tag(self) -> Result<()> {
        let mut recognizer = self.model.load_with(self.keep_spans, &[])?;
        protect(
            self.output.output.as_deref(),
            self.input.paths.iter().chain(self.model.files_read(&recognizer)),
        )?;
        self.model.warn_of_idle_pos(&recognizer);
        let has_confidence = self.confidence || self.min_confidence.is_some();
        if has_confidence {
            recognizer = recognizer.with_confidence(self.min_confidence.unwrap_or(0.0))?;
        }
        let mut options = self.read.options();
        let mut map = self.read.label_map();
        // Given spans are renamed on the way in, so that rules see the new names. Others are on the way out.
        options.map.kept.clear();
        options.takes_predictions = true;
        if self.keep_spans {
            map.renamed.clear();
        } else if !map.renamed.is_empty() || !map.kept.is_empty() {
            self.read.warn_of_unmatched_labels(&recognizer.labels(), &map);
        }
        let purpose = if self.keep_spans { Purpose::Annotations } else { Purpose::Text };
        let mut reader = self.input.reader(&options, purpose)?;
        let mut settings =
            WriteSettings { appends: true, has_confidence, ..WriteSettings::of(&recognizer) };
        settings.has_parts_and_links |= self.keep_spans;
        settings.text_field = options.field;
        self.output.write(&mut reader, settings, threads(self.jobs), &|document| {
            recognizer.check_parts_of_speech(document.has_parts_of_speech())?;
            let mut entities = if self.keep_spans {
                let mut patched = recognizer.patch(document);
                restore_fields(&mut patched, &document.entities);
                patched
            } else {
                recognizer.find_in(document)
            };
            document.optional.clear();
            map.apply(&mut entities);
            Ok(entities)
        })?;
        self.read.note(&reader);
        self.read.warn_of_idle_layout();
        if self.keep_spans {
            self.read.warn_if_no_spans_to_keep();
            self.read.warn_of_unmatched_labels(&recognizer.labels(), &map);
        }
        Ok(())
    }
}

/// Gives each of `found` the other fields of the `given` span with its bounds.
fn restore_fields(found: &mut [Entity], given: &[Entity]) {
    let with_fields = with_descendants(given).filter(|entity| entity.others.is_some());
    let mut by_range: HashMap<_, Vec<&Entity>> = HashMap::new();
    for entity in with_fields {
        by_range.entry(entity.range()).or_default().push(entity);
    }
    let mut pending = Vec::from_iter(found);
    while let Some(entity) = pending.pop() {
        if let Some(alike) = by_range.get(&entity.range).filter(|_| entity.others.is_none()) {
            let same = alike.iter().find(|old| old.label == entity.label);
            entity.others.clone_from(&same.unwrap_or(&alike[0]).others);
        }
        pending.extend(&mut entity.children);
    }
}

#[derive(Args)]
pub(super) struct Convert {
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Convert {
    pub(super) fn convert(self) -> Result<()> {
        protect(self.output.output.as_deref(), &self.input.paths)?;
        let mut reader = self.input.reader(&self.read.options(), Purpose::Annotations)?;
        self.output.write(
            &mut reader,
            WriteSettings {
                warns_of_text: true,
                has_parts_and_links: true,
                is_conversion: true,
                text_field: self.read.options().field,
                ..WriteSettings::default()
            },
            1,
            &|document| Ok(std::mem::take(&mut document.entities)),
        )?;
        self.read.note(&reader);
        self.read.warn_of_idle();
        Ok(())
    }
}
