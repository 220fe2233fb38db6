//! The one error type: what went wrong, where, and how to mend it.

use std::fmt;
use std::io;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// A result whose error is Phraser's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The broad class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io(io::ErrorKind),
    /// Text or annotations are malformed.
    Input,
    /// A rule file is malformed, or asks for something that the model lacks.
    Rules,
    /// A model file is damaged, foreign or too new.
    Model,
    /// The settings are out of range or contradict each other.
    Usage,
}

/// A failure, with its file, line, cause and cure where they are known.
///
/// `Display` gives the whole message, as the command line prints it.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    cause: String,
    cure: Option<String>,
    file: Option<String>,
    line: Option<usize>,
    excerpt: Option<Excerpt>,
    /// The other mistakes that were found with this one.
    later: Vec<Error>,
}

/// One source line, and the bytes of it that are at fault.
#[derive(Clone)]
struct Excerpt {
    line: String,
    fault: Range<usize>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            cause: cause.into(),
            cure: None,
            file: None,
            line: None,
            excerpt: None,
            later: Vec::new(),
        }))
    }

    pub(crate) fn input(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    pub(crate) fn rules(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Rules, cause)
    }

    pub(crate) fn model(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Model, cause)
    }

    pub(crate) fn usage(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, cause)
    }

    /// `action` completes "cannot …", as in "read the file".
    pub(crate) fn io(action: &str, error: &io::Error) -> Self {
        Self::new(ErrorKind::Io(error.kind()), format!("cannot {action}: {error}"))
    }

    pub(crate) fn with_cure(mut self, cure: impl Into<String>) -> Self {
        self.0.cure = Some(cure.into());
        self
    }

    /// Names the file, unless a caller nearer to the fault already has.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        let file = file.to_string();
        for later in &mut self.0.later {
            later.0.file.get_or_insert_with(|| file.clone());
        }
        self.0.file.get_or_insert(file);
        self
    }

    /// Shows `later` after this error, whose kind, file and line stand for them all.
    pub(crate) fn followed_by(mut self, later: Vec<Self>) -> Self {
        self.0.later = later;
        self
    }

    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// Points at the bytes `fault` of a whole file's `source`, and so sets the line.
    pub(crate) fn pointing_at(mut self, source: &str, fault: Range<usize>) -> Self {
        let start = source.floor_char_boundary(fault.start);
        let line_start = source[..start].rfind('\n').map_or(0, |at| at + 1);
        let line = source[line_start..].lines().next().unwrap_or("");
        let within = |at: usize| line.floor_char_boundary(at.max(start) - line_start);
        self.0.line = Some(source[..start].matches('\n').count() + 1);
        self.0.excerpt =
            Some(Excerpt { line: line.to_owned(), fault: within(start)..within(fault.end) });
        self
    }

    /// The broad class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, with no place and no cure.
    pub(crate) fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    fn write_excerpt(&self, excerpt: &Excerpt, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let snippet = Snippet::source(&excerpt.line)
            .line_start(self.0.line.unwrap_or(1))
            .annotation(AnnotationKind::Primary.span(excerpt.fault.clone()));
        let group = annotate_snippets::Group::with_level(Level::ERROR).element(snippet);
        write!(f, "\n{}", Renderer::plain().render(&[group]))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.file, self.0.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.0.cause)?;
        if let Some(excerpt) = &self.0.excerpt {
            self.write_excerpt(excerpt, f)?;
        }
        if let Some(cure) = &self.0.cure {
            write!(f, "\n  help: {cure}")?;
        }
        for later in &self.0.later {
            write!(f, "\n\n{later}")?;
        }
        Ok(())
    }
}

// `main` functions and `unwrap` print this form, so it is the readable one too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// The candidate that `word` most likely misspells, if any is close.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let word = word.to_lowercase();
    let reach = word.chars().count().div_ceil(3);
    candidates
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= reach)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// A warning that `what`, a flag and its value, names a `label` which is not among the `known`.
pub(crate) fn unmatched_label(what: &str, label: &str, known: &[&str]) -> Option<String> {
    const MOST_LISTED: usize = 12;
    if known.contains(&label) {
        return None;
    }
    // `PERSON` is far from `PER` by its letters.
    let opens = |short: &str, long: &str| {
        short.len() > 1 && long.to_lowercase().starts_with(&short.to_lowercase())
    };
    let longer_or_shorter = known.iter().find(|other| opens(other, label) || opens(label, other));
    let hint = match nearest(label, known.iter().copied()).or(longer_or_shorter.copied()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None if known.is_empty() => "there are none here".into(),
        None if known.len() > MOST_LISTED => {
            format!("there are {}, and more", known[..MOST_LISTED].join(", "))
        }
        None => format!("there are only {}", known.join(", ")),
    };
    Some(format!("{what} matches no label; {hint}"))
}

/// A warning for each of `flags` that is marked as given.
pub(crate) fn without_effect<'a>(
    flags: impl IntoIterator<Item = (&'a str, bool)>,
    reason: &str,
) -> Vec<String> {
    let given = flags.into_iter().filter(|&(_, is_given)| is_given);
    given.map(|(flag, _)| format!("{flag} has no effect, since {reason}")).collect()
}

/// `count` and `noun`, in the plural unless there is one.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
