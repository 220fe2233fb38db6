//! What `rules check` finds in an open file, placed in its text.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;
use serde_json::{Value, json};

use super::project::{File, Project};
use super::text::Extent;
use super::uri::uri_of;
use crate::commands::terminal::as_flag;
use crate::error::{Error, Result};
use crate::recognize::Recognizer;
use crate::reports::{CheckReport, FailedExpectation};
use crate::rules::{Location, RuleSet};
use crate::text::one_line;

/// How a warning starts: with its file, and mostly with its line.
static PLACE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?s)^(?:(.+?):([0-9]+)|(.+?)): (.*)").expect("the tests use this expression")
});

/// What the rules run after, as for [`Recognizer::assemble`].
#[derive(Clone)]
pub(crate) struct Models {
    pub(crate) model: Option<PathBuf>,
    pub(crate) pos: Option<PathBuf>,
}

impl Models {
    pub(super) fn with(&self, rules: RuleSet) -> Result<Recognizer> {
        Recognizer::assemble(self.model.as_deref(), rules, self.pos.as_deref())
    }
}

/// By the protocol's numbers.
#[derive(Clone, Copy, PartialEq)]
enum Severity {
    Error = 1,
    Warning = 2,
}

struct Finding {
    severity: Severity,
    /// As a message names it.
    file: Option<String>,
    /// From 1.
    line: Option<usize>,
    /// The bytes of the line, where they are known.
    fault: Option<Range<usize>>,
    message: String,
}

/// The bytes of a path, and findings in the files that it leads to.
type PathFindings = (Range<usize>, Vec<(Location, Finding)>);

/// The diagnostics of the first file of `project`, which is at `path`. What is wrong in the files that it
/// draws in is shown at their paths.
pub(super) fn diagnostics(project: &Project, path: &Path, models: &Models) -> Vec<Value> {
    let findings = findings(project, path, models)
        .unwrap_or_else(|error| error.each().map(Finding::of_error).collect());
    let own = &project.files[0];
    let mut diagnostics = Vec::new();
    // Each path has one diagnostic of each severity, since a library may have many unused lists.
    let mut by_path: Vec<PathFindings> = Vec::new();
    for finding in findings {
        let identity = finding.file.as_deref().map(|name| Location::named(name).identity());
        let Some(identity) = identity.filter(|identity| *identity != own.identity) else {
            diagnostics.push(diagnostic(
                finding.extent_in(own),
                finding.severity,
                &finding.message,
            ));
            continue;
        };
        let link = own.links.iter().find(|link| project.leads_to(link, &identity));
        let span = link.map_or(own.text.line(0), |link| link.span.clone());
        let is_alike = |(held, group): &&mut PathFindings| {
            *held == span && group[0].1.severity == finding.severity
        };
        match by_path.iter_mut().find(is_alike) {
            Some((_, group)) => group.push((identity, finding)),
            None => by_path.push((span, vec![(identity, finding)])),
        }
    }
    for (span, group) in by_path {
        diagnostics.push(of_other_files(project, own.text.extent(&span), &group));
    }
    diagnostics
}

fn findings(project: &Project, path: &Path, models: &Models) -> Result<Vec<Finding>> {
    let recognizer = models.with(RuleSet::from_unsaved(path, &project.unsaved)?)?;
    recognizer.check_parts_of_speech(false)?;
    let check = CheckReport::of(&recognizer, &[]);
    let mut findings: Vec<Finding> = check.failures.iter().map(Finding::of_failure).collect();
    for warning in recognizer.warnings() {
        findings.push(Finding::of_warning(&warning.spelled(as_flag)));
    }
    // A file with no rules is there to be included, so its lists are not idle.
    if !recognizer.user_rules().is_empty() {
        findings.extend(check.lints.iter().map(|lint| Finding::of_warning(lint)));
    }
    Ok(findings)
}

fn diagnostic(extent: Extent, severity: Severity, message: &str) -> Value {
    json!({"range": extent, "severity": severity as u8, "source": "phraser", "message": message})
}

/// One diagnostic that gives the first of `group`, and leads to them all.
fn of_other_files(project: &Project, extent: Extent, group: &[(Location, Finding)]) -> Value {
    let (identity, first) = &group[0];
    let mut message = project.file(identity).map_or_else(|| identity.to_string(), File::name);
    if let Some(line) = first.line {
        message += &format!(":{line}");
    }
    message += &format!(": {}", first.message);
    if group.len() > 1 {
        message += &format!("\nand {} more", group.len() - 1);
    }
    let mut related = Vec::new();
    for (identity, finding) in group {
        let Location::Disk(path) = identity else { continue };
        let mut extent = Extent::default();
        extent.start.line = finding.line.unwrap_or(1).saturating_sub(1);
        extent.end = extent.start;
        let extent = project.file(identity).map_or(extent, |file| finding.extent_in(file));
        let location = json!({"uri": uri_of(path), "range": extent});
        related.push(json!({"location": location, "message": finding.message}));
    }
    let mut diagnostic = diagnostic(extent, first.severity, &message);
    diagnostic["relatedInformation"] = related.into();
    diagnostic
}

impl Finding {
    fn of_error(error: &Error) -> Self {
        Self {
            severity: Severity::Error,
            file: error.file().map(String::from),
            line: error.line(),
            fault: error.fault(),
            message: error.without_place().spelled(as_flag),
        }
    }

    fn of_failure(FailedExpectation { place, expected, found }: &FailedExpectation) -> Self {
        Self {
            severity: Severity::Error,
            file: Some(place.file.to_string()),
            line: Some(place.line),
            fault: None,
            message: format!(
                "this expectation fails\n  expected: {}\n  found:    {}",
                one_line(expected),
                one_line(found)
            ),
        }
    }

    fn of_warning(warning: &str) -> Self {
        let parts = PLACE.captures(warning);
        let part = |index: usize| Some(parts.as_ref()?.get(index)?.as_str());
        Self {
            severity: Severity::Warning,
            file: part(1).or(part(3)).map(String::from),
            line: part(2).and_then(|line| line.parse().ok()),
            fault: None,
            message: part(4).unwrap_or(warning).into(),
        }
    }

    /// With only a line to go by, it is the name that the message quotes first, if the form on that line
    /// has it, or else that form's first line.
    fn extent_in(&self, file: &File) -> Extent {
        let line = file.text.line(self.line.unwrap_or(1).saturating_sub(1));
        if let Some(fault) = &self.fault {
            let [start, end] = [fault.start, fault.end].map(|at| line.end.min(line.start + at));
            return file.text.extent(&(start..end));
        }
        let forms = &file.outline.forms;
        let forms = &forms[forms.partition_point(|form| form.start < line.start)..];
        let forms = &forms[..forms.partition_point(|form| form.start < line.end)];
        let Some((first, last)) = forms.first().zip(forms.last()) else {
            return file.text.extent(&line);
        };
        let quoted = self.message.split('`').nth(1).filter(|_| self.severity == Severity::Warning);
        let mut words = file.outline.words_in(&(first.start..last.end)).iter();
        let named = quoted.and_then(|name| words.find(|word| word.name == name));
        file.text
            .extent(&named.map_or(first.start..last.end.min(line.end), |word| word.span.clone()))
    }
}
