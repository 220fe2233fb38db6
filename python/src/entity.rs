//! Entities and texts across the boundary: Rust counts bytes, and Python code points.

use std::cmp::Reverse;

use compact_str::CompactString;
use phraser::Document;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyType};

use crate::raised;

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
#[pyclass(module = "phraser", frozen, eq, from_py_object)]
#[derive(Clone, PartialEq)]
pub(crate) struct Entity {
    text: CompactString,
    label: CompactString,
    #[pyo3(get)]
    start: usize,
    #[pyo3(get)]
    end: usize,
    #[pyo3(get)]
    confidence: Option<f32>,
    #[pyo3(get)]
    children: Vec<Entity>,
    #[pyo3(get)]
    links: Vec<Link>,
}

type Fields = (String, String, usize, usize, Option<f32>, Vec<Entity>, Vec<Link>);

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
    ) -> Self {
        Self { text: text.into(), label: label.into(), start, end, confidence, children, links }
    }

    #[getter]
    fn text(&self) -> &str {
        &self.text
    }

    #[getter]
    fn label(&self) -> &str {
        &self.label
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, Fields) {
        let Self { text, label, start, end, confidence, children, links } = self.clone();
        (
            py.get_type::<Self>(),
            (text.into(), label.into(), start, end, confidence, children, links),
        )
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
            words,
            entity.label(),
            from.1,
            from.1 + words.chars().count(),
            entity.confidence(),
            children,
            entity
                .links()
                .iter()
                .map(|link| Link::new(link.id().into(), link.name().into()))
                .collect(),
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

/// Turns an offset in code points into one in bytes. One past the text stays past it.
fn byte_offsets(text: &str) -> impl Fn(usize) -> usize {
    let bytes: Vec<usize> = text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
    move |offset| {
        bytes.get(offset).copied().unwrap_or(offset.saturating_add(text.len() + 1 - bytes.len()))
    }
}

pub(crate) fn document(text: &Bound<'_, PyString>, spans: &Spans) -> PyResult<Document> {
    let text = plain(text)?;
    let byte = byte_offsets(&text);
    let add = |document: Document, (start, end, label): &(usize, usize, String)| {
        document.with_entity(byte(*start)..byte(*end), label)
    };
    spans.iter().try_fold(Document::annotated(text.as_str()), add).map_err(raised)
}

/// `text` with `entities`, their children and their links.
pub(crate) fn nested_document(text: &str, entities: &[Entity]) -> phraser::Result<Document> {
    let byte = byte_offsets(text);
    let mut document = Document::annotated(text);
    // Taken in text order, each parent is the last entity to hold its children.
    let mut pending: Vec<(&Entity, bool)> = entities.iter().map(|entity| (entity, false)).collect();
    pending.sort_by_key(|(entity, _)| (entity.start, Reverse(entity.end)));
    pending.reverse();
    while let Some((entity, is_child)) = pending.pop() {
        let range = byte(entity.start)..byte(entity.end);
        document = if is_child {
            document.with_child(range.clone(), &entity.label)?
        } else {
            document.with_entity(range.clone(), &entity.label)?
        };
        for link in &entity.links {
            document = document.with_link(range.clone(), &link.id, &link.name)?;
        }
        pending.extend(entity.children.iter().rev().map(|child| (child, true)));
    }
    Ok(document)
}
