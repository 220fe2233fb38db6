//! The language server, over its standard input and output.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::editor::{Editor, covered, edited};

/// What each diagnostic underlines in `text`, its severity and its message.
fn shown(text: &str, diagnostics: &[Value]) -> Vec<String> {
    let line = |each: &Value| {
        let message = each["message"].as_str().unwrap();
        format!("{} | {} | {message}", covered(text, &each["range"]), each["severity"])
    };
    diagnostics.iter().map(line).collect()
}

#[test]
fn mistakes_lints_and_failed_expectations_are_placed_after_wide_letters() {
    let mut editor = Editor::start("-m none --stdio");
    let text = "; 𠮷\r\n(def-name A \"𠮷野家😀\") (def-seed B test capitalised?)\r\n(def-seed";
    assert_eq!(
        shown(text, &editor.open("my own.rules", text)),
        [
            "capitalised? | 1 | `capitalised?` is neither a list nor a built-in predicate\n  \
             help: did you mean `capitalized?`?",
            "( | 1 | this parenthesis is never closed\n  help: add the missing `)`"
        ]
    );
    let text = "(def-name ORG \"𠮷\") (def-list idle \"a\")\n(def-phraser\n  label OGR label-action B)\n\
                (expect \"[𠮷](LOC)\")";
    assert_eq!(
        shown(text, &editor.change("my own.rules", text)),
        [
            "(expect \"[𠮷](LOC)\") | 1 | this expectation fails\n  expected: [𠮷](LOC)\n  found:    [𠮷](ORG)",
            "OGR | 2 | this rule can never fire: nothing gives the label `OGR`; did you mean `ORG`?",
            "idle | 2 | the list `idle` is unused"
        ]
    );
    let text = "\n(def-seed A pos NNP)";
    assert!(shown(text, &editor.change("my own.rules", text))[0].contains("add --pos en"));
    assert!(editor.change("my own.rules", "(include \"xx/contacts\")").is_empty());
}

#[test]
fn an_included_file_is_read_from_its_buffer_while_it_is_open() {
    let mut editor = Editor::start("-m none");
    editor.folder.write("lib/outer.rules", "(include \"inner.rules\")");
    editor.folder.write("lib/inner.rules", "\n(def-list ship \"𠮷\" Gull)");
    let text = "(include \"lib/outer.rules\")\n(def-name SHIP list ship)";
    let found = editor.open("main.rules", text);
    assert!(
        shown(text, &found)[0].starts_with("lib/outer.rules | 1 | inner.rules:2: `Gull` needs")
    );
    let place = &found[0]["relatedInformation"][0]["location"];
    assert_eq!(place["uri"], editor.uri("lib/inner.rules"));
    assert_eq!(covered(&editor.folder.read("lib/inner.rules"), &place["range"]), "Gull");

    let main = editor.uri("main.rules");
    let of_main = |params: &Value| params["uri"] == main;
    assert!(editor.open("lib/inner.rules", "(def-list ship \"Gull\")").is_empty());
    assert!(editor.diagnostics_when(of_main).is_empty());
    editor.change("lib/inner.rules", "(def-list ships \"Gull\")");
    assert!(
        shown(text, &editor.diagnostics_when(of_main))[0]
            .starts_with("ship | 1 | there is no list")
    );
    editor.notify(
        "textDocument/didClose",
        json!({"textDocument": {"uri": editor.uri("lib/inner.rules")}}),
    );
    assert!(shown(text, &editor.diagnostics_when(of_main))[0].contains("`Gull` needs"));

    editor.open("new.rules", "(def-list boat \"Tern\")");
    assert!(
        editor.change("main.rules", "(include \"./new.rules\") (def-name A list boat)").is_empty()
    );
    let text = "(include \"main.rules\")";
    assert!(shown(text, &editor.change("main.rules", text))[0].contains("includes form a cycle"));
}

#[test]
fn completion_offers_what_may_stand_at_the_cursor() {
    let mut editor = Editor::start("-m en");
    editor.folder.write("lib.rules", "(def-list ship \"Gull\") (def-item dose number?)");
    let cases = [
        ("(def-p‸", "def-pattern include", "lexeme ship?"),
        ("(def-phraser ‸)", "name label wd-any label-action", "lexeme force"),
        ("(def-phraser left-wd-1 ‸", "lexeme not", "label-action ship?"),
        ("(def-phraser wd-any not test sh‸)", "ship? late? capitalized? han?", "dose ship"),
        ("(def-phraser label ‸)", "PER NONE BOAT", "ship? label-action"),
        ("(def-phraser label (or PER ‸))", "LOC", "ship?"),
        ("(def-phraser wd-any pos NNP ‸)", "NNPS label-action", "PER"),
        ("(def-phraser bounds-action ‸)", "MERGE DROP", "label"),
        ("(def-phraser (‸))", "followed-by", "some lexeme name"),
        ("(def-pattern A \"𠮷\" ‸)", "dose ship? number?", "some lexeme"),
        ("(def-pattern A (‸", "some preceded-by phrase", "dose def-list"),
        ("(def-pattern A (opt (‸)))", "seq regex", "preceded-by"),
        ("(def-pattern A text-regex \"a\" ‸)", "group parts", "dose"),
        ("(def-name A ‸)", "any-case list force", "file"),
        ("(def-name A list ‸)", "ship late", "ship? number?"),
        ("(def-terms A file \"a\" fold case ‸)", "accents typos", "any-case"),
        ("(include \"‸\")", "lib.rules corpora/ en/names", "a.rules"),
        ("(include \"en/na‸", "names", "lib.rules"),
        ("(expect \"[Gull](B‸)\")", "BOAT PER", "B"),
    ];
    for (form, wanted, unwanted) in cases {
        let text =
            format!("(include \"lib.rules\")\n{form}\n(def-list late \"x\") (def-name BOAT \"y\")");
        let answer = editor.ask("completion", "a.rules", &text, json!({}));
        let labels =
            answer["result"].as_array().unwrap().iter().map(|item| &item["label"]).collect_vec();
        let has = |word: &str| labels.contains(&&json!(word));
        assert!(wanted.split(' ').all(has) && !unwanted.split(' ').any(has), "{form}: {labels:?}");
    }
    for text in
        ["(def-name A \"te‸xt\")", "(def-phraser ; la‸", "(def-list ‸", "(def-seed A lexeme ‸)"]
    {
        assert_eq!(
            editor.ask("completion", "a.rules", text, json!({}))["result"],
            json!([]),
            "{text}"
        );
    }
    let text = "(def-pattern A \"𠮷\" all-c‸)";
    let answer = editor.ask("completion", "a.rules", text, json!({}));
    let item =
        answer["result"].as_array().unwrap().iter().find(|item| item["label"] == "all-caps?");
    assert_eq!(
        edited(text, &json!([item.unwrap()["textEdit"]])),
        "(def-pattern A \"𠮷\" all-caps?)"
    );
}

#[test]
fn hover_gives_the_text_of_help_or_the_definition() {
    let mut editor = Editor::start("-m none");
    let mut hover = |text: &str| {
        editor.ask("hover", "a.rules", text, json!({}))["result"]["contents"]["value"].clone()
    };
    let keyword = hover("(def-phraser wd-any ne‸ar 2");
    let predicate = hover("(def-pattern A \"𠮷\" han‸?)");
    assert_eq!(
        hover("(def-pattern A ‸han?)\n(def-list han\n\"[a](b)\")"),
        "    ; a.rules:2\n    (def-list han\n    \"[a](b)\")\n"
    );
    assert_eq!(
        hover("(def-name A \"a\")\n(def-vote A‸ B)"),
        "A label. It is given in 1 place:\n\n    a.rules:1\n"
    );
    assert_eq!(hover("(def-name A \"ne‸ar\")"), Value::Null);
    assert_eq!(keyword, editor.folder.ok("phraser help rules near"));
    assert_eq!(predicate, editor.folder.ok("phraser help rules 'han?'"));
}

#[test]
fn a_definition_is_the_one_that_loading_takes_even_in_a_built_in_set() {
    let mut editor = Editor::start("-m none");
    editor.folder.write("far.rules", "(def-list ship \"far\")");
    editor.folder.write("first.rules", "(def-list ship \"first\")");
    editor.folder.write("near by.rules", "(include \"far.rules\")\n(def-list ship \"near\")");
    let includes = "(include \"first.rules\") (include \"near by.rules\") (include \"en/dates\")\n";
    let mut go = |form: &str| {
        let answer = editor.ask("definition", "a.rules", &format!("{includes}{form}"), json!({}));
        (
            answer["result"][0]["uri"].as_str().unwrap().to_owned(),
            answer["result"][0]["range"].clone(),
        )
    };
    let (uri, range) = go("(def-pattern A \"𠮷\" sh‸ip?)");
    assert!(
        uri.ends_with("/near%20by.rules") && range["start"] == json!({"line": 1, "character": 10})
    );
    assert!(go("(include \"fa‸r.rules\")").0.ends_with("/far.rules"));
    let (uri, range) = go("(def-pattern A mon‸th?)");
    let copy = std::path::Path::new(uri.strip_prefix("file://").unwrap());
    assert_eq!(covered(&std::fs::read_to_string(copy).unwrap(), &range), "month");
    editor.request("shutdown", Value::Null);
    assert_eq!((editor.exit(), copy.exists()), (Some(0), false));
}

#[test]
fn a_list_is_renamed_wherever_it_is_meant_and_nowhere_else() {
    let mut editor = Editor::start("-m none");
    let user = "(include \"../lib.rules\") (def-name ship \"ship\" list ship) ; ship\n(def-seed A test ship?)";
    editor.folder.write("deep/user.rules", user);
    editor
        .folder
        .write("own.rules", "(include \"lib.rules\") (def-list ship \"x\") (def-pattern A ship?)");
    editor.folder.write("apart.rules", "(def-pattern A ship?)");
    let text = "(def-list ship \"𠮷\") (def-item ship \"a\") (def-pattern A ship (opt sh‸ip?))";
    editor.folder.write("lib.rules", "");
    let answer = editor.ask("rename", "lib.rules", text, json!({"newName": "船?"}));
    let changes = &answer["result"]["changes"];
    assert_eq!(changes.as_object().unwrap().len(), 2, "{answer}");
    assert_eq!(
        edited(text, &changes[editor.uri("lib.rules")]),
        "(def-list 船 \"𠮷\") (def-item ship \"a\") (def-pattern A ship (opt 船?))"
    );
    assert_eq!(
        edited(user, &changes[editor.uri("deep/user.rules")]),
        "(include \"../lib.rules\") (def-name ship \"ship\" list 船) ; ship\n(def-seed A test 船?)"
    );
    let uses = editor.ask(
        "references",
        "lib.rules",
        text,
        json!({"context": {"includeDeclaration": false}}),
    );
    assert_eq!(uses["result"].as_array().unwrap().len(), 3);
}

#[test]
fn items_and_labels_are_renamed_unless_the_meaning_would_change() {
    let mut editor = Editor::start("-m en");
    let mut rename = |text: &str, new: &str| {
        let answer = editor.ask("rename", "a.rules", text, json!({"newName": new}));
        match answer["error"]["message"].as_str() {
            Some(refusal) => refusal.to_owned(),
            None => edited(text, &answer["result"]["changes"][editor.uri("a.rules")]),
        }
    };
    assert_eq!(
        rename("(def-item d‸ \"d\") (def-pattern d (some d))", "e"),
        "(def-item e \"d\") (def-pattern d (some e))"
    );
    assert_eq!(
        rename("(def-name B‸ \"B\") (def-vote B PER) (expect \"𠮷 [B](B) (B)\")", "SHIP"),
        "(def-name SHIP \"B\") (def-vote SHIP PER) (expect \"𠮷 [B](SHIP) (B)\")"
    );
    let refusals = [
        ("(def-list a‸ \"x\") (def-list b \"y\")", "b", "already in use"),
        ("(def-list a‸ \"x\")", "number", "built-in predicate"),
        ("(def-list a‸ \"x\")", "two words", "one word"),
        ("(def-item a‸ \"x\")", "opt", "a keyword"),
        ("(def-list a‸ \"x\")\n(def-name A \"x list a)", "b", "mend the quotes"),
        ("(def-name PER‸ \"x\")", "A", "belongs to the model"),
        ("(def-name A‸ \"x\")", "PER", "already in use"),
        (
            "(def-name A‸ \"x\") (def-pattern B text-regex \"(?<A>y)z\" parts)",
            "C",
            "regular expression",
        ),
        ("(include \"en/dates\") (def-pattern A month‸?)", "m", "cannot be changed"),
        ("(def-pattern A number‸?)", "n", "of your own"),
    ];
    for (text, new, cause) in refusals {
        let refusal = rename(text, new);
        assert!(refusal.contains(cause), "{text}: {refusal}");
    }
}

#[test]
fn formatting_is_that_of_fmt_and_keeps_line_ends() {
    let mut editor = Editor::start("-m none");
    let text = "(def-phraser label A  label-action B) ; 𠮷\r\n(def-name   A \"𠮷\")";
    editor.folder.write("a.rules", text);
    let tidy = editor.folder.ok("phraser rules fmt a.rules -o -").replace('\n', "\r\n");
    assert_eq!(edited(text, &editor.ask("formatting", "a.rules", text, json!({}))["result"]), tidy);
    assert_eq!(editor.ask("formatting", "a.rules", &tidy, json!({}))["result"], json!([]));
    assert_eq!(editor.ask("formatting", "a.rules", "(def-name", json!({}))["result"], Value::Null);
}

#[test]
fn words_are_coloured_by_their_place() {
    let mut editor = Editor::spawn("-m none");
    let started = editor.request("initialize", json!({}));
    let types =
        &started["result"]["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    let text = "(def-pattern test \"𠮷\n😀\" (test a?) (gap 0 2) any?) ; c\n(expect \"[x](test)\") (def-list a";
    let answer = editor.ask("semanticTokens/full", "a.rules", text, json!({}));
    let numbers: Vec<usize> = serde_json::from_value(answer["result"]["data"].clone()).unwrap();
    let mut line = 0;
    let mut start = 0;
    let mut tokens = Vec::new();
    for token in numbers.chunks(5) {
        line += token[0];
        start = token[1] + if token[0] == 0 { start } else { 0 };
        let at = |character: usize| json!({"line": line, "character": character});
        let word = covered(text, &json!({"start": at(start), "end": at(start + token[2])}));
        tokens.push(format!("{word} {}", types[token[3]].as_str().unwrap()));
    }
    assert_eq!(
        tokens.join(", "),
        "def-pattern keyword, test type, \"𠮷 string, 😀\" string, test function, a? variable, \
         gap keyword, 0 number, 2 number, any? macro, ; c comment, expect keyword, \"[x]( string, \
         test type, )\" string, def-list keyword, a variable"
    );
}

#[test]
fn bad_messages_get_errors_and_the_server_goes_on() {
    let mut editor = Editor::spawn("-m none");
    let code = |answer: Value| answer["error"]["code"].as_i64().unwrap();
    assert_eq!(code(editor.request("textDocument/hover", json!({}))), -32002);
    editor.request("initialize", Value::Null);
    for body in ["{\"id\": 1, ", "[]", "", "{\"method\": \"\\ud83d\"}"] {
        editor.send(body);
        assert_eq!(
            code(editor.wait_for(|message| message.get("id") == Some(&Value::Null))),
            -32700
        );
    }
    editor.write(b"\xff\xfe noise\nContent-Length: 99999999999999999\r\n\r\nContent-Length: 2\r\n\r\n{\"too\": \"long\"}");
    editor.notify("textDocument/didOpen", json!({"textDocument": 7}));
    editor.notify(
        "textDocument/didChange",
        json!({"textDocument": {"uri": "x"}, "contentChanges": []}),
    );
    editor.notify("$/cancelRequest", json!({"id": 1}));
    assert_eq!(code(editor.request("no/such", json!({}))), -32601);
    assert_eq!(code(editor.request("textDocument/hover", json!({"position": -1}))), -32602);

    let document = json!({"uri": "untitled:1", "version": 1, "text": "(def-name A \"𠮷\" b)"});
    editor.notify("textDocument/didOpen", json!({"textDocument": document}));
    assert_eq!(editor.diagnostics_when(|params| params["version"] == 1).len(), 1);
    let range = json!({"start": {"line": 0, "character": 16}, "end": {"line": 9, "character": 9}});
    let document = json!({"uri": "untitled:1", "version": 2});
    let change =
        json!({"textDocument": document, "contentChanges": [{"range": range, "text": ")"}]});
    editor.notify("textDocument/didChange", change);
    assert!(editor.diagnostics_when(|params| params["version"] == 2).is_empty());
    assert_eq!(editor.exit(), Some(1));
}

#[test]
fn every_request_is_answered_at_every_stage_of_typing() {
    let whole = "(def-list é \"𠮷\\\"\") ; “\n(def-pattern A (as B (test é? not pos X)) \"é\"+)\n\
                 (include \"é/\") (expect \"[é](A)\")) (def-phraser name n support 1 2 label (or A))";
    let mut editor = Editor::start("-m none");
    for (at, _) in whole.char_indices() {
        let typed = format!("{}‸", &whole[..at]);
        assert!(editor.open("a.rules", &whole[..at]).iter().all(|each| each["range"].is_object()));
        for method in ["completion", "hover", "definition", "formatting", "semanticTokens/full"] {
            let answer = editor.ask(method, "a.rules", &typed, json!({}));
            assert!(answer.get("result").is_some(), "{method} {typed}: {answer}");
        }
    }
}
