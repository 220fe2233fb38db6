//! Bad input gets a clear error and a status that says so, and nothing is lost.

use crate::common::Folder;

#[test]
fn each_fault_names_its_place_cause_and_cure() {
    let folder = Folder::new();
    folder.write("lost.conll", "Ada B-PER\nwent O\nhome\nto O\n");
    folder.write("bad.jsonl", "{\"text\": \"one\"}\n{\"text\": \"two\n{\"text\": \"three\"}\n");
    folder.write(
        "shifted.jsonl",
        r#"{"text": "Ada left", "spans": [{"start": 1, "end": 4, "label": "PER", "text": "Ada"}]}"#,
    );
    folder.write("pos.rules", "\n(def-seed X pos NNP)");
    folder.write("sure.rules", "(def-phraser wd-span confidence-below 0.5 bounds-action DROP)");
    folder.write("rows.csv", "name,body\nx,\"never closed\n");
    let commands = [
        (1, "convert lost.conll"),
        (1, "tag bad.jsonl"),
        (1, "convert shifted.jsonl"),
        (1, "tag missing.txt"),
        (1, "tag rows.csv"),
        (1, "tag rows.csv --field body"),
        (1, "tag --text x -m none -r pos.rules"),
        (1, "tag --text x -m none -r sure.rules"),
        (1, "tag --text x -m pos.rules"),
        (1, "tag --text x -r en/name"),
        (1, "train corpora/story.txt -o x.phraser"),
        (1, "eval corpora/news.marked --predicted corpora/ships.marked"),
        (2, "tag --text x --min-confidence 2"),
        (2, "tag lost.conll --encoding klingon"),
        (2, "learn corpora/ships.marked --min-gain 0"),
        (2, "convert lost.conll --to brat"),
    ];
    insta::assert_snapshot!(
        commands
            .map(|(status, command)| format!(
                "$ {command}\n{}",
                folder.fails(status, &format!("phraser {command}"))
            ))
            .concat()
    );
    assert!(folder.ok("phraser tag bad.jsonl --skip-bad 2>&1 >out.jsonl").contains("bad.jsonl:2"));
    assert_eq!(folder.read("out.jsonl").lines().count(), 2);
}

#[test]
fn an_output_is_whole_or_absent_and_never_an_input() {
    let folder = Folder::new();
    folder.write("bad.jsonl", "{\"text\": \"one\"}\n{\n");
    folder.write("out.jsonl", "old");
    folder.fails(1, "phraser tag bad.jsonl -o out.jsonl");
    folder.fails(1, "trap '' XFSZ; ulimit -f 1; phraser tag corpora -o out.jsonl");
    assert_eq!(
        (folder.read("out.jsonl"), folder.ok("ls -A")),
        ("old".into(), "bad.jsonl\ncorpora\nout.jsonl\n".into())
    );

    folder.write("outer.rules", "(include \"inner.rules\")");
    folder.write("inner.rules", "");
    folder.ok("ln -s corpora/story.txt link.txt");
    let commands = [
        "tag corpora/story.txt -o link.txt",
        "tag corpora -o corpora/news.marked",
        "tag -o link.txt < corpora/story.txt",
        "learn corpora/ships.marked -r outer.rules -o inner.rules",
        "train corpora/ships.marked -o ./corpora/ships.marked",
    ];
    for command in commands {
        assert!(
            folder.fails(1, &format!("phraser {command}")).contains("also an input"),
            "{command}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let script =
        "yes '{\"text\": \"Oslo\"}' | { phraser tag -m none; echo \"status $?\" >&2; } | head -n 1";
    assert_eq!(Folder::new().fails(0, script), "status 0\n");
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let folder = Folder::new();
    assert!(
        folder
            .fails(1, "head -c 40000000 /dev/zero | tr '\\0' x | phraser tag -m none --from jsonl")
            .contains("32 MiB")
    );
    folder.write(
        "deep.jsonl",
        format!("{{\"text\": \"x\", \"spans\": {}{}}}", "[".repeat(100_000), "]".repeat(100_000)),
    );
    assert!(folder.fails(1, "phraser convert deep.jsonl").contains("deep.jsonl:1"));
    assert!(
        folder
            .fails(1, "gzip < corpora/story.txt | head -c 99 | phraser tag")
            .contains("cut short")
    );
}

#[test]
fn spans_that_overlap_without_bound_are_refused() {
    let folder = Folder::new();
    for count in [1000, 5000] {
        let spans: Vec<_> = (0..count)
            .map(|n| serde_json::json!({"start": 0, "end": 4 * n + 3, "label": "PER"}))
            .collect();
        let record = serde_json::json!({"text": "Ada ".repeat(count), "spans": spans});
        folder.write(&format!("{count}.jsonl"), format!("{{\"text\":\"Ada\"}}\n{record}\n"));
    }
    assert_eq!(folder.ok("phraser convert 1000.jsonl --to marked").matches("(PER)").count(), 1000);
    let said = folder.fails(1, "phraser convert 5000.jsonl");
    assert!(said.contains("5000.jsonl:2: the spans overlap too much"), "{said}");
    assert_eq!(folder.ok("phraser convert 5000.jsonl --skip-bad").lines().count(), 1);
}

#[test]
fn offsets_that_fit_better_as_bytes_get_an_error_that_names_the_flag() {
    let folder = Folder::new();
    folder.write(
        "a.jsonl",
        r#"{"text":"Zoë left Lima for good","spans":[[0,4,"PER"],[10,14,"LOC"]]}"#,
    );
    assert!(folder.fails(1, "phraser convert a.jsonl").contains("--offsets bytes"));
    let marked = folder.ok("phraser convert a.jsonl --offsets bytes --to marked 2>&1");
    assert_eq!(marked, "[Zoë](PER) left [Lima](LOC) for good\n");
}

#[test]
fn a_conversion_to_csv_counts_the_confidences_and_fields_that_it_loses() {
    let folder = Folder::new();
    let span = r#"{"start":0,"end":3,"label":"PER","confidence":0.5}"#;
    folder.write("a.jsonl", format!(r#"{{"text":"Ada left","spans":[{span}],"pages":[3]}}"#));
    let warnings = folder.ok("phraser convert a.jsonl -o a.csv 2>&1");
    assert!(warnings.contains("confidences") && warnings.contains("other fields"), "{warnings}");
}

#[test]
fn the_extension_conllu_chooses_that_format_and_it_is_read_back() {
    let folder = Folder::new();
    folder.write("a.marked", "[Ada](PER) left [Lima](LOC)\n");
    folder.ok("phraser convert a.marked -o a.conllu");
    assert!(folder.read("a.conllu").contains("3\tLima\t_\t_\t_\t_\t_\t_\t_\tNE=B-LOC"));
    assert_eq!(folder.ok("phraser convert a.conllu --to marked"), folder.read("a.marked"));
}

#[test]
fn gold_that_passed_through_tagging_is_not_taken_for_a_prediction() {
    let folder = Folder::new();
    folder.write("gold.jsonl", r#"{"text":"Ada left","entities":[[0,3,"PER"]]}"#);
    folder.ok("phraser tag gold.jsonl -m none -o found.jsonl");
    let scores = folder.ok("phraser eval gold.jsonl --predicted found.jsonl --json");
    assert_eq!(serde_json::from_str::<serde_json::Value>(&scores).unwrap()["recall"], 0.0);
}

#[test]
fn the_built_in_models_take_no_name_for_an_abbreviation() {
    for (text, name) in [
        ("I met George Clooney. He was kind.", "[George Clooney](PER)."),
        ("Sie wohnt in Hasselt. Er nicht.", "[Hasselt](LOC)."),
    ] {
        let tagged = Folder::new().ok(&format!("phraser tag --to text -t '{text}'"));
        assert!(tagged.contains(name), "{tagged}");
    }
}

#[test]
fn a_muc_phrase_that_cuts_a_word_stays_where_it_is() {
    let folder = Folder::new();
    folder.write("b.sgml", "<DOC><TEXT>éééé x<ENAMEX TYPE=P>abc</ENAMEX> Bob left</TEXT></DOC>");
    assert_eq!(folder.ok("phraser convert b.sgml --to marked"), "éééé x[abc](P) Bob left\n");
}
