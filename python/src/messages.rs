//! Errors and warnings, in Python's words.

use std::io;

use phraser::{ErrorKind, Warning};
use pyo3::exceptions::{PyException, PyKeyboardInterrupt};
use pyo3::prelude::*;

pyo3::create_exception!(phraser, PhraserError, PyException, "Any failure of Phraser's.");

/// An option of the library, as a keyword argument.
pub(crate) fn as_keyword(name: &str, value: Option<&str>) -> String {
    let name = match name {
        "to" => "format",
        "label" => "labels",
        "with" => "with_",
        _ => name,
    };
    match (value, value.and_then(|value| value.split_once('='))) {
        (_, Some((old, new))) if name == "map" => format!("`map={{{old:?}: {new:?}}}`"),
        (Some("false"), _) => format!("`{name}=False`"),
        (Some(value), _) => format!("`{name}={value:?}`"),
        (None, _) => format!("`{name}`"),
    }
}

/// The exception classes that are also `ValueError` or `OSError` are made in Python.
pub(crate) fn raised(error: phraser::Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Cancelled => return PyKeyboardInterrupt::new_err(()),
        ErrorKind::Io(io::ErrorKind::NotFound) => "MissingFileError",
        ErrorKind::Io(_) => "FileError",
        ErrorKind::Rules => "RulesError",
        ErrorKind::Model => "ModelError",
        ErrorKind::Teacher => "TeacherError",
        _ => "InputError",
    };
    Python::attach(|py| {
        let exception = py
            .import("phraser._errors")
            .and_then(|module| module.getattr(class)?.call1((error.spelled(as_keyword),)));
        exception.map_or_else(|failure| failure, PyErr::from_value)
    })
}

pub(crate) fn bad_input(cause: String) -> PyErr {
    raised(phraser::Error::new(ErrorKind::Input, cause))
}

pub(crate) fn warn(py: Python<'_>, warnings: &[Warning]) -> PyResult<()> {
    for warning in warnings {
        py.import("phraser._errors")?.call_method1("warn", (warning.spelled(as_keyword),))?;
    }
    Ok(())
}
