//! The flags that several commands share.

use std::cell::RefCell;
use std::io::IsTerminal;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use clap::Args;

use super::redirect::open_reader;
use super::warn;
use crate::corpus::write::Sink;
use crate::corpus::{
    DocumentReader, DocumentSource, Format, LabelMap, Offsets, Purpose, ReadOptions, Seen,
};
use crate::error::{Error, Result, without_effect};
use crate::files::table_encoding;
use crate::recognize::{Recognizer, model_of_rules, most_threads};
use crate::rules::RuleSet;
use crate::text::{Document, Label};

#[derive(Args)]
#[command(next_help_heading = "Model and rules")]
pub(super) struct ModelFlags {
    /// auto (by language), en, xx (any language), none, or a model file [default: what the rules were learned on, else auto]
    #[arg(long, short, value_name = "MODEL")]
    pub(super) model: Option<PathBuf>,
    /// Rules to run after the model's own: a file, or a built-in set such as en/names; repeatable
    #[arg(long, short, value_name = "FILE")]
    pub(super) rules: Vec<PathBuf>,
    /// A table whose names to find and link, before any --rules: CSV, TSV or JSONL with a column `name`; repeatable
    #[arg(long, value_name = "FILE")]
    pub(super) terms: Vec<PathBuf>,
    /// Borrow the part-of-speech tagger of en or of a model file
    #[arg(long, value_name = "MODEL")]
    pub(super) pos: Option<PathBuf>,
}

impl ModelFlags {
    pub(super) fn load(&self) -> Result<Recognizer> {
        self.load_with(false, &[])
    }

    /// The model that runs before `rules`.
    pub(super) fn model_for(&self, rules: &RuleSet) -> Result<PathBuf> {
        self.model.clone().map_or_else(|| model_of_rules(rules), Ok)
    }

    /// With `more` rule files after those of the flags. If they `patch` another tool's spans, there
    /// is no model unless one is named.
    pub(super) fn load_with(&self, patch: bool, more: &[PathBuf]) -> Result<Recognizer> {
        let rules = load_terms_and_rules(&self.terms, &[&self.rules, more].concat())?;
        let model =
            if patch && self.model.is_none() { "none".into() } else { self.model_for(&rules)? };
        let recognizer = Recognizer::assemble(&model, rules, self.pos.as_deref())?;
        warn(recognizer.warnings());
        Ok(recognizer)
    }

    pub(super) fn has_rules(&self) -> bool {
        !self.rules.is_empty() || !self.terms.is_empty()
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.model.iter().chain(&self.terms).chain(&self.rules).chain(&self.pos)
    }

    /// Those files, and the ones that the rules of `loaded` include.
    pub(super) fn files_read<'a>(
        &'a self,
        loaded: &'a Recognizer,
    ) -> impl Iterator<Item = &'a PathBuf> {
        self.files().chain(&loaded.user_rules().files)
    }
}

pub(super) fn load_rules(paths: &[PathBuf]) -> Result<RuleSet> {
    load_terms_and_rules(&[], paths)
}

pub(super) fn load_terms_and_rules(tables: &[PathBuf], rules: &[PathBuf]) -> Result<RuleSet> {
    let mut sets =
        tables.iter().map(RuleSet::from_terms).chain(rules.iter().map(RuleSet::from_path));
    let mut all = sets.next().transpose()?.unwrap_or_default();
    for set in sets {
        all.append(&set?);
    }
    Ok(all)
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub(super) struct ReadFlags {
    /// The input's format [default: found from its content]
    #[arg(long, value_name = "FORMAT")]
    from: Option<Format>,
    /// Of a folder, read only the files whose name or path matches, as in '*.txt'; repeatable
    #[arg(long, value_name = "GLOB")]
    include: Vec<String>,
    /// The encoding of the input, and of any table or list that is not UTF-8, such as shift_jis [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The column of a table, or the field of a JSON record, that holds the text [default: text]
    #[arg(long, visible_alias = "column", aliases = ["text-field", "text-column"], value_name = "NAME")]
    field: Option<String>,
    /// The column or field of tags, by name or by number from 1 [default: found from its name and content]
    #[arg(long, value_name = "COLUMN")]
    tag_column: Option<String>,
    /// The tags that the numbers 0, 1, 2… stand for, as in O,B-PER,I-PER
    #[arg(long, value_delimiter = ',', value_name = "TAGS")]
    label_names: Vec<String>,
    /// How the offsets of spans in JSON count, as in tokens,inclusive [default: found from the words]
    #[arg(long, value_delimiter = ',', value_name = "WAYS")]
    offsets: Vec<Offsets>,
    /// Rename a label, as in PERSON=PER; to NONE leaves it out; repeatable, or with commas
    #[arg(long, value_delimiter = ',', value_parser = renaming, value_name = "OLD=NEW")]
    map: Vec<(Label, Label)>,
    /// Keep only these labels, by their names after --map
    #[arg(long, value_delimiter = ',', value_name = "LABELS")]
    pub(super) labels: Vec<String>,
    /// Read a column file as if it had no parts of speech
    #[arg(long)]
    ignore_pos: bool,
    /// Count bad records and files and go on, instead of stopping at the first
    #[arg(long)]
    skip_bad: bool,
    /// What has been read under these flags.
    #[arg(skip)]
    pub(super) seen: RefCell<Seen>,
}

fn renaming(argument: &str) -> Result<(Label, Label), &'static str> {
    match argument.split_once('=').ok_or("write it as OLD=NEW")? {
        ("", _) => Err("write it as OLD=NEW"),
        (old, "" | "O") => Ok((Label::new(old), Label::NONE)),
        (old, new) => Ok((Label::new(old), Label::new(new))),
    }
}

impl ReadFlags {
    pub(super) fn label_map(&self) -> LabelMap {
        LabelMap {
            renamed: self.map.iter().cloned().collect(),
            kept: self.labels.iter().map(|label| Label::new(label.trim())).collect(),
        }
    }

    pub(super) fn options(&self) -> ReadOptions {
        ReadOptions {
            format: self.from,
            encoding: self.encoding.clone(),
            label_names: self.label_names.iter().map(|name| name.trim().into()).collect(),
            tag_column: self.tag_column.clone(),
            field: self.field.clone(),
            include: self.include.clone(),
            skip_bad: self.skip_bad,
            ignore_pos: self.ignore_pos,
            map: self.label_map(),
            offsets: self.offsets.clone(),
            is_prediction: false,
            takes_predictions: false,
        }
    }

    /// Another tool's output. What the flags say of the gold file's layout may not hold of it.
    pub(super) fn predictions(&self, paths: &[PathBuf]) -> Result<Vec<Document>> {
        let options = ReadOptions {
            format: None,
            tag_column: None,
            field: None,
            offsets: Vec::new(),
            is_prediction: true,
            ..self.options()
        };
        self.read_all(
            paths.iter().map(|path| source(path)).collect(),
            &options,
            Purpose::Annotations,
        )
    }

    /// All the annotated documents of `paths`.
    pub(super) fn corpus(&self, paths: &[PathBuf]) -> Result<Vec<Document>> {
        let sources = paths.iter().map(|path| source(path)).collect();
        self.read_all(sources, &self.options(), Purpose::Annotations)
    }

    pub(super) fn read_all(
        &self,
        sources: Vec<DocumentSource>,
        options: &ReadOptions,
        purpose: Purpose,
    ) -> Result<Vec<Document>> {
        if sources.is_empty() {
            return Ok(Vec::new());
        }
        let mut reader = open_reader(sources, options, purpose)?;
        let documents = reader.by_ref().collect();
        warn(reader.warnings().lines());
        self.note(&reader);
        documents
    }

    /// Keeps what `reader` has met, to tell later which flags met nothing.
    pub(super) fn note(&self, reader: &DocumentReader) {
        self.seen.borrow_mut().add(reader.seen());
    }
}

/// The number of threads that `--jobs` asks for. With 0 there is one for each core.
pub(super) fn threads(jobs: Option<NonZero<u16>>) -> usize {
    let asked = jobs.map_or(0, |jobs| jobs.get().into());
    let most = most_threads();
    if asked > most {
        warn([format!("--jobs {asked} is far more than the cores can run, so {most} are used")]);
    }
    asked
}

pub(super) fn source(path: &Path) -> DocumentSource {
    if path == Path::new("-") {
        DocumentSource::StandardInput
    } else {
        DocumentSource::Path(path.into())
    }
}

#[derive(Args)]
pub(super) struct InputFlags {
    /// Files or folders; - or nothing is standard input
    #[arg(value_name = "INPUT")]
    pub(super) paths: Vec<PathBuf>,
    /// A text to use in place of a file
    #[arg(
        long,
        short,
        value_name = "STRING",
        conflicts_with = "paths",
        allow_hyphen_values = true
    )]
    text: Vec<String>,
}

impl InputFlags {
    pub(super) fn reader(&self, options: &ReadOptions, purpose: Purpose) -> Result<DocumentReader> {
        open_reader(self.sources(options)?, options, purpose)
    }

    pub(super) fn sources(&self, options: &ReadOptions) -> Result<Vec<DocumentSource>> {
        let is_for_input = options.encoding.is_some() && !table_encoding::was_needed();
        let flags = [("--encoding", is_for_input && !self.text.is_empty())];
        warn(without_effect(flags, "--text is always UTF-8"));
        let given: Vec<DocumentSource> = self
            .text
            .iter()
            .cloned()
            .map(DocumentSource::Text)
            .chain(self.paths.iter().map(|path| source(path)))
            .collect();
        if !given.is_empty() {
            return Ok(given);
        }
        if std::io::stdin().is_terminal() {
            return Err(Error::usage("there is no input")
                .with_cure("name a file, give --text \"…\", or pipe text in"));
        }
        Ok(vec![DocumentSource::StandardInput])
    }
}

/// Refuses an `output` that is one of the `inputs`, or a file in one of them, under whatever name.
pub(super) fn protect<'a>(
    output: Option<&Path>,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let Some(output) = output.filter(|output| output.is_file()) else { return Ok(()) };
    let is_output = |path: &Path| same_file::is_same_file(path, output).unwrap_or(false);
    let real = output.canonicalize().unwrap_or_default();
    let is_read = |input: &PathBuf| {
        let is_pair = |own: &str, other: &str| {
            input.with_extension(own).is_file() && is_output(&input.with_extension(other))
        };
        let is_inside =
            input.is_dir() && input.canonicalize().is_ok_and(|folder| real.starts_with(folder));
        (input.is_file() && is_output(input))
            || is_inside
            || is_pair("ann", "txt")
            || is_pair("ann", "ann")
    };
    let is_piped_in = same_file::Handle::stdin().is_ok_and(|input| {
        same_file::Handle::from_path(output).is_ok_and(|output| input == output)
    });
    if is_piped_in || inputs.into_iter().any(is_read) {
        return Err(Error::input("this is also an input, and would be overwritten")
            .in_file(output.display())
            .with_cure("give -o another name"));
    }
    Ok(())
}

/// Writes to a file, or with no `path` to standard output.
pub(super) fn print(path: Option<&Path>, text: impl AsRef<[u8]>) -> Result<()> {
    let mut sink = Sink::new(path)?;
    sink.write(text.as_ref())?;
    sink.commit()
}
