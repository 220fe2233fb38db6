//! What each request and notification does.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Notification, Request, Response, ResponseError};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::buffers::{Buffer, Buffers, Change, unsaved};
use super::built_in::Copies;
use super::checker::{self, Update};
use super::completion::{ModelWords, completions};
use super::diagnostics::Models;
use super::hover::hover;
use super::project::{File, Project};
use super::text::{Extent, Position, Text};
use super::transport::log;
use super::uri::{path_of, uri_of};
use super::{highlight, rename};
use crate::rules::{Location, Role, RuleSet, Thing, Word, format_source};

type Outcome<T = Value> = Result<T, ResponseError>;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

pub(super) struct Server {
    stage: Stage,
    /// The folders that the editor has open.
    roots: Vec<PathBuf>,
    buffers: Buffers,
    copies: Copies,
    model: ModelWords,
    checker: Sender<Update>,
}

fn failure(code: ErrorCode, message: impl Into<String>) -> ResponseError {
    ResponseError { code: code as i32, message: message.into(), data: None }
}

fn refusal(message: impl Into<String>) -> ResponseError {
    failure(ErrorCode::RequestFailed, message)
}

/// The field of `params` at a JSON pointer.
fn field<T: DeserializeOwned>(params: &Value, pointer: &str) -> Outcome<T> {
    T::deserialize(params.pointer(pointer).unwrap_or(&Value::Null))
        .map_err(|error| failure(ErrorCode::InvalidParams, format!("{pointer}: {error}")))
}

impl Server {
    pub(super) fn new(models: Models) -> crate::Result<Self> {
        Ok(Self {
            stage: Stage::Starting,
            roots: Vec::new(),
            buffers: Buffers::new(),
            copies: Copies::default(),
            model: ModelWords::of(&models.with(RuleSet::default())?),
            checker: checker::start(models),
        })
    }

    pub(super) fn is_shut_down(&self) -> bool {
        self.stage == Stage::ShutDown
    }

    pub(super) fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.dispatch(&method, &params)));
        let bug = |_| Err(failure(ErrorCode::InternalError, "this is a bug in Phraser"));
        Response { id, response_result: outcome.unwrap_or_else(bug) }
    }

    fn dispatch(&mut self, method: &str, params: &Value) -> Outcome {
        match self.stage {
            Stage::Starting if method == "initialize" => return Ok(self.initialize(params)),
            Stage::Starting => {
                return Err(failure(ErrorCode::ServerNotInitialized, "`initialize` comes first"));
            }
            Stage::ShutDown => {
                return Err(failure(ErrorCode::InvalidRequest, "the server is shut down"));
            }
            Stage::Serving => {}
        }
        match method {
            "initialize" => {
                Err(failure(ErrorCode::InvalidRequest, "the server has started already"))
            }
            "shutdown" => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            "textDocument/completion" => {
                let (project, offset) = self.cursor(params)?;
                Ok(completions(&project, offset, &self.model).into())
            }
            "textDocument/hover" => self.hover(params),
            "textDocument/definition" => self.definition(params),
            "textDocument/references" => self.references(params),
            "textDocument/prepareRename" => self.prepare_rename(params),
            "textDocument/rename" => self.rename(params),
            "textDocument/formatting" => self.format(params),
            "textDocument/semanticTokens/full" => {
                Ok(json!({"data": highlight::tokens(&self.project(params)?)}))
            }
            _ => Err(failure(ErrorCode::MethodNotFound, format!("there is no method {method}"))),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.stage = Stage::Serving;
        let folders = params["workspaceFolders"].as_array().into_iter().flatten();
        for uri in folders.map(|folder| &folder["uri"]).chain([&params["rootUri"]]) {
            self.roots.extend(uri.as_str().map(path_of).filter(|root| !self.roots.contains(root)));
        }
        let legend =
            json!({"tokenTypes": highlight::TYPES, "tokenModifiers": highlight::MODIFIERS});
        json!({
            "serverInfo": {"name": "phraser", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": "utf-16",
                // With whole texts, one lost message does no lasting harm.
                "textDocumentSync": {"openClose": true, "change": 1, "save": true},
                "completionProvider": {"triggerCharacters": ["(", "\"", "/"]},
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": {"prepareProvider": true},
                "documentFormattingProvider": true,
                "semanticTokensProvider": {"legend": legend, "full": true},
            },
        })
    }

    pub(super) fn take(&mut self, Notification { method, params }: Notification) {
        if self.stage == Stage::Serving
            && let Err(error) = self.update(&method, &params)
        {
            log(&format!("{method}: {}", error.message));
        }
    }

    fn update(&mut self, method: &str, params: &Value) -> Outcome<()> {
        let uri = || field::<String>(params, "/textDocument/uri");
        let version = || field(params, "/textDocument/version");
        match method {
            "textDocument/didOpen" => {
                let location = self.copies.location_of(&path_of(&uri()?));
                let text = field(params, "/textDocument/text")?;
                self.buffers.insert(uri()?, Buffer::new(uri()?, location, version()?, text));
            }
            "textDocument/didChange" => {
                let changes: Vec<Change> = field(params, "/contentChanges")?;
                let buffer = self.buffers.get_mut(&uri()?).ok_or_else(not_open)?;
                buffer.version = version()?;
                for change in &changes {
                    buffer.apply(change);
                }
            }
            "textDocument/didClose" => _ = self.buffers.remove(&uri()?),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {}
            _ => return Ok(()),
        }
        let affects_all = method != "textDocument/didChange";
        _ = self.checker.send(Update {
            buffers: self.buffers.clone(),
            changed: uri().ok(),
            affects_all,
        });
        Ok(())
    }

    fn buffer(&self, params: &Value) -> Outcome<&Buffer> {
        self.buffers.get(&field::<String>(params, "/textDocument/uri")?).ok_or_else(not_open)
    }

    fn project(&self, params: &Value) -> Outcome<Project> {
        Project::of(&self.buffer(params)?.location, unsaved(&self.buffers)).ok_or_else(not_open)
    }

    fn cursor(&self, params: &Value) -> Outcome<(Project, usize)> {
        let position: Position = field(params, "/position")?;
        let project = self.project(params)?;
        let offset = project.files[0].text.offset(position);
        Ok((project, offset))
    }

    /// An open file keeps the address that the editor gave it.
    fn uri(&mut self, identity: &Location) -> Outcome<String> {
        if let Some(buffer) = self.buffers.values().find(|buffer| buffer.identity == *identity) {
            return Ok(buffer.uri.clone());
        }
        match identity {
            Location::Disk(path) => Ok(uri_of(path)),
            Location::BuiltIn(name) => match self.copies.path_of(name) {
                Ok(path) => Ok(uri_of(&path)),
                Err(error) => Err(refusal(format!("cannot copy the built-in rules: {error}"))),
            },
        }
    }

    fn locations(&mut self, words: &[(&File, &Word)]) -> Outcome {
        let mut locations = Vec::new();
        for (file, word) in words {
            locations.push(
                json!({"uri": self.uri(&file.identity)?, "range": file.text.extent(&word.span)}),
            );
        }
        Ok(locations.into())
    }

    fn hover(&self, params: &Value) -> Outcome {
        let (project, offset) = self.cursor(params)?;
        let file = &project.files[0];
        let answer = file.outline.word_at(offset).and_then(|word| {
            let contents =
                json!({"kind": "markdown", "value": hover(&project, word, &self.model.labels)?});
            Some(json!({"contents": contents, "range": file.text.extent(&word.span)}))
        });
        Ok(answer.into())
    }

    fn definition(&mut self, params: &Value) -> Outcome {
        let (project, offset) = self.cursor(params)?;
        let file = &project.files[0];
        let Some(word) = file.outline.word_at(offset) else { return Ok(Value::Null) };
        if let Some(link) = file.links.iter().find(|link| link.span == word.span) {
            return Ok(json!([{"uri": self.uri(&link.identity)?, "range": Extent::default()}]));
        }
        let Some(symbol) = project.symbol(word) else { return Ok(Value::Null) };
        self.locations(&project.definitions(symbol))
    }

    fn references(&mut self, params: &Value) -> Outcome {
        let (mut project, offset) = self.cursor(params)?;
        project.add_neighbours(&self.roots);
        let word = project.files[0].outline.word_at(offset);
        let Some(symbol) = word.and_then(|word| project.symbol(word)) else {
            return Ok(Value::Null);
        };
        let mut words = project.occurrences(symbol);
        if params["context"]["includeDeclaration"] == false {
            words.retain(|(_, word)| word.role == Role::Use(symbol.thing));
        }
        self.locations(&words)
    }

    fn prepare_rename(&self, params: &Value) -> Outcome {
        let (project, offset) = self.cursor(params)?;
        let file = &project.files[0];
        let word = file.outline.word_at(offset).ok_or_else(nothing_to_rename)?;
        let symbol = project.symbol(word).ok_or_else(nothing_to_rename)?;
        rename::check_old(&project, symbol, &self.model.labels).map_err(refusal)?;
        Ok(json!({"range": file.text.extent(&word.span), "placeholder": word.name}))
    }

    fn rename(&mut self, params: &Value) -> Outcome {
        let typed: String = field(params, "/newName")?;
        let (mut project, offset) = self.cursor(params)?;
        project.add_neighbours(&self.roots);
        let word = project.files[0].outline.word_at(offset);
        let symbol = word.and_then(|word| project.symbol(word)).ok_or_else(nothing_to_rename)?;
        let new = typed.strip_suffix('?').filter(|_| symbol.thing == Thing::List).unwrap_or(&typed);
        let mut changes = Map::new();
        for (file, words) in
            rename::rename(&project, symbol, new, &self.model.labels).map_err(refusal)?
        {
            let edits = words.iter().map(|word| edit(&file.text, &word.span, new));
            changes.insert(self.uri(&file.identity)?, edits.collect());
        }
        Ok(json!({"changes": changes}))
    }

    /// A file with a mistake is left as it is. Its diagnostics say why.
    fn format(&self, params: &Value) -> Outcome {
        let Buffer { text, line_end, .. } = self.buffer(params)?;
        Ok(match format_source(text) {
            Err(_) => Value::Null,
            Ok(tidy) if tidy == **text => json!([]),
            Ok(tidy) => json!([edit(
                &Text::new(text.clone()),
                &(0..text.len()),
                &tidy.replace('\n', line_end)
            )]),
        })
    }
}

fn edit(text: &Text, bytes: &Range<usize>, new: &str) -> Value {
    json!({"range": text.extent(bytes), "newText": new})
}

fn not_open() -> ResponseError {
    failure(ErrorCode::InvalidParams, "this document is not open")
}

fn nothing_to_rename() -> ResponseError {
    refusal("only a list, an item or a label of your own can be renamed")
}
