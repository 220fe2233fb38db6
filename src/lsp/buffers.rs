//! The texts that the editor has open.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;

use super::text::{Extent, Text};
use crate::files::whole::with_plain_line_ends;
use crate::rules::{Location, Unsaved};

#[derive(Clone)]
pub(super) struct Buffer {
    pub(super) uri: String,
    pub(super) location: Location,
    pub(super) identity: Location,
    pub(super) version: Option<i64>,
    /// With every line end as `\n`, which moves no position.
    pub(super) text: Arc<str>,
    pub(super) line_end: &'static str,
}

/// New text for a stretch of a buffer, or for all of it.
#[derive(Deserialize)]
pub(super) struct Change {
    range: Option<Extent>,
    text: String,
}

impl Buffer {
    pub(super) fn new(uri: String, location: Location, version: Option<i64>, text: String) -> Self {
        let identity = location.identity();
        let mut buffer = Self { uri, location, identity, version, text: "".into(), line_end: "\n" };
        buffer.apply(&Change { range: None, text });
        buffer
    }

    pub(super) fn apply(&mut self, change: &Change) {
        let new = with_plain_line_ends(&change.text);
        let Some(Extent { start, end }) = change.range else {
            self.line_end = if change.text.contains("\r\n") { "\r\n" } else { "\n" };
            self.text = new.into();
            return;
        };
        let old = Text::new(Arc::clone(&self.text));
        let start = old.offset(start);
        let end = old.offset(end).max(start);
        self.text = [&old.source[..start], &new, &old.source[end..]].concat().into();
    }

    pub(super) fn path(&self) -> Option<&PathBuf> {
        if let Location::Disk(path) = &self.location { Some(path) } else { None }
    }
}

/// By address.
pub(super) type Buffers = BTreeMap<String, Buffer>;

pub(super) fn unsaved(buffers: &Buffers) -> Unsaved {
    let on_disk = buffers.values().filter(|buffer| buffer.path().is_some());
    Arc::new(on_disk.map(|buffer| (buffer.identity.clone(), Arc::clone(&buffer.text))).collect())
}
