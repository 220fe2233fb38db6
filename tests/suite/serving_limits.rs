//! What `phraser serve` refuses.

use serde_json::json;

use crate::common::Folder;
use crate::serve_client::{Connection, JSON, JSONL, Server, wait_until};

const RECORD: &str = r#"{"text": "Gull"}"#;

#[test]
fn a_bad_request_gets_an_error_and_costs_no_other_and_no_text_is_logged() {
    let folder = Folder::new();
    let mut server = Server::start(&folder, "-m none --today-field day");
    let deep = format!("{}\"Skua\"{}", "[".repeat(100_000), "]".repeat(100_000));
    let cases: [(&str, &str, &[u8], u16, &str); 14] = [
        ("POST /tag", JSON, b"", 400, "not valid JSON"),
        ("POST /tag", JSON, br#"{"text": "Skua"#, 400, "not valid JSON"),
        ("POST /tag", JSON, br#"{"text": "Skua"} {"text": "Skua"}"#, 400, "application/jsonl"),
        ("POST /tag", JSON, b"{\"text\": \"Skua\xE9\"}", 400, "not UTF-8, at byte 14"),
        ("POST /tag?Skua=1", JSON, RECORD.as_bytes(), 400, "no parameters"),
        ("POST /tag", JSON, br#"{"Skua": "Skua"}"#, 422, "no `text` field"),
        ("POST /tag", JSON, br#"{"text": 7}"#, 422, "not a string"),
        ("POST /tag", JSON, br#"{"text": "Skua", "day": "Skua"}"#, 422, "day"),
        ("POST /tag", JSON, deep.as_bytes(), 422, ""),
        ("POST /redact", JSON, deep.as_bytes(), 422, "nested"),
        ("POST /redact", JSONL, b"{}\nSkua", 422, "line 2: this record is not valid JSON"),
        ("POST /tag", "Content-Type: text/plain", RECORD.as_bytes(), 415, "application/json"),
        ("POST /Skua", JSON, RECORD.as_bytes(), 404, "POST /tag"),
        ("GET /tag", JSON, b"", 405, "POST /tag"),
    ];
    let mut connection = server.connect();
    for (request, headers, body, status, words) in cases {
        connection.ask(request, headers, body).assert_refused(status, words);
        assert_eq!(connection.ask("POST /tag", JSON, RECORD).status, 200);
    }
    assert_eq!(server.post("/tag", JSONL, format!("{RECORD}\n\n{{Skua")).json()["line"], 3);
    let reply = server.post("/tag", JSON, "\u{FEFF}{\"text\": \"Skua\"}");
    assert!(reply.header("phraser-warning").unwrap().contains("the field `day` is missing"));
    let mut garbled = server.connect();
    garbled.send("Skua\r\n\r\n");
    assert_eq!(garbled.reply().status, 400);
    server.terminate(&folder);
    assert!(server.wait().success());
    assert!(!folder.read("log").contains("Skua") && !folder.read("log").contains("Gull"));
}

#[test]
fn with_no_token_it_listens_on_loopback_and_answers_no_web_page() {
    let folder = Folder::new();
    let server = Server::start(&folder, "-m none");
    assert!(server.host.starts_with("127.0.0.1:"));
    for host in ["localhost:8000", "LOCALHOST", "[::1]:8000"] {
        assert_eq!(server.post("/tag", &format!("Host: {host}\r\n{JSON}"), RECORD).status, 200);
    }
    let foreign = [
        "Host: elsewhere.invalid",
        "Host: localhost.elsewhere.invalid\r\nOrigin: http://localhost.elsewhere.invalid",
        "Host: 127.0.0.1.elsewhere.invalid",
        "Origin: http://elsewhere.invalid",
        "Origin: http://localhost:8000",
        "Origin: null",
    ];
    for headers in foreign {
        for request in ["POST /tag", "POST /redact", "OPTIONS /tag", "GET /health"] {
            let reply = server.connect().ask(request, &format!("{headers}\r\n{JSON}"), RECORD);
            reply.assert_refused(403, "no web page");
        }
    }
    for form in ["text/plain", "application/x-www-form-urlencoded", "multipart/form-data"] {
        assert_eq!(server.post("/tag", &format!("Content-Type: {form}"), RECORD).status, 415);
    }
    // The missing model would stop it before it listened, were the address let through.
    let refusal = folder.fails(2, "unset PHRASER_TOKEN; phraser serve --host 0.0.0.0 -m missing");
    assert!(refusal.contains("needs a token"), "{refusal}");
}

#[test]
fn with_a_token_every_route_but_health_needs_it() {
    let folder = Folder::new();
    let token = "0123456789abcdef";
    let script = format!("PHRASER_TOKEN={token} exec phraser serve --port 0 -m none");
    let server = Server::of_script(&folder, &script);
    let ask = |request: &str, authorization: &str| {
        let headers = format!("Host: ner.invalid\r\n{JSON}\r\nAuthorization: {authorization}");
        server.connect().ask(request, &headers, RECORD)
    };
    let right = format!("bearer {token}");
    for request in ["POST /tag", "POST /redact", "GET /openapi.json"] {
        assert_eq!(ask(request, &right).status, 200);
        for wrong in ["", "Bearer ", token, &right[..right.len() - 1], &format!("{right}0")] {
            ask(request, wrong).assert_refused(401, "Bearer TOKEN");
        }
    }
    assert_eq!(server.post("/tag", JSON, RECORD).header("www-authenticate"), Some("Bearer"));
    assert_eq!(server.get("/health").json()["status"], "ok");
    assert_eq!(ask("GET /openapi.json", &right).json()["security"], json!([{"token": []}]));
    for weak in ["", "secret"] {
        let refusal = folder.fails(2, &format!("PHRASER_TOKEN={weak} phraser serve -m missing"));
        assert!(refusal.contains("at least 16 characters"), "{refusal}");
    }
}

#[test]
fn a_long_body_gets_413_whether_it_is_announced_sent_or_chunked() {
    let folder = Folder::new();
    let server = Server::start(&folder, "-m none --max-bytes 100");
    assert_eq!(server.post("/tag", JSON, format!("{RECORD:100}")).status, 200);
    server.post("/tag", JSON, format!("{RECORD:101}")).assert_refused(413, "at most 100 bytes");
    // A client that reads only when it has sent everything must not meet a reset.
    server.post("/redact", JSON, " ".repeat(16 << 20)).assert_refused(413, "at most 100 bytes");

    let mut announced = server.connect();
    announced.send_head("POST /tag", &format!("{JSON}\r\nContent-Length: 99999999999"));
    announced.reply().assert_refused(413, "at most 100 bytes");

    let mut chunked = server.connect();
    chunked.send_head("POST /tag", &format!("{JSON}\r\nTransfer-Encoding: chunked"));
    chunked.send(format!("40\r\n{:64}\r\n", "").repeat(2));
    chunked.reply().assert_refused(413, "at most 100 bytes");
}

#[test]
fn a_long_answer_gets_413() {
    let folder = Folder::new();
    let rows: String = (0..1000).map(|id| format!("{id},Gull\n")).collect();
    folder.write("birds.csv", format!("id,name\n{rows}"));
    let server = Server::start(&folder, "-m none --terms birds.csv --max-bytes 1000");
    assert_eq!(server.post("/tag", JSON, RECORD).json()["spans"][0]["links"][999]["name"], "Gull");
    let reply = server.post("/tag", JSON, json!({"text": "Gull, ".repeat(100)}).to_string());
    reply.assert_refused(413, "the answer would have over 64000 bytes");
}

#[test]
fn stalled_bodies_keep_no_place_in_the_queue_but_count_as_memory() {
    let folder = Folder::new();
    let server = Server::start(&folder, "-m none --max-bytes 100 --jobs 1 --queue 0 --timeout 600");
    let stall = |_| {
        let mut connection = server.connect();
        connection.begin(JSON, 100);
        connection.send(format!("{RECORD:99}"));
        connection
    };
    let long = format!("{RECORD:100}");
    let mut stalled: Vec<_> = (0..63).map(stall).collect();
    assert_eq!(server.post("/tag", JSON, &long).status, 200);
    stalled.push(stall(63));
    wait_until(|| server.post("/tag", JSON, &long).status == 503);
    stalled.clear();
    wait_until(|| server.post("/tag", JSON, &long).status == 200);
}

#[test]
fn a_slow_request_gets_503_and_a_silent_connection_is_closed() {
    let folder = Folder::new();
    let server = Server::start(&folder, "-m none --timeout 0.05");
    let mut silent = server.connect();
    silent.send("POST /tag HTTP/1.1\r\n");
    let mut slow = server.connect();
    slow.begin(JSON, 10);
    slow.reply().assert_refused(503, "took over 50ms");
    let much = format!("{RECORD}\n").repeat(200_000);
    server.post("/redact", JSONL, much).assert_refused(503, "took over 50ms");
    assert_eq!(silent.rest(), "");
}

#[test]
fn a_full_queue_gets_503_until_there_is_room() {
    let folder = Folder::new();
    let flags = "-m en --jobs 1 --queue 1 --timeout 600 --max-bytes 99999999";
    let server = Server::start(&folder, flags);
    // Far more work than is done while the last bytes arrive.
    let body = format!("{RECORD}\n").repeat(1_000_000);
    let mut connections = [(); 3].map(|()| server.connect());
    for connection in &mut connections {
        connection.begin(JSONL, body.len() + 1);
        connection.send(&body);
    }
    for connection in &mut connections {
        connection.send("\n");
    }
    wait_until(|| connections.iter().any(Connection::has_reply));
    let refused = connections.iter_mut().find(|connection| connection.has_reply()).unwrap().reply();
    refused.assert_refused(503, "all that it can take");
    assert_eq!(refused.header("retry-after"), Some("1"));
    server.post("/redact", JSON, RECORD).assert_refused(503, "all that it can take");
    assert_eq!(server.get("/health").status, 200);
    drop(connections);
    wait_until(|| server.post("/tag", JSON, RECORD).status == 200);
}
