//! Messages in and out.

use std::io::{self, BufRead, Read, Write};
use std::sync::LazyLock;

use lsp_server::{ErrorCode, Message, Notification};
use regex::bytes::Regex;
use serde_json::{Value, json};

/// A length of more digits would be no message, and would fill all memory.
static LENGTH: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?i-u)content-length: [0-9]{1,8}\r\n$").expect("the tests use this expression")
});

/// The next message, unless the input has ended. It passes over what is left of a broken one, which
/// would otherwise spoil the header of every later one.
pub(super) fn receive(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let mut line = Vec::new();
    while input.read_until(b'\n', &mut line)? > 0 {
        if let Some(header) = LENGTH.find(&line) {
            return Message::read(&mut header.as_bytes().chain(input));
        }
        line.clear();
    }
    Ok(None)
}

/// If the editor has stopped listening, the input is about to end too.
pub(super) fn send(message: impl Into<Message>) {
    _ = message.into().write(&mut io::stdout().lock());
}

pub(super) fn notify(method: &str, params: Value) {
    send(Notification { method: method.into(), params });
}

/// Puts an error in the editor's log.
pub(super) fn log(message: &str) {
    notify("window/logMessage", json!({"type": 1, "message": message}));
}

/// Answers a message that could not be read. The crate's responses cannot have the null id that this needs.
pub(super) fn refuse() {
    let error =
        json!({"code": ErrorCode::ParseError as i32, "message": "this is not a JSON-RPC message"});
    let body = json!({"jsonrpc": "2.0", "id": null, "error": error}).to_string();
    let mut output = io::stdout().lock();
    _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())
        .and_then(|()| output.flush());
}
