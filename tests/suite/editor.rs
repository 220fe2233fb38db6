//! A client of `phraser lsp`, which takes an editor's part.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use itertools::Itertools;
use serde_json::{Value, json};

use crate::common::Folder;

/// Stands for the cursor in a text.
const CURSOR: char = '‸';

pub(crate) struct Editor {
    pub(crate) folder: Folder,
    server: Child,
    output: BufReader<ChildStdout>,
    /// What the server has sent and no test has yet asked for.
    unread: Vec<Value>,
    /// The last id or version.
    serial: u64,
}

impl Editor {
    /// Before `initialize`.
    pub(crate) fn spawn(flags: &str) -> Self {
        let folder = Folder::new();
        let mut command = folder.command(&format!("TMPDIR=$PWD/corpora exec phraser lsp {flags}"));
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        Self { folder, server, output, unread: Vec::new(), serial: 0 }
    }

    pub(crate) fn start(flags: &str) -> Self {
        let mut editor = Self::spawn(flags);
        editor.request("initialize", json!({"capabilities": {}, "rootUri": editor.uri("")}));
        editor.notify("initialized", json!({}));
        editor
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        let root = self.folder.path("").canonicalize().unwrap();
        format!("file://{}/{}", root.display(), name.replace(' ', "%20"))
    }

    pub(crate) fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.server.stdin.as_mut().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    pub(crate) fn send(&mut self, body: impl ToString) {
        let body = body.to_string();
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"jsonrpc": "2.0", "method": method, "params": params}));
    }

    pub(crate) fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(index);
            }
            let mut header = String::new();
            while !header.ends_with("\r\n\r\n") {
                assert!(self.output.read_line(&mut header).unwrap() > 0, "the server has gone");
            }
            let mut body = vec![0; header["Content-Length: ".len()..].trim().parse().unwrap()];
            self.output.read_exact(&mut body).unwrap();
            self.unread.push(serde_json::from_slice(&body).unwrap());
        }
    }

    /// The whole response.
    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        self.serial += 1;
        let id = self.serial;
        self.send(json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}));
        self.wait_for(|message| message["id"] == id)
    }

    /// Opens a file with this text, or gives it this text if `is_open`. Returns the version.
    fn put(&mut self, name: &str, text: &str, is_open: bool) -> u64 {
        self.serial += 1;
        let mut params = json!({"textDocument": {"uri": self.uri(name), "version": self.serial}});
        if is_open {
            params["contentChanges"] = json!([{"text": text}]);
        } else {
            params["textDocument"]["text"] = text.into();
        }
        self.notify(
            if is_open { "textDocument/didChange" } else { "textDocument/didOpen" },
            params,
        );
        self.serial
    }

    pub(crate) fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        let version = self.put(name, text, false);
        self.diagnostics_when(|params| params["version"] == version)
    }

    pub(crate) fn change(&mut self, name: &str, text: &str) -> Vec<Value> {
        let version = self.put(name, text, true);
        self.diagnostics_when(|params| params["version"] == version)
    }

    /// Those that came earlier are forgotten.
    pub(crate) fn diagnostics_when(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Vec<Value> {
        let notice = self.wait_for(|message| {
            message["method"] == "textDocument/publishDiagnostics" && is_wanted(&message["params"])
        });
        self.unread.clear();
        notice["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// Opens `text` as the file `name`, and asks about the place of any cursor in it.
    pub(crate) fn ask(&mut self, method: &str, name: &str, text: &str, mut params: Value) -> Value {
        self.put(name, &text.replace(CURSOR, ""), false);
        let before = text.split(CURSOR).next().unwrap();
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        params["textDocument"] = json!({"uri": self.uri(name)});
        params["position"] = json!({"line": before.matches('\n').count(), "character": character});
        self.request(&format!("textDocument/{method}"), params)
    }

    pub(crate) fn exit(&mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn offset(text: &[u16], position: &Value) -> usize {
    let [line, character] =
        ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
    let lines = text.split_inclusive(|&unit| unit == u16::from(b'\n'));
    lines.take(line).map(<[u16]>::len).sum::<usize>() + character
}

/// The part of `text` that a range of the protocol covers.
pub(crate) fn covered(text: &str, range: &Value) -> String {
    let units = text.encode_utf16().collect_vec();
    String::from_utf16(&units[offset(&units, &range["start"])..offset(&units, &range["end"])])
        .unwrap()
}

pub(crate) fn edited(text: &str, edits: &Value) -> String {
    let mut units = text.replace(CURSOR, "").encode_utf16().collect_vec();
    for edit in edits.as_array().unwrap().iter().rev() {
        let range = offset(&units, &edit["range"]["start"])..offset(&units, &edit["range"]["end"]);
        units.splice(range, edit["newText"].as_str().unwrap().encode_utf16());
    }
    String::from_utf16(&units).unwrap()
}
