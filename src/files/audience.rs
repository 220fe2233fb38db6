//! Keeps a new file from being more readable than the files that it was made from.
//!
//! Names, texts and terms pass into rules, models and reports by many ways. So the narrowest audience
//! of all that the process has read is kept here, and every new file gets no wider one.

use std::fs::{self, Metadata};
use std::io;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// Who may read a file.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(unix), allow(dead_code))]
enum Audience {
    Everyone,
    Group(u32),
    Owner,
}

static NARROWEST: Mutex<Audience> = Mutex::new(Audience::Everyone);

/// Takes note of a file or a folder that is read. The mode of a pipe says nothing of its data.
pub(crate) fn note_input(path: &Path) {
    let Ok(input) = fs::metadata(path) else { return };
    if !input.is_file() && !input.is_dir() {
        return;
    }
    let mut narrowest = NARROWEST.lock().unwrap_or_else(PoisonError::into_inner);
    *narrowest = match (*narrowest, audience_of(&input)) {
        (Audience::Everyone, other) | (other, Audience::Everyone) => other,
        (before, now) if before == now => now,
        _ => Audience::Owner,
    };
}

#[cfg(unix)]
fn audience_of(file: &Metadata) -> Audience {
    use std::os::unix::fs::MetadataExt;

    match file.mode() & 0o044 {
        0o044 => Audience::Everyone,
        0o040 => Audience::Group(file.gid()),
        _ => Audience::Owner,
    }
}

/// Gives the new file or folder at `path` the mode of a `usual` one, less what the inputs forbid.
#[cfg(unix)]
pub(super) fn admit(path: &Path, usual: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};

    let forbidden = match *NARROWEST.lock().unwrap_or_else(PoisonError::into_inner) {
        Audience::Everyone => 0,
        Audience::Group(group) if group == usual.gid() => 0o007,
        Audience::Group(_) | Audience::Owner => 0o077,
    };
    let mode = usual.mode() & !forbidden;
    // A file system with one mode for all its files may refuse any change.
    if fs::metadata(path)?.mode() == usual.mode() {
        _ = fs::set_permissions(path, fs::Permissions::from_mode(mode));
        return Ok(());
    }
    fs::set_permissions(path, fs::Permissions::from_mode(mode))
}

#[cfg(not(unix))]
fn audience_of(_: &Metadata) -> Audience {
    Audience::Everyone
}

#[cfg(not(unix))]
pub(super) fn admit(_: &Path, _: &Metadata) -> io::Result<()> {
    Ok(())
}
