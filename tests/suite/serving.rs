//! What `phraser serve` answers, and how it reloads and stops.

use std::os::unix::process::ExitStatusExt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use serde_json::{Value, json};

use crate::common::Folder;
use crate::serve_client::{JSON, JSONL, Server, wait_until};

const RECORDS: [&str; 3] = [
    r#"{"id": 1, "day": "2024-03-01", "text": "Ada Byron paid £4.50 in London yesterday. Ada left."}"#,
    r#"{"id": "b", "day": "2024-03-02", "text": "Wir fahren morgen mit Jürgen Vogt nach Wien."}"#,
    r#"{"id": 3, "day": "2024-03-03", "text": "Laura Jensen paid with 4111 1111 1111 1111."}"#,
];

/// The labels that the server finds in "Gull Tern Skua".
fn labels(server: &Server) -> String {
    let reply = server.post("/tag", JSON, r#"{"text": "Gull Tern Skua"}"#);
    assert_eq!(reply.status, 200, "{reply:?}");
    let record = reply.json();
    let spans = record["spans"].as_array().unwrap().iter();
    spans.map(|span| span["label"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

/// Each key of `record`, and of the records in it, must be among the `properties` of its schema.
fn assert_described(record: &Value, schema: &str, description: &Value) {
    for (key, value) in record.as_object().unwrap() {
        let property = &description["components"]["schemas"][schema]["properties"][key];
        assert!(property.is_object(), "{schema} lacks {key}");
        let Some(inner) = property["$ref"].as_str().or(property["items"]["$ref"].as_str()) else {
            continue;
        };
        for item in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
            assert_described(item, inner.rsplit('/').next().unwrap(), description);
        }
    }
}

#[test]
fn the_answers_are_what_tag_and_redact_write() {
    let folder = Folder::new();
    let lines = RECORDS.join("\n") + "\n";
    let array = format!("[{}]", RECORDS.join(",\n "));
    folder.write("in.jsonl", &lines);
    folder.write("in.json", &array);
    folder.write("towns.csv", "id,name\nQ84,London\n");
    // Those that narrow what is tagged must not narrow what is hidden.
    let flags = "--group --min-confidence 0.01 --today-field day --terms towns.csv --map LOC=PLACE \
        --labels PLACE,TERM,DATE,MONEY";
    let server = Server::start(&folder, &format!("{flags} --with CARD=mask"));

    let tagged = folder.ok(&format!("phraser tag in.jsonl {flags}"));
    for part in [r#""label":"PLACE","text":"Wien""#, r#""date":"2024-02-29""#, "Q84", "\"group\""] {
        assert!(tagged.contains(part), "{tagged}");
    }
    let mut connection = server.connect();
    assert_eq!(connection.ask("POST /tag", JSONL, &lines).ok(), tagged);
    for (record, expected) in RECORDS.iter().zip(tagged.split_inclusive('\n')) {
        assert_eq!(connection.ask("POST /tag", JSON, record).ok(), expected);
    }
    let as_array = folder.ok(&format!("phraser tag in.json --to json {flags}"));
    assert_eq!(server.post("/tag", JSON, &array).ok(), as_array);
    assert_eq!(server.post("/tag", JSON, "[]").json(), json!([]));

    let description = server.get("/openapi.json").json();
    assert_eq!(description["info"]["version"], env!("CARGO_PKG_VERSION"));
    for record in server.post("/tag", JSON, &array).json().as_array().unwrap() {
        for span in record["spans"].as_array().unwrap() {
            assert_described(span, "Span", &description);
        }
    }

    for (file, headers, body) in [("in.jsonl", JSONL, &lines), ("in.json", JSON, &array)] {
        let redacted =
            folder.ok(&format!("phraser redact {file} --terms towns.csv --with CARD=mask"));
        assert!(redacted.contains("<PER_1> paid with **** **** **** ****."), "{redacted}");
        assert_eq!(server.post("/redact", headers, body).ok(), redacted);
    }
    assert_eq!(server.post("/redact", JSON, r#""Ask Laura Jensen.""#).ok(), r#""Ask <PER_1>.""#);
}

#[test]
fn the_flags_for_reading_apply_and_warnings_go_to_the_client() {
    let folder = Folder::new();
    folder.write("my.rules", "(def-phraser label BIRD label-action GULL)");
    let good = r#"{"id": 1, "body": "Ask Laura Jensen", "spans": [{"start": 0, "end": 3, "label": "BIRD"}]}"#;
    let lines = format!("{good}\n{{\"bödy\": \"Skua\"}}\n");
    folder.write("in.jsonl", &lines);
    let flags = "--keep-spans --field body --skip-bad -r my.rules";
    let server = Server::start(&folder, &format!("{flags} --redact-field body"));
    let reply = server.post("/tag", JSONL, &lines);
    assert!(reply.header("phraser-warning").unwrap().ends_with("skipped a bad record"));
    assert!(reply.body.contains("GULL"));
    assert_eq!(reply.ok(), folder.ok(&format!("phraser tag in.jsonl {flags}")));
    server.post("/tag", JSON, r#"{"bödy": "Skua"}"#).assert_refused(422, "no `body` field");
    let description = server.get("/openapi.json").json();
    assert_eq!(description["components"]["schemas"]["Record"]["required"], json!(["body"]));

    // Tagging has no model here, but redacting must.
    let reply = server.post("/redact", JSON, r#"{"body": "Ask Laura Jensen", "to": "a@b.org"}"#);
    assert_eq!(reply.ok(), r#"{"body": "Ask <PER_1>", "to": "a@b.org"}"#);
    let reply = server.post("/redact", JSON, r#"{"text": "Ask Laura Jensen"}"#);
    reply.assert_refused(422, "leave --redact-field out");
}

#[test]
fn changed_files_are_loaded_while_every_request_is_answered() {
    let folder = Folder::new();
    folder.write("my.rules", r#"(include "more.rules") (def-name A "Gull")"#);
    folder.write("more.rules", r#"(def-list birds file "birds.txt") (def-name B list birds)"#);
    folder.write("birds.txt", "Auk");
    let server = Server::start(&folder, "-m none -r my.rules");
    assert_eq!(labels(&server), "A");
    let steps = [
        ("birds.txt", "Tern", "A B"),
        ("more.rules", r#"(def-list birds file "birds.txt") (def-name C list birds)"#, "A C"),
        ("my.rules", r#"(include "new.rules")"#, "D"),
        ("new.rules", r#"(def-name EE "Skua")"#, "EE"),
    ];
    folder.write("new.rules", r#"(def-name D "Skua")"#);
    let is_done = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| {
            let mut connection = server.connect();
            wait_until(|| {
                let reply = connection.ask("POST /tag", JSON, r#"{"text": "Gull Tern Skua"}"#);
                assert!(reply.ok().contains("label"));
                is_done.load(Ordering::Relaxed)
            });
        });
        for (file, content, expected) in steps {
            folder.write("draft", content);
            std::fs::rename(folder.path("draft"), folder.path(file)).unwrap();
            wait_until(|| labels(&server) == expected);
        }
        is_done.store(true, Ordering::Relaxed);
    });
    assert_eq!(server.get("/health").json(), json!({"status": "ok", "reloads": 4, "stale": false}));
}

#[test]
fn rules_with_a_mistake_leave_the_old_ones_in_use() {
    let folder = Folder::new();
    folder.write("my.rules", r#"(def-name A "Gull")"#);
    let server = Server::start(&folder, "-m none -r my.rules");
    folder.write("my.rules", "\n(include \"later.rules\")");
    wait_until(|| server.get("/health").json()["stale"] == true);
    assert_eq!(labels(&server), "A");
    // The cure touches no file that the server has read.
    folder.write("later.rules", r#"(def-name B "Tern")"#);
    wait_until(|| labels(&server) == "B");
    assert_eq!(server.get("/health").json()["stale"], false);
    assert_eq!(folder.read("log").matches("error: my.rules:2: cannot read").count(), 1);

    folder.write("my.rules", "(def-name");
    assert!(folder.fails(1, "phraser serve --port 0 -m none -r my.rules").contains("my.rules:1"));
}

#[test]
fn rules_from_a_pipe_are_not_read_again() {
    let folder = Folder::new();
    let script = r#"mkfifo pipe; echo '(def-name A "Gull")' > pipe &
        exec phraser serve --port 0 -m none -r pipe"#;
    let server = Server::of_script(&folder, script);
    assert_eq!(labels(&server), "A");
    assert!(folder.read("log").contains("pipe is not a plain file, so nothing is reloaded"));
}

#[test]
fn sigterm_lets_a_request_finish_and_a_second_one_does_not() {
    let folder = Folder::new();
    let record = r#"{"id":1,"text":"Gull"}"#;
    for is_hurried in [false, true] {
        let mut server = Server::start(&folder, "-m none --timeout 600");
        let mut idle = server.connect();
        assert_eq!(idle.ask("POST /tag", JSON, record).status, 200);
        let mut busy = server.connect();
        busy.begin(JSON, record.len());
        server.terminate(&folder);
        assert_eq!(idle.rest(), "");
        if is_hurried {
            server.terminate(&folder);
            assert_eq!(server.wait().signal(), Some(15));
        } else {
            busy.send(record);
            assert_eq!(busy.reply().ok(), "{\"id\":1,\"text\":\"Gull\",\"spans\":[]}\n");
            assert!(server.wait().success());
        }
    }
}
