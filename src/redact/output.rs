//! Writes records back as their files had them: in the same encoding, and under the same folders.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{self, Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use hashbrown::{HashMap, HashSet};

use crate::corpus::DocumentSource;
use crate::corpus::verbatim::Verbatim;
use crate::corpus::write::Sink;
use crate::error::{Error, Result};
use crate::files::decode::encode;
use crate::files::output::{failure, past_links};

pub(super) struct Output {
    sink: Sink,
    path: Option<PathBuf>,
    /// What has not yet been given to `sink`.
    held: Vec<u8>,
    /// In a folder, the file that is being written.
    file: Option<BufWriter<File>>,
    packer: Option<GzEncoder<Vec<u8>>>,
    /// The new path of each folder of the input.
    folders: HashMap<Vec<String>, String>,
    /// The new paths so far, in lower case, and how many wanted each.
    taken: HashMap<String, usize>,
}

impl Output {
    /// `also_read` are the other files that the run reads, and `mapping` the other that it writes.
    pub(super) fn open(
        sources: &[DocumentSource],
        path: Option<&Path>,
        also_read: Option<&Path>,
        mapping: Option<&Path>,
    ) -> Result<Self> {
        let path = path.filter(|&path| path != Path::new("-"));
        let paths = sources.iter().filter_map(|source| match source {
            DocumentSource::Path(path) => Some(path.as_path()),
            DocumentSource::StandardInput => Some(Path::new("/dev/stdin")),
            DocumentSource::Text(_) => None,
        });
        refuse_overlap(paths.clone().chain(also_read), path, mapping)?;
        let has_many = paths.clone().any(|path| path.is_dir() || sources.len() > 1);
        let is_folder = |path: &Path| {
            has_many || path.is_dir() || path.to_string_lossy().ends_with(path::is_separator)
        };
        let sink = match path {
            Some(path) if is_folder(path) => Sink::folder(path)?,
            None if has_many => {
                return Err(Error::usage("several files cannot go to standard output")
                    .with_cure("give <opt:output> a new folder"));
            }
            _ => Sink::new(path)?,
        };
        let packer = path.filter(|_| sink.draft_folder().is_none()).and_then(packer_for);
        let path = path.map(Path::to_owned);
        Ok(Self {
            sink,
            path,
            held: Vec::new(),
            file: None,
            packer,
            folders: HashMap::new(),
            taken: HashMap::new(),
        })
    }

    pub(super) fn is_folder(&self) -> bool {
        self.sink.draft_folder().is_some()
    }

    fn failure(&self, error: &io::Error) -> Error {
        failure(self.path.as_deref().unwrap_or(Path::new("-")), error)
    }

    /// Starts the file whose path was `old` and is to be `new`. Returns the path that it gets.
    pub(super) fn start_file(&mut self, old: &[String], new: &[String]) -> Result<String> {
        self.close_file()?;
        let mut inner = String::new();
        for (depth, name) in (1..).zip(new) {
            let is_folder = depth < new.len();
            let old = old.get(..depth).unwrap_or(old);
            inner = match self.folders.get(old).filter(|_| is_folder) {
                Some(known) => known.clone(),
                None => self.unused_path(&inner, name),
            };
            if is_folder {
                self.folders.insert(old.to_vec(), inner.clone());
                inner.push('/');
            }
        }
        let path = self.sink.draft_folder().unwrap_or(Path::new(".")).join(&inner);
        let made =
            fs::create_dir_all(path.with_file_name("")).and_then(|()| File::create_new(&path));
        self.file = Some(BufWriter::new(made.map_err(|error| self.failure(&error))?));
        self.packer = packer_for(&path);
        Ok(inner)
    }

    /// Two names may be the same once they are redacted.
    fn unused_path(&mut self, folder: &str, name: &str) -> String {
        let (stem, extensions) = name.split_at(name.find('.').unwrap_or(name.len()));
        let wanted = format!("{folder}{name}");
        let mut path = wanted.clone();
        while self.taken.contains_key(&path.to_lowercase()) {
            let count = self.taken.entry(wanted.to_lowercase()).or_default();
            *count += 1;
            path = format!("{folder}{stem}-{count}{extensions}");
        }
        self.taken.insert(path.to_lowercase(), 1);
        path
    }

    /// Writes `text` in place of `record`.
    pub(super) fn write(&mut self, record: &Verbatim, text: &str) -> Result<()> {
        if let Some(encoding) = record.file.marked.filter(|_| record.opens_file) {
            self.write_bytes(&encode("\u{FEFF}", encoding).0)?;
        }
        let (bytes, is_lossy) = encode(text, record.encoding);
        if is_lossy {
            let cause = format!("this record cannot be written in {}", record.encoding.name());
            let error = Error::input(cause).in_file(&record.file.name).at_line(record.line);
            return Err(error.with_cure("save the file as UTF-8"));
        }
        self.write_bytes(&bytes)?;
        if record.ends_typed_text && !text.ends_with('\n') {
            self.write_bytes(b"\n")?;
        }
        Ok(())
    }

    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        let Some(packer) = &mut self.packer else { return self.write_packed(bytes) };
        let packed = packer.write_all(bytes).map(|()| std::mem::take(packer.get_mut()));
        self.write_packed(&packed.map_err(|error| self.failure(&error))?)
    }

    fn write_packed(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.file {
            Some(file) => file.write_all(bytes).map_err(|error| self.failure(&error)),
            None => {
                self.held.extend(bytes);
                Ok(())
            }
        }
    }

    /// Passes on what a batch has written.
    pub(super) fn flush(&mut self) -> Result<()> {
        self.sink.write(&std::mem::take(&mut self.held))
    }

    fn close_file(&mut self) -> Result<()> {
        if let Some(packer) = self.packer.take() {
            self.write_packed(&packer.finish().map_err(|error| self.failure(&error))?)?;
        }
        let closed = self.file.take().map_or(Ok(()), |mut file| file.flush());
        closed.map_err(|error| self.failure(&error))
    }

    pub(super) fn commit(mut self) -> Result<()> {
        self.close_file()?;
        self.flush()?;
        self.sink.commit()
    }
}

fn packer_for(path: &Path) -> Option<GzEncoder<Vec<u8>>> {
    (path.extension()? == "gz").then(|| GzEncoder::new(Vec::new(), Compression::default()))
}

/// The full name of a file or a folder that need not exist.
fn place_of(path: &Path) -> PathBuf {
    let path = Path::new(".").join(past_links(path));
    let real = path
        .ancestors()
        .find_map(|above| Some(above.canonicalize().ok()?.join(path.strip_prefix(above).ok()?)));
    real.unwrap_or(path)
}

fn refuse_overlap<'a>(
    read: impl Iterator<Item = &'a Path>,
    output: Option<&Path>,
    mapping: Option<&Path>,
) -> Result<()> {
    let refusal = |path: &Path, cause: &str, cure: &str| {
        Err(Error::input(cause).in_file(path.display()).with_cure(cure))
    };
    // A terminal or a pipe may rightly be both read and written.
    let read = read.filter(|path| path.is_file() || path.is_dir());
    let read: HashSet<PathBuf> = read.map(place_of).collect();
    for path in output.into_iter().chain(mapping) {
        if place_of(path).ancestors().any(|above| read.contains(above)) {
            let cause = "this is also an input, or lies in a folder that is one";
            return refusal(path, cause, "give it a name of its own, outside the input");
        }
    }
    let Some(mapping) = mapping else { return Ok(()) };
    let output = output.unwrap_or(Path::new("/dev/stdout"));
    if mapping == Path::new("-") || place_of(mapping).starts_with(place_of(output)) {
        let cause = "the originals would go out with the redacted text";
        return refusal(mapping, cause, "give <opt:mapping> a file of its own, outside the output");
    }
    Ok(())
}
