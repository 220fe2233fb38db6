//! Tagging. The interpreter's lock is released for all the work.

use std::path::PathBuf;
use std::vec;

use phraser::RuleSet;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::entity::{Entity, converted, nested_document, plain};
use crate::raised;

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
        Some(converted(&self.texts.next()?, &self.entities.next()?, (0, 0)))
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
    fn load(model: PathBuf) -> PyResult<Self> {
        wrapped(phraser::Recognizer::load(model))
    }

    #[staticmethod]
    fn load_for(rules: Vec<PyRef<'_, Rules>>) -> PyResult<Self> {
        wrapped(phraser::Recognizer::load_for(rules.iter().map(|rules| &rules.0)))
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

    fn with_rules(&self, rules: &Rules) -> PyResult<Self> {
        wrapped(self.0.with_rules(&rules.0))
    }

    fn with_pos(&self, lender: &Self) -> PyResult<Self> {
        wrapped(self.0.with_pos(&lender.0))
    }

    fn with_confidence(&self, least: f32) -> PyResult<Self> {
        wrapped(self.0.with_confidence(least))
    }

    fn labels(&self) -> Vec<&str> {
        self.0.labels()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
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
        let document = nested_document(&plain(&text)?, &spans).map_err(raised)?;
        Ok(py.detach(|| converted(document.text(), &self.0.patch(&document), (0, 0))))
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
