//! Keeps a run from reading the file that the shell has sent its own output to.

use std::path::Path;

use same_file::Handle;

use crate::corpus::{DocumentReader, DocumentSource, Purpose, ReadOptions};
use crate::error::{Error, Result};

/// A reader that refuses a source which is also standard output, and passes over such a file in a folder.
pub(super) fn open_reader(
    sources: Vec<DocumentSource>,
    options: &ReadOptions,
    purpose: Purpose,
) -> Result<DocumentReader> {
    // A terminal or a socket may rightly be both input and output.
    let is_file = |handle: &Handle| handle.as_file().metadata().is_ok_and(|found| found.is_file());
    let Some(output) = Handle::stdout().ok().filter(is_file) else {
        return DocumentReader::new(sources, options, purpose);
    };
    // Opening a pipe to look at it could wait for ever.
    let is_output =
        |path: &Path| path.is_file() && Handle::from_path(path).is_ok_and(|file| file == output);
    for source in &sources {
        let name = match source {
            DocumentSource::Path(path) if is_output(path) => path.display().to_string(),
            DocumentSource::StandardInput if Handle::stdin().is_ok_and(|input| input == output) => {
                "<stdin>".into()
            }
            _ => continue,
        };
        return Err(Error::input("this input is also where standard output goes")
            .in_file(name)
            .with_cure("send the output to another file"));
    }
    let mut reader = DocumentReader::new(sources, options, purpose)?;
    reader.leave_out("left out, since standard output goes here", is_output);
    Ok(reader)
}
