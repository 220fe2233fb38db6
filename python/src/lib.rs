//! Python bindings over Phraser's public API. `python/phraser` wraps them in what users see.

mod corpus;
mod entity;
mod messages;
mod options;
mod recognizer;
mod redacting;
mod reports;
mod selecting;
mod teaching;
mod training;

use std::ffi::OsString;

use pyo3::prelude::*;

#[pyfunction]
fn run_command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| phraser::run_command_line(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        corpus::{Document, Reader, Writer},
        entity::{Entity, Link},
        messages::PhraserError,
        options::Options,
        recognizer::{Recognizer, Rules},
        redacting::{Mapping, Redactor},
        reports::{diff, evaluate, import_patterns, suggest},
        run_command_line,
        selecting::select,
        teaching::teach,
        training::{learn, train},
    };

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
