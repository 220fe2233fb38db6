//! The one error type: what went wrong, where, and how to mend it.

mod warning;
mod wording;

use std::fmt;
use std::io;
use std::ops::Range;
use std::sync::Arc;

pub use warning::Warning;
pub(crate) use warning::option_with;
use warning::{as_method, spell};
pub(crate) use wording::{counted, nearest, unmatched_label, without_effect};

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
    /// The caller's function for progress said to stop.
    Cancelled,
    /// A teacher failed, or gave nothing to learn from.
    Teacher,
}

/// A failure, with its file, line, cause and cure where they are known.
///
/// `Display` gives the whole message.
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
    source: Option<Arc<io::Error>>,
}

/// One source line, and the bytes of it that are at fault.
#[derive(Clone)]
struct Excerpt {
    line: String,
    fault: Range<usize>,
}

impl Error {
    /// A failure of a front end's own, which is then shown as the library's are.
    pub fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            cause: cause.into(),
            cure: None,
            file: None,
            line: None,
            excerpt: None,
            later: Vec::new(),
            source: None,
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

    pub(crate) fn teacher(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Teacher, cause)
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the work was interrupted")
    }

    /// `action` completes "cannot …", as in "read the file".
    pub(crate) fn io(action: &str, error: &io::Error) -> Self {
        let copy = match error.raw_os_error() {
            Some(code) => io::Error::from_raw_os_error(code),
            None => io::Error::new(error.kind(), error.to_string()),
        };
        let mut failure =
            Self::new(ErrorKind::Io(error.kind()), format!("cannot {action}: {error}"));
        failure.0.source = Some(Arc::new(copy));
        failure
    }

    /// Says how to mend it.
    #[must_use]
    pub fn with_cure(mut self, cure: impl Into<String>) -> Self {
        self.0.cure = Some(cure.into());
        self
    }

    /// Names the file, unless a caller nearer to the fault already has.
    #[must_use]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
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

    /// This mistake, and then the others that were found with it.
    pub(crate) fn each(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.0.later)
    }

    /// The bytes of its line that are at fault.
    pub(crate) fn fault(&self) -> Option<Range<usize>> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.fault.clone())
    }

    /// Its cause and cure alone.
    pub(crate) fn without_place(&self) -> Self {
        let mut bare = Self::new(self.0.kind, &self.0.cause);
        bare.0.cure.clone_from(&self.0.cure);
        bare
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The whole message, with each option as a front end spells it. See [`Warning::spelled`].
    pub fn spelled(&self, spelling: impl Fn(&str, Option<&str>) -> String) -> String {
        self.message(&spelling)
    }

    /// The same, for a caller whose names for the options are not those of its front end.
    pub(crate) fn respelled(mut self, spelling: fn(&str, Option<&str>) -> String) -> Self {
        self.0.cause = spell(&self.0.cause, &spelling);
        self.0.cure = self.0.cure.map(|cure| spell(&cure, &spelling));
        self
    }

    fn message(&self, spelling: &dyn Fn(&str, Option<&str>) -> String) -> String {
        let mut message = match (&self.0.file, self.0.line) {
            (Some(file), Some(line)) => format!("{file}:{line}: "),
            (Some(file), None) => format!("{file}: "),
            (None, Some(line)) => format!("line {line}: "),
            (None, None) => String::new(),
        };
        message += &spell(&self.0.cause, spelling);
        if let Some(excerpt) = &self.0.excerpt {
            message += &format!("\n{}", excerpt.drawn(self.0.line.unwrap_or(1)));
        }
        if let Some(cure) = &self.0.cure {
            message += &format!("\n  help: {}", spell(cure, spelling));
        }
        for later in &self.0.later {
            message += &format!("\n\n{}", later.message(spelling));
        }
        message
    }
}

impl Excerpt {
    #[cfg(feature = "full")]
    fn drawn(&self, number: usize) -> String {
        use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

        let snippet = Snippet::source(&self.line)
            .line_start(number)
            .annotation(AnnotationKind::Primary.span(self.fault.clone()));
        Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)])
    }

    #[cfg(not(feature = "full"))]
    fn drawn(&self, _: usize) -> String {
        format!("  at: {:?}", &self.line[self.fault.clone()])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(as_method))
    }
}

// `main` functions and `unwrap` print this form, so it is the readable one too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}
