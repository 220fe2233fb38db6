//! Python bindings over Phraser's public API. `python/phraser` wraps them in what users see.

mod entity;
mod recognizer;
mod selecting;
mod training;

use std::ffi::OsString;
use std::io;

use phraser::ErrorKind;
use pyo3::exceptions::{PyException, PyKeyboardInterrupt};
use pyo3::prelude::*;

pyo3::create_exception!(
    phraser,
    PhraserError,
    PyException,
    "Any failure of Phraser's, with the command line's message."
);

/// The exception classes that are also `ValueError` or `OSError` are made in Python.
fn raised(error: phraser::Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Io(io::ErrorKind::Interrupted) => return PyKeyboardInterrupt::new_err(()),
        ErrorKind::Io(io::ErrorKind::NotFound) => "MissingFileError",
        ErrorKind::Io(_) => "FileError",
        ErrorKind::Rules => "RulesError",
        ErrorKind::Model => "ModelError",
        _ => "InputError",
    };
    Python::attach(|py| {
        let exception = py
            .import("phraser._errors")
            .and_then(|module| module.getattr(class)?.call1((error.to_string(),)));
        exception.map_or_else(|failure| failure, PyErr::from_value)
    })
}

#[pyfunction]
fn run_command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| phraser::run_command_line(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("PhraserError", module.py().get_type::<PhraserError>())?;
    module.add_class::<entity::Entity>()?;
    module.add_class::<entity::Link>()?;
    module.add_class::<recognizer::Recognizer>()?;
    module.add_class::<recognizer::Rules>()?;
    module.add_class::<training::Documents>()?;
    module.add_class::<training::Learner>()?;
    module.add_function(wrap_pyfunction!(selecting::select, module)?)?;
    module.add_function(wrap_pyfunction!(run_command_line, module)?)
}
