//! `redact` and `restore` on text, JSON, tables and folders.

use std::fs;
use std::io::BufRead;
use std::os::unix::fs::PermissionsExt;

use crate::common::{Folder, ROOT, files};

/// What the file `name` becomes. It must come back from that exactly.
pub(crate) fn redacted(name: &str, content: impl AsRef<[u8]>, flags: &str) -> String {
    let folder = Folder::new();
    folder.write(name, content);
    folder.ok(&format!("phraser redact {name} {flags} -o safe-{name} --mapping map"));
    folder.ok(&format!("phraser restore safe-{name} --mapping map | cmp - {name}"));
    String::from_utf8_lossy(&fs::read(folder.path(&format!("safe-{name}"))).unwrap()).into()
}

#[test]
fn escapes_keys_numbers_and_json_inside_json_hide_nothing() {
    let input = r#"{"msg": "Hi,\nJos\u00e9 Ruiz wrote \"caf\u00e9\"", "n": 1.50, "phone": 4155550134}
{"ana@example.org": {"Laura Jensen": true}, "name": {"first": "Oddny"}, "price": 3}
{"body": "{\"password\": \"tern42x\", \"tel\": 4155550134}", "to": ["bo\u0040example.org"]}
{"form": [{"label": "Passport", "value": "X1234567"}]}
{"password": "a,b; correct horse", "page": "<p>Ask Ren&eacute;e Dubois &amp; us</p>"}
"#;
    let expected = r#"{"msg": "Hi,\n<PER_1> wrote \"caf\u00e9\"", "n": 1.50, "phone": "<PHONE_1>"}
{"<EMAIL_1>": {"<PER_2>": true}, "name": {"first": "<PER_3>"}, "price": 3}
{"body": "{\"password\": \"<SECRET_1>\", \"tel\": \"<PHONE_2>\"}", "to": ["<EMAIL_2>"]}
{"form": [{"label": "Passport", "value": "<ID_1>"}]}
{"password": "<SECRET_2>", "page": "<p>Ask <PER_4> &amp; us</p>"}
"#;
    assert_eq!(redacted("a.jsonl", input, ""), expected);
    assert_eq!(redacted("a.jsonl", "[\n\"a@example.org\"\n]", ""), "[\n\"<EMAIL_1>\"\n]");
}

#[test]
fn a_table_keeps_its_titles_quotes_mark_and_line_ends() {
    let table = |name: &str, phone: &str| {
        format!(
            "\u{FEFF}Open tickets, March\r\n\r\nid;Surname;\"Phone\";note\r\n\
            1;{name};{phone};\"a \"\"b\"\";\r\nfor {name}\"\r\n2;;;fine\r\n"
        )
    };
    assert_eq!(redacted("a.csv", table("Brook", "5550134"), ""), table("<PER_1>", "<PHONE_1>"));
    let nouns = "Nazwisko,Betrag,Mark,Laura Jensen\n";
    assert_eq!(redacted("a.csv", nouns, ""), "Nazwisko,Betrag,Mark,<PER_1>\n");
    let headless = "Laura Jensen,l@example.org\nJosé Ruiz,j@example.org\n";
    assert_eq!(redacted("a.csv", headless, ""), "<PER_1>,<EMAIL_1>\n<PER_2>,<EMAIL_2>\n");
    let legacy = b"note\nAsk Jos\xE9 Ruiz at the caf\xE9 in Besan\xE7on.\n";
    assert_eq!(
        redacted("a.csv", legacy, ""),
        "note\nAsk <PER_1> at the caf\u{FFFD} in Besan\u{FFFD}on.\n"
    );
}

#[test]
fn a_reply_gets_the_fullest_names_in_its_own_syntax() {
    let folder = Folder::new();
    folder.write(
        "a.txt",
        "We have <PER_1>. Ask Solberg. Ingrid Solberg is in.\nAddress: 12 Mill Lane, Leeds\n",
    );
    assert_eq!(
        folder.ok("phraser redact a.txt --mapping map"),
        "We have <PER_1>. Ask <PER_2>. <PER_2> is in.\nAddress: <ADDRESS_1>\n"
    );
    folder.write("b.csv", "who,what\n<PER_2> or <PER_1>,<ADDRESS_1>\n");
    let output = folder.run("phraser restore b.csv --mapping map");
    assert_eq!(output.stdout, b"who,what\nIngrid Solberg or <PER_1>,\"12 Mill Lane, Leeds\"\n");
    assert_eq!(output.stderr, b"restored 2 placeholders; left 1 unknown placeholder alone\n");
    let late = "Ask Laura Jensen.\nWe have <PER_1>.\n";
    assert_eq!(redacted("a.txt", late, "--from lines"), "Ask <PER_1>.\nWe have <PER_2>.\n");
}

#[test]
fn each_way_does_its_part_and_a_mapping_holds_nothing_that_was_masked() {
    let folder = Folder::new();
    folder.write("key", "thirty-two bytes would be better\n");
    folder.write(
        "a.txt",
        "Ingrid Solberg of Microsoft has the card 4111 1111 1111 1111.\n\
        Ask INGRID SOLBERG at ingrid@example.org or +44 20 7946 0958.\n",
    );
    let ways = "label,PER=pseudonym,CARD=mask,EMAIL=keep,ORG=number";
    assert_eq!(
        folder.ok(&format!(
            "phraser redact a.txt --from lines --with {ways} --key-file key --mapping map"
        )),
        "<PER_335c88bb> of <ORG_1> has the card **** **** **** ****.\n\
        Ask <PER_335c88bb> at ingrid@example.org or <PHONE>.\n"
    );
    assert!(!folder.read("map").contains("4111") && !folder.read("map").contains("7946"));
    assert!(folder.fails(2, "phraser redact a.txt --with pseudonym").contains("--key-file"));
    assert!(folder.fails(2, "phraser redact a.txt --labels PERS").contains("did you mean `PER`?"));
    assert!(folder.fails(0, "phraser redact a.txt --labels ORG").contains("not hidden: PER, "));
}

#[test]
fn named_fields_alone_are_changed_and_a_mistyped_one_is_an_error() {
    let folder = Folder::new();
    folder
        .write("a.jsonl", r#"{"surname": "Brook", "x@example.org": 1, "a": {"body": "to brook"}}"#);
    let output = folder.run("phraser redact a.jsonl --field body");
    let expected = r#"{"surname": "Brook", "<EMAIL_1>": 1, "a": {"body": "to <PER_1>"}}"#;
    assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
    assert!(String::from_utf8_lossy(&output.stderr).ends_with("passed over: surname, …\n"));
    assert!(folder.fails(2, "phraser redact a.jsonl --field bdy -o out").contains("`bdy`"));
    assert!(!folder.path("out").exists());
    assert_eq!(
        folder.run("phraser redact corpora/tickets.csv --field x").stdout.lines().count(),
        1
    );
}

#[test]
fn a_bad_record_is_neither_written_nor_quoted() {
    let cases: [(&str, &[u8], &str); 4] = [
        ("a.jsonl", b"{\"a\": 1}\n{\"a\": Solberg}\n", "{\"a\": 1}\n"),
        ("a.json", b"[{\"a\": 1},\n{\"a\": Solberg}]", "[{\"a\": 1},\nnull]"),
        ("a.csv", b"a,b\n1,2,Solberg\n3,4\n5,6\n", "a,b\n3,4\n5,6\n"),
        ("b.csv", b"\xC3\xA9,\xC3\xA5\nSolberg,\xFF\n", "é,å\n"),
    ];
    let folder = Folder::new();
    for (name, content, rest) in cases {
        folder.write(name, content);
        let said = folder.fails(1, &format!("phraser redact {name} -m none -o out --mapping map"));
        assert!(said.contains(&format!("{name}:2: ")) && !said.contains("Solberg"), "{said}");
        assert!(!folder.path("out").exists() && !folder.path("map").exists());
        let output = folder.run(&format!("phraser redact {name} -m none --skip-bad"));
        assert_eq!(String::from_utf8_lossy(&output.stdout), rest);
        assert!(!String::from_utf8_lossy(&output.stderr).contains("Solberg"));
    }
    let said = folder.fails(1, "phraser redact corpora/news.marked -m none");
    assert!(said.contains("cannot be written back safely"));
}

#[test]
fn no_input_is_written_over_and_only_its_owner_reads_a_mapping() {
    let folder = Folder::new();
    folder.write("in/a.txt", "to a@example.org");
    folder.write("key", "k");
    folder.write("map", "");
    folder.ok("ln -s in/a.txt link");
    for arguments in [
        "in/a.txt -o link",
        "-o in/a.txt < in/a.txt",
        "in/a.txt >> in/a.txt",
        "in/a.txt --mapping ./in/a.txt",
        "in/a.txt --key-file key -o key",
        "in/a.txt -o out --mapping out",
        "in/a.txt --mapping -",
        "in -o in/safe",
        "in -o out --mapping out/map",
    ] {
        folder.fails(1, &format!("phraser redact -m none {arguments}"));
    }
    assert_eq!(folder.read("in/a.txt"), "to a@example.org");
    folder.ok("phraser redact in/a.txt -m none --mapping map");
    assert_eq!(fs::metadata(folder.path("map")).unwrap().permissions().mode() & 0o777, 0o600);
    folder.fails(1, "phraser restore in/a.txt --mapping map -o map");
    let said = folder.fails(1, "phraser restore -t x --mapping in/a.txt");
    assert!(said.contains("no line of a mapping") && !said.contains("example"));
}

#[test]
fn a_folder_loses_the_names_in_its_paths_and_gets_them_back() {
    let folder = Folder::new();
    folder.write("in/Laura Jensen/empty.txt", "");
    folder.write("in/Laura Jensen/notes.txt", "It rained.");
    folder.write("in/solberg_2024.txt", "Ask Ingrid Solberg.");
    folder.ok("echo '{\"to\": \"a@example.org\"}' | gzip > in/log.jsonl.gz");
    folder.ok(
        "phraser redact in -o safe --mapping map && phraser restore safe --mapping map -o back",
    );
    let root = folder.path("safe");
    let names = files(&root).into_iter().map(|path| path.strip_prefix(&root).unwrap().to_owned());
    let expected = ["PER_1/empty.txt", "PER_1/notes.txt", "PER_3_2024.txt", "log.jsonl.gz"];
    assert_eq!(Vec::from_iter(names), expected.map(std::path::PathBuf::from));
    assert_eq!(folder.ok("gzip -dc safe/log.jsonl.gz"), "{\"to\": \"<EMAIL_1>\"}\n");
    folder.ok("gzip -d in/log.jsonl.gz back/log.jsonl.gz && diff -r in back");
    assert!(folder.fails(2, "phraser redact in -m none").contains("a new folder"));
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let folder = Folder::new();
    let row = |number| format!("{number},user{}@example.org,{}\n", number % 700, "-".repeat(90));
    folder.write("a.csv", "n,to,rest\n".to_owned() + &(0..2000).map(row).collect::<String>());
    let run =
        |jobs| folder.ok(&format!("phraser redact a.csv -m none -j {jobs} --mapping map; cat map"));
    let alone = run(1);
    assert!(alone.contains("1999,<EMAIL_2000>,"));
    assert_eq!(run(4), alone);
}

#[test]
fn the_users_rules_may_add_a_label_and_take_a_name_back() {
    let folder = Folder::new();
    folder.write(
        "own.rules",
        r#"(def-name PROJECT "Kestrel") (def-phraser label PER wd-any lexeme "Dickens" bounds-action DROP)"#,
    );
    let command = "phraser redact -r own.rules -t 'Laura Jensen read Charles Dickens for Kestrel.'";
    assert!(folder.fails(0, command).contains("not hidden: PROJECT"));
    assert_eq!(
        folder.ok(&format!("{command} --with PROJECT=label")),
        "<PER_1> read Charles Dickens for <PROJECT>.\n"
    );
}

#[test]
fn a_released_mapping_still_restores() {
    let released = format!("{ROOT}/tests/released/mapping-v1");
    let folder = Folder::new();
    folder
        .ok(&format!("phraser restore '{released}/safe' --mapping '{released}/map.jsonl' -o back"));
    folder.ok(&format!("diff -r back '{released}/restored'"));
}
