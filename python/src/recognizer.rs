//! Tagging. The interpreter's lock is released for all the work.

use std::path::PathBuf;
use std::vec;

use phraser::RuleSet;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::corpus::Document;
use crate::entity::{Entity, annotated, converted, plain};
use crate::messages::{raised, warn};

#[pyclass(frozen)]
pub(crate) struct Rules(pub(crate) RuleSet);

#[pymethods]
impl Rules {
    #[staticmethod]
    fn from_path(path: PathBuf) -> PyResult<Self> {
        RuleSet::from_path(path).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn from_terms(path: PathBuf) -> PyResult<Self> {
        RuleSet::from_terms(path).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn from_text(text: &str) -> PyResult<Self> {
        text.parse().map(Self).map_err(raised)
    }
}

/// The entities of some texts. They become Python's objects a text at a time, so that the garbage
/// collector does not walk over a whole batch of them.
#[pyclass]
pub(crate) struct Found {
    texts: vec::IntoIter<String>,
    entities: vec::IntoIter<Vec<phraser::Entity>>,
}

#[pymethods]
impl Found {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self) -> Option<Vec<Entity>> {
        Some(converted(&self.texts.next()?, self.entities.next()?))
    }
}

#[pyclass(frozen)]
pub(crate) struct Recognizer(pub(crate) phraser::Recognizer);

fn wrapped(outcome: phraser::Result<phraser::Recognizer>) -> PyResult<Recognizer> {
    outcome.map(Recognizer).map_err(raised)
}

#[pymethods]
impl Recognizer {
    #[staticmethod]
    fn load(
        py: Python<'_>,
        model: Option<PathBuf>,
        rules: Vec<PyRef<'_, Rules>>,
        pos: Option<PathBuf>,
    ) -> PyResult<Self> {
        let mut all = RuleSet::default();
        for set in rules {
            all.append(&set.0);
        }
        let loaded = wrapped(phraser::Recognizer::assemble(model.as_deref(), all, pos.as_deref()))?;
        loaded.0.check_input([&phraser::Document::new("")]).map_err(raised)?;
        warn(py, &loaded.0.warnings())?;
        Ok(loaded)
    }

    #[staticmethod]
    fn from_bytes(bytes: &[u8]) -> PyResult<Self> {
        wrapped(phraser::Recognizer::from_bytes(bytes))
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.0.save(path).map_err(raised)
    }

    fn with_rules(&self, py: Python<'_>, rules: &Rules) -> PyResult<Self> {
        let changed = wrapped(self.0.with_rules(&rules.0))?;
        let old = self.0.warnings();
        let mut new = changed.0.warnings();
        new.retain(|warning| !old.contains(warning));
        warn(py, &new)?;
        Ok(changed)
    }

    fn without_rules(&self) -> PyResult<Self> {
        wrapped(self.0.with_only_rules(RuleSet::default()))
    }

    fn with_confidence(&self, least: f32) -> PyResult<Self> {
        wrapped(self.0.with_confidence(least))
    }

    fn with_groups(&self) -> Self {
        Self(self.0.with_groups(true))
    }

    fn labels(&self) -> Vec<&str> {
        self.0.labels()
    }

    fn find_in(&self, py: Python<'_>, document: &Document) -> Vec<Entity> {
        py.detach(|| converted(document.0.text(), self.0.find_in(&document.0)))
    }

    fn find_all(&self, py: Python<'_>, texts: Vec<Bound<'_, PyString>>) -> PyResult<Found> {
        let texts: Vec<String> = texts.iter().map(plain).collect::<PyResult<_>>()?;
        let entities = py.detach(|| self.0.find_all(&texts));
        Ok(Found { texts: texts.into_iter(), entities: entities.into_iter() })
    }

    fn patch(
        &self,
        py: Python<'_>,
        text: Bound<'_, PyString>,
        spans: Vec<Entity>,
    ) -> PyResult<Vec<Entity>> {
        let document = annotated(&plain(&text)?, spans)?;
        Ok(py.detach(|| converted(document.text(), self.0.patch(&document))))
    }

    /// As text, and as JSON.
    fn explain(
        &self,
        py: Python<'_>,
        text: Bound<'_, PyString>,
        why: Vec<String>,
    ) -> PyResult<(String, String)> {
        let text = plain(&text)?;
        let explanation = py
            .detach(|| self.0.explain(&text, &why.iter().map(String::as_str).collect::<Vec<_>>()));
        Ok((explanation.to_string(), explanation.to_json()))
    }
}
