//! Opens a command's inputs, and warns of the flags for reading that none had a use for.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use phraser::{
    Document, DocumentReader, DocumentSource, Error, ErrorKind, LabelMap, ReadOptions, Result,
    RuleSet, Seen,
};

use super::protect::protect_standard_output;
use super::terminal::{warn, warn_of_idle};

/// One of `DocumentReader`'s constructors.
pub(crate) type Opener = fn(Vec<DocumentSource>, &ReadOptions) -> Result<DocumentReader>;

#[derive(Args, Default)]
pub(crate) struct ReadFlags {
    #[command(flatten)]
    pub(crate) options: ReadOptions,
    /// What has been read under them.
    #[arg(skip)]
    pub(crate) seen: Seen,
    /// Whether some table or list has been read as `--encoding` says.
    #[arg(skip)]
    used_encoding: bool,
}

impl ReadFlags {
    pub(crate) fn rules(&mut self, tables: &[PathBuf], rules: &[PathBuf]) -> Result<RuleSet> {
        let encoding = self.options.named_encoding();
        let tables = tables.iter().map(|path| RuleSet::from_terms_in(path, encoding));
        let mut sets = tables.chain(rules.iter().map(|path| RuleSet::from_path_in(path, encoding)));
        // The first may be large, so it is not copied.
        let mut all = sets.next().transpose()?.unwrap_or_default();
        for set in sets {
            all.append(&set?);
        }
        // The flag may then be meant for the table alone.
        self.used_encoding |= all.used_encoding();
        self.options = self.options.clone().prefer_utf8(self.used_encoding);
        Ok(all)
    }

    /// With only what `other` says of labels.
    pub(super) fn with_labels_of(other: &Self) -> Self {
        Self { options: ReadOptions::new().with_label_map(other.label_map()), ..Self::default() }
    }

    pub(crate) fn label_map(&self) -> LabelMap {
        self.options.label_map().clone()
    }

    pub(crate) fn open(
        &self,
        opener: Opener,
        sources: Vec<DocumentSource>,
    ) -> Result<DocumentReader> {
        let mut reader = opener(sources.clone(), &self.options)?;
        protect_standard_output(&sources, Some(&mut reader))?;
        Ok(reader)
    }

    /// Gives the warnings of `reader`, and keeps what it has met.
    pub(crate) fn close(&mut self, reader: DocumentReader) {
        let warnings = reader.warnings();
        self.seen.add(reader.seen());
        // Its progress bar goes with it.
        drop(reader);
        warn(warnings);
    }

    pub(crate) fn read_all(
        &mut self,
        opener: Opener,
        sources: Vec<DocumentSource>,
    ) -> Result<Vec<Document>> {
        if sources.is_empty() {
            return Ok(Vec::new());
        }
        let mut reader = self.open(opener, sources)?;
        let documents = reader.by_ref().collect();
        self.close(reader);
        documents
    }

    /// All the annotated documents of `paths`.
    pub(crate) fn corpus(&mut self, paths: &[PathBuf]) -> Result<Vec<Document>> {
        self.read_all(DocumentReader::annotations, sources(paths))
    }

    /// After the reading, for a command whose labels are those of its input and those that are `found`.
    pub(crate) fn warn_of_idle(&self, found: &[&str]) {
        warn(self.seen.idle_settings(&self.options));
        warn(self.options.label_map().idle_settings(&[&self.seen.labels(), found].concat(), &[]));
    }

    /// The same, where rules patch the input's spans, and what they find is not renamed.
    pub(crate) fn warn_of_idle_in_patching(&self, found: &[&str]) {
        warn(self.seen.idle_settings(&self.options));
        warn(self.options.label_map().idle_settings(&self.seen.labels(), found));
    }

    /// The same, for a command that looks at no labels for this `reason`.
    pub(crate) fn warn_of_idle_without_labels(&self, reason: &str) {
        warn(self.seen.idle_settings(&self.options));
        let map = self.options.label_map();
        warn_of_idle("--map", map.renames(), reason);
        warn_of_idle("--labels", map.kept().next().is_some(), reason);
    }

    pub(crate) fn warn_if_no_spans_to_keep(&self) {
        warn_of_idle("--keep-spans", self.seen.labels().is_empty(), "the input has no spans");
    }
}

pub(crate) fn sources(paths: &[PathBuf]) -> Vec<DocumentSource> {
    let source = |path: &PathBuf| {
        if path == Path::new("-") { DocumentSource::StandardInput } else { path.into() }
    };
    paths.iter().map(source).collect()
}

#[derive(Args)]
pub(crate) struct InputFlags {
    /// Files or folders; - or nothing is standard input
    #[arg(value_name = "INPUT")]
    pub(crate) paths: Vec<PathBuf>,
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
    pub(crate) fn sources(&self, read: &ReadFlags) -> Result<Vec<DocumentSource>> {
        let is_for_input = read.options.named_encoding().is_some() && !read.used_encoding;
        let is_idle = is_for_input && !self.text.is_empty();
        warn_of_idle("--encoding", is_idle, "--text is always UTF-8");
        if let Some(words) = self.text_given_as_path() {
            return Err(Error::new(
                ErrorKind::Io(io::ErrorKind::NotFound),
                "there is no such file",
            )
            .in_file(words.display())
            .with_cure("check the path; if this is the text itself, give it as --text \"…\""));
        }
        let texts = self.text.iter().cloned().map(DocumentSource::Text);
        let given: Vec<DocumentSource> = texts.chain(sources(&self.paths)).collect();
        if !given.is_empty() {
            return Ok(given);
        }
        if std::io::stdin().is_terminal() {
            return Err(Error::new(ErrorKind::Usage, "there is no input")
                .with_cure("name a file, give --text \"…\", or pipe text in"));
        }
        Ok(vec![DocumentSource::StandardInput])
    }

    /// The first path, if it reads as words and none of them names a file.
    fn text_given_as_path(&self) -> Option<&Path> {
        let first = self.paths.first()?;
        let is_bare = first.extension().is_none() && first.components().count() == 1;
        let is_words = is_bare || first.to_string_lossy().contains(char::is_whitespace);
        let is_missing = |path: &PathBuf| {
            let absences = [io::ErrorKind::NotFound, io::ErrorKind::InvalidFilename];
            path != Path::new("-")
                && path.metadata().is_err_and(|error| absences.contains(&error.kind()))
        };
        (is_words && self.paths.iter().all(is_missing)).then_some(first)
    }
}
