//! Entities and texts across the boundary: Rust counts bytes, and Python code points.

use phraser::Document;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyType};

use crate::raised;

/// A labelled stretch of a text. `text[entity.start:entity.end] == entity.text`.
#[pyclass(module = "phraser", frozen, eq, get_all, from_py_object)]
#[derive(Clone, PartialEq)]
pub(crate) struct Entity {
    text: String,
    label: String,
    start: usize,
    end: usize,
    confidence: Option<f32>,
    children: Vec<Entity>,
}

type Fields = (String, String, usize, usize, Option<f32>, Vec<Entity>);

#[pymethods]
impl Entity {
    #[new]
    #[pyo3(signature = (text, label, start, end, confidence = None, children = Vec::new()))]
    fn new(
        text: String,
        label: String,
        start: usize,
        end: usize,
        confidence: Option<f32>,
        children: Vec<Self>,
    ) -> Self {
        Self { text, label, start, end, confidence, children }
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, Fields) {
        let Self { text, label, start, end, confidence, children } = self.clone();
        (py.get_type::<Self>(), (text, label, start, end, confidence, children))
    }

    fn __hash__(&self) -> usize {
        self.start.wrapping_mul(65_599) ^ self.end
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let (text, label) =
            (PyString::new(py, &self.text).repr()?, PyString::new(py, &self.label).repr()?);
        Ok(format!("Entity({text}, {label}, {}, {})", self.start, self.end))
    }
}

/// `found` are in order, and lie in `text` from the byte and the code point `from` on.
pub(crate) fn converted(
    text: &str,
    found: &[phraser::Entity],
    mut from: (usize, usize),
) -> Vec<Entity> {
    let convert = |entity: &phraser::Entity| {
        let byte = entity.range().start;
        let words = entity.text();
        from = (
            byte,
            text.get(from.0..byte)
                .map_or_else(|| text[..byte].chars().count(), |gap| from.1 + gap.chars().count()),
        );
        let children = converted(text, entity.children(), from);
        Entity::new(
            words.into(),
            entity.label().into(),
            from.1,
            from.1 + words.chars().count(),
            entity.confidence(),
            children,
        )
    };
    found.iter().map(convert).collect()
}

/// A lone surrogate becomes `?`, which keeps every offset.
pub(crate) fn plain(text: &Bound<'_, PyString>) -> PyResult<String> {
    text.to_str().map(str::to_owned).or_else(|_| {
        let bytes: Vec<u8> = text.call_method1("encode", ("utf-8", "replace"))?.extract()?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    })
}

pub(crate) type Spans = Vec<(usize, usize, String)>;

pub(crate) fn document(text: &Bound<'_, PyString>, spans: &Spans) -> PyResult<Document> {
    let text = plain(text)?;
    let bytes: Vec<usize> = text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
    let byte = |offset: usize| {
        bytes.get(offset).copied().unwrap_or(offset.saturating_add(text.len() + 1 - bytes.len()))
    };
    let add = |document: Document, (start, end, label): &(usize, usize, String)| {
        document.with_entity(byte(*start)..byte(*end), label)
    };
    spans.iter().try_fold(Document::annotated(text.as_str()), add).map_err(raised)
}
