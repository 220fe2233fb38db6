//! Starts `phraser serve` on loopback, and speaks HTTP to it by hand, so that a request may be faulty.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ExitStatus, Stdio};
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;

use crate::common::Folder;

pub(crate) const JSON: &str = "Content-Type: application/json";
pub(crate) const JSONL: &str = "Content-Type: application/jsonl";

pub(crate) struct Server {
    child: Child,
    pub(crate) host: String,
}

impl Server {
    /// Its standard error goes to the file `log`.
    pub(crate) fn start(folder: &Folder, arguments: &str) -> Self {
        Self::of_script(folder, &format!("exec phraser serve --port 0 {arguments}"))
    }

    pub(crate) fn of_script(folder: &Folder, script: &str) -> Self {
        let mut command = folder.command(&format!("{script} 2> log"));
        let mut child = command.env_remove("PHRASER_TOKEN").stdout(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next();
        let line = line.unwrap_or_else(|| panic!("{}", folder.read("log"))).unwrap();
        Self { child, host: line.strip_prefix("http://").unwrap().into() }
    }

    pub(crate) fn connect(&self) -> Connection {
        let stream = TcpStream::connect(&self.host).unwrap();
        stream.set_nodelay(true).unwrap();
        Connection { stream: BufReader::new(stream), host: self.host.clone() }
    }

    pub(crate) fn post(&self, path: &str, headers: &str, body: impl AsRef<[u8]>) -> Reply {
        self.connect().ask(&format!("POST {path}"), headers, body)
    }

    pub(crate) fn get(&self, path: &str) -> Reply {
        self.connect().ask(&format!("GET {path}"), "Accept: */*", "")
    }

    pub(crate) fn terminate(&self, folder: &Folder) {
        folder.ok(&format!("kill -TERM {}", self.child.id()));
    }

    pub(crate) fn wait(&mut self) -> ExitStatus {
        self.child.wait().unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub(crate) struct Connection {
    stream: BufReader<TcpStream>,
    host: String,
}

impl Connection {
    pub(crate) fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.stream.get_mut().write_all(bytes.as_ref()).unwrap();
    }

    /// `headers` may open with a `Host` of their own.
    pub(crate) fn send_head(&mut self, request: &str, headers: &str) {
        let has_host = headers.starts_with("Host:");
        let host = if has_host { String::new() } else { format!("Host: {}\r\n", self.host) };
        self.send(format!("{request} HTTP/1.1\r\n{host}{headers}\r\n\r\n"));
    }

    /// Returns once the server is reading the body of a request to tag.
    pub(crate) fn begin(&mut self, headers: &str, length: usize) {
        let headers = format!("{headers}\r\nContent-Length: {length}\r\nExpect: 100-continue");
        self.send_head("POST /tag", &headers);
        assert_eq!(self.reply().status, 100);
    }

    pub(crate) fn ask(&mut self, request: &str, headers: &str, body: impl AsRef<[u8]>) -> Reply {
        let body = body.as_ref();
        self.send_head(request, &format!("{headers}\r\nContent-Length: {}", body.len()));
        self.send(body);
        self.reply()
    }

    pub(crate) fn has_reply(&self) -> bool {
        let stream = self.stream.get_ref();
        stream.set_nonblocking(true).unwrap();
        let has_bytes = stream.peek(&mut [0]).is_ok();
        stream.set_nonblocking(false).unwrap();
        has_bytes
    }

    pub(crate) fn reply(&mut self) -> Reply {
        let lines = self.stream.by_ref().lines().map(Result::unwrap);
        let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
        let mut reply =
            Reply { status: head[0][9..12].parse().unwrap(), head, body: String::new() };
        let length = reply.header("content-length").map_or(0, |length| length.parse().unwrap());
        self.stream.by_ref().take(length).read_to_string(&mut reply.body).unwrap();
        reply
    }

    /// All that comes until the server closes the connection.
    pub(crate) fn rest(mut self) -> String {
        let mut rest = String::new();
        self.stream.read_to_string(&mut rest).unwrap();
        rest
    }
}

#[derive(Debug)]
pub(crate) struct Reply {
    pub(crate) status: u16,
    head: Vec<String>,
    pub(crate) body: String,
}

impl Reply {
    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        self.head.iter().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    pub(crate) fn ok(self) -> String {
        assert_eq!(self.status, 200, "{self:?}");
        self.body
    }

    pub(crate) fn json(&self) -> Value {
        assert_eq!(self.header("content-type"), Some("application/json"), "{self:?}");
        serde_json::from_str(&self.body).unwrap()
    }

    #[track_caller]
    pub(crate) fn assert_refused(&self, status: u16, words: &str) {
        assert_eq!(self.status, status, "{self:?}");
        assert!(self.json()["error"].as_str().unwrap().contains(words), "{self:?}");
    }
}

/// The bound only keeps a failure from hanging.
#[track_caller]
pub(crate) fn wait_until(mut is_so: impl FnMut() -> bool) {
    for _ in 0..6000 {
        if is_so() {
            return;
        }
        sleep(Duration::from_millis(50));
    }
    panic!("it never came about");
}
