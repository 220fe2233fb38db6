//! `phraser select`.

use std::num::NonZero;
use std::path::{Path, PathBuf};

use clap::Args;
use itertools::Itertools;

use super::common::{InputFlags, ModelFlags, ReadFlags, protect, source, threads};
use super::tag::{OutputFlags, WriteSettings};
use super::{progress, warn};
use crate::corpus::write::Written;
use crate::corpus::{DocumentReader, Format, Purpose, ReadOptions};
use crate::error::{Error, Result, counted};
use crate::recognize::Recognizer;
use crate::select::{Selected, Selector, Unit};

#[derive(Args)]
pub(super) struct Select {
    #[command(flatten)]
    input: InputFlags,
    /// How many to choose; the best comes first
    #[arg(long, short = 'n', value_name = "N", default_value = "50")]
    count: NonZero<usize>,
    /// What to choose
    #[arg(long, value_name = "UNIT", default_value = "sentence")]
    unit: Unit,
    /// Text that is annotated already, or kept for scoring: leave it out, and its near copies; repeatable
    #[arg(long, value_name = "CORPUS")]
    exclude: Vec<PathBuf>,
    /// The number of threads, which does not change the choice [default: all cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<u16>>,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Select {
    pub(super) fn select(self) -> Result<()> {
        let recognizer = self.model.load()?;
        let inputs = self.input.paths.iter().chain(&self.exclude);
        protect(self.output.output.as_deref(), inputs.chain(self.model.files_read(&recognizer)))?;
        self.model.warn_of_idle_pos(&recognizer);
        let mut settings = WriteSettings::of(&recognizer);
        settings.warns_of_text = true;
        let (writer, mut sink) = self.output.open(settings)?;

        let chosen = self.choose(&recognizer)?;
        if chosen.len() < self.count.get() {
            let unit = if self.unit == Unit::Sentence { "sentence" } else { "document" };
            let found = counted(chosen.len(), unit);
            warn([format!(
                "the input has only {found}, apart from near copies and what is excluded"
            )]);
        }
        let map = self.read.label_map();
        self.read.warn_of_idle_with(&recognizer.labels(), &map);
        let mut written = Written::default();
        for selected in chosen {
            let mut document = selected.into_document();
            let mut entities = std::mem::take(&mut document.entities);
            map.apply(&mut entities);
            writer.write(&document, &entities, &mut written);
        }
        warn(written.warnings.lines());
        sink.write(writer.header().as_bytes())?;
        sink.push(&*writer, &mut written)?;
        sink.write(writer.footer().as_bytes())?;
        sink.commit()
    }

    fn choose(&self, recognizer: &Recognizer) -> Result<Vec<Selected>> {
        let threads = threads(self.jobs);
        let selector = self.exclude(Selector::new(recognizer).unit(self.unit).jobs(threads))?;
        let mut reader = self.input.reader(&self.read.options(), Purpose::Text)?;
        let report = progress::reporter();
        let pool = reader.by_ref().enumerate().map(|(index, document)| {
            report("documents", index, None);
            let document = document?;
            recognizer.check_parts_of_speech(document.has_parts_of_speech())?;
            Ok::<_, Error>(document)
        });
        let chosen = selector.try_select(pool, self.count.get());
        drop(report);
        warn(reader.warnings().lines());
        self.read.note(&reader);
        chosen
    }

    fn exclude(&self, mut selector: Selector) -> Result<Selector> {
        let flags = self.read.options();
        for path in &self.exclude {
            // What the flags say of the input's layout may or may not hold of an annotated file.
            let mut options = ReadOptions::default();
            if flags.field.is_some() && !has_usual_layout(path) {
                options.field.clone_from(&flags.field);
            }
            // Text to be tagged is taken for marked text only by its extension.
            if path.is_file() && first_format(path, Purpose::Annotations) == Some(Format::Marked) {
                options.format = Some(Format::Marked);
            }
            options.skip_bad = flags.skip_bad;
            let mut reader = DocumentReader::new(vec![source(path)], &options, Purpose::Text)?;
            selector = reader.by_ref().process_results(|documents| selector.exclude(documents))?;
            warn(reader.warnings().lines());
        }
        Ok(selector)
    }
}

/// Whether the first document at `path` can be read with no flags. A pipe can be read only once, so it passes.
fn has_usual_layout(path: &Path) -> bool {
    (!path.is_file() && !path.is_dir()) || first_format(path, Purpose::Text).is_some()
}

/// The format of the first document at `path`, if that can be read with no flags.
fn first_format(path: &Path, purpose: Purpose) -> Option<Format> {
    let mut reader =
        DocumentReader::new(vec![source(path)], &ReadOptions::default(), purpose).ok()?;
    reader.next()?.ok()?;
    reader.last_format()
}
