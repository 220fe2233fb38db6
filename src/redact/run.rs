//! Redacts files and folders.

use std::path::Path;

use super::decoded::apply;
use super::mapping::Entry;
use super::output::Output;
use super::part::{count_attachments, fields};
use super::placeholder::Numbering;
use super::redactor::{Prepared, Redactor};
use super::rewrite::rewrite;
use super::room::{BYTES_TO_REDACT, check_texts, checked_parts};
use super::summary::RedactionSummary;
use crate::corpus::verbatim::{Shape, Verbatim, VerbatimReader};
use crate::corpus::{DocumentSource, Format, ReadOptions};
use crate::error::{Error, Result, without_effect};
use crate::files::output::OutputFile;

const MOST_NAMED_FIELDS: usize = 50;
/// Stands for the fields that are too many to name, or whose names may be data.
const OTHER_FIELDS: &str = "…";

/// Which of the named fields a record has, and which others it has.
#[derive(Default)]
struct Choice {
    met: Vec<usize>,
    passed_over: Vec<String>,
}

impl Redactor {
    /// Writes the same files, less their personal data, to `output` or else to standard output. For a
    /// folder or several files, `output` is a new folder. The result is the same on any number of threads.
    ///
    /// With a `mapping`, the originals go to that file, and numbers run on from record to record.
    ///
    /// # Errors
    /// If reading or writing fails, a record is bad, or a file would take the place of an input. No
    /// file is then written.
    pub fn redact_files(
        &self,
        sources: impl IntoIterator<Item = impl Into<DocumentSource>>,
        output: Option<&Path>,
        mapping: Option<&Path>,
    ) -> Result<RedactionSummary> {
        let sources: Vec<DocumentSource> = sources.into_iter().map(Into::into).collect();
        let read = self.options.read_options();
        let reader = VerbatimReader::new(&sources, &read)?;
        let mut output = Output::open(&sources, output, self.options.key_file.as_deref(), mapping)?;
        let mut run = Run::new(self, mapping.map(OutputFile::create_private).transpose()?);
        run.note(&Entry::FIRST)?;
        let has_names = output.is_folder();
        let prepare = |record: &Verbatim| {
            let names =
                if has_names && record.opens_file { &record.file.inner_path[..] } else { &[] };
            let parts = checked_parts(&record.text, &record.shape, BYTES_TO_REDACT)?;
            check_texts(&self.finder.recognizer, &parts)?;
            let mut prepared = self.prepare(parts, names);
            let choice = self.choose_fields(&mut prepared, &record.shape)?;
            Ok((prepared, choice))
        };
        let finish = |record: &Verbatim, (prepared, choice), output: &mut Output| {
            run.count(record, &prepared, choice);
            run.write(record, &prepared, output)
        };
        let warnings =
            rewrite(reader, &mut output, self.options.jobs, read.skip_bad, prepare, finish)?;
        run.summary.warnings = warnings;
        run.check_fields()?;
        run.mapping.map_or(Ok(()), OutputFile::commit)?;
        output.commit()?;
        Ok(run.summary)
    }

    /// One JSON value, redacted as a record of a file is. Numbers count from 1.
    ///
    /// # Errors
    /// If it is not valid JSON, or would take over 1.5 GiB of memory.
    pub fn redact_json(&self, record: &str) -> Result<String> {
        let shape = Shape::Json { is_in_array: false };
        let parts = checked_parts(record, &shape, BYTES_TO_REDACT)?;
        check_texts(&self.finder.recognizer, &parts)?;
        let mut prepared = self.prepare(parts, &[]);
        self.choose_fields(&mut prepared, &shape)?;
        Ok(self.finish(record, &prepared, None, false).text)
    }

    /// What `redact_files` writes for a file that holds `records`, on the caller's thread. `goes_on` is
    /// asked before each record.
    pub(crate) fn redact_records(
        &self,
        records: String,
        format: Format,
        goes_on: impl Fn() -> Result<()>,
    ) -> Result<String> {
        let mut redacted = String::with_capacity(records.len());
        let read = ReadOptions::new().format(format);
        let mut reader = VerbatimReader::new(&[DocumentSource::Text(records)], &read)?;
        let mut run = Run::new(self, None);
        while let Some(record) = reader.next()? {
            goes_on()?;
            // Their cures are options for files.
            let placed = |error: Error| Error::input(error.cause()).at_line(record.line);
            let parts =
                checked_parts(&record.text, &record.shape, BYTES_TO_REDACT).map_err(placed)?;
            check_texts(&self.finder.recognizer, &parts).map_err(placed)?;
            let mut prepared = self.prepare(parts, &[]);
            let choice = self.choose_fields(&mut prepared, &record.shape)?;
            run.count(&record, &prepared, choice);
            redacted += &self.finish(&record.text, &prepared, None, false).text;
        }
        run.check_fields()?;
        Ok(redacted)
    }

    /// Forgets the items in the fields that were not named. They have served as evidence.
    fn choose_fields(&self, prepared: &mut Prepared, shape: &Shape) -> Result<Choice> {
        let mut choice = Choice::default();
        if self.options.field.is_empty() {
            return Ok(choice);
        }
        let dotted = |path: &str| format!(".{}.", path.trim().to_lowercase());
        let wanted: Vec<String> = self.options.field.iter().map(|name| dotted(name)).collect();
        let mut is_chosen = Vec::new();
        for (_, field) in fields(&prepared.parts) {
            let path = dotted(&field.path);
            let count = choice.met.len();
            choice.met.extend((0..wanted.len()).filter(|&index| path.contains(&wanted[index])));
            is_chosen.push(field.path.is_empty() || choice.met.len() > count);
            if is_chosen.last() == Some(&false) {
                choice.passed_over.push(shown_name(&field.path, shape));
            }
        }
        if let Shape::Row(table) = shape {
            let has = |name: &String| table.columns.iter().any(|own| dotted(own).contains(name));
            choice.met.extend((0..wanted.len()).filter(|&index| has(&wanted[index])));
            // Standard output cannot be taken back, so this must not wait for the end.
            if choice.met.is_empty() && !table.columns.is_empty() {
                return Err(no_such_field(&self.options.field[0]));
            }
        }
        let found = &mut prepared.found;
        found.items.retain(|item| is_chosen[item.field] || found.groups[item.group].is_literal);
        Ok(choice)
    }
}

/// A key of JSON may be data, and the log must hold none.
fn shown_name(path: &str, shape: &Shape) -> String {
    if !matches!(shape, Shape::Json { .. }) {
        return path.into();
    }
    let is_schema = |key: &&str| {
        key.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && key.bytes().all(|byte| byte.is_ascii_alphabetic() || b"_-12".contains(&byte))
    };
    let first = path.split('.').next().filter(|_| !path.contains('@'));
    first.filter(is_schema).unwrap_or(OTHER_FIELDS).into()
}

fn no_such_field(name: &str) -> Error {
    Error::usage(format!("the input has no text in a field `{name}`"))
        .with_cure("check the name, or leave <opt:field> out to redact every field")
}

/// What is kept from record to record.
struct Run<'a> {
    redactor: &'a Redactor,
    mapping: Option<OutputFile>,
    numbering: Numbering,
    is_met: Vec<bool>,
    summary: RedactionSummary,
}

impl<'a> Run<'a> {
    fn new(redactor: &'a Redactor, mapping: Option<OutputFile>) -> Self {
        Self {
            redactor,
            mapping,
            numbering: Numbering::default(),
            is_met: vec![false; redactor.options.field.len()],
            summary: RedactionSummary::default(),
        }
    }

    fn note(&mut self, entry: &Entry) -> Result<()> {
        self.mapping.as_mut().map_or(Ok(()), |file| entry.write_to(file))
    }

    fn count(
        &mut self,
        record: &Verbatim,
        Prepared { parts, found, .. }: &Prepared,
        choice: Choice,
    ) {
        let summary = &mut self.summary;
        let is_record = !matches!(record.shape, Shape::Syntax | Shape::Header { .. });
        summary.records += usize::from(is_record && !record.text.trim().is_empty());
        summary.attachments += count_attachments(parts);
        let groups = found.items.iter().map(|item| &found.groups[item.group]);
        for group in groups.filter(|group| !group.is_literal) {
            *summary.counts.entry(group.label.to_string()).or_default() += 1;
        }
        for index in choice.met {
            self.is_met[index] = true;
        }
        for name in choice.passed_over {
            let has_room = summary.passed_over.len() < MOST_NAMED_FIELDS;
            if !summary.passed_over.contains(&name) {
                summary.passed_over.insert(if has_room { name } else { OTHER_FIELDS.into() });
            }
        }
    }

    fn write(&mut self, record: &Verbatim, prepared: &Prepared, output: &mut Output) -> Result<()> {
        let numbering = self.mapping.is_some().then_some(&mut self.numbering);
        let is_plain_text = matches!(record.shape, Shape::Text);
        let finished = self.redactor.finish(&record.text, prepared, numbering, is_plain_text);
        for entry in &finished.entries {
            self.note(entry)?;
        }
        if !finished.names.is_empty() {
            let old = &record.file.inner_path;
            let names = old.iter().zip(&finished.names).map(|(name, edits)| apply(name, edits));
            let file = output.start_file(old, &names.collect::<Vec<_>>())?;
            let name = old.join("/");
            if file != name {
                self.note(&Entry::File { file, name })?;
            }
        }
        output.write(record, &finished.text)
    }

    /// A mistyped name would let its field through.
    fn check_fields(&mut self) -> Result<()> {
        let Some(index) = self.is_met.iter().position(|&is_met| !is_met) else { return Ok(()) };
        if !self.summary.passed_over.is_empty() {
            return Err(no_such_field(&self.redactor.options.field[index]));
        }
        let given = [("field", !self.is_met.contains(&true))];
        self.summary.warnings.extend(without_effect(given, "the input has no fields"));
        Ok(())
    }
}
