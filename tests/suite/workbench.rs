//! The workbench's guards and scores. `tests/browser` goes through its page.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::common::Folder;

pub(crate) struct Server {
    child: Child,
    host: String,
    token: String,
}

impl Server {
    fn start(folder: &Folder) -> Self {
        Self::with_arguments(folder, "corpora/news.marked -m none -r my.rules")
    }

    pub(crate) fn with_arguments(folder: &Folder, arguments: &str) -> Self {
        let mut child = folder
            .command(&format!("exec phraser workbench {arguments} --port 0"))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let parts: Vec<&str> = line.split('/').collect();
        Self { host: parts[2].into(), token: parts[3].into(), child }
    }

    fn send(&self, route: &str, headers: &str, body: &str) -> (u16, Value) {
        self.request(&format!("POST /{}/api/{route}", self.token), headers, body)
    }

    fn request(&self, request: &str, headers: &str, body: &str) -> (u16, Value) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let length = body.len();
        // The server may refuse, and close, before it has been sent everything.
        _ = write!(
            stream,
            "{request} HTTP/1.1\r\n{headers}\r\nContent-Type: application/json\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}"
        );
        let mut answer = String::new();
        _ = stream.read_to_string(&mut answer);
        (
            answer[9..12].parse().unwrap(),
            serde_json::from_str(answer.split_once("\r\n\r\n").unwrap().1).unwrap_or_default(),
        )
    }

    pub(crate) fn call(&self, route: &str, body: &Value) -> (u16, Value) {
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
fn a_body_that_is_announced_as_too_long_is_not_waited_for() {
    let folder = Folder::new();
    let arguments = "corpora/story.txt -m none --annotations a.jsonl --tagger none";
    let Server { host, token, .. } = &Server::with_arguments(&folder, arguments);
    let mut stream = TcpStream::connect(host).unwrap();
    let headers = "Content-Type: application/json\r\nContent-Length: 99999999999";
    write!(stream, "POST /{token}/api/answer HTTP/1.1\r\nHost: {host}\r\n{headers}\r\n\r\n{{")
        .unwrap();
    let status = BufReader::new(stream).lines().next().unwrap().unwrap();
    assert_eq!(status, "HTTP/1.1 413 Payload Too Large");
}

#[test]
fn every_request_needs_the_token_of_this_start() {
    let folder = Folder::new();
    let earlier = Server::start(&folder).token.clone();
    for arguments in ["-r my.rules", "--annotations a.jsonl --tagger none"] {
        let server =
            Server::with_arguments(&folder, &format!("corpora/story.txt -m none {arguments}"));
        let status =
            |request: String| server.request(&request, &format!("Host: {}", server.host), "{}").0;
        for page in ["", "app.js", "page.css", "render.js"] {
            assert_eq!(status(format!("GET /{}/{page}", server.token)), 200, "{page}");
            assert_eq!(status(format!("GET /{page}")), 403, "{page}");
        }
        for route in ["api/open", "api/save", "api/analyze", "api/show", "model"] {
            assert_eq!(status(format!("POST /{route}")), 403, "{route}");
            assert_eq!(status(format!("POST /{earlier}/{route}")), 403, "{route}");
        }
    }
}

#[test]
fn saving_never_overwrites_a_change_made_on_disk() {
    let folder = Folder::new();
    let server = Server::start(&folder);
    let opened = server.call("open", &json!({})).1;
    let saved = server.call("save", &json!({"rules": "; mine", "revision": opened["revision"]})).1;
    assert_eq!(folder.read("my.rules"), "; mine");
    folder.write("my.rules", "; theirs");
    assert_eq!(
        server.call("save", &json!({"rules": "; mine again", "revision": saved["revision"]})).0,
        409
    );
    assert_eq!(
        (folder.read("my.rules"), folder.ok("ls -A")),
        ("; theirs".into(), "corpora\nmy.rules\n".into())
    );

    let other = Server::with_arguments(&folder, "-m none -r other.rules");
    let query = json!({"rules": "; mine", "revision": opened["revision"]});
    assert!(other.call("save", &query).1["error"].to_string().contains("another file"));
    assert!(!folder.path("other.rules").exists());
}

#[test]
fn eval_diff_their_pages_and_the_workbench_give_one_figure() {
    let folder = Folder::new();
    let rules = r#"(def-name person "Ada") (def-name LOC "Oslo" "Lima") (def-name DATE "May")"#;
    folder.write("my.rules", rules);
    folder.write(
        "gold.marked",
        "[Ada](PER) left [Oslo](LOC) in May.\n[Bo](PER) saw [Lima Bay](LOC).\n",
    );
    folder.write("raw.txt", "Nobody has marked Oslo here.");
    let cases = [
        ("", "33.33", "LOC, PER"),
        ("raw.txt", "33.33", "LOC, PER"),
        ("--map person=PER", "57.14", "LOC, PER"),
        ("--map person=PER --labels PER,LOC,DATE", "50.00", "DATE, LOC, PER"),
    ];
    for (flags, f1, labels) in cases {
        let arguments = format!("gold.marked {flags} -m none -r my.rules");
        let output = |command: &str| folder.ok(&format!("phraser {command} {arguments}"));
        let percent = |figure: &Value| format!("{:.2}", 100.0 * figure.as_f64().unwrap());
        let evaluation: Value = serde_json::from_str(&output("eval --json")).unwrap();
        assert_eq!(percent(&evaluation["f1"]), f1, "{flags}");
        assert!(output("eval --html").contains(&format!("rules, ending at {f1}")), "{flags}");
        assert!(
            output("diff").ends_with(&format!("to {f1}\nlabels counted: {labels}\n")),
            "{flags}"
        );
        let page = output("diff --html").replace("<bdi>", "").replace("</bdi>", "");
        assert!(page.contains(&format!("to {f1}. Labels counted: {labels}.")), "{flags}");
        let server = Server::with_arguments(&folder, &arguments);
        let answer = server.call("analyze", &json!({"rules": rules})).1;
        assert_eq!(percent(&answer["scores"]["f1"]), f1, "{flags}");
    }
    let page = folder.ok("phraser eval gold.marked -m none -r my.rules --scoring muc --html");
    assert!(page.contains("rules, ending at 50.00") && page.contains("95% interval"), "{page}");
}

#[test]
fn the_scores_follow_an_included_file() {
    let folder = Folder::new();
    folder.write("gold.marked", "[Ada](PER) left.");
    let server = Server::with_arguments(&folder, "gold.marked -m none -r my.rules");
    let query = json!({"rules": r#"(include "more.rules")"#});
    for (name, f1) in [("Bo", 0.0), ("Ada", 1.0)] {
        folder.write(
            "more.rules",
            format!(r#"(def-list people "{name}") (def-seed PER test people?)"#),
        );
        assert_eq!(server.call("analyze", &query).1["scores"]["f1"], f1);
    }
}

#[test]
fn suggest_writes_an_expect_only_for_a_sentence_that_is_all_right() {
    let folder = Folder::new();
    folder.write("my.rules", r#"(def-name ORG "Oslo")"#);
    folder.write("gold.marked", "[Ada](PER) left [Oslo](LOC).\n[Bo](PER) left [Oslo](ORG).\n");
    let cases = [
        ("[Ada](PER) left Oslo.", "", None),
        ("[Ada](PER) left Oslo.", "--corpus gold.marked", None),
        ("[Ada](PER) left [Oslo](LOC).", "", None),
        ("[Ada](PER) left [Oslo](ORG).", "", Some("[Ada](PER) left [Oslo](ORG).")),
        ("[Bo](PER) left", "--corpus gold.marked", Some("[Bo](PER) left [Oslo](ORG).")),
    ];
    for (marked, flags, expected) in cases {
        let command = format!("phraser suggest '{marked}' {flags} -m none -r my.rules --json");
        let advice: Value = serde_json::from_str(&folder.ok(&command)).unwrap();
        let suggestion = &advice[0]["suggestions"][0];
        assert!(suggestion["rule"].is_string(), "{marked}");
        let expected = expected.map(|text| format!("(expect \"{text}\")"));
        assert_eq!(suggestion["expect"], json!(expected), "{marked} {flags}");
    }
}

#[test]
fn a_learned_list_is_added_once_and_never_takes_the_name_of_the_users() {
    let folder = Folder::new();
    folder.write("gold.marked", "[Ada](PER) left [Oslo](LOC).");
    let server = Server::with_arguments(&folder, "gold.marked -m none -r my.rules");
    let steps = [
        r#"(def-seed NONE test known?) (def-list known "Ada")"#,
        r#"(def-phraser label NONE wd-span test known? label-action PER) (def-list known "Ada")"#,
    ];
    let rules = r#"(def-list known "Oslo")"#;
    let cards = server.call("measure", &json!({"rules": rules, "steps": steps})).1;
    assert_eq!(cards[1]["alone"]["changed"], 0, "{cards}");
    assert_eq!(cards[1]["in_order"]["fixed"], 1);
    let forms = cards[1]["in_order"]["forms"].as_str().unwrap();
    assert_eq!(forms.matches("(def-list known-2 ").count(), 1, "{forms}");
}

#[test]
fn a_misspelt_built_in_set_is_refused() {
    let folder = Folder::new();
    let output =
        folder.command("timeout 60 phraser workbench -m none -r zh/name --port 0").output();
    let message = String::from_utf8(output.unwrap().stderr).unwrap();
    assert!(message.contains("did you mean the built-in `zh/names`"), "{message}");
}
