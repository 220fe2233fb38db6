//! Entities and texts across the boundary.

use phraser::EntityRecord;
use pyo3::exceptions::PyAttributeError;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyType};
use serde_json::{Value, json};

use crate::messages::{bad_input, raised};
use crate::options::named;

/// What an entity refers to: the id of a row in a table of terms, and that row's first name.
#[pyclass(module = "phraser", frozen, eq, hash, get_all, from_py_object)]
#[derive(Clone, PartialEq, Hash)]
pub(crate) struct Link {
    id: String,
    name: String,
}

#[pymethods]
impl Link {
    #[new]
    fn new(id: String, name: String) -> Self {
        Self { id, name }
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (String, String)) {
        (py.get_type::<Self>(), (self.id.clone(), self.name.clone()))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let id = PyString::new(py, &self.id).repr()?;
        let name = PyString::new(py, &self.name).repr()?;
        Ok(format!("Link({id}, {name})"))
    }
}

/// A labelled stretch of a text. `text[entity.start:entity.end] == entity.text`.
///
/// Every field of its span in JSONL is an attribute.
#[pyclass(module = "phraser", frozen, eq, from_py_object)]
#[derive(Clone, PartialEq)]
pub(crate) struct Entity(EntityRecord);

#[pymethods]
impl Entity {
    #[new]
    #[pyo3(signature = (text, label, start, end, confidence = None, children = Vec::new(), links = Vec::new()))]
    fn new(
        text: &str,
        label: &str,
        start: usize,
        end: usize,
        confidence: Option<f32>,
        children: Vec<Self>,
        links: Vec<Link>,
    ) -> PyResult<Self> {
        let children: Value = children.iter().map(|child| fields(&child.0)).collect();
        let links: Value =
            links.iter().map(|link| json!({"id": link.id, "name": link.name})).collect();
        let record = json!({
            "text": text, "label": label, "start": start, "end": end,
            "confidence": confidence, "children": children, "links": links,
        });
        named("entity", record).map(Self)
    }

    #[getter]
    fn text(&self) -> &str {
        self.0.text()
    }

    #[getter]
    fn label(&self) -> &str {
        self.0.label()
    }

    #[getter]
    fn start(&self) -> usize {
        self.0.range().start
    }

    #[getter]
    fn end(&self) -> usize {
        self.0.range().end
    }

    #[getter]
    fn confidence(&self) -> Option<f32> {
        self.0.confidence()
    }

    #[getter]
    fn group(&self) -> Option<usize> {
        self.0.group()
    }

    #[getter]
    fn children(&self) -> Vec<Self> {
        self.0.children().iter().cloned().map(Self).collect()
    }

    #[getter]
    fn links(&self) -> Vec<Link> {
        self.0.links().iter().map(|link| Link::new(link.id().into(), link.name().into())).collect()
    }

    fn __getattr__<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        let missing = || PyAttributeError::new_err(format!("this entity has no field {name:?}"));
        loads(py, &fields(&self.0).get(name).ok_or_else(missing)?.to_string())
    }

    /// Its span in JSONL.
    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        loads(py, &fields(&self.0).to_string())
    }

    #[staticmethod]
    fn _from_json(json: &str) -> PyResult<Self> {
        serde_json::from_str(json).map(Self).map_err(|error| bad_input(error.to_string()))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (String,))> {
        Ok((py.get_type::<Self>().getattr("_from_json")?, (fields(&self.0).to_string(),)))
    }

    fn __hash__(&self) -> usize {
        self.start().wrapping_mul(65_599) ^ self.end()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let text = PyString::new(py, self.text()).repr()?;
        let label = PyString::new(py, self.label()).repr()?;
        Ok(format!("Entity({text}, {label}, {}, {})", self.start(), self.end()))
    }
}

/// With confidences that are not rounded, so that a copy is equal.
fn fields(record: &EntityRecord) -> Value {
    let mut all = json!(record);
    if let Some(confidence) = record.confidence() {
        all["confidence"] = confidence.into();
    }
    if !record.children().is_empty() {
        all["children"] = record.children().iter().map(fields).collect();
    }
    all
}

pub(crate) fn loads<'py>(py: Python<'py>, json: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("json")?.call_method1("loads", (json,))
}

pub(crate) fn converted(text: &str, found: Vec<phraser::Entity>) -> Vec<Entity> {
    EntityRecord::all(text, found).into_iter().map(Entity).collect()
}

pub(crate) fn annotated(text: &str, entities: Vec<Entity>) -> PyResult<phraser::Document> {
    let records = entities.into_iter().map(|entity| entity.0).collect();
    let entities = EntityRecord::entities(text, records).map_err(raised)?;
    phraser::Document::new(text).with_entities(entities).map_err(raised)
}

/// A lone surrogate becomes `?`, which keeps every offset.
pub(crate) fn plain(text: &Bound<'_, PyString>) -> PyResult<String> {
    text.to_str().map(str::to_owned).or_else(|_| {
        let bytes: Vec<u8> = text.call_method1("encode", ("utf-8", "replace"))?.extract()?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    })
}
