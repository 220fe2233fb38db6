//! The thread that checks the open files. When edits come faster than it can check, it takes the latest.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use serde_json::{Value, json};

use super::buffers::{Buffer, Buffers, unsaved};
use super::diagnostics::{Models, diagnostics};
use super::project::Project;
use super::transport::{log, notify};
use crate::rules::Location;

pub(super) struct Update {
    pub(super) buffers: Buffers,
    /// The address of the buffer that changed, if one did.
    pub(super) changed: Option<String>,
    /// Whether files may have come, gone or changed besides, so that every buffer needs checking.
    pub(super) affects_all: bool,
}

/// The thread ends when the sender is dropped.
pub(super) fn start(models: Models) -> Sender<Update> {
    let (sender, receiver) = channel();
    thread::spawn(move || Checker::default().run(&receiver, &models));
    sender
}

#[derive(Default)]
struct Checker {
    buffers: Buffers,
    /// The addresses of those to be checked, the most pressing first.
    waiting: VecDeque<String>,
    /// For each buffer that has been checked, the files that it drew in.
    drawn_in: BTreeMap<String, BTreeSet<Location>>,
}

impl Checker {
    fn run(mut self, updates: &Receiver<Update>, models: &Models) {
        while let Ok(update) = updates.recv() {
            self.take(update);
            loop {
                for update in updates.try_iter() {
                    self.take(update);
                }
                let Some(uri) = self.waiting.pop_front() else { break };
                if catch_unwind(AssertUnwindSafe(|| self.check(&uri, models))).is_err() {
                    log(&format!("the check of {uri} failed, which is a bug in Phraser"));
                }
            }
        }
    }

    fn take(&mut self, Update { buffers, changed, affects_all }: Update) {
        for closed in self.buffers.keys().filter(|uri| !buffers.contains_key(*uri)) {
            self.drawn_in.remove(closed);
            notify("textDocument/publishDiagnostics", json!({"uri": closed, "diagnostics": []}));
        }
        self.buffers = buffers;
        let changed = changed.and_then(|uri| self.buffers.get(&uri));
        for uri in self.buffers.keys() {
            let draws_it_in = |buffer: &Buffer| {
                self.drawn_in.get(uri).is_some_and(|files| files.contains(&buffer.identity))
            };
            if (affects_all || changed.is_some_and(draws_it_in)) && !self.waiting.contains(uri) {
                self.waiting.push_back(uri.clone());
            }
        }
        if let Some(changed) = changed {
            self.waiting.retain(|uri| *uri != changed.uri);
            self.waiting.push_front(changed.uri.clone());
        }
    }

    fn check(&mut self, uri: &str, models: &Models) {
        let Some(buffer) = self.buffers.get(uri) else { return };
        // A copy of a built-in file is only for reading.
        let Some(path) = buffer.path() else { return };
        let Some(project) = Project::of(&buffer.location, unsaved(&self.buffers)) else { return };
        let links = project.files.iter().flat_map(|file| &file.links);
        self.drawn_in.insert(uri.into(), links.map(|link| link.identity.clone()).collect());
        let mut params = json!({"uri": uri});
        params["diagnostics"] = Value::Array(diagnostics(&project, path, models));
        if let Some(version) = buffer.version {
            params["version"] = version.into();
        }
        notify("textDocument/publishDiagnostics", params);
    }
}
