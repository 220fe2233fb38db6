//! The workbench's guards. `tests/browser` goes through its page.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::common::Folder;

struct Server {
    child: Child,
    host: String,
}

impl Server {
    fn start(folder: &Folder) -> Self {
        let mut child = folder
            .command("exec phraser workbench corpora/news.marked -m none -r my.rules --port 0")
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { host: line.split('/').nth(2).unwrap().into(), child }
    }

    fn send(&self, route: &str, headers: &str, body: &str) -> (u16, Value) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let length = body.len();
        // The server may refuse, and close, before it has been sent everything.
        _ = write!(
            stream,
            "POST /api/{route} HTTP/1.1\r\n{headers}\r\nContent-Type: application/json\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}"
        );
        let mut answer = String::new();
        _ = stream.read_to_string(&mut answer);
        (
            answer[9..12].parse().unwrap(),
            serde_json::from_str(answer.split_once("\r\n\r\n").unwrap().1).unwrap_or_default(),
        )
    }

    fn call(&self, route: &str, body: &Value) -> (u16, Value) {
        self.send(route, &format!("Host: {}", self.host), &body.to_string())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn only_its_own_page_is_answered() {
    let folder = Folder::new();
    let server = Server::start(&folder);
    let host = &server.host;
    assert!(host.starts_with("127.0.0.1:"));
    let status = |headers: String| server.send("open", &headers, "{}").0;
    assert_eq!(status(format!("Host: {host}\r\nOrigin: http://{host}")), 200);
    assert_eq!(status(format!("Host: {host}\r\nOrigin: http://elsewhere.invalid")), 403);
    assert_eq!(status(format!("Host: {host}\r\nOrigin: null")), 403);
    assert_eq!(status("Host: elsewhere.invalid".into()), 403);
    assert_eq!(server.call("analyze", &json!({"text": "x".repeat(8 << 20)})).0, 413);
    assert_eq!(server.call("suggest", &json!({"document": 99, "start": 5, "end": 2})).0, 422);
}

#[test]
fn saving_never_overwrites_a_change_made_on_disk() {
    let folder = Folder::new();
    let server = Server::start(&folder);
    let opened = server.call("open", &json!({})).1;
    let saved = server.call("save", &json!({"rules": "; mine", "version": opened["version"]})).1;
    assert_eq!(folder.read("my.rules"), "; mine");
    folder.write("my.rules", "; theirs");
    assert_eq!(
        server.call("save", &json!({"rules": "; mine again", "version": saved["version"]})).0,
        409
    );
    assert_eq!(
        (folder.read("my.rules"), folder.ok("ls -A")),
        ("; theirs".into(), "corpora\nmy.rules\n".into())
    );
}
