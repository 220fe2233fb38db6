//! Reads keyword arguments into the library's own options, so that their names and defaults stand once.

use phraser::{Evaluator, Importer, Learner, ReadOptions, Redaction, Teaching, Trainer};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::messages::bad_input;

#[pyclass(frozen)]
#[derive(Default)]
pub(crate) struct Options {
    pub(crate) read: ReadOptions,
    pub(crate) learner: Learner,
    pub(crate) trainer: Trainer,
    pub(crate) teaching: Teaching,
    pub(crate) evaluator: Evaluator,
    pub(crate) importer: Importer,
    pub(crate) redaction: Redaction,
    /// Every keyword that these jobs take.
    #[pyo3(get)]
    names: Vec<String>,
}

#[pymethods]
impl Options {
    /// `keywords` is a JSON object, each of whose keys one of `jobs` must take.
    #[new]
    fn new(jobs: Vec<String>, keywords: &str) -> PyResult<Self> {
        let mut given =
            serde_json::from_str(keywords).map_err(|error| bad_input(error.to_string()))?;
        let mut options = Self::default();
        let names = &mut options.names;
        for job in jobs {
            match job.as_str() {
                "read" => options.read = take(&mut given, names)?,
                "learn" => options.learner = take(&mut given, names)?,
                "train" => options.trainer = take(&mut given, names)?,
                "teach" => options.teaching = take(&mut given, names)?,
                "evaluate" => options.evaluator = take(&mut given, names)?,
                "import" => options.importer = take(&mut given, names)?,
                "redact" => options.redaction = take(&mut given, names)?,
                _ => return Err(bad_input(format!("there is no job {job:?}"))),
            }
        }
        match given.keys().next() {
            Some(name) => {
                Err(PyTypeError::new_err(format!("unexpected keyword argument {name:?}")))
            }
            None => Ok(options),
        }
    }
}

/// Takes the fields of `T` out of `given`, and adds their names to `names`. `None` means the default.
fn take<T: Default + Serialize + DeserializeOwned>(
    given: &mut Map<String, Value>,
    names: &mut Vec<String>,
) -> PyResult<T> {
    let defaults: Map<String, Value> = named("options", json!(T::default()))?;
    let mut own = Map::new();
    for name in defaults.keys() {
        names.push(name.clone());
        let Some(value) = given.remove(name).filter(|value| !value.is_null()) else { continue };
        let check = |value: &Value| named::<T>(name, json!({name: value}));
        let value = as_typed(&value)
            .filter(|other| check(&value).is_err() && check(other).is_ok())
            .unwrap_or(value);
        check(&value)?;
        own.insert(name.clone(), value);
    }
    named("options", own.into())
}

/// What the command line would make of it: a string may be a list with commas, and a number a name.
fn as_typed(value: &Value) -> Option<Value> {
    match value {
        Value::String(items) => Some(items.split(',').collect()),
        Value::Number(number) => Some(number.to_string().into()),
        _ => None,
    }
}

/// The value of the argument `name`.
pub(crate) fn named<T: DeserializeOwned>(name: &str, value: Value) -> PyResult<T> {
    serde_json::from_value(value).map_err(|error| bad_input(format!("`{name}` is wrong: {error}")))
}
