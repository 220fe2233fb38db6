//! Redacting and restoring. The interpreter's lock is released for all the work.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::entity::plain;
use crate::messages::{raised, warn};
use crate::options::Options;
use crate::recognizer::Recognizer;

/// The records, the items of each label, the attachments, and the fields that were passed over.
type Summary = (usize, BTreeMap<String, usize>, usize, Vec<String>);

#[pyclass(frozen)]
pub(crate) struct Mapping(Mutex<phraser::Mapping>);

impl Mapping {
    fn lock(&self) -> MutexGuard<'_, phraser::Mapping> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Mapping {
    #[new]
    fn new(path: Option<PathBuf>) -> PyResult<Self> {
        let read = path.map(phraser::Mapping::from_path).transpose().map_err(raised)?;
        Ok(Self(read.unwrap_or_default().into()))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.lock().save(path)).map_err(raised)
    }

    fn originals(&self, py: Python<'_>) -> Vec<(String, String)> {
        py.detach(|| self.lock().originals().map(|(key, text)| (key.into(), text.into())).collect())
    }

    fn restore(&self, py: Python<'_>, text: Bound<'_, PyString>) -> PyResult<String> {
        let text = plain(&text)?;
        Ok(py.detach(|| self.lock().restore(&text)))
    }

    /// How many placeholders were restored, and how many were unknown.
    fn restore_files(
        &self,
        py: Python<'_>,
        paths: Vec<PathBuf>,
        output: PathBuf,
        options: &Options,
    ) -> PyResult<(usize, usize)> {
        let outcome = py.detach(|| self.lock().restore_files(paths, Some(&output), &options.read));
        let summary = outcome.map_err(raised)?;
        warn(py, summary.warnings())?;
        Ok((summary.restored(), summary.unknown()))
    }
}

#[pyclass(frozen)]
pub(crate) struct Redactor(phraser::Redactor);

#[pymethods]
impl Redactor {
    #[new]
    fn new(
        py: Python<'_>,
        recognizer: &Recognizer,
        options: &Options,
        key: Option<&[u8]>,
    ) -> PyResult<Self> {
        let mut redaction = options.redaction.clone();
        if let Some(key) = key {
            redaction = redaction.key(key);
        }
        let redactor = py.detach(|| redaction.build(&recognizer.0)).map_err(raised)?;
        warn(py, redactor.warnings())?;
        Ok(Self(redactor))
    }

    fn redact_all(&self, py: Python<'_>, texts: Vec<Bound<'_, PyString>>) -> PyResult<Vec<String>> {
        let texts: Vec<String> = texts.iter().map(plain).collect::<PyResult<_>>()?;
        Ok(py.detach(|| self.0.redact_all(&texts)))
    }

    fn redact_json(&self, py: Python<'_>, record: &str) -> PyResult<String> {
        py.detach(|| self.0.redact_json(record)).map_err(raised)
    }

    fn redact_into(
        &self,
        py: Python<'_>,
        text: Bound<'_, PyString>,
        mapping: &Mapping,
    ) -> PyResult<String> {
        let text = plain(&text)?;
        Ok(py.detach(|| self.0.redact_into(&text, &mut mapping.lock())))
    }

    fn redact_files(
        &self,
        py: Python<'_>,
        paths: Vec<PathBuf>,
        output: PathBuf,
        mapping: Option<PathBuf>,
    ) -> PyResult<Summary> {
        let outcome = py.detach(|| self.0.redact_files(paths, Some(&output), mapping.as_deref()));
        let summary = outcome.map_err(raised)?;
        warn(py, summary.warnings())?;
        let passed_over = summary.passed_over().map(String::from).collect();
        Ok((summary.records(), summary.counts().clone(), summary.attachments(), passed_over))
    }
}
