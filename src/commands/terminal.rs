//! Data goes to standard output; progress and warnings go to standard error.

use std::borrow::Borrow;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use phraser::{Result, Sink, Warning, printable};

/// So many of the first warnings are kept in `WARNED`.
const MOST_KEPT: usize = 100;
static WARNED: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// An option of the library, as the command line spells it.
pub(crate) fn as_flag(name: &str, value: Option<&str>) -> String {
    let name = if name == "format" { "from".into() } else { name.replace('_', "-") };
    match value {
        Some("false") if name == "lists" => "--no-lists".into(),
        Some(value) => format!("--{name} {value}"),
        None => format!("--{name}"),
    }
}

/// Writes a line to standard error. If that is closed, there is nobody to tell.
pub(crate) fn say(message: impl AsRef<str>) {
    _ = writeln!(io::stderr().lock(), "{}", printable(message.as_ref()));
}

pub(crate) fn warn(warnings: impl IntoIterator<Item = impl Borrow<Warning>>) {
    for warning in warnings {
        say_warning(warning.borrow().spelled(as_flag));
    }
}

fn say_warning(warning: String) {
    say(format!("warning: {warning}"));
    let mut warned = WARNED.lock().unwrap_or_else(PoisonError::into_inner);
    if warned.len() < MOST_KEPT {
        warned.push(warning);
    }
}

/// The warnings so far, for a report that is read away from the terminal.
pub(crate) fn warnings_given() -> Vec<String> {
    WARNED.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

/// Warns that `flag` can have no effect, if it `is_given`.
pub(crate) fn warn_of_idle(flag: &str, is_given: bool, reason: &str) {
    if is_given {
        say_warning(format!("{flag} has no effect, since {reason}"));
    }
}

/// Writes to a file, or with no `path` to standard output.
pub(crate) fn print(path: Option<&Path>, text: impl AsRef<[u8]>) -> Result<()> {
    let mut sink = Sink::new(path)?;
    sink.write(text.as_ref())?;
    sink.commit()
}
