//! Keeps a run from writing over what it reads.

use std::path::{Path, PathBuf};

use phraser::{DocumentReader, DocumentSource, Error, ErrorKind, Result};
use same_file::Handle;

/// Refuses an `output` that is one of the `inputs`, or a file in one of them, under whatever name.
pub(crate) fn protect<'a>(
    output: Option<&Path>,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let Some(output) = output.filter(|output| output.is_file()) else { return Ok(()) };
    let is_output = |path: &Path| same_file::is_same_file(path, output).unwrap_or(false);
    let real = output.canonicalize().unwrap_or_default();
    let is_read = |input: &PathBuf| {
        let is_pair = |own: &str, other: &str| {
            input.with_extension(own).is_file() && is_output(&input.with_extension(other))
        };
        let is_inside =
            input.is_dir() && input.canonicalize().is_ok_and(|folder| real.starts_with(folder));
        (input.is_file() && is_output(input))
            || is_inside
            || is_pair("ann", "txt")
            || is_pair("ann", "ann")
    };
    let is_piped_in = Handle::stdin()
        .is_ok_and(|input| Handle::from_path(output).is_ok_and(|output| input == output));
    if is_piped_in || inputs.into_iter().any(is_read) {
        return Err(Error::new(
            ErrorKind::Input,
            "this is also an input, and would be overwritten",
        )
        .in_file(output.display())
        .with_cure("give -o another name"));
    }
    Ok(())
}

/// A new file in a folder of the text is refused too, since the next run would read it as text.
pub(crate) fn protect_annotations<'a>(
    path: &Path,
    inputs: impl Iterator<Item = &'a PathBuf>,
) -> Result<()> {
    let inputs: Vec<&PathBuf> = inputs.collect();
    let place = place_of(path);
    let holds_it =
        |input: &&PathBuf| input.canonicalize().is_ok_and(|real| place.starts_with(real));
    if inputs.iter().any(holds_it) || protect(Some(path), inputs).is_err() {
        let cause = "this is also an input, or lies in a folder that is one";
        return Err(Error::new(ErrorKind::Input, cause)
            .in_file(path.display())
            .with_cure("give --annotations a file of its own, outside the text"));
    }
    Ok(())
}

/// The full name of a file that need not exist.
pub(super) fn place_of(path: &Path) -> PathBuf {
    let folder = Path::new(".").join(path).with_file_name("");
    folder.canonicalize().unwrap_or(folder).join(path.file_name().unwrap_or_default())
}

/// Refuses a source that is also standard output, and has any `reader` pass over such a file in a folder.
pub(super) fn protect_standard_output(
    sources: &[DocumentSource],
    reader: Option<&mut DocumentReader>,
) -> Result<()> {
    // A terminal or a socket may rightly be both input and output.
    let is_file = |handle: &Handle| handle.as_file().metadata().is_ok_and(|found| found.is_file());
    let Some(output) = Handle::stdout().ok().filter(is_file) else { return Ok(()) };
    // Opening a pipe to look at it could wait for ever.
    let is_output =
        |path: &Path| path.is_file() && Handle::from_path(path).is_ok_and(|file| file == output);
    for source in sources {
        let name = match source {
            DocumentSource::Path(path) if is_output(path) => path.display().to_string(),
            DocumentSource::StandardInput if Handle::stdin().is_ok_and(|input| input == output) => {
                "<stdin>".into()
            }
            _ => continue,
        };
        return Err(Error::new(ErrorKind::Input, "this input is also where standard output goes")
            .in_file(name)
            .with_cure("send the output to another file"));
    }
    if let Some(reader) = reader {
        reader.leave_out("left out, since standard output goes here", is_output);
    }
    Ok(())
}
